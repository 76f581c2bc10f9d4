"""A hearing in outline, for a quick first pass: cut wherever a svara may start, with a row of bytes to a segment."""

from collections.abc import Sequence
from functools import cache

import numba
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ragastudio.contour.frames import windows
from ragastudio.phrases.index.svara_detail import Joins
from ragastudio.svaras.lengths import unwritten_lengths
from ragastudio.svaras.model import shipped_model
from ragastudio.svaras.rounding import LOG_CHANCES, chance_codes
from ragastudio.svaras.spotting import Spotter, cues_of, hit_scores

# A row holds a segment's steps, those that are sung, its pace, what the best reading of all gains on its likeliest
# svara, and the scores for opening it with a move or a repeat. Then comes the chance of each svara.
_STEPS, _SUNG, _PACE, _GAIN, _MOVE, _REPEAT, CHANCES = range(7)
_UNIT, _ZERO = 1 / 8, 128
_LONGEST_STEPS, _APART_STEPS = 255, 2
_CUT_MERIT, _NO_JOIN = -2.0, -6.0
_MOST_SEGMENTS = 12  # In one svara.
_BEAM, _BEAM_FOR_A_SVARA = 6.0, 1.5  # How far a path may fall behind the best reading.
_UNCUT_SCORE, _UNCUT_STEPS = -4.5, 8  # For a svara that has no segment of its own.
_SLACK = (0.0, -0.1, -0.3, -0.6, -1.0)  # For a length that is so many steps out, as a cut may be.


def outline_of(spotter: Spotter, joins: Joins) -> np.ndarray:
    tallies, count = spotter.tallies, len(spotter.hearing)
    merits = np.full((2, count), _NO_JOIN, np.float32)
    np.maximum.at(merits.ravel(), (joins.before == joins.after) * count + joins.steps, joins.merits)
    edges = _cuts(spotter, merits.max(axis=0))
    sung = np.diff(tallies.sung[edges])
    codes = chance_codes(np.diff(tallies.totals[edges], axis=0) / np.maximum(sung, 1)[:, None])
    likeliest = spotter.hearing.model.balances["searching"].sung * sung * LOG_CHANCES[codes.max(axis=1)]
    scores = np.column_stack([np.diff(tallies.free[edges]) - likeliest, merits.T[edges[:-1]]])
    scores = (_ZERO + np.round(scores / _UNIT)).clip(0, 255)
    return np.column_stack([np.diff(edges), sung, spotter.hearing.pulse.paces[edges[1:] - 1], scores, codes]).astype(
        np.uint8
    )


def likely_places(outline: np.ndarray, columns: Sequence[int], most: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows of first step and the step after the last, and about what each would score as a hit."""
    weight = shipped_model().balances["searching"].sung
    spans, losses, sums = _read_as(outline, np.array(columns), _slack_lengths(), LOG_CHANCES, weight, most)
    return spans, hit_scores(cues_of(losses, *sums))


@cache
def _slack_lengths() -> np.ndarray:
    lengths = unwritten_lengths()
    padded, slack = np.pad(lengths, ((0, 0), (len(_SLACK) - 1,) * 2), "edge"), [*_SLACK[:0:-1], *_SLACK]
    eased = (sliding_window_view(padded, len(slack), axis=1) + slack).max(axis=2)
    eased[:, -1] = eased[:, -2] + lengths[:, -1] - lengths[:, -2]
    return eased


def _cuts(spotter: Spotter, merits: np.ndarray) -> np.ndarray:
    """Where the svaras of the best reading start, and where else one well might."""
    cut = np.zeros(len(merits), bool)
    cut[spotter.free_paths.best()[:, 1]] = True
    merits = np.where(cut, np.inf, merits)
    cut |= (merits > _CUT_MERIT) & (merits == windows(merits, 2 * _APART_STEPS + 1, -np.inf).max(axis=1))
    steps = np.arange(len(cut))
    return np.r_[np.flatnonzero((steps - np.maximum.accumulate(steps * cut)) % _LONGEST_STEPS == 0), len(cut)]


@numba.njit(nogil=True, cache=True)
def _read_as(
    outline: np.ndarray, columns: np.ndarray, lengths: np.ndarray, logs: np.ndarray, weight: float, most: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The spans and losses of the best paths through the svaras in these columns, and the sums that `cues_of` takes."""
    count, svaras, longest = len(outline), len(columns), lengths.shape[1] - 1
    edges, best, free = np.zeros(count + 1, np.int64), np.zeros(count), np.zeros(count)
    for at in range(count):
        code = 0
        for column in range(CHANCES, outline.shape[1]):
            code = max(code, outline[at, column])
        edges[at + 1], best[at] = edges[at] + outline[at, _STEPS], outline[at, _SUNG] * logs[code]
        free[at] = weight * best[at] + _UNIT * (outline[at, _GAIN] - _ZERO)
    scores, began, least = np.zeros(count + 1), np.zeros((svaras, count + 1), np.int32), -_BEAM
    for svara in range(svaras):
        column, reached = CHANCES + columns[svara], np.full(count + 1, -np.inf)
        join, least = _REPEAT if columns[svara] == columns[svara - 1] else _MOVE, least - _BEAM_FOR_A_SVARA
        for first in range(count):
            if scores[first] < least:
                continue
            beside = max(outline[max(first - 1, 0), column], outline[first, column])
            uncut = scores[first] + _UNCUT_SCORE + weight * _UNCUT_STEPS * logs[beside]
            if uncut > reached[first]:
                reached[first], began[svara, first] = uncut, first
            score = scores[first] + (_UNIT * (outline[first, join] - _ZERO) if svara else 0)
            for at in range(first, min(count, first + _MOST_SEGMENTS)):
                score += weight * outline[at, _SUNG] * logs[outline[at, column]] - free[at]
                if score < least:
                    break
                own, steps = lengths[outline[at, _PACE]], edges[at + 1] - edges[first]
                closed = score + own[min(steps, longest)] + max(steps - longest, 0) * (own[longest] - own[longest - 1])
                if closed > reached[at + 1]:
                    reached[at + 1], began[svara, at + 1] = closed, first
        scores = reached
    ends = np.flatnonzero(scores > least)
    ends = ends[np.argsort(-scores[ends])[:most]]
    spans, sums = np.empty((len(ends), 2), np.int64), np.zeros((4, len(ends), svaras))
    for place in range(len(ends)):
        stop = int(ends[place])
        spans[place, 1] = edges[stop]
        for svara in range(svaras - 1, -1, -1):
            column = CHANCES + columns[svara]
            if began[svara, stop] == stop:
                log = logs[max(outline[max(stop - 1, 0), column], outline[stop, column])]
                sums[:2, place, svara], sums[2:, place, svara] = _UNCUT_STEPS, _UNCUT_STEPS * log
            for at in range(began[svara, stop], stop):
                sums[0, place, svara] += outline[at, _STEPS]
                sums[1, place, svara] += outline[at, _SUNG]
                sums[2, place, svara] += outline[at, _SUNG] * logs[outline[at, column]]
                sums[3, place, svara] += best[at]
            stop = began[svara, stop]
        spans[place, 0] = edges[stop]
    return spans, -scores[ends] / svaras, sums
