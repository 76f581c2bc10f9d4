"""Recordings as mono float32 samples. Sample `i` is at `i / rate_hz` seconds, the same for pitch, display and sound."""

import hashlib
import os
import threading
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ragastudio.audio.cache import SampleFile
from ragastudio.audio.containers import StreamInfo, read_blocks, read_header
from ragastudio.audio.downmix import downmix
from ragastudio.errors import RagaStudioError
from ragastudio.progress import Progress, silent

VERSION = 2
MAX_HOURS = 12
RATE_RANGE_HZ = (4000, 768_000)
_HIGHEST_KEPT_RATE_HZ = 50_000
_HASH_PIECES, _HASH_PIECE_BYTES = 256, 1 << 16


class Audio(ABC):
    """Sound that any thread may read, in any order."""

    name: str
    rate_hz: int
    channels = 1  # In the file. What is read is their mean.

    @staticmethod
    def from_samples(samples: np.ndarray, rate_hz: int, name: str = "") -> "Audio":
        return _InMemory(samples, rate_hz, name)

    @property
    @abstractmethod
    def duration_s(self) -> float:
        """For a file, this is the header's estimate until all of it is decoded."""

    @property
    def decoded_s(self) -> float:
        """How much of the beginning can be read with no wait."""
        return self.duration_s

    @abstractmethod
    def read(self, start: int, stop: int) -> np.ndarray:
        """A new array of the samples from `start` to `stop` that exist: it is short past either end."""

    def channel(self, index: int) -> "Audio":
        """One channel alone: 0 is the left, and 1 the right."""
        return self

    def read_padded(self, start: int, stop: int) -> np.ndarray:
        """Exactly `stop - start` samples, with silence beyond the ends."""
        inside = self.read(start, stop)
        if len(inside) == stop - start:
            return inside
        samples = np.zeros(stop - start, np.float32)
        samples[max(0, -start) :][: len(inside)] = inside
        return samples

    def decode_all(self, progress: Progress = silent, *, until_s: float = float("inf")) -> None:
        """Decodes to the end, or to `until_s`. If it is cancelled, a later call goes on from there."""
        progress(1.0)

    def between(self, start_s: float, end_s: float) -> "Audio":
        """One stretch as a sound of its own, which starts at 0. Nothing is copied."""
        return _Stretch(self, round(start_s * self.rate_hz), round(end_s * self.rate_hz))


class _Stretch(Audio):
    def __init__(self, whole: Audio, first: int, stop: int) -> None:
        self.name, self.rate_hz = whole.name, whole.rate_hz
        self._whole, self._first, self._count = whole, first, stop - first

    @property
    def duration_s(self) -> float:
        return self._count / self.rate_hz

    def read(self, start: int, stop: int) -> np.ndarray:
        start, stop = (self._first + min(max(0, at), self._count) for at in (start, stop))
        return self._whole.read(start, stop)

    def decode_all(self, progress: Progress = silent, *, until_s: float = float("inf")) -> None:
        self._whole.decode_all(progress, until_s=self._first / self.rate_hz + min(until_s, self.duration_s))


class _InMemory(Audio):
    def __init__(self, samples: np.ndarray, rate_hz: int, name: str) -> None:
        if np.ndim(samples) != 1 or rate_hz <= 0:
            raise RagaStudioError("Samples must be one channel, at a rate above 0 Hz.")
        self.name, self.rate_hz = name, int(rate_hz)
        self._samples = np.nan_to_num(np.asarray(samples, np.float32), nan=0, posinf=0, neginf=0)

    @property
    def duration_s(self) -> float:
        return len(self._samples) / self.rate_hz

    def read(self, start: int, stop: int) -> np.ndarray:
        return self._samples[max(0, start) : max(0, stop)].copy()


class _FromFile(Audio):
    def __init__(self, path: Path, header: StreamInfo, only_channel: int | None = None) -> None:
        self.name, self._path, self._header = path.name, path, header
        self._only_channel, self.channels = only_channel, header.channels if only_channel is None else 1
        self._alone: dict[int, Audio] = {}
        if not RATE_RANGE_HZ[0] <= header.rate_hz <= RATE_RANGE_HZ[1]:
            raise RagaStudioError(f"{path}: its header gives an impossible sample rate, {header.rate_hz} Hz.")
        _check_length(path, header.duration_s)
        self.rate_hz = header.rate_hz
        while self.rate_hz > _HIGHEST_KEPT_RATE_HZ:
            self.rate_hz //= 2
        self._decoding = threading.Lock()
        self._file: SampleFile | None = None
        self._blocks: Iterator[np.ndarray] | None = None

    @property
    def duration_s(self) -> float:
        whole = self._file is not None and self._file.whole
        return self.decoded_s if whole else max(self.decoded_s, self._header.duration_s)

    @property
    def decoded_s(self) -> float:
        return self._file.length / self.rate_hz if self._file else 0.0

    def read(self, start: int, stop: int) -> np.ndarray:
        return self._decoded_to(stop, silent).read(max(0, start), stop)

    def decode_all(self, progress: Progress = silent, *, until_s: float = float("inf")) -> None:
        self._decoded_to(until_s * self.rate_hz, progress)
        progress(1.0)

    def channel(self, index: int) -> Audio:
        if self.channels < 2:
            return self
        return self._alone.setdefault(index, _FromFile(self._path, self._header, index))

    def _decoded_to(self, stop: float, progress: Progress) -> SampleFile:
        while (file := self._file) is None or not (file.whole or file.length >= stop):
            progress(self.decoded_s / max(min(self.duration_s, stop / self.rate_hz), 1e-3))
            # Locks are not fair, so look again now and then: another thread may have decoded far enough.
            if self._decoding.acquire(timeout=0.01):
                try:
                    self._decode_block()
                finally:
                    self._decoding.release()
        return file

    def _decode_block(self) -> None:
        if self._file is None:
            key = _cache_key(self._path) + ("" if self._only_channel is None else f"-channel{self._only_channel}")
            self._file = SampleFile(key, round(self._header.duration_s * self.rate_hz))
        if self._file.whole:
            return
        # Taken away while in use, so that after a failure such as a full disk the next call starts afresh.
        blocks, self._blocks = self._blocks or self._blocks_from(self._file.length), None
        block = next(blocks, None)
        if block is not None:
            _check_length(self._path, self.decoded_s)
            self._file.append(block)
            self._blocks = blocks
        elif self._file.length:
            self._file.finish()
        else:
            raise RagaStudioError(f"{self._path}: there is no sound in this file that can be decoded.")

    def _blocks_from(self, start: int) -> Iterator[np.ndarray]:
        blocks = downmix(read_blocks(self._path, self._header), self._only_channel)
        if self.rate_hz != self._header.rate_hz:
            blocks = resampled(blocks, self._header.rate_hz, self.rate_hz)
        return _skipping(blocks, start)


_open_files: weakref.WeakValueDictionary[tuple[object, ...], Audio] = weakref.WeakValueDictionary()
_opening = threading.Lock()


def open_audio(path: Path | str) -> Audio:
    """Reads only the header. Samples are decoded when first asked for, once, and callers of one file share them."""
    path = Path(path).absolute()
    status = _status(path)
    identity = (path, status.st_size, status.st_mtime_ns, os.environ.get("RAGASTUDIO_HOME"))
    with _opening:
        audio = _open_files[identity] = _open_files.get(identity) or _FromFile(path, read_header(path))
    return audio


def is_audio(path: Path | str) -> bool:
    """Whether the content, whatever the suffix, is audio or a video with sound."""
    path = Path(path)
    try:
        if not path.is_file() or _looks_like_text(path):
            return False
        read_header(path)
    except (RagaStudioError, OSError):
        return False
    return True


def content_hash(path: Path | str) -> str:
    """Names a file by its content. Of a file over 16 MB it reads the size and 256 evenly spread pieces."""
    size = _status(Path(path)).st_size
    digest = hashlib.sha256(size.to_bytes(8))
    step = max(_HASH_PIECE_BYTES, (size - _HASH_PIECE_BYTES) / (_HASH_PIECES - 1))
    try:
        with Path(path).open("rb") as file:
            for piece in range(min(_HASH_PIECES, size // _HASH_PIECE_BYTES + 1)):
                file.seek(round(piece * step))
                digest.update(file.read(_HASH_PIECE_BYTES))
    except OSError as error:
        raise RagaStudioError(f"{path}: cannot be read ({error.strerror}).") from error
    return digest.hexdigest()[:32]


def _cache_key(path: Path) -> str:
    """A small edit could fall between the hashed pieces of a large file, so its time of change counts too."""
    status = _status(path)
    changed = status.st_mtime_ns if status.st_size > _HASH_PIECES * _HASH_PIECE_BYTES else 0
    return f"{content_hash(path)}-{changed:x}-{VERSION}"


def _status(path: Path) -> os.stat_result:
    if not path.is_file():
        raise RagaStudioError(f"{path}: {'this is not a file' if path.exists() else 'there is no such file'}.")
    return path.stat()


def _looks_like_text(path: Path) -> bool:
    """Spares the many pitch and annotation files the time that FFmpeg takes to load and to probe them."""
    with path.open("rb") as file:
        head = file.read(1024)
    if head[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return True
    return not head.startswith(b"#!AMR") and all(byte >= 32 or byte in b"\t\n\r" for byte in head)


def _check_length(path: Path, duration_s: float) -> None:
    if duration_s > MAX_HOURS * 3600:
        raise RagaStudioError(f"{path}: it is longer than the limit of {MAX_HOURS} hours. Split it into parts.")


def resampled(blocks: Iterator[np.ndarray], from_hz: float, to_hz: int) -> Iterator[np.ndarray]:
    import soxr

    stream = soxr.ResampleStream(from_hz, to_hz, 1)
    yield from (stream.resample_chunk(np.ascontiguousarray(block)) for block in blocks)
    yield stream.resample_chunk(np.zeros(0, np.float32), last=True)


def _skipping(blocks: Iterator[np.ndarray], count: int) -> Iterator[np.ndarray]:
    for block in blocks:
        if len(block) > count:
            yield block[count:]
        count = max(0, count - len(block))
