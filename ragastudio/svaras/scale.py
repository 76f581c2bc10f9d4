"""All that the model is told of a raga: where each svara lies among its neighbours, and which moves its lines make."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import scale_semitones
from ragastudio.theory.svara import Tradition

LEAP_DOWN, STEP_DOWN, REPEAT, STEP_UP, LEAP_UP = MOVES = range(5)
_STEP_WITH_NO_RAGA = 2


class Place(NamedTuple):
    """A svara's position above Sa, and the semitones from it to the next two svaras on either side."""

    position: int
    below: tuple[int, int]
    above: tuple[int, int]
    hindustani: bool


def letter_at(raga: Raga, position: int) -> str:
    return raga.svara_name(position % 12)[0].upper()


@lru_cache(maxsize=8192)
def place_of(raga: Raga, position: int) -> Place:
    """The position need not be in the raga. Two varieties of one letter are not each other's neighbours."""

    def neighbours(way: int) -> tuple[int, int]:
        if not raga.name:
            return _STEP_WITH_NO_RAGA, 2 * _STEP_WITH_NO_RAGA
        letters, found = [letter_at(raga, position)], []
        for distance in range(1, 12):
            other = (position + way * distance) % 12
            if other in raga.semitones and letter_at(raga, other) not in letters:
                letters.append(letter_at(raga, other))
                found.append(distance)
        first, second, *_ = *found, 12, 12
        return first, second

    return Place(position, neighbours(-1), neighbours(1), raga.tradition is Tradition.HINDUSTANI)


@lru_cache(maxsize=512)
def moves_of(raga: Raga) -> np.ndarray:
    """The kind of move from each of the twelve positions (rows) to each, by the shorter way round."""
    moves = np.empty((12, 12), np.int64)
    for first in range(12):
        place = place_of(raga, first)
        up, down = (letter_at(raga, first + way) for way in (place.above[0], -place.below[0]))
        for second in range(12):
            interval, letter = (second - first + 5) % 12 - 5, letter_at(raga, second)
            steps = abs(interval) <= _STEP_WITH_NO_RAGA or letter == (up if interval > 0 else down)
            moves[first, second] = REPEAT + np.sign(interval) * (1 if steps else 2)
    return moves


@lru_cache(maxsize=64)
def usual_moves(raga: Raga) -> np.ndarray:
    """True for the moves of the ascent and descent, whatever the variety of each svara. With no lines, for steps."""
    made = {
        (letter_at(raga, first), letter_at(raga, second))
        for line in (raga.ascent, raga.descent)
        for first, second in pairwise(scale_semitones(line, raga.tradition))
    }
    if not made:
        return np.isin(moves_of(raga), (STEP_DOWN, STEP_UP))
    letters = [letter_at(raga, position) for position in range(12)]
    return np.array([[(first, second) in made for second in letters] for first in letters])
