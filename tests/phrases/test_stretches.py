import numpy as np
import pytest

from ragastudio.model import HOP_S, Mark, Span
from ragastudio.phrases.example import Example, example_at
from ragastudio.phrases.index.sketch import Sketch
from ragastudio.phrases.index.stretches import GraphMaker, Query
from ragastudio.phrases.track import Track
from tests.singer.scenes import paced, shaken, tune
from tests.singer.voice import perform

LINE = tune(77, 15, svara_s=0.5)


def sung_among_others(seed, line):
    """A melody, and the middle fifth of the line in it."""
    melody, (_, span, _) = perform([tune((seed, 0), 100 + 7 * seed, svara_s=0.5), line, tune((seed, 1), 90)])
    return melody, Span(*(span.start_s + fifths * span.duration_s / 5 for fifths in (2, 3)))


def sketch_of(melody):
    return Sketch.of(Track(melody.cents))


def graph_of(melodies, begun=None):
    maker = GraphMaker(begun)
    for recording, melody in melodies.items():
        maker.add(recording, sketch_of(melody))
    return maker.graph()


def places_of(example, graphs, count):
    query = Query(example)
    places = query.places([query.neighbours_in(graph, len(graphs)) for graph in graphs], count)
    return [(recording, Span(start * HOP_S, stop * HOP_S)) for recording, start, stop in places.tolist()]


@pytest.fixture(scope="module")
def phrase():
    melody, span = sung_among_others(0, shaken(LINE, 4))
    return example_at(melody, Mark(*span, "phrase"))


@pytest.mark.parametrize(("stretch", "shift"), [(1.0, 0), (1.22, 0), (0.83, -1200)])
def test_a_line_is_found_at_another_tempo_and_octave_and_with_other_gamakas(phrase, stretch, shift):
    melody, span = sung_among_others(1, shaken(paced(LINE, stretch), 5.5) + shift)
    others = {7: sung_among_others(2, tune(9, 15))[0], 5: melody}
    [(recording, found)] = places_of(phrase, [graph_of(others)], 1)
    assert recording == 5
    assert found.overlap(span) > 0.75


def test_a_stored_graph_can_grow_and_gives_nothing_from_a_recording_that_has_gone(phrase):
    (first, _), (second, _) = (sung_among_others(seed, LINE) for seed in (1, 2))
    grown = graph_of({8: second}, graph_of({3: first}))
    assert {recording for recording, _ in places_of(phrase, [grown], 6)} == {3, 8}
    assert {recording for recording, _ in places_of(phrase, [grown._replace(recordings=[-1, 8])], 50)} == {8}
    assert places_of(phrase, [grown._replace(recordings=[-1, -1])], 50) == []


def test_nothing_comes_of_silence_or_of_an_example_too_short_to_have_a_course(phrase):
    assert places_of(phrase, [graph_of({0: perform([np.full(900, np.nan)])[0]})], 5) == []
    assert places_of(Example("brief", LINE[:50]), [graph_of({0: sung_among_others(1, LINE)[0]})], 5) == []
