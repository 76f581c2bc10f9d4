"""Notation as books print it: lines of sargam, perhaps numbered and under headings, with syllables beneath them."""

import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

from ragastudio.errors import RagaStudioError
from ragastudio.theory.notation import SargamError, Written, read_notation
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam

_SECTIONS = r"(anu ?)?pallavi|ch?aran+am?|muktayi|ch?itta|a?sthayi?|antara|sanchari|abhog"
_SECTION = rf"({_SECTIONS})( ?s[vw]aram?s?)?[\s\d.]*"
_PARTICULARS = r"raa?g(am?)?|th?aa?l(am?)?|composer|language|(aa?|ava)roh\w*"
_HEADING = re.compile(rf"\s*(#.*|[^:]*:\s*|{_SECTION}|({_PARTICULARS})\s*:.*)$", re.IGNORECASE)
_CAPTION = re.compile(rf"^\s*({_SECTION}|(s[vw]aram?s?|sahith?yam?)\s*):", re.IGNORECASE)
_SOLFA = re.compile(r"([sgmp]a*|d(h?a+)?|r[ie]*|n(ee|i*))+", re.IGNORECASE)
_NUMBERING = re.compile(r"^\s*\(?\d+[.)]|\([x×]?\d\)\s*$|(?<!\S)[x×]\d\s*$")
_LONE_DOT = re.compile(r"(?<![^\s|])\.+(?![^\s|])")
_PLAINLY_LENGTH = re.compile(r";|,,|\s,(?!\w)")
_WORD = re.compile(r"[^\s|।॥>\x00-\x1f]+")
_FILLERS = "-–—,;.ऽ_"
_WIDEST_LEAP, _MOST_LETTERS = 7, 20_000


class Notated(NamedTuple):
    """`beats` is None where the notation gives no lengths. `open` is true if it leaves the variety to the raga."""

    semitone: int
    beats: float | None
    open: bool
    syllable: str


class NotationLine(NamedTuple):
    """`number` is its line in the text, from 1."""

    number: int
    svaras: tuple[Notated, ...]


def read_book_notation(text: str, raga: Raga) -> list[NotationLine]:
    """`docs/methods/notation.md` gives the rules. Raises `SargamError`, which gives the line and letter at fault."""
    if len(text) > _MOST_LETTERS:
        raise RagaStudioError(f"The notation has more than {_MOST_LETTERS:,} letters. Lay one composition at a time.")
    rows = [_CAPTION.sub(_blank, row) for row in text.split("\n")]
    sargam, beneath = _sorted_rows(rows)
    # Whatever is not sargam is blanked, so that an error's place is its place in the text as given.
    plain = "\n".join(sargam.get(index, " " * len(row)) for index, row in enumerate(rows))
    try:
        if not read_notation(plain):
            raise RagaStudioError("The notation has no svaras. Write some, such as G M P.")
        plain = with_lengths_as_dashes(plain, raga)
        written, svaras = read_notation(plain), parse_sargam(plain, raga)
    except SargamError as error:
        raise SargamError(text, error.position, error.problem) from None
    timed = any(svara.beats != 1 for svara in svaras)
    lines, offset = [], 0
    for index, row in enumerate(rows):
        own = [pair for pair in zip(written, svaras, strict=True) if offset <= pair[0].position < offset + len(row)]
        if own:
            columns = [_width(row[: one.position - offset]) for one, _ in own]
            below = rows[index + 1] if index + 1 in beneath else ""
            try:
                syllables = _syllables(below, [one for one, _ in own], columns)
            except SargamError as error:
                problem = "there are more syllables than svaras above them."
                raise SargamError(text, offset + len(row) + 1 + error.position, problem) from None
            notated = (
                Notated(svara.semitone, svara.beats if timed else None, not one.variety and one.sign is None, syllable)
                for (one, svara), syllable in zip(own, syllables, strict=True)
            )
            lines.append(NotationLine(index + 1, tuple(notated)))
        offset += len(row) + 1
    return lines


def with_lengths_as_dashes(sargam: str, raga: Raga) -> str:
    """A comma that touches a svara lowers it, unless others are plainly lengths or that makes the melody leap about."""
    if "," not in sargam:
        return sargam
    leaps = (abs(a.semitone - b.semitone) for a, b in pairwise(parse_sargam(sargam, raga)))
    lengths = max(leaps, default=0) > _WIDEST_LEAP or _PLAINLY_LENGTH.search(sargam)
    return sargam.replace(",", "-") if lengths else sargam


def _blank(found: re.Match[str]) -> str:
    return " " * len(found[0])


def _sorted_rows(rows: list[str]) -> tuple[dict[int, str], set[int]]:
    """The rows of sargam, each at its own length, and the indices of the rows of syllables."""
    sargam, beneath = dict[int, str](), set()
    for index, row in enumerate(rows):
        if _HEADING.match(row) or not row.strip():
            continue
        row = _NUMBERING.sub(_blank, row)
        if index - 1 in sargam and _is_lyric(row, sargam[index - 1]):
            beneath.add(index)
        else:
            sargam[index] = _LONE_DOT.sub(lambda found: "-" * len(found[0]), row).replace("^", "'")
    return sargam, beneath


def _is_lyric(row: str, above: str) -> bool:
    """Words can look like sargam, and sargam can have a slip, so most of the row must be unlike the one above."""
    styles = [style for style in map(_style, _WORD.findall(row)) if style]
    usual = set(map(_style, _WORD.findall(above)))
    unlike = sum(style == "word" or style not in usual for style in styles)
    if "syllables" in usual or "indian" in usual:
        return row.lstrip().startswith(">") or unlike >= max(2, len(styles) / 4)
    return row.lstrip().startswith(">") or unlike > len(styles) / 2


def _style(word: str) -> str:
    if not word.strip(_FILLERS):
        return ""
    try:
        svaras = read_notation(word.replace("^", "'"))
    except SargamError:
        return "word"
    if not svaras:
        return ""
    if not unicodedata.normalize("NFD", word[svaras[0].position])[0].isascii():
        return "indian"
    if svaras[0].lower_case is not None:
        return "letters"
    # Sargam is read with any vowel, but "mi" and "ne" are far likelier to be of the song's words.
    letters = "".join(filter(str.isalpha, unicodedata.normalize("NFKD", word)))
    return "syllables" if _SOLFA.fullmatch(letters) else "word"


def _syllables(row: str, svaras: list[Written], columns: list[int]) -> list[str]:
    """One for each svara or each beat, in order; or, in a row that is spaced out, by what they stand under."""
    words = list(_WORD.finditer(row))
    by_beat = [index for index, svara in enumerate(svaras) for _ in range(svara.beats)]
    if len(words) != len(svaras) and len(words) == len(by_beat):
        owners = by_beat
    elif len(words) != len(svaras) and "  " in row.rstrip():
        starts = (_width(row[: word.start()]) for word in words)
        owners = [min(range(len(svaras)), key=lambda index: abs(columns[index] - start)) for start in starts]
    else:
        if len(words) > len(svaras):
            words = [word for word in words if word[0].strip(_FILLERS)]
        if len(words) > len(svaras):
            raise SargamError(row, words[len(svaras)].start(), "")
        owners = list(range(len(words)))
    syllables = [""] * len(svaras)
    for owner, word in zip(owners, words, strict=True):
        syllables[owner] = f"{syllables[owner]} {word[0].strip(_FILLERS)}".strip()
    return syllables


def _width(text: str) -> int:
    return sum(unicodedata.category(letter) != "Mn" for letter in text.expandtabs())
