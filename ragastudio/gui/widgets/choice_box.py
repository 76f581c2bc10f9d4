"""A box that shows a present value, offers others, and takes typed ones."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit


class ChoiceBox(QComboBox):
    """After a choice or a loss of focus it shows the value given to `offer`, so it never shows a refused one."""

    picked = Signal(object)
    typed = Signal(str)
    entered = Signal()
    left = Signal()  # The user has finished with it, and the keys should go back to the timeline.

    def __init__(self, name: str, letters: int) -> None:
        super().__init__()
        self._choices: Sequence[tuple[str, object]] = ()
        self._shown = ""
        self.field = QLineEdit()
        self.setLineEdit(self.field)
        # Qt would count merely leaving the box as choosing the item whose text it shows.
        self.field.editingFinished.disconnect()
        self.setAccessibleName(name)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(letters)
        self.setMaxVisibleItems(18)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.activated.connect(self._pick)

    def offer(self, choices: Sequence[tuple[str, object]], shown: str) -> None:
        """Each choice is its text and its value. What the user is typing is left alone."""
        typing = self.hasFocus() and self.field.isModified()
        self._shown = shown
        if choices != self._choices and not (typing or self.view().isVisible()):
            self._choices = choices
            self.clear()
            self.addItems([text for text, _ in choices])
        if not typing:
            self._restore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if (text := self.field.text()) != self._shown:
                self.typed.emit(text)
            self._leave()
        elif event.key() == Qt.Key.Key_Escape:
            self._leave()
        elif event.key() in (Qt.Key.Key_Down, Qt.Key.Key_Up):
            self.showPopup()
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.entered.emit()
            QTimer.singleShot(0, self, lambda: None if self.field.isModified() else self.field.selectAll())

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self._restore()
        super().focusOutEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _pick(self, index: int) -> None:
        if index >= 0:
            self.picked.emit(self._choices[index][1])
            self._leave()

    def _leave(self) -> None:
        if (completer := self.completer()) and (popup := completer.popup()):
            popup.hide()
        self._restore()
        # Later, because the completer takes the focus back once it has passed a key on.
        QTimer.singleShot(0, self, self.left.emit)

    def _restore(self) -> None:
        self.setCurrentIndex(-1)
        self.field.setText(self._shown)
        self.field.setCursorPosition(0)
