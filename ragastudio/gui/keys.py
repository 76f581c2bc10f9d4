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

_Key = Qt.Key
_ARROWS = {_Key.Key_Up, _Key.Key_Down, _Key.Key_Left, _Key.Key_Right, _Key.Key_Home, _Key.Key_End}
_ENTER = {_Key.Key_Return, _Key.Key_Enter}


class KeyRouter(QObject):
    """Watches only the widget in focus: a filter on the whole application would put Python in every event's path."""

    def __init__(self, actions: Actions, application: QApplication) -> None:
        super().__init__(actions)
        self._actions = actions
        application.focusChanged.connect(self._follow_focus)

    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if old is not None:
            old.removeEventFilter(self)
        if new is not None:
            new.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.ShortcutOverride:
            self._actions.refresh()
            if _belongs_to(watched, event):
                event.accept()
                return True
        elif event.type() == QEvent.Type.KeyRelease and not event.isAutoRepeat():
            for entry in self._actions.entries.values():
                if entry.on_release and entry.action.shortcut() == QKeySequence(event.key()):
                    self._actions.guarded(entry.on_release)()
        return False


def _belongs_to(widget: QObject, event: QKeyEvent) -> bool:
    if event.modifiers() & Qt.KeyboardModifier.ControlModifier or _Key.Key_F1 <= event.key() <= _Key.Key_F35:
        return False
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
