"""Ogg files that hold several streams one after another, as recorders of web radio and joined files do."""

import io
import mmap
from itertools import pairwise
from pathlib import Path
from typing import Any

_FIRST_PAGE = b"OggS\x00\x02"
_PAGE_HEADER_BYTES = 27


def chain_links(path: Path) -> list[range]:
    """The bytes of each link. First pages that stand together are streams that play at once, so they are one link."""
    starts, page_end = [], -1
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        at = content.find(_FIRST_PAGE)
        while 0 <= at <= len(content) - _PAGE_HEADER_BYTES:
            if at != page_end:
                starts.append(at)
            table = at + _PAGE_HEADER_BYTES
            page_end = table + content[table - 1] + sum(content[table : table + content[table - 1]])
            at = content.find(_FIRST_PAGE, page_end)
        return [range(*pair) for pair in pairwise([*starts, len(content)])]


class LinkFile(io.RawIOBase):
    """One link, read as if it were the whole file."""

    def __init__(self, file: io.BufferedReader, link: range) -> None:
        self._file, self._link = file, link
        self.seek(0)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origin = (self._link.start, self._file.tell(), self._link.stop)[whence]
        return self._file.seek(max(self._link.start, origin + offset)) - self._link.start

    def readinto(self, buffer: Any) -> int:
        return self._file.readinto(memoryview(buffer)[: max(0, self._link.stop - self._file.tell())])
