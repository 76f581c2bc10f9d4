"""One attempt at the microphone, from listening to the room until the student has finished."""

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.audio.recorder import Recorder
from ragastudio.contour.frames import runs
from ragastudio.model import HOP_S, Contour, Melody, frame_at
from ragastudio.teaching.live import LivePitch, Room
from ragastudio.teaching.phrase import ModelPhrase

_CLOSING_SILENCE_S = 1.5
_LEAST_SHARE_SUNG = 0.3
_PATIENCE_S, _MOST_SLOWNESS = 15.0, 4.0
_EDGE_S = 0.3


class Take:
    """Opens the microphone. Call `poll` often, until `finished` or the student says so, and then `close`."""

    def __init__(
        self,
        model: ModelPhrase,
        tonic_hz: float,
        *,
        speed: float = 1.0,
        drone: bool = True,
        room: Room | None = None,
        device: str | None = None,
    ) -> None:
        self._model, self._tonic_hz, self._speed = model, tonic_hz, speed
        starts, stops = runs(np.isnan(model.cents))
        self._closing_silence_s = _CLOSING_SILENCE_S + (stops - starts).max(initial=0) * HOP_S / speed
        self._recorder = Recorder(device)
        self._blocks = [np.zeros(0, np.float32)]
        self.live = LivePitch(self._recorder.rate_hz, tonic_hz, drone=drone, room=room)

    def poll(self) -> None:
        if len(samples := self._recorder.read()):
            self._blocks.append(samples)
            self.live.feed(samples)

    def close(self) -> None:
        self._recorder.close()

    @property
    def melody(self) -> Melody:
        """What has been sung so far."""
        return Melody(self.live.contour, self._tonic_hz, self._model.melody.raga)

    @property
    def finished(self) -> bool:
        hz = self.live.contour.hz
        sung = np.flatnonzero(np.isfinite(hz))
        if len(hz) * HOP_S > _PATIENCE_S + _MOST_SLOWNESS * self._model.span.duration_s / self._speed:
            return True
        enough = len(sung) > _LEAST_SHARE_SUNG * np.isfinite(self._model.cents).sum()
        return bool(enough and (len(hz) - sung[-1]) * HOP_S > self._closing_silence_s)

    def result(self) -> tuple[Melody, Audio]:
        """The pitch and the sound on one clock, without the waiting before and after."""
        melody, rate_hz = self.melody, self._recorder.rate_hz
        sung = np.flatnonzero(np.isfinite(melody.cents))
        first, stop = (max(0, sung[0] - frame_at(_EDGE_S)), sung[-1] + frame_at(_EDGE_S)) if len(sung) else (0, 0)
        start, end = (round((self.live.listened_s + frame * HOP_S) * rate_hz) for frame in (first, stop))
        cut = Melody(Contour(melody.contour.hz[first:stop]), self._tonic_hz, melody.raga)
        return cut, Audio.from_samples(np.concatenate(self._blocks)[start:end], rate_hz)
