"""Asks which recordings to compare, or to run the experiment on."""

from functools import partial

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDoubleSpinBox,
    QSpinBox,
    QWidget,
)

from ragastudio.errors import RagaStudioError
from ragastudio.gui.analysing import analyse
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import FLUSH, form, vbox
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.recording_chooser import RecordingChooser
from ragastudio.gui.widgets.text import plain_label
from ragastudio.intonation.compare import CompareSettings, Distance, GroupBy, compare_performances
from ragastudio.intonation.experiment import FEWEST_RECORDINGS, ExperimentSettings, run_experiment
from ragastudio.progress import unheard
from ragastudio.reports.comparison_report import comparison_report
from ragastudio.reports.intonation_report import experiment_report
from ragastudio.work.performances import listed

_DISTANCES = {
    Distance.CORRELATION: "Correlation",
    Distance.EUCLIDEAN: "Euclidean",
    Distance.CITYBLOCK: "City block",
    Distance.KL: "Kullback–Leibler",
}


def advanced(fields: dict[str, QWidget]) -> QWidget:
    """Settings that stay out of sight until they are asked for."""
    whole, hidden, switch = QWidget(), QWidget(), QCheckBox("Advanced")
    form(fields.items(), hidden)
    vbox(switch, hidden, on=whole, margins=FLUSH)
    hidden.hide()
    switch.toggled.connect(hidden.setVisible)
    return whole


def sung_sa_switch() -> QCheckBox:
    return configured(
        QCheckBox("Measure from where Sa was sung"), checked=True, toolTip="So that a slightly wrong Sa does no harm"
    )


def ask_comparison(studio: Studio) -> QDialog:
    recordings = listed(studio.session.project)
    if len(recordings) < 2:
        raise RagaStudioError("A comparison needs two or more recordings. Open another, and it joins this project.")
    chooser, group_by, distance, sung_sa = RecordingChooser(recordings), QComboBox(), QComboBox(), sung_sa_switch()
    group_by.addItems(["Ragas", "Artists", "Performances"])
    distance.addItems(list(_DISTANCES.values()))
    bin_cents = QDoubleSpinBox(minimum=1, maximum=100, decimals=1, value=CompareSettings.bin_cents, suffix=" cents")
    parts = QSpinBox(minimum=1, maximum=20, value=CompareSettings.most_parts, prefix="up to ", suffix=" parts")

    def run() -> None:
        settings = CompareSettings(
            list(GroupBy)[group_by.currentIndex()],
            bin_cents.value(),
            list(_DISTANCES)[distance.currentIndex()],
            parts.value(),
            sung_sa.isChecked(),
        )
        analyse(
            studio,
            "Comparing",
            chooser.chosen(),
            lambda loaded, progress: compare_performances(loaded.performances, settings=settings, progress=progress),
            partial(comparison_report, script=studio.preferences.script),
        )

    more = advanced({"Bin width": bin_cents, "Distance": distance, "Cut each into": parts, "": sung_sa})
    return studio.ask_form("Compare", {"Compare": group_by, "": chooser, " ": more}, run, "Compare")


def ask_experiment(studio: Studio) -> QDialog:
    recordings = [recording for recording in listed(studio.session.project) if recording.raga]
    needs = f"This needs two or more ragas, with {FEWEST_RECORDINGS} recordings of each."
    if len(recordings) < 2 * FEWEST_RECORDINGS:
        raise RagaStudioError(f"{needs} Open more recordings, and choose their ragas.")
    about = plain_label(f"Finds which svaras' shapes tell these ragas apart, and how well. {needs}", wrap=True)
    chooser = RecordingChooser(recordings)
    leaky = QCheckBox("Leaky: let the test recordings' ragas be seen. This flatters even shuffled ragas")
    per_raga = QSpinBox(minimum=FEWEST_RECORDINGS, maximum=999, value=ExperimentSettings.recordings_per_raga)
    features = QSpinBox(minimum=1, maximum=192, value=ExperimentSettings.features)

    def run() -> None:
        settings = ExperimentSettings(per_raga.value(), features.value(), strict=not leaky.isChecked())
        analyse(
            studio,
            "Telling ragas apart",
            chooser.chosen(),
            lambda loaded, progress: run_experiment(
                loaded.performances, settings=settings, progress=progress, remark=unheard
            ),
            experiment_report,
        )

    more = advanced({"Recordings of each raga": per_raga, "Features kept": features, "": leaky})
    return studio.ask_form("Tell ragas apart", {"": about, " ": chooser, "  ": more}, run, "Run")
