"""Gives nameless phrases the sargam of what they cover. It is a job, since it is slow and may have to compile."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ragastudio.gui.studio import Studio
from ragastudio.model import Mark
from ragastudio.model.marks import AUTOMATIC_NAME
from ragastudio.work.marking import respelt


def spell(
    studio: Studio, marks: Sequence[Mark], others: Sequence[Mark] = (), on_done: Callable[[], object] = lambda: None
) -> None:
    """For marks that the last edit made, with which it is one step of undo. One since moved or named is left alone."""
    session, melody, made_by = studio.session, studio.loader.melody_so_far(), studio.session.last_change

    def finish(spelt: list[Mark]) -> None:
        with session.edit("Spell the mark", joining=made_by) as edit:
            edit.update_marks(
                replace(now, label=new.label).with_extra(AUTOMATIC_NAME, new.label)
                for old, new in zip(marks, spelt, strict=True)
                if new is not old and (now := session.mark(old.id)) and (now.span, now.label) == (old.span, old.label)
            )
        on_done()

    studio.jobs.start("", lambda _: [respelt(melody, mark, others) for mark in marks], finish)
