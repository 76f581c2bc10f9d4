"""One table of everything that the window can do. The menus, keys, tooltips and list of commands are built from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QAbstractScrollArea, QMainWindow, QMenu, QPushButton, QToolButton, QWidget

from ragastudio.errors import RagaStudioError
from ragastudio.gui import theme
from ragastudio.gui.widgets.prompts import control

MENUS = ("&File", "&Edit", "&View", "&Play", "&Melody", "P&hrase", "M&otifs", "&Analyse", "&Teach", "He&lp")


@dataclass
class Entry:
    action: QAction
    menu: str
    group: int
    enabled: Callable[[], object]
    context: bool
    on_release: Callable[[], object] | None
    shown_enabled: bool = True

    @property
    def title(self) -> str:
        return self.action.text().replace("&", "")

    @property
    def keys(self) -> str:
        return self.action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)


class Actions(QObject):
    failed = Signal(object)

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.entries: dict[str, Entry] = {}
        self._claimed: set[str] = set()
        self._window, self._closed = window, False
        self._menus = {title.replace("&", ""): window.menuBar().addMenu(title) for title in MENUS}
        for menu in self._menus.values():
            menu.aboutToShow.connect(self.refresh)

    def add(
        self,
        name: str,
        title: str,
        run: Callable[..., object],
        *,
        menu: str,
        group: int = 50,
        keys: str | Sequence[str] = (),
        enabled: Callable[[], object] = lambda: True,
        checked: bool | None = None,
        icon: str | None = None,
        context: bool = False,
        repeats: bool = False,
        on_release: Callable[[], object] | None = None,
    ) -> QAction:
        """`menu` is a name in MENUS, or a submenu such as "File/Export". Groups, 0 to 99, are ruled off in order.

        With `checked` it is a switch, and `run` is given its state. `context` also puts it in the timeline's
        right-click menu. A RagaStudioError from `run` is shown to the user.
        """
        action = QAction(title, self)
        action.setShortcuts([QKeySequence(key) for key in ([keys] if isinstance(keys, str) else keys)])
        action.setAutoRepeat(repeats)
        self._refuse_clash(name, action)
        if icon:
            action.setIcon(theme.icon(icon))
        if checked is None:
            action.triggered.connect(self.guarded(run, takes=0))
        else:
            action.setCheckable(True)
            action.setChecked(checked)
            action.triggered.connect(self.guarded(lambda: run(action.isChecked()), takes=0))
        entry = self.entries[name] = Entry(action, menu, group, enabled, context, on_release)
        action.setToolTip(f"{entry.title} ({entry.keys})" if entry.keys else entry.title)
        self._window.addAction(action)
        return action

    def add_choice(
        self, name: str, titles: dict[str, str], chosen: str, choose: Callable[[str], object], *, menu: str, group: int
    ) -> None:
        """Actions `name.value` of which one is ticked."""
        together = QActionGroup(self)
        for value, title in titles.items():
            action = self.add(
                f"{name}.{value}", title, lambda _, v=value: choose(v), menu=menu, group=group, checked=value == chosen
            )
            together.addAction(action)

    def __getitem__(self, name: str) -> QAction:
        return self.entries[name].action

    def trigger(self, name: str) -> None:
        self.refresh()
        self[name].trigger()

    def guarded(self, run: Callable[..., object], *, takes: int | None = None) -> Callable[..., None]:
        """A slot that shows a RagaStudioError instead of raising it, and passes on only `takes` arguments."""

        def slot(*values: object) -> None:
            try:
                run(*values[:takes])
            except RagaStudioError as error:
                self.failed.emit(error)
            self.refresh()

        return slot

    def refresh(self) -> None:
        for entry in self.entries.values():
            if entry.shown_enabled != (enabled := not self._closed and bool(entry.enabled())):
                entry.shown_enabled = enabled
                entry.action.setEnabled(enabled)

    def close(self) -> None:
        """Disables everything, since what the actions work on is about to go."""
        self._closed = True
        self.refresh()

    def button(self, name: str, text: str | None = None) -> QToolButton:
        """A button for an action, with its key in the tooltip. It leaves the keyboard focus where it is."""
        action, button = self[name], control(QToolButton(), self.entries[name].title)
        if text:
            action.setIconText(text)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setDefaultAction(action)
        return button

    def push_button(self, text: str, run: Callable[[], object]) -> QPushButton:
        """A button for what has no place in the menus."""
        button = QPushButton(text, autoDefault=False)
        button.clicked.connect(self.guarded(run, takes=0))
        return button

    def offer_menu(self, widget: QWidget, names: Sequence[str] | None = None) -> None:
        """Gives a widget a right-click menu of these actions, or else of those that suit the selection."""

        def show(at: QPoint) -> None:
            area = widget.viewport() if isinstance(widget, QAbstractScrollArea) else widget
            self.context_menu(self._window, names).popup(area.mapToGlobal(at))

        widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        widget.customContextMenuRequested.connect(show)

    def build_menus(self) -> None:
        last_group: dict[str, int] = {}

        def ruled(path: str, group: int) -> QMenu:
            if path not in self._menus:
                parent, _, title = path.rpartition("/")
                self._menus[path] = ruled(parent, group).addMenu(title)
            if last_group.get(path, group) != group:
                self._menus[path].addSeparator()
            last_group[path] = group
            return self._menus[path]

        for entry in self.in_menu_order():
            ruled(entry.menu, entry.group).addAction(entry.action)
        for menu in self._menus.values():
            menu.menuAction().setVisible(not menu.isEmpty())

    def menu(self, path: str) -> QMenu:
        return self._menus[path]

    def context_menu(self, parent: QWidget, names: Sequence[str] | None = None) -> QMenu:
        self.refresh()
        menu, section = QMenu(parent), None
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([self[name] for name in names or ()])
        for entry in () if names else self.in_menu_order():
            if entry.context and entry.action.isEnabled():
                if section not in (None, entry.menu):
                    menu.addSeparator()
                menu.addAction(entry.action)
                section = entry.menu
        return menu

    def in_menu_order(self) -> list[Entry]:
        order = [title.replace("&", "") for title in MENUS]
        return sorted(self.entries.values(), key=lambda entry: (order.index(entry.menu.split("/")[0]), entry.group))

    def _refuse_clash(self, name: str, action: QAction) -> None:
        """Qt fires neither of two actions that share a key, and says nothing."""
        claims = {name, *(key.toString() for key in action.shortcuts())}
        if taken := claims & self._claimed:
            raise ValueError(f"The action {name} wants {', '.join(taken)}, which another has")
        self._claimed |= claims
