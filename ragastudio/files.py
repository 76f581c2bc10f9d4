"""Where Raga Studio keeps its files, and how it writes them safely."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

import platformdirs

from ragastudio.errors import RagaStudioError

_UNSAFE_IN_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_MAX_NAME_BYTES = 150
_WRITTEN: ContextVar[list[Path] | None] = ContextVar("written", default=None)


def data_folder() -> Path:
    """Holds what cannot be made again: the default project, the user's ragas, preferences and the log."""
    return _folder("data", platformdirs.user_data_path("ragastudio", appauthor=False))


def cache_folder() -> Path:
    """Holds what can be deleted at any time."""
    return _folder("cache", platformdirs.user_cache_path("ragastudio", appauthor=False))


def _folder(kind: str, default: Path) -> Path:
    home = os.environ.get("RAGASTUDIO_HOME")
    folder = Path(home) / kind if home else default
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RagaStudioError(
            f"{folder}: cannot be made ({error.strerror}). Set RAGASTUDIO_HOME to a folder that can be written."
        ) from error
    return folder


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a temporary path with the same suffix, which replaces `path` only once it is whole and on disk."""
    if path.is_dir():
        raise RagaStudioError(f"{path}: this is a folder. Name a file to write.")
    temporary = path.with_name(f".{secrets.token_hex(6)}.part{path.suffix}")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
        if (written := _WRITTEN.get()) is not None:
            written.append(path)
    except OSError as error:
        raise RagaStudioError(f"{path}: cannot be written ({error.strerror or error}).") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def noting_writes() -> Iterator[list[Path]]:
    """Yields a list that grows with each file that this thread writes."""
    written: list[Path] = []
    token = _WRITTEN.set(written)
    try:
        yield written
    finally:
        _WRITTEN.reset(token)


def write_file(path: Path, content: bytes | str) -> None:
    """Whole or not at all. Text is written as UTF-8."""
    with replacing(path) as temporary:
        if isinstance(content, str):
            temporary.write_text(content, encoding="utf-8", errors="replace")
        else:
            temporary.write_bytes(content)


def safe_file_name(text: str) -> str:
    """Users' text as one file name that is valid on every system and stays in its folder."""
    name = _UNSAFE_IN_NAME.sub("_", text).encode(errors="replace")[:_MAX_NAME_BYTES].decode(errors="ignore")
    name = name.strip(" .")
    return f"_{name}" if not name or _WINDOWS_DEVICE.fullmatch(name) else name
