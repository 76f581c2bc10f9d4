"""The ragas that ship with the studio, under the user's own corrections and additions."""

import json
import tomllib
import unicodedata
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import cache, lru_cache
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from ragastudio.choices import choice
from ragastudio.errors import RagaStudioError, UnknownNameError
from ragastudio.files import data_folder, replacing
from ragastudio.resources import resource_path
from ragastudio.theory.names import name_sound, name_stem, nearest_names, plain_name
from ragastudio.theory.notation import read_notation
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam
from ragastudio.theory.svara import LETTERS, SEMITONES, Tradition, spell

FORMAT_VERSION = 2
_LONGEST_NAME = 80


def all_ragas() -> list[Raga]:
    """Every raga, by name. One of the user's replaces the shipped raga of the same name and tradition."""
    return _with_shipped(own_ragas())


def _with_shipped(own: Sequence[Raga]) -> list[Raga]:
    ragas = {_key(raga): raga for raga in (*shipped_ragas(), *own)}
    return [ragas[key] for key in sorted(ragas)]


def find_ragas(name: str, tradition: Tradition | None = None) -> list[Raga]:
    """The raga so named, or one for each tradition that has the name. Any usual spelling will do."""
    found = _look_up(own_ragas(), name, tradition)
    if isinstance(found, RagaStudioError):
        raise copy(found)
    return list(found)


@lru_cache(maxsize=1024)
def _look_up(own: tuple[Raga, ...], name: str, tradition: Tradition | None) -> list[Raga] | RagaStudioError:
    """Remembered, faults too: one look takes milliseconds, and a project asks for each recording's raga often."""
    ragas = _with_shipped(own)
    # An ending is overlooked only as a last resort, or Lalit would also name Lalita.
    for forms in ((plain_name, name_sound), (name_stem,)):
        matches = (_best_match(name, [raga for raga in ragas if raga.tradition is each], forms) for each in Tradition)
        found = [raga for raga in matches if raga is not None]
        if wanted := [raga for raga in found if tradition in (None, raga.tradition)]:
            return [raga for raga in wanted if raga.name not in _borrowed()[raga.tradition]] or wanted
    kind = f"{tradition.title()} raga" if tradition else "raga"
    if found:
        return RagaStudioError(f"There is no {kind} {name!r}: {found[0].name} is {found[0].tradition.title()}.")
    spellings = [(one, raga.name) for raga in ragas if tradition in (None, raga.tradition) for one in _names(raga)]
    return UnknownNameError(
        f"There is no {kind} {name[:_LONGEST_NAME]!r} in the catalogue.", nearest_names(name, spellings)
    )


def make_raga(
    name: str,
    tradition: Tradition,
    ascent: str,
    descent: str,
    *,
    other_svaras: str = "",
    spellings: tuple[str, ...] = (),
    parent: str = "",
    vadi: str = "",
    samvadi: str = "",
    phrases: Sequence[str] = (),
) -> Raga:
    """A raga from its ascent and descent in sargam. `other_svaras` are sung in it, but are in neither."""
    tradition, lines = choice(Tradition, tradition), []
    for title, text in (("Ascent", ascent), ("Descent", descent), ("Other svaras", other_svaras)):
        try:
            lines.append(_full_names(text, tradition))
        except RagaStudioError as error:
            raise RagaStudioError(f"{title}: {error}") from error
    others = list(filter(None, map(str.strip, spellings)))
    raga = _checked(_from_lines(" ".join(name.split()), tradition, lines, others, parent.strip()))
    written = tuple(" ".join(phrase.split()) for phrase in ([phrases] if isinstance(phrases, str) else phrases))
    vadi, samvadi = _one_svara("Vadi", vadi, raga), _one_svara("Samvadi", samvadi, raga)
    return _checked(replace(raga, vadi=vadi, samvadi=samvadi, phrases=tuple(filter(None, written))))


def save_raga(raga: Raga) -> None:
    """Adds a raga to the user's own, or corrects the one with its name and tradition."""
    _write_own([*(own for own in own_ragas() if not same_raga(own, raga)), _checked(raga)])


def forget_raga(raga: Raga) -> None:
    """Removes one of the user's own. If it was a correction, the shipped raga comes back."""
    _write_own([own for own in own_ragas() if not same_raga(own, raga)])


def same_raga(first: Raga, second: Raga) -> bool:
    """True if saving one would replace the other."""
    return _key(first) == _key(second)


def own_ragas() -> tuple[Raga, ...]:
    path = _own_path()
    return _read_own(path, path.read_bytes()) if path.exists() else ()


@cache
def shipped_ragas() -> tuple[Raga, ...]:
    ragas = _melakartas()
    for tradition in Tradition:
        for parent, table in _read_resource(f"{tradition}.toml").items():
            for name, (ascent, descent, spellings, *others) in table.items():
                ragas.append(_shipped(name, tradition, ascent, descent, spellings, parent, *others))
    phrases = {tradition: _read_resource(f"{tradition}-phrases.toml") for tradition in Tradition}
    return tuple(_with_phrases(raga, *phrases[raga.tradition].get(raga.name, [""])) for raga in ragas)


def how_often_heard(raga: Raga) -> int:
    """2 for a raga that is often heard in concerts, 1 for sometimes, and 0 for a rare one. A user's own gets 2."""
    return _heard().get(_key(raga), 2)


@cache
def _heard() -> dict[tuple[str, Tradition], int]:
    heard = dict.fromkeys(map(_key, shipped_ragas()), 0)
    for tradition, lists in _read_resource("heard.toml").items():
        for level, title in enumerate(("sometimes", "often"), 1):
            heard |= {(plain_name(name), Tradition(tradition)): level for name in lists[title].split(",")}
    return heard


@cache
def _borrowed() -> dict[str, list[str]]:
    return _read_resource("borrowed.toml")


def _with_phrases(raga: Raga, chief_svaras: str, *phrases: str) -> Raga:
    vadi, samvadi = chief_svaras.split() or ("", "")
    written = tuple(_line(_words(phrase), raga.tradition) for phrase in phrases)
    return replace(raga, vadi=vadi, samvadi=samvadi, phrases=written)


def _shipped(
    name: str, tradition: Tradition, ascent: str, descent: str, spellings: list[str], parent: str, others: str = ""
) -> Raga:
    return _from_lines(name, tradition, [_words(line) for line in (ascent, descent, others)], spellings, parent)


def _words(line: str) -> list[tuple[str, int]]:
    """Shipped lines have a svara to a word, so start-up need not pay for the sargam parser."""
    return [(word.rstrip("',"), word.count("'") - word.count(",")) for word in line.split()]


def _line(svaras: list[tuple[str, int]], tradition: Tradition) -> str:
    return " ".join(spell(svara, octave, tradition) for svara, octave in svaras)


def _from_lines(
    name: str, tradition: Tradition, lines: list[list[tuple[str, int]]], spellings: list[str], parent: str
) -> Raga:
    """`lines` are the ascent, the descent and the other svaras, as names with their octaves."""
    svaras = sorted({"S"} | {svara for line in lines for svara, _ in line}, key=SEMITONES[tradition].__getitem__)
    up, down = (_line(line, tradition) for line in lines[:2])
    return Raga(name, tradition, tuple(svaras), up, down, tuple(spellings), parent)


def _melakartas() -> list[Raga]:
    """A melakarta's number gives its svaras."""
    varieties = ((1, 1), (1, 2), (1, 3), (2, 2), (2, 3), (3, 3))
    scales = product((1, 2), varieties, varieties)
    ragas = []
    for number, ((name, *spellings), (ma, (ri, ga), (dha, ni))) in enumerate(
        zip(_read_resource("melakartas.toml")["names"], scales, strict=True), 1
    ):
        ascent = f"S R{ri} G{ga} M{ma} P D{dha} N{ni} S'"
        descent = " ".join(reversed(ascent.split()))
        ragas.append(_shipped(name, Tradition.CARNATIC, ascent, descent, spellings, f"Melakarta {number}"))
    return ragas


def _read_resource(name: str) -> dict[str, Any]:
    return tomllib.loads(resource_path(f"ragas/{name}").read_text(encoding="utf-8"))


def _full_names(text: str, tradition: Tradition) -> list[tuple[str, int]]:
    """Each svara's name in the tradition's spelling, and its octave."""
    if not (written := read_notation(text)):
        return []
    names = []
    for svara, (semitone, _) in zip(written, parse_sargam(text, Raga("", tradition, ("S",))), strict=True):
        if tradition is Tradition.CARNATIC and svara.letter not in "SP" and not svara.variety:
            raise RagaStudioError(f"Say which {svara.letter} is meant, as {svara.letter}1 or {svara.letter}2.")
        octave, position = divmod(semitone, 12)
        spelt = [name for name, at in SEMITONES[tradition].items() if at == position]
        names.append((next((name for name in spelt if name[0] == svara.letter), spelt[0]), octave))
    return names


def _one_svara(title: str, text: str, raga: Raga) -> str:
    if not text.strip():
        return ""
    try:
        first, *more = parse_sargam(text, raga)
    except RagaStudioError as error:
        raise RagaStudioError(f"{title}: {error}") from error
    if more:
        raise RagaStudioError(f"{title}: write one svara.")
    return raga.svara_name(first.semitone % 12)


def _checked(raga: Raga) -> Raga:
    controls = any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in raga.name)
    if controls or not 0 < len(raga.name.strip()) <= _LONGEST_NAME:
        raise RagaStudioError(f"A raga needs a name, on one line, of up to {_LONGEST_NAME} letters.")
    positions = SEMITONES[raga.tradition]
    if unknown := [svara for svara in raga.svaras if svara not in positions]:
        raise RagaStudioError(f"{raga.name}: {unknown[0]!r} is not a {raga.tradition.title()} svara.")
    svaras = sorted(set(raga.svaras), key=lambda svara: (positions[svara], LETTERS.index(svara[0].upper())))
    if len(svaras) < 3 or svaras[0] != "S":
        raise RagaStudioError(f"{raga.name} needs Sa and at least two other svaras.")
    for lower, upper in pairwise(svaras):
        if positions[lower] == positions[upper]:
            raise RagaStudioError(f"{raga.name} cannot have both {lower} and {upper}: they are the same pitch.")
    for line in (raga.ascent, raga.descent):
        read_notation(line)
    for title, svara in (("vadi", raga.vadi), ("samvadi", raga.samvadi)):
        if svara and svara not in svaras:
            raise RagaStudioError(f"The {title} of {raga.name} must be one of its svaras, and {svara!r} is not.")
    for number, phrase in enumerate(raga.phrases, 1):
        try:
            parse_sargam(phrase, raga)
        except RagaStudioError as error:
            raise RagaStudioError(f"Phrase {number}: {error}") from error
    return replace(raga, svaras=tuple(svaras))


def _key(raga: Raga) -> tuple[str, Tradition]:
    return plain_name(raga.name), raga.tradition


def _names(raga: Raga) -> tuple[str, ...]:
    return raga.name, *raga.spellings


def _best_match(name: str, ragas: list[Raga], forms: Sequence[Callable[[str], str]]) -> Raga | None:
    """A closer spelling wins, and a raga's own name wins over another's second name."""
    for form in forms:
        wanted = form(name)
        if matches := [raga for raga in ragas if wanted in map(form, _names(raga))]:
            return max(matches, key=lambda raga: form(raga.name) == wanted)
    return None


def _own_path() -> Path:
    return data_folder() / "ragas.json"


@lru_cache(maxsize=1)
def _read_own(path: Path, content: bytes) -> tuple[Raga, ...]:
    try:
        stored = json.loads(content)
        if float(stored.get("version", 1)) > FORMAT_VERSION:
            raise RagaStudioError("they were saved by a newer Raga Studio")
        return tuple(_from_entry(entry) for entry in stored["ragas"])
    except (RagaStudioError, ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise RagaStudioError(f"{path}: your ragas cannot be read ({cause}). Mend the file or move it away.") from error


def _from_entry(entry: dict[str, Any]) -> Raga:
    """Version 1 has no vadi, samvadi or phrases."""
    name, svaras = entry["name"], tuple(entry["svaras"])
    texts = {key: entry.get(key, "") for key in ("ascent", "descent", "parent", "vadi", "samvadi")}
    spellings, phrases = (tuple(entry.get(key, ())) for key in ("spellings", "phrases"))
    if not all(isinstance(text, str) for text in (name, *texts.values(), *svaras, *spellings, *phrases)):
        raise TypeError("names and svaras must be text")
    tradition = Tradition(entry["tradition"].strip().lower())
    return _checked(Raga(name, tradition, svaras, spellings=spellings, phrases=phrases, **texts))


def _write_own(ragas: list[Raga]) -> None:
    with replacing(_own_path()) as temporary:
        stored = {"version": FORMAT_VERSION, "ragas": [vars(raga) for raga in ragas]}
        text = json.dumps(stored, ensure_ascii=False, indent=1)
        temporary.write_text(text + "\n", encoding="utf-8")
