"""Frees many objects a few at a time. A list that is dropped whole keeps the interpreter from every other thread."""

from typing import Any

_AT_ONCE = 500


def empty(things: list[Any]) -> None:
    while things:
        del things[-_AT_ONCE:]
