"""Searching a project for one phrase, or a recording for them all. Slow to import: the window does so in a job."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ragastudio.contour.frames import resampled, singable
from ragastudio.contour.overlay import laid_over
from ragastudio.errors import RagaStudioError
from ragastudio.model import Contour, Mark, Melody, Part, Status, frame_at
from ragastudio.model.marks import phrase_marks
from ragastudio.phrases import search
from ragastudio.phrases.collection import Found
from ragastudio.phrases.example import Example, example_at
from ragastudio.progress import Progress, in_turn, part
from ragastudio.project.store import Store
from ragastudio.svaras.transcription import sargams_of
from ragastudio.work.collection_search import by_place, search_members
from ragastudio.work.indexing import Member, project_members
from ragastudio.work.matches import MatchCard, MatchList, SearchedRecording
from ragastudio.work.melodies import recording_melody
from ragastudio.work.phrasebook import (
    Instance,
    Placed,
    chosen_marks,
    evenly_chosen,
    instances_at,
    marks_named,
    phrases_of_raga,
    ragas_to_keep_to,
)
from ragastudio.work.pieces import has_melody

MOST_HITS, LEAST_HITS, LEAST_CHANCE = 100, 30, 0.02
MOST_EXAMPLES, MOST_UNWANTED = 6, 20
_CARD_POINTS = 150


def find_phrase(
    project: Store,
    ready: Mapping[int, Melody],
    recording_ids: Sequence[int],
    label: str,
    query: Placed | None,
    written: Sequence[Example],
    on_results: Callable[[MatchList], None],
    progress: Progress,
    within: Part | None = None,
    *,
    full_scan: bool = False,
) -> tuple[MatchList, list[str]]:
    """Searches with the query or sargam and the phrase's other examples. Also gives the recordings' faults.

    `within` keeps the search of one recording to one piece. A `full_scan` does without the index.
    """
    known = [each for each in marks_named(project, label) if each.mark.status is not Status.PROPOSED]
    confirmed = [each for each in known if each.mark.confirmed and each != query]
    rejected = [each for each in known if not each.mark.confirmed][-MOST_UNWANTED:]
    own = [query] if query else []
    instances = instances_at(
        project, [*own, *evenly_chosen(confirmed, MOST_EXAMPLES - len(own)), *rejected], ready, part(progress, 0, 0.05)
    )
    sung = [each for each in instances if each.mark.status is not Status.REJECTED]
    blank = MatchList(
        label,
        references={label: (sung[0].recording_id, sung[0].mark.span)} if sung else {},
        wanted=[*(each.example for each in sung), *written],
        unwanted=[each.example for each in instances if each.mark.status is Status.REJECTED],
        unmarked=query if query and query.mark.id is None else None,
        version=search.VERSION,
    )
    if not blank.wanted:
        raise RagaStudioError(f"No mark of “{label}” has a melody to search with.")
    places: dict[int, SearchedRecording] = {}
    cards: dict[Example, MatchCard] = {}

    def load(recording_id: int, progress: Progress) -> Melody:
        melody = ready.get(recording_id) or recording_melody(project, recording_id, progress)
        places[recording_id] = SearchedRecording.of(melody)
        return melody.only(within) if within else melody

    def results_of(found: Found) -> MatchList:
        likely = sum((hit.mark.confidence or 0) >= LEAST_CHANCE for hit in found.hits)
        hits = found.hits[: max(likely, LEAST_HITS)]
        for index, mark, example in hits:
            if example not in cards:
                owner = recording_ids[index]
                cards[example] = card_of(owner, places[owner], mark, example, blank.wanted[0])
            cards[example].mark = mark
        return replace(blank, cards=[cards[hit.example] for hit in hits], places=dict(places))

    several = len(recording_ids) > 1
    stamps = {each: member.stamp for each, member in project_members(project).items()} if several else {}
    members = [Member(str(each), stamps.get(each, ""), partial(load, each)) for each in recording_ids]
    found = search_members(
        project.path, members, blank.wanted, unwanted=blank.unwanted, known=by_place([*own, *known], recording_ids),
        top=MOST_HITS, full_scan=full_scan or not several,
        on_found=(lambda found: on_results(results_of(found))) if several else None, progress=part(progress, 0.05, 1),
    )  # fmt: skip
    results = results_of(found)
    _spell_alike(results.cards, places)
    return results, found.faults


def label_recording(project: Store, recording_id: int, melody: Melody, progress: Progress) -> MatchList:
    """In a concert, each piece is searched only for the phrases of its raga."""
    known = [mark for mark in project.marks(recording_id) if mark.status is not Status.PROPOSED]
    rejected = [Placed(recording_id, mark) for mark in known if not mark.confirmed]
    ready = {recording_id: melody}
    unwanted = [each.example for each in instances_at(project, rejected, ready)]
    sung = [one for one in melody.throughout if not melody.parts or has_melody(melody.contour, one)]
    ragas = ragas_to_keep_to(project, recording_id, melody, [one.span for one in sung])
    proposals, instances = list[Mark](), list[Instance]()
    for raga, step in in_turn(list(dict.fromkeys(ragas)), progress):
        placed = chosen_marks(project, MOST_EXAMPLES // 2, among=phrases_of_raga(project, raga))
        if own := instances_at(project, placed, ready, part(step, 0, 0.1)):
            parts = [one for one, its in zip(sung, ragas, strict=True) if its == raga]
            instances += own
            proposals += search.label_recording(
                _silent_outside(melody, parts),
                [each.example for each in own],
                unwanted=unwanted,
                known=[mark for mark in phrase_marks(known) if melody.part_at(*mark.span) in parts],
                progress=part(step, 0.1, 1),
            )
    if not instances:
        whose = " of this concert's ragas" * any(ragas)
        raise RagaStudioError(f"The phrasebook has no phrase{whose} to look for. Mark and name one first.")
    return proposals_of(
        "Proposed phrases", recording_id, melody, sorted(proposals, key=lambda one: one.span), instances
    )


def _silent_outside(melody: Melody, parts: Sequence[Part]) -> Melody:
    if not melody.parts:
        return melody
    hz = np.full_like(melody.contour.hz, np.nan)
    for one in parts:
        frames = slice(frame_at(one.start_s), frame_at(one.end_s))
        hz[frames] = melody.contour.hz[frames]
    return replace(melody, contour=Contour(hz))


def proposals_of(
    title: str, recording_id: int, melody: Melody, marks: Sequence[Mark], instances: Sequence[Instance]
) -> MatchList:
    """Each mark over the first instance of its phrase, or alone if the project has none."""
    place, firsts = SearchedRecording.of(melody), {each.mark.label: each for each in reversed(instances)}
    cards = []
    for mark in marks:
        example, first = example_at(melody, mark), firsts.get(mark.label)
        cards.append(card_of(recording_id, place, mark, example, first.example if first else example))
    _spell_alike(cards, {recording_id: place})
    references = {label: (each.recording_id, each.mark.span) for label, each in firsts.items()}
    return MatchList(title, cards, {recording_id: place}, references, version=search.VERSION)


def card_of(recording_id: int, place: SearchedRecording, mark: Mark, example: Example, phrase: Example) -> MatchCard:
    model = singable(phrase.cents)
    curves = resampled(model, _CARD_POINTS), resampled(laid_over(model, singable(example.cents)), _CARD_POINTS)
    [sargam] = sargams_of([(example.cents, place.at(mark).raga)])
    return MatchCard(recording_id, mark, example, sargam, curves)


def _spell_alike(cards: Sequence[MatchCard], places: Mapping[int, SearchedRecording]) -> None:
    """Cards that are repeats of one phrase get one spelling."""
    sargams = sargams_of([(card.example.cents, places[card.recording_id].at(card.mark).raga) for card in cards])
    for card, sargam in zip(cards, sargams, strict=True):
        card.sargam = sargam
