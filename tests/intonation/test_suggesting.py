"""Naming a raga with no library, on generated singing."""

from dataclasses import replace

import numpy as np
import pytest

from ragastudio.contour.sung import sung_cents
from ragastudio.errors import RagaStudioError
from ragastudio.melody.tonic import TonicEstimate
from ragastudio.model import Contour, Melody, Performance, Source
from ragastudio.ragas.grammar import scale_lines
from ragastudio.ragas.habits import find_habits
from ragastudio.ragas.joint import weigh_tonics
from ragastudio.ragas.library import build_library, name_raga
from ragastudio.ragas.naming import suggest_ragas
from ragastudio.ragas.phrases import find_raga_phrases, raga_lines, tune_of
from ragastudio.reports.raga_report import naming_report, suggestion_report
from ragastudio.theory.catalogue import find_ragas, shipped_ragas
from ragastudio.theory.sargam import parse_sargam
from ragastudio.theory.svara import Tradition
from ragastudio.work import raga_naming
from tests.singer.voice import TONIC_HZ, line, melody_of, write_pitch_file

HINDUSTANI = Tradition.HINDUSTANI


def raga_named(name):
    return find_ragas(name, HINDUSTANI)[0]


def sung(name, times=3, beat_s=0.5):
    raga = raga_named(name)
    lines = [*scale_lines(raga), *([each.semitone for each in parse_sargam(one, raga)] for one in raga.phrases)]
    notes = [note for steps in lines for note in [*((100 * step, beat_s) for step in steps), (None, 0.6)]]
    return melody_of(line(notes * times))


def test_chances_add_up_and_rank_and_the_evidence_is_where_it_says():
    melody = sung("Malkauns")
    found = suggest_ragas(melody, tradition=HINDUSTANI, top=1000)
    chances = [one.chance for one in found]
    assert (found[0].raga.name, found[0].sure, found[1].sure) == ("Malkauns", True, False)
    assert sum(chances) == pytest.approx(1) and chances == sorted(chances, reverse=True)
    assert len(found[0].moves) == 3
    for move in found[0].moves:
        assert melody.between(*move.example)[[0, -1]] / 100 == pytest.approx(move.semitones[::2], abs=0.5)


@pytest.mark.parametrize("names", [("Bageshri", "Bhimpalasi"), ("Todi", "Multani"), ("Desh", "Khamaj")])
def test_ragas_with_the_same_svaras_are_told_apart_by_their_phrases(names):
    assert tuple(suggest_ragas(sung(name), tradition=HINDUSTANI)[0].raga.name for name in names) == names


def test_little_or_aimless_singing_is_unsure():
    aimless = melody_of(line([(100 * step, 0.4) for step in np.random.default_rng(0).integers(0, 13, 150)]))
    for melody in (sung("Malkauns", 1, 0.3), aimless):
        found = suggest_ragas(melody, tradition=HINDUSTANI)
        assert suggestion_report([(Performance(melody), found)]).findings[0].startswith("Unsure")


@pytest.mark.parametrize("tradition", [None, *Tradition])
def test_one_held_note_gets_finite_scores_in_order(tradition):
    scores = [one.score for one in suggest_ragas(melody_of(np.zeros(900)), tradition=tradition)]
    assert len(scores) == 10 and np.isfinite(scores).all() and scores == sorted(scores, reverse=True)


def test_habits_on_another_sa_are_those_of_the_transposed_melody():
    cents = sung_cents(Performance(sung("Bhairavi")))
    moved, anew = find_habits(cents).from_sa(500), find_habits(cents - 500)
    for measure in ("dwelling", "turning", "steps", "triples"):
        assert getattr(moved, measure)() == pytest.approx(getattr(anew, measure)(), abs=0.03)


def test_the_raga_overrules_a_doubtful_sa_and_not_a_clear_one():
    contour, wrong_hz = sung("Ahir Bhairav").contour, TONIC_HZ * 2 ** (9 / 12)
    melody = Melody(contour, wrong_hz)
    doubtful, clear = (
        suggest_ragas(melody, tradition=HINDUSTANI, tonic=TonicEstimate(wrong_hz, (TONIC_HZ,), False, (margin,)))
        for margin in (1, 100)
    )
    assert (doubtful[0].raga.name, doubtful[0].tonic_hz, clear[0].tonic_hz) == ("Ahir Bhairav", TONIC_HZ, wrong_hz)
    assert "needs Sa at" in suggestion_report([(Performance(melody), doubtful)]).warnings[0]
    assert weigh_tonics(contour, [wrong_hz, TONIC_HZ], HINDUSTANI).argmax() == 1


def test_a_sa_that_a_person_gave_is_never_overruled(tmp_path, monkeypatch):
    wrong = Melody(sung("Ahir Bhairav").contour, TONIC_HZ * 2 ** (9 / 12))
    write_pitch_file(tmp_path / "a.csv", wrong)
    estimate = TonicEstimate(wrong.tonic_hz, (TONIC_HZ,), False, (1,))
    monkeypatch.setattr(raga_naming, "estimate_tonic_of", lambda *_: estimate)
    tonics = [
        raga_naming.suggestions_for(
            Performance(wrong, source=Source(tmp_path / "a.csv", tonic_hz=listed)), HINDUSTANI, sa_given=given
        )[0].tonic_hz
        for listed, given in ((None, False), (None, True), (wrong.tonic_hz, False))
    ]
    assert tonics == [TONIC_HZ, wrong.tonic_hz, wrong.tonic_hz]


@pytest.mark.parametrize("suffix", ["", " of my school"])
def test_a_library_answers_none_of_these_for_a_raga_that_it_lacks(suffix):
    names = ("Yaman", "Bhairav", "Kafi")
    library = build_library([Performance(sung(name), raga=name + suffix, tradition=HINDUSTANI) for name in names])
    known, lacking = (name_raga(Performance(sung(name, 4, 0.45)), library) for name in ("Yaman", "Todi"))
    assert (known.raga, known.sure, lacking.none_of_these, lacking.sure) == ("Yaman" + suffix, True, True, False)
    assert sum(one.chance for one in lacking.candidates) + lacking.absent == pytest.approx(1)
    assert [row[1] for row in naming_report([known, lacking]).tables[0].rows] == [known.raga, "none of these"]


def test_every_shipped_raga_can_be_hummed():
    for raga in shipped_ragas():
        tune = tune_of([text for _, text in raga_lines(raga)], raga, 200)
        assert 50 < np.nanmin(tune.hz) < np.nanmax(tune.hz) < 800, raga.name


def test_a_ragas_phrase_is_found_where_it_is_sung():
    raga = raga_named("Yaman")
    tune = tune_of(["P D P S' N", raga.phrases[1], "S G S G P"], raga, TONIC_HZ)
    best, *others = find_raga_phrases(Melody(Contour(np.r_[np.zeros(100), tune.hz]), TONIC_HZ, raga))
    assert (best.label, best.span) == (raga.phrases[1], pytest.approx((6.2, 10.7), abs=0.9))
    assert all(best.span.overlap(other.span) < 0.5 for other in others)
    with pytest.raises(RagaStudioError, match="no phrases of Yaman"):
        find_raga_phrases(Melody(tune, TONIC_HZ), replace(raga, phrases=()))
