"""Naming marks after the phrasebook. The classifiers are slow to import, so each function imports its own."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ragastudio.model import Mark, Melody, Status
from ragastudio.phrases.settings import ClassifySettings
from ragastudio.progress import Progress, in_turn, part
from ragastudio.project.store import Store
from ragastudio.wording import counted
from ragastudio.work.matches import MatchList
from ragastudio.work.phrasebook import (
    Instance,
    chosen_marks,
    instances_at,
    phrases_in_same_raga,
    phrases_of_raga,
    ragas_to_keep_to,
)
from ragastudio.work.verdicts import EARLIER_NAME

MOST_EXAMPLES = 8
# Every new mark is tried against the phrasebook, so that must stay quick in a project of hundreds of recordings.
MOST_UNASKED_RECORDINGS = 5
# A new mark takes a name unasked only when that is well more likely right than wrong.
SURE = 0.7
UNNAMED = ("", "?")


class LikelyNames(NamedTuple):
    """The marks with their names, some perhaps none, and cards for those that got one."""

    marks: list[Mark]
    results: MatchList


def likely_names(
    project: Store,
    recording_id: int,
    melody: Melody,
    marks: Sequence[Mark],
    progress: Progress,
    *,
    settings: ClassifySettings,
    model: Path | None = None,
    unasked: bool = False,
) -> LikelyNames | None:
    """By the phrasebook, or by a `model` file. None if it is `unasked` and there is nothing to learn from.

    In a concert, the phrasebook names a mark only after the phrases of its piece's raga.
    """
    from ragastudio.phrases.classify import classify, fit
    from ragastudio.phrases.model_file import load_model
    from ragastudio.work.finding import proposals_of

    inside = [mark for mark in marks if mark.end_s >= 0 and mark.start_s <= melody.duration_s]
    spans = [mark.span for mark in inside]
    ragas = [""] * len(inside) if model else ragas_to_keep_to(project, recording_id, melody, spans)
    named, instances = list(inside), list[Instance]()
    for raga, step in in_turn(list(dict.fromkeys(ragas)), progress):
        places = [at for at, its in enumerate(ragas) if its == raga]
        if unasked:
            among = phrases_in_same_raga(project, recording_id, spans[places[0]], MOST_UNASKED_RECORDINGS)
        placed = chosen_marks(project, MOST_EXAMPLES, marks, among if unasked else phrases_of_raga(project, raga))
        placed = [each for each in placed if each.mark.label not in UNNAMED]
        own = instances_at(project, placed, {recording_id: melody}, part(step, 0, 0.2))
        if unasked and not own:
            return None
        asked, learning = [inside[at] for at in places], part(step, 0.2, 0.5)
        if raga and not own:
            answers = [_unnamed(mark, f"The phrasebook has no phrase of {raga} to name it after.") for mark in asked]
        else:
            examples = [each.example for each in own]
            classifier = (
                load_model(model, progress=learning) if model else fit(examples, settings=settings, progress=learning)
            )
            answers = classify(classifier, melody, asked, progress=part(step, 0.5, 1))
        for at, answer in zip(places, answers, strict=True):
            named[at] = answer
        instances += own
    proposals = [replace(mark, id=None) for mark in named if mark.label]
    return LikelyNames(named, proposals_of("Proposed names", recording_id, melody, proposals, instances))


def _unnamed(mark: Mark, fault: str) -> Mark:
    return replace(mark, label="", status=Status.PROPOSED, confidence=None, distance=None).with_extra("fault", fault)


def propose_names(project: Store, asked: Iterable[Mark], named: Iterable[Mark]) -> tuple[list[Mark], int]:
    """Stores the new names of the `asked` marks as proposals. Gives those, and how many had their name already."""
    by_id, proposals, kept = {mark.id: mark for mark in asked}, [], 0
    for mark in (mark for mark in named if mark.label and mark.id in by_id):
        before = by_id[mark.id]
        if before.confirmed and before.label == mark.label:
            kept += 1
        else:
            earlier = {EARLIER_NAME: before.label} if before.confirmed else {}
            proposals.append(replace(mark, extra={**before.extra, **earlier}))
    with project.edit(f"Name {counted(len(proposals), 'mark')}") as edit:
        edit.update_marks(proposals)
    return proposals, kept


def named_if_sure(mark: Mark, likeliest: Mark) -> Mark | None:
    """A new mark under the phrasebook's name. It stays the person's, and keeps its sargam as what was sung."""
    sure = (likeliest.confidence or 0) >= SURE
    return replace(likeliest, status=mark.status, text=mark.text or mark.label) if sure else None


def save_phrasebook_model(project: Store, path: Path, settings: ClassifySettings, progress: Progress) -> None:
    from ragastudio.phrases.classify import fit
    from ragastudio.phrases.model_file import save_model

    instances = instances_at(project, chosen_marks(project, 5 * MOST_EXAMPLES), {}, part(progress, 0, 0.5))
    save_model(fit([each.example for each in instances], settings=settings, progress=part(progress, 0.5, 1)), path)
