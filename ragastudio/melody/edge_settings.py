"""The choices for refining edges. Nothing heavy is imported here, so that menus and `--help` can list them."""

from dataclasses import dataclass
from enum import StrEnum

from ragastudio.choices import check_choices
from ragastudio.errors import RagaStudioError

REACH_RANGE_S = (0.1, 2.0)
_LONGEST_REACTION_S = 2.0


class EventKind(StrEnum):
    FROM_BELOW = "from-below"
    FROM_ABOVE = "from-above"
    LEAVING_UP = "leaving-up"
    LEAVING_DOWN = "leaving-down"

    @property
    def is_onset(self) -> bool:
        return self in (EventKind.FROM_BELOW, EventKind.FROM_ABOVE)


class EdgeMethod(StrEnum):
    AUTO = "auto"
    RAO = "rao"


@dataclass(frozen=True)
class EdgeSettings:
    """`reach_s` is how far an edge may move. `reaction_s` is how late the marks are: `REACTION_S` if made by ear.

    `start_event` and `end_event` hold Rao's method to one kind of event. Without them it starts a mark at any onset
    and ends it at any offset.
    """

    method: EdgeMethod = EdgeMethod.AUTO
    reach_s: float = 0.5
    reaction_s: float = 0.0
    leave_out_final_held: bool = False
    start_event: EventKind | None = None
    end_event: EventKind | None = None

    def __post_init__(self) -> None:
        check_choices(self, method=EdgeMethod, start_event=EventKind, end_event=EventKind)
        if not REACH_RANGE_S[0] <= self.reach_s <= REACH_RANGE_S[1]:
            raise RagaStudioError("An edge's reach must lie between {:g} and {:g} s.".format(*REACH_RANGE_S))
        if not 0 <= self.reaction_s <= _LONGEST_REACTION_S:
            raise RagaStudioError(f"The reaction time must lie between 0 and {_LONGEST_REACTION_S:g} s.")
        if (self.start_event or self.end_event) and self.method != EdgeMethod.RAO:
            raise RagaStudioError("A kind of event can be chosen only with the method rao.")
