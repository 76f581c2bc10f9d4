"""Decides whether a key belongs to the widget in focus or to the window's actions."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QTabBar,
    QTextEdit,
    QWidget,
)

from ragastudio.gui.actions import Actions
from ragastudio.gui.timeline.plot import ContourPlot
from ragastudio.gui.widgets.field import Field

_Key = Qt.Key
_ARROWS = {_Key.Key_Up, _Key.Key_Down, _Key.Key_Left, _Key.Key_Right, _Key.Key_Home, _Key.Key_End}
_ENTER = {_Key.Key_Return, _Key.Key_Enter}
_COMMANDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_CLIPBOARD = {_Key.Key_A, _Key.Key_C, _Key.Key_V, _Key.Key_X}
_REPEAT_WITHIN_MS, _HELD_FROM_MS = 1, 150


class KeyRouter(QObject):
    """Watches only the widget in focus: a filter on the whole application would put Python in every event's path."""

    def __init__(self, actions: Actions, application: QApplication) -> None:
        super().__init__(actions)
        self._actions = actions
        self._released = (0, 0)  # The last key to go up, and when.
        self._pressed_at_ms = 0
        self._repeating = False
        self._text_at_first = ""
        application.focusChanged.connect(self._follow_focus)

    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if old is not None:
            old.removeEventFilter(self)
        if new is not None:
            new.installEventFilter(self)
            self._text_at_first = line.text() if (line := _line_of(new)) else ""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # An open list chooses on Enter by this very event, so it must be left alone.
        if not isinstance(event, QKeyEvent) or QApplication.activePopupWidget():
            return False
        if event.type() == QEvent.Type.KeyRelease:
            self._release(event)
            return False
        if event.type() == QEvent.Type.KeyPress:
            return self._repeating and event.key() in _ENTER and isinstance(watched, Field | ContourPlot)
        self._actions.refresh()
        self._repeating = self._is_repeat(event)
        if not self._repeating:
            self._pressed_at_ms = event.timestamp()
        entry = self._actions.entries.get(self._actions.with_key(QKeySequence(event.keyCombination())) or "")
        unwanted = entry and self._repeating and not (entry.action.autoRepeat() or entry.on_release)
        if unwanted or _belongs_to(watched, event):
            event.accept()
            return True
        if entry and self._is_taken_from_line(watched, event):
            event.ignore()
            return True
        return False

    def _is_repeat(self, event: QKeyEvent) -> bool:
        """X repeats a key by letting it go and pressing it at one instant, which a busy Qt takes for a new press."""
        key, at_ms = self._released
        held = key == event.key() and at_ms - self._pressed_at_ms >= _HELD_FROM_MS
        return event.isAutoRepeat() or (held and abs(event.timestamp() - at_ms) <= _REPEAT_WITHIN_MS)

    def _release(self, event: QKeyEvent) -> None:
        self._released = (event.key(), event.timestamp())
        for entry in () if event.isAutoRepeat() else self._actions.entries.values():
            if entry.on_release and any(key[0].key() == event.key() for key in entry.action.shortcuts()):  # type: ignore[index]
                self._actions.guarded(entry.on_release)()

    def _is_taken_from_line(self, widget: QObject, event: QKeyEvent) -> bool:
        """A text box would keep Ctrl with most letters. It may keep the clipboard, and undo of what was just typed."""
        line = _line_of(widget)
        if line is None or line.window() is not self._actions.parent():
            return False
        if event.matches(QKeySequence.StandardKey.Undo):
            return not (line.isModified() and line.isUndoAvailable() and line.text() != self._text_at_first)
        if event.matches(QKeySequence.StandardKey.Redo):
            return not line.isRedoAvailable()
        return event.key() == _Key.Key_Space or (
            _Key.Key_A <= event.key() <= _Key.Key_Z and event.key() not in _CLIPBOARD
        )


def _line_of(widget: QObject) -> QLineEdit | None:
    if isinstance(widget, QComboBox):
        return widget.lineEdit()
    return widget if isinstance(widget, QLineEdit) else None


def _belongs_to(widget: QObject, event: QKeyEvent) -> bool:
    if event.modifiers() & _COMMANDING or _Key.Key_F1 <= event.key() <= _Key.Key_F35:
        return False
    if event.key() in (_Key.Key_Tab, _Key.Key_Backtab):
        return not isinstance(widget, ContourPlot)
    if isinstance(widget, Field):
        return widget.wants(event)
    if isinstance(widget, QLineEdit | QTextEdit | QPlainTextEdit | QAbstractSpinBox):
        return True
    if isinstance(widget, QComboBox):
        return widget.isEditable() or event.key() in _ARROWS
    if isinstance(widget, QAbstractItemView):
        return event.key() in _ARROWS | _ENTER
    if isinstance(widget, QAbstractButton):
        return event.key() == _Key.Key_Space and widget.window().testAttribute(
            Qt.WidgetAttribute.WA_KeyboardFocusChange
        )
    return isinstance(widget, QAbstractSlider | QTabBar) and event.key() in _ARROWS
