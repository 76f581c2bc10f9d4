"""Notation as books print it: lines of sargam, perhaps numbered and under headings, with syllables beneath them."""

import re
import unicodedata
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from ragastudio.errors import RagaStudioError
from ragastudio.theory.book_headings import caption_length, is_heading
from ragastudio.theory.notation import SargamError, Written, read_notation
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam

_SOLFA = re.compile(r"([sgmp]a*|d(h?a+)?|r[ie]*|n(ee|i*))+", re.IGNORECASE)
_NUMBERING = re.compile(r"^\s*\(?\d+[.)]|\([x×]?\d\)\s*$|(?<!\S)[x×]\d\s*$")
_LONE_DOT = re.compile(r"(?<![^\s|])\.+(?![^\s|])")
_PLAINLY_LENGTH = re.compile(r";|,,|\s,(?!\w)")
_CUE = re.compile(r"(?<=\S)\s*\([^()]+\)\s*$")
_LETTER_BAR = re.compile(r"(?<!\S)(II?|ll?)(?!\S)")
_BAR = re.compile(r"[^|।॥‖]+")
_WORD = re.compile(r"[^\s|।॥‖>\x00-\x1f]+")
_HYPHENATED = re.compile(r"[^\s|।॥‖>\x00-\x1f-]+-*|-+")
_FILLERS = "-–—,;.…ऽ_"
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
    rows = [_without_asides(row) for row in text.split("\n")]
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
            below = rows[beneath[index]] if index in beneath else ""
            in_row = [replace(one, position=one.position - offset) for one, _ in own]
            try:
                syllables = _syllables(below, sargam[index], in_row)
            except SargamError as error:
                problem = "there are more syllables than svaras above them."
                at = sum(len(earlier) + 1 for earlier in rows[: beneath[index]]) + error.position
                raise SargamError(text, at, problem) from None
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


def _without_asides(row: str) -> str:
    """At its own length, with no caption, and no cue such as `(Ninnukori)` to go back to an earlier line."""
    row = row[caption_length(row) :].rjust(len(row))
    return _CUE.sub(lambda cue: _blank(cue) if _is_prose(cue[0]) else cue[0], row)


def _sorted_rows(rows: list[str]) -> tuple[dict[int, str], dict[int, int]]:
    """By their indices: the rows of sargam, each at its own length, and which row has the syllables of each."""
    sargam, beneath = dict[int, str](), dict[int, int]()
    filled = [index for index, row in enumerate(rows) if row.strip()]
    double_spaced = all(later - index > 1 for index, later in pairwise(filled))
    titles = list(takewhile(lambda index: is_heading(rows[index]) or _is_prose(rows[index]), filled))
    first = max((index for index in titles if is_heading(rows[index])), default=0)
    for above, index in pairwise([-1, *filled]):
        if index < first or is_heading(rows[index]):
            continue
        row = _NUMBERING.sub(_blank, rows[index])
        if above in sargam and (above == index - 1 or double_spaced) and _is_lyric(row, sargam[above]):
            beneath[above] = index
        else:
            row = _LETTER_BAR.sub(lambda found: "|" * len(found[0]), row)
            sargam[index] = _LONE_DOT.sub(lambda found: "-" * len(found[0]), row).replace("^", "'")
    return sargam, beneath


def _is_prose(row: str) -> bool:
    """Mostly words, and not sargam with one slip in it."""
    styles = [style for style in map(_style, _WORD.findall(row)) if style]
    try:
        read_notation(row)
    except SargamError as slip:
        return styles.count("word") >= len(styles) / 2 and "word" in map(
            _style, _WORD.findall(row[: slip.position] + row[slip.position + 1 :])
        )
    return False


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


def _syllables(row: str, sargam: str, svaras: list[Written]) -> list[str]:
    """The positions of `svaras` are in the row `sargam`. If both rows have the same bars, each goes by itself."""
    bars, bars_above = (list(_BAR.finditer(each.rstrip("|।॥‖ \t\r"))) for each in (row, sargam))
    if len(bars) != len(bars_above) or len(_WORD.findall(row)) in (len(svaras), sum(one.beats for one in svaras)):
        return _syllables_in_bar(row, 0, sargam, svaras)
    syllables = []
    for bar, above in zip(bars, bars_above, strict=True):
        own = [replace(one, position=one.position - above.start()) for one in svaras]
        own = [one for one in own if 0 <= one.position < len(above[0])]
        syllables += _syllables_in_bar(row[: bar.end()], bar.start(), above[0], own)
    return syllables


def _syllables_in_bar(row: str, start: int, sargam: str, svaras: list[Written]) -> list[str]:
    """One for each svara, beat or group of svaras, in order; or, if they are spaced out, by what they stand under."""
    by_beat = [index for index, svara in enumerate(svaras) for _ in range(svara.beats)]
    groups = [sum(one.position < group.end() for one in svaras) for group in _WORD.finditer(sargam)]
    by_group = [first for first, after in pairwise([0, *groups]) if after > first]
    words, parted = list(_WORD.finditer(row, start)), list(_HYPHENATED.finditer(row, start))
    if len(words) < len(parted) <= len(svaras):
        words = parted
    if len(words) != len(svaras) and len(words) in (len(by_beat), len(by_group)):
        owners = by_beat if len(words) == len(by_beat) else by_group
    elif svaras and len(words) != len(svaras) and re.search(r"  |\t", row[start:].rstrip()):
        columns = [_width(sargam[: one.position]) for one in svaras]
        starts = (_width(row[start : word.start()]) for word in words)
        owners = [min(range(len(svaras)), key=lambda index: abs(columns[index] - at)) for at in starts]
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
