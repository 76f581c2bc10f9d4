"""Plain CSV marks, pitch, tables and collections."""

import csv
import io
from collections.abc import Iterable, Sequence
from enum import StrEnum
from pathlib import Path

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.files import replacing
from ragastudio.model import HOP_S, Contour, Mark, Source
from ragastudio.theory.svara import Tradition


class Kind(StrEnum):
    AUDIO = "audio"
    PITCH = "pitch"
    MARKS = "marks"
    COLLECTION = "collection"
    PROJECT = "project"


def identify(path: Path) -> Kind:
    if path.is_dir():
        return Kind.COLLECTION
    with path.open("rb") as file:
        head = file.read(2048)
    if head.startswith(b"SQLite"):
        return Kind.PROJECT
    if b"\0" in head or b"\xff" in head:
        return Kind.AUDIO
    first = head.split(b"\n")[0]
    if first.startswith(b"file"):
        return Kind.COLLECTION
    return Kind.PITCH if len(first.replace(b",", b" ").split()) == 2 else Kind.MARKS


def _seconds(text: str) -> float:
    return sum(float(part) * 60**power for power, part in enumerate(reversed(text.split(":"))))


def read_marks(path: Path) -> list[Mark]:
    text = path.read_text(encoding="utf-8-sig")
    if "start" in text.split("\n")[0]:
        return [
            Mark(float(row["start"]), float(row["end"]), row.get("label", ""), tier=row.get("tier", "phrases"))
            for row in csv.DictReader(io.StringIO(text))
        ]
    rows = [line.split("\t") for line in text.splitlines()]
    if len(rows[0]) == 4:
        return [Mark(float(s), float(s) + float(d), label.strip()) for s, _, d, label in rows]
    return [Mark(_seconds(r[-4]), _seconds(r[-3]), r[-1].strip(), tier=r[0]) for r in rows if ":" in r[-4]]


def marks_table(marks: Sequence[Mark]) -> tuple[list[str], list[list[object]]]:
    extra = list(dict.fromkeys(key for mark in marks for key in mark.extra))
    rows: list[list[object]] = [
        [m.tier, m.start_s, m.end_s, m.label, m.confidence, m.distance, *(m.extra.get(key) for key in extra)]
        for m in marks
    ]
    return ["tier", "start", "end", "label", "confidence", "distance", *extra], rows


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])


def write_marks(path: Path, marks: Sequence[Mark]) -> list[str]:
    write_table(path, *marks_table(marks))
    return []


def read_pitch(path: Path) -> Contour:
    lines = path.read_text(encoding="utf-8-sig").replace(",", " ").splitlines()
    try:
        times_s, hz = np.loadtxt(lines[1:] if lines[0][0].isalpha() else lines, usecols=(0, 1)).T
    except (ValueError, IndexError) as error:
        raise RagaStudioError(f"{path}: not a pitch file.") from error
    grid_s = np.arange(round(times_s[-1] / HOP_S) + 1) * HOP_S
    nearest = np.rint(np.interp(grid_s, times_s, np.arange(len(hz)))).astype(int)
    return Contour(np.where(abs(times_s[nearest] - grid_s) < HOP_S, hz[nearest], 0))


def write_pitch(path: Path, contour: Contour) -> None:
    rows = zip(
        contour.times_s.round(2).tolist(), np.nan_to_num(contour.hz).astype(float).round(3).tolist(), strict=True
    )
    write_table(path, ["time", "hz"], rows)


def read_collection(path: Path) -> list[Source]:
    return [
        Source(
            path.parent / row["file"],
            tonic_hz=float(row["tonic_hz"]) if row.get("tonic_hz") else None,
            raga=row.get("raga", ""),
            artist=row.get("artist", ""),
            composition=row.get("composition", ""),
            tradition=Tradition(row["tradition"].lower()) if row.get("tradition") else None,
        )
        for row in csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig")))
    ]
