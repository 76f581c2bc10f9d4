import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ragastudio.contour.sung import sung_cents, sung_s
from ragastudio.errors import RagaStudioError
from ragastudio.intonation.describe import describe_intonation, svara_positions
from ragastudio.intonation.events import phrase_events
from ragastudio.intonation.histogram import HistogramSettings, pitch_histogram, svara_histogram
from ragastudio.intonation.peaks import count_cents, ganguli_rao_stays
from ragastudio.intonation.shapes import Approach, peak_shapes, svara_by_context
from ragastudio.model import SECTION_TIER, Mark, Span
from ragastudio.ragas.movement import find_movement
from tests.singer.scenes import PENTATONIC, STEPWISE, wander
from tests.singer.voice import line, performance


def test_blips_and_lone_notes_are_not_singing_and_consonants_are_bridged():
    notes = [(0, 1), (None, 0.1), (200, 1), (None, 1), (700, 0.1), (None, 12), (400, 0.5), (None, 12)]
    sung = performance(line(notes))
    assert sung_s(sung) == pytest.approx(2.1)
    assert 0 < sung_cents(sung)[105] < 200


def test_a_leap_across_a_gap_invents_no_svaras():
    assert np.isnan(sung_cents(performance(line([(0, 1), (None, 0.1), (1200, 1)])))[105])


def test_sections_named_for_instruments_are_left_out():
    labels = ["Violin ālāpana", "Tani āvartana", "Pallavi", "Hindustani bandish"]
    marks = [Mark(at, at + 1, label, tier=SECTION_TIER) for at, label in enumerate(labels)]
    assert sung_s(performance(line([(0, 4)]), marks=marks)) == pytest.approx(2)


def test_folding_joins_the_octaves():
    cents = line([(-500, 1), (None, 1), (700, 3)], wobble_cents=0)
    folded, spread = (pitch_histogram(cents, settings=HistogramSettings(25, fold)) for fold in (True, False))
    assert folded.shares[folded.cents == 700] == pytest.approx(1)
    assert spread.shares[np.isin(spread.cents, (-500, 700))] == pytest.approx([0.25, 0.75])


@given(st.floats(1, 100), st.booleans())
def test_every_frame_is_counted_once_at_any_bin_width(bin_cents, folded):
    histogram = pitch_histogram(np.linspace(-1200, 2400, 5001), settings=HistogramSettings(bin_cents, folded))
    assert histogram.shares.sum() == pytest.approx(1)
    assert 0 in histogram.cents


@pytest.mark.parametrize("step", [10, 20])
def test_pitch_rounded_by_a_tracker_gives_no_comb(step):
    cents = np.rint(np.random.default_rng(0).normal(400, 60, 50_000) / step) * step + 3
    histogram = pitch_histogram(cents, settings=HistogramSettings(5))
    middle = histogram.shares[np.abs(histogram.cents - 400) <= 20]
    assert middle.min() > 0.85 * middle.max()


def test_rounded_pitch_that_was_then_resampled_gives_no_comb():
    cents = np.random.default_rng(0).normal(400, 150, 400_000)
    cents[::9] = np.rint(cents[::9] / 20) * 20
    histogram = pitch_histogram(cents)
    middle = histogram.shares[np.abs(histogram.cents - 400) <= 20]
    assert middle.min() > 0.93 * middle.max()


@pytest.mark.parametrize("frames", [500, 5000, 50_000])
def test_pitch_that_was_never_rounded_is_counted_as_it_is(frames):
    for seed in range(20):
        random = np.random.default_rng(seed)
        cents = np.rint(random.choice([0, 204, 386, 702, 884], frames) + random.normal(0, 30, frames))
        counted = np.bincount(cents.astype(int) % 1200, minlength=1200) / frames
        histogram = pitch_histogram(cents, settings=HistogramSettings(1))
        assert histogram.shares == pytest.approx(counted[histogram.cents.astype(int) % 1200])


def test_held_svaras_follow_the_published_rule():
    notes = [(0, 0.3), (100, 0.05), (0, 0.3), (200, 0.2), (440, 0.5), (430, 0.3)]
    found = ganguli_rao_stays(line(notes, glide_s=0, wobble_cents=0), {0: 0, 2: 200, 4: 400})
    assert found == [(0, 65, 0), (135, 165, 4)]


def test_held_histograms_leave_out_glides():
    cents = line([(0, 1.5), (700, 3.5)], glide_s=1)
    held = pitch_histogram(cents, settings=HistogramSettings(100, held=True))
    assert held.shares[1:7].sum() == pytest.approx(0)
    assert svara_histogram(cents).shares[[0, 7]] == pytest.approx([0.25, 0.75], abs=0.02)


def test_a_peaks_moments_are_those_of_its_frames():
    cents = np.rint(390 + np.random.default_rng(0).gamma(6, 2.5, 20_000))
    [shape] = peak_shapes(count_cents(cents, True), True)
    expected = (cents.mean(), cents.var(), stats.skew(cents), stats.kurtosis(cents))
    assert (shape.mean_cents, shape.variance, shape.skew, shape.kurtosis) == pytest.approx(expected, rel=0.06)


def test_the_ragas_average_histogram_says_which_peaks_count():
    random = np.random.default_rng(0)
    own, guide = (count_cents(random.normal(at, 8, (500, len(at))).ravel(), True) for at in ([0, 410, 600], [0, 395]))
    assert {shape.semitone: shape.position_cents for shape in peak_shapes(own, True, guide)} == pytest.approx(
        {0: 0, 4: 410}, abs=2
    )


def test_context_keeps_a_quick_gamaka_with_its_svara():
    cents = 386 + 120 * np.sin(2 * np.pi * np.arange(300) / 10)
    assert set(svara_by_context(cents)[10:-10]) == {4}


def test_both_methods_find_a_retuned_svara():
    sung = performance(wander(STEPWISE, 60, 0, {400: 18}), scale=PENTATONIC)
    intonation = describe_intonation(sung)
    assert intonation.semitones == [0, 2, 4, 7, 9]
    assert [intonation.peaks[4].position_cents, intonation.context[4].position_cents] == pytest.approx([418] * 2, abs=2)
    assert svara_positions(sung)[4] == pytest.approx(418, abs=2)


def test_rising_and_falling_are_kept_apart():
    intonation = describe_intonation(performance(line([(200, 0.5), (415, 0.5), (700, 0.5), (380, 0.5)] * 6)))
    assert [intonation.rising[4].position_cents, intonation.falling[4].position_cents] == pytest.approx(
        [415, 380], abs=2
    )
    assert [one.approach for one in intonation.instances_of(4)] == [Approach.RISING, Approach.FALLING] * 6
    assert intonation.instances_of(2)[0].approach is Approach.AFTER_PAUSE


def test_a_selection_counts_only_its_own_frames_and_a_group_all_of_theirs():
    whole = performance(line([(0, 2), (None, 1), (700, 2)]))
    assert describe_intonation(whole.between(2.5, None)).semitones == [7]
    assert describe_intonation([whole, performance(line([(400, 2)]))]).semitones == [0, 4, 7]
    with pytest.raises(RagaStudioError, match="Nothing is sung in the chosen part of generated"):
        describe_intonation(whole.between(2.1, 2.9))


def test_a_phrase_is_held_svaras_and_the_glides_between_them():
    cents = np.r_[np.linspace(390, 410, 100), np.linspace(410, 200, 30), np.full(50, 200)]
    [(held, glide, last)] = phrase_events(performance(cents), [Span(0, 1.8)])
    assert [event.name(PENTATONIC) for event in (held, glide, last)] == ["G", "G–R", "R"]
    assert (held.span.duration_s, held.cents, held.slope_cents_per_s) == pytest.approx((1.05, 400, 15), rel=0.25)
    assert glide.slope_cents_per_s == pytest.approx(-724, rel=0.02)


@given(st.lists(st.tuples(st.none() | st.floats(-3000, 5000), st.floats(0, 0.6)), min_size=1, max_size=8))
def test_any_contour_is_described_or_refused_in_words(notes):
    sung = performance(line(notes))
    assert np.isfinite(find_movement(sung_cents(sung)).moves.density()).all()
    for settings in (HistogramSettings(), HistogramSettings(folded=False, held=True)):
        try:
            intonation = describe_intonation(sung, settings=settings)
        except RagaStudioError:
            assert sung_s(sung) == 0
        else:
            assert all(np.isfinite(list(vars(shape).values())).all() for shape in intonation.context.values())
