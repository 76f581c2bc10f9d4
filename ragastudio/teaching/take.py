"""One attempt at the microphone, from listening to the room until the student has finished."""

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.audio.recorder import Recorder
from ragastudio.contour.frames import runs
from ragastudio.model import HOP_S, Contour, Melody, frame_at
from ragastudio.progress import Progress, silent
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
        """What has been sung so far, as the live line shows it. It is not what is judged."""
        return Melody(self.live.contour, self._tonic_hz, self._model.melody.raga)

    @property
    def finished(self) -> bool:
        hz = self.live.contour.hz
        sung = np.flatnonzero(np.isfinite(hz))
        if len(hz) * HOP_S > _PATIENCE_S + _MOST_SLOWNESS * self._model.span.duration_s / self._speed:
            return True
        enough = len(sung) > _LEAST_SHARE_SUNG * np.isfinite(self._model.cents).sum()
        return bool(enough and (len(hz) - sung[-1]) * HOP_S > self._closing_silence_s)

    def result(self, progress: Progress = silent) -> tuple[Melody, Audio]:
        """The pitch and the sound on one clock, without the waiting before and after."""
        sound = Audio.from_samples(np.concatenate(self._blocks), self._recorder.rate_hz)
        contour, sung = heard_again(sound, self.live, progress)
        return Melody(contour, self._tonic_hz, self._model.melody.raga), sung


def heard_again(sound: Audio, live: LivePitch, progress: Progress = silent) -> tuple[Contour, Audio]:
    """The sung part of all that `live` was fed, with its pitch found as a file's is.

    The live line cannot look ahead, and jumps to any other instrument. The whole take is analysed, since the waiting
    shows what is only the drone.
    """
    from ragastudio.melody.pitch import extract_pitch

    hz = extract_pitch(sound, progress=progress).hz
    listened, edge = frame_at(live.listened_s), frame_at(_EDGE_S)
    sung = listened + np.flatnonzero(np.isfinite(hz[listened:]))
    first, stop = (max(listened, sung[0] - edge), min(len(hz), sung[-1] + edge)) if len(sung) else (0, 0)
    samples = sound.read(*(round(frame * HOP_S * sound.rate_hz) for frame in (first, stop)))
    return Contour(hz[first:stop]), Audio.from_samples(samples, sound.rate_hz)
