"""The kernel that finds the best way through a graph of svaras, each of which lasts as long as suits it."""

import numba
import numpy as np

Array = np.ndarray


def best_paths(
    totals: np.ndarray,
    entering: np.ndarray,
    leaving: np.ndarray,
    states: np.ndarray,
    limits: np.ndarray,
    first_links: np.ndarray,
    links: np.ndarray,
    link_scores: np.ndarray,
    lengths: np.ndarray,
    paces: np.ndarray,
    openings: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For each step, the best score of a path that closes there and its last state; then two tables to trace it by.

    `totals` are running sums of each column's scores; `entering` and `leaving` are by step, column and kind of move.
    A row of `states` is a column and a kind of length, and of `limits` the scores for opening and closing a path. A row
    of `links` is the state come from and the kind of move. `lengths` is by pace, kind and steps; its last difference is
    the score for each further step. `openings` scores the start of a path at each step.
    """
    steps, count, longest = len(paces), len(states), lengths.shape[2] - 1
    closed, closers = np.full(steps + 1, -np.inf), np.zeros(steps + 1, np.int32)
    began, came_from = np.zeros((steps + 1, count), np.int32), np.full((steps, count), -1, np.int16)
    # Each start is written twice, so that the latest ones always lie side by side, newest first.
    starts = np.full((count, 2 * longest), -np.inf)
    ends, tails, tails_began = np.full(count, -np.inf), np.full(count, -np.inf), np.zeros(count, np.int32)
    given = totals, entering, leaving, states, limits, first_links, links, link_scores, lengths, paces, openings
    _walk(*given, closed, closers, began, came_from, starts, ends, tails, tails_began)
    return closed, closers, began, came_from


@numba.njit(nogil=True, cache=True)
def _walk(
    totals: Array, entering: Array, leaving: Array, states: Array, limits: Array, first_links: Array, links: Array,
    link_scores: Array, lengths: Array, paces: Array, openings: Array,
    closed: Array, closers: Array, began: Array, came_from: Array, starts: Array, ends: Array, tails: Array,
    tails_began: Array,
) -> None:  # fmt: skip
    """It is handed its tables, since making each kind of array in a kernel adds a fifth of a second to compiling."""
    count, longest = len(states), lengths.shape[2] - 1
    for step in range(len(paces)):
        slot = longest - 1 - step % longest
        for state in range(count):
            column = states[state, 0]
            best = openings[step] + limits[state, 0]
            for link in range(first_links[state], first_links[state + 1]):
                before, move = links[link, 0], links[link, 1]
                score = ends[before] + link_scores[link] + entering[step, column, move]
                score += leaving[step, states[before, 0], move]
                if score > best:
                    best, came_from[step, state] = score, before
            starts[state, slot] = starts[state, slot + longest] = best - totals[step, column]
        for state in range(count):
            own, recent = lengths[paces[step], states[state, 1]], starts[state, slot : slot + longest]
            tails[state] += own[longest] - own[longest - 1]
            if recent[longest - 1] + own[longest] > tails[state]:
                tails[state], tails_began[state] = recent[longest - 1] + own[longest], step + 1 - longest
            best, start = tails[state], tails_began[state]
            for age in range(longest - 1):
                if recent[age] + own[age + 1] > best:
                    best, start = recent[age] + own[age + 1], step - age
            ends[state], began[step + 1, state] = best + totals[step + 1, states[state, 0]], start
            if ends[state] + limits[state, 1] > closed[step + 1]:
                closed[step + 1], closers[step + 1] = ends[state] + limits[state, 1], state


def traced(began: np.ndarray, came_from: np.ndarray, state: int, stop: int) -> np.ndarray:
    """Rows of state, first step and the step after the last, for the path that closes so."""
    rows = []
    while state >= 0:
        start = began.item(stop, state)
        rows.append((state, start, stop))
        state, stop = came_from.item(start, state), start
    return np.array(rows[::-1], np.int64).reshape(-1, 3)
