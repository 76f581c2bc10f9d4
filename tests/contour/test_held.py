import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.contour.frames import bridged, runs
from ragastudio.contour.held import held_frames, held_svaras
from ragastudio.ragas.scale_fit import best_fitting
from ragastudio.theory.catalogue import find_ragas
from tests.singer.voice import glide, rest, sing, steady, swing


def test_held_svaras_are_found_with_their_times_and_pitch():
    melody = sing(rest(1), steady(7, 1), glide(7, 4, 0.2), steady(4.4, 0.6), steady(2, 0.1), rest(1))
    found = held_svaras(melody)
    assert np.array(found)[:, :2] == pytest.approx(np.array([[1, 2], [2.2, 2.8]]), abs=0.06)
    assert [svara.cents for svara in found] == pytest.approx([700, 440], abs=8)
    assert held_svaras(melody, start_s=2.1)[0].start_s == pytest.approx(2.2, abs=0.06)


def test_vibrato_and_a_dropout_do_not_break_a_held_svara():
    [svara] = held_svaras(sing(swing(6.7, 7.3, 1, 0.16), rest(0.04), swing(6.7, 7.3, 1, 0.16)))
    assert svara.end_s - svara.start_s > 1.9


@pytest.mark.parametrize("part", [swing(2, 5, 2), glide(0, 5, 2.5), rest(2), rest(0.01)])
def test_kampita_meend_and_silence_are_not_held(part):
    assert held_svaras(sing(part)) == []


@given(st.lists(st.tuples(st.sampled_from([np.nan, 0, 30, 60, 200]), st.integers(1, 40)), max_size=12))
def test_held_svaras_are_in_order_and_apart(steps):
    cents = np.array([level for level, length in steps for _ in range(length)], dtype=np.float32)
    bounds = [bound for start, stop, _ in held_frames(cents, 20, 35) for bound in (start, stop)]
    assert [0, *bounds, len(cents)] == sorted([0, *bounds, len(cents)])


def test_only_short_inner_gaps_are_bridged():
    cents = np.array([np.nan, 0, np.nan, 20, np.nan, np.nan, 50])
    assert bridged(cents, 1) == pytest.approx([np.nan, 0, 10, 20, np.nan, np.nan, 50], nan_ok=True)
    assert bridged(cents) == pytest.approx([0, 0, 10, 20, 30, 40, 50])
    assert [bounds.tolist() for bounds in runs(np.isnan(cents))] == [[0, 2, 4], [1, 3, 6]]


@pytest.mark.parametrize("name", ["Todi", "Bhairavi", "Shree"])
def test_the_melody_chooses_between_namesakes(name):
    ragas = find_ragas(name)
    for raga in ragas:
        assert best_fitting(sing(*(steady(semitone, 0.5) for semitone in raga.semitones)), ragas) == raga
    assert best_fitting(sing(rest(1)), ragas) == ragas[0]
