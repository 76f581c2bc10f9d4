"""A raga as the studio needs it: its svaras, and how they rise and fall."""

from dataclasses import dataclass

from ragastudio.shown import Shown
from ragastudio.theory.svara import PLAIN_NAMES, SEMITONES, Script, Tradition, spell


@dataclass(frozen=True)
class Raga(Shown):
    """`svaras` are Latin names in its tradition's spelling, from Sa upward. `ascent` and `descent` are sargam.

    So are its characteristic `phrases`. `vadi` and `samvadi` are among its svaras. What is not known is empty.
    """

    name: str
    tradition: Tradition
    svaras: tuple[str, ...]
    ascent: str = ""
    descent: str = ""
    spellings: tuple[str, ...] = ()
    parent: str = ""
    vadi: str = ""
    samvadi: str = ""
    phrases: tuple[str, ...] = ()

    @property
    def semitones(self) -> tuple[int, ...]:
        """The positions of its svaras within one octave, 0 to 11."""
        return tuple(SEMITONES[self.tradition][name] for name in self.svaras)

    def svara_name(self, semitone: int, script: Script = Script.LATIN) -> str:
        """What this raga calls a position in any octave. A position outside the raga gets its plain name."""
        octave, position = divmod(semitone, 12)
        own = dict(zip(self.semitones, self.svaras, strict=True))
        return spell(own.get(position, PLAIN_NAMES[self.tradition][position]), octave, self.tradition, script)


def all_svaras(tradition: Tradition = Tradition.HINDUSTANI) -> Raga:
    """The nameless stand-in, with all twelve positions, for a recording whose raga is not known."""
    return Raga("", tradition, PLAIN_NAMES[tradition])
