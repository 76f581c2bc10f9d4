"""Where a tracker heard no voice: it says so with a filler in place of the pitch, or in a column of its own."""

import re

import numpy as np

from ragastudio.formats.reading import Intake

_FLAG = re.compile(r"voic|\bv ?uv\b|\buv\b|\bvad\b|silen")
_SCORE = re.compile(r"conf|prob|periodic|salien|strength|clarity|harmonicity|certain|reliab|likelihood|score")
_OPPOSITE = re.compile(r"unvoic|aperiodic|uncertain|silen")
_SURE = 0.5
_OWN_SILENCE = 0.02
# For each unit: the values that a melody can take, and how far a filler within them lies from all that is sung.
_SUNG = {"cents": (-2400, 7200, 600), "midi": (12, 120, 12), "hz": (20, 5000, np.inf)}
_WAVERING_VALUES = 24


def voicing_column(names: list[str], taken: tuple[int, int]) -> int | None:
    """A tracker's own decision comes before its confidence."""
    free = {column: re.sub(r"[\W_]", " ", name.casefold()) for column, name in enumerate(names) if column not in taken}
    found = [column for column, name in free.items() if _FLAG.search(name) or _SCORE.search(name)]
    return min(found, key=lambda column: bool(_SCORE.search(free[column])), default=None)


def without_unsure(hz: np.ndarray, scores: np.ndarray, name: str, intake: Intake) -> np.ndarray:
    """`name` is the column's, and is empty for the third column of a table with no header."""
    known = scores[np.isfinite(scores)]
    if not len(known) or (not name and (known.min() < 0 or known.max() > 1)):
        return hz
    column, sounding = f"column {name!r}" if name else "third column", hz > 0
    are_flags, top = np.isin(known, (-1, 0, 1)).all(), 100 if known.max() > 2 else 1
    is_opposite = bool(_OPPOSITE.search(name.casefold()))
    unsure = sounding & (scores > _SURE * top if is_opposite else scores < _SURE * top)
    if not unsure.any():
        return hz
    if are_flags and name and not _SCORE.search(name.casefold()):
        return np.where(unsure, np.nan, hz)
    # Melodia's and pYIN's scores are low in much that they rightly call voiced.
    if (unsure == sounding).all() or known.max() > 100 or (np.mean(~sounding) > _OWN_SILENCE and not are_flags):
        intake.note(f"Its {column} was not used to find silence, so every row that has a pitch is voiced.")
        return hz
    side = "above" if is_opposite else "below"
    intake.note(f"{np.mean(unsure):.0%} of its rows were read as unvoiced: their {column} is {side} {_SURE * top:g}.")
    return np.where(unsure, np.nan, hz)


def without_fillers(values: np.ndarray, unit: str, intake: Intake) -> np.ndarray:
    """A filler, such as -3000 cents or 9999 Hz, is one exact value that lies far from all others."""
    lowest, highest, gap = _SUNG[unit]
    known = np.isfinite(values) & ((values > 0) | (unit == "cents"))
    levels, counts = np.unique(values[known], return_counts=True)
    fillers = []
    for end, inner in ((0, 1), (-1, -2)) if len(levels) else ():
        distance = abs(levels[end] - levels[inner]) if len(levels) > 1 else np.inf
        apart = end == 0 and len(levels) > _WAVERING_VALUES and counts[end] > 2 and distance >= gap
        apart = apart and (unit != "cents" or levels[end] <= -1200)
        unsung = not lowest < levels[end] < highest and distance > (5 if unit == "hz" else gap / 6)
        if apart or (unsung and (counts[end] > 1 or unit != "hz")):
            fillers.append(levels[end])
    if unit == "cents" and not fillers and known.all() and (values % 1).any():
        # 0 cents is Sa, but a sung Sa wavers about it. An exact value that far outnumbers its neighbours is silence.
        near = np.count_nonzero(abs(values) < 20)
        fillers = [filler for filler in (0, -1) if 2 * np.count_nonzero(values == filler) > near]
    for filler in fillers:
        intake.note(f"Rows of exactly {filler:g} {'cents' if unit == 'cents' else 'for pitch'} were read as unvoiced.")
    return np.where(np.isin(values, fillers), np.nan, values) if fillers else values
