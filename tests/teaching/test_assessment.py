import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Span
from ragastudio.teaching.assessment import assess
from ragastudio.teaching.overlay import lay_over, shift_to
from ragastudio.teaching.phrase import model_phrase
from tests.singer.voice import melody_of
from tests.teaching.classroom import imitation


@pytest.mark.parametrize(("slowness", "octaves"), [(1, 0), (2.5, 0), (0.8, 1)])
def test_each_svaras_error_is_found_at_any_pace_sa_and_octave(model, slowness, octaves):
    errors, stretches = [0, 45, -65, 0, 0, 10], np.array([1, 1, 1, 1.8, 1, 1]) * slowness
    result = assess(model, melody_of(imitation(model, errors, stretches) + 1200 * octaves, 220))
    assert [verdict.svara.label for verdict in result.verdicts] == ["G3", "P", "D2", "S", "D2", "S"]
    assert [verdict.cents for verdict in result.verdicts] == pytest.approx(errors, abs=5)
    lengths_s = stretches * [svara.duration_s for svara in model.svaras]
    assert [verdict.sung_s for verdict in result.verdicts] == pytest.approx(lengths_s, abs=0.05 * slowness)
    assert [verdict.in_tune for verdict in result.verdicts] == [True, False, False, True, True, True]
    assert [verdict.in_time for verdict in result.verdicts] == [True, True, True, False, True, True]
    assert (result.slowness, result.octaves) == (pytest.approx(slowness, rel=0.05), octaves)
    assert "4 of 6 svaras in tune" in result.summary


def test_a_singer_who_is_flat_throughout_is_told_so(model):
    result = assess(model, melody_of(imitation(model, [-70] * 6, [1] * 6)))
    assert {verdict.words for verdict in result.verdicts} == {"70 cents flat"}


def test_a_wrong_svara_and_one_left_out(model):
    result = assess(model, melody_of(imitation(model, [0, -200, 0, 0, 0, 0], [1, 1, 1, 1, 0, 1])))
    assert result.verdicts[1].cents == pytest.approx(-200, abs=10)
    assert result.verdicts[4].words == "left out"


def test_a_cough_before_the_phrase_changes_nothing(model):
    cents = imitation(model, [0] * 6, [1] * 6)
    cents[5:15] = -300
    assert {verdict.words for verdict in assess(model, melody_of(cents)).verdicts} == {"good"}


def test_another_phrase_is_not_judged_svara_by_svara(demo, melody, model):
    assert "does not follow" in assess(model, model_phrase(melody, demo.marks[1].span).melody).summary


def test_silence_is_refused(melody, model):
    with pytest.raises(RagaStudioError, match="no singing"):
        assess(model, melody_of(np.full(300, np.nan)))
    with pytest.raises(RagaStudioError, match="Nothing is sung"):
        model_phrase(melody, Span(0, 1))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.one_of(st.none(), st.integers(-1500, 2500)), st.integers(1, 60)), max_size=8))
def test_any_singing_gets_a_verdict_and_a_curve_that_goes_forward(model, notes):
    attempt = melody_of(
        [0.0] * 25 + [np.nan if cents is None else cents for cents, count in notes for _ in range(count)]
    )
    result = assess(model, attempt)
    assert len(result.rows()) == 6
    assert result.summary
    assert (np.diff(lay_over("", model, attempt, aligned=True).times_s) >= 0).all()


def test_overlays_in_real_time_and_aligned(model):
    slow = melody_of(imitation(model, [0] * 6, [2, 1, 3, 2, 2, 2]) - 1200)
    aligned, real = (lay_over("", model, slow, aligned=each) for each in (True, False))
    under = np.interp(aligned.times_s, model.melody.contour.times_s, model.cents)
    assert np.nanpercentile(abs(aligned.cents - under), 90) < 30
    sung = np.isfinite(real.cents)
    assert real.times_s[sung][[0, -1]] == pytest.approx([0, sung.sum() / 100], abs=0.02)
    assert np.nanmax(real.cents) == pytest.approx(np.nanmax(model.cents), abs=1)


def test_a_shift_is_never_more_than_an_octave():
    assert [round(shift_to(hz, melody_of([0], 100))) for hz in (150, 300, 75)] == [702, 702, -498]


def test_another_gamaka_passes_but_a_rest_between_semitones_does_not():
    swing = 350 - 150 * np.cos(np.linspace(0, 4 * np.pi, 60))
    svaras = [Mark(0.6 * at, 0.6 * at + 0.6, label, tier="svaras") for at, label in enumerate("SGP")]
    model = model_phrase(melody_of([0] * 60 + [*swing] + [700] * 60), Span(0, 1.8), marks=svaras)
    for middle, in_tune in (([200] * 45 + [500] * 15, True), ([150] * 45 + [450] * 15, False)):
        assert assess(model, melody_of([0] * 60 + middle + [700] * 60)).verdicts[1].in_tune == in_tune


def test_a_student_is_not_faulted_for_being_truer_than_the_model():
    model = model_phrase(melody_of([0] * 60 + [720] * 60), Span(0, 1.2))
    verdicts = [assess(model, melody_of([0] * 60 + [cents] * 60)).verdicts[-1] for cents in (690, 750)]
    assert [verdict.words for verdict in verdicts] == ["good", "30 cents sharp"]
