"""Every command with its key, in a list that can be searched and run from, and where keys are changed."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QKeySequenceEdit, QLineEdit, QTreeWidget, QTreeWidgetItem

from ragastudio.gui.actions import key_text
from ragastudio.gui.preferences import Preferences
from ragastudio.gui.studio import Studio
from ragastudio.gui.theme import colours
from ragastudio.gui.widgets.layouts import Grow, hbox, vbox
from ragastudio.gui.widgets.prompts import Dialog, FormDialog
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import plain_label

ORDER = 90
_KEYS = "keys"
_NAME = Qt.ItemDataRole.UserRole
_MOVING_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class CommandList(Dialog):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio.window, "Commands and keys")
        self.resize(640, 480)
        self._actions, self._preferences = studio.actions, studio.preferences
        self.search = configured(
            QLineEdit(), placeholderText="Type what you want to do", accessibleName="Search the commands"
        )
        self.list = configured(QTreeWidget(), rootIsDecorated=False, uniformRowHeights=True, accessibleName="Commands")
        self.list.setHeaderLabels(["Command", "Key", "Menu"])
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.changing = self._actions.push_button("Change its &key…", self._ask_key)
        self.restoring = self._actions.push_button("&Restore all the usual keys", lambda: self._keep({}))
        vbox(self.search, self.list, hbox(self.changing, Grow(), self.restoring), on=self)
        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(self._run)
        self.list.itemActivated.connect(self._run)
        self._actions.refresh()
        self._fill()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _MOVING_KEYS:
            self.list.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def _fill(self) -> None:
        self.list.clear()
        words = self.search.text().casefold().split()
        names = {id(entry): name for name, entry in self._actions.entries.items()}
        entries = self._actions.in_menu_order()
        for entry in sorted(entries, key=lambda entry: not entry.action.isEnabled()) if words else entries:
            cells = [entry.title, entry.keys, entry.menu.replace("&", "").replace("/", " ▸ ")]
            if all(word in " ".join(cells).casefold() for word in words):
                item = QTreeWidgetItem(self.list, cells)
                item.setData(0, _NAME, names[id(entry)])
                for column in (2,) if entry.action.isEnabled() else (0, 1, 2):
                    item.setForeground(column, QColor(colours().muted))
        if first := self.list.topLevelItem(0):
            self.list.setCurrentItem(first)
        self.changing.setEnabled(first is not None)
        self.restoring.setEnabled(bool(self._preferences.get(_KEYS)))

    def _ask_key(self) -> None:
        if (item := self.list.currentItem()) is None:
            return
        name = item.data(0, _NAME)
        entry, dialog = self._actions.entries[name], FormDialog(self, "Change a key")
        field = configured(QKeySequenceEdit(), maximumSequenceLength=1, clearButtonEnabled=True, accessibleName="Key")
        field.setFinishingKeyCombinations([])
        field.setKeySequence(entry.action.shortcut())
        clash = plain_label(wrap=True)
        accepting = dialog.lay_out([plain_label(f"Press the new key for “{entry.title}”."), field, clash], "Use it")

        def explain() -> None:
            other = self._actions.with_key(key := field.keySequence())
            taken = other and other != name and self._actions.entries[other].title
            clash.setText(f"“{taken}” has {key_text(key)} now, and will lose it." if taken else "")

        def use() -> None:
            key = field.keySequence().toString()
            others = {each: own for each, own in _own_keys(self._preferences).items() if own != key or not own}
            usual = entry.usual_keys[:1] == [QKeySequence(key)]
            self._keep({each: own for each, own in (others | {name: key}).items() if not (usual and each == name)})

        field.keySequenceChanged.connect(explain)
        field.editingFinished.connect(accepting.setFocus)
        dialog.accepted.connect(use)
        dialog.open()

    def _keep(self, keys: dict[str, str]) -> None:
        self._preferences.set(_KEYS, keys)
        self._actions.use_keys(keys)
        self._fill()
        self.search.setFocus()

    def _run(self) -> None:
        item = self.list.currentItem()
        if item is not None and self._actions[name := item.data(0, _NAME)].isEnabled():
            self.accept()
            self._actions.trigger(name)


def _own_keys(preferences: Preferences) -> dict[str, str]:
    stored = preferences.get(_KEYS)
    return {name: str(key) for name, key in stored.items()} if isinstance(stored, dict) else {}


def install(studio: Studio) -> None:
    def show() -> None:
        CommandList(studio).open()

    studio.actions.add("commands", "&Commands and keys…", show, menu="Help", group=0, keys=("Ctrl+K", "F1"))
    studio.ready.connect(lambda: studio.actions.use_keys(_own_keys(studio.preferences)))
