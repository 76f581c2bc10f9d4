"""Repeats from audio, after Nuttall, Plaja-Roglans, Pearson and Serra (2022)."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.frames import bridged, runs, singable
from ragastudio.contour.warping import dtw_distance
from ragastudio.discovery.autoencoder import Autoencoder, train_autoencoder
from ragastudio.discovery.constant_q import FRAME_S, constant_q
from ragastudio.discovery.cutting import overlaps
from ragastudio.discovery.diagonals import Segment, find_diagonals
from ragastudio.discovery.groups import LOOSENESS_RANGE, USUAL_LOOSENESS, Link, connected
from ragastudio.discovery.outline import FRAMES_PER_STEP
from ragastudio.discovery.settings import AudioRepeatSettings
from ragastudio.model import HOP_S, Melody, Span, frame_at
from ragastudio.progress import Progress, part, tracked

VERSION = 1
_BRIDGED_FRAMES = frame_at(0.25)
_WINDOW_FRAMES = frame_at(0.2)
_STABLE_HZ = 8.0
_HELD_WINDOWS = 5
_SAME_PATTERN = 0.7
_SAMPLED_PAIRS = 10
_MERGE_REACH_CENTS = 150.0


def repeats_in_audio(
    melody: Melody,
    audio: Audio,
    autoencoder: Autoencoder | None,
    on_trained: Callable[[Autoencoder], object],
    settings: AudioRepeatSettings,
    progress: Progress,
) -> tuple[list[Span], list[Link]]:
    spectrogram, frames = sung_spectrogram(melody, audio, part(progress, 0, 0.2))
    if len(frames) * FRAME_S < 2 * settings.shortest_s:
        return [], []
    trained_at = 0.2 if autoencoder else 0.7
    if autoencoder is None:
        autoencoder = train_autoencoder([(spectrogram, frames)], settings.training_steps, part(progress, 0.2, 0.7))
        on_trained(autoencoder)
    rest = part(progress, trained_at, 1)
    features = autoencoder.magnitudes(spectrogram, frames, part(rest, 0, 0.1))
    return repeats_in_features(melody, frames, features, settings, part(rest, 0.1, 1))


def sung_spectrogram(melody: Melody, audio: Audio, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """The constant-Q spectrogram, and those of its frames that have sound and are not masked."""
    spectrogram = constant_q(audio, progress)
    frames = nuttall_unmasked_frames(melody, len(spectrogram))
    return spectrogram, frames[spectrogram.std(axis=1)[frames] > 0.5]


def nuttall_unmasked_frames(melody: Melody, frame_count: int) -> np.ndarray:
    """The spectrogram's frames that are neither silent nor part of a note held for over a second."""
    hz = bridged(np.where(np.isnan(singable(melody.cents)), np.nan, melody.contour.hz), _BRIDGED_FRAMES)
    masked = np.append(np.isnan(hz), True)
    windows = hz[: len(hz) // _WINDOW_FRAMES * _WINDOW_FRAMES].reshape(-1, _WINDOW_FRAMES)
    means = windows.mean(axis=1)
    stable = (np.abs(windows - means[:, None]) <= _STABLE_HZ).all(axis=1)
    stable[1:] &= ~(np.abs(np.diff(means)) > _STABLE_HZ)  # A step to another steady svara ends the note.
    for start, stop in zip(*runs(stable), strict=True):
        if stop - start > _HELD_WINDOWS:
            masked[start * _WINDOW_FRAMES : stop * _WINDOW_FRAMES] = True
    return np.flatnonzero(~masked[np.minimum(np.rint(np.arange(frame_count) * FRAME_S / HOP_S).astype(int), len(hz))])


def repeats_in_features(
    melody: Melody, frames: np.ndarray, features: np.ndarray, settings: AudioRepeatSettings, progress: Progress
) -> tuple[list[Span], list[Link]]:
    """`features` has a row for each of the unmasked `frames`."""
    # Magnitudes are all positive, so without this every excerpt resembles every other.
    scaled = (features - features.mean(axis=0)) / (features.std(axis=0) + np.float32(1e-8))
    diagonals = find_diagonals(scaled, settings.threshold, part(progress, 0, 0.8))
    walls = np.concatenate([[0], np.flatnonzero(np.diff(frames) > 1) + 1, [len(frames)]])
    shortest = settings.shortest_s / FRAME_S
    segments: list[Segment] = []
    for diagonal in diagonals:
        progress(0.8)
        segments += _fitted_to_mask(diagonal, walls, shortest)
    patterns, links = _patterns(segments, shortest, part(progress, 0.8, 0.9))
    ends = frames[np.rint(patterns - (0, 1)).astype(int).clip(0, len(frames) - 1)] + (0, 1)
    phrases = [Span(*span) for span in (ends * FRAME_S).round(2).tolist()]
    cents = bridged(singable(melody.cents))
    shapes = [cents[frame_at(start_s) : frame_at(end_s) : FRAMES_PER_STEP] for start_s, end_s in phrases]
    if settings.check_cents:
        links = list(_checked(shapes, links, settings.check_cents, part(progress, 0.9, 0.95)))
    return phrases, links + list(_merges(shapes, links, settings.merge_cents, part(progress, 0.95, 1)))


def _fitted_to_mask(diagonal: Segment, walls: np.ndarray, shortest: float) -> Iterator[Segment]:
    """Breaks a diagonal at the `walls`, where frames were masked, and extends each piece to one that is near."""

    def stretched(start: float, stop: float) -> tuple[float, float]:
        after = int(np.clip(np.searchsorted(walls, (start + stop) / 2), 1, len(walls) - 1))
        left, right, reach = walls[after - 1], walls[after], (stop - start) / 2
        return left if start - left <= reach else start, right if right - stop <= reach else stop

    crossed = walls[(walls > diagonal.x0) & (walls < diagonal.x1)].tolist()
    crossed += map(diagonal.mirrored().y_at, walls[(walls > diagonal.y0) & (walls < diagonal.y1)])
    for start, stop in pairwise(sorted([diagonal.x0, *crossed, diagonal.x1])):
        x0, x1, y0, y1, strength = diagonal.between(start, stop)
        (x0, x1), (y0, y1) = stretched(x0, x1), stretched(y0, y1)
        if min(x1 - x0, y1 - y0) >= shortest and x1 - y0 < 0.1 * (x1 - x0):
            yield Segment(x0, x1, y0, y1, strength)


def _patterns(segments: list[Segment], shortest: float, progress: Progress) -> tuple[np.ndarray, list[Link]]:
    """The distinct stretches that the segments cover on either axis, with a link for each segment.

    A segment that holds a shorter pattern is split there as well, into that sub-phrase and what remains.
    """
    patterns, links = np.empty((0, 2)), []

    def place(start: float, stop: float) -> int:
        nonlocal patterns
        shared = overlaps(patterns, start, stop)[0]
        if shared.max(initial=0) >= _SAME_PATTERN:
            return int(shared.argmax())
        patterns = np.vstack([patterns, (start, stop)])
        return len(patterns) - 1

    def add(segment: Segment) -> None:
        links.append(Link(place(segment.x0, segment.x1), place(segment.y0, segment.y1), round(1 / segment.strength, 3)))

    segments = sorted(segments, key=lambda segment: -segment.strength)
    for segment in tracked(segments, part(progress, 0, 0.3)):
        add(segment)
    whole = patterns
    for segment in tracked(segments, part(progress, 0.3, 1)):
        for side in (segment, segment.mirrored()):
            shared = np.minimum(whole[:, 1], side.x1) - np.maximum(whole[:, 0], side.x0)
            lengths = whole[:, 1] - whole[:, 0]
            for start, stop in whole[(shared > 0.9 * lengths) & (lengths < _SAME_PATTERN * (side.x1 - side.x0))]:
                for x0, x1 in pairwise((side.x0, max(start, side.x0), min(stop, side.x1), side.x1)):
                    if min(1, side.slope) * (x1 - x0) >= shortest:
                        add(side.between(x0, x1))
    strongest = {(min(link[:2]), max(link[:2])): link for link in reversed(links) if link.first != link.second}
    return patterns, list(strongest.values())


def _checked(shapes: list[np.ndarray], links: list[Link], check_cents: float, progress: Progress) -> Iterator[Link]:
    """One false link joins two whole groups, and features that ignore transposition make many."""
    for first, second, distance in tracked(links, progress):
        distance = max(distance, round(dtw_distance(shapes[first], shapes[second]) / check_cents, 3))
        if distance <= LOOSENESS_RANGE[1]:
            yield Link(first, second, distance)


def _merges(shapes: list[np.ndarray], links: list[Link], merge_cents: float, progress: Progress) -> Iterator[Link]:
    """A link between each two groups whose sampled members are close in pitch, under dynamic time warping."""
    groups = connected(shapes, (link for link in links if link.distance <= USUAL_LOOSENESS))
    levels = np.array([np.mean([shapes[member].mean() for member in group]) for group in groups])
    random, limit = np.random.default_rng(0), merge_cents * LOOSENESS_RANGE[1]
    for index, group in enumerate(tracked(groups, progress)):
        for other in (
            groups[near] for near in np.flatnonzero(abs(levels[:index] - levels[index]) < _MERGE_REACH_CENTS)
        ):
            total = 0.0
            for first, second in random.integers((len(group), len(other)), size=(_SAMPLED_PAIRS, 2)):
                total += dtw_distance(shapes[group[first]], shapes[other[second]]) / _SAMPLED_PAIRS
                if total > limit:
                    break
            else:
                yield Link(group[0], other[0], round(total / merge_cents, 3))
