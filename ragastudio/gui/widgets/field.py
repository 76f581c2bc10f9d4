"""One of a mark's values. It looks like a text box only while it takes the keys, and may suggest words."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem

from ragastudio.theory.names import name_sound

_Key = Qt.Key
_MOST_ROWS = 8
_LEAST_SOUNDS = 3  # To look for other spellings, such as charanam for caraṇam.


class Field(QLineEdit):
    """Its suggestions are no popup, which would swallow the click that begins the next drag."""

    written = Signal(str)  # What was typed or chosen, once it is finished with.
    entered = Signal()
    escaped = Signal()
    focus_changed = Signal()

    def __init__(self, name: str, words: Callable[[], Iterable[str]] = tuple) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.words = words
        self.offers_at_once = False  # The suggestions show on a click or when it is empty, before anything is typed.
        self.space_enters = False
        self.was_chosen = False  # Its text came from the suggestions.
        self.suggestions: QListWidget | None = None
        self._value, self._just_focused = "", False
        self.textEdited.connect(self._suggest)

    def show_value(self, text: str) -> None:
        """What is being typed is left alone."""
        self._value = text
        if not self.isModified():
            self.setText(text)
            self.setCursorPosition(0)
            if self.hasFocus():
                self.selectAll()

    def begin(self) -> None:
        self.setFocus()
        self.selectAll()
        if self.offers_at_once and not self.text():
            self._suggest("")

    def finish(self) -> None:
        self._hide_suggestions()
        if self.isModified():
            self.setModified(False)
            if (text := self.text().strip()) != self._value:
                self.written.emit(text)
            self.show_value(self._value)

    def wants(self, event: QKeyEvent) -> bool:
        """No name begins with a space, so until something is typed that key still plays."""
        if event.key() != _Key.Key_Space:
            return True
        if self.space_enters:
            return not event.modifiers()
        return self.isModified() or self.selectedText() != self.text()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (_Key.Key_Return, _Key.Key_Enter) or (self.space_enters and event.key() == _Key.Key_Space):
            self.finish()
            self.entered.emit()
        elif event.key() == _Key.Key_Escape:
            self.setModified(False)
            self.show_value(self._value)
            self.escaped.emit()
        elif event.key() in (_Key.Key_Down, _Key.Key_Up):
            self._step(1 if event.key() == _Key.Key_Down else -1)
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self._just_focused = event.reason() == Qt.FocusReason.MouseFocusReason
        self.focus_changed.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._just_focused and event.button() == Qt.MouseButton.LeftButton:
            self.selectAll()
            if self.offers_at_once:
                self._suggest("")
        else:
            super().mousePressEvent(event)
        self._just_focused = False

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self.finish()
        self.focus_changed.emit()

    def _suggest(self, typed: str) -> None:
        self.was_chosen = False
        typed = typed.strip().casefold()
        known = list(self.words())
        words = [word for word in known if typed in word.casefold()]
        if not words and len(sound := name_sound(typed)) >= _LEAST_SOUNDS:
            words = [word for word in known if sound in name_sound(word)]
        if not words:
            self._hide_suggestions()
            return
        if self.suggestions is None:
            self.suggestions = QListWidget(self.window())
            self.suggestions.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.suggestions.setAccessibleName("Suggestions")
            self.suggestions.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            self.suggestions.itemClicked.connect(self._pick)
        listing = self.suggestions
        listing.clear()
        listing.addItems(sorted(words, key=lambda word: not word.casefold().startswith(typed)))
        height = min(len(words), _MOST_ROWS) * listing.sizeHintForRow(0) + 2 * listing.frameWidth()
        corner = self.mapTo(self.window(), QPoint(0, -height))
        listing.setGeometry(corner.x(), corner.y(), min(listing.sizeHintForColumn(0) + 40, 320), height)
        listing.show()
        listing.raise_()

    def _hide_suggestions(self) -> None:
        if self.suggestions is not None:
            self.suggestions.hide()

    def _step(self, direction: int) -> None:
        if self.suggestions is None or self.suggestions.isHidden():
            self._suggest(self.text() if self.isModified() else "")
        if (listing := self.suggestions) and not listing.isHidden():
            row = listing.currentRow()
            listing.setCurrentRow((row + direction if row >= 0 else min(direction, 0)) % listing.count())
            self._take(listing.currentItem())

    def _take(self, item: QListWidgetItem) -> None:
        self.setText(item.text())
        self.setModified(True)
        self.was_chosen = True

    def _pick(self, item: QListWidgetItem) -> None:
        self._take(item)
        self.finish()
        self.entered.emit()
