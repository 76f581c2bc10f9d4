"""One sound on its way to the loudspeaker, kept several seconds ahead in a ring buffer."""

from collections.abc import Iterator
from typing import Any

import numpy as np

_RING_SAMPLES = 1 << 18
# numpy keeps the GIL for arrays under 500 items, so the callback cannot run far on while the fade is written.
_FADE = np.linspace(1, 0, 420, dtype=np.float32)
_FADE_LEAD_SAMPLES = 64
_HEAD_START_SAMPLES = 4096


class Feed:
    """Plays `blocks` on a stream. An empty block says that the next is not ready. Several feeds are mixed."""

    def __init__(self, stream: Any, blocks: Iterator[np.ndarray]) -> None:
        import rtmixer

        self._stream = stream
        self._blocks: Iterator[np.ndarray] | None = blocks
        self._memory = bytearray(_RING_SAMPLES * 4)
        self._ring = rtmixer.RingBuffer(4, buffer=self._memory)
        self._waiting = np.zeros(0, np.float32)
        self._written = 0
        self._actions: list[Any] = []

    @property
    def sent(self) -> int:
        """How many samples the device has taken."""
        return sum(action.done_frames for action in self._actions)

    @property
    def queued(self) -> int:
        return self._written - self.sent

    @property
    def finished(self) -> bool:
        return self._blocks is None and not len(self._waiting) and not self.queued

    @property
    def dropouts(self) -> int:
        """The times that the ring ran dry, or that the device did."""
        return max(0, len(self._actions) - 1) + self.underflows

    @property
    def underflows(self) -> int:
        """The times that the device ran dry, which only a longer buffer can mend."""
        return sum(action.stats.output_underflows for action in self._actions)

    def top_up(self) -> bool:
        """Does one step of work, and says whether there is more to do at once."""
        if not len(self._waiting) and self._blocks is not None:
            block = next(self._blocks, None)
            if block is None:
                self._blocks = None
            else:
                self._waiting = np.ascontiguousarray(block, np.float32)
        if len(self._waiting) and _RING_SAMPLES - self.queued >= min(len(self._waiting), _RING_SAMPLES // 16):
            count = self._ring.write(self._waiting)
            self._waiting, self._written = self._waiting[count:], self._written + count
        running = self._actions and self._actions[-1] in self._stream.actions
        if not running and self.queued >= (_HEAD_START_SAMPLES if self._blocks is not None else 1):
            self._actions.append(self._stream.play_ringbuffer(self._ring))
        return self._blocks is not None and not len(self._waiting)

    def fade_out(self) -> None:
        """Ends the sound now, by rewriting what is queued."""
        self._blocks, self._waiting = None, self._waiting[:0]
        sent = self.sent
        places = (sent + np.arange(_FADE_LEAD_SAMPLES + len(_FADE))) % _RING_SAMPLES
        ring = np.frombuffer(self._memory, np.float32)
        ring[places[_FADE_LEAD_SAMPLES:]] *= _FADE
        first, last = int(places[0]) * 4, int(places[-1]) * 4
        for start, stop in [(last, first)] if last < first else [(last, len(self._memory)), (0, first)]:
            memoryview(self._memory)[start:stop] = bytes(stop - start)
        if self._actions:  # Lets the callback drop the ring soon, and not only when it has played all that silence.
            self._actions[-1].total_frames = self._actions[-1].done_frames + _HEAD_START_SAMPLES
