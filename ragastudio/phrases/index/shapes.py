"""The index for search by example, and by sargam that is drawn. Each step looks closer, at fewer places."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from ragastudio.model import HOP_S, Mark, Melody
from ragastudio.phrases import search
from ragastudio.phrases.example import Example
from ragastudio.phrases.index.excerpts import ranked_places, stored_pitch
from ragastudio.phrases.index.guess import Guesser
from ragastudio.phrases.index.second_guess import plain_guesses, second_guesses
from ragastudio.phrases.index.shelf import Entry, Lead, Shelf
from ragastudio.phrases.index.sketch import STEP_FRAMES, Places, Sketch
from ragastudio.phrases.index.stretches import Neighbours, Query
from ragastudio.phrases.scan import apart
from ragastudio.phrases.track import Track
from ragastudio.progress import Progress, on_every_core, part, silent

# The places that are guessed at, and those of them that are ranked.
GUESSED, PLACES = 140_000, 2000
# The places that graphs add to those, as a share of them.
_VOTED_SHARE = 0.2
_MOST_AN_HOUR, _LEAST_AN_HOUR = 600, 100
_BATCH_S, _PAUSE_SAMPLES = 40 * 3600, 64
# The pitch that is ranked grows with the phrase, so a longer one than this gets fewer places. It has fewer rivals too.
_USUAL_S = 3.0
# Sargam is scanned at several tempos, so it gets fewer too.
_WRITTEN_COST = 2
_SAME_LENGTH_DOUBLINGS = 0.8
_PLACES_FOR_A_HIT, _SHARES, _BATCH_FRAMES = 5, 10, 60_000


def entry_of(melody: Melody, progress: Progress = silent) -> Entry:
    track = Track(melody.cents)
    return Entry(Sketch.of(track).planes.tobytes(), stored_pitch(track))


def closest(
    shelf: Shelf,
    examples: Sequence[Example],
    known: Mapping[int, Sequence[Mark]],
    top: int,
    progress: Progress = silent,
    *,
    unwanted: Sequence[Example] = (),
    places: int = PLACES,
) -> list[Lead]:
    """The best hits for one phrase that do not lie on a `known` mark of their recording, closest first."""
    sung = [example for example in examples if not example.written] or examples
    taken = sum(map(len, known.values()))
    longer = max(1, float(np.mean([example.duration_s for example in sung])) / _USUAL_S)
    longer *= _WRITTEN_COST if sung[0].written else 1
    count = max(round(places / longer / len(sung) ** 0.5), _PLACES_FOR_A_HIT * top) + taken
    voted = _voted(shelf, sung, round(_VOTED_SHARE * count), part(progress, 0, 0.1))
    likeliest = np.unique(np.concatenate([voted, _likeliest(shelf, sung, count, part(progress, 0.1, 0.5))]), axis=0)
    batches = np.flatnonzero(np.diff(np.cumsum(np.diff(likeliest[:, 1:])) // _BATCH_FRAMES)) + 1
    rank = partial(ranked_places, shelf, examples=sung, unwanted=unwanted, top=top + taken)
    ranked = on_every_core(rank, np.split(likeliest, batches) if len(likeliest) else [], part(progress, 0.5, 1))
    leads: list[Lead] = []
    beside = {recording: list(marks) for recording, marks in known.items()}
    for lead in sorted((lead for own in ranked for lead in own), key=lambda lead: (lead.mark.distance, lead.recording)):
        if len(leads) < top and search.clear_of([lead.mark], others := beside.setdefault(lead.recording, [])):
            leads.append(lead)
            others.append(lead.mark)
    return leads


def sketch_of(shelf: Shelf, recording: int) -> Sketch:
    return Sketch(np.frombuffer(shelf.summary(recording), np.uint8).reshape(2, -1))


def sketches_of(shelf: Shelf, recordings: Sequence[int]) -> tuple[Sketch, np.ndarray]:
    return Sketch.joined([sketch_of(shelf, recording).planes for recording in recordings], _PAUSE_SAMPLES)


def in_recordings(starts: np.ndarray, stops: np.ndarray, recordings: Sequence[int], firsts: np.ndarray) -> np.ndarray:
    """Samples of joined sketches as rows of recording, first frame and frame after the last."""
    owners = (np.searchsorted(firsts, stops) - 1).clip(0)
    spans = (np.array([starts, stops]) - firsts[owners]).clip(0) * STEP_FRAMES
    return np.column_stack([np.take(recordings, owners), *spans])


def _voted(shelf: Shelf, examples: Sequence[Example], count: int, progress: Progress) -> np.ndarray:
    """Rows as `_likeliest` gives. Sargam has no rhythm, and nothing round it, so it gets none."""
    queries = [Query(example) for example in examples if not example.written]

    def neighbours_in(number: int) -> list[Neighbours | None]:
        graph = shelf.graph(number)
        return [query.neighbours_in(graph, len(shelf.graphs)) for query in queries]

    found = on_every_core(neighbours_in, list(shelf.graphs) if queries else [], progress)
    places = [query.places([own[at] for own in found], count // len(queries)) for at, query in enumerate(queries)]
    return np.concatenate([np.empty((0, 3), np.int64), *places])


def _likeliest(shelf: Shelf, examples: Sequence[Example], count: int, progress: Progress) -> np.ndarray:
    """Rows of recording, first frame and frame after the last, in order."""
    total_s = max(sum(map(shelf.duration_s, shelf.recordings)), HOP_S)
    an_hour = np.clip(GUESSED / len(examples) * 3600 / total_s, _LEAST_AN_HOUR / len(examples), _MOST_AN_HOUR)
    guessers = [None if example.written else Guesser(example) for example in examples]

    def likeliest_in(recordings: list[int]) -> list[np.ndarray]:
        sketch, firsts = sketches_of(shelf, recordings)
        hours, found = len(sketch) * STEP_FRAMES * HOP_S / 3600, []
        for example, guesser in zip(examples, guessers, strict=True):
            places = sketch.places(example, max(round(an_hour * hours), 20))
            # Good places cluster, so a batch may give many times its share.
            most = min(count, max(100, round(_SHARES * count / len(examples) * hours * 3600 / total_s)))
            guesses = guesser.guesses(sketch, places) if guesser else plain_guesses(example, sketch, *places[:2])
            places, guesses = _best_of(places, guesses, most, example, len(sketch))
            guesses = second_guesses(example, sketch, places, guesses)
            rows = in_recordings(places.starts, places.stops, recordings, firsts)
            found.append(np.column_stack([rows, guesses]))
        return found

    found = on_every_core(likeliest_in, list(_batches(shelf)), progress)
    best = [np.empty((0, 4))]
    for own in map(np.concatenate, zip(*found, strict=True)):
        best.append(own[np.argsort(own[:, 3], kind="stable")[: -(-count // len(examples))]])
    places = np.unique(np.concatenate(best)[:, :3].astype(np.int64), axis=0)
    return places[places[:, 1] < places[:, 2]]


def _best_of(
    places: Places, guesses: np.ndarray, most: int, example: Example, samples: int
) -> tuple[Places, np.ndarray]:
    """Those with the least guesses, in one reading each."""
    # Places of quite different lengths are not readings of one another, so they are moved apart.
    doublings = np.log2((places.stops - places.starts) * STEP_FRAMES / len(example.cents))
    away = np.round(doublings / _SAME_LENGTH_DOUBLINGS).astype(int) * samples
    kept = apart(places.starts + away, places.stops + away, np.argsort(guesses), most, search.SAME_READING)
    return Places(*(each[kept] for each in places)), guesses[kept]


def _batches(shelf: Shelf) -> Iterator[list[int]]:
    batch, batch_s = [], 0.0
    for recording in shelf.recordings:
        batch.append(recording)
        if (batch_s := batch_s + shelf.duration_s(recording)) >= _BATCH_S:
            yield batch
            batch, batch_s = [], 0.0
    if batch:
        yield batch
