"""Why `contour.quick_warping` exists: each of its kernels beside the general `warp` on the same work."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, best_time_s
from ragastudio.contour import quick_warping as quick
from ragastudio.contour.warping import CAP_CENTS, pitch_costs, warp


def measure(data: Path) -> Iterator[Row]:
    series = (np.random.default_rng(0).normal(0, 25, 40_000).cumsum() % 1200).astype(np.float32)
    query, cap = series[500:580].copy(), np.float32(CAP_CENTS)
    flat, rows = np.zeros_like(series), np.array([query, 0 * query, 0 * query + 1])
    others = series.reshape(-1, len(query))
    one, many = (np.array([curves.T, 0 * curves.T]).copy() for curves in (query[None], others))
    table = pitch_costs(query[:40], query[:40])

    def scan():
        quick.subsequence_costs(rows, series, flat, flat, CAP_CENTS)

    def general_scan():
        warp(pitch_costs(query, series), open_ends=True)

    cases = {
        "`subsequence_costs`: a query along 20 minutes": (scan, general_scan),
        "`match_costs`: a seed along 20 minutes": (lambda: quick.match_costs(query, series), general_scan),
        "`batch_costs`: a query against 500 candidates": (
            lambda: quick.batch_costs(one, many, np.float32(0), cap, *np.float32([20, 150]), 20, len(query) - 1),
            lambda: [warp(pitch_costs(query, other), penalty=20) for other in others],
        ),
        "`follow`: a repeat of unknown length, up to a minute": (
            lambda: quick.follow(series[:2000], series[:2000], 0, 0, 0),
            lambda: warp(pitch_costs(series[:2000], series[:2000])),
        ),
        "`onward_costs`: from each of 400 pairs of starts": (
            lambda: quick.onward_costs(query[None, :40], query[None, :40], 20, 120, 120, 0.985, 90),
            lambda: [warp(table[row:, column:], penalty=120) for row, column in np.ndindex(20, 20)],
        ),
    }
    for work, (special, general) in cases.items():
        ours_s, general_s = best_time_s(special), best_time_s(general)
        yield Row(work, f"{1000 * ours_s:.2f} ms", f"`warp` {1000 * general_s:.1f} ms")
