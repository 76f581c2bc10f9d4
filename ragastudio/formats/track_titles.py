"""Tells apart the title, raga, tala and composer in a line such as `2. Vatapi - Hamsadhvani - Adi - Dikshitar`."""

import re
from contextlib import suppress
from dataclasses import replace

from ragastudio.errors import RagaStudioError
from ragastudio.model import Piece
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.tala import find_tala

_NUMBER = re.compile(r"^[\s|\"*•–—-]*\d{1,3}(?:\s*[.):|,;\t]|\s+[-–—]|\s(?=\s*\D))")
_SEPARATOR = re.compile(r"\s[-–—/]+\s|[|\t;,()\[\]]")
_SAID = re.compile(r"(?:(?P<raga>raa?ga?m?)|(?P<tala>th?aa?la?m?)|(?P<composer>composer))(?:\s*:\s*|\s+)(.+)", re.I)
_LONGEST_NAME = 60


def described(piece: Piece, text: str) -> Piece:
    """The first field is the title. Others are known by a word such as `Raga:`, or by being in the catalogue.

    What follows the raga and the tala is the composer, and whatever else is left stays in the title.
    """
    fields = [field.strip(' \t"-–—:') for field in _SEPARATOR.split(_NUMBER.sub("", text))]
    title, found = list[str](), dict[str, str]()
    for place, field in enumerate(filter(None, fields)):
        role, name = _role(field, is_first=place == 0)
        role = role or ("composer" if {"raga", "tala"} <= found.keys() and title else "")
        if role and role not in found:
            found[role] = name
        else:
            title.append(field)
    raga, tala, composer = (found.get(role, "") for role in ("raga", "tala", "composer"))
    return replace(piece, title=", ".join(title), raga=raga, tala=tala, composer=composer)


def _role(field: str, *, is_first: bool) -> tuple[str, str]:
    """A title may be spelt like a raga, so the first field is one only if it says so."""
    said = _SAID.fullmatch(field)
    if said and (":" in field or said["composer"]):
        return next(role for role, word in said.groupdict().items() if word), said[4]
    if len(field) <= _LONGEST_NAME and (said or not is_first):
        name = said[4] if said else field
        if not name.isdigit() and not (said and said["raga"]):
            with suppress(RagaStudioError):
                return "tala", find_tala(name).name
        with suppress(RagaStudioError):
            return "raga", find_ragas(name)[0].name
    return "", field
