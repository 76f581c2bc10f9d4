"""Sonic Visualiser's layers (.svl) and sessions, which Tony's are too. Times in the file are sample frames."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ragastudio.formats.cells import number_text, to_number
from ragastudio.formats.limits import MAX_MARKS, Unreadable, check_count, quoted
from ragastudio.formats.pitch_grid import to_contour, to_hz
from ragastudio.formats.reading import Intake
from ragastudio.formats.writing import Export, by_tier, pitch_rows
from ragastudio.formats.xml_text import Element, elements, escape
from ragastudio.model import HOP_S, Contour, Mark

_USUAL_RATE_HZ = 44_100
_LONGEST_CURVE_STEP_S = 0.1
_PITCH_UNITS = {"hz": "hz", "cents": "cents", "midi pitch": "midi", "midi units": "midi", "": None}


@dataclass
class _Dataset:
    """Points by column, since a pitch layer has millions."""

    frames: array = field(default_factory=lambda: array("d"))
    durations: array = field(default_factory=lambda: array("d"))
    values: array = field(default_factory=lambda: array("d"))
    labels: list[str] = field(default_factory=list)


def read_sonic_visualiser(text: str, intake: Intake) -> None:
    intake.format = "Sonic Visualiser"
    models = []
    names: dict[str | None, str | None] = {}
    datasets: dict[str, _Dataset] = defaultdict(_Dataset)
    for element in elements(text, intake):
        attributes = element.attributes
        if element.tag == "point" and element.parents:
            dataset = datasets[element.parents[-1].get("id", "")]
            dataset.frames.append(element.number("frame"))
            dataset.durations.append(element.number("duration", 0))
            dataset.values.append(to_number(attributes["value"]) if "value" in attributes else np.nan)
            dataset.labels.append(attributes.get("label", ""))
        elif element.tag == "model" and attributes.get("type") == "sparse":
            models.append(element)
            check_count(len(models), MAX_MARKS, "layers")
        elif element.tag == "layer":
            # A layer is listed with its full details first, and again for each pane that shows it.
            names.setdefault(attributes.get("model"), attributes.get("presentationName") or attributes.get("name"))
    for model in models:
        name = names.get(model.attributes.get("id")) or model.attributes.get("name", "")
        # Paths align two recordings, and Tony's candidates are pitch that the user has not chosen.
        if model.attributes.get("subtype") != "path" and name != "candidate":
            _read_layer(model, datasets.pop(model.attributes.get("dataset", ""), _Dataset()), name, intake)


def _read_layer(model: Element, dataset: _Dataset, name: str, intake: Intake) -> None:
    rate_hz = model.number("sampleRate")
    if rate_hz < 1:
        raise Unreadable(f"the layer {quoted(name)} has a sample rate of {rate_hz:g} Hz.")
    times_s = np.array(dataset.frames).clip(-1e15, 1e15) / rate_hz
    unit = model.attributes.get("units", "").casefold()
    if model.attributes.get("dimensions") == "2" and "subtype" not in model.attributes and len(times_s):
        is_curve = len(times_s) > 1 and np.median(np.diff(times_s)) <= _LONGEST_CURVE_STEP_S
        if unit == "hz" or (is_curve and unit in _PITCH_UNITS):
            end_s = model.number("end", 0) / rate_hz
            intake.add_pitch(name, partial(_contour, times_s, dataset.values, _PITCH_UNITS[unit], end_s, intake))
            named = np.flatnonzero([bool(label.strip()) for label in dataset.labels])
            # Some plug-ins label every point of a curve with its own value.
            if len(named) > 1 and np.median(np.diff(times_s[named])) <= _LONGEST_CURVE_STEP_S:
                intake.note(f"The labels along the curve {quoted(name)} were left out.")
            elif len(named):
                _add_marks(dataset, named.tolist(), rate_hz, name, intake)
            return
        if is_curve:
            intake.note(f"The layer {quoted(name)} is a curve but not pitch, and was left out.")
            return
    check_count(len(times_s), MAX_MARKS, "marks")
    if len(times_s):
        _add_marks(dataset, range(len(times_s)), rate_hz, name, intake)


def _add_marks(dataset: _Dataset, points: Iterable[int], rate_hz: float, name: str, intake: Intake) -> None:
    tier = intake.own_tier(name)
    for point in points:
        start_s, value = dataset.frames[point] / rate_hz, dataset.values[point]
        extra = {"value": number_text(value)} if value == value and value else {}
        intake.add(start_s, start_s + dataset.durations[point] / rate_hz, dataset.labels[point], tier, extra=extra)


def _contour(times_s: np.ndarray, values: array, unit: str | None, end_s: float, intake: Intake) -> Contour:
    return to_contour(times_s, to_hz(np.array(values), unit, intake), end_s)


def _rate_hz(export: Export) -> int:
    if export.rate_hz is None:
        export.lose(f"Times are counted at {_USUAL_RATE_HZ} Hz. For audio at another rate, use `convert --recording`.")
    return export.rate_hz or _USUAL_RATE_HZ


def _document(layers: Sequence[tuple[str, str, str, Iterable[str]]]) -> Iterator[str]:
    """Each layer is its escaped name, its model's attributes, its own attributes and its points."""
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE sonic-visualiser>\n<sv>\n<data>\n'
    for place, (name, model, _, points) in enumerate(layers):
        dimensions = model.split()[0]
        yield f'<model id="{3 * place + 1}" name="{name}" type="sparse" {model} dataset="{3 * place}"/>\n'
        yield f'<dataset id="{3 * place}" {dimensions}>\n'
        yield from points
        yield "</dataset>\n"
    yield "</data>\n<display>\n"
    for place, (name, _, layer, _) in enumerate(layers):
        yield f'<layer id="{3 * place + 2}" name="{name}" model="{3 * place + 1}" {layer}/>\n'
    yield "</display>\n</sv>\n"


def mark_layer_lines(marks: Sequence[Mark], export: Export) -> Iterator[str]:
    export.leaves_out(marks, keeps={"tiers", "value"})
    rate_hz, layers = _rate_hz(export), []
    for tier, members in by_tier(marks).items():
        are_regions = any(mark.duration_s or "value" in mark.extra for mark in members)
        points = []
        for mark in members:
            start, end = round(mark.start_s * rate_hz), round(mark.end_s * rate_hz)
            region = f' value="{value_of(mark, export)}" duration="{end - start}"' if are_regions else ""
            points.append(f' <point frame="{start}"{region} label="{escape(mark.label, export)}"/>\n')
        extent = f'start="{round(members[0].start_s * rate_hz)}" end="{round(max(m.end_s for m in members) * rate_hz)}"'
        kind = 'dimensions="3" subtype="region"' if are_regions else 'dimensions="1"'
        layer = 'type="regions" verticalScale="1" plotStyle="0"' if are_regions else 'type="timeinstants" plotStyle="0"'
        layers.append((escape(tier, export), f'{kind} sampleRate="{rate_hz}" {extent} resolution="1"', layer, points))
    return _document(layers)


def value_of(mark: Mark, export: Export) -> str:
    """Every region has a value, which is 0 for a mark with none."""
    value = to_number(mark.extra.get("value", "0"))
    if value != value:
        export.lose("Values that are not numbers are written as 0.")
    return number_text(value if value == value else 0)


def pitch_layer_lines(contour: Contour, export: Export) -> Iterator[str]:
    rate_hz = _rate_hz(export)
    points = (
        f' <point frame="{round(time_s * rate_hz)}" value="{hz}" label=""/>\n'
        for time_s, hz in pitch_rows(contour, voiced_only=True)
    )
    model = (
        f'dimensions="2" sampleRate="{rate_hz}" start="0" end="{round(contour.duration_s * rate_hz)}" '
        f'resolution="{round(HOP_S * rate_hz)}" units="Hz"'
    )
    return _document([("Pitch", model, 'type="timevalues" plotStyle="0" verticalScale="2"', points)])
