"""Reads sargam text as it is written, before any raga says which svaras its letters mean."""

import re
import unicodedata
from dataclasses import dataclass

from ragastudio.errors import RagaStudioError
from ragastudio.theory.svara import DOT_ABOVE, DOT_BELOW, KOMAL_SIGN, LETTERS, SYLLABLES, TIVRA_SIGN

_CONSONANTS = {
    syllable[0]: letter for syllables in SYLLABLES.values() for syllable, letter in zip(syllables, LETTERS, strict=True)
} | {"द": "D", "ச": "S", "ధ": "D", "ಧ": "D"}
# Bhatkhande's signs: anusvara and nukta for the octaves, a line below for komal and a stroke above for tivra.
_UPPER, _LOWER = DOT_ABOVE + "\u0902'’′", DOT_BELOW + "\u093c,"
_SIGNS = dict.fromkeys(KOMAL_SIGN + "\u0952\u0331\u0332_", -1) | dict.fromkeys(TIVRA_SIGN + "#\u0951", 1) | {"♮": 0}
_VOWELS = "ािीेாிீాిీಾಿ"
_LONG_VOWELS = "ாீాీಾ\u0cd5"  # In the southern scripts a long vowel doubles the svara's length.
_PAUSES = {"-": 1, "–": 1, "—": 1, "ऽ": 1, ",": 1, ";": 2}
_IGNORED = "|‖¦│/()[]~।॥\u200c\u200d\ufeff"

_MARKS = re.escape(_UPPER + _LOWER + "".join(_SIGNS))
_SVARA = re.compile(
    rf"""(?P<lowered>(?<![^\s|(])[.,]+)?
    (?: (?P<latin>[srgmpdn]) [{DOT_ABOVE}{DOT_BELOW}]* (?P<vowel>(?<=d)ha+|(?<=d.)ha+|a+|e+|i+)?
      | (?P<indian>[{"".join(_CONSONANTS)}]) )
    (?:[{_VOWELS}{_LONG_VOWELS}]|[{_MARKS}])* (?P<variety>\d)? [{_MARKS}]* (?P<raised>\.*)""",
    re.VERBOSE | re.IGNORECASE,
)


class SargamError(RagaStudioError):
    """`position` is the index, in the text as given, of the letter at fault."""

    def __init__(self, text: str, position: int, problem: str) -> None:
        self.position, self.problem = position, problem
        line_start = text.rfind("\n", 0, position) + 1
        start, stop = _whole_letter(text, position, line_start)
        before = text[_whole_letter(text, max(line_start, start - 12), line_start)[0] : start]
        after = text[stop : _whole_letter(text, stop + 11, line_start)[1]].partition("\n")[0]
        place, line = f"Letter {position - line_start + 1}", text.count("\n", 0, position) + 1
        if "\n" in text.rstrip("\n"):
            place = f"Line {line}, {place.lower()}"
        shown = " ".join(f"{before}[{text[start:stop]}]{after}".split())
        super().__init__(f"{place} of the sargam, in {shown!r}: {problem}")


def _whole_letter(text: str, position: int, line_start: int) -> tuple[int, int]:
    """The bounds of a letter with its vowel signs and dots, which cannot be shown apart from it."""

    def is_sign(at: int) -> bool:
        return at < len(text) and unicodedata.category(text[at]).startswith("M")

    start, stop = position, position + 1
    while start > line_start and is_sign(start):
        start -= 1
    while is_sign(stop):
        stop += 1
    return start, stop


@dataclass
class Written:
    """One svara as written. `lower_case` is None for a syllable, whose case says nothing."""

    position: int
    letter: str
    lower_case: bool | None
    variety: str
    sign: int | None
    octave: int | None
    beats: int


def read_notation(text: str) -> list[Written]:
    pieces = [unicodedata.normalize("NFKD", character) for character in text]
    plain, origins = "".join(pieces), [index for index, piece in enumerate(pieces) for _ in piece]
    written: list[Written] = []
    at = 0
    while at < len(plain):
        if found := _SVARA.match(plain, at):
            written.append(_written(found, origins[found.end("lowered") if found["lowered"] else at]))
            at = found.end()
            continue
        if plain[at] in _PAUSES and written:
            written[-1].beats += _PAUSES[plain[at]]
        elif not (plain[at].isspace() or plain[at] in _IGNORED or plain[at] in _PAUSES):
            raise SargamError(text, origins[at], "this is not a svara. Use S R G M P D N, or sa ri ga ma pa dha ni.")
        at += 1
    return written


def _written(found: re.Match[str], position: int) -> Written:
    lowered, latin = found["lowered"] or "", found["latin"]
    body = found[0][len(lowered) :]
    up = sum(character in _UPPER for character in body) + len(found["raised"])
    down = sum(character in _LOWER for character in body) + len(lowered)
    return Written(
        position=position,
        letter=latin[0].upper() if latin else _CONSONANTS[found["indian"]],
        lower_case=latin.islower() if latin and not found["vowel"] else None,
        variety=str(int(found["variety"])) if found["variety"] else "",
        sign=next((_SIGNS[character] for character in body if character in _SIGNS), None),
        octave=up - down if up or down else None,
        beats=2 if any(character in _LONG_VOWELS for character in body) else 1,
    )
