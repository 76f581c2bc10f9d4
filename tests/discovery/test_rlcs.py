from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.discovery.rlcs import (
    RoughMatch,
    rough_match,
    stationary_points,
    through_stationary_points,
    trend,
    trend_similarity,
    trend_table,
)


def match(x, y, density_weight=0.6, least_frames=1):
    curves = []
    for cents in (np.array(x, float), np.array(y, float)):
        points = stationary_points(cents)
        curves += [cents, trend_table(cents[points], points, len(cents))]
    return RoughMatch(*rough_match(*curves, 0.45, density_weight, least_frames))


def test_a_curve_matches_itself_perfectly():
    assert match([0, 700, 400, 1200], [0, 700, 400, 1200]) == pytest.approx((1, 4, 0, 4, 0, 4))


def test_a_case_worked_by_hand():
    # 150 cents apart is a similarity of 1 - 1/8, so the length is 3.875. y has one gap, at 2000.
    # Between their turning points inside the match, the curves step as below.
    x, y = [0, 850, 400, 1200], [-900, 0, 700, 400, 2000, 1200, 3000]
    density = (1 + 3.875 / 4.875) / 2
    x_steps, y_steps = np.array([850, -450, 800]), np.array([-300, 1600, -800])
    rho = y_steps.mean() * y_steps.std() / (x_steps.mean() * x_steps.std())
    assert match(x, y, least_frames=4) == pytest.approx((0.6 * density * 3.875 / 4 + 0.4 * rho, 3.875, 0, 4, 1, 6))


def test_points_over_two_and_a_half_semitones_apart_do_not_match():
    assert match([0, 0], [240, 240], 1.0).length == pytest.approx(2 * (1 - 0.8**3))
    assert match([0, 0], [250, 250], 1.0).score == 0


def test_the_trend_keeps_a_held_note_from_matching():
    wave = [0, 200, 50, 240, 100, 300]
    assert match(wave, [150] * 6, 1.0).score > 0.9
    assert match(wave, [150] * 6).score < 0.6


@pytest.mark.parametrize(("first", "second", "expected"), [(2, 4, 0.5), (-2, -4, 0.5), (-2, 4, -0.5), (0, 3, 0)])
def test_trend_similarity(first, second, expected):
    assert trend_similarity(float(first), float(second)) == trend_similarity(float(second), float(first)) == expected


def test_smoothing_keeps_the_turns_and_drops_the_jitter():
    cents = np.array([0, 100, 95, 200, 400, 300, 200, 100, 0.0])
    points = stationary_points(cents)
    assert points.tolist() == [0, 4, 8]
    assert through_stationary_points(cents, points)[:5] == pytest.approx([0, 62.5, 200, 337.5, 400])
    assert trend(trend_table(cents[points], points, 9), 1, 7) == 0


curves = st.lists(st.integers(0, 10_000), min_size=1, max_size=5, unique=True).map(
    lambda seeds: [np.random.default_rng(seed).uniform(0, 600) for seed in seeds]
)


@given(curves, curves)
def test_the_table_agrees_with_brute_force(x, y):
    """For each pair of points, the heaviest subsequence that ends there is scored, and the best of those wins."""
    y, heaviest = [cents + 31.7 for cents in y], {}
    for size in range(1, min(len(x), len(y)) + 1):
        for rows in combinations(range(len(x)), size):
            for columns in combinations(range(len(y)), size):
                alike = [1 - (abs(x[i] - y[j]) / 300) ** 3 for i, j in zip(rows, columns, strict=True)]
                if min(alike) > 0.45:
                    length = sum(alike)
                    density = np.mean([length / (length + at[-1] - at[0] + 1 - size) for at in (rows, columns)])
                    heaviest.setdefault((rows[-1], columns[-1]), []).append((length, density))
    # Equal lengths may differ in their gaps, and the table may hold either.
    scores = [
        [density * length / min(len(x), len(y)) for length, density in found if length > max(found)[0] - 1e-9]
        for found in heaviest.values()
    ]
    assert max(map(min, scores), default=0) - 1e-9 <= match(x, y, 1.0).score <= max(map(max, scores), default=0) + 1e-9
