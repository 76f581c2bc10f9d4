"""Sargam text as pitches. What the writing leaves open, the variety of a svara or its octave, the raga settles."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ragastudio.errors import RagaStudioError
from ragastudio.theory.notation import SargamError, Written, read_notation
from ragastudio.theory.raga import Raga, all_svaras
from ragastudio.theory.svara import CARNATIC_SEMITONES, HINDUSTANI_SEMITONES, LETTERS, Tradition

_SHUDDHA = dict(zip(LETTERS, (0, 2, 4, 5, 7, 9, 11), strict=True))
_FULL_NAMES = dict(zip(LETTERS, ("Sa", "Ri", "Ga", "Ma", "Pa", "Dha", "Ni"), strict=True))
_WIDEST_LEAP = 7  # With no octave marks, a wider leap is read as a short step into the next octave.
_MIDDLE_OF_OCTAVE = 5.5


class SargamSvara(NamedTuple):
    semitone: int
    beats: float = 1


def parse_sargam(text: str, raga: Raga) -> list[SargamSvara]:
    """Reads `S R2 G3`, `N, r G`, `sa ri ga`, `ndpdpmpgmp` or an Indian script. `docs/ragas.md` gives the notation.

    Raises `SargamError`, which says which letter is at fault.
    """
    written = read_notation(text)
    if not written:
        raise RagaStudioError("The sargam is empty. Write some svaras, such as G M P.")
    cases = {svara.lower_case for svara in written} - {None}
    compact = any(svara.lower_case and svara.letter in "SP" for svara in written)
    case_counts = not compact and (len(cases) == 2 or raga.tradition is Tradition.HINDUSTANI)
    positions = [
        _spelt_out(text, svara)
        if svara.variety or svara.sign is not None
        else _in_raga(text, svara, raga, _rises(written, index), case_counts, mixed_case=len(cases) == 2)
        for index, svara in enumerate(written)
    ]
    if any(svara.octave is not None for svara in written):
        semitones = [position + 12 * (svara.octave or 0) for position, svara in zip(positions, written, strict=True)]
    else:
        semitones = _in_nearest_octaves(positions)
    return [SargamSvara(semitone, svara.beats) for semitone, svara in zip(semitones, written, strict=True)]


def raga_for_a_collection(text: str, raga: Raga) -> Raga:
    """What to read sargam in when it is meant for many ragas: this one, unless the spelling needs none.

    Numbers on every svara that has varieties are Carnatic. Mixed case that this raga cannot read is Hindustani.
    """
    varied = [svara for svara in read_notation(text) if svara.letter not in "SP"]
    if len(varied) > 1 and all(svara.variety for svara in varied):
        return all_svaras(Tradition.CARNATIC)
    try:
        parse_sargam(text, raga)
    except SargamError:
        if {svara.lower_case for svara in varied} >= {True, False}:
            return all_svaras(Tradition.HINDUSTANI)
    return raga


def _spelt_out(text: str, svara: Written) -> int:
    if svara.variety:
        if (name := svara.letter + svara.variety) not in CARNATIC_SEMITONES:
            known = ", ".join(other for other in CARNATIC_SEMITONES if other[0] == svara.letter)
            raise SargamError(text, svara.position, f"there is no {name}, only {known}.")
        return CARNATIC_SEMITONES[name]
    if svara.sign and svara.letter not in ("M" if svara.sign > 0 else "RGDN"):
        kind = "tivra" if svara.sign > 0 else "komal"
        raise SargamError(text, svara.position, f"{_FULL_NAMES[svara.letter]} cannot be {kind}.")
    return _SHUDDHA[svara.letter] + (svara.sign or 0)


def _in_raga(text: str, svara: Written, raga: Raga, rises: bool, case_counts: bool, *, mixed_case: bool) -> int:
    own = [at for name, at in zip(raga.svaras, raga.semitones, strict=True) if name[0].upper() == svara.letter]
    hindustani = raga.tradition is Tradition.HINDUSTANI
    if svara.lower_case is None or svara.letter in "SP":
        literal, meant = _SHUDDHA[svara.letter], hindustani
    else:
        literal, meant = HINDUSTANI_SEMITONES[svara.letter.lower() if svara.lower_case else svara.letter], case_counts
        # Mixed case spells a foreign svara on purpose. Books disagree on which Ma is the capital, so the raga decides.
        if meant and mixed_case and hindustani and not (svara.letter == "M" and own):
            return literal
    if (meant and literal in own) or not raga.name:
        return literal
    if not own:
        *others, last = ["P♮"] if svara.letter == "P" else sorted(n for n in CARNATIC_SEMITONES if n[0] == svara.letter)
        spelt = f"{', '.join(others)} or {last}" if others else last
        problem = f"{raga.name} has no {_FULL_NAMES[svara.letter]}. To mean it all the same, write {spelt}."
        raise SargamError(text, svara.position, problem)
    return own[0] if len(own) == 1 else _by_direction(own, raga, rises)


def _by_direction(varieties: list[int], raga: Raga, rises: bool) -> int:
    """Of a svara's two varieties, the one that the raga takes in this direction; else the higher one going up."""
    scale = scale_semitones(raga.ascent if rises else raga.descent, raga.tradition)
    usual = [at for at in varieties if at in {semitone % 12 for semitone in scale}] or varieties
    return max(usual) if rises else min(usual)


def scale_semitones(scale: str, tradition: Tradition) -> list[int]:
    """An ascent or descent as the catalogue keeps it: with each svara's full name and octave."""
    semitones = []
    for svara in read_notation(scale):
        cased = svara.letter.lower() if svara.lower_case else svara.letter
        position = CARNATIC_SEMITONES.get(svara.letter + svara.variety) if tradition is Tradition.CARNATIC else None
        if position is None:
            position = HINDUSTANI_SEMITONES.get(cased, _SHUDDHA[svara.letter])
        semitones.append(position + 12 * (svara.octave or 0))
    return semitones


def _rises(written: Sequence[Written], index: int) -> bool:
    """Whether the melody goes up from this svara, or, at the end, came up to it."""
    here = LETTERS.index(written[index].letter)
    for others, upward in ((range(index + 1, len(written)), (1, 2, 3)), (range(index - 1, -1, -1), (4, 5, 6))):
        for other in others:
            if step := (LETTERS.index(written[other].letter) - here) % 7:
                return step in upward
    return False


def _in_nearest_octaves(positions: list[int]) -> list[int]:
    semitones = positions[:1]
    for before, position in pairwise(positions):
        step = position - before
        semitones.append(semitones[-1] + (step if abs(step) <= _WIDEST_LEAP else step - 12 * (1 if step > 0 else -1)))
    shift = 12 * round((_MIDDLE_OF_OCTAVE - sum(semitones) / len(semitones)) / 12)
    return [semitone + shift for semitone in semitones]
