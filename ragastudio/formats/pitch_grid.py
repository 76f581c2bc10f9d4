"""Rows of time and pitch, however spaced and in whatever unit, to a contour."""

from dataclasses import replace

import numpy as np

from ragastudio.formats.limits import Unreadable, check_time
from ragastudio.formats.reading import Ambiguous, Intake
from ragastudio.formats.voicing import without_fillers
from ragastudio.model import HOP_S, Contour
from ragastudio.model.contour import check_tonic

PITCH_UNITS = {"cents": "Cents above Sa", "hz": "Hz", "midi": "MIDI note numbers", "semitones": "Semitones above Sa"}
_LOWEST_HZ, _HIGHEST_MEDIAN_HZ, _HIGHEST_MIDI, _HIGHEST_HZ = 25, 1500, 90, 1e5
_WIDEST_RATIO = 10
_HIGHEST_SUNG_MEDIAN_HZ = 600
_LOWEST_MIDI_NOTE, _HIGHEST_MIDI_NOTE = 36, 96
_LEAP_OCTAVES = 0.25
_SLACK_S = 1e-6


def to_hz(values: np.ndarray, unit: str | None, intake: Intake, zero_hz: float | None = None) -> np.ndarray:
    """`unit`, and `zero_hz` that cents count from, are those that the file names. Unvoiced is NaN or not above 0."""
    unit = intake.reading.pitch_unit or unit
    if unit in ("mel", "erb", "bark", "log"):
        raise Unreadable(f"its pitch is on the {unit} scale, which programs define differently. Export it in Hz.")
    with np.errstate(over="ignore"):
        if unit == "khz":
            values, unit = values * 1000, "hz"
        if unit not in PITCH_UNITS:
            unit = _unnamed_unit(without_fillers(values, "hz", replace(intake, notes=[])), intake)
        if unit == "semitones":
            values, unit = values * 100, "cents"
        values = without_fillers(values, unit, intake)
        if unit == "hz":
            return values
        if unit == "midi":
            return np.where(values > 0, 440 * 2 ** ((values - 69) / 12), np.nan)
        if zero_hz is None and intake.reading.tonic_hz is not None:
            zero_hz = check_tonic(intake.reading.tonic_hz)
        if zero_hz is None:
            raise Ambiguous(
                intake.path,
                "Its pitch is in cents or semitones. From what Sa, in Hz, are they counted?",
                "tonic_hz",
                {},
            )
        return zero_hz * 2 ** (values / 1200)


def _unnamed_unit(values: np.ndarray, intake: Intake) -> str:
    def choices(likeliest: str) -> dict[str, str]:
        return {likeliest: PITCH_UNITS[likeliest]} | PITCH_UNITS

    positive = values[np.isfinite(values) & (values > 0)]
    middle, high = np.percentile(positive, [50, 99]) if len(positive) else (0, 0)
    if doubt := _doubt_about_hz(values):
        unit = "cents" if high > _HIGHEST_MIDI_NOTE else "midi" if middle >= _LOWEST_MIDI_NOTE else "semitones"
        return intake.ask(f"{doubt} In what unit is its pitch?", "pitch_unit", choices(unit))
    if middle > _HIGHEST_SUNG_MEDIAN_HZ:
        intake.guess(
            f"Its pitch was read as Hz, though {middle:.0f} is high for a voice. "
            "If it is in cents, convert it with --pitch-unit cents.",
            f"Its values lie around {middle:.0f}, which in Hz is high for a voice. In what unit is its pitch?",
            "pitch_unit",
            choices("hz"),
        )
    return "hz"


def _doubt_about_hz(values: np.ndarray) -> str:
    # Trackers write unvoiced as 0, as -1, or as their best guess with a minus sign.
    sounding = values[np.isfinite(values) & (values != 0)]
    fillers = np.unique(sounding[sounding < 0])
    if len(fillers) == 1 and -9000 < fillers[0] <= -1200:
        return f"Its silence is {fillers[0]:g}, as is usual in cents."
    if len(fillers) == 1:
        sounding = sounding[sounding > 0]
    if not len(sounding):
        return ""
    sizes = abs(sounding)
    low, middle, high = np.percentile(sizes, [5, 50, 95])
    # Cents pass through 0 on their way below Sa. A tracker's guesses stay as far from it as its pitch does.
    passes_zero = len(np.unique(sizes[sizes < _LOWEST_HZ])) > 2
    in_doubt = (
        np.mean(sizes < _LOWEST_HZ) > 0.01
        or (len(fillers) > 1 and passes_zero)
        or middle > _HIGHEST_MEDIAN_HZ
        or sizes.max() < _HIGHEST_MIDI
        or high > _WIDEST_RATIO * low
    )
    return (
        f"Its values run from {sounding.min():.4g} to {sounding.max():.5g}, unlike a melody in Hz." if in_doubt else ""
    )


def to_contour(times_s: np.ndarray, hz: np.ndarray, duration_s: float = 0.0) -> Contour:
    """Pitch is interpolated between neighbouring rows. Where rows are left out, it is unvoiced."""
    if not len(times_s) and not duration_s > 0:
        raise Unreadable("it has no rows of pitch.")
    check_time(duration_s)
    if not len(times_s):
        return Contour(np.zeros(round(duration_s / HOP_S)))
    check_time(float(abs(times_s).max()))
    hz = np.where((hz > 0) & (hz < _HIGHEST_HZ), hz, np.nan)
    if (np.diff(times_s) <= 0).any():
        order = np.lexsort((np.isnan(hz), times_s))
        times_s, first = np.unique(times_s[order], return_index=True)
        hz = hz[order][first]
    frames_s = np.arange(max(1, round(times_s[-1] / HOP_S) + 1, round(duration_s / HOP_S))) * HOP_S
    if len(frames_s) == len(times_s) and abs(frames_s - times_s).max() < _SLACK_S:
        return Contour(hz)
    step_s, longest_s = _spacing(times_s)
    after = np.searchsorted(times_s, frames_s - _SLACK_S).clip(max=len(times_s) - 1)
    before = (after - 1).clip(min=0)
    since_s, until_s = frames_s - times_s[before], times_s[after] - frames_s
    joined = (since_s > 0) & (until_s > _SLACK_S) & (since_s + until_s <= longest_s)
    near = np.minimum(abs(since_s), abs(until_s)) <= max(min(step_s, 0.05), HOP_S) / 2 + _SLACK_S
    pitch = np.where(joined | near, hz[np.where(abs(since_s) < abs(until_s), before, after)], np.nan)
    octaves = np.log2(hz[after]) - np.log2(hz[before])
    # A leap between close rows is a change of note or a tracker's slip, and nothing between them was sung.
    glides = joined & (abs(octaves) < _LEAP_OCTAVES * max(1, step_s / HOP_S))
    share = since_s[glides] / (since_s + until_s)[glides]
    pitch[glides] = hz[before[glides]] * 2 ** (share * octaves[glides])
    return Contour(pitch)


def _spacing(times_s: np.ndarray) -> tuple[float, float]:
    """The usual step between rows, and the longest that is not a gap."""
    if len(times_s) < 2:
        return HOP_S, HOP_S
    steps_s = np.diff(times_s)
    step_s = max(float(np.median(steps_s)), _SLACK_S)
    if np.mean(abs(steps_s / HOP_S - np.rint(steps_s / HOP_S)) < 1e-3) == 1 and steps_s.min() < 1.5 * HOP_S:
        return HOP_S, 1.5 * HOP_S
    regular = np.mean(abs(steps_s / step_s - np.rint(steps_s / step_s)) < 0.1) > 0.9
    return step_s, max((1.5 if regular else 3) * step_s, 1.5 * HOP_S)
