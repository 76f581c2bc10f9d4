"""A concert's melody cut at its pauses into blocks of a few seconds, each with a tally of what is sung in it.

Pitch is folded into one octave and not measured from Sa, which is not known yet.
"""

from dataclasses import dataclass

import numpy as np

from ragastudio.concert.refrains import outline
from ragastudio.contour.frames import runs, smoothed
from ragastudio.contour.held import steady_frames
from ragastudio.model import HOP_S, OCTAVE_CENTS, Contour

_BINS = 36  # Coarse enough that a singer's drift, or another tracker, changes little.
_MOVE_FRAMES = 8
_HELD_FRAMES, _HELD_CENTS = 15, 45
_BLUR_BINS = 0.7
_SHORTEST_BLOCK_FRAMES, _USUAL_BLOCK_FRAMES, _LONGEST_BLOCK_FRAMES = 200, 500, 1500
_DIRECTIONS = 120


@dataclass(frozen=True, eq=False)
class Blocks:
    """Block `i` lies between `edges[i]` and `edges[i + 1]`, in frames. An edge is the middle of a pause of `pauses_s`.

    `pitches` is a histogram in seconds, and `height` is the mean cents times `sung_s`.
    `places` puts blocks in a space where those of one piece lie close together. `curve` is the melody's outline.
    """

    edges: np.ndarray
    pauses_s: np.ndarray
    sung_s: np.ndarray
    held_s: np.ndarray
    height: np.ndarray
    pitches: np.ndarray
    places: np.ndarray
    curve: np.ndarray

    def __len__(self) -> int:
        return len(self.sung_s)


def cut_into_blocks(contour: Contour) -> Blocks:
    cents = smoothed(OCTAVE_CENTS * np.log2(contour.hz), 3)
    edges, pauses_s = _edges(np.isnan(cents))
    block = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    moves = _moves(block, cents)
    sung_s, held_s, height = (
        np.bincount(block, values) * HOP_S
        for values in (np.isfinite(cents), steady_frames(cents, _HELD_FRAMES, _HELD_CENTS), np.nan_to_num(cents))
    )
    places = _places(moves.reshape(len(moves), -1), sung_s)
    return Blocks(edges, pauses_s, sung_s, held_s, height, moves.sum(axis=2), places, outline(cents))


def _edges(silent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each pause that is the longest near it; and where the melody never pauses, an edge now and then."""
    from scipy.ndimage import maximum_filter1d

    starts, stops = runs(silent)
    inner = (starts > 0) & (stops < len(silent))
    middles = (starts + stops)[inner] // 2
    lengths = np.zeros(len(silent) + 1)
    lengths[middles] = (stops - starts)[inner] + middles / len(lengths)  # The fraction settles ties.
    longest = maximum_filter1d(lengths, 2 * _SHORTEST_BLOCK_FRAMES + 1)
    edges = np.r_[0, middles[lengths[middles] == longest[middles]], len(silent)]
    sung = np.r_[0, np.cumsum(~silent)]
    wanted = [
        np.linspace(first, last, (last - first) // _USUAL_BLOCK_FRAMES + 1)[1:-1]
        for first, last in zip(sung[edges[:-1]], sung[edges[1:]], strict=True)
        if last - first > _LONGEST_BLOCK_FRAMES
    ]
    edges = np.union1d(edges, np.searchsorted(sung, np.concatenate([[], *wanted])))
    return edges, np.floor(lengths[edges]) * HOP_S


def _moves(block: np.ndarray, cents: np.ndarray) -> np.ndarray:
    """For each block, a smooth histogram of the pitch now against the pitch a moment later."""
    from scipy.ndimage import gaussian_filter

    bins, shape = np.round(cents * _BINS / OCTAVE_CENTS) % _BINS, (block[-1] + 1, _BINS, _BINS)
    cells = (block[:-_MOVE_FRAMES] * _BINS + bins[:-_MOVE_FRAMES]) * _BINS + bins[_MOVE_FRAMES:]
    counts = np.bincount(cells[np.isfinite(cells)].astype(int), minlength=np.prod(shape)).astype(np.float32)
    return gaussian_filter(counts.reshape(shape) * HOP_S, (0, _BLUR_BINS, _BLUR_BINS), mode="wrap", truncate=2)


def _places(moves: np.ndarray, sung_s: np.ndarray) -> np.ndarray:
    """What differs from one phrase to the next is shrunk, which leaves what changes slowly: the raga and Sa."""
    shares = moves / np.maximum(moves.sum(axis=1, keepdims=True), HOP_S)
    # A rare move says more than a common one.
    points = np.sqrt(shares) / (shares.mean(axis=0) + 1e-4) ** 0.25
    points /= np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-9)
    points = _main_directions(points - np.average(points, axis=0, weights=sung_s + 1e-9).astype(np.float32))
    steps = (points[2:] - points[:-2]) * np.sqrt(np.minimum(sung_s[2:], sung_s[:-2]))[:, None]
    spreads, directions = np.linalg.eigh(steps.T @ steps / max(2 * len(steps), 1))
    return points @ directions / np.sqrt(np.abs(spreads) + spreads.mean() + 1e-4)


def _main_directions(points: np.ndarray) -> np.ndarray:
    if len(points) < points.shape[1]:
        spreads, directions = np.linalg.eigh(points @ points.T)
        return (directions * np.sqrt(np.abs(spreads)))[:, -_DIRECTIONS:].astype(float)
    return (points @ np.linalg.eigh(points.T @ points)[1][:, -_DIRECTIONS:]).astype(float)
