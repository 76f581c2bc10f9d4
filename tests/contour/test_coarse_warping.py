import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.contour.coarse_warping import LENGTH_BITS, MOST_ROWS, SILENT, best_ends, halved, levels_of, match_totals


def cost_and_length(total):
    return divmod(int(total), 1 << LENGTH_BITS)


@given(st.integers(0, 1000), st.integers(4, MOST_ROWS), st.integers(0, 9000))
def test_a_planted_query_costs_nothing_wherever_it_lies(seed, rows, at):
    levels = np.random.default_rng(seed).integers(1, 256, 9100).astype(np.uint8)
    levels[at : at + rows] = np.arange(rows) * 40 % 251 + 1
    totals = match_totals(levels[at : at + rows].copy(), levels)
    assert totals.argmin() == at + rows - 1
    assert cost_and_length(totals.min()) == (0, rows)


@given(st.integers(0, 1000), st.integers(1, 4000))
def test_totals_do_not_depend_on_where_blocks_begin(seed, skipped):
    random = np.random.default_rng(seed)
    levels, query = (random.integers(0, 256, count).astype(np.uint8) for count in (9000, MOST_ROWS))
    settled = 2 * MOST_ROWS
    assert np.array_equal(
        match_totals(query, levels)[skipped + settled :], match_totals(query, levels[skipped:])[settled:]
    )


@given(st.integers(0, 1000), st.integers(0, 9), st.integers(0, 50))
def test_the_best_ends_are_the_low_sung_samples_with_none_lower_near_them(seed, reach, most):
    random = np.random.default_rng(seed)
    totals, levels = random.integers(0, 50, 200).astype(np.uint16), random.integers(0, 4, 200).astype(np.uint8)
    assert best_ends(totals, levels, most, reach).tolist() == [
        at for at in range(200) if levels[at] and totals[at] <= min(most, *totals[max(0, at - reach) : at + reach + 1])
    ]


def test_half_and_double_tempo_match_and_the_worst_match_does_not_overflow():
    query = np.arange(10, 250, 8).astype(np.uint8)
    rest = np.full(70, SILENT, np.uint8)
    assert cost_and_length(match_totals(query, np.r_[rest, query.repeat(2), rest]).min())[0] == 0
    assert cost_and_length(match_totals(query[::2].repeat(2), np.r_[rest, query[::2], rest]).min()) == (0, 15)
    far = match_totals(np.full(MOST_ROWS, 1, np.uint8), np.full(300, 129, np.uint8))
    assert cost_and_length(far[100:].min())[0] == 31 * MOST_ROWS


def test_levels_go_round_the_octave_and_a_sung_one_is_never_silent():
    levels = levels_of(np.array([-1200, 0, 1190, 10, 600, 600]), np.array([0, 0, 0, 0, 0, 1], bool))
    assert levels.tolist() == [1, 1, 254, 2, 128, SILENT]
    assert halved(levels).tolist() == [1, 1, 128]
