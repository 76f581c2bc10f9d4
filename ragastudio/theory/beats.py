"""Beats that are numbered within their cycle."""

import re
from collections.abc import Sequence
from itertools import pairwise

_BEAT = re.compile(r"(?:\d{1,5}[.:])?([1-9]\d{0,2})|(\d{1,3})(?:\.0+)?")
_FEWEST_BEATS, _IN_STEP = 4, 0.9


def first_beats(labels: Sequence[str]) -> list[bool] | None:
    """Which are sama, if the labels count 1, 2, 3… and begin again. `5.2` is the second beat of the fifth cycle."""
    found = [_BEAT.fullmatch(label.strip()) for label in labels]
    numbers = [int(beat[1] or beat[2]) for beat in found if beat]
    if len(numbers) < max(len(labels), _FEWEST_BEATS) or (first := min(numbers)) > 1:
        return None
    onward = sum(after == before + 1 for before, after in pairwise(numbers))
    again = sum(after == first < before for before, after in pairwise(numbers))
    counts = again and onward >= again - 1 and onward + again >= _IN_STEP * (len(numbers) - 1)
    return [number == first for number in numbers] if counts else None
