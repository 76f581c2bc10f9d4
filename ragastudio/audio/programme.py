"""A list of clips as one stream of samples, with the map from each sample back to its clip and time."""

import bisect
import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from ragastudio.audio.decode import Audio, resampled
from ragastudio.audio.mix import Mix
from ragastudio.audio.stretch import stretched

FADE_S = 0.005
_BLOCK_S = 0.4
_DECODE_STEP_S = 10.0
_UNDER_OVERLAY = 0.5
_KNEE = 0.7
_NOT_READY = np.zeros(0, np.float32)


@dataclass(frozen=True)
class Clip:
    """A stretch of a recording. `overlay` is its hum, on the same clock. `shift_cents` moves both to another Sa."""

    audio: Audio
    start_s: float = 0.0
    end_s: float = math.inf
    overlay: Audio | None = None
    _: KW_ONLY
    shift_cents: float = 0.0


class Position(NamedTuple):
    """A clip's place in the list, and a time in its recording. `gap_s` counts the silence after it, else is None."""

    clip: int
    time_s: float
    gap_s: float | None = None


@dataclass(frozen=True)
class Programme:
    """What to play and how. `gap_s` lies between clips, and before a loop goes round."""

    clips: tuple[Clip, ...]
    loop: bool
    gap_s: float
    speed: float
    hum: bool
    mix: Mix = Mix()


class Rendering:
    """A programme from `start` on, at a device's rate. One thread draws `blocks` while others ask `position`."""

    def __init__(self, programme: Programme, start: Position, rate_hz: int) -> None:
        self.programme, self._start, self._rate_hz = programme, start, rate_hz
        self._landmarks = [(0, start)]

    def position(self, sample: float) -> Position:
        sample = max(0, sample)
        first, at = self._landmarks[bisect.bisect_right(self._landmarks, sample, key=lambda mark: mark[0]) - 1]
        since_s = (sample - first) / self._rate_hz
        if at.gap_s is not None:
            return at._replace(gap_s=at.gap_s + since_s)
        return at._replace(time_s=min(self.programme.clips[at.clip].end_s, at.time_s + since_s * self.programme.speed))

    def blocks(self, tail_s: float) -> Iterator[np.ndarray]:
        """Ends with `tail_s` of silence, during which the device plays out what it holds."""
        programme, at = self.programme, self._start
        done = silent_clips = 0
        while True:
            began = done
            if at.gap_s is None:
                self._landmarks.append((done, at))
                for block in self._sound(programme.clips[at.clip], at.time_s):
                    done += len(block)
                    yield block
                at = self.position(done)._replace(gap_s=0.0)
            silent_clips = 0 if done > began else silent_clips + 1
            last = at.clip == len(programme.clips) - 1
            if (last and not programme.loop) or silent_clips > len(programme.clips):
                self._landmarks.append((done, at))
                yield np.zeros(round(tail_s * self._rate_hz), np.float32)
                return
            self._landmarks.append((done, at))
            for left in range(round((programme.gap_s - (at.gap_s or 0)) * self._rate_hz), 0, -self._rate_hz):
                done += min(left, self._rate_hz)
                yield np.zeros(min(left, self._rate_hz), np.float32)
            following = 0 if last else at.clip + 1
            at = Position(following, max(0.0, programme.clips[following].start_s))

    def _sound(self, clip: Clip, from_s: float) -> Iterator[np.ndarray]:
        """Resampling moves the pitch exactly, and the stretch then puts the length right."""
        ratio = 2 ** (clip.shift_cents / 1200)
        blocks = _clip_blocks(clip, from_s, clip.overlay if self.programme.hum else None, self.programme.mix)
        if clip.audio.rate_hz * ratio != self._rate_hz:
            blocks = resampled(blocks, clip.audio.rate_hz * ratio, self._rate_hz)
        speed = self.programme.speed / ratio
        return blocks if math.isclose(speed, 1) else stretched(blocks, self._rate_hz, speed)


def _clip_blocks(clip: Clip, from_s: float, overlay: Audio | None, mix: Mix) -> Iterator[np.ndarray]:
    audio = clip.audio
    favoured = audio.channel(int(mix.balance > 0)) if mix.balance else audio
    fade, size = round(FADE_S * audio.rate_hz), round(_BLOCK_S * audio.rate_hz)
    first = start = round(from_s * audio.rate_hz)
    end = round(min(clip.end_s * audio.rate_hz, 2**62))
    while start < end:
        stop = min(end, start + size + fade)
        for source in (audio, favoured):
            yield from _decoding(source, stop / audio.rate_hz)
        block = audio.read(start, stop)
        if len(block) < size + fade or stop == end:
            end = start + len(block)
        else:
            block = block[:size]
        if not len(block):
            return
        if favoured is not audio:
            block += abs(mix.balance) * (favoured.read_padded(start, start + len(block)) - block)
        block *= mix.recording
        if overlay is not None:
            block = _UNDER_OVERLAY * block + mix.hum * _at_rate(overlay, start, len(block), audio.rate_hz)
        if max(mix.recording, mix.hum) > 1:
            block = _limited(block)
        ramp = np.arange(min(fade, len(block)), dtype=np.float32) / fade
        if start == first:
            block[: len(ramp)] *= ramp
        start += len(block)
        if start == end:
            block[-len(ramp) :] *= ramp[::-1]
        yield block


def _decoding(audio: Audio, until_s: float) -> Iterator[np.ndarray]:
    """Decoding as far as a late clip can take seconds, so it goes in steps that leave the player free."""
    while until_s > (step_s := audio.decoded_s + _DECODE_STEP_S):
        audio.decode_all(until_s=step_s)
        if audio.decoded_s < step_s:
            return
        yield _NOT_READY


def _limited(block: np.ndarray) -> np.ndarray:
    """Rounds off the peaks that the device would clip."""
    below = block.clip(-_KNEE, _KNEE)
    return below + (1 - _KNEE) * np.tanh((block - below) / (1 - _KNEE))


def _at_rate(audio: Audio, start: int, count: int, rate_hz: int) -> np.ndarray:
    """Straight lines between samples are good enough for a hum, which has no high partials."""
    places = np.arange(start, start + count) * (audio.rate_hz / rate_hz)
    first, stop = int(places[0]), int(places[-1]) + 2
    return np.interp(places, np.arange(first, stop), audio.read_padded(first, stop)).astype(np.float32)
