"""A page of the bar under the timeline: the values of the selected marks, their comment, and their times."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from ragastudio.errors import RagaStudioError
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.field import Field
from ragastudio.gui.widgets.layouts import Grow, Part, hbox, vbox
from ragastudio.gui.widgets.text import ElidedLabel, plain_label
from ragastudio.model import Mark, Span, Status, TierKind
from ragastudio.model.marks import COMMENT
from ragastudio.theory.sections import section_words
from ragastudio.wording import clock, counted
from ragastudio.work.boundaries import Side, on_tier, with_edge_at
from ragastudio.work.marking import change_by_hand, named_by_hand, typed_time

_CAPTIONS = {TierKind.SECTIONS: "Section", TierKind.LYRICS: "Words", TierKind.NOTES: "Note", TierKind.PIECES: "Title"}


class MarkFields(QWidget):
    """A subclass makes its own fields with `field`, among them `name`, and then calls `lay_out`."""

    name: Field

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._session = studio, studio.session
        self.marks: list[Mark] = []
        self._readers: dict[Field, Callable[[Mark], str]] = {}
        self.comment = self.field(
            "Comment", "Write a comment", lambda mark: mark.comment, lambda mark, text: mark.with_extra(COMMENT, text)
        )
        self.start, self.end = self._time_field("start"), self._time_field("end")
        self.start_note, self.end_note, self.standing = (ElidedLabel(muted=True) for _ in range(3))
        self._end_caption = plain_label("Ends")

    def field(
        self,
        name: str,
        title: str,
        read: Callable[[Mark], str],
        write: Callable[[Mark, str], Mark],
        words: Callable[[], Iterable[str]] = tuple,
    ) -> Field:
        """`title` is the edit's."""
        return self._wire(Field(name, words=words), read, lambda text: self.change(title, lambda m: write(m, text)))

    def lay_out(self, *shares: tuple[QWidget, int], notes: bool = False) -> None:
        """The first row: each widget with its share of the width. With `notes`, the times have room for a reason."""
        first: list[Part] = []
        for widget, share in (*shares, (self.comment, 3)):
            first += [plain_label(widget.accessibleName())] if isinstance(widget, Field) else []
            first.append(Grow(widget, share))
        second: list[Part] = [plain_label("Starts"), self.start, Grow(self.start_note, 3 * notes), self._end_caption]
        second += [self.end, Grow(self.end_note, 3 * notes), Grow(self.standing, 2)]
        vbox(hbox(*first, spacing=6), hbox(*second, spacing=6), on=self, margins=(8, 3, 4, 0), spacing=2)

    def change(self, title: str, change: Callable[[Mark], Mark]) -> None:
        """The marks that were selected when typing began: a click elsewhere ends the typing too late."""
        marks = self._session.marks_now(self.marks)
        change_by_hand(self._session.project, title, [new for mark in marks if (new := change(mark)) != mark])

    def finish(self) -> None:
        for field in self._readers:
            field.finish()

    def show_marks(self, marks: list[Mark]) -> None:
        self.marks = marks
        for field, read in self._readers.items():
            values = set(map(read, marks))
            field.show_value(values.pop() if len(values) == 1 else "")
        self.start.setEnabled(len(marks) == 1)
        self.end.setEnabled(len(marks) == 1)
        for widget in (self._end_caption, self.end):
            widget.setVisible(any(mark.duration_s for mark in marks))
        self.standing.setText(self.advice())

    def advice(self) -> str:
        if any(field.hasFocus() for field in self._readers):
            return "Enter keeps it"
        mark = self.marks[-1]
        words = [counted(len(self.marks), "mark")] if len(self.marks) > 1 else []
        words += [] if words or mark.status is Status.MANUAL else [str(mark.status)]
        words += [] if len(self.marks) > 1 or mark.confidence is None else [f"{mark.confidence:.0%} sure"]
        return ", ".join(words) or self._studio.actions.hint("{mark} to type")

    def leave(self, field: Field) -> None:
        """After Enter."""
        self._studio.timeline.setFocus()

    def _wire(self, field: Field, read: Callable[[Mark], str], store: Callable[[str], object]) -> Field:
        self._readers[field] = read
        field.written.connect(self._studio.actions.guarded(partial(self._store, store)))
        field.entered.connect(partial(self.leave, field))
        field.escaped.connect(self._studio.timeline.setFocus)
        field.focus_changed.connect(lambda: self.standing.setText(self.advice() if self.marks else ""))
        return field

    def _store(self, store: Callable[[str], object], text: str) -> None:
        """A mistake is shown until the next thing typed is right."""
        self._studio.window.notice.withdraw(self)
        try:
            store(text)
        except RagaStudioError as error:
            self._studio.warn(str(error), owner=self)

    def _time_field(self, side: Side) -> Field:
        field = Field(f"{side.title()} time")
        field.setFixedWidth(field.fontMetrics().horizontalAdvance("0:00:00.00") + 14)
        return self._wire(field, lambda mark: clock(getattr(mark, f"{side}_s"), 2), partial(self._place, side))

    def _place(self, side: Side, text: str) -> None:
        time_s = typed_time(text, self._studio.timeline.view.duration_s)
        for mark in self._session.marks_now(self.marks):
            moved = with_edge_at(self._session.marks, mark, side, time_s)
            if getattr(moved[0], f"{side}_s") != time_s:
                raise RagaStudioError(
                    f"The {side} cannot go to {clock(time_s, 2)}: nothing would be left of this mark or its neighbour."
                )
            change_by_hand(self._session.project, "Move an edge", moved)
            self._studio.timeline.view.reveal(Span(time_s, time_s))


class PhraseFields(MarkFields):
    def __init__(self, studio: Studio, explain: Callable[[Mark, Side], str]) -> None:
        super().__init__(studio)
        self._explain = explain
        self.name = self.field(
            "Name",
            "Name the mark",
            lambda mark: mark.label,
            named_by_hand,
            lambda: self._session.project.phrase_counts(),
        )
        self.sung = self.field(
            "As sung", "Write what was sung", lambda mark: mark.text, lambda mark, text: replace(mark, text=text)
        )
        self.lay_out((self.name, 6), (self.sung, 3), notes=True)

    def show_marks(self, marks: list[Mark]) -> None:
        super().show_marks(marks)
        self.start_note.setText(self._explain(marks[0], "start") if len(marks) == 1 else "")
        self.end_note.setText(self._explain(marks[0], "end") if len(marks) == 1 else "")


class TypedFields(MarkFields):
    """For the kinds whose label is only ever typed."""

    def __init__(self, studio: Studio, kind: TierKind) -> None:
        super().__init__(studio)
        caption = _CAPTIONS.get(kind, "Name")
        self.name = self.field(caption, f"Write the {caption.lower()}", lambda mark: mark.label, named_by_hand)
        if kind is TierKind.SECTIONS:
            self.name.words, self.name.offers_at_once = self._section_words, True
        self.lay_out((self.name, 6))

    def _section_words(self) -> list[str]:
        own = [mark.label for mark in on_tier(self._session.marks, self.marks[0].tier) if mark.label]
        return list(dict.fromkeys([*section_words(self._studio.timeline.scene.raga.tradition), *own]))
