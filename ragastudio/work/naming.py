"""Naming marks after the phrasebook. The classifiers are slow to import, so each function imports its own."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ragastudio.model import Mark, Melody
from ragastudio.phrases.settings import ClassifySettings
from ragastudio.progress import Progress, part
from ragastudio.project.store import Store
from ragastudio.wording import counted
from ragastudio.work.matches import MatchList
from ragastudio.work.phrasebook import chosen_marks, instances_at, phrases_in_same_raga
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
    """By the phrasebook, or by a `model` file. None if it is `unasked` and there is nothing to learn from."""
    from ragastudio.phrases.classify import classify, fit
    from ragastudio.phrases.model_file import load_model
    from ragastudio.work.finding import proposals_of

    among = phrases_in_same_raga(project, recording_id, marks[0].span, MOST_UNASKED_RECORDINGS) if unasked else None
    placed = [each for each in chosen_marks(project, MOST_EXAMPLES, marks, among) if each.mark.label not in UNNAMED]
    instances = instances_at(project, placed, {recording_id: melody}, part(progress, 0, 0.2))
    if unasked and not instances:
        return None
    learning = part(progress, 0.2, 0.5)
    if model is None:
        classifier = fit([each.example for each in instances], settings=settings, progress=learning)
    else:
        classifier = load_model(model, progress=learning)
    inside = [mark for mark in marks if mark.end_s >= 0 and mark.start_s <= melody.duration_s]
    named = classify(classifier, melody, inside, progress=part(progress, 0.5, 1))
    proposals = [replace(mark, id=None) for mark in named if mark.label]
    return LikelyNames(named, proposals_of("Proposed names", recording_id, melody, proposals, instances))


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
