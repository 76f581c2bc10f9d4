"""The phrasebook's list, and what can be done with a phrase: hear it, find it, rename it, select its marks."""

from functools import partial

from PySide6.QtCore import QModelIndex, QPoint
from PySide6.QtGui import QCursor, QShowEvent
from PySide6.QtWidgets import QDialog, QSizePolicy, QStackedWidget, QWidget

from ragastudio.gui.features.annotating.matches.finder import Finder
from ragastudio.gui.features.annotating.phrasebook.listing import PhraseList
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import Grow, flush_column, hbox, vbox
from ragastudio.gui.widgets.text import empty_hint
from ragastudio.model.marks import phrase_marks
from ragastudio.project.journal import Change
from ragastudio.work.phrase_shapes import Variant, variants_in

_SHAPING = "phrasebook-shapes"
_SETTLE_MS = 150
_ROWS_AHEAD = 16
_ACTIONS = ("play-phrase", "find-phrase", "select-phrase", "rename-phrase")


class PhrasebookPanel(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._session = studio, studio.session
        self.list = PhraseList(studio.timeline.scene)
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
        self.list.selectionModel().currentChanged.connect(lambda: studio.actions.refresh())
        self._session.edited.connect(self._follow)
        self._session.project_changed.connect(self._start_over)
        self._session.melody_changed.connect(self._doubt_all)
        studio.window.add_left_panel("Phrasebook", self)

    def _add_actions(self) -> None:
        add = partial(self._studio.actions.add, menu="Phrase/Phrasebook", group=50, enabled=lambda: self.chosen)
        add("play-phrase", "Play its variants in turn", self._play_all, icon="play")
        add("find-phrase", "Find it with all its examples", self._find, icon="search", enabled=self._can_find)
        add("select-phrase", "Select its marks in this recording", self._select_marks)
        add("rename-phrase", "Rename or merge it…", self.ask_name)

    def _lay_out(self) -> None:
        self._pages.addWidget(empty_hint("Each phrase that you mark and name is listed here, with its shape."))
        self._pages.addWidget(self.list)
        button = self._studio.actions.button
        find, rename = button("find-phrase", "Find"), button("rename-phrase", "Rename")
        labelling = [button("label-recording", "Label this recording")] if self._studio.installed(Finder) else []
        for wide in (find, rename, *labelling):
            wide.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        vbox(hbox(button("play-phrase"), find, rename), *labelling, on=self._buttons, margins=(6, 4, 6, 4), spacing=3)
        self._buttons.hide()
        flush_column(self, Grow(self._pages), self._buttons)

    @property
    def chosen(self) -> str | None:
        index = self.list.currentIndex()
        return self.list.items[index.row()] if index.isValid() else None

    def refresh(self, choose: str | None = None) -> None:
        if not self.isVisible():
            return
        counts, choose = self._session.project.phrase_counts(), choose or self.chosen
        if counts != self.list.counts:
            self.list.show_counts(counts, choose)
        self._pages.setCurrentIndex(int(bool(counts)))
        self._buttons.setVisible(bool(counts))
        self._shape()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh_soon.start()

    def ask_name(self) -> QDialog:
        label = self.chosen or ""

        def rename(new_label: str) -> None:
            merges = new_label != label and new_label in self.list.counts
            with self._session.edit("Merge two phrases" if merges else "Rename a phrase") as edit:
                edit.rename_phrase(label, new_label)
            self.refresh(new_label)
            if merges:
                self._studio.say(f"“{label}” is now part of “{new_label}”. Ctrl+Z parts them again.")

        return self._studio.ask_text("Rename the phrase", "Name", label, rename)

    def _follow(self, change: Change) -> None:
        if change.touches("recordings"):
            self._doubt_all()
        elif change.touches("marks"):
            rows = (row for each in change.rows or () if each.table == "marks" for row in (each.before, each.after))
            self._shaped -= {row["label"] for row in rows if row}
            self._refresh_soon.start()

    def _doubt_all(self) -> None:
        self._shaped.clear()
        self._refresh_soon.start()

    def _start_over(self) -> None:
        self.list.variants.clear()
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
        if label in self.list.counts:
            self.list.update(self.list.index_of(self.list.items.index(label)))

    def _play(self, variants: list[Variant]) -> None:
        self._studio.playback.show_and_play([(variant.recording_id, variant.span) for variant in variants])

    def _play_all(self) -> None:
        self._play(self.list.variants.get(self.chosen or "", []))

    def _play_clicked(self, index: QModelIndex) -> None:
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
