"""A raga's page: what the catalogue says of it, to read and hear, and its phrases found in the open recording."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QCompleter, QTreeWidget, QTreeWidgetItem

from ragastudio.audio.hum import hum_audio
from ragastudio.audio.player import Clip
from ragastudio.errors import RagaStudioError
from ragastudio.gui.features.annotating.matches.finder import SEARCHING, Finder
from ragastudio.gui.features.tuning.raga_editor import RagaEditor
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.widgets.layouts import Grow, form, hbox, vbox
from ragastudio.gui.widgets.prompts import Dialog, narrow_drop_down
from ragastudio.gui.widgets.text import plain_label, restyled
from ragastudio.progress import Progress
from ragastudio.ragas.phrases import USUAL_TONIC_HZ, phrase_examples, raga_lines, tune_of
from ragastudio.reports.raga_facts import in_full, provenance, raga_facts
from ragastudio.theory.catalogue import all_ragas, same_raga
from ragastudio.theory.raga import Raga
from ragastudio.wording import counted
from ragastudio.work.matches import MatchList

ORDER = 14


class RagaPage(Dialog):
    """It opens on one raga, and any other can be chosen at its top."""

    def __init__(self, studio: Studio, raga: Raga, pages: "RagaPages") -> None:
        super().__init__(studio.window, "Raga")
        self._studio, self._pages, self._ragas = studio, pages, all_ragas()
        if raga.name and not any(same_raga(raga, other) for other in self._ragas):
            self._ragas.insert(0, raga)
        self.chooser = narrow_drop_down("Raga", 24)
        self.chooser.addItems([f"{one.name} ({one.tradition.title()})" for one in self._ragas])
        self.chooser.setFont(restyled(self.font(), 1.25, bold=True))
        self.chooser.setEditable(True)
        self.chooser.setInsertPolicy(self.chooser.InsertPolicy.NoInsert)
        if completer := self.chooser.completer():
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self.facts, self.origin = form([]), plain_label(muted=True, wrap=True)
        self.lines = QTreeWidget(columnCount=2)
        self.lines.setHeaderHidden(True)
        self.lines.setRootIsDecorated(False)
        self.lines.setAccessibleName("Ascent, descent and phrases")
        self._lay_out()
        self.chooser.setCurrentIndex(next((at for at, one in enumerate(self._ragas) if same_raga(one, raga)), 0))
        self.chooser.currentIndexChanged.connect(self._show)
        self._show()
        (self.lines if raga.name else self.chooser).setFocus()
        self.resize(560, 480)

    @property
    def raga(self) -> Raga:
        return self._ragas[max(self.chooser.currentIndex(), 0)]

    def _lay_out(self) -> None:
        actions = self._studio.actions
        key = actions.key("find-raga-phrases")
        self.play_button = actions.push_button("&Play all", self._play_all)
        self.find_one_button = actions.push_button("Find &this phrase", self._find_one)
        self.find_button = actions.push_button(f"&Find them all{f' ({key})' if key else ''}", self._find)
        self.correct_button = actions.push_button("C&orrect…", self._correct)
        self.correct_button.setEnabled(self._studio.installed(RagaEditor) is not None)
        close_button = actions.push_button("Close", self.close)
        buttons = (self.play_button, self.find_one_button, self.find_button, self.correct_button, close_button)
        for button in buttons:
            button.setAutoDefault(False)
        self.lines.itemClicked.connect(actions.guarded(self._play_line, takes=0))
        self.lines.currentItemChanged.connect(self._follow_line)
        for keys, run in (([QKeySequence("Space"), QKeySequence("Return")], self._play_line),
                          (actions["find-raga-phrases"].shortcuts(), self.find_button.click)):  # fmt: skip
            shortcut = QShortcut(self.lines)
            shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
            shortcut.setKeys(keys)
            shortcut.activated.connect(actions.guarded(run, takes=0))
        hint = plain_label("Click a line to hear it, as a generated hum without gamakas.", muted=True, wrap=True)
        row = hbox(*buttons[:3], Grow(), *buttons[3:])
        vbox(self.chooser, self.facts, hint, Grow(self.lines), self.origin, row, on=self)

    def _show(self) -> None:
        raga, script = self.raga, self._studio.preferences.script
        self.setWindowTitle(raga.name)
        while self.facts.rowCount():
            self.facts.removeRow(0)
        for title, value in raga_facts(raga, script):
            self.facts.addRow(plain_label(title, muted=True), plain_label(value, wrap=True))
        self.lines.clear()
        for title, line in raga_lines(raga):
            item = QTreeWidgetItem(self.lines, [f"{title}  ", in_full(line, raga, script)])
            item.setFont(1, restyled(self.font(), 1.2))
        self.lines.resizeColumnToContents(0)
        self.lines.setCurrentIndex(self.lines.model().index(0, 0))
        self.origin.setText(provenance(raga) + ("" if raga.phrases else " It has no phrases yet."))
        self.find_button.setEnabled(bool(raga.phrases) and self._pages.can_find())

    def _phrase(self) -> str | None:
        """The chosen line, unless it is the ascent or descent."""
        lines, row = raga_lines(self.raga), self.lines.currentIndex().row()
        return lines[row][1] if len(lines) - len(self.raga.phrases) <= row < len(lines) else None

    def _follow_line(self) -> None:
        self.find_one_button.setEnabled(self._phrase() is not None and self._pages.can_find())

    def _play_line(self) -> None:
        self._play([raga_lines(self.raga)[self.lines.currentIndex().row()][1]])

    def _play_all(self) -> None:
        self._play([line for _, line in raga_lines(self.raga)])

    def _play(self, lines: list[str]) -> None:
        melody = self._studio.session.piece_melody
        tune = tune_of(lines, self.raga, melody.tonic_hz if melody else USUAL_TONIC_HZ)
        self._studio.playback.play_clips([Clip(hum_audio(tune), 0, tune.duration_s)])

    def _find(self) -> None:
        self._pages.find_phrases(self.raga)
        self.close()

    def _find_one(self) -> None:
        if phrase := self._phrase():
            self._pages.find_phrases(replace(self.raga, phrases=(phrase,)))
            self.close()

    def _correct(self) -> None:
        self._studio.feature(RagaEditor).ask(self.raga)
        self.close()


class RagaPages(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        scene, add = studio.timeline.scene, partial(studio.actions.add, menu="Melody", group=0)
        add("raga-page", "A&bout the raga…", lambda: self.show(scene.raga), keys="R")
        add(
            "find-raga-phrases", "Find the raga's p&hrases", lambda: self.find_phrases(scene.raga), keys="Shift+R",
            menu="Phrase", group=20, enabled=self.can_find,
        )  # fmt: skip

    def show(self, raga: Raga) -> RagaPage:
        page = RagaPage(self._studio, raga, self)
        page.show()
        return page

    def can_find(self) -> bool:
        return self._session.melody is not None and self._studio.installed(Finder) is not None

    def find_phrases(self, raga: Raga) -> None:
        """In the piece at hand. Nothing is stored until a match is judged."""
        melody = self._session.piece_melody
        if melody is None:
            raise RagaStudioError("Open a recording to find the phrases in.")
        phrase_examples(raga)
        recording_id, known = self._session.recording_id, list(self._session.marks)
        script = self._studio.preferences.script

        def work(progress: Progress) -> MatchList:
            from ragastudio.work.raga_phrases import raga_phrase_matches

            return raga_phrase_matches(recording_id, melody, raga, known, progress)

        def show(results: MatchList) -> None:
            self._studio.feature(Finder).show(results)
            self._studio.timeline.setFocus()
            sought = f"the phrases of {raga.name}" if len(raga.phrases) > 1 else in_full(raga.phrases[0], raga, script)
            keys = self._studio.actions.hint(" {next-match} plays them in turn.") * bool(results.cards)
            self._studio.say(f"{counted(len(results.cards), 'match')} for {sought}.{keys}")

        self._studio.jobs.start(f"Finding the phrases of {raga.name}", work, show, key=SEARCHING)


install = RagaPages
