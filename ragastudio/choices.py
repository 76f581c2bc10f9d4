"""Lets callers give a choice as its text, and refuses text that is no choice."""

from enum import StrEnum
from typing import TypeVar

from ragastudio.errors import RagaStudioError

Choice = TypeVar("Choice", bound=StrEnum)


def choice(kind: type[Choice], text: str) -> Choice:
    try:
        return kind(text)
    except ValueError:
        raise RagaStudioError(f"“{text}” is not known: choose {' or '.join(kind)}.") from None


def check_choices(value: object, **kinds: type[StrEnum]) -> None:
    """For a frozen dataclass's `__post_init__`: makes each named field a member of its kind, unless it is None."""
    for field, kind in kinds.items():
        if (given := getattr(value, field)) is not None and not isinstance(given, kind):
            object.__setattr__(value, field, choice(kind, given))
