"""Adding, renaming, hiding and removing tiers, and moving marks between them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu

from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.timeline.view import GUTTER
from ragastudio.gui.widgets.text import menu_text

ORDER = 26
_MENU = "Edit/&Tiers"
_NAMES = ("add-tier", "rename-tier", "hide-tier", "show-tiers", "remove-tier")


class TierEditing(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        session = self._session
        add = partial(studio.actions.add, menu=_MENU, group=30, enabled=lambda: session.recording)
        add("add-tier", "&Add a tier…", partial(self._ask_name, "Add a tier", False, self.add))
        add("rename-tier", "&Rename this tier…", partial(self._ask_name, "Rename the tier", True, self.rename))
        add("hide-tier", "&Hide this tier", self._hide)
        add("show-tiers", "&Show hidden tiers", self._show_all, enabled=lambda: any(t.hidden for t in session.tiers))
        add("remove-tier", "Remo&ve this tier and its marks", self._remove)
        studio.timeline.tiers.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        studio.timeline.tiers.customContextMenuRequested.connect(self._show_menu)

    def add(self, name: str) -> None:
        with self._session.edit("Add a tier") as edit:
            edit.add_tier(self._session.recording_id, name)
        self._activate(name)

    def rename(self, name: str) -> None:
        with self._session.edit("Rename the tier") as edit:
            edit.rename_tier(self._session.recording_id, self._session.active_tier, name)
        self._activate(name)

    def move_selected(self, tier: str) -> None:
        with self._session.edit("Move to another tier") as edit:
            edit.update_marks(replace(mark, tier=tier) for mark in self._session.selected_marks)

    def _activate(self, name: str) -> None:
        self._session.active_tier = name
        self._studio.timeline.tiers.update()

    def _ask_name(self, title: str, prefilled: bool, use: Callable[[str], None]) -> None:
        name = self._session.active_tier if prefilled else ""
        self._studio.ask_text(title, "Name of the tier", name, use)

    def _hide(self) -> None:
        with self._session.edit("Hide the tier") as edit:
            edit.hide_tier(self._session.recording_id, self._session.active_tier, True)

    def _show_all(self) -> None:
        with self._session.edit("Show hidden tiers") as edit:
            for tier in self._session.tiers:
                edit.hide_tier(self._session.recording_id, tier.name, False)

    def _remove(self) -> None:
        name = self._session.active_tier
        with self._session.edit("Remove the tier") as edit:
            edit.remove_tier(self._session.recording_id, name)
        self._studio.say(f"Removed the tier “{name}”. Ctrl+Z brings it back.")

    def _show_menu(self, at: QPoint) -> None:
        studio, mark = self._studio, self._session.current_mark
        menu = studio.actions.context_menu(studio.window)
        if at.x() < GUTTER:
            menu.clear()
        elif mark is not None and len(self._session.tiers) > 1:
            moving = QMenu("Move to the tier", menu)
            menu.addMenu(moving)
            for tier in (tier for tier in self._session.tiers if tier.name != mark.tier):
                move = studio.actions.guarded(partial(self.move_selected, tier.name), takes=0)
                moving.addAction(menu_text(tier.name)).triggered.connect(move)
        menu.addSeparator()
        menu.addActions([studio.actions[name] for name in _NAMES])
        menu.popup(studio.timeline.tiers.mapToGlobal(at))


install = TierEditing
