import re
from dataclasses import replace

import numpy as np
import pytest

from ragastudio import show
from ragastudio.contour.sung import sung_cents
from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Span
from ragastudio.ragas.leaning import find_leaning
from ragastudio.ragas.library import LeaveOut, build_library, name_raga
from ragastudio.ragas.movement import find_movement
from ragastudio.ragas.naming import suggest_ragas
from ragastudio.theory.catalogue import find_ragas, make_raga, save_raga
from ragastudio.theory.sargam import scale_semitones
from ragastudio.theory.svara import Tradition
from tests.reports.captions import said_under
from tests.singer.scenes import LEAPING, PENTATONIC, STEPWISE, descents, same_scale_library, wander
from tests.singer.voice import line, melody_of, performance


@pytest.fixture(scope="module")
def known():
    return same_scale_library()


def test_landmarks_are_turns_and_held_svaras_and_ignore_tremble():
    notes = [(0, 0.5), (200, 0.5), (500, 0.06), (300, 0.06), (700, 0.5), (None, 1), (0, 0.5), (700, 0.5)]
    moves = find_movement(sung_cents(performance(line(notes)))).moves
    assert np.rint(moves.cents / 100).tolist() == [[0, 2, 5], [2, 5, 3], [5, 3, 7]]


@pytest.mark.parametrize(("raga", "cycle"), [("Stepwise", STEPWISE), ("Leaping", LEAPING)])
def test_ragas_that_share_a_scale_are_told_apart_by_their_moves(known, raga, cycle):
    naming = name_raga(performance(wander(cycle, 30, 99) + 15), build_library(known))
    assert (naming.raga, naming.sure, len(naming.candidates)) == (raga, True, 2)
    steps = [cents // 100 for cents in cycle * 2]
    assert all(move.semitones in zip(steps, steps[1:], steps[2:], strict=False) for move in naming.moves)
    assert len(naming.moves) == 3


def test_a_library_may_hold_a_recording_twice(known):
    assert name_raga(performance(wander(STEPWISE, 30, 99)), build_library(known * 2)).raga == "Stepwise"


def test_a_recording_is_not_named_from_itself_or_what_is_left_out(known):
    library = build_library([known[0], replace(known[1], artist="A0"), known[4]])
    assert name_raga(known[0], library).candidates[0].nearest.name == "Stepwise1"
    assert [one.raga for one in name_raga(known[0], library, leave_out=[LeaveOut.ARTIST]).candidates] == ["Leaping"]
    with pytest.raises(RagaStudioError, match="no other recording"):
        name_raga(known[0], build_library(known[:1]))


def sung_scale(raga):
    steps = [step for scale in (raga.ascent, raga.descent) for step in scale_semitones(scale, raga.tradition)]
    return melody_of(line([(100 * step, 0.5) for step in steps] * 3))


@pytest.mark.parametrize("name", ["Malkauns", "Todi", "Bhimpalasi", "Kafi", "Bageshri"])
def test_the_catalogue_suggests_a_raga_from_its_ascent_and_descent(name):
    [raga] = find_ragas(name, Tradition.HINDUSTANI)
    suggested = [one.raga for one in suggest_ragas(sung_scale(raga))]
    assert raga in suggested[:3]  # A bare scale is also that of commoner ragas.
    assert suggested[-1].tradition is Tradition.CARNATIC


def test_the_users_own_raga_is_suggested_and_silence_suggests_nothing():
    raga = make_raga("Mine", Tradition.HINDUSTANI, "S r M n S'", "S' n M r S")
    save_raga(raga)
    assert suggest_ragas(sung_scale(raga))[0].raga == raga
    assert suggest_ragas(melody_of(np.full(900, np.nan))) == []


def test_a_spliced_stretch_leans_and_its_phrase_is_named(known):
    own = wander(STEPWISE, 80, 98)
    spliced = performance(np.r_[own[:4000], wander(LEAPING, 20, 99), own[4000:]], scale=PENTATONIC)
    marks = [Mark(10, 15, "early"), Mark(45, 52, "borrowed")]
    leaning = find_leaning(spliced, known[:3], known[3:], marks=marks)
    [lean] = leaning.leans
    assert lean.span.overlap(Span(40, 60)) > 0.85
    assert lean.phrases == ("borrowed",)
    assert "the voice moves" in leaning.reason(lean)
    assert said_under(show(leaning).plots[0]).endswith(show(leaning).findings[1])
    assert not find_leaning(performance(own), known[:3], known[3:]).leans


def test_a_lean_in_height_and_length_alone_names_the_svaras():
    def sung(count, seed, r_s=0.6, g_cents=400):
        return descents(count, r_s=r_s, g_cents=g_cents, seed=seed)[0]

    deshkar = {"r_s": 0.2, "g_cents": 414}
    before, borrowed, after = sung(15, 2), sung(6, 3, **deshkar), sung(15, 4)
    spliced = performance(np.concatenate([sung_cents(one) for one in (before, borrowed, after)]), scale=PENTATONIC)
    leaning = find_leaning(spliced, [sung(30, 0)], [sung(30, 1, **deshkar)])
    [lean] = leaning.leans
    start_s = before.melody.duration_s
    assert lean.span.overlap(Span(start_s, start_s + borrowed.melody.duration_s)) > 0.7
    assert re.match(r"G is 1\d cents higher than in Bhupali; R lasts 0.[23]\d s \(0.6", leaning.reason(lean))


def test_leaning_needs_other_examples_and_warns_of_few(known):
    with pytest.raises(RagaStudioError, match="no other recording of Stepwise"):
        find_leaning(known[0], known[:1], known[3:])
    assert "examples of Leaping are few" in find_leaning(known[0], known[:3], known[3:4]).warnings[-1]
