"""Takes the mark bar's place while svaras are selected: their name, ornament and syllable."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from ragastudio.gui.features.annotating.marking.marker import Marker
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.choice_box import ChoiceBox
from ragastudio.gui.widgets.text import ElidedLabel, plain_label
from ragastudio.model import SVARA_TIER, Mark, Status
from ragastudio.svaras.transcription import HELD, ORNAMENT
from ragastudio.wording import clock, counted
from ragastudio.work.marking import change_by_hand
from ragastudio.work.svara_tier import NAMED_SEMITONES, renamed_svara, with_ornament

_ORNAMENTS = ("kampita", "jaru", "sphurita", "nokku", "odukkal", "meend", "andolan", "kan", "murki", "khatka", "gamak")
_NO_ORNAMENT = "none"


class SvaraBar(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._session = studio, studio.session
        self._editing: list[Mark] = []
        self.name, self.ornament = ChoiceBox("Svara", 4), ChoiceBox("Ornament", 9)
        self.name.setCompleter(None)  # type: ignore[arg-type]
        self.ornament.setCompleter(None)  # type: ignore[arg-type]
        self.ornament.setToolTip("Choose an ornament, or type a new one to add it to the list")
        self.syllable = QLineEdit()
        self.syllable.setAccessibleName("Syllable")
        self.syllable.installEventFilter(self)
        self.held = QCheckBox("Held")
        self.held.setToolTip("A svara that is rested on (nyas)")
        self.standing = ElidedLabel(muted=True)
        self._lay_out()
        guarded = studio.actions.guarded
        self.name.picked.connect(guarded(self._rename))
        self.name.typed.connect(guarded(self._take_name))
        self.ornament.picked.connect(guarded(self._set_ornament))
        self.ornament.typed.connect(guarded(self._take_ornament))
        for box in (self.name, self.ornament):
            box.left.connect(studio.timeline.setFocus)
        self.syllable.editingFinished.connect(guarded(self._store_syllable))
        self.held.clicked.connect(guarded(self._set_held, takes=0))
        studio.actions.add("edit-ornaments", "List of &ornaments…", self._ask_ornaments, menu="Melody", group=60)
        self._mark_bar = marker.bar if (marker := studio.installed(Marker)) else None
        if self._mark_bar is not None:
            self.setFixedHeight(max(self._mark_bar.maximumHeight(), self.minimumSizeHint().height()))
            for action in ("mark", "rename-mark"):
                studio.actions[action].triggered.connect(self._focus_name)
        studio.window.middle.addWidget(self)
        self.hide()
        self._session.selection_changed.connect(self._show)
        studio.preferences.changed.connect(self._show)

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 4, 4, 2)
        grid.setVerticalSpacing(2)
        for column, field in enumerate((self.name, self.ornament, self.syllable)):
            grid.addWidget(plain_label(field.accessibleName()), 0, 2 * column)
            grid.addWidget(field, 0, 2 * column + 1)
        grid.addWidget(self.held, 0, 6)
        grid.addWidget(self.standing, 1, 0, 1, 7)
        grid.setColumnStretch(5, 1)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return False
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._studio.actions.guarded(self._go_on)()
            return True
        if event.key() == Qt.Key.Key_Escape:
            self.syllable.setModified(False)
            self._studio.timeline.setFocus()
            self._show()
            return True
        return False

    def _show(self) -> None:
        marks = self._session.selected_marks
        marks = marks if all(mark.tier == SVARA_TIER for mark in marks) else []
        if [mark.id for mark in marks] != [mark.id for mark in self._editing]:
            self.syllable.editingFinished.emit()
        self._editing = marks
        if not marks and self.isAncestorOf(self.window().focusWidget() or self.window()):
            self._studio.timeline.setFocus()
        if self._mark_bar is not None:
            self._mark_bar.setVisible(not marks)
        self.setVisible(bool(marks))
        if not marks:
            return
        raga, script = self._studio.timeline.scene.raga, self._studio.preferences.script
        offered = [semitone for semitone in NAMED_SEMITONES if semitone % 12 in raga.semitones]
        shown = {raga.svara_name(semitone): raga.svara_name(semitone, script) for semitone in offered}
        label = _shared(marks, lambda mark: mark.label)
        self.name.offer([(text, name) for name, text in shown.items()], shown.get(label, label))
        ornaments = [(_NO_ORNAMENT, ""), *((ornament, ornament) for ornament in self._ornaments())]
        self.ornament.offer(ornaments, _shared(marks, lambda mark: mark.extra.get(ORNAMENT) or _NO_ORNAMENT))
        if not self.syllable.isModified():
            self.syllable.setText(_shared(marks, lambda mark: mark.text))
            self.syllable.selectAll() if self.syllable.hasFocus() else self.syllable.deselect()
        self.held.setChecked(all(mark.extra.get(HELD) == "yes" for mark in marks))
        times = " – ".join(clock(time_s, 2) for time_s in marks[0].span)
        whose = "yours" if marks[0].confirmed else "suggested"
        which = f"{times}, {whose}" if len(marks) == 1 else counted(len(marks), "svara")
        self.standing.setText(f"{which}.  Enter after a syllable goes on to the next svara.")

    def _focus_name(self) -> None:
        if self._editing:
            self.name.setFocus()

    def _change(self, title: str, change: Callable[[Mark], Mark]) -> None:
        change_by_hand(self._session.project, title, map(change, self._session.marks_now(self._editing)))

    def _rename(self, name: str) -> None:
        self._change("Name the svara", lambda mark: replace(mark, label=name))

    def _take_name(self, text: str) -> None:
        self._change("Name the svara", lambda mark: renamed_svara(mark, text, self._studio.timeline.scene.raga))

    def _set_ornament(self, ornament: str) -> None:
        self._change("Set the ornament", lambda mark: with_ornament(mark, ornament))

    def _take_ornament(self, text: str) -> None:
        text, listed = " ".join(text.split()), self._ornaments()
        known = {"": "", _NO_ORNAMENT: ""} | {ornament.casefold(): ornament for ornament in listed}
        self._set_ornament(known.get(text.casefold(), text))
        if text.casefold() not in known:
            self._studio.preferences.set("ornaments", [*listed, text])

    def _ornaments(self) -> list[str]:
        listed = self._studio.preferences.get("ornaments")
        return list(map(str, listed if isinstance(listed, list) else _ORNAMENTS))

    def _ask_ornaments(self) -> None:
        field = QLineEdit(", ".join(self._ornaments()))
        field.setMinimumWidth(560)

        def store() -> None:
            names = [name for name in dict.fromkeys(map(str.strip, field.text().split(","))) if name]
            self._studio.preferences.set("ornaments", names or list(_ORNAMENTS))

        hint = plain_label("The ornaments offered for a svara, with commas between them.", muted=True)
        self._studio.ask_form("Ornaments", {"": hint, "Ornaments": field}, store)

    def _set_held(self) -> None:
        held = "yes" if self.held.isChecked() else "no"
        self._change("Mark the svara as held", lambda mark: replace(mark, extra={**mark.extra, HELD: held}))
        self._studio.timeline.setFocus()

    def _store_syllable(self) -> None:
        if self.syllable.isModified():
            self.syllable.setModified(False)
            text = self.syllable.text().strip()
            self._change("Write the syllable", lambda mark: replace(mark, text=text))

    def _go_on(self) -> None:
        self._store_syllable()
        last_s = max(mark.start_s for mark in self._editing)
        later = (mark for mark in self._session.marks if mark.tier == SVARA_TIER and mark.start_s > last_s)
        if following := next((mark for mark in later if mark.status is not Status.REJECTED), None):
            self._session.select_marks([following])
            self._studio.timeline.view.reveal(following.span)
        else:
            self._studio.timeline.setFocus()


def _shared(marks: list[Mark], value: Callable[[Mark], str]) -> str:
    values = set(map(value, marks))
    return values.pop() if len(values) == 1 else ""
