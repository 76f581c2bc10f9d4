"""Talas: how many beats a cycle has, and how they are grouped."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache

from ragastudio.errors import RagaStudioError
from ragastudio.resources import resource_path
from ragastudio.shown import Shown
from ragastudio.theory.names import name_sound, nearest_names
from ragastudio.theory.svara import Tradition

_MOST_BEATS = 128
_LAGHU_BEATS = {"Tisra": 3, "Chaturasra": 4, "Khanda": 5, "Misra": 7, "Sankirna": 9}
# L is the laghu, whose length the jati sets; 2 is the drutam and 1 the anudrutam.
_SULADI_ANGAS = {
    "Dhruva": "L2LL", "Mathya": "L2L", "Rupaka": "2L", "Jhampa": "L12", "Triputa": "L22", "Ata": "LL22", "Eka": "L",
}  # fmt: skip


@dataclass(frozen=True)
class Tala(Shown):
    """`groups` are the beats in each anga or vibhag. A tala given only by its numbers has no tradition."""

    name: str
    tradition: Tradition | None
    groups: tuple[int, ...]
    spellings: tuple[str, ...] = ()

    @property
    def beats(self) -> int:
        return sum(self.groups)


@cache
def all_talas() -> tuple[Tala, ...]:
    """The common talas of each tradition, then the 35 suladi talas."""
    listed = tomllib.loads(resource_path("talas.toml").read_text(encoding="utf-8"))
    talas = [
        Tala(name, Tradition(tradition), tuple(groups), tuple(spellings))
        for tradition, table in listed.items()
        for name, (groups, spellings) in table.items()
    ]
    for family, angas in _SULADI_ANGAS.items():
        for jati, laghu in _LAGHU_BEATS.items():
            groups = tuple(laghu if anga == "L" else int(anga) for anga in angas)
            names = (jati, "Chatusra") if laghu == 4 else (jati,)
            spellings = tuple(f"{name} {word} {family}" for name in names for word in ("jati", ""))
            talas.append(Tala(f"{jati} {family}", Tradition.CARNATIC, groups, spellings))
    return tuple(talas)


def find_tala(name: str) -> Tala:
    """By any usual spelling, or by its beats, as `7` or `3+2+2`."""
    if re.fullmatch(r"[0-9]{1,3}(\+[0-9]{1,3})*", numbers := "".join(name.split())):
        groups = tuple(map(int, numbers.split("+")))
        if 0 in groups or sum(groups) > _MOST_BEATS:
            raise RagaStudioError(f"A tala has up to {_MOST_BEATS} beats, and at least one in each group.")
        return Tala(numbers, None, groups)
    spellings = [(spelling, tala) for tala in all_talas() for spelling in (tala.name, *tala.spellings)]
    for spelling, tala in spellings:
        if _sound(spelling) == _sound(name):
            return tala
    nearest = ", ".join(nearest_names(name, ((spelling, tala.name) for spelling, tala in spellings), 3))
    raise RagaStudioError(f"There is no tala {name[:40]!r}. The nearest are {nearest}; or give its beats, as 3+2+2.")


def _sound(name: str) -> str:
    """`Tintal`, `Teen taal` and `Adi talam` all end in the word tala, joined on or not."""
    return re.sub("tala?m?$", "", name_sound(name))
