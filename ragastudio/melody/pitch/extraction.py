"""Runs a pitch method over a recording, block by block, so that memory does not grow with its length."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.melody.pitch.blocks import SURROUNDINGS_FRAMES, BlockReader, frame_count
from ragastudio.melody.pitch.settings import PitchSettings
from ragastudio.melody.pitch.trackers import TRACKERS, Tracker
from ragastudio.model import HOP_S, Contour
from ragastudio.progress import Progress, silent, worker_count

VERSION = 6
_WORKERS = worker_count()
_PATIENCE_S = 0.2


def extract_pitch(
    audio: Audio,
    *,
    settings: PitchSettings = PitchSettings(),
    progress: Progress = silent,
    on_block: Callable[[int, np.ndarray], None] | None = None,
    focus: Callable[[], float] | None = None,
) -> Contour:
    """The lead melody.

    `on_block(first_frame, hz)` is called as each block is done, from the time that `focus()` names outward. The order
    does not change the result. Every callback runs on the caller's thread.
    """
    tracker, reader = TRACKERS[settings.method], BlockReader(audio)
    blocks: dict[int, np.ndarray] = {}
    running: deque[tuple[int, Future[np.ndarray]]] = deque()

    def report(_: float = 0) -> None:
        progress(min(1.0, len(blocks) * tracker.block_frames / max(1, frame_count(audio))))

    def collect() -> None:
        first, future = running.popleft()
        while not wait([future], _PATIENCE_S).done:
            report()
        blocks[first] = future.result()
        if on_block and len(blocks[first]):
            on_block(first, blocks[first])
        report()

    with ThreadPoolExecutor(_WORKERS, "pitch") as pool:
        for first in _block_order(audio, tracker.block_frames, focus):
            audio.decode_all(report, until_s=(first + tracker.block_frames + SURROUNDINGS_FRAMES) * HOP_S)
            running.append((first, pool.submit(_track_block, reader, first, tracker, settings)))
            # Whoever watches gets the first block sooner if it has the processor to itself.
            while running and (len(running) > _WORKERS or running[0][1].done() or (on_block and not blocks)):
                collect()
        while running:
            collect()
    progress(1.0)
    return Contour(np.concatenate([np.empty(0, np.float32), *(blocks[first] for first in sorted(blocks))]))


def _track_block(reader: BlockReader, first: int, tracker: Tracker, settings: PitchSettings) -> np.ndarray:
    stop = min(first + tracker.block_frames, frame_count(reader.audio))
    if stop <= first:
        return np.empty(0, np.float32)
    block = reader.read(first, stop, tracker.margin_frames)
    hz = tracker.track(block, settings)[block.wanted]
    return np.where(settings.allows(hz), hz, np.nan).astype(np.float32)


def _block_order(audio: Audio, block_frames: int, focus: Callable[[], float] | None) -> Iterator[int]:
    """First frames, nearest to the focus first and ahead of it by preference. The length may change meanwhile."""
    begun: list[int] = []
    # One block is always tried, since a header may give no length at all.
    while len(waiting := np.setdiff1d(np.arange(0, max(1, frame_count(audio)), block_frames), begun)):
        ahead = waiting + block_frames - 1 - (focus() / HOP_S if focus else 0)
        begun.append(int(waiting[np.where(ahead >= 0, ahead, block_frames - 3 * ahead).argmin()]))
        yield begun[-1]
