"""Changing marks by hand: dragged and nudged edges, which stay where they are put, and splitting and merging."""

from functools import partial

from ragastudio.errors import RagaStudioError
from ragastudio.gui.features.annotating.marking.bar import MarkBar
from ragastudio.gui.features.annotating.marking.spelling import spell
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.model import HOP_S, Mark
from ragastudio.project.journal import Change
from ragastudio.wording import counted
from ragastudio.work import boundaries
from ragastudio.work.boundaries import Side
from ragastudio.work.marking import change_by_hand

_NUDGING_KEYS: dict[Side, str] = {"start": "Ctrl", "end": "Ctrl+Shift"}


class Reshaping(WindowFeature):
    def __init__(self, studio: Studio, bar: MarkBar) -> None:
        super().__init__(studio)
        self._bar = bar
        self._nudged: tuple[object, Change | None] = (None, None)
        session = self._session
        add = partial(studio.actions.add, menu="Edit", group=20)
        add("split-mark", "Sp&lit the mark at the cursor", self._split, keys="/", enabled=lambda: session.marks)
        add("merge-marks", "&Merge marks", self._merge, keys="Ctrl+J", enabled=lambda: session.current_mark)
        nudge = partial(add, menu="Edit/Nu&dge", repeats=True, enabled=lambda: session.selection)
        for side, held in _NUDGING_KEYS.items():
            for word, arrow, by_s in (("earlier", "Left", -HOP_S), ("later", "Right", HOP_S)):
                title = f"The {side} 10 ms {word}"
                nudge(f"{side}-{word}", title, partial(self._nudge, side, by_s), keys=f"{held}+{arrow}")
        studio.timeline.gestures.marks_dragged.connect(studio.actions.guarded(self._store_dragged))

    def _store_dragged(self, marks: list[Mark]) -> None:
        before = self._session.mark(marks[0].id)
        whole = before and before.start_s != marks[0].start_s and before.end_s != marks[0].end_s
        change_by_hand(self._session.project, "Move the mark" if whole else "Move an edge", marks)

    def _nudge(self, side: Side, by_s: float) -> None:
        """A run of nudges to one edge is one step of undo."""
        session, clamp = self._session, self._studio.timeline.view.clamp
        if mark := session.current_mark:
            time_s = clamp(round(getattr(mark, f"{side}_s") + by_s, 6))
            (edge, last), before = self._nudged, session.last_change
            with session.edit("Nudge an edge", joining=last if edge == (mark.id, side) else None) as edit:
                edit.update_marks(boundaries.with_edge_at(session.marks, mark, side, time_s))
            if session.last_change is not before:
                self._nudged = (mark.id, side), session.last_change
        elif span := session.selection:
            span = span._replace(**{f"{side}_s": clamp(getattr(span, f"{side}_s") + by_s)})
            if span.duration_s > 0:
                session.select_span(span, session.marking_tier)

    def _split(self) -> None:
        """The selected mark, or else the one that the cursor is in on the tier at hand."""
        session, playback = self._session, self._studio.playback
        time_s, current = playback.heard_s(), session.current_mark
        tier = current.tier if current else session.active_tier
        near = [*session.selected_marks, *boundaries.on_tier(session.marks, tier)]
        if (mark := next((each for each in near if each.start_s < time_s < each.end_s), None)) is None:
            self._studio.say(
                self._studio.actions.hint("Click a mark where it should be split, then press {split-mark}.")
            )
            return
        with session.edit("Split the mark") as edit:
            parts = boundaries.split_mark(edit, session.recording_id, mark, time_s)
        spell(self._studio, parts)
        session.select_marks(parts[1:])
        if not playback.playing:
            self._bar.rename()

    def _merge(self) -> None:
        """The selected marks, or one with the next."""
        session, chosen = self._session, self._session.selected_marks
        if len(chosen) == 1:
            if (following := boundaries.neighbour(session.marks, chosen[0], "end")) is None:
                raise RagaStudioError("No mark follows this one on its tier, so there is nothing to merge it with.")
            chosen.append(following)
        with session.edit(f"Merge {counted(len(chosen), 'mark')}") as edit:
            merged = boundaries.merge_marks(edit, session.marks, chosen)
        spell(self._studio, [merged])
        session.select_marks([merged])
