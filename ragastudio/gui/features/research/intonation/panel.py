"""Where each svara is sung and how it is spread, with its instances to see and hear."""

from functools import partial

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QPushButton, QSpinBox, QWidget

from ragastudio.contour.frames import within_octave
from ragastudio.contour.sung import HOW_SUNG_IS_CHOSEN
from ragastudio.gui.analysing import hear, show_report
from ragastudio.gui.features.research.intonation.histograms import HistogramAcross, HistogramBeside
from ragastudio.gui.features.research.intonation.scope import Measured, Scope, measure, scopes_of
from ragastudio.gui.features.research.intonation.svara_table import SVARA_HELP, svara_table
from ragastudio.gui.studio import Studio
from ragastudio.gui.theme import Shade
from ragastudio.gui.widgets.layouts import FLUSH, Grow, hbox, vbox
from ragastudio.gui.widgets.prompts import fill_choices, narrow_drop_down
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.table_view import TableGrid
from ragastudio.gui.widgets.text import ElidedLabel, empty_hint, plain_label, plain_tooltip
from ragastudio.intonation.histogram import HistogramSettings
from ragastudio.intonation.shapes import Approach, SvaraInstance
from ragastudio.reports.document import Sound, Table
from ragastudio.reports.intonation_report import intonation_report
from ragastudio.wording import clock, counted

_JOB = "intonation"
_SETTLE_MS = 120
_MOST_PLAYED = 10
# Each way of measuring: its words, the field of `Intonation` that holds it, and the instances that go with it.
_WAYS = (
    ("Each svara with its gamakas", "context", None),
    ("Only when reached from below", "rising", Approach.RISING),
    ("Only when reached from above", "falling", Approach.FALLING),
    ("Only the histogram's peaks", "peaks", None),
)


class IntonationPanel(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._session, self._scene = studio, studio.session, studio.timeline.scene
        self.measured: Measured | None = None
        self._basis: object = None
        self._scopes: list[Scope] = []
        self._semitone: int | None = None
        self._listed: list[int] = []
        self._sounds: list[Sound] = []
        self._build()
        self._lay_out()
        self._refresh_soon = studio.timer(self, _SETTLE_MS, self.refresh)
        self._connect()
        studio.window.add_right_panel("Intonation", self)
        studio.timeline.add_beside(self.beside)
        show = partial(studio.window.show_panel, self)
        studio.actions.add("intonation", "&Intonation", show, menu="Analyse", group=10, keys="I")

    def _build(self) -> None:
        self.scope, self.way = narrow_drop_down("What to measure"), narrow_drop_down("How to measure")
        self.way.addItems([title for title, _, _ in _WAYS])
        self.folded = configured(QCheckBox("One octave"), checked=True, toolTip="Count a svara in every octave as one")
        self.held = configured(QCheckBox("Held"), toolTip="Count only svaras that are held steady")
        self.statistics = configured(QCheckBox("Statistics"), toolTip="Also peak, mean, variance, skew and kurtosis")
        self.bin_cents = QSpinBox(minimum=1, maximum=100, value=10, suffix=" cents")
        self.bin_cents.setAccessibleName("Width of a bin")
        self.bin_cents.setToolTip("The width of the histogram's bins")
        self.across, self.beside = HistogramAcross(self._scene), HistogramBeside(self._scene)
        self.beside.hide()
        self.svaras, self.instances = TableGrid(), TableGrid()
        self.svaras.horizontalHeader().setToolTip(plain_tooltip(SVARA_HELP))
        self.summary = ElidedLabel(muted=True)
        self.play_button = configured(QPushButton("Play"), toolTip="Play this svara's longest instances")
        self.grid_button = configured(QPushButton("Grid at peaks"), checkable=True)
        self.grid_button.setToolTip("Move the grid's lines to where this performance puts its svaras")
        self.report_button = configured(QPushButton("Figures…"), toolTip="Figures and tables to look at and save")
        self.hint, self.caution = empty_hint(""), plain_label("", wrap=True)
        self.caution.hide()
        self._results = QWidget()

    def _lay_out(self) -> None:
        buttons = hbox(self.play_button, self.grid_button, self.report_button)
        tables = Grow(self.svaras, 8), self.summary, Grow(self.instances, 5)
        vbox(self.across, hbox(Grow(self.way), self.statistics), *tables, buttons, on=self._results, margins=FLUSH)
        options = hbox(self.folded, self.held, self.bin_cents)
        vbox(self.scope, options, self.caution, Grow(self.hint), Grow(self._results), on=self, margins=(6, 6, 6, 6))

    def _connect(self) -> None:
        session, preferences = self._session, self._studio.preferences
        for signal in (session.part_changed, session.selection_changed, session.edited, self.bin_cents.valueChanged):
            signal.connect(self._schedule)
        for control in (self.scope.activated, self.folded.toggled, self.held.toggled):
            control.connect(self.refresh)
        session.recording_changed.connect(self.refresh)
        preferences.changed.connect(self._show_svaras)
        self.statistics.toggled.connect(self._show_svaras)
        self.way.currentIndexChanged.connect(self._show_svaras)
        self.svaras.row_chosen.connect(lambda row: self.choose(self._listed[row]))
        self.instances.row_chosen.connect(lambda row: self._hear(self._sounds[row]))
        self.across.picked.connect(self._pick)
        self.beside.picked.connect(self._pick)
        self.play_button.clicked.connect(self._play_longest)
        self.grid_button.clicked.connect(lambda at_peaks: preferences.set("grid", "peaks" if at_peaks else "equal"))
        self.report_button.clicked.connect(self._open_report)

    def showEvent(self, event: QShowEvent) -> None:
        self.beside.show()
        self._show_svaras()
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.beside.hide()
        self._scene.highlight(_JOB, [])

    def _schedule(self) -> None:
        if self.isVisible():
            self._refresh_soon.start()

    def refresh(self) -> None:
        """Measures again, if anything that the result rests on has changed."""
        if not self.isVisible():
            return
        session, scope = self._session, self._list_scopes()
        settings = HistogramSettings(self.bin_cents.value(), self.folded.isChecked(), self.held.isChecked())
        sections = [(one.title, one.within) for one in self._scopes if one.is_section]
        if self._basis == (basis := (session.melody, scope, settings, sections)):
            return
        self._basis = None
        self._studio.jobs.cancel_key(_JOB)
        if session.melody is None or scope is None:
            self._take("Open a recording. Once its melody is found, this shows where each svara is sung.")
        elif not scope.recording_ids:
            self._take("Drag across the melody to measure that stretch.")
        else:
            if self.measured is None:
                self._take("Measuring…")
            work, title = partial(measure, session.project, scope, settings), "Measuring intonation"
            self._studio.jobs.start(
                title * (len(scope.recording_ids + scope.guide_ids) > 1), work, self._take, on_stop=self._stop, key=_JOB
            )
        self._basis = basis

    def _stop(self) -> None:
        if self._basis is not None:
            self._basis = None
            self._take("Measuring was stopped. Choose above what to measure.")

    def _list_scopes(self) -> Scope | None:
        key, listed = self.scope.currentData(), [(scope.key, scope.title) for scope in self._scopes]
        self._scopes = scopes_of(self._session)
        if key == "whole" and listed[0][0] == key:  # A recording that has just been divided goes on to its piece.
            key = self._scopes[0].key if self._scopes else None
        if listed != [(scope.key, scope.title) for scope in self._scopes]:
            fill_choices(self.scope, {scope.key: scope.title for scope in self._scopes}, key)
        self.scope.setEnabled(bool(self._scopes))
        return self._scopes[self.scope.currentIndex()] if self._scopes else None

    def _take(self, outcome: Measured | str) -> None:
        self.measured = None if isinstance(outcome, str) else outcome
        self.hint.setText(outcome if isinstance(outcome, str) else "")
        self.hint.setVisible(self.measured is None)
        self.caution.setText(" ".join(self.measured.intonation.warnings) if self.measured else "")
        self.caution.setVisible(bool(self.caution.text()))
        self._results.setVisible(self.measured is not None)
        self._show_svaras()

    def _show_svaras(self) -> None:
        self.grid_button.setChecked(self._studio.preferences.get("grid") == "peaks")
        if self.measured is None or not self.isVisible():
            self.beside.show_histogram(None, [])
            self._scene.highlight(_JOB, [])
            return
        intonation = self.measured.intonation
        shapes = getattr(intonation, _WAYS[self.way.currentIndex()][1])
        self._listed = [semitone for semitone in intonation.semitones if semitone in shapes]
        listed = [shapes[semitone] for semitone in self._listed]
        self.svaras.show_table(svara_table(listed, self._name, statistics=self.statistics.isChecked()))
        self.choose(self._semitone)

    def choose(self, semitone: int | None) -> None:
        """Lists a svara's instances, longest first, and shows them on the timeline."""
        if self.measured is None:
            return
        intonation, loaded = self.measured.intonation, self.measured.loaded
        self._semitone = semitone = semitone if semitone in self._listed else None
        found = self._instances(self.measured, semitone) if semitone is not None else []
        self._sounds = [sound for sound, _ in found]
        many = len(intonation.performances) > 1
        rows = [
            (
                clock(span.start_s),
                round(span.duration_s, 2),
                round(one.cents - 100 * one.semitone),
                str(one.approach),
                melody.name,
            )[: 4 + many]
            for (melody, span), one in found
        ]
        self.instances.show_table(Table("Instances", ("At", "Seconds", "Cents", "Reached", "In")[: 4 + many], rows))
        self.instances.setVisible(semitone is not None)
        self.play_button.setEnabled(bool(found))
        open_id = self._session.recording and self._session.recording.id
        self._scene.highlight(
            _JOB, [span for melody, span in self._sounds if loaded.recording_id(melody) == open_id], Shade.INTONATION
        )

        chosen = (
            []
            if semitone is None
            else [semitone + 12 * n for n in range(-1, 3)]
            if intonation.settings.folded
            else [semitone]
        )
        self.across.show_histogram(intonation.histogram, chosen)
        self.beside.show_histogram(self.measured.unfolded, chosen)
        if semitone is None:
            self.summary.setText(f"{clock(intonation.sung_s, 0)} of singing. Click a svara to hear it.")
            self.summary.setToolTip(plain_tooltip(" ".join([HOW_SUNG_IS_CHOSEN, *self.measured.loaded.problems])))
        else:
            self.svaras.select(self._listed.index(semitone))
            self.summary.setText(f"{self._name(semitone)}, sung {counted(len(found), 'time')}. Click one to hear it.")

    def _instances(self, measured: Measured, semitone: int) -> list[tuple[Sound, SvaraInstance]]:
        approach = _WAYS[self.way.currentIndex()][2]
        found = [
            (Sound(performance.melody, instance.span), instance)
            for index, performance in enumerate(measured.intonation.performances)
            for instance in measured.intonation.instances_of(semitone, index)
            if approach in (None, instance.approach)
        ]
        return sorted(found, key=lambda pair: -pair[1].span.duration_s)

    def _name(self, semitone: int) -> str:
        return self._scene.raga.svara_name(semitone, self._studio.preferences.script)

    def _pick(self, cents: float) -> None:
        def apart(semitone: int) -> float:
            off = cents - 100 * semitone
            return abs(within_octave(off) if self.folded.isChecked() else off)

        self.choose(min(self._listed, key=apart, default=None))

    def _hear(self, *sounds: Sound) -> None:
        if self.measured:
            hear(self._studio, self.measured.loaded, *sounds)

    def _play_longest(self) -> None:
        self._hear(*self._sounds[:_MOST_PLAYED])

    def _open_report(self) -> None:
        if measured := self.measured:
            studio, script = self._studio, self._studio.preferences.script
            studio.jobs.start(
                "",
                lambda _: intonation_report(measured.intonation, script),
                lambda report: show_report(studio, report, measured.loaded),
            )
