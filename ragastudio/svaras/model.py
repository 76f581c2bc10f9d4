"""The fitted numbers of the model of how written svaras are sung. `python -m fitting.svaras` writes them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ragastudio.resources import fitted
from ragastudio.svaras.network import Weights


class Balance(NamedTuple):
    """How much each kind of evidence counts, beside the length of a svara, in one use of the model.

    The first three weigh the network's outputs, and `beat` the pulse. The rest are added:
    for a svara that starts in a breath, for any svara, for one reached by a move that the
    raga's lines do not make, by a leap, or from itself.
    """

    sung: float
    onset: float
    moves: float
    beat: float = 0.0
    unsung: float = 0.0
    svara: float = 0.0
    unusual: float = 0.0
    leap: float = 0.0
    repeat: float = 0.0


@dataclass(frozen=True, eq=False)
class SvaraModel:
    """`balances` has one for writing each tradition's svaras, for `aligning` and for `searching`.

    `curves` holds the slope and the offset of the logistic curves that turn scores into chances, and `ranking`
    the weights of the cues that rank the hits for typed sargam.
    """

    weights: Weights
    balances: Mapping[str, Balance]
    curves: Mapping[str, tuple[float, float]]
    ranking: Mapping[str, float] = field(default_factory=dict)

    def chance(self, curve: str, scores: np.ndarray) -> np.ndarray:
        slope, offset = self.curves[curve]
        return (1 + np.tanh((slope * scores + offset) / 2)) / 2

    def to_json(self) -> dict[str, Any]:
        return {
            "balances": {use: balance._asdict() for use, balance in self.balances.items()},
            "curves": {name: {"slope": slope, "offset": offset} for name, (slope, offset) in self.curves.items()},
            "ranking": dict(self.ranking),
            "weights": dict(self.weights),
        }


@cache
def shipped_model() -> SvaraModel:
    numbers = fitted("svaras")
    return SvaraModel(
        {name: np.array(values, np.float32) for name, values in numbers["weights"].items()},
        {use: Balance(**balance) for use, balance in numbers["balances"].items()},
        {name: (curve["slope"], curve["offset"]) for name, curve in numbers["curves"].items()},
        numbers["ranking"],
    )
