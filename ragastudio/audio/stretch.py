"""Slower or faster sound at the same pitch, as a stream.

python-stretch forgets its state after each call and holds the GIL throughout. So the sound is stretched in short
overlapping pieces, and each is slid a few milliseconds to where its waves best continue the one before.
"""

import math
from collections.abc import Iterator

import numpy as np

_WINDOW_S = 0.07  # Shorter than the library's preset, which blurs a fast gamaka.
_MARGIN_S, _JOIN_S, _SLIDE_S = 0.055, 0.03, 0.006
_FIRST_PIECE_S, _LONGEST_PIECE_S = 0.15, 1.0


def stretched(blocks: Iterator[np.ndarray], rate_hz: int, speed: float) -> Iterator[np.ndarray]:
    """Sample `i` of the result is sample `i * speed` of `blocks`. Empty blocks are passed on."""
    join, slide = round(_JOIN_S * rate_hz), round(_SLIDE_S * rate_hz)
    margin = round(_MARGIN_S * rate_hz / min(0.7, speed))
    held, held_from = np.zeros(0, np.float32), 0
    total: float = math.inf
    done, piece = 0, round(_FIRST_PIECE_S * rate_hz)
    tail = None
    while done < total:
        lead = min(done, margin)
        start, stop = round((done - lead) * speed), round((done + piece + join + margin) * speed)
        while held_from + len(held) < stop:
            block = next(blocks, None)
            if block is None:
                total = min(total, round((held_from + len(held)) / speed))
                block = np.zeros(stop - held_from - len(held), np.float32)
            elif not len(block):
                yield block
            held = np.concatenate([held, block])
        held, held_from = held[start - held_from :], start
        sound = _stretch(held[: stop - start], rate_hz, speed, hurried=tail is None)
        if tail is None:
            sound[:slide] *= np.linspace(0, 1, slide, dtype=np.float32)
        else:
            sound = _continuing(tail, sound[lead - slide :], 2 * slide)
        count = int(max(0, min(piece, total - done)))
        if done + count >= total:
            sound[max(0, count - slide) : count] *= np.linspace(1, 0, min(count, slide), dtype=np.float32)
        yield sound[:count]
        tail = sound[piece : piece + join]
        done, piece = done + piece, min(2 * piece, round(_LONGEST_PIECE_S * rate_hz))


def _stretch(samples: np.ndarray, rate_hz: int, speed: float, *, hurried: bool) -> np.ndarray:
    """The library scatters phases when it more than doubles a length, so a greater stretch takes several passes."""
    from python_stretch.Signalsmith import Stretch

    passes = 1 if hurried else max(1, math.ceil(-math.log2(speed) - 1e-9))
    window = round(_WINDOW_S * rate_hz)
    sound = np.ascontiguousarray(samples)[None]
    for _ in range(passes):
        stretch = Stretch(0)
        stretch.configure(1, window, window // 4)
        stretch.timeFactor = speed ** (1 / passes)
        sound = np.asarray(stretch.process(sound))
    return sound[0]


def _continuing(tail: np.ndarray, sound: np.ndarray, slack: int) -> np.ndarray:
    """`sound` from the offset, up to `slack`, that is most like `tail`, faded in from it at a steady loudness."""
    sound = sound[np.correlate(sound[: len(tail) + slack], tail).argmax() :]
    head = sound[: len(tail)]
    likeness = max(0.0, float(head @ tail) / (float(np.linalg.norm(head) * np.linalg.norm(tail)) + 1e-12))
    rise = np.linspace(0, 1, len(tail), dtype=np.float32)
    head[:] = (tail + (head - tail) * rise) / np.sqrt(1 - 2 * (1 - likeness) * rise * (1 - rise))
    return sound
