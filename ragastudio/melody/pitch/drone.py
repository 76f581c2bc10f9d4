"""Takes the drone's strings out of a line. The network hears too short a time to tell one from a held Sa."""

import numpy as np

from ragastudio.contour.frames import moving_sum, runs
from ragastudio.melody.pitch.blocks import Block
from ragastudio.melody.pitch.harmonics import harmonic_power, harmonics_of, shares_of
from ragastudio.model import OCTAVE_CENTS

_SAME_LINE_CENTS = 300
# The most of the sound that one string carries: after a pluck, and for longer than a pluck lasts.
_STRING_SHARE, _LONG_STRING_SHARE, _PLUCK_FRAMES = 0.75, 0.6, 400
# How far a pluck rises above the background: for a string with half of the sound, and for one with the most.
_PLUCK_RISES_DB = (9, 6)
# A string keeps this near to its pitch. Further than the second is another string, as Ni is beside Sa.
_STILL_CENTS, _OTHER_STRING_CENTS = 5, 60
# Every string is plucked within this time, and no pluck is louder than the usual ones by more than this.
_ROUND_FRAMES, _UNEVEN_DB = 700, 6
# A short recording is cut into shorter rounds, so that a note is not compared with itself.
_FEWEST_ROUNDS = 3
# A held note keeps within this of its level, and is this much louder than what is left when it ends.
_HELD_WITHIN_DB, _HELD_ABOVE_DB = 5, 3
# A still note is part of a melody that moves for this long, within this reach of it.
_PHRASE_FRAMES, _PHRASE_REACH = 50, 100
# A tone whose level keeps within this was not plucked.
_LEVEL_DB = 1
_TINY = 1e-20


def without_drone(hz: np.ndarray, spectrum: np.ndarray, block: Block) -> np.ndarray:
    """Judges each unbroken piece of the line. It must rise out of the background, and if it is as still as a string,
    belong to a phrase that moves, or do what no string does.
    """
    cents = OCTAVE_CENTS * np.log2(hz)
    starts, stops = runs(np.abs(np.diff(cents)) < _SAME_LINE_CENTS)
    around = block.surroundings.long
    line, steady = np.nan_to_num(hz)[:, None], block.surroundings.background()[None]
    level_db = _db(harmonic_power(line, spectrum)[:, 0])
    risen_db = level_db - _db(harmonic_power(line, steady)[:, 0])
    shares, steady_shares = shares_of(line, spectrum)[:, 0], shares_of(line, steady)[:, 0]
    moving, still = np.zeros(len(hz), bool), []
    for piece in map(slice, starts, stops + 1):
        if _stands_out(risen_db[piece], shares[piece], steady_shares[piece]):
            if _wavering_cents(cents[piece]) > _STILL_CENTS:
                moving[piece] = True
            else:
                still.append(piece)
    kept, in_phrase = moving.copy(), moving_sum(moving, _PHRASE_REACH) >= _PHRASE_FRAMES
    for piece in still:
        pitch_hz = float(np.median(hz[piece]))
        own, others = (harmonics_of(pitch_hz, rows) for rows in (spectrum[piece], around))
        kept[piece] = (
            in_phrase[piece].any()
            or _is_lone_tone(level_db[piece], shares[piece])
            or _outdoes_plucks(own, others, block.surrounding_frames)
            or _is_held(own, others, block.surrounding_frames, piece)
        )
    return np.where(kept, hz, np.nan)


def _db(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(power + _TINY)


def _quantile(values: np.ndarray, share: float) -> float:
    """As `np.quantile`, which takes ten times as long over the many short pieces of a line."""
    return float(np.interp(share * (len(values) - 1), np.arange(len(values)), np.sort(values)))


def _stands_out(risen_db: np.ndarray, shares: np.ndarray, steady_shares: np.ndarray) -> bool:
    """A singer rises above the background, or outlasts a pluck, or holds a note until it is the background."""
    share = _quantile(shares, 0.5)
    rises = _quantile(risen_db, 0.8) > np.interp(share, (0.5, _STRING_SHARE), _PLUCK_RISES_DB)
    lasts = len(shares) > _PLUCK_FRAMES and share > _LONG_STRING_SHARE
    return bool(rises or lasts or _quantile(steady_shares, 0.5) > _STRING_SHARE)


def _wavering_cents(cents: np.ndarray) -> float:
    """How far most of a piece strays from one fixed pitch, or from the nearer of two."""
    strays = np.abs(cents - np.sort(cents)[(len(cents) - 1) // 2])
    if (other := strays > _OTHER_STRING_CENTS).any():
        strays = np.minimum(strays, np.abs(cents - _quantile(cents[other], 0.5)))
    return _quantile(strays, 0.8)


def _is_lone_tone(level_db: np.ndarray, shares: np.ndarray) -> bool:
    """One tone that is nearly all of the sound, and neither decays nor beats."""
    return bool(np.median(shares) > _STRING_SHARE and np.ptp(np.quantile(level_db, (0.1, 0.9))) < _LEVEL_DB)


def _outdoes_plucks(own: np.ndarray, others: np.ndarray, frames: np.ndarray) -> bool:
    """Whether its harmonics, together or most of them singly, pass what they come back to in nearly every round."""

    def margin_db(note: np.ndarray, around: np.ndarray) -> np.ndarray:
        rounds = np.array_split(around, max(_FEWEST_ROUNDS, int(np.ptp(frames) / _ROUND_FRAMES)))
        usual = np.quantile([powers.max(axis=0) for powers in rounds], 0.25, axis=0, method="lower")
        return _db(np.quantile(note, 0.8, axis=0)) - _db(usual)

    return bool(max(margin_db(own.sum(axis=1), others.sum(axis=1)), np.median(margin_db(own, others))) > _UNEVEN_DB)


def _is_held(own: np.ndarray, others: np.ndarray, frames: np.ndarray, piece: slice) -> bool:
    """Whether a note keeps its level for longer than a round, and then ends. It may run on beyond the block."""
    own_db, around_db = _db(np.quantile(own.sum(axis=1), 0.8)), _db(others.sum(axis=1))
    for start, stop in zip(*runs(around_db > own_db - _HELD_WITHIN_DB), strict=True):
        first, last = frames[start], frames[stop - 1]
        if first < piece.stop and last > piece.start and last - first > _ROUND_FRAMES:
            rest_db = np.delete(around_db, slice(start, stop))
            return bool(len(rest_db) and np.median(around_db[start:stop]) > np.median(rest_db) + _HELD_ABOVE_DB)
    return False
