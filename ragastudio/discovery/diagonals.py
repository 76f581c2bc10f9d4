"""Sloped diagonals of a self-similarity matrix, found tile by tile so that the whole matrix is never held."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ragastudio.progress import Progress, part, silent, tracked

_TILE = 1500
_MARGIN = 120
_SMOOTHING_CELLS = 9
_CLOSING_CELLS, _OPENING_CELLS = 10, 3
_LOWER_THRESHOLD = 0.5
_SLOPES = (0.45, 2.2)
_LEAST_CELLS = 12
_JOIN_CELLS = 11  # Half a second.
_JOIN_RADIANS = 0.07
_NEAR_MAIN_CELLS = 32
_EPSILON = 1e-3


class Segment(NamedTuple):
    """Frames `x0` to `x1` come again as `y0` to `y1`. `strength` is its edges' over the threshold, so 1 or more."""

    x0: float
    x1: float
    y0: float
    y1: float
    strength: float

    @property
    def slope(self) -> float:
        return (self.y1 - self.y0) / (self.x1 - self.x0)

    def y_at(self, x: float) -> float:
        return self.y0 + (x - self.x0) * self.slope

    def between(self, x0: float, x1: float) -> "Segment":
        return Segment(x0, x1, self.y_at(x0), self.y_at(x1), self.strength)

    def mirrored(self) -> "Segment":
        return Segment(self.y0, self.y1, self.x0, self.x1, self.strength)


def find_diagonals(features: np.ndarray, threshold: float, progress: Progress) -> list[Segment]:
    """Those above the main diagonal. `threshold` is a multiple of the median similarity."""
    units = features / (np.linalg.norm(features, axis=1, keepdims=True) + np.float32(1e-12))
    sample = units[:: max(1, len(units) // 500)]
    least_edge = threshold * float(np.median(_similarity(sample, sample)))
    corners = [(x, y) for x in range(0, len(units), _TILE) for y in range(x, len(units), _TILE)]
    segments = []
    for x, y in tracked(corners, part(progress, 0, 0.95)):
        left, top = max(0, x - _MARGIN), max(0, y - _MARGIN)
        edges = _edges(_similarity(units[left : x + _TILE + _MARGIN], units[top : y + _TILE + _MARGIN])) / least_edge
        if top - left < len(edges) + _NEAR_MAIN_CELLS:
            edges = np.triu(edges, left - top + _NEAR_MAIN_CELLS)
        for x0, x1, y0, y1, strength in _tile_segments(edges):
            if x <= left + (x0 + x1) / 2 < x + _TILE and y <= top + (y0 + y1) / 2 < y + _TILE:
                segments.append(Segment(left + x0, left + x1, top + y0, top + y1, strength))
    return joined(segments, part(progress, 0.95, 1))


def joined(segments: list[Segment], progress: Progress = silent) -> list[Segment]:
    """Makes one of segments that follow each other within half a second, at nearly one slope."""
    done: list[Segment] = []
    reachable: list[Segment] = []
    for segment in tracked(sorted(segments), progress):
        done += [earlier for earlier in reachable if earlier.x1 + _JOIN_CELLS < segment.x0]
        reachable = [earlier for earlier in reachable if earlier.x1 + _JOIN_CELLS >= segment.x0]
        for index, earlier in enumerate(reachable):
            parallel = abs(math.atan(earlier.slope) - math.atan(segment.slope)) <= _JOIN_RADIANS
            if parallel and abs(earlier.y_at(segment.x0) - segment.y0) <= _JOIN_CELLS / 2:
                last = max(earlier, segment, key=lambda each: each.x1)
                strength = max(earlier.strength, segment.strength)
                reachable[index] = Segment(earlier.x0, last.x1, earlier.y0, last.y1, strength)
                break
        else:
            reachable.append(segment)
    return done + reachable


def _similarity(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return 1 / (1 + _EPSILON - rows @ columns.T)


def _edges(similarity: np.ndarray) -> np.ndarray:
    """The Sobel gradient across the diagonal direction, after a running mean along it."""
    height, width = similarity.shape
    padded = np.pad(similarity, _SMOOTHING_CELLS // 2 + 1, mode="edge")
    smooth = padded[: height + 2, : width + 2].copy()
    for shift in range(1, _SMOOTHING_CELLS):
        smooth += padded[shift : shift + height + 2, shift : shift + width + 2]
    above = smooth[:-2, 1:-1] + smooth[:-2, 2:] + smooth[1:-1, 2:]
    below = smooth[2:, 1:-1] + smooth[2:, :-2] + smooth[1:-1, :-2]
    return np.abs(above - below) * np.float32(2 / _SMOOTHING_CELLS)


def _tile_segments(edges: np.ndarray) -> Iterator[Segment]:
    strong = edges > 1
    closed = ~_dilated(~_dilated(strong, _CLOSING_CELLS), _CLOSING_CELLS, backwards=True)
    opened = _dilated(~_dilated(~closed, _OPENING_CELLS), _OPENING_CELLS, backwards=True)
    labels, _ = ndimage.label(opened, np.ones((3, 3)))
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        if min(side.stop - side.start for side in box) >= _LEAST_CELLS:
            inside = labels[box] == label
            xs, ys = np.nonzero(inside)
            strength = float(np.maximum(edges[box][inside], 1).mean())
            if segment := _line_through(xs + box[0].start, ys + box[1].start, strength):
                yield _extended(segment, edges)


def _dilated(cells: np.ndarray, size: int, *, backwards: bool = False) -> np.ndarray:
    """By a square with a corner at each cell. Shifted copies are many times quicker than scipy's general routine."""
    cells = cells.copy()
    view = cells[::-1, ::-1] if backwards else cells
    for lines in (view, view.T):
        reach = 1
        while reach < size:
            shift = min(reach, size - reach)
            lines[shift:] |= lines[:-shift]
            reach += shift
    return cells


def _line_through(xs: np.ndarray, ys: np.ndarray, strength: float) -> Segment | None:
    """The line through the centroids of a region's first and last quadrants, within its bounding box."""
    first, last = (xs < xs.mean()) & (ys < ys.mean()), (xs > xs.mean()) & (ys > ys.mean())
    if not (first.any() and last.any()):
        return None
    line = Segment(xs[first].mean(), xs[last].mean(), ys[first].mean(), ys[last].mean(), strength)
    if not _SLOPES[0] <= line.slope <= _SLOPES[1]:
        return None
    x_at = line.mirrored().y_at
    return line.between(max(xs.min(), x_at(ys.min())), min(xs.max(), x_at(ys.max())))


def _extended(segment: Segment, edges: np.ndarray) -> Segment:
    """By up to half its length at either end, while an edge above the lower threshold runs beside it."""
    steps, beside = np.arange(1, int((segment.x1 - segment.x0) / 2) + 1), np.arange(-4, 5)

    def reach(x: float, direction: int) -> float:
        xs = np.rint(x + direction * steps).astype(int)
        ys = np.rint(segment.y0 + (xs - segment.x0) * segment.slope).astype(int)[:, None] + beside
        inside = (xs >= 0) & (xs < len(edges)) & (ys[:, 0] >= 0) & (ys[:, -1] < edges.shape[1])
        going = np.zeros(len(steps) + 1, bool)
        going[:-1][inside] = edges[xs[inside, None], ys[inside]].max(axis=1) > _LOWER_THRESHOLD
        return x + direction * int(going.argmin())

    return segment.between(reach(segment.x0, -1), reach(segment.x1, 1))
