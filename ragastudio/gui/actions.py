"""One table of everything that the window can do. The menus, keys, tooltips and list of commands are built from it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QAbstractScrollArea, QMainWindow, QMenu, QPushButton, QToolButton, QWidget

from ragastudio.errors import RagaStudioError
from ragastudio.gui import theme
from ragastudio.gui.widgets.prompts import control

MENUS = ("&File", "&Edit", "&View", "&Play", "&Melody", "P&hrase", "M&otifs", "&Analyse", "&Teach", "He&lp")
DESTRUCTIVE = 99  # The group of whatever deletes: it stands last, in a right-click menu too.
_CLEAR_OF_POINTER = 8


@dataclass
class MenuEntry:
    action: QAction
    menu: str
    group: int
    enabled: Callable[[], object]
    context: bool
    on_release: Callable[[], object] | None
    usual_keys: list[QKeySequence]
    shown_enabled: bool = True

    @property
    def title(self) -> str:
        return self.action.text().replace("&", "")

    @property
    def keys(self) -> str:
        return key_text(self.action.shortcut())

    def set_keys(self, keys: list[QKeySequence]) -> None:
        self.action.setShortcuts(keys)
        self.action.setToolTip(f"{self.title} ({self.keys})" if self.keys else self.title)


def key_text(key: QKeySequence | str) -> str:
    """As this platform's keyboards spell it."""
    return QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText).replace("Return", "Enter")


def pop_up(menu: QMenu, at: QPoint) -> None:
    """Beside the pointer. Near the foot of the screen Qt would open it upward, with its last item at the pointer."""
    screen = (QGuiApplication.screenAt(at) or menu.screen()).availableGeometry()
    menu.popup(QPoint(at.x() + _CLEAR_OF_POINTER, min(at.y(), screen.bottom() - menu.sizeHint().height())))


class Actions(QObject):
    failed = Signal(object)
    starting = Signal()  # An action is about to run, so whatever is being typed should be stored.
    keys_changed = Signal()

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.entries: dict[str, MenuEntry] = {}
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
        action.triggered.connect(self.starting)
        if checked is None:
            action.triggered.connect(self.guarded(run, takes=0))
        else:
            action.setCheckable(True)
            action.setChecked(checked)
            action.triggered.connect(self.guarded(lambda: run(action.isChecked()), takes=0))
        entry = self.entries[name] = MenuEntry(action, menu, group, enabled, context, on_release, action.shortcuts())
        entry.set_keys(entry.usual_keys)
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

    def key(self, name: str) -> str:
        """An action's present key, for a hint. If it has none, this is the way to it through the menus."""
        if (entry := self.entries.get(name)) is None:
            return name
        return entry.keys or " ▸ ".join([*entry.menu.replace("&", "").split("/"), entry.title])

    def hint(self, template: str) -> str:
        """Puts the `key` in place of each `{name}`. A user's text has no place in a template."""
        return re.sub(r"\{([\w.-]+)\}", lambda found: self.key(found[1]), template)

    def keep_hint(self, show: Callable[[str], object], template: str) -> None:
        """For a label or tooltip that lasts as long as the window: shows the `hint` whenever the keys change."""
        self.keys_changed.connect(lambda: show(self.hint(template)))
        show(self.hint(template))

    def use_keys(self, chosen: Mapping[str, str]) -> None:
        """The user's own keys by action, blank for none. Any other action has those of its usual keys that are free."""
        own = {name: QKeySequence(key) for name, key in chosen.items() if name in self.entries}
        for name, entry in self.entries.items():
            keys = [own[name]] if name in own else [key for key in entry.usual_keys if key not in own.values()]
            entry.set_keys([key for key in keys if not key.isEmpty()])
        self.keys_changed.emit()

    def with_key(self, key: QKeySequence) -> str | None:
        """The name of the action that has it."""
        return next((name for name, entry in self.entries.items() if key in entry.action.shortcuts()), None)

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
            pop_up(self.context_menu(self._window, names), area.mapToGlobal(at))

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
        self.keys_changed.emit()

    def menu(self, path: str) -> QMenu:
        return self._menus[path]

    def context_menu(self, parent: QWidget, names: Sequence[str] | None = None) -> QMenu:
        self.refresh()
        menu, section, submenus = QMenu(parent), None, dict[str, QMenu]()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([self[name] for name in names or ()])
        suited = [] if names else [each for each in self.in_menu_order() if each.context and each.action.isEnabled()]
        for entry in sorted(suited, key=lambda entry: entry.group == DESTRUCTIVE):
            top, _, inner = entry.menu.partition("/")
            if section != (section := (top, entry.group == DESTRUCTIVE)) and not menu.isEmpty():
                menu.addSeparator()
            if inner and inner not in submenus:
                submenus[inner] = menu.addMenu(inner)
            submenus.get(inner, menu).addAction(entry.action)
        return menu

    def in_menu_order(self) -> list[MenuEntry]:
        order = [title.replace("&", "") for title in MENUS]
        return sorted(self.entries.values(), key=lambda entry: (order.index(entry.menu.split("/")[0]), entry.group))

    def _refuse_clash(self, name: str, action: QAction) -> None:
        """Qt fires neither of two actions that share a key, and says nothing."""
        claims = {name, *(key.toString() for key in action.shortcuts())}
        if taken := claims & self._claimed:
            raise ValueError(f"The action {name} wants {', '.join(taken)}, which another has")
        self._claimed |= claims
