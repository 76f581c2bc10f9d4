"""The classroom: a window of its own, which can go on the projector while the main one stays on the laptop."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QCloseEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QTabWidget, QToolButton, QWidget

from ragastudio.audio.recorder import Recorder
from ragastudio.errors import RagaStudioError
from ragastudio.files import safe_file_name
from ragastudio.gui import theme
from ragastudio.gui.features.teaching.classroom import exchange
from ragastudio.gui.features.teaching.classroom.conductor import Conductor, Repeat
from ragastudio.gui.features.teaching.classroom.lesson import Lesson, MarkedPhrase
from ragastudio.gui.features.teaching.classroom.panels import ComparePanel, StudentPanel, choice_box
from ragastudio.gui.features.teaching.classroom.stage import Stage
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import Grow, hbox, vbox
from ragastudio.gui.widgets.prompts import control, drop_down
from ragastudio.gui.widgets.text import plain_label, restyled
from ragastudio.model.contour import check_tonic
from ragastudio.theory.shruti import describe_tonic, parse_tonic

_SPEEDS = {1.0: "Full speed", 0.75: "¾ speed", 0.5: "½ speed", 1 / 3: "⅓ speed", 0.25: "¼ speed"}
_REPEATS = {Repeat.ONCE: "Play once", Repeat.LOOP: "Loop", Repeat.ECHO: "Loop, with a gap to sing in"}
_EMPTY = "There is no phrase to show yet.\nSelect a stretch of the melody and press {teach}, or name some marks."
_KEYS = "← → phrase    ↑ ↓ example    Space play    R record    − + speed    F11 full screen"


class Classroom(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio.window, Qt.WindowType.Window)
        self._studio, self._message = studio, ""
        self.setWindowTitle("Classroom — Raga Studio")
        self.resize(studio.window.size() * 0.95)
        self.stage, self.lesson = Stage(), Lesson(studio, self)
        self.conductor = Conductor(studio, self.lesson, self.stage)
        self.student, self.compare = StudentPanel(self.lesson, studio.preferences), ComparePanel(self.lesson)
        self.phrases, self.examples = choice_box("Phrase"), choice_box("Example")
        self.speed = control(drop_down(_SPEEDS, 1.0), "Speed")
        self.repeat = control(drop_down(_REPEATS, Repeat.ONCE), "Repeat")
        self.tonic, self.caption = QLineEdit(), plain_label(wrap=True)
        self.commands: dict[str, QAction] = {}
        self._examples: list[MarkedPhrase] = []
        self._side = control(QTabWidget(), "Student and comparison")
        self._refresh_soon = studio.timer(self, 150, self.lesson.refresh)
        self._add_commands()
        self._lay_out()
        self._connect()

    def present(self) -> None:
        self.show()
        self.raise_()
        self.activateWindow()
        self.stage.setFocus()
        if self._studio.playback.player.drone is not None:
            self.conductor.drone = True
            self.commands["drone"].setChecked(True)
        self.lesson.begin()
        self._show_board()
        self._studio.jobs.start(
            "", lambda progress: Recorder.devices(), self.student.show_microphones, whole_project=True
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        self._refresh_soon.stop()
        self.conductor.leave()

    def _add(
        self, name: str, title: str, key: str, run: Callable[[], object], icon: str = "", switch: bool = False
    ) -> None:
        def guarded() -> None:
            try:
                run()
            except RagaStudioError as error:
                self._tell(str(error))

        action = self.commands[name] = QAction(title, self, checkable=switch, autoRepeat=False)
        action.setShortcuts([QKeySequence(each) for each in key.split()])
        action.setToolTip(f"{title.rstrip('…')} ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
        if icon:
            action.setIcon(theme.icon(icon))
        if switch:  # A pressed button alone is hard to see on a projector, and in the dark theme.
            action.toggled.connect(lambda on: action.setIcon(theme.icon("accept" if on else icon)))
        action.triggered.connect(guarded)
        self.addAction(action)

    def _add_commands(self) -> None:
        lesson, conductor, add = self.lesson, self.conductor, self._add
        add("previous", "Previous phrase", "Left PgUp", partial(lesson.step_phrase, -1), "previous")
        add("next", "Next phrase", "Right PgDown", partial(lesson.step_phrase, 1), "next")
        add("previous-example", "Previous example", "Up", partial(lesson.step_example, -1))
        add("next-example", "Next example", "Down", partial(lesson.step_example, 1))
        add("play", "Play", "Space", conductor.toggle_play, "play")
        add("repeat", "Loop", "L", lambda: self.repeat.setCurrentIndex((self.repeat.currentIndex() + 1) % len(Repeat)))
        add("slower", "Slower", "- Ctrl+PgDown", partial(self._step_speed, 1))
        add("faster", "Faster", "+ = Ctrl+PgUp", partial(self._step_speed, -1))
        add("drone", "Drone", "D", self._read_controls, "drone", switch=True)
        add("record", "Record", "R", self._record, "record")
        add("open", "Open an attempt…", "Ctrl+O", self._open_attempt, "open")
        add("aligned", "Align in time", "A", lambda: lesson.set_aligned(not lesson.aligned), "close", switch=True)
        add("export", "Export…", "Ctrl+E", self._export, "export")
        add("full", "Full screen", "F11", self._fill_screen)
        add("leave", "Leave", "Esc", self._escape)
        add("undo", "Undo", "Ctrl+Z", lambda: self._studio.session.project.undo())
        self.commands["aligned"].setChecked(True)

    def _button(self, name: str, *, text: bool = True) -> QToolButton:
        button = control(QToolButton(), self.commands[name].text())
        button.setDefaultAction(self.commands[name])
        if text:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        return button

    def _lay_out(self) -> None:
        for widget, scale in ((self.phrases, 1.7), (self.caption, 1.35)):
            widget.setFont(restyled(self.font(), scale))
        self.caption.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.caption.setMinimumHeight(2 * self.caption.fontMetrics().lineSpacing())
        self.speed.setToolTip("Speed, with the pitch kept (− and +)")
        self.repeat.setToolTip("Loop (L)")
        self.tonic.setAccessibleName("The student's Sa")
        self.tonic.setToolTip("The phrase and the drone move to this Sa: 207.7, G#3, 5.5 kattai or kali 4")
        self.tonic.setText(self._studio.preferences.get("student_tonic", ""))
        self.tonic.setFixedWidth(self.tonic.fontMetrics().horizontalAdvance("C♯3 138.6 Hz") + 40)
        self._side.addTab(self.student, "Student")
        self._side.addTab(self.compare, "Compare")
        self._side.setFixedWidth(self.fontMetrics().averageCharWidth() * 44)
        button = self._button
        choosing = button("previous", text=False), Grow(self.phrases, 3), button("next", text=False)
        top = hbox(*choosing, 12, Grow(self.examples, 2), button("aligned"), button("export"), button("full"))
        playing = button("play"), self.repeat, self.speed, button("drone")
        bottom = hbox(*playing, 12, plain_label("Student's Sa"), self.tonic, Grow(), button("record"), button("open"))
        vbox(top, Grow(hbox(Grow(self.stage), self._side)), self.caption, bottom, on=self)

    def _connect(self) -> None:
        studio, lesson, conductor = self._studio, self.lesson, self.conductor
        self.phrases.textActivated.connect(lesson.choose_phrase)
        self.examples.activated.connect(lambda row: lesson.choose(self._examples[row]))
        for box in (self.speed, self.repeat):
            box.currentIndexChanged.connect(self._read_controls)
        self.tonic.editingFinished.connect(self._read_tonic)
        for field in (self.tonic, self.student.name):
            field.returnPressed.connect(self.stage.setFocus)
        self.student.delete.clicked.connect(studio.actions.guarded(lesson.remove_attempt, takes=0))
        lesson.listed.connect(self._show_choices)
        lesson.changed.connect(self._show_board)
        lesson.failed.connect(self._tell)
        conductor.changed.connect(self._show_state)
        conductor.cued.connect(self._show_caption)
        conductor.microphone_failed.connect(self._offer_file)
        studio.session.edited.connect(self._notice_change)
        studio.preferences.changed.connect(self._notice_preference)
        studio.session.project_changed.connect(lesson.forget)
        for signal in (studio.session.project_changed, studio.closing):
            signal.connect(self.close)
        studio.loader.state_changed.connect(self._keep_drone)
        self._read_tonic()

    def _notice_change(self) -> None:
        if self.isVisible():
            self._refresh_soon.start()

    def _notice_preference(self, key: str) -> None:
        if key in ("script", "theme"):
            self._notice_change()

    def _keep_drone(self) -> None:
        if self.isVisible():
            self.conductor.tune_drone()

    def _show_choices(self) -> None:
        example = self.lesson.example
        self._examples = self.lesson.examples(example.label) if example else []
        for box, names in (
            (self.phrases, self.lesson.labels),
            (self.examples, [each.place for each in self._examples]),
        ):
            box.clear()
            box.addItems(names)
            box.setEnabled(bool(names))
        if example in self._examples and example is not None:
            self.phrases.setCurrentIndex(self.lesson.labels.index(example.label))
            self.examples.setCurrentIndex(self._examples.index(example))
        self._message = ""

    def _show_board(self) -> None:
        board = self.lesson.board
        self.stage.show_board(
            board, "" if self.lesson.example else self._studio.actions.hint(_EMPTY), self._studio.preferences.script
        )
        self.tonic.setPlaceholderText(describe_tonic(board.model.melody.tonic_hz) if board else "")
        if board and board.assessment:
            self._message = ""
        self._show_state()

    def _show_state(self) -> None:
        board, playing, recording = self.lesson.board, self.conductor.playing, self.conductor.take is not None
        for name, active, title in (("play", playing, "Play"), ("record", recording, "Record")):
            self.commands[name].setText("Stop" if active else title)
            self.commands[name].setIcon(theme.icon("stop" if active else name))
        for name in ("previous", "next", "record", "open", "export"):
            self.commands[name].setEnabled(board is not None)
        for each in (self.commands["play"], self.commands["drone"], self.tonic):
            each.setEnabled(board is not None and not recording)
        self.commands["aligned"].setEnabled(board is not None and len(board.tracks) > 1)
        self._show_caption()

    def _show_caption(self, cue: str = "") -> None:
        board = self.lesson.board
        summary = board.assessment.summary if board and board.assessment else ""
        problem = self._studio.playback.player.problem
        self.caption.setText(cue or self._message or summary or (f"{problem}\n{_KEYS}" if problem else _KEYS))

    def _tell(self, message: str) -> None:
        self._message = message
        self._show_caption()

    def _offer_file(self, problem: str) -> None:
        self._tell(f"{problem} Record the student on a phone instead, and choose “Open an attempt…” below.")

    def _read_controls(self) -> None:
        conductor = self.conductor
        conductor.speed, conductor.repeat = self.speed.currentData(), Repeat(self.repeat.currentData())
        conductor.drone = self.commands["drone"].isChecked()
        conductor.adjust()

    def _read_tonic(self) -> None:
        text, before_hz = self.tonic.text().strip(), self.conductor.student_tonic_hz
        try:
            self.conductor.student_tonic_hz = check_tonic(parse_tonic(text)) if text else None
            self._tell("")
        except RagaStudioError as error:
            self._tell(str(error))
        tonic_hz = self.conductor.student_tonic_hz
        self.tonic.setText(describe_tonic(tonic_hz) if tonic_hz else "")
        self._studio.preferences.set("student_tonic", self.tonic.text())
        if tonic_hz != before_hz:
            self.conductor.adjust()

    def _step_speed(self, step: int) -> None:
        self.speed.setCurrentIndex(min(max(self.speed.currentIndex() + step, 0), len(_SPEEDS) - 1))

    def _record(self) -> None:
        self._tell("")
        self._side.setCurrentWidget(self.student)
        self.conductor.student = self.student.name.text().strip()
        self.conductor.toggle_record()

    def _open_attempt(self) -> None:
        if (board := self.lesson.board) is not None:
            for path in self._studio.ask_open_paths("Open a recording of the student"):
                self._tell(f"Listening to {path.name}…")
                hear = partial(exchange.read_attempt, path, self.conductor.tonic_hz(board))
                self.lesson.add_attempt(board, self.student.name.text().strip(), hear)
            self._side.setCurrentWidget(self.student)
            self.activateWindow()

    def _export(self) -> None:
        board, script = self.lesson.board, self._studio.preferences.script
        if board is not None:
            name = f"{safe_file_name(board.example.label)}.png"
            if path := self._studio.ask_save_path("Export", name, exchange.export_filters(board)):
                self.lesson.run(
                    "Exporting",
                    self._studio.export_job(
                        path, lambda _: exchange.export(board, path, script), exchange.provenance(board)
                    ),
                    lambda _: self._tell(f"Wrote {path.name}."),
                )
            self.activateWindow()

    def _fill_screen(self) -> None:
        full = not self.isFullScreen()
        self._side.setVisible(not full)
        (self.showFullScreen if full else self.showNormal)()

    def _escape(self) -> None:
        if self.conductor.take is not None:
            self.conductor.stop()
        elif self.isFullScreen():
            self._fill_screen()
        else:
            self.close()
