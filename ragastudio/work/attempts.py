"""Students' attempts, kept in the project with their sound.

An attempt belongs to a stretch of a recording, not to a mark, so renaming a phrase or moving its edges keeps it.
"""

import secrets
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from ragastudio.audio.clips import clip_audio, clip_bytes
from ragastudio.audio.decode import Audio
from ragastudio.audio.hum import hum_audio
from ragastudio.model import Contour, Melody, Span
from ragastudio.project.store import Store

_KIND = "attempt"
_SAME_PHRASE_OVERLAP = 0.6


@dataclass(frozen=True, eq=False)
class Attempt:
    """`span` is the model's place in its recording. `melody` has the student's own Sa."""

    recording_id: int
    span: Span
    melody: Melody
    student: str = ""
    made: datetime = field(default_factory=lambda: datetime.now().astimezone())
    key: str = field(default_factory=lambda: secrets.token_hex(8))


def packed_sound(audio: Audio | None) -> bytes | None:
    """For `keep_attempt`. It takes a moment, so the window calls it in a job."""
    return clip_bytes(audio, Span(0, float("inf")), ".ogg") if audio else None


def keep_attempt(project: Store, attempt: Attempt, sound: bytes | None) -> None:
    body = {
        "span": attempt.span,
        "student": attempt.student,
        "made": attempt.made.isoformat(timespec="seconds"),
        "tonic_hz": attempt.melody.tonic_hz,
        "hz": np.nan_to_num(attempt.melody.contour.hz).astype(float).round(2),
    }
    with project.edit("Keep the attempt") as edit:
        edit.put_document(_KIND, attempt.key, body, recording_id=attempt.recording_id, blob=sound)


def remove_attempt(project: Store, attempt: Attempt) -> None:
    with project.edit("Delete the attempt") as edit:
        edit.remove_document(_KIND, attempt.key, recording_id=attempt.recording_id)


def attempts_at(project: Store, recording_id: int, span: Span) -> list[Attempt]:
    """The attempts at one model, the latest first."""
    return [
        Attempt(
            recording_id,
            Span(*body["span"]),
            Melody(Contour(body["hz"]), body["tonic_hz"]),
            body["student"],
            datetime.fromisoformat(body["made"]),
            key,
        )
        for key, body, _, _ in reversed(project.documents(_KIND, recording_id=recording_id))
        if span.overlap(Span(*body["span"])) > _SAME_PHRASE_OVERLAP
    ]


def attempt_sound(project: Store, attempt: Attempt) -> Audio:
    """A hum, if the attempt came as a pitch file."""
    stored = project.document(_KIND, attempt.key, recording_id=attempt.recording_id)
    return clip_audio(stored.blob, "The attempt") if stored and stored.blob else hum_audio(attempt.melody.contour)
