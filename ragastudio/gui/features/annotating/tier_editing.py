"""Adding, changing, folding and removing tiers, and the right-click menus of tiers and their marks."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QLineEdit, QMenu

from ragastudio.gui.actions import DESTRUCTIVE, pop_up
from ragastudio.gui.features.annotating.marking.marker import Marker
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.timeline.view import GUTTER
from ragastudio.gui.widgets.prompts import drop_down
from ragastudio.gui.widgets.text import menu_text
from ragastudio.model import Mark, TierKind
from ragastudio.model.tiers import usual_kind
from ragastudio.project.edit import Edit

ORDER = 26
_KINDS = {
    TierKind.PHRASES: "Phrases: named, searched for and kept in the phrasebook",
    TierKind.SVARAS: "Svaras: each with its syllable and ornament",
    TierKind.SECTIONS: "Sections: pallavi, charanam, sthayi, antara…",
    TierKind.LYRICS: "Lyrics: the words that are sung",
    TierKind.NOTES: "Notes: your own remarks",
    TierKind.PIECES: "Pieces: the items of a concert",
    TierKind.BEATS: "Beats: points in time",
}
_FOR_ANY_MARK = ("play-selection", "zoom-selection", "rename-mark", "comment", "split-mark", "merge-marks")
_FOR_A_PHRASE = ("find", "settle", "teach")
_STEP_PIXELS = 16
_FOLDED, _HEIGHTS = "folded_tiers", "tier_heights"


class TierEditing(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        session, self._tiers = self._session, studio.timeline.tiers
        # From the menu bar these work on the active tier, and from a right click on the tier that was clicked.
        self._commands: dict[str, tuple[str, Callable[[str], object]]] = {
            "change-tier": ("&Name and kind of this tier…", self._ask_change),
            "fold-tier": (
                "&Fold or unfold this tier",
                lambda tier: self._tiers.fold(tier, tier not in self._tiers.folded),
            ),
            "taller-tier": ("Make it &taller", lambda tier: self._tiers.resize_rows(tier, _STEP_PIXELS)),
            "shorter-tier": ("Make it sh&orter", lambda tier: self._tiers.resize_rows(tier, -_STEP_PIXELS)),
            "hide-tier": ("&Hide this tier", self._hide),
        }
        add = partial(studio.actions.add, menu="Edit/&Tiers", group=30, enabled=lambda: session.recording)
        add("add-tier", "&Add a tier…", self._ask_new, keys="Ctrl+Shift+T")
        add("tier-above", "Mark on the tier a&bove", partial(self._step, -1), keys="Shift+Up")
        add("tier-below", "Mark on the tier be&low", partial(self._step, 1), keys="Shift+Down")
        for name, (title, run) in self._commands.items():
            add(name, title, lambda run=run: run(session.active_tier))
        add("show-tiers", "&Show hidden tiers", self._show_all, enabled=lambda: any(t.hidden for t in session.tiers))
        add(
            "remove-tier",
            "Remo&ve this tier and its marks",
            lambda: self._remove(session.active_tier),
            group=DESTRUCTIVE,
        )
        if marker := studio.installed(Marker):
            marker.bar.buttons.addWidget(studio.actions.button("add-tier", "Add a tier…"))
        self._tiers.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self._tiers.customContextMenuRequested.connect(self._show_menu)
        self._tiers.folded = set(studio.preferences.get(_FOLDED, []))
        self._tiers.row_heights = studio.preferences.get(_HEIGHTS, {})
        studio.closing.connect(self._remember_arrangement)

    def add(self, name: str, kind: TierKind) -> None:
        """A tier that is there already is only shown."""
        with self._session.edit("Add a tier") as edit:
            edit.add_tier(self._session.recording_id, name, kind)
            edit.hide_tier(self._session.recording_id, name, False)
        self._session.activate_tier(name)

    def change(self, tier: str, name: str, kind: TierKind) -> None:
        session = self._session
        recording_id, was_active = session.recording_id, tier == session.active_tier

        def store(edit: Edit) -> None:
            edit.set_tier_kind(recording_id, tier, kind)
            edit.rename_tier(recording_id, tier, name)

        rows = len(session.index.on(tier))
        self._studio.edit_rows(
            "Change the tier", rows, store, lambda: session.activate_tier(name) if was_active else None
        )

    def move_selected(self, tier: str) -> None:
        marks = self._session.selected_marks
        moved = (replace(mark, tier=tier) for mark in marks)
        self._studio.edit_rows("Move to another tier", len(marks), lambda edit: edit.update_marks(moved))

    def _ask_new(self) -> None:
        """The kind follows the name until it is chosen, and a blank name is the kind's own."""
        name, kind = QLineEdit(), drop_down(_KINDS, TierKind.PHRASES)
        chosen: list[int] = []
        name.setPlaceholderText("Such as lyrics, sections or notes")
        kind.activated.connect(chosen.append)
        kind.activated.connect(lambda: name.setPlaceholderText(kind.currentData()))

        def follow_name(text: str) -> None:
            if not chosen:
                kind.setCurrentIndex(list(_KINDS).index(usual_kind(text.strip())))

        def add() -> None:
            self.add(name.text().strip() or str(kind.currentData()), TierKind(kind.currentData()))

        name.textEdited.connect(follow_name)
        self._studio.ask_form("Add a tier", {"Name": name, "Kind": kind}, add, "Add")

    def _ask_change(self, tier: str) -> None:
        name, kind = QLineEdit(tier), drop_down(_KINDS, self._session.kind_of(tier))
        name.selectAll()

        def change() -> None:
            self.change(tier, name.text().strip() or tier, TierKind(kind.currentData()))

        self._studio.ask_form("Change the tier", {"Name": name, "Kind": kind}, change)

    def _step(self, direction: int) -> None:
        names, active = [lane.name for lane in self._studio.timeline.scene.lanes], self._session.active_tier
        if names:
            self._session.activate_tier(names[(names.index(active) + direction) % len(names) if active in names else 0])

    def _hide(self, tier: str) -> None:
        with self._session.edit("Hide the tier") as edit:
            edit.hide_tier(self._session.recording_id, tier, True)

    def _show_all(self) -> None:
        with self._session.edit("Show hidden tiers") as edit:
            for tier in self._session.tiers:
                edit.hide_tier(self._session.recording_id, tier.name, False)

    def _remove(self, tier: str) -> None:
        recording_id, rows = self._session.recording_id, len(self._session.index.on(tier))
        tell = partial(
            self._studio.say, f"Removed the tier “{tier}”. {self._studio.actions.key('undo')} brings it back."
        )
        self._studio.edit_rows("Remove the tier", rows, lambda edit: edit.remove_tier(recording_id, tier), tell)

    def _remember_arrangement(self) -> None:
        self._studio.preferences.set(_FOLDED, sorted(self._tiers.folded))
        self._studio.preferences.set(_HEIGHTS, self._tiers.row_heights)

    def _show_menu(self, at: QPoint) -> None:
        if mark := self._tiers.target_at(QPointF(at.x() - GUTTER, at.y())).mark:
            pop_up(self._mark_menu(mark), self._tiers.mapToGlobal(at))
        elif lane := self._tiers.lane_at(at.y()):
            pop_up(self._tier_menu(lane.name), self._tiers.mapToGlobal(at))

    def _mark_menu(self, mark: Mark) -> QMenu:
        actions = self._studio.actions
        names = [*_FOR_ANY_MARK, *(_FOR_A_PHRASE if mark.kind is TierKind.PHRASES else ())]
        menu = actions.context_menu(self._studio.window, [name for name in names if name in actions.entries])
        if others := [tier.name for tier in self._session.tiers if tier.name != mark.tier]:
            moving = menu.addMenu("Move to the tier")
            for tier in others:
                self._offer(moving, menu_text(tier), partial(self.move_selected, tier))
        if "delete-marks" in actions.entries:
            menu.addSeparator()
            menu.addAction(actions["delete-marks"])
        return menu

    def _tier_menu(self, tier: str) -> QMenu:
        menu = self._studio.actions.context_menu(self._studio.window, ["add-tier", "show-tiers"])
        menu.addSeparator()
        for title, run in self._commands.values():
            self._offer(menu, title, partial(run, tier))
        menu.addSeparator()
        self._offer(menu, self._studio.actions["remove-tier"].text(), partial(self._remove, tier))
        return menu

    def _offer(self, menu: QMenu, title: str, run: Callable[[], object]) -> None:
        menu.addAction(title).triggered.connect(self._studio.actions.guarded(run, takes=0))


install = TierEditing
