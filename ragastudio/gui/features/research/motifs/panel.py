"""The Motifs tab: the gallery with its controls, and the occurrences of the chosen group."""

from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QMenu, QPushButton, QSlider, QToolButton, QWidget

from ragastudio.discovery.groups import LOOSENESS_RANGE, MotifGroup
from ragastudio.errors import RagaStudioError
from ragastudio.gui import theme
from ragastudio.gui.actions import key_text
from ragastudio.gui.features.research.motifs.board import OpenMotifs
from ragastudio.gui.features.research.motifs.filters import Filters
from ragastudio.gui.features.research.motifs.gallery import SERIES_COLOUR, Gallery, Occurrences
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import Grow, flush_column, hbox, vbox
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import ElidedLabel, empty_hint, plain_label
from ragastudio.model import Span
from ragastudio.wording import counted

_SLIDER_STEPS = 20
_SETTLING_MS = 60


class MotifPanel(QWidget):
    def __init__(self, studio: Studio, board: OpenMotifs) -> None:
        super().__init__()
        self._studio, self.board = studio, board
        self._keys: dict[str, str] = {}
        self._menu, self._menu_group = QMenu(self), 0
        self._group: MotifGroup | None = None
        self.gallery, self.occurrences = Gallery(studio, board, self._keys), Occurrences(studio, self._keys)
        self.filters, self.hint, self.summary = Filters(board), empty_hint(""), ElidedLabel(muted=True)
        self.slider = configured(QSlider(Qt.Orientation.Horizontal), pageStep=2, accessibleName="Looseness")
        self.slider.setRange(*(round(limit * _SLIDER_STEPS) for limit in LOOSENESS_RANGE))
        self.slider.setToolTip("From fewer and closer matches to more and looser ones")
        self._settling = studio.timer(
            self, _SETTLING_MS, lambda: board.set_looseness(self.slider.value() / _SLIDER_STEPS)
        )
        self._lay_out()
        self._connect()
        self._refresh()

    @property
    def chosen_groups(self) -> list[MotifGroup]:
        return self.gallery.chosen

    @property
    def group(self) -> MotifGroup:
        if self._group is None:
            raise RagaStudioError("Choose a motif first.")
        return self._group

    @property
    def chosen_members(self) -> list[Span]:
        """Empty unless the occurrences, rather than the gallery, were worked on last."""
        return self.occurrences.chosen if self.focusWidget() is self.occurrences else []

    def add_command(self, action_name: str, key: str, menu_group: int) -> None:
        """Puts an action in the panel's menu, with a key that works in its lists."""
        if key:
            self._keys[key] = action_name
        if menu_group != self._menu_group:
            self._menu.addSeparator()
        self._menu_group = menu_group
        title = self._studio.actions.entries[action_name].title
        self._menu.addAction(f"{title}\t{key}", lambda: self._studio.actions.trigger(action_name)).setData(action_name)

    def bring_forward(self) -> None:
        self._studio.window.show_panel(self)

    def choose(self, member: Span) -> None:
        """Chooses the card that holds this occurrence."""
        for row, group in enumerate(self.gallery.items):
            if member in group.members:
                self.gallery.choose_row(row)
                return

    def play(self) -> None:
        self._hear(self.chosen_members or [self.board.description(self.group).typical])

    def play_all(self) -> None:
        self._hear(list(self.group.members))

    def step(self, by: int) -> None:
        row, count = self.occurrences.currentIndex().row(), len(self.occurrences.items)
        self.occurrences.choose_row((row + by) % count if self.occurrences.chosen else min(by, 0) % count)
        self.occurrences.setFocus()
        self.play()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.Hide):
            self._highlight()
        return super().event(event)

    def _hear(self, spans: list[Span]) -> None:
        self._studio.session.select_span(spans[0])
        self._studio.playback.show_and_play([(None, span) for span in spans])

    def _lay_out(self) -> None:
        self._find = QPushButton("Discover")
        self._studio.actions.keep_hint(
            self._find.setToolTip, "Find the phrases that this recording repeats ({discover})"
        )
        self._play_all = configured(
            QToolButton(), text="Play all", toolTip=f"Play all in turn ({key_text('Shift+Return')})"
        )
        self._play_all.setIcon(theme.icon("play"))
        self._play_all.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        more = configured(
            QToolButton(), accessibleName="More for motifs", toolTip="Rename, merge, split, export and more"
        )
        more.setIcon(theme.icon("more"))
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setMenu(self._menu)
        self._controls, self._chosen, self._caption = QWidget(), QWidget(), ElidedLabel()
        top, row, section = QWidget(), partial(hbox, spacing=8), partial(vbox, margins=(6, 3, 6, 3), spacing=4)
        closer, looser = plain_label("Closer", muted=True), plain_label("Looser", muted=True)
        section(row(self._find, Grow(self.summary), more), on=top)
        section(row(closer, Grow(self.slider), looser), self.filters, on=self._controls)
        section(row(Grow(self._caption), self._play_all), on=self._chosen)
        flush_column(self, top, self._controls, Grow(self.gallery), Grow(self.hint), self._chosen, self.occurrences)

    def _connect(self) -> None:
        actions = self._studio.actions
        self.board.changed.connect(self._refresh)
        self.board.described.connect(self._show_groups)
        self._studio.session.part_changed.connect(self.filters.follow_piece)
        self.filters.changed.connect(self._show_groups)
        self.filters.changed.connect(self.gallery.scrollToTop)
        self.slider.valueChanged.connect(lambda: self._settling.start())
        self._studio.session.recording_changed.connect(self._settling.stop)
        self._find.clicked.connect(lambda: actions.trigger("discover"))
        self._play_all.clicked.connect(lambda: actions.trigger("motifs.play-all"))
        self._menu.aboutToShow.connect(self._enable_menu)
        self.gallery.selectionModel().selectionChanged.connect(self._show_members)
        for view in (self.gallery, self.occurrences):
            view.pressed_key.connect(actions.trigger)
            view.clicked.connect(self._play_clicked)
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            view.customContextMenuRequested.connect(lambda point, view=view: self._menu.popup(view.mapToGlobal(point)))

    def _play_clicked(self) -> None:
        """A click that adds to a selection is not a wish to listen."""
        if len(self.chosen_members or self.chosen_groups) == 1:
            self._studio.actions.trigger("motifs.play")

    def _enable_menu(self) -> None:
        for action in self._menu.actions():
            if action.data():
                action.setEnabled(bool(self._studio.actions.entries[action.data()].enabled()))

    def _refresh(self) -> None:
        board = self.board
        self._find.setEnabled(self._studio.session.melody is not None and not board.searching)
        self._find.setText("Discover again" if board.discovery else "Discover")
        self._controls.setVisible(bool(board.groups or (board.discovery and board.discovery.links)))
        if not self._settling.isActive():
            self.slider.blockSignals(True)
            self.slider.setValue(round(board.looseness * _SLIDER_STEPS))
            self.slider.blockSignals(False)
        was_empty = not self.gallery.items
        self._show_groups()
        if was_empty and self.gallery.isVisible() and not (self.slider.hasFocus() or self.filters.text.hasFocus()):
            self.gallery.setFocus()

    def _show_groups(self) -> None:
        shown, total = self.filters.shown(), len(self.board.groups)
        if shown != self.gallery.items:
            before, row = self._group, self.gallery.currentIndex().row()
            self.gallery.show_items(shown)
            if shown:
                shared = [len(set(before.members) & set(group.members)) if before else 0 for group in shown]
                self.gallery.choose_row(shared.index(max(shared)) if any(shared) else min(max(row, 0), len(shown) - 1))
        self.gallery.viewport().update()
        self._show_members()
        self.gallery.setVisible(bool(shown))
        self.hint.setVisible(not shown)
        self.hint.setText(self._why_empty())
        count = f"{len(shown)} of {total}" if len(shown) < total else counted(total, "motif") if total else ""
        stale = self.board.stale
        changed = [part.title for part in stale if part.piece]
        what = changed[0] if len(changed) == 1 else "More than one piece" if changed else "The melody"
        self.summary.setText(f"{what} has changed" if stale else count)

    def _why_empty(self) -> str:
        board = self.board
        if board.searching:
            return "Listening for repeats…"
        if board.groups:
            return "No motif passes these filters."
        if board.discovery is None:
            key = self._studio.actions.key("discover")
            return f"Discover ({key}) finds the phrases that this recording repeats. It needs no example."
        if board.discovery.links and board.looseness < LOOSENESS_RANGE[1]:
            return "No phrase is repeated this closely. Move the slider towards Looser."
        return "No phrase is repeated in this recording."

    def _show_members(self) -> None:
        chosen = self.gallery.chosen
        before, self._group = self._group, chosen[0] if chosen else None
        if self._group != before:
            row = self.occurrences.currentIndex().row()
            self.occurrences.show_items(self._group.members if self._group else ())
            if self._group and row >= 0 and self.occurrences.hasFocus():
                self.occurrences.choose_row(min(row, len(self._group.members) - 1))
            self._studio.jobs.soon(self._highlight)
        if self._group:
            self.occurrences.typical = self.board.description(self._group).typical
            self._caption.setText(f"{self._group.name}: where it is sung")
        self._chosen.setVisible(bool(chosen))
        self.occurrences.setVisible(bool(chosen))
        self._studio.refresh_actions_soon()

    def _highlight(self) -> None:
        members = self._group.members if self._group and self.isVisible() else ()
        self._studio.timeline.scene.highlight("motifs", members, SERIES_COLOUR)
