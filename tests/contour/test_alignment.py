import numpy as np
import pytest
from dtaidistance import dtw
from dtaidistance.subsequence.dtw import subsequence_alignment
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.contour import quick_warping
from ragastudio.contour.frames import blurred, bridged, greatest, singable, without_octave_slips
from ragastudio.contour.overlay import laid_over
from ragastudio.contour.quick_warping import batch_costs, onward_costs, subsequence_costs
from ragastudio.contour.warping import GAP_CENTS, dtw_distance, pitch_costs, warp
from ragastudio.phrases import scan
from ragastudio.phrases.example import Example
from ragastudio.phrases.track import MIXED, PACES, Track
from tests.singer.scenes import PHRASES, concert, example, paced, sung, tune


def curves(least=1, most=20, highest=1500):
    return st.lists(st.integers(0, highest), min_size=least, max_size=most).map(lambda values: np.array(values, float))


@given(curves(), curves(), st.sampled_from([0, 20]))
def test_cost_is_that_of_dtaidistance(first, second, penalty):
    found = warp(pitch_costs(first, second, cap_cents=np.inf), penalty=penalty)
    assert found.cost == pytest.approx(dtw.distance(first, second, inner_dist="euclidean", penalty=penalty))
    steps = np.diff([found.rows, found.columns])
    along_path = np.abs(first[found.rows] - second[found.columns]).sum() + penalty * (steps.sum(axis=0) == 1).sum()
    assert found.cost == pytest.approx(along_path)


@given(curves(12, 12), curves(12, 12), st.integers(1, 5))
def test_a_band_is_the_window_of_dtaidistance(first, second, window):
    inside = np.abs(np.arange(12) - np.arange(12)[:, None]) < window
    found = warp(np.where(inside, pitch_costs(first, second, cap_cents=np.inf), np.inf))
    assert found.cost == pytest.approx(dtw.distance(first, second, inner_dist="euclidean", window=window))


@given(curves(2, 6), curves(8, 20))
def test_open_ends_are_the_subsequence_search_of_dtaidistance(query, series):
    found = warp(pitch_costs(query, series, cap_cents=np.inf) ** 2, open_ends=True)
    peer = subsequence_alignment(query, series, penalty=0).matching_function().min() * len(query)
    assert np.sqrt(found.cost) == pytest.approx(peer, rel=1e-5)


@given(curves(2, 7, 1199), curves(1, 14, 1199))
def test_scan_is_the_plain_recurrence(query, series):
    apart = np.abs(query[:, None] - series)
    local, best = np.minimum(np.minimum(apart, 1200 - apart), 400), {}
    for row, at in np.ndindex(local.shape):
        best[row, at] = local[row, at] + (row and min(
            best.get((row - 1, at - 1), np.inf),
            best.get((row - 1, at - 2), np.inf) + (local[row, at - 1] - local[row, at]) / 2,
            best.get((row - 2, at - 1), np.inf) + local[row - 1, at],
        ))  # fmt: skip
    rows = np.array([query, 0 * query, 0 * query + 1], np.float32)
    pitch = series.astype(np.float32)
    costs, _ = subsequence_costs(rows, pitch, 0 * pitch, 0 * pitch, 400)
    assert costs == pytest.approx([best[len(query) - 1, at] for at in range(len(series))], abs=0.01)


@pytest.mark.parametrize("samples", [40, 5000])
@pytest.mark.parametrize("stretch", [0.6, 1, 1.9])
def test_scan_tells_where_a_match_starts(samples, stretch):
    pitch = (np.random.default_rng(0).normal(0, 25, 3000 + 2 * samples).cumsum() % 1200).astype(np.float32)
    frames = 2500 + np.round(np.arange(samples) * stretch).astype(int)
    rows = np.array([pitch[frames], np.zeros(samples), np.full(samples, 1 / samples)], np.float32)
    costs, starts = subsequence_costs(rows, pitch, 0 * pitch, 0 * pitch, 400)
    assert (starts[costs.argmin()], costs.argmin()) == pytest.approx((2500, frames[-1]), abs=2 + samples / 300)
    assert costs.min() < 12


@given(curves(4, 6), curves(4, 6))
def test_onward_is_the_plain_recurrence(first, second):
    first[first < 300], second[second < 300], best = np.nan, np.nan, {}
    local = pitch_costs(first, second, gap_cents=120) + 60 * (np.isnan(first)[:, None] & np.isnan(second))
    for row, at in reversed(list(np.ndindex(local.shape))):
        stay, even, skip = (best.get((row + 1, at + step), 90) for step in range(3))
        best[row, at] = 0.1 * local[row, at] + 0.9 * min(even, min(stay, skip) + 0.1 * 50)
    expected = [best[cell] for cell in np.ndindex(3, 3)]
    assert onward_costs(first[None], second[None], 3, 120, 50, 0.9, 90).ravel() == pytest.approx(expected, rel=1e-4)


@given(curves(9, 9, 500), curves(9, 9, 500), st.integers(1, 9))
def test_batch_is_symmetric_dtw_in_a_band(first, second, band):
    best = {(-1, -1): 0}
    for row, at in np.ndindex(9, 9):
        cost, before = abs(first[row] - second[at]), lambda *cell: best.get(cell, np.inf)
        if abs(row - at) <= band:
            best[row, at] = cost + min(before(row - 1, at - 1) + cost, before(row - 1, at) + 7, before(row, at - 1) + 7)
    one, other = (np.array([curve, 0 * curve], np.float32)[:, :, None].copy() for curve in (first, second))
    assert batch_costs(one, other, *np.float32([0, 600, 7, 150]), band, 8)[0] == pytest.approx(
        best[8, 8] / 18, rel=1e-4
    )


def test_scanning_in_blocks_changes_nothing(monkeypatch):
    track = Track(concert()[0].cents)
    assert len(track.series(MIXED, scan.STEP_FRAMES).frames) > 600
    whole = scan.candidates(track, example("arch"), 20)
    monkeypatch.setattr(quick_warping, "SCAN_BLOCK", 150)
    assert np.array_equal(scan.candidates(track, example("arch"), 20), whole)


def test_a_skim_finds_every_repeat_where_the_whole_scan_does(monkeypatch):
    phrase = tune(1, 5)
    parts = [
        part for at, stretch in enumerate((1, 0.5, 2, 1.1)) for part in (tune((2, at), 90), paced(phrase, stretch))
    ]
    track, query = Track(np.concatenate(parts)), Example("a", phrase.astype(np.float32))
    repeats = np.cumsum([len(part) for part in parts]).reshape(-1, 1, 2)
    skimmed = scan.candidates(track, query, 5)
    assert (MIXED, scan.STEP_FRAMES) not in track._series
    monkeypatch.setattr(scan, "LEAST_SKIMMED_SAMPLES", np.inf)
    found = [
        spans[np.abs(spans - repeats).max(axis=2).argmin(axis=1)]
        for spans in (skimmed, scan.candidates(track, query, 5))
    ]
    assert np.array_equal(*found)
    assert np.abs(found[0] - repeats[:, 0]).max() < 20


@given(st.lists(st.tuples(st.sampled_from([np.nan, -1600, 0, 130, 700, 1150, 2500]), st.integers(1, 70)), min_size=1))
def test_a_track_is_what_the_plain_operations_on_frames_give(steps):
    cents = np.repeat(*map(np.array, zip(*steps, strict=True))).astype(float)
    track, sung = Track(cents), np.flatnonzero(~np.isnan(singable(cents)))
    assert track.pitch == pytest.approx(
        blurred(np.nan_to_num(bridged(without_octave_slips(singable(cents)))), 1.5), abs=0.02
    )
    assert track.movement == pytest.approx(np.minimum(np.abs(blurred(track.pitch, 8, order=1)) / 5, 1), abs=0.002)
    gaps = np.diff(np.r_[-1, sung, len(cents)]) - 1
    assert np.array_equal(np.delete(track.gap_frames, sung), gaps.repeat(gaps))
    for pace in PACES:
        clock = track.clock(pace)
        times = np.r_[np.random.default_rng(0).uniform(-2, clock[-1] + 2, 30), clock]
        assert np.array_equal(
            track.frames_at(pace, times), (clock.searchsorted(times, "right") - 1).clip(0, len(cents) - 1)
        )
        ticks, times = track.ticks(pace, 5), np.arange(0, clock[-1], 5)
        assert (track.frames_at(pace, times - 1e-9) <= ticks).all()
        assert (ticks <= track.frames_at(pace, times + 1e-9)).all()
    start = len(cents) // 3
    travel = np.abs(np.diff(track.pitch, prepend=track.pitch[0])).clip(0, 50)
    assert track.sums(np.array([start]), np.array([len(cents)]))[:, 0] == pytest.approx(
        [(sung >= start).sum(), np.nansum(singable(cents)[start:]), travel[start:].sum()], abs=0.1
    )


@given(curves(0, 30), st.sampled_from([1, 3, 15, 41]))
def test_greatest_is_the_maximum_of_each_window(values, width):
    expected = [values[max(0, at - width // 2) : at + width // 2 + 1].max() for at in range(len(values))]
    assert greatest(values, width).tolist() == expected


def test_silence_and_the_dead_zone():
    costs = pitch_costs(np.array([0, np.nan]), np.array([25, 26, 900, np.nan]), dead_cents=25)
    assert costs.tolist() == [[0, 26, 300, GAP_CENTS], [GAP_CENTS] * 3 + [0]]
    assert dtw_distance(np.array([np.nan, 100]), np.array([np.nan, 100])) == 0


def test_no_path_is_infinitely_far():
    assert dtw_distance(np.empty(0), np.ones(3)) == np.inf
    assert warp(np.array([[0, np.inf], [np.inf, np.inf]])).cost == np.inf


def test_a_hit_is_laid_over_the_query_across_octave_and_timing():
    under = sung(PHRASES["arch"])
    over = laid_over(under, sung(PHRASES["arch"], 0.5, last_s=1.5) - 1200)
    assert np.abs(under - over).mean() < 15
