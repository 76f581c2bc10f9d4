"""The questions that start a search: with other settings, and over the project's recordings."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDoubleSpinBox

from ragastudio.discovery.groups import MotifGroup
from ragastudio.discovery.settings import (
    FULL_SCAN_HOURS,
    LONGEST_MOTIF_S,
    PHRASE_RANGE_S,
    USUAL_PHRASE_S,
    AudioRepeatSettings,
    PitchRepeatSettings,
    TypicalSettings,
)
from ragastudio.errors import RagaStudioError
from ragastudio.gui.analysing import analyse
from ragastudio.gui.features.research.compare.recordings import advanced
from ragastudio.gui.features.research.motifs.board import SEARCHING, OpenMotifs
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.recording_chooser import RecordingChooser
from ragastudio.gui.widgets.text import plain_label
from ragastudio.progress import Progress, part
from ragastudio.reports.document import Report
from ragastudio.work.performances import Loaded, Place, listed, project_performances


def ask_search(studio: Studio, board: OpenMotifs, search: Callable[[], object]) -> QDialog:
    last = board.settings
    by_pitch = last if isinstance(last, PitchRepeatSettings) else PitchRepeatSettings()
    by_audio = last if isinstance(last, AudioRepeatSettings) else AudioRepeatSettings()
    phrase = QDoubleSpinBox(decimals=1, singleStep=0.4, suffix=" s")
    phrase.setRange(*PHRASE_RANGE_S)
    used_s = board.discovery.made_by.get("usual_phrase_s") if board.discovery else None
    phrase.setValue(by_pitch.phrase_s or used_s or USUAL_PHRASE_S)
    own = configured(QCheckBox("Take the phrase length from the performance"), checked=by_pitch.phrase_s is None)
    double = configured(QCheckBox("Also find repeats at double speed, as in a varnam"), checked=by_pitch.double_speed)
    method = QComboBox()
    method.addItems(["From the melody", *(["From the sound (Nuttall et al.)"] if studio.session.audio else [])])
    threshold = QDoubleSpinBox(minimum=0.3, maximum=5, singleStep=0.1, decimals=1, value=by_audio.threshold)
    check = configured(QCheckBox("Drop repeats whose pitch differs"), checked=bool(by_audio.check_cents))
    learn = QCheckBox("Learn anew from all recordings")

    def follow_method() -> None:
        for field in (own, double, threshold, check, learn):
            field.setEnabled((field in (own, double)) == (method.currentIndex() == 0))
        phrase.setEnabled(own.isEnabled() and not own.isChecked())

    def run() -> None:
        if method.currentIndex() == 0:
            board.settings = PitchRepeatSettings(None if own.isChecked() else phrase.value(), double.isChecked())
        else:
            board.settings = AudioRepeatSettings(threshold.value(), AudioRepeatSettings.check_cents * check.isChecked())
        if learn.isEnabled() and learn.isChecked():
            _learn_sound(studio, board, search)
        else:
            search()

    method.setCurrentIndex(min(int(last is by_audio), method.count() - 1))
    method.currentIndexChanged.connect(follow_method)
    own.toggled.connect(follow_method)
    follow_method()
    more = advanced({"Method": method, "Threshold": threshold, "": check, " ": learn})
    fields = {"  ": own, "A usual phrase lasts": phrase, "": double, " ": more}
    return studio.ask_form("Discover", fields, run, "Discover")


def find_kin(studio: Studio, group: MotifGroup) -> None:
    here = studio.session.recording_id

    def work(loaded: Loaded, progress: Progress) -> Report:
        from ragastudio.work.motif_collection import report_who_else_sings

        return report_who_else_sings(loaded, progress, here, group)

    analyse(studio, "Looking in other recordings", _several_recordings(studio), work, lambda report: report)


def ask_linking(studio: Studio) -> QDialog:
    _several_recordings(studio)
    chooser = RecordingChooser(listed(studio.session.project))
    full_scan = QCheckBox(f"Full scan: miss no link, even in over {FULL_SCAN_HOURS} hours. Far slower")

    def run() -> None:
        thorough = full_scan.isChecked()

        def work(loaded: Loaded, progress: Progress) -> Report:
            from ragastudio.work.motif_collection import report_links

            return report_links(loaded, progress, full_scan=thorough)

        analyse(studio, "Linking motifs", chooser.chosen(), work, lambda report: report)

    about = plain_label(
        "Finds the motifs that these recordings share, with who sings each, and in which ragas.", wrap=True
    )
    return studio.ask_form("Motifs across recordings", {"": about, " ": chooser, "  ": full_scan}, run, "Link")


def ask_typical(studio: Studio) -> QDialog:
    _several_recordings(studio)
    chooser = RecordingChooser(listed(studio.session.project))
    score = QDoubleSpinBox(minimum=0.05, maximum=1, singleStep=0.05, value=TypicalSettings.least_score)
    longest = QDoubleSpinBox(decimals=1, suffix=" s", minimum=TypicalSettings.shortest_s, maximum=LONGEST_MOTIF_S)
    longest.setValue(TypicalSettings.longest_s)

    def run() -> None:
        settings = TypicalSettings(least_score=score.value(), longest_s=longest.value())

        def work(loaded: Loaded, progress: Progress) -> Report:
            from ragastudio.work.motif_collection import report_typical

            return report_typical(loaded, progress, settings)

        analyse(studio, "Finding typical motifs", chooser.chosen(), work, lambda report: report)

    about = plain_label(
        "Finds the phrases that a raga's compositions share and other ragas lack. It needs two or more compositions of "
        f"one raga, and many of other ragas to tell them from chance. To choose the lines yourself, mark them on a "
        f"tier called “{TypicalSettings.one_liner_tier}”.",
        wrap=True,
    )
    fields = {"": about, " ": chooser, "  ": advanced({"Least score of a match": score, "Longest motif": longest})}
    return studio.ask_form("Motifs typical of each raga", fields, run, "Find")


def _several_recordings(studio: Studio) -> list[Place]:
    recording_ids = [recording.id for recording in listed(studio.session.project)]
    if len(recording_ids) < 2:
        raise RagaStudioError("This needs two or more recordings. Open another, and it joins this project.")
    return recording_ids


def _learn_sound(studio: Studio, board: OpenMotifs, then: Callable[[], object]) -> None:
    project = studio.session.project
    recording_ids = [recording.id for recording in project.recordings() if recording.is_audio]

    def work(progress: Progress) -> None:
        from ragastudio.discovery.discover import learn_sound
        from ragastudio.work.motifs import store_autoencoder

        loaded = project_performances(project, recording_ids, part(progress, 0, 0.4))
        heard = [(one.melody, audio) for one in loaded.performances if (audio := loaded.audio_of(one.melody))]
        store_autoencoder(project, learn_sound(heard, progress=part(progress, 0.4, 1)))

    studio.jobs.start("Learning the sound", work, lambda _: then(), on_stop=board.changed.emit, key=SEARCHING)
    board.changed.emit()
