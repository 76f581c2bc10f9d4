"""A recording in two bytes for each tenth of a second, and the places where a phrase may lie in it."""

from collections.abc import Sequence
from typing import NamedTuple

import numba
import numpy as np

from ragastudio.caching import cached_property
from ragastudio.contour.coarse_warping import (
    CENTS_A_LEVEL,
    CENTS_A_UNIT,
    LENGTH_BITS,
    MOST_ROWS,
    SILENT,
    best_ends,
    halved,
    levels_of,
    match_totals,
)
from ragastudio.contour.frames import greatest, resampled, runs
from ragastudio.model import OCTAVE_CENTS
from ragastudio.phrases.example import Example
from ragastudio.phrases.track import BREATH_FRAMES, FULL_PAUSE_FRAMES, TRUSTED_GAP_FRAMES, Track

STEP_FRAMES = 10
# How much longer than the example a match is taken to be, the share of the places that it gets, and the most samples
# that the example then has.
SUNG_PASSES = (1.0, 0.7, MOST_ROWS), (0.5, 0.1, 12), (2.0, 0.2, 16)
WRITTEN_PASSES = (0.5, 0.1, 12), (0.8, 0.2, 14), (1.3, 0.3, 14), (2.0, 0.3, 14), (3.0, 0.1, 14)
_SAMPLED_ONE_IN, _SAMPLES_A_PLACE, _LEAST_SAMPLE = 101, 25, 50
_GAP_BITS, _LOWEST_OCTAVE, _LEAST_ROWS = 6, -2, 4


class Places(NamedTuple):
    """First samples, the samples after the last, and the cost of each match in cents a sample."""

    starts: np.ndarray
    stops: np.ndarray
    costs: np.ndarray


class Sketch:
    """The rows of `planes` are the levels, and the octave over the length of the gap that a sample lies in."""

    def __init__(self, planes: np.ndarray) -> None:
        self.planes, self.levels = planes, planes[0]
        self._halved = [self.levels]

    def __len__(self) -> int:
        return len(self.levels)

    @staticmethod
    def of(track: Track) -> "Sketch":
        count = len(track) // STEP_FRAMES
        middles = slice(STEP_FRAMES // 2, count * STEP_FRAMES, STEP_FRAMES)
        pitch = track.pitch[: count * STEP_FRAMES].reshape(count, STEP_FRAMES).mean(axis=1)
        octaves = (np.nan_to_num(track.cents[middles]) // OCTAVE_CENTS - _LOWEST_OCTAVE).clip(0, 3).astype(int)
        rest = octaves << _GAP_BITS | track.gap_frames[middles].clip(0, FULL_PAUSE_FRAMES)
        return Sketch(np.array([levels_of(pitch, track.silent[middles]), rest], np.uint8))

    @staticmethod
    def joined(parts: Sequence[np.ndarray], pause_samples: int) -> tuple["Sketch", np.ndarray]:
        """Several sketches' planes with a pause before each, and the sample at which each starts."""
        pause = np.array([[SILENT], [FULL_PAUSE_FRAMES]], np.uint8).repeat(pause_samples, axis=1)
        lengths = np.array([planes.shape[1] for planes in parts])
        whole = np.concatenate([each for planes in parts for each in (pause, planes)] + [pause], axis=1)
        return Sketch(whole), np.cumsum(lengths + pause_samples) - lengths

    @cached_property
    def gap_frames(self) -> np.ndarray:
        return self.planes[1] & np.uint8((1 << _GAP_BITS) - 1)

    @cached_property
    def octaves(self) -> np.ndarray:
        return self.planes[1] >> np.uint8(_GAP_BITS)

    @cached_property
    def trusted(self) -> np.ndarray:
        """The levels, silent too where they only bridge a gap."""
        return self.levels * (self.gap_frames <= TRUSTED_GAP_FRAMES)

    @cached_property
    def near_pause(self) -> np.ndarray:
        """The longest gap that lies within two samples."""
        return greatest(self.gap_frames, 5)

    @cached_property
    def breaths(self) -> tuple[np.ndarray, np.ndarray]:
        """As a track's."""
        starts, stops = runs(self.gap_frames >= BREATH_FRAMES)
        return np.r_[0, stops], np.r_[starts, len(self)]

    def trusted_pitch(self, frames: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As a track's, drawn straight between the samples."""
        pitch, sung = np.empty(frames.shape, np.float32), np.empty(frames.shape, bool)
        _draw(self.trusted, frames, pitch, sung)
        return pitch, sung

    def places(self, example: Example, count: int) -> Places:
        """About `count` in all. Those of different tempos may overlap."""
        passes = WRITTEN_PASSES if example.written else SUNG_PASSES
        found = [self._places(example, stretch, round(share * count), rows) for stretch, share, rows in passes]
        return Places(*map(np.concatenate, zip(*found, strict=True)))

    def _places(self, example: Example, stretch: float, count: int, most_rows: int) -> Places:
        own, halvings = slice(*example.sung_frames), 0
        samples = max(_LEAST_ROWS, stretch * (own.stop - own.start) / STEP_FRAMES)
        while (rows := round(samples / 2**halvings)) > most_rows:
            halvings += 1
        while len(self._halved) <= halvings:
            self._halved.append(halved(self._halved[-1]))
        pitch, silent = (
            resampled(each[own].astype(float), rows, averaged=True)
            for each in (example.track.pitch, example.track.silent)
        )
        levels = self._halved[halvings]
        totals = match_totals(levels_of(pitch, silent > 0.5), levels)
        # Few samples are close enough to matter, and finding only those is much quicker.
        sample = np.sort(totals[::_SAMPLED_ONE_IN])
        most = sample[: max(_LEAST_SAMPLE, _SAMPLES_A_PLACE * count // _SAMPLED_ONE_IN)][-1]
        ends = best_ends(totals, levels, most, rows // 4)
        if len(ends) > count:
            ends = ends[np.argpartition(totals[ends], count)[:count]]
            ends.sort()
        units, lengths = np.divmod(totals[ends].astype(np.int64), 1 << LENGTH_BITS)
        return Places((ends + 1 - lengths).clip(0) << halvings, (ends + 1) << halvings, units * CENTS_A_UNIT / rows)


@numba.njit(nogil=True, cache=True)
def _draw(levels: np.ndarray, frames: np.ndarray, pitch: np.ndarray, sung: np.ndarray) -> None:
    """Each step, between samples and along the first axis, goes the short way round the octave."""
    for column in range(frames.shape[1]):
        height = 0
        for row in range(len(frames)):
            place = min(max(frames[row, column] - STEP_FRAMES // 2, 0), (len(levels) - 1) * STEP_FRAMES - 1)
            at, share = place // STEP_FRAMES, place % STEP_FRAMES
            first, second = np.int64(levels[at]), np.int64(levels[at + 1])
            level = first if 2 * share < STEP_FRAMES else second
            sung[row, column] = level != SILENT
            if first != SILENT and second != SILENT:
                level = first + np.int8(second - first) * share // STEP_FRAMES
            if sung[row, column]:
                height += int(np.int8(level - height))
            pitch[row, column] = height * CENTS_A_LEVEL
