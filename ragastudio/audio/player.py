"""Playback of clips and of the drone. Every call returns at once; one thread does the work.

Callers only state what they want. The thread compares that with what is sounding and closes the difference, so a
device that comes back, or is changed, needs no special path.
"""

import logging
import math
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ragastudio.audio.devices import close_stream, device_names, is_in_the_way, open_stream
from ragastudio.audio.feed import Feed
from ragastudio.audio.mix import Mix
from ragastudio.audio.programme import Clip, Position, Programme, Rendering
from ragastudio.audio.tanpura import Tanpura
from ragastudio.errors import RagaStudioError

__all__ = ["SPEED_RANGE", "Clip", "Player", "Position"]

SPEED_RANGE = (0.25, 2.0)
_LATENCY_S, _MOST_LATENCY_S = 0.03, 0.12
# Reopening the device breaks the sound itself, so more is borne in the middle of a clip than between two.
_UNDERFLOWS_BORNE, _UNDERFLOWS_BORNE_MIDWAY = 2, 20
_BUSY_POLL_S, _IDLE_POLL_S = 0.02, 0.5
_RETRY_S = 2.0
_STALLED_S = 4.0
# A silent device is let go, since only then can PortAudio notice headphones or a new default.
_RESTED_S = 1.5


def _allowed(speed: float) -> float:
    return min(max(speed, SPEED_RANGE[0]), SPEED_RANGE[1])


@dataclass(eq=False)
class _Request:
    """One call of `play`. `sounding` is set by the thread."""

    programme: Programme
    start: Position
    sounding: tuple[Rendering, Feed, float] | None = None

    def position(self, *, heard: bool) -> Position:
        if (sounding := self.sounding) is None:
            return self.start
        rendering, feed, delay_samples = sounding
        return rendering.position(feed.sent - heard * delay_samples)


class Player:
    """`problem` says why there is no sound, and is None when all is well. Nothing here raises for a device's sake."""

    def __init__(self, device: str | None = None) -> None:
        self.problem: str | None = None
        self._device, self._speed, self._hum = device, 1.0, False
        self._mix = Mix()
        self._request: _Request | None = None
        self._tanpura: Tanpura | None = None
        self._lock, self._wake = threading.RLock(), threading.Event()
        self._thread: threading.Thread | None = None
        self._closed = False
        self._retry_at = 0.0
        # The rest belongs to the thread.
        self._stream: Any = None
        self._stream_device = device
        self._latency_s = _LATENCY_S
        self._served: _Request | None = None
        self._drone: tuple[Tanpura, Feed] | None = None
        self._past_dropouts = 0
        self._needed_at = 0.0
        self._last_progress = (0, 0.0)

    def prepare(self) -> None:
        """Opens the device in the background, so that `problem` is known early."""
        with self._lock:
            self._retry_at = 0.0
            if self._thread is None and not self._closed:
                self._thread = threading.Thread(target=self._run, name="player", daemon=True)
                self._thread.start()
        self._wake.set()

    def play(
        self,
        clips: Sequence[Clip],
        *,
        loop: bool = False,
        gap_s: float = 0.0,
        from_s: float | None = None,
        speed: float | None = None,
    ) -> None:
        """Plays the clips in turn, in place of whatever was playing.

        `from_s` starts the first one part-way. `speed` stands in for the player's own, this once.
        """
        if not clips or self._closed:
            self.stop()
            return
        start = Position(0, max(0.0, clips[0].start_s if from_s is None else from_s))
        with self._lock:
            self._request = _Request(
                Programme(tuple(clips), loop, gap_s, _allowed(speed or self._speed), self._hum, self._clip_mix), start
            )
        self.prepare()

    def stop(self) -> None:
        """Stops the clips. The drone goes on."""
        with self._lock:
            self._request = None
        self._wake.set()

    @property
    def playing(self) -> bool:
        return self._request is not None

    @property
    def clips(self) -> tuple[Clip, ...]:
        """What is being played, or nothing."""
        request = self._request
        return request.programme.clips if request else ()

    @property
    def position(self) -> Position | None:
        """What is being heard at this moment, or None if nothing plays."""
        request = self._request
        return request.position(heard=True) if request else None

    @property
    def speed(self) -> float:
        return self._speed

    @speed.setter
    def speed(self, speed: float) -> None:
        self._speed = _allowed(speed)
        self._amend(speed=self._speed)

    @property
    def hum(self) -> bool:
        """Whether the clips' overlays are mixed in."""
        return self._hum

    @hum.setter
    def hum(self, hum: bool) -> None:
        self._hum = hum
        self._amend(hum=hum)

    @property
    def mix(self) -> Mix:
        return self._mix

    @mix.setter
    def mix(self, mix: Mix) -> None:
        self._mix = mix
        self._amend(mix=self._clip_mix)

    @property
    def _clip_mix(self) -> Mix:
        """Without the drone's volume, whose change must not restart the clips."""
        return replace(self._mix, drone=1.0)

    def set_loop(self, loop: bool) -> None:
        """Changes whether what is now playing goes round."""
        self._amend(loop=loop)

    @property
    def drone(self) -> Tanpura | None:
        return self._tanpura

    def set_drone(self, tonic_hz: float | None, *, first_string: int = 7, volume: float = 0.5) -> None:
        self._tanpura = Tanpura(tonic_hz, first_string, volume) if tonic_hz else None
        if tonic_hz:
            self.prepare()
        self._wake.set()

    @staticmethod
    def devices() -> list[str]:
        return device_names("output")

    @property
    def device(self) -> str | None:
        """A name from `devices`, or None for the system's choice."""
        return self._device

    @device.setter
    def device(self, name: str | None) -> None:
        self._device, self._retry_at = name, 0.0
        self._wake.set()

    @property
    def dropouts(self) -> int:
        """The breaks since this player was made. One that is heard in both a clip and the drone counts twice."""
        return self._past_dropouts + sum(feed.dropouts for feed in self._feeds())

    def close(self) -> None:
        with self._lock:
            self._closed, self._request = True, None
        self._wake.set()
        if self._thread is not None:
            self._thread.join(_STALLED_S)

    def _amend(self, **changes: Any) -> None:
        with self._lock:
            if self._request is not None:
                self._request.programme = replace(self._request.programme, **changes)
        self._wake.set()

    def _feeds(self) -> list[Feed]:
        served, drone = self._served, self._drone
        return [playing[1] for playing in (served and served.sounding, drone) if playing]

    def _run(self) -> None:
        while not self._closed:
            self._wake.clear()
            try:
                more = self._step()
            except Exception as error:
                if not isinstance(error, RagaStudioError):
                    logging.getLogger(__name__).exception("Playback failed")
                self.problem = str(error)
                self._finish(self._served)
                more = False
            if not more:
                self._wake.wait(_IDLE_POLL_S if self._stream is None else _BUSY_POLL_S)
        self._close_stream()

    def _step(self) -> bool:
        request = self._request
        if self._stream is not None:
            self._check_stream()
        if self._stream is None and not self._open_stream(request):
            return False
        self._follow_request(request)
        self._follow_drone()
        more = [feed.top_up() for feed in self._feeds()]
        if request is not None and request.sounding is not None and request.sounding[1].finished:
            self._finish(request)
        return any(more)

    def _open_stream(self, request: _Request | None) -> bool:
        if request is None and time.monotonic() < self._retry_at:
            return False
        try:
            self._stream_device = self._device
            self._stream = open_stream("output", self._stream_device, self._latency_s)
        except RagaStudioError as error:
            self.problem = str(error)
            self._retry_at = time.monotonic() + _RETRY_S if self._tanpura else math.inf
            self._finish(request)
            return False
        self.problem = None
        self._needed_at = time.monotonic()
        self._last_progress = (0, self._needed_at)
        return True

    def _check_stream(self) -> None:
        feeds, now = self._feeds(), time.monotonic()
        sent = sum(feed.sent for feed in feeds)
        borne = _UNDERFLOWS_BORNE_MIDWAY if self._request is self._served else _UNDERFLOWS_BORNE
        if sent != self._last_progress[0] or not any(feed.queued for feed in feeds):
            self._last_progress = (sent, now)
        if feeds or self._request or self._tanpura:
            self._needed_at = now
        if not self._stream_alive() or now - self._last_progress[1] > _STALLED_S:
            self.problem = "The sound device has stopped. It may have been unplugged."
            self._finish(self._served)
            self._close_stream()
            self._retry_at = now + _RETRY_S
        elif self._device != self._stream_device or is_in_the_way(self._stream):
            self._close_stream()
        elif now - self._needed_at > _RESTED_S:
            self._retry_at = math.inf
            self._close_stream()
            if self._tanpura:  # Asked for just now.
                self._retry_at = 0.0
        elif any(feed.underflows > borne for feed in feeds) and self._latency_s < _MOST_LATENCY_S:
            self._latency_s *= 2  # This machine cannot keep so short a buffer full.
            self._close_stream()

    def _stream_alive(self) -> bool:
        from sounddevice import PortAudioError

        try:
            return bool(self._stream.active)
        except PortAudioError:
            return False

    def _follow_request(self, request: _Request | None) -> None:
        if request is not self._served or (
            request and request.sounding and request.sounding[0].programme != request.programme
        ):
            self._silence_clips()
        self._served = request
        if request is not None and request.sounding is None:
            rate_hz, latency_s = round(self._stream.samplerate), self._stream.latency
            rendering = Rendering(request.programme, request.start, rate_hz)
            request.sounding = (rendering, Feed(self._stream, rendering.blocks(latency_s)), latency_s * rate_hz)
            self.problem = None

    def _follow_drone(self) -> None:
        wanted = self._tanpura
        wanted = wanted and replace(wanted, volume=wanted.volume * self._mix.drone)
        if self._drone is not None and self._drone[0] != wanted:
            self._silence_drone()
        if self._drone is None and wanted is not None:
            self._drone = (wanted, Feed(self._stream, wanted.blocks(round(self._stream.samplerate))))

    def _silence_clips(self) -> None:
        """Notes how far the request had come, so that it can go on from there."""
        served = self._served
        if served is not None and served.sounding is not None:
            feed = served.sounding[1]
            feed.fade_out()
            served.start, served.sounding = served.position(heard=False), None
            self._past_dropouts += feed.dropouts

    def _silence_drone(self) -> None:
        if self._drone is not None:
            feed, self._drone = self._drone[1], None
            feed.fade_out()
            self._past_dropouts += feed.dropouts

    def _finish(self, request: _Request | None) -> None:
        with self._lock:
            if self._request is request:
                self._request = None

    def _close_stream(self) -> None:
        if self._stream is None:
            return
        sounding = bool(self._feeds())
        self._silence_clips()
        self._silence_drone()
        if sounding:
            time.sleep(2 * self._latency_s)  # Lets the fade be heard.
        stream, self._stream = self._stream, None
        close_stream(stream)
