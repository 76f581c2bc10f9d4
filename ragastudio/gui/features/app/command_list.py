"""Every command with its key, in a list that can be searched and run from."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem

from ragastudio.gui.studio import Studio
from ragastudio.gui.theme import colours
from ragastudio.gui.widgets.layouts import vbox
from ragastudio.gui.widgets.prompts import Dialog
from ragastudio.gui.widgets.properties import configured

ORDER = 90
_NAME = Qt.ItemDataRole.UserRole
_MOVING_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class CommandList(Dialog):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio.window, "Commands and keys")
        self.resize(640, 480)
        self._actions = studio.actions
        self.search = configured(
            QLineEdit(), placeholderText="Type what you want to do", accessibleName="Search the commands"
        )
        self.list = configured(QTreeWidget(), rootIsDecorated=False, uniformRowHeights=True, accessibleName="Commands")
        self.list.setHeaderLabels(["Command", "Key", "Menu"])
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        vbox(self.search, self.list, on=self)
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

    def _run(self) -> None:
        item = self.list.currentItem()
        if item is not None and self._actions[name := item.data(0, _NAME)].isEnabled():
            self.accept()
            self._actions.trigger(name)


def install(studio: Studio) -> None:
    def show() -> None:
        CommandList(studio).open()

    studio.actions.add("commands", "&Commands and keys…", show, menu="Help", group=0, keys=("Ctrl+K", "F1"))
