"""The two parts of an index. Their modules are slow to import, and knowing what is indexed does not need them."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from ragastudio.phrases.example import Example, are_spelt


class IndexKind(NamedTuple):
    """Entries of another `version` are made again. The recordings with the best hits get `scanned_s` of scan."""

    name: str
    version: int
    scanned_s: float

    @property
    def module(self) -> ModuleType:
        """It has `entry_of` and `closest`."""
        return import_module(f"{__package__}.{self.name}")


KINDS = SHAPES, SVARAS = IndexKind("shapes", 1, 4 * 3600), IndexKind("svaras", 1, 0)
# Drawn sargam has no tempo, which makes it slower to scan for.
_DRAWN = SHAPES._replace(scanned_s=80 * 60)


def kind_for(examples: Sequence[Example]) -> IndexKind:
    if are_spelt(examples):
        return SVARAS
    return _DRAWN if all(each.written for each in examples) else SHAPES
