"""What the names of the files beside a recording say: whose they are, what they hold, and which are backups."""

import re
import unicodedata
from collections.abc import Container
from pathlib import Path

PITCH_WORDS = frozenset(
    [
        "pitch",
        "pitches",
        "f0",
        "freq",
        "frequency",
        "hz",
        "cents",
        "melody",
        "melodia",
        "crepe",
        "pyin",
        "yin",
        "praat",
        "tony",
        "contour",
        "predominant",
        "tpe",
        "ftanet",
        "rmvpe",
        "pesto",
        "smoothedpitchtrack",
    ]
)
OTHER_CURVE_WORDS = frozenset(
    [
        "centroid",
        "spectral",
        "loudness",
        "rms",
        "energy",
        "flux",
        "zcr",
        "mfcc",
        "chroma",
        "confidence",
        "salience",
        "amplitude",
        "intensity",
        "novelty",
        "tempo",
        "rolloff",
        "bandwidth",
        "flatness",
        "formant",
        "formants",
        "envelope",
        "histogram",
        "power",
        "voicing",
    ]
)
TONIC_WORDS = frozenset(("tonic", "tonics", "ctonic", "tonicfine"))
PERHAPS_TONIC_WORDS = frozenset(("sa", "shruti", "sruti"))
_FOLDER_WORDS = (PITCH_WORDS | TONIC_WORDS | OTHER_CURVE_WORDS) | frozenset(
    [
        "audio",
        "audios",
        "sound",
        "sounds",
        "wav",
        "wavs",
        "mp3",
        "mp3s",
        "flac",
        "recordings",
        "feature",
        "features",
        "annotation",
        "annotations",
        "labels",
        "marks",
        "metadata",
        "textgrid",
        "textgrids",
        "eaf",
        "elan",
        "phrases",
        "sections",
        "sama",
        "beats",
        "subtitles",
        "lyrics",
        "data",
        "files",
        "tracks",
    ]
)
_QUALIFIERS = frozenset(
    ["vocal", "vocals", "track", "smoothed", "smooth", "raw", "pp", "vamp", "mtg", "mp3", "wav", "flac"]
)
_FOLDER_OWN = ("audio", "pitch")
_NOT_A_NAME = re.compile(r"(\.(mp3|pitch|pitch-vocal|f0))+$", re.IGNORECASE)
_BACKUP_SUFFIX = re.compile(r"(\.[a-z]\w*\.\d{3}|\.(bak|backup|old|orig|tmp|swp|autosave)\d*|~)$|^~\$", re.IGNORECASE)
_COPY = re.compile(
    r"(^copy of |[ ._-]+(copy|backup|bak|old)( ?\(?\d+\)?)?| ?\(\d+\)| ?\([^()]*conflicted copy[^()]*\))(?=\.|(?<=of ))"
)
_BACKUP_FOLDERS = ("backup", "backups", "old", "bak")
# CompMusic and Saraga give some annotations twice. The second of each pair is the revised or plainly spelt one.
_SUPERSEDED = {".anot": (".anotedit", ".anotedit1"), ".sections-manual.txt": (".sections-manual-p.txt",)}


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def words(text: str) -> set[str]:
    """`pitchSilIntrpPP` and `tpe5ms` count as `pitch` and `tpe`."""
    return {re.sub(r"^(pitch|tpe).+", r"\1", word) for word in re.findall(r"[^\W_]+", folded(text))}


def is_role_folder(name: str) -> bool:
    """True for `audio` or `pitch_files`, which sort files by what they hold and not by whose they are."""
    return bool(found := words(name)) and found <= _FOLDER_WORDS


def audio_name(path: Path) -> str:
    """Empty for the one recording of a folder, which is called after the folder."""
    return "" if path.stem.casefold() in _FOLDER_OWN else _NOT_A_NAME.sub("", path.stem)


def curve_name(path: Path) -> str:
    """The recording that a curve is of: `Todi` for `Todi_pitch.csv` and `Todi.centroid.txt`."""
    name = shorter = audio_name(path)
    said: set[str] = set()
    while found := re.fullmatch(r"(.*[^ ._-])[ ._-]+([^ ._-]+)", shorter):
        shorter, last = found[1], words(found[2])
        if not last or not last <= PITCH_WORDS | OTHER_CURVE_WORDS | _QUALIFIERS:
            break
        said |= last
        name = shorter if said - _QUALIFIERS else name
    return name


def owner_name(name: str, names: Container[str], *, dots_only: bool = False) -> str | None:
    """The longest of the folded `names` that this one starts with. `Todi 2.eaf` is of another take than `Todi`."""
    name = folded(name)
    for found in reversed(list(re.finditer(r"\." if dots_only else r"\.|[ _-](?![ _-]*\d)", name))):
        if name[: found.start()] in names:
            return name[: found.start()]
    return "" if "" in names else None


def backup_reason(path: Path, beside: Container[str], folders: tuple[str, ...]) -> str:
    """Empty if it is no backup. `beside` has the folded names in its folder, and `folders` are those above it."""
    name = folded(path.name)
    if _BACKUP_SUFFIX.search(name) or (folders and folded(folders[-1]) in _BACKUP_FOLDERS):
        return "it is a backup."
    if (original := _COPY.sub("", name)) != name and original in beside:
        return "its name says that it is a copy of another file here."
    for suffix, later in _SUPERSEDED.items():
        if name.endswith(suffix) and any(name.removesuffix(suffix) + each in beside for each in later):
            return "another edition of it is here."
    return ""
