"""Ornaments that the contour alone shows: oscillations on a svara, and slides into one."""

import numpy as np

from ragastudio.contour.frames import blurred, bridged, runs

_KAMPITA_CENTS = 80.0
_ANDOLAN_CENTS, _WIDEST_ANDOLAN_CENTS, _ANDOLAN_SWING_FRAMES, _ANDOLAN_SWINGS = 40.0, 200.0, 20, 4
_RIM_FRAMES = 10  # The way into a svara and out of it.
_SLIDE_CENTS_A_FRAME, _NARROWEST_SLIDE_CENTS, _DROPOUT_FRAMES = 1.0, 160.0, 3


def is_kampita(cents: np.ndarray) -> bool:
    return len(_crossings(cents[~np.isnan(cents)], _KAMPITA_CENTS)) >= 2


def is_andolan(cents: np.ndarray) -> bool:
    """True for two or more slow, gentle sways. Vibrato and gamak are quicker."""
    if len(cents) < _ANDOLAN_SWINGS * _ANDOLAN_SWING_FRAMES or np.isnan(cents).mean() > 0.1:
        return False
    middle = blurred(bridged(cents), 1.5)[_RIM_FRAMES:-_RIM_FRAMES]
    swings = np.diff(_crossings(middle, _ANDOLAN_CENTS))
    if len(swings) + 1 < _ANDOLAN_SWINGS or np.ptp(middle) > _WIDEST_ANDOLAN_CENTS:
        return False
    return bool(swings.min() >= _ANDOLAN_SWING_FRAMES and swings.max() <= 2.5 * swings.min())


def slides(cents: np.ndarray, shortest_frames: int) -> list[tuple[int, int]]:
    """The first and last frame of each unbroken rise or fall of about a tone or more that lasts so long."""
    voiced = ~np.isnan(bridged(cents, _DROPOUT_FRAMES))
    if voiced.sum() < shortest_frames:
        return []
    smooth = blurred(bridged(cents), 2)
    slopes, found = np.gradient(smooth), []
    for sign in (1, -1):
        for start, stop in zip(*runs(voiced & (sign * slopes > _SLIDE_CENTS_A_FRAME)), strict=True):
            if stop - start >= shortest_frames and abs(smooth[stop - 1] - smooth[start]) >= _NARROWEST_SLIDE_CENTS:
                # Smoothing draws out a leap and rounds a quick scale, so the middle of the way must be slow and even.
                shares = (smooth[start:stop] - smooth[start]) / (smooth[stop - 1] - smooth[start])
                speeds = sign * slopes[start:stop][np.abs(shares - 0.5) < 0.4]
                if len(speeds) >= 0.7 * shortest_frames and speeds.min() >= 0.15 * speeds.max():
                    found.append((int(start), int(stop - 1)))
    return found


def _crossings(cents: np.ndarray, width_cents: float) -> np.ndarray:
    """The frames at which the pitch has gone from one side of its mean to the other, by this width."""
    away = cents - cents.mean() if len(cents) else cents
    outside = np.flatnonzero(np.abs(away) > width_cents / 2)
    return outside[1:][np.diff(np.sign(away[outside])) != 0]
