"""Searching a project for one phrase, or a recording for them all. Slow to import: the window does so in a job."""

import time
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
from ragastudio.phrases.collection import Found, Hit
from ragastudio.phrases.example import Example, example_at
from ragastudio.progress import Progress, in_turn, part
from ragastudio.project.store import Store
from ragastudio.svaras.transcription import sargams_of
from ragastudio.work.collection_search import by_place, search_members
from ragastudio.work.indexing import Member, project_members
from ragastudio.work.matches import MOST_HITS, Closeness, MatchCard, MatchList, SearchedRecording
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

LEAST_HITS, LEAST_CHANCE = 30, 0.02
MOST_EXAMPLES, MOST_UNWANTED = 6, 20
MOST_OWN, MOST_DISTANT = 5, 15
EARLY_EVERY_S = 0.7
_CARD_POINTS, _EARLY_HITS = 150, 20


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
    results, faults = _search(
        project, ready, recording_ids, blank, [*own, *known], on_results, part(progress, 0.05, 1),
        within=within, full_scan=full_scan,
    )  # fmt: skip
    return _finished(results, on_results), faults


def find_singers(
    project: Store,
    melody: Melody,
    query: Placed,
    on_results: Callable[[MatchList], None],
    progress: Progress,
    *,
    full_scan: bool = False,
) -> tuple[MatchList, list[str]]:
    """Where else the stretch `query` of `melody` is sung, whether or not it is marked there.

    Its own recording is searched apart, and gives only a few, so that its repeats cannot crowd out other singers.
    """
    here, mark = query
    blank = MatchList(
        mark.label,
        references={mark.label: (here, mark.span)},
        wanted=[example_at(melody, mark)],
        unmarked=query if mark.id is None else None,
        version=search.VERSION,
        asked_in=here,
    )
    others = [each for each in project.recording_ids() if each != here]
    results, faults = _search(project, {}, others, blank, [], on_results, part(progress, 0, 0.95), full_scan=full_scan)
    own, _ = _search(project, {here: melody}, [here], blank, [query], on_results, part(progress, 0.95, 1), MOST_OWN)
    near = sum(card.closeness is not Closeness.DISTANT for card in results.cards)
    del results.cards[near + MOST_DISTANT :]
    results.cards += [card for card in own.cards if card.closeness is not Closeness.DISTANT]
    results.places |= own.places
    return _finished(results, on_results), faults


def _search(
    project: Store,
    ready: Mapping[int, Melody],
    recording_ids: Sequence[int],
    blank: MatchList,
    known: Sequence[Placed],
    on_results: Callable[[MatchList], None],
    progress: Progress,
    top: int = MOST_HITS,
    *,
    within: Part | None = None,
    full_scan: bool = False,
) -> tuple[MatchList, list[str]]:
    """`blank` with its cards, which are not all spelt yet. A long search gives its best few now and then."""
    places: dict[int, SearchedRecording] = {}
    cards: dict[Example, MatchCard] = {}
    due_s = time.monotonic() + EARLY_EVERY_S

    def load(recording_id: int, progress: Progress) -> Melody:
        melody = ready.get(recording_id) or recording_melody(project, recording_id, progress)
        places[recording_id] = SearchedRecording.of(melody)
        return melody.only(within) if within else melody

    def results_of(hits: Sequence[Hit]) -> MatchList:
        for index, mark, example in hits:
            if example not in cards:
                cards[example] = _unspelt_card(recording_ids[index], mark, example, blank.wanted[0])
            cards[example].mark = mark
        return replace(blank, cards=[cards[hit.example] for hit in hits], places=dict(places))

    def show_early(found: Found) -> None:
        nonlocal due_s
        if time.monotonic() >= due_s:
            results = results_of(found.hits[:_EARLY_HITS])
            _spell_alike([card for card in results.cards if not card.sargam], results.places)
            on_results(results)
            due_s = time.monotonic() + EARLY_EVERY_S

    several = len(recording_ids) > 1
    stamps = {each: member.stamp for each, member in project_members(project).items()} if several else {}
    members = [Member(str(each), stamps.get(each, ""), partial(load, each)) for each in recording_ids]
    found = search_members(
        project.path, members, blank.wanted, unwanted=blank.unwanted, known=by_place(known, recording_ids),
        top=top, full_scan=full_scan or not several, on_found=show_early if several else None, progress=progress,
    )  # fmt: skip
    likely = sum((hit.mark.confidence or 0) >= LEAST_CHANCE for hit in found.hits)
    return results_of(found.hits[: max(likely, LEAST_HITS)]), found.faults


def _finished(results: MatchList, on_results: Callable[[MatchList], None]) -> MatchList:
    """The matches of several recordings can be played while they are being spelt."""
    if len(results.places) > 1:
        on_results(replace(results, cards=list(results.cards)))
    _spell_alike(results.cards, results.places)
    return results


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
        cards.append(_unspelt_card(recording_id, mark, example, first.example if first else example))
    _spell_alike(cards, {recording_id: place})
    references = {label: (each.recording_id, each.mark.span) for label, each in firsts.items()}
    return MatchList(title, cards, {recording_id: place}, references, version=search.VERSION)


def card_of(recording_id: int, place: SearchedRecording, mark: Mark, example: Example, phrase: Example) -> MatchCard:
    card = _unspelt_card(recording_id, mark, example, phrase)
    _spell_alike([card], {recording_id: place})
    return card


def _unspelt_card(recording_id: int, mark: Mark, example: Example, phrase: Example) -> MatchCard:
    model = singable(phrase.cents)
    curves = resampled(model, _CARD_POINTS), resampled(laid_over(model, singable(example.cents)), _CARD_POINTS)
    return MatchCard(recording_id, mark, example, "", curves)


def _spell_alike(cards: Sequence[MatchCard], places: Mapping[int, SearchedRecording]) -> None:
    """Cards that are repeats of one phrase get one spelling."""
    sargams = sargams_of([(card.example.cents, places[card.recording_id].at(card.mark).raga) for card in cards])
    for card, sargam in zip(cards, sargams, strict=True):
        card.sargam = sargam
