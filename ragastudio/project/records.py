"""The values that a project holds, and how each is written as a row."""

import json
import math
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ragastudio.model import Mark, Status, TierKind
from ragastudio.model.tiers import usual_kind
from ragastudio.project.journal import Row
from ragastudio.theory.svara import Tradition

IMPORTED_PITCH, IMPORTED_FILE = "imported_pitch", "imported_file"
PHRASE = "phrase"  # The kind of document that holds a phrase's notes and model, under its name.
_ITEMS_AT_ONCE = 8


@dataclass(frozen=True)
class Recording:
    """`tonic_hz` is a person's choice, and None until one is made. `raga_svaras` stands in for a raga that
    another machine's catalogue lacks."""

    id: int
    file_id: int
    is_audio: bool
    name: str
    tonic_hz: float | None = None
    raga: str = ""
    tradition: Tradition | None = None
    raga_svaras: str = ""
    artist: str = ""
    composition: str = ""
    pitch_settings: Mapping[str, Any] = field(default_factory=dict, hash=False)


class Tier(NamedTuple):
    name: str
    hidden: bool
    kind: TierKind


class Document(NamedTuple):
    """A feature's own data: JSON, and perhaps bytes. For a stored result, `key` says what it was computed from."""

    key: str
    body: Any
    blob: bytes | None = None
    recording_id: int | None = None


def to_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), default=lambda number: number.tolist())


def long_to_json(value: object) -> str:
    """As `to_json`, but a dictionary's lists are written a few items at a time, and other threads run between."""
    if not (isinstance(value, dict) and all(isinstance(key, str) for key in value)):
        return to_json(value)

    def written(part: object) -> str:
        if not isinstance(part, list):
            return to_json(part)
        pieces = (to_json(part[at : at + _ITEMS_AT_ONCE])[1:-1] for at in range(0, len(part), _ITEMS_AT_ONCE))
        return f"[{','.join(pieces)}]"

    return "{" + ",".join(f"{to_json(key)}:{written(part)}" for key, part in value.items()) + "}"


def imported_key(path: Path) -> str:
    """In ASCII, since a file's name need not be valid text."""
    return ascii(str(path.resolve()))


def hz_to_bytes(hz: np.ndarray) -> bytes:
    return np.asarray(hz, dtype="<f4").tobytes()


def bytes_to_hz(blob: bytes) -> np.ndarray:
    return np.frombuffer(blob, dtype="<f4")


def row_to_recording(row: sqlite3.Row | Row) -> Recording:
    decoded = {
        "is_audio": bool(row["is_audio"]),
        "tradition": Tradition(row["tradition"]) if row["tradition"] else None,
        "pitch_settings": {} if row["pitch_settings"] == "{}" else json.loads(row["pitch_settings"]),
    }
    return Recording(**dict(row) | decoded)


def row_to_document(row: sqlite3.Row) -> Document:
    return Document(row["key"], json.loads(row["body"]), row["blob"], row["recording_id"] or None)


def row_to_mark(row: sqlite3.Row | Row) -> Mark:
    return Mark(
        row["start_s"],
        row["end_s"],
        row["label"],
        tier=row["tier"],
        text=row["text"],
        status=Status(row["status"]),
        start_exact=bool(row["start_exact"]),
        end_exact=bool(row["end_exact"]),
        confidence=row["confidence"],
        distance=row["distance"],
        extra={} if row["extra"] == "{}" else json.loads(row["extra"]),
        id=row["id"],
        tier_kind=None if row["kind"] == usual_kind(row["tier"]) else row["kind"],
    )


def mark_to_row(mark: Mark) -> Row:
    return {
        "tier": mark.tier,
        "kind": str(mark.kind),
        "start_s": float(mark.start_s),
        "end_s": float(mark.end_s),
        "label": str(mark.label),
        "text": str(mark.text),
        "status": str(mark.status),
        "start_exact": bool(mark.start_exact),
        "end_exact": bool(mark.end_exact),
        "confidence": _number(mark.confidence),
        "distance": _number(mark.distance),
        "extra": to_json(dict(mark.extra)) if mark.extra else "{}",
    }


def _number(value: float | None) -> float | None:
    """SQLite would store NaN as NULL, and a NumPy float32 as bytes."""
    return None if value is None or math.isnan(value) else float(value)
