"""Matches the names of ragas and talas across the many ways of writing them in Latin letters."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_ONE_SOUND = (
    (r"^(raa?ga?m?|taa?la?m?)\s+|\s+(raa?ga?m?|taa?la?m?)$", ""),
    (r"[\W_]", ""),
    ("ee", "i"),
    ("oo", "u"),
    ("ow|ou", "au"),
    ("w", "v"),
    ("(?<=[bcdgjkpst])h+", ""),
    (r"([a-z])\1+", r"\1"),
)


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", _unaccented(name)) or name.strip()


@lru_cache(maxsize=4096)
def name_sound(name: str) -> str:
    """The same for `Reethigowla`, `Rītigauḷa` and `raga ritigaula`."""
    sound = _unaccented(name)
    for pattern, replacement in _ONE_SOUND:
        sound = re.sub(pattern, replacement, sound)
    return sound or name.strip()


def name_stem(name: str) -> str:
    """The same for `Mohanam` and `Mohana`."""
    return re.sub("(?<=...)am?$", "", name_sound(name))


def nearest_names(name: str, spellings: Iterable[tuple[str, str]], count: int = 4) -> list[str]:
    """Of (spelling, proper name) pairs, the proper names that `name` was most likely meant for."""
    wanted = name_sound(name[:100])
    scores: dict[str, float] = {}
    for spelling, proper in spellings:
        sound = name_sound(spelling)
        score = difflib.SequenceMatcher(None, wanted, sound).ratio() + 0.2 * (len(wanted) > 2 and wanted in sound)
        scores[proper] = max(score, scores.get(proper, 0.0))
    return sorted(scores, key=lambda proper: -scores[proper])[:count]


def _unaccented(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.strip().casefold().replace("ṛ", "ri").replace("r\u0325", "ri"))
    # Only Latin accents go: the vowel signs of Indian scripts tell names apart, and are kept as their numbers.
    return "".join(
        f"{ord(letter)}" if unicodedata.category(letter)[0] == "M" else letter
        for letter in letters
        if not "\u0300" <= letter <= "\u036f"
    )
