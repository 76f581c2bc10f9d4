"""The microphone. Its samples wait in a ring buffer until they are read, so a busy window loses none."""

import time

import numpy as np

from ragastudio.audio.devices import close_stream, device_names, open_stream
from ragastudio.errors import RagaStudioError

_LATENCY_S = 0.04
_RING_SAMPLES = 1 << 20
_STALLED_S = 4.0


class Recorder:
    """Records from when it is made until it is closed. With no microphone it raises `RagaStudioError`."""

    def __init__(self, device: str | None = None) -> None:
        self._stream = open_stream("input", device, _LATENCY_S)
        import rtmixer

        self.rate_hz = round(self._stream.samplerate)
        self._ring = rtmixer.RingBuffer(4, _RING_SAMPLES)
        self._stream.record_ringbuffer(self._ring)
        self._last_sound_at = time.monotonic()

    @staticmethod
    def devices() -> list[str]:
        return device_names("input")

    def read(self) -> np.ndarray:
        """The samples that have come since the last call, without waiting."""
        samples = np.nan_to_num(np.frombuffer(self._ring.read(), np.float32), posinf=0, neginf=0)
        if len(samples):
            self._last_sound_at = time.monotonic()
        elif time.monotonic() - self._last_sound_at > _STALLED_S:
            raise RagaStudioError("The microphone has stopped. It may have been unplugged.")
        return samples

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if stream is not None:
            close_stream(stream)
