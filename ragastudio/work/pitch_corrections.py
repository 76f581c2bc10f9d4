"""Correcting a contour. Each correction is a patch over the extracted pitch, so a new extraction keeps it."""

from collections.abc import Iterable
from typing import Literal

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.project.store import Store

_AUDIBLE_HZ = (20, 5000)
_SAME_CENTS, _SAME_SHARE = 50, 0.85


def moved_an_octave(hz: np.ndarray, direction: Literal["up", "down"]) -> np.ndarray:
    moved = hz * (2 if direction == "up" else 0.5)
    if np.isnan(moved).all():
        raise RagaStudioError("There is no pitch in the selection to move.")
    if np.nanmin(moved) < _AUDIBLE_HZ[0] or np.nanmax(moved) > _AUDIBLE_HZ[1]:
        raise RagaStudioError(f"Another octave {direction} would be beyond any voice or instrument.")
    return moved


def take_back_corrections(project: Store, recording_id: int, frames: range | None = None) -> None:
    """Within these frames, or everywhere."""
    kept = []
    if frames is not None:
        for first, hz in project.pitch_patches(recording_id):
            resume = max(first, frames.stop)
            kept += [(first, hz[: max(0, frames.start - first)]), (resume, hz[resume - first :])]
    with project.edit("Take back pitch corrections") as edit:
        edit.clear_pitch_patches(recording_id)
        for first, hz in kept:
            if len(hz):
                edit.patch_pitch(recording_id, first, hz)


def distinct_lines(present: np.ndarray, candidates: Iterable[np.ndarray]) -> list[np.ndarray]:
    """The present pitch of a stretch, then each of the candidates, likeliest first, that is unlike those before."""
    sung, lines = np.isfinite(present), [present]
    for rank, hz in enumerate(candidates):
        # The likeliest line may bring back singing that was missed. The others keep the singer's pauses.
        hz = np.pad(hz, (0, len(present)), constant_values=np.nan)[: len(present)]
        hz = np.where(sung, hz, np.nan) if rank and sung.mean() > 0.5 else hz
        if np.isfinite(hz).any() and not any(_alike(hz, line) for line in lines):
            lines.append(hz)
    if len(lines) == 1:
        raise RagaStudioError("No other pitch can be heard in the selection.")
    return lines


def _alike(hz: np.ndarray, other: np.ndarray) -> bool:
    same = (1200 * np.abs(np.log2(hz / other)) < _SAME_CENTS) | (np.isnan(hz) & np.isnan(other))
    return bool(same.mean() > _SAME_SHARE)
