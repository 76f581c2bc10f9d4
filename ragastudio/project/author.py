"""The user's name, which goes on the marks that they make or accept. It is kept for all projects and every door."""

import unicodedata
from contextlib import suppress

from ragastudio.errors import RagaStudioError
from ragastudio.files import data_folder, replacing

_FILE, _MOST_LETTERS = "author.txt", 100


def tidy_author(name: str) -> str:
    """Names that look alike become equal, whichever system typed them."""
    words = unicodedata.normalize("NFC", name.encode(errors="replace").decode().replace("\0", "")).split()
    if len(tidy := " ".join(words)) > _MOST_LETTERS:
        raise RagaStudioError(f"An author's name can have up to {_MOST_LETTERS} letters.")
    return tidy


def own_name() -> str:
    """Blank until it has been set."""
    with suppress(OSError, RagaStudioError):
        return tidy_author((data_folder() / _FILE).read_text(encoding="utf-8-sig", errors="replace"))
    return ""


def set_own_name(name: str) -> str:
    with replacing(data_folder() / _FILE) as temporary:
        temporary.write_text(name := tidy_author(name), encoding="utf-8")
    return name
