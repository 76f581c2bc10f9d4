"""A composition repeats its lines, and the next does not take them up. That parts even pieces in allied ragas."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ragastudio.contour.frames import bridged, smoothed
from ragastudio.model import OCTAVE_CENTS

STEP_FRAMES = 5
_DROPOUT_FRAMES = 15
# In steps: a snippet's points, how far from a cut snippets are taken, and how near is too near to be a repeat.
_POINTS, _REACH, _NEIGHBOURS = np.arange(0, 23, 2), 6000, 100
_ASKED_EVERY, _FEWEST_SNIPPETS = 20, 100
_FINE_WEIGHT, _EXACT = 0.7, 0.02


def outline(cents: np.ndarray) -> np.ndarray:
    return smoothed(bridged(cents, _DROPOUT_FRAMES), STEP_FRAMES)[::STEP_FRAMES].astype(np.float32)


def own_refrains(curve: np.ndarray, start: int, cut: int, stop: int) -> float:
    """How much better snippets are matched on their own side of the cut than across it. `curve` is an `outline`."""
    start, stop = max(start, cut - _REACH), min(stop, cut + _REACH)
    before, after = _whole_snippets(curve, start, cut), _whole_snippets(curve, cut, stop)
    if min(len(before), len(after)) < _FEWEST_SNIPPETS:
        return 0.0
    # As angles, pitches an octave apart are equal. The tripled angle tells neighbouring svaras apart.
    angles = curve[start:stop] * np.float32(2 * np.pi / OCTAVE_CENTS)
    points = np.column_stack([wave(angles * turns) for turns in (1, 3) for wave in (np.cos, np.sin)])
    points *= np.array([1, 1, _FINE_WEIGHT, _FINE_WEIGHT], np.float32)
    firsts = np.r_[before, after].astype(np.int32) - start
    snippets = points[firsts[:, None] + _POINTS].reshape(len(firsts), -1)
    asked = np.arange(0, len(firsts), _ASKED_EVERY)
    likeness = snippets[asked] @ snippets.T
    likeness[np.abs(firsts[asked, None] - firsts) < _NEIGHBOURS] = 0
    miss_before, miss_after = (
        np.log(1 + _FINE_WEIGHT**2 + _EXACT - side.max(axis=1) / len(_POINTS))
        for side in np.hsplit(likeness, [len(before)])
    )
    gains = miss_after - miss_before
    return float(gains[asked < len(before)].mean() - gains[asked >= len(before)].mean())


def _whole_snippets(curve: np.ndarray, start: int, stop: int) -> np.ndarray:
    """The first step of each snippet that is sung throughout."""
    return start + np.flatnonzero(
        np.isfinite(sliding_window_view(curve[start:stop], _POINTS[-1] + 1)[:, _POINTS].sum(axis=1))
    )
