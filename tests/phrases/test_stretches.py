import numpy as np
import pytest

from ragastudio.contour.frames import within_octave
from ragastudio.model import HOP_S, Mark, Span
from ragastudio.phrases.example import Example, example_at
from ragastudio.phrases.index.guess import Guesser
from ragastudio.phrases.index.sketch import STEP_FRAMES, Places, Sketch
from ragastudio.phrases.index.stretches import GraphMaker, Query
from ragastudio.phrases.track import Track
from tests.singer.scenes import paced, tune
from tests.singer.voice import perform

LINE = tune(77, 15, svara_s=0.5)


def shaken(cents, rate_hz, depth_cents=70):
    return cents + depth_cents * np.sin(2 * np.pi * rate_hz * HOP_S * np.arange(len(cents)))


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


def test_a_sketch_gives_nearly_the_tracks_pitch_across_the_octaves_seam_and_none_in_a_pause():
    melody, _ = perform([np.linspace(-300, 1500, 400), np.linspace(1300, 900, 100)], pause_s=1)
    track, frames = Track(melody.cents), np.column_stack([np.arange(110, 310), np.arange(290, 490)])
    (pitch, sung), (true, _) = Sketch.of(track).trusted_pitch(frames), track.trusted_pitch(frames)
    assert sung.all()
    assert np.abs(within_octave(pitch - true)).max() < 12
    assert np.abs(np.diff(pitch, axis=0)).max() < 15
    assert not Sketch.of(track).trusted_pitch(np.array([[-50, 20, 550, 9000]]))[1].any()


def test_the_second_guess_further_favours_the_same_phrase_in_the_same_surroundings():
    phrase = shaken(LINE[600:900], 4)
    settings = [shaken(tune(seed, 15, svara_s=0.5), 4) for seed in (1, 1, 2)]
    melody, spans = perform([np.r_[each[:600], phrase, each[900:]] for each in settings])
    starts = np.round([(span.start_s + 6) / HOP_S / STEP_FRAMES for span in spans]).astype(int)
    guesser = Guesser(example_at(melody, Mark(spans[0].start_s + 6, spans[0].start_s + 9, "phrase")))
    places = Places(starts[1:], starts[1:] + 30, np.zeros(2))
    same, other = guesser.second_guesses(sketch_of(melody), places, np.zeros(2))
    assert same < other - 0.3
