"""The twelve svara positions and their names.

A `semitone` counts equal-tempered steps from middle Sa: 7 is Pa, -5 the lower Pa, 12 the upper Sa.
"""

import unicodedata
from enum import StrEnum

from ragastudio.choices import choice


class Tradition(StrEnum):
    CARNATIC = "carnatic"
    HINDUSTANI = "hindustani"


class Script(StrEnum):
    LATIN = "latin"
    DEVANAGARI = "devanagari"
    TAMIL = "tamil"
    TELUGU = "telugu"
    KANNADA = "kannada"


LETTERS = "SRGMPDN"
HINDUSTANI_SEMITONES = {name: semitone for semitone, name in enumerate("SrRgGmMPdDnN")}
CARNATIC_SEMITONES = {
    "S": 0, "R1": 1, "R2": 2, "R3": 3, "G1": 2, "G2": 3, "G3": 4, "M1": 5, "M2": 6,
    "P": 7, "D1": 8, "D2": 9, "D3": 10, "N1": 9, "N2": 10, "N3": 11,
}  # fmt: skip
SEMITONES = {Tradition.CARNATIC: CARNATIC_SEMITONES, Tradition.HINDUSTANI: HINDUSTANI_SEMITONES}
# What each position is called where no raga settles it.
PLAIN_NAMES = {
    Tradition.CARNATIC: ("S", "R1", "R2", "G2", "G3", "M1", "M2", "P", "D1", "D2", "N2", "N3"),
    Tradition.HINDUSTANI: tuple(HINDUSTANI_SEMITONES),
}
JUST_RATIOS = (1, 16 / 15, 9 / 8, 6 / 5, 5 / 4, 4 / 3, 45 / 32, 3 / 2, 8 / 5, 5 / 3, 9 / 5, 15 / 8)

DOT_ABOVE, DOT_BELOW = "\u0307", "\u0323"
KOMAL_SIGN, TIVRA_SIGN = "♭", "♯"
SYLLABLES = {
    Script.DEVANAGARI: ("सा", "रे", "ग", "म", "प", "ध", "नि"),
    Script.TAMIL: ("ஸ", "ரி", "க", "ம", "ப", "த", "நி"),
    Script.TELUGU: ("స", "రి", "గ", "మ", "ప", "ద", "ని"),
    Script.KANNADA: ("ಸ", "ರಿ", "ಗ", "ಮ", "ಪ", "ದ", "ನಿ"),
}


def spell(name: str, octave: int, tradition: Tradition, script: Script = Script.LATIN) -> str:
    """A svara's Latin `name`, such as `R2` or `n`, in a script and with its octave marked.

    Latin letters take dots. The other scripts take `'` or `,` after the svara, since fonts cannot
    be relied on to put a Latin dot on their letters.
    """
    if choice(Script, script) is Script.LATIN:
        dots = (DOT_ABOVE if octave > 0 else DOT_BELOW) * abs(octave)
        return unicodedata.normalize("NFC", name[0] + dots + name[1:])
    variety = name[1:]
    if tradition is Tradition.HINDUSTANI:
        variety = TIVRA_SIGN if name == "M" else KOMAL_SIGN if name in "rgdn" else ""
    return SYLLABLES[script][LETTERS.index(name[0].upper())] + variety + ("'" if octave > 0 else ",") * abs(octave)
