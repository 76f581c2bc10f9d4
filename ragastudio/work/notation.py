"""Putting notation that was laid on the singing onto the svara tier, and remembering what was typed."""

from collections.abc import Callable
from typing import Any

from ragastudio.errors import RagaStudioError
from ragastudio.model import SVARA_TIER, Mark, Melody, Span
from ragastudio.progress import Progress
from ragastudio.project.store import Store
from ragastudio.svaras.alignment import Alignment, lay_notation, notation_of
from ragastudio.svaras.tier import fit_around, is_machines

_DOCUMENT = "notation"


def align_mark(
    project: Store,
    recording_id: int,
    melody: Melody,
    mark: Mark,
    notation: str | None,
    progress: Progress,
    remark: Callable[[str], None],
) -> list[Mark]:
    text = notation_of(mark) if notation is None else notation
    laid = lay_notation(melody, mark.span, text, progress=progress)
    if not laid.fits:
        raise RagaStudioError(f"{melody.name}: {laid.remarks()[0]}")
    for line in laid.remarks():
        remark(line)
    return store_alignment(project, recording_id, text, laid)


def store_alignment(project: Store, recording_id: int, text: str, laid: Alignment) -> list[Mark]:
    """Replaces the machine's svaras there, and those laid earlier. One that a person made or changed is kept."""
    earlier = _layings(project, recording_id)
    untouched = {tuple(row) for laying in earlier for row in laying["svaras"]}
    near = [mark for mark in project.marks(recording_id, SVARA_TIER) if mark.span.overlap(laid.span)]
    kept = [mark for mark in near if not (is_machines(mark) or tuple(_as_laid(mark)) in untouched)]
    svaras = fit_around(laid.svaras, kept)
    # What lay between the lines stays, cut back from them.
    replaced = [mark for mark in near if mark not in kept]
    left = [mark for mark in fit_around(replaced, svaras) if is_machines(mark) or not _within(mark, laid.span)]
    laying = {"span": list(laid.span), "text": text, "svaras": list(map(_as_laid, svaras))}
    others = [each for each in earlier if not _within(Mark(*each["span"]), laid.span, wholly=True)]
    with project.edit("Lay notation on the singing") as edit:
        left_ids = {mark.id for mark in left}
        edit.remove_marks(mark for mark in replaced if mark.id not in left_ids)
        edit.update_marks(mark for mark in left if mark not in replaced)
        added = edit.add_marks(recording_id, svaras)
        edit.hide_tier(recording_id, SVARA_TIER, False)
        edit.put_document(_DOCUMENT, "", {"laid": [*others, laying]}, recording_id=recording_id)
    return added


def notation_at(project: Store, recording_id: int, span: Span) -> str:
    """What was last laid on about this stretch, or nothing."""
    layings = reversed(_layings(project, recording_id))
    return next((each["text"] for each in layings if span.overlap(Span(*each["span"])) > 0.7), "")


def _layings(project: Store, recording_id: int) -> list[dict[str, Any]]:
    document = project.document(_DOCUMENT, "", recording_id=recording_id)
    return document.body.get("laid", []) if document else []


def _as_laid(mark: Mark) -> list[Any]:
    return [mark.start_s, mark.end_s, mark.label, mark.text, str(mark.status), str(sorted(mark.extra.items()))]


def _within(mark: Mark, span: Span, *, wholly: bool = False) -> bool:
    times_s = mark.span if wholly else [sum(mark.span) / 2]
    return all(span.start_s <= time_s <= span.end_s for time_s in times_s)
