"""JAMS. Pitch namespaces become pitch; in every other namespace, each observation becomes a mark."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ragastudio.formats.cells import number_text, to_number
from ragastudio.formats.limits import Unreadable, check_time, quoted
from ragastudio.formats.pitch_grid import to_contour, to_hz
from ragastudio.formats.reading import Intake, clean_text, kind_named
from ragastudio.formats.writing import KINDS, Export, by_tier, from_zero, pitch_rows
from ragastudio.model import HOP_S, Contour, Mark, frame_at

_FIELDS = ("time", "duration", "value", "confidence")
_PITCH_NAMESPACES = {"pitch_contour": "hz", "pitch_hz": "hz", "pitch_midi": "midi"}
# Where a value is an object, the first of these keys that it has is the label.
_LABEL_KEYS = ("label", "pattern_id", "chord", "position", "pitch")
_SCHEMA_VERSION = "0.3.4"
_LONGEST_FRAME_S, _AUDIBLE_HZ = 0.03, 20_000


def read_jams(document: Any, intake: Intake) -> None:
    intake.format = "JAMS"
    annotations = document.get("annotations") if isinstance(document, dict) else None
    if not isinstance(annotations, list):
        raise Unreadable("this is JSON but not JAMS or IDTAP: it has no list of annotations.")
    seen: Counter[str] = Counter()
    for number, annotation in enumerate(annotations, 1):
        if not isinstance(annotation, dict) or not isinstance(namespace := annotation.get("namespace"), str):
            raise Unreadable(f"annotation {number} has no namespace.")
        sandbox = annotation.get("sandbox")
        name = _text(sandbox.get("tier")) if isinstance(sandbox, dict) else ""
        kind = kind_named(_text(sandbox.get("kind"))) if isinstance(sandbox, dict) and name else None
        if not name:
            seen[namespace] += 1
            name = namespace if seen[namespace] == 1 else f"{namespace} {seen[namespace]}"
        times, durations, values, confidences = _columns(annotation.get("data"), number)
        if namespace in _PITCH_NAMESPACES:
            for index, rows in _voices(times, values).items():
                observations = [(times[row], durations[row], values[row]) for row in rows]
                make = partial(_contour, observations, _PITCH_NAMESPACES[namespace], intake)
                intake.add_pitch(f"{name}, index {index}" if index else name, make)
            continue
        name = intake.own_tier(name)
        for time, duration, value, confidence in zip(times, durations, values, confidences, strict=True):
            start_s = _seconds(time, "time")
            label, extra = _label(value)
            score = _number(confidence)
            end_s = start_s + _seconds(duration, "duration")
            known = None if math.isnan(score) else score
            intake.add(start_s, end_s, label, name, extra=extra, confidence=known, tier_kind=kind)


def _columns(data: Any, number: int) -> list[list[Any]]:
    """Sparse data is a list of observations, and dense data a list for each field."""
    if isinstance(data, list) and all(isinstance(observation, dict) for observation in data):
        return [[observation.get(name) for observation in data] for name in _FIELDS]
    if isinstance(data, dict) and isinstance(times := data.get("time"), list):
        columns = [data.get(name, [None] * len(times)) for name in _FIELDS]
        if all(isinstance(column, list) and len(column) == len(times) for column in columns):
            return columns
    raise Unreadable(f"the data of annotation {number} is neither a list of observations nor lists of one length.")


def _number(value: Any) -> float:
    if isinstance(value, str):
        return to_number(value)
    return value if isinstance(value, float) and math.isfinite(value) else math.nan


def _seconds(value: Any, what: str) -> float:
    if math.isnan(seconds := _number(value)):
        raise Unreadable(f"an observation's {what} is {quoted(_text(value))}, which is not a number.")
    return seconds


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return clean_text(value or "")
    if isinstance(value, float):
        return "" if math.isnan(value) else number_text(value)
    return clean_text(json.dumps(value, ensure_ascii=False, sort_keys=True))


def _label(value: Any) -> tuple[str, dict[str, str]]:
    key = next((key for key in _LABEL_KEYS if key in value), None) if isinstance(value, dict) else None
    if key is None:
        return _text(value), {}
    return _text(value[key]), {clean_text(name): _text(value[name]) for name in sorted(value) if name != key}


def _voices(times: list[Any], values: list[Any]) -> dict[str, list[int]]:
    """The rows of each index, if contours sound together. Those that only follow each other are one melody."""
    rows: dict[str, list[int]] = defaultdict(list)
    for row, value in enumerate(values):
        rows[_text(value.get("index", 0.0)) if isinstance(value, dict) else "0"].append(row)
    sounding = ([_number(times[row]) for row in own if _pitch(values[row]) > 0] for own in rows.values())
    spans = sorted((min(times_s), max(times_s)) for times_s in sounding if times_s) if len(rows) > 1 else []
    together = any(after[0] < before[1] for before, after in pairwise(spans))
    return rows if together else {"": list(range(len(values)))}


def _pitch(value: Any) -> float:
    if isinstance(value, dict):
        return _number(value.get("frequency")) if value.get("voiced", True) else math.nan
    return _number(value)


def _contour(observations: list[tuple[Any, Any, Any]], unit: str, intake: Intake) -> Contour:
    """An observation with a duration is held for so long, and nothing sounds after it until the next."""
    times_s = np.array([_seconds(time, "time") for time, _, _ in observations])
    hz = to_hz(np.array([_pitch(value) for _, _, value in observations]), unit, intake)
    lengths_s = np.nan_to_num([_number(duration) for _, duration, _ in observations])
    held = lengths_s > _LONGEST_FRAME_S
    if not held.any():
        return to_contour(times_s, hz)
    check_time(float(np.abs([times_s, times_s + lengths_s]).max()))
    frames = to_contour(times_s[~held], hz[~held], max(HOP_S, (times_s + lengths_s).max())).hz.copy()
    for start_s, length_s, own_hz in sorted(zip(times_s[held], lengths_s[held], hz[held], strict=True)):
        frames[frame_at(start_s) : frame_at(start_s + length_s)] = own_hz if own_hz < _AUDIBLE_HZ else 0
    return Contour(frames)


def _document(annotations: list[tuple[str, dict[str, str], Any]], duration_s: float, export: Export) -> Iterator[str]:
    title = export.recording.stem if export.recording else ""
    document = {
        "file_metadata": {"title": title, "duration": duration_s, "jams_version": _SCHEMA_VERSION},
        "annotations": [
            {
                "namespace": namespace,
                "annotation_metadata": {"annotation_tools": "Raga Studio"},
                "sandbox": sandbox,
                "time": 0,
                "duration": duration_s,
                "data": data,
            }
            for namespace, sandbox, data in annotations
        ],
        "sandbox": {},
    }
    yield json.dumps(document, ensure_ascii=False, allow_nan=False) + "\n"


def mark_lines(marks: Sequence[Mark], export: Export) -> Iterator[str]:
    export.leaves_out(marks, keeps={"tiers", KINDS, "confidence"})
    marks = from_zero(marks, export)

    def observation(mark: Mark) -> dict[str, Any]:
        known = mark.confidence is not None and math.isfinite(mark.confidence)
        times_s = (round(float(time_s), 9) for time_s in (mark.start_s, mark.duration_s))
        return dict(zip(_FIELDS, (*times_s, mark.label, float(mark.confidence or 0) if known else None), strict=True))

    annotations = [
        ("segment_open", {"tier": tier, "kind": str(members[0].kind)}, list(map(observation, members)))
        for tier, members in by_tier(marks).items()
    ]
    return _document(annotations, float(max([export.duration_s, *(mark.end_s for mark in marks)])), export)


def pitch_lines(contour: Contour, export: Export) -> Iterator[str]:
    rows = list(pitch_rows(contour, voiced_only=False))
    data = {
        "time": [time_s for time_s, _ in rows],
        "duration": [0] * len(rows),
        "value": [{"index": 0, "frequency": hz, "voiced": hz > 0} for _, hz in rows],
        "confidence": [None] * len(rows),
    }
    return _document([("pitch_contour", {}, data)], contour.duration_s, export)
