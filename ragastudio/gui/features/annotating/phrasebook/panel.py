"""The phrasebook's list, and what can be done with a phrase: hear, find, edit, merge, delete and share it."""

from functools import partial

from PySide6.QtCore import QModelIndex, QPoint
from PySide6.QtGui import QCursor, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QToolButton, QWidget

from ragastudio.gui.actions import DESTRUCTIVE
from ragastudio.gui.features.annotating.matches.finder import Finder
from ragastudio.gui.features.annotating.phrasebook import dialogs
from ragastudio.gui.features.annotating.phrasebook.filters import PhraseFilters
from ragastudio.gui.features.annotating.phrasebook.listing import PhraseList
from ragastudio.gui.features.teaching.classroom import Teaching
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import Grow, flush_column, hbox, vbox
from ragastudio.gui.widgets.prompts import control
from ragastudio.gui.widgets.text import empty_hint
from ragastudio.model import Mark, TierKind
from ragastudio.model.marks import phrase_marks
from ragastudio.project.journal import Change
from ragastudio.project.records import PHRASE
from ragastudio.wording import name_order
from ragastudio.work.phrase_entries import Phrase, list_phrases, set_model
from ragastudio.work.phrase_shapes import Variant, variants_in

_RECORDINGS_A_MS = 4
_LISTING, _SHAPING = "phrasebook-list", "phrasebook-shapes"
_SETTLE_MS = 150
_ROWS_AHEAD = 16
_ACTIONS = (
    "play-phrase",
    "find-phrase",
    "select-phrase",
    "rename-phrase",
    "merge-phrases",
    "delete-phrases",
    "share-phrases",
    "choose-phrases",
)
_SHOWN_KINDS = (TierKind.PHRASES, TierKind.PIECES)


class PhrasebookPanel(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._session = studio, studio.session
        self.list, self.filters = PhraseList(studio.timeline.scene), PhraseFilters()
        self.phrases: list[Phrase] = []
        self._wanted: str | None = None
        self._raga_first = ""
        self._pages, self._buttons = QStackedWidget(), QWidget()
        self._refresh_soon = studio.timer(self, _SETTLE_MS, self.refresh)
        self._shape_soon = studio.timer(self, _SETTLE_MS, self._shape)
        self._shaped: set[str] = set()
        self._add_actions()
        self._lay_out()
        self.list.verticalScrollBar().valueChanged.connect(lambda: self._shape_soon.start())
        self.list.clicked.connect(studio.actions.guarded(self._play_clicked))
        self.list.activated.connect(lambda: studio.actions.trigger("find-phrase"))
        studio.actions.offer_menu(self.list, _ACTIONS)
        self.list.selectionModel().selectionChanged.connect(lambda: studio.refresh_actions_soon())
        self.filters.changed.connect(self._narrow)
        self.filters.left.connect(studio.timeline.setFocus)
        self._session.edited.connect(self._follow)
        self._session.project_changed.connect(self._start_over)
        self._session.melody_changed.connect(self._doubt_all)
        self._session.part_changed.connect(lambda: self._refresh_soon.start())
        studio.window.add_left_panel("Phrasebook", self)

    def _add_actions(self) -> None:
        add = partial(self._studio.actions.add, menu="Phrase/Phrasebook", group=50, enabled=lambda: self.chosen)
        add("play-phrase", "Play its variants in turn", self._play_all, icon="play")
        add("find-phrase", "Find it with all its examples", self._find, icon="search", enabled=self._can_find)
        add("select-phrase", "Select its marks in this recording", self._select_marks)
        studio, selected = self._studio, lambda: self.list.selected
        add(
            "rename-phrase",
            "Edit its name, notes and model…",
            lambda: dialogs.ask_details(studio, selected()[0], self.refresh),
        )
        add("model-mark", "Make the selected mark its phrase's model", self._make_model, enabled=self._instance)
        add = partial(add, group=51, enabled=selected)
        add(
            "merge-phrases", "Merge the chosen phrases…", lambda: dialogs.ask_merger(studio, selected(), self.refresh),
            enabled=lambda: len(selected()) > 1,
        )  # fmt: skip
        add(
            "delete-phrases",
            "Delete the chosen phrases…",
            lambda: dialogs.ask_deletion(studio, selected()),
            group=DESTRUCTIVE,
        )
        add(
            "share-phrases",
            "Share the chosen phrases…",
            self._share,
            enabled=lambda: bool(selected()) and studio.installed(Teaching) is not None,
        )
        add = partial(add, group=52, enabled=lambda: self.list.items)
        add("choose-phrases", "Choose all that are listed", self.list.selectAll)
        add("search-phrasebook", "Search the phrasebook", self.filters.search.setFocus, enabled=lambda: self.phrases)

    def _lay_out(self) -> None:
        self._pages.addWidget(empty_hint("Each phrase that you mark and name is listed here, with its shape."))
        self._pages.addWidget(self.list)
        self._pages.addWidget(empty_hint("No phrase fits that raga and search."))
        more = control(QToolButton(), "More for the chosen phrases")
        more.setText("⋯")
        more.setToolTip("Merge, delete, share. Shift+click chooses several phrases")
        more.clicked.connect(
            lambda: self._studio.actions.context_menu(self, _ACTIONS).popup(more.mapToGlobal(more.rect().bottomLeft()))
        )
        button = self._studio.actions.button
        find, rename = button("find-phrase", "Find"), button("rename-phrase", "Edit")
        labelling = [button("label-recording", "Label this recording")] if self._studio.installed(Finder) else []
        for wide in (find, rename, *labelling):
            wide.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        vbox(
            hbox(button("play-phrase"), find, rename, more),
            *labelling,
            on=self._buttons,
            margins=(6, 4, 6, 4),
            spacing=3,
        )
        self._buttons.hide()
        self.filters.hide()
        flush_column(self, self.filters, Grow(self._pages), self._buttons)

    @property
    def chosen(self) -> str | None:
        """None if several are."""
        selected = self.list.selected
        return selected[0].name if len(selected) == 1 else None

    def refresh(self, choose: str | None = None) -> None:
        self._wanted = choose or self._wanted
        if self.isVisible():
            project = self._session.project
            # Listing a large project slows the next edit, so there it waits for a longer pause.
            self._refresh_soon.setInterval(_SETTLE_MS + len(project.recording_ids()) // _RECORDINGS_A_MS)
            self._studio.jobs.start("", partial(list_phrases, project), self._take, key=_LISTING, whole_project=True)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh_soon.start()

    def _take(self, phrases: list[Phrase]) -> None:
        """Those of the raga at hand first, then by raga; and in a raga, the most sung first."""
        here = self._studio.timeline.scene.raga.name
        self.phrases = sorted(
            phrases, key=lambda one: (() if here in one.ragas else one.ragas[:1], -one.count, name_order(one.name))
        )
        self.filters.offer(phrases)
        for part in (self.filters, self._buttons):
            part.setVisible(bool(phrases))
        wanted, self._wanted = self._wanted, None
        if wanted:
            self._show([wanted])
            self.list.scrollTo(self.list.currentIndex())
        elif here != self._raga_first:
            self._narrow()
        else:
            self._show([phrase.name for phrase in self.list.selected])
        self._raga_first = here

    def _narrow(self) -> None:
        self._show([])
        self.list.scrollToTop()

    def _show(self, chosen: list[str]) -> None:
        self.list.show_phrases(self.filters.narrowed(self.phrases), chosen)
        self._pages.setCurrentIndex(1 if self.list.items else 2 if self.phrases else 0)
        self._studio.refresh_actions_soon()
        self._shape()

    def _instance(self) -> Mark | None:
        mark = self._session.current_mark
        known = mark and mark.confirmed and phrase_marks([mark]) and any(mark.label == one.name for one in self.phrases)
        return mark if known else None

    def _make_model(self) -> None:
        if mark := self._instance():
            set_model(self._session.project, mark.label, mark)
            self.refresh(mark.label)
            self._studio.say(f"This is now the model of “{mark.label}”, for search and for the classroom.")

    def _share(self) -> None:
        self._studio.feature(Teaching).ask_share([phrase.name for phrase in self.list.selected])

    def _follow(self, change: Change) -> None:
        if change.touches("recordings"):
            self._doubt_all()
            return
        touched = {label for label, kind in change.summary.labels if kind in _SHOWN_KINDS}
        documents = (each.row for each in change.summary.others if each.table == "documents")
        touched |= {row["key"] for row in documents if row["kind"] == PHRASE}
        if touched:
            self._shaped -= touched
            self._refresh_soon.start()

    def _doubt_all(self) -> None:
        self._shaped.clear()
        self._refresh_soon.start()

    def _start_over(self) -> None:
        self.list.variants.clear()
        self.filters.search.clear()
        self._take([])
        self._doubt_all()

    def _shape(self) -> None:
        """Only the rows in view, and a few more."""
        session, jobs, project = self._session, self._studio.jobs, self._session.project
        first = max(0, self.list.indexAt(QPoint(1, 1)).row())
        ready = session.loaded_melodies
        if labels := [label for label in self.list.items[first : first + _ROWS_AHEAD] if label not in self._shaped]:
            work = partial(variants_in, project, labels, ready, jobs.relay(self._take_variants, key=_SHAPING))
            jobs.start("", work, key=_SHAPING, whole_project=True)

    def _take_variants(self, label: str, variants: list[Variant]) -> None:
        self.list.variants[label] = variants
        if not self._refresh_soon.isActive():  # Else an edit has overtaken this job.
            self._shaped.add(label)
        if label in self.list.phrases:
            self.list.update(self.list.index_of(self.list.items.index(label)))

    def _play(self, variants: list[Variant]) -> None:
        self._studio.playback.show_and_play([(variant.recording_id, variant.span) for variant in variants])

    def _play_all(self) -> None:
        self._play(self.list.variants.get(self.chosen or "", []))

    def _play_clicked(self, index: QModelIndex) -> None:
        if self.chosen is None:
            return
        point = self.list.viewport().mapFromGlobal(QCursor.pos())
        areas = self.list.shapes(self.list.visualRect(index), self.list.items[index.row()])
        if clicked := [variant for variant, area in areas if area.contains(point)]:
            self._play(clicked)

    def _can_find(self) -> bool:
        return bool(self.chosen and self._studio.installed(Finder))

    def _find(self) -> None:
        self._studio.feature(Finder).find_phrase(self.chosen or "")

    def _select_marks(self) -> None:
        marks = [mark for mark in phrase_marks(self._session.marks) if mark.label == self.chosen and mark.confirmed]
        self._session.select_marks(marks[::-1])
        if marks:
            self._studio.timeline.view.reveal(marks[0].span)
        else:
            self._studio.say("This phrase is marked only in other recordings.")
