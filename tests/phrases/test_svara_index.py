import numpy as np
import pytest

from ragastudio.errors import Cancelled
from ragastudio.model import Piece
from ragastudio.phrases.index.shelf import HeldShelf
from ragastudio.phrases.index.svaras import closest, entry_of
from ragastudio.phrases.search import find
from ragastudio.phrases.written import example_from_sargam
from ragastudio.work.melodies import with_pieces
from tests.singer.voice import carnatic, line, melody_of, perform, steady

MOHANAM, HINDOLAM = carnatic("Mohanam"), carnatic("Hindolam")
PHRASE = (0, 2, 4, 7, 4, 9)
TYPED = [example_from_sargam("S R G P G D", MOHANAM)]


class Shelf(HeldShelf):
    def __init__(self, melodies):
        super().__init__(melodies, entry_of)
        self.bytes_read = 0

    def detail(self, recording, start, stop):
        self.bytes_read += stop - start
        return super().detail(recording, start, stop)


def sung(semitones, seed=0):
    lengths_s = np.random.default_rng(seed).uniform(0.3, 0.5, len(semitones))
    return line(list(map(steady, semitones, lengths_s)), seed=seed)


def recording(seed, raga=MOHANAM):
    """Twenty lines at random, of which the eighth is the phrase, and its span."""
    rng = np.random.default_rng(seed)
    lines = [PHRASE if at == 7 else rng.choice(MOHANAM.semitones, 7) for at in range(20)]
    melody, spans = perform([sung(each, 20 * seed + at) for at, each in enumerate(lines)], raga=raga)
    return melody, spans[7]


@pytest.fixture(scope="module")
def collection():
    made = {2: recording(1), 5: recording(2), 9: recording(3, raga=None)}
    melodies = {place: melody for place, (melody, _) in made.items()}
    return Shelf(melodies), melodies, {place: span for place, (_, span) in made.items()}


def test_where_the_phrase_is_sung_the_hits_and_distances_are_the_full_scans(collection):
    shelf, melodies, _ = collection
    hits = [(place, mark) for place, melody in melodies.items() for mark in find(melody, TYPED)]
    hits = sorted(hits, key=lambda hit: hit[1].distance)[:3]
    for lead, (place, mark) in zip(closest(shelf, TYPED, {}, 3), hits, strict=True):
        assert (lead.recording, lead.mark.span, lead.mark.label) == (place, mark.span, mark.label)
        assert lead.mark.distance == pytest.approx(mark.distance, rel=0.001)


def test_a_few_places_are_enough_and_little_is_read(collection):
    shelf, _, spans = collection
    shelf.bytes_read = 0
    [lead] = closest(shelf, TYPED, {}, 1, places=1)
    assert lead.mark.span.overlap(spans[lead.recording]) > 0.7
    assert shelf.bytes_read < 0.3 * sum(len(entry.detail) for entry in shelf.entries.values())


def test_no_hit_lies_on_a_known_mark(collection):
    shelf = collection[0]
    first, *others = closest(shelf, TYPED, {}, 4)
    assert closest(shelf, TYPED, {first.recording: [first.mark]}, 3) == others


def test_a_phrase_written_in_two_ways_is_found_once_at_each_place(collection):
    shelf, _, spans = collection
    leads = closest(shelf, [*TYPED, example_from_sargam("S R G P G", MOHANAM)], {}, 10)
    assert sorted(lead.recording for lead in leads if lead.mark.span.overlap(spans[lead.recording]) > 0.6) == [2, 5, 9]


def test_each_piece_is_searched_only_for_the_svaras_of_its_raga():
    melody, spans = perform([sung(PHRASE), sung((0, 3, 5, 8, 10)), sung(PHRASE)])
    names = ("Hindolam", "Hindolam", "Mohanam")
    shelf = Shelf({0: with_pieces(melody, [Piece(*span, raga=name) for span, name in zip(spans, names, strict=True)])})
    leads = closest(shelf, TYPED, {}, 5)
    assert leads[0].mark.span.overlap(spans[2]) > 0.7 and all(lead.mark.start_s > spans[0].end_s for lead in leads)
    [lead] = closest(shelf, [example_from_sargam("S G M D N", HINDOLAM)], {}, 1)
    assert lead.mark.span.overlap(spans[1]) > 0.7


@pytest.mark.parametrize("cents", [[], [np.nan] * 500, [0.0], [0.0] * 7, [9000.0] * 400, [0.0] * 3 * 128])
def test_recordings_with_little_or_no_melody_hide_nothing(cents, collection):
    shelf = Shelf({0: melody_of(cents, raga=MOHANAM), 1: collection[1][2]})
    for typed in (TYPED, [example_from_sargam("G", MOHANAM)]):
        assert closest(shelf, typed, {}, 30)[0].recording == 1
        assert closest(Shelf({}), typed, {}, 5) == []
    shelf.recordings = [0]
    assert all(lead.mark.confidence < 0.2 for lead in closest(shelf, TYPED, {}, 5))


def test_indexing_and_searching_can_be_cancelled(collection):
    def cancel(_):
        raise Cancelled

    with pytest.raises(Cancelled):
        entry_of(collection[1][2], cancel)
    with pytest.raises(Cancelled):
        closest(collection[0], TYPED, {}, 5, cancel)
