"""The chance that a hit is the phrase that was looked for."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.phrases.example import Example
from ragastudio.resources import fitted

# The hit at this rank shows how close unrelated melody comes to a phrase.
BACKGROUND_RANK = 30
# Each measure's usual value, and the limits beyond which the fit has seen too little to trust it.
DISTANCE, BEST, BACKGROUND = (80, 1, 10_000), (65, 30, 125), (95, 60, 125)
FRAMES, TRAVEL_CENTS = (300, 80, 1200), (4000, 500, 20_000)


class Traits(NamedTuple):
    """What of a phrase bears on how easily it is matched by chance."""

    style: float
    frames: float
    travel_cents: float


def traits_of(examples: Sequence[Example]) -> Traits:
    features = [example.features for example in examples]
    return Traits(*np.mean([(one.style[0], one.frames[0], one.travel_cents[0]) for one in features], axis=0).tolist())


def chances(distances: np.ndarray, wanted: Sequence[Example]) -> np.ndarray:
    """For each hit in one phrase's list, the probability that it is the phrase."""
    if not len(distances):
        return distances
    if sung := [example for example in wanted if not example.written]:
        return sung_chances(terms_of(distances, traits_of(sung)), fitted("hit_confidence")["sung"])
    return written_chances(distances, **fitted("hit_confidence")["written"])


def terms_of(distances: np.ndarray, traits: Traits) -> dict[str, np.ndarray]:
    """What the log odds of each hit are a weighted sum of. Only the distance differs within a list."""

    def log(values: np.ndarray | float, usual: float, lowest: float, highest: float) -> np.ndarray:
        return np.broadcast_to(np.log(np.clip(values, lowest, highest) / usual), distances.shape)

    distance, level = log(distances, *DISTANCE), np.ones(len(distances))
    return {
        "held": level * (1 - traits.style),
        "ornamented": level * traits.style,
        "held_distance": distance * (1 - traits.style),
        "ornamented_distance": distance * traits.style,
        "best": log(distances.min(), *BEST),
        "background": log(np.sort(distances)[:BACKGROUND_RANK][-1], *BACKGROUND),
        "length": log(traits.frames, *FRAMES),
        "travel": log(traits.travel_cents, *TRAVEL_CENTS),
    }


def sung_chances(terms: Mapping[str, np.ndarray], weights: Mapping[str, float]) -> np.ndarray:
    return 1 / (1 + np.exp(-np.sum([weight * terms[name] for name, weight in weights.items()], axis=0)))


def written_chances(distances: np.ndarray, even_distance: float, sharpness: float) -> np.ndarray:
    """A hit at `even_distance` is as likely right as wrong. Its odds fall by the power `sharpness`."""
    return 1 / (1 + (distances / even_distance) ** sharpness)


def written_distances(chances: np.ndarray) -> np.ndarray:
    """The distances at which hits for sargam have these chances."""
    curve, chances = fitted("hit_confidence")["written"], np.clip(chances, 1e-12, 1 - 1e-12)
    return curve["even_distance"] * (1 / chances - 1) ** (1 / curve["sharpness"])
