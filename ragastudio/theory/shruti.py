"""The pitch of Sa, as musicians name it: in Hz, as a Western note, in kattai, or by a harmonium key."""

import math
import re
import unicodedata

from ragastudio.errors import RagaStudioError

NOTE_NAMES = ("C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B")
_WHITE_KEYS = (0, 2, 4, 5, 7, 9, 11)
_BLACK_KEYS = (1, 3, 6, 8, 10)
_A4_HZ, _A4_MIDI = 440.0, 69
_USUAL_OCTAVE = 3  # C3 to B3 holds the Sa of nearly every singer.

_HERTZ = re.compile(r"(\d+(?:[.,]\d*)?) ?(?:hz)?")
_NOTE = re.compile(r"([a-g]) ?(#|♯|sharp|b|♭|flat)? ?(\d)?(?: ?([+−-]\d{1,2}) ?(?:c|¢|cents?)?)?")
_DESCRIBED = re.compile(r"[a-g][#♯]?\d (\d+(?:[.,]\d*)?) ?hz")
_KATTAI = re.compile(r"(\d)?([.,]5| ?1[/⁄]2)? ?(?:kattai|katte|kattu|mane)")
_KEY = re.compile(r"(kaa?li|black|safed|pandhri|white) ?(\d)")


def parse_tonic(text: str) -> float:
    """Sa in Hz from `138.6`, `C#3`, `D -12 cents`, `1.5 kattai`, `kali 1` or `safed 2`."""
    plain = " ".join(unicodedata.normalize("NFKC", text.replace("½", " 1/2")).lower().split())
    if found := _HERTZ.fullmatch(plain) or _DESCRIBED.fullmatch(plain):
        if 0 < (hz := float(found[1].replace(",", "."))) < math.inf:
            return hz
    elif found := _NOTE.fullmatch(plain):
        letter, accidental, octave, cents = found.groups()
        shift = 0 if accidental is None else 1 if accidental in ("#", "♯", "sharp") else -1
        detune = int((cents or "0").replace("−", "-")) / 100
        return _hertz(NOTE_NAMES.index(letter.upper()) + shift + detune, int(octave or _USUAL_OCTAVE))
    elif found := _KATTAI.fullmatch(plain):
        key, half = int(found[1] or 0), bool(found[2])
        if key == 0 and half:
            return _hertz(-1)
        if 1 <= key <= 7 and (not half or _WHITE_KEYS[key - 1] + 1 in _BLACK_KEYS):
            return _hertz(_WHITE_KEYS[key - 1] + half)
        raise RagaStudioError(f"There is no {plain}: kattai run from 0.5 to 7, with no 3.5.")
    elif found := _KEY.fullmatch(plain):
        keys = _BLACK_KEYS if found[1] in ("kali", "kaali", "black") else _WHITE_KEYS
        if 1 <= int(found[2]) <= len(keys):
            return _hertz(keys[int(found[2]) - 1])
        raise RagaStudioError(f"There is no {plain}: {found[1]} runs from 1 to {len(keys)}.")
    raise RagaStudioError(f"{text[:40]!r} is not a pitch for Sa. Write it as 138.6, C#3, 1.5 kattai or kali 1.")


def describe_tonic(tonic_hz: float) -> str:
    """The nearest Western note and the frequency, as `C♯3 138.6 Hz`. `parse_tonic` reads it back."""
    octave, note = divmod(round(_A4_MIDI + 12 * math.log2(tonic_hz / _A4_HZ)), 12)
    return f"{NOTE_NAMES[note]}{octave - 1} {tonic_hz:.1f} Hz"


def _hertz(semitones_above_c: float, octave: int = _USUAL_OCTAVE) -> float:
    return _A4_HZ * 2 ** ((12 * (octave + 1) + semitones_above_c - _A4_MIDI) / 12)
