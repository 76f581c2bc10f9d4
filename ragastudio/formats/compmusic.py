"""What is particular to CompMusic's raga recognition and melodic similarity collections (Gulati et al.)."""

from pathlib import Path

from ragastudio.formats.json_text import parse_json
from ragastudio.formats.reading import clean_text

RAGA_NAMES = "ragaid_to_raganame_mapping.json"
_SEGMENTS = (".anot", ".anotedit", ".flatsegnyas", ".tanisegknn")


def holds_segments(path: Path) -> bool:
    """True for the files whose rows are a start and an end."""
    return path.suffix.casefold().rstrip("0123456789") in _SEGMENTS


def raga_names(text: str) -> dict[str, str]:
    """Each raga's name, by the identifier that its folder is called."""
    names = parse_json(text)
    return (
        {k: clean_text(name) for k, name in names.items() if isinstance(name, str)} if isinstance(names, dict) else {}
    )


def describe(folders: tuple[str, ...], ragas: dict[str, str]) -> dict[str, str]:
    """A recording is filed as raga/artist/release/recording."""
    for place, folder in enumerate(folders):
        if folder in ragas:
            return {
                "raga": ragas[folder],
                "artist": clean_text("".join(folders[place + 1 : place + 2]).replace("_", " ")),
            }
    return {}
