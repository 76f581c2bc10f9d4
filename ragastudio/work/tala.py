"""A recording's tala, and its times of sama."""

from collections.abc import Sequence

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import SAMA_TIER, Mark
from ragastudio.project.store import Store
from ragastudio.theory.tala import Tala, find_tala

TALA = "tala"
_SAME_TAP_S = 0.4


def stored_tala(project: Store, recording_id: int) -> Tala | None:
    stored = project.document(TALA, "", recording_id=recording_id)
    try:
        return find_tala(str(stored.body.get("name"))) if stored else None
    except RagaStudioError:
        return None  # A later version's catalogue may have named it.


def set_tala(project: Store, recording_id: int, name: str) -> None:
    """A blank name takes the tala away."""
    with project.edit("Set the tala") as edit:
        if name.strip():
            edit.put_document(TALA, "", {"name": find_tala(name).name}, recording_id=recording_id)
        else:
            edit.remove_document(TALA, "", recording_id=recording_id)


def place_sama(project: Store, recording_id: int, title: str, times_s: Sequence[float]) -> None:
    """A time close to an earlier sama moves it."""
    new_s = np.array(times_s)
    samas = [mark for mark in project.marks(recording_id, SAMA_TIER) if mark.duration_s == 0]
    with project.edit(title) as edit:
        edit.remove_marks(mark for mark in samas if np.abs(new_s - mark.start_s).min() < _SAME_TAP_S)
        edit.add_marks(recording_id, (Mark(time_s, time_s, tier=SAMA_TIER) for time_s in times_s))
        edit.hide_tier(recording_id, SAMA_TIER, False)
