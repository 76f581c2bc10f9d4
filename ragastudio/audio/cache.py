"""Decoded samples on disk, so that a recording is decoded once and never has to fit in memory.

A file is written under a private name and gets its key's name only when it is whole, so processes need no lock
between them. It is read through a handle that stays open, so the folder can be emptied at any time.
"""

import os
import secrets
import threading
import weakref
from contextlib import suppress
from io import FileIO
from pathlib import Path

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.files import cache_folder

DEFAULT_CAP_GB = 6.0
SAMPLE_BYTES = 4


class SampleFile:
    """The float32 samples kept under `key`. One thread appends while any number read."""

    def __init__(self, key: str, expected_samples: int) -> None:
        self._path = cache_folder() / "audio" / f"{key}.samples"
        self._part = self._path.with_suffix(f".{secrets.token_hex(4)}.part")
        self._lock = threading.Lock()
        self.length = 0
        self.whole = self._open_whole()
        if not self.whole:
            try:
                self._path.parent.mkdir(exist_ok=True)
                _make_room(self._path.parent, expected_samples * SAMPLE_BYTES)
                self._open(self._part, "x+")
            except OSError as error:
                raise self._refusal(error) from error

    def read(self, start: int, stop: int) -> np.ndarray:
        samples = np.empty(max(0, min(stop, self.length) - start), np.float32)
        left = samples.data.cast("B")
        with self._lock:
            self._file.seek(min(start, self.length) * SAMPLE_BYTES)
            while left and (count := self._file.readinto(left)):
                left = left[count:]
        samples[len(samples) - len(left) // SAMPLE_BYTES :] = 0
        return samples

    def append(self, samples: np.ndarray) -> None:
        self._write(np.ascontiguousarray(samples, np.float32).data.cast("B"))
        self.length += len(samples)

    def finish(self) -> None:
        self._write(memoryview(_seal(self.length)))
        with self._lock, suppress(OSError):  # If the folder was emptied meanwhile, the open handle still serves.
            if os.name == "nt":  # Windows cannot rename an open file.
                self._file.close()
                with suppress(OSError):
                    self._part.replace(self._path)
                self._open(self._part if self._part.exists() else self._path, "r")
            else:
                self._part.replace(self._path)
        self.whole = True

    def _open(self, path: Path, mode: str) -> None:
        self._file = FileIO(path, mode)
        weakref.finalize(self, _discard, self._file, self._part)

    def _open_whole(self) -> bool:
        try:
            self._open(self._path, "r")
            length = self._file.seek(-len(_seal(0)), os.SEEK_END) // SAMPLE_BYTES
            if self._file.read() != _seal(length):
                self._file.close()
                return False
        except OSError:
            return False
        with suppress(OSError):
            os.utime(self._path)
        self.length = length
        return True

    def _write(self, left: memoryview) -> None:
        try:
            with self._lock:
                self._file.seek(self.length * SAMPLE_BYTES)
                while left:
                    left = left[self._file.write(left) :]
        except OSError as error:
            raise self._refusal(error) from error

    def _refusal(self, error: OSError) -> RagaStudioError:
        return RagaStudioError(
            f"{self._path.parent}: decoded sound cannot be kept here ({error.strerror}). "
            "Free some space, or set RAGASTUDIO_HOME to another folder."
        )


def _seal(length: int) -> bytes:
    """Ends a whole file, so that one which lost its end in a power cut is decoded again."""
    return b"wholef32" + length.to_bytes(8)


def _discard(file: FileIO, part: Path) -> None:
    file.close()
    with suppress(OSError):
        part.unlink()


def _make_room(folder: Path, needed_bytes: int) -> None:
    """Deletes the least recently used files until a new one fits under the cap, or none is left."""
    try:
        room = float(os.environ.get("RAGASTUDIO_CACHE_GB", DEFAULT_CAP_GB)) * 1e9 - needed_bytes
    except ValueError as error:
        raise RagaStudioError("RAGASTUDIO_CACHE_GB must be a number of gigabytes.") from error
    files = []
    for path in folder.iterdir():
        with suppress(OSError):
            status = path.stat()
            files.append((status.st_mtime_ns, status.st_size, path))
    for _, size, path in sorted(files, reverse=True):
        room -= size
        if room < 0:
            with suppress(OSError):
                path.unlink()
