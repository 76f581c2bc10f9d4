"""The choices that discovery offers. Nothing heavy is imported here, since the command line reads them."""

import math
from dataclasses import dataclass
from enum import StrEnum

from ragastudio.errors import RagaStudioError

PHRASE_RANGE_S = (1.0, 10.0)
USUAL_PHRASE_S = 3.2
LINK_CENTS = 55.0
FULL_SCAN_HOURS = 8
LONGEST_MOTIF_S = 13.0


class DiscoveryMethod(StrEnum):
    PITCH = "pitch"
    AUDIO = "audio"


@dataclass(frozen=True)
class PitchRepeatSettings:
    """`phrase_s` is a usual phrase's length, with long holds cut short, and `firmness` how strongly cuts keep to it.

    With no `phrase_s`, it is read from each performance.
    `agreement` is the pull on the repeats of a passage to be cut alike. A phrase is listed if one other lies within
    `partner_cents`, and groups merge while their members lie within `group_cents` of each other on average.
    """

    phrase_s: float | None = None
    double_speed: bool = False
    firmness: float = 7.0
    agreement: float = 4.0
    partner_cents: float = 67.0
    group_cents: float = 85.0

    def __post_init__(self) -> None:
        shortest_s, longest_s = PHRASE_RANGE_S
        if self.phrase_s is not None and not shortest_s <= self.phrase_s <= longest_s:
            raise RagaStudioError(
                f"A usual phrase cannot last {self.phrase_s:g} s: choose from {shortest_s:g} to {longest_s:g} s."
            )


@dataclass(frozen=True)
class AudioRepeatSettings:
    """`threshold` is the edge strength that marks a diagonal, as a multiple of the recording's median similarity.

    The two passages of a diagonal must lie within `check_cents` of each other in pitch; the paper has no such check,
    and 0 leaves it out. Groups merge when sampled pairs of their members lie within `merge_cents` on average.
    """

    threshold: float = 0.8
    check_cents: float = 110.0
    merge_cents: float = 45.0
    shortest_s: float = 2.0
    training_steps: int = 300

    def __post_init__(self) -> None:
        if not all(0 < value < math.inf for value in (self.threshold, self.training_steps, self.merge_cents)):
            raise RagaStudioError("The audio method's thresholds and training steps must be numbers above 0.")


@dataclass(frozen=True)
class TypicalSettings:
    """The first five are Dutta and Murthy's. `one_liner_tier` names the tier on which a user marks one-liners."""

    least_similarity: float = 0.45
    least_score: float = 0.6
    shortest_s: float = 2.0
    density_weight: float = 0.6
    best_matches: int = 3
    most_motifs: int = 20
    one_liner_tier: str = "one-liners"
    longest_s: float = 6.0

    def __post_init__(self) -> None:
        if not (0 < self.least_score <= 1 and self.most_motifs > 0 and self.best_matches > 0):
            raise RagaStudioError("The least score must lie between 0 and 1, and the counts must be 1 or more.")
        if not 1 <= self.shortest_s <= self.longest_s <= LONGEST_MOTIF_S:
            limits = f"from {max(self.shortest_s, 1):g} to {LONGEST_MOTIF_S:g} s"
            raise RagaStudioError(f"The longest motif must last {limits}, and the shortest 1 s or more.")
