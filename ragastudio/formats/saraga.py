"""What is particular to the Saraga collections. Their phrase, section, sama and pitch files are plain tables."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ragastudio.formats.cells import to_times
from ragastudio.formats.grid import Grid
from ragastudio.formats.json_text import parse_json
from ragastudio.formats.limits import MAX_MARKS, Unreadable
from ragastudio.formats.reading import Intake, clean_text
from ragastudio.formats.writing import Export, one_line
from ragastudio.model import Mark
from ragastudio.theory.svara import Tradition

TEMPO_SUFFIXES = (".bpm-manual.txt", ".tempo-manual.txt")


def read_tempo(grid: Grid, intake: Intake) -> bool:
    """These put the tempo before the times, so only their name keeps them from being misread."""
    name = intake.path.name.casefold()
    if not name.endswith(TEMPO_SUFFIXES):
        return False
    rows = list(grid.skipped) + grid.listed(MAX_MARKS, "marks")
    if any(len(row.cells) not in (3, 6) for row in rows):
        raise Unreadable("this is Saraga's summary of a tempo. It has no times, so it holds no marks.")
    lines = [row.line for row in rows]
    starts_s, ends_s = (to_times([row.cells[column] for row in rows], lines, "time").tolist() for column in (-2, -1))
    for row, start_s, end_s in zip(rows, starts_s, ends_s, strict=True):
        tempo = row.cells[0].strip()
        intake.add(start_s, end_s, "" if tempo in ("-", "-1") else tempo, "tempo", row.line)
    intake.format = "Saraga tempo"
    return True


def describe(text: str) -> dict[str, Any]:
    """The fields of a `Source` that a recording's metadata gives. The two traditions use different keys."""
    metadata = parse_json(text)
    if not isinstance(metadata, dict):
        return {}

    def names(*keys: str) -> list[str]:
        entries = [entry for key in keys if isinstance(listed := metadata.get(key), list) for entry in listed]
        found = (e.get("common_name") or e.get("name") or e.get("title") for e in entries if isinstance(e, dict))
        return list(dict.fromkeys(clean_text(name) for name in found if isinstance(name, str)))

    ragas = names("raaga", "raags")
    return {
        # A ragamalika has no one raga.
        "raga": ragas[0] if len(ragas) == 1 else "",
        "tradition": Tradition.CARNATIC
        if "raaga" in metadata
        else Tradition.HINDUSTANI
        if "raags" in metadata
        else None,
        "artist": ", ".join(names("album_artists")),
        "composition": ", ".join(names("work", "works")),
    }


def tradition_of(folder: Path, depth: int) -> Tradition | None:
    """Saraga files each recording as tradition/release/recording. `depth` is how many folders lie in the collection."""
    return next(
        (t for name in reversed(folder.parts[-max(3, depth) :]) for t in Tradition if t in name.casefold()), None
    )


def phrase_lines(marks: Sequence[Mark], export: Export) -> Iterator[str]:
    """Phrases and Carnatic sections share this layout. The flag is the mark's `value`, or 1."""
    export.leaves_out(marks, keeps={"value"})
    for mark in marks:
        flag = mark.extra.get("value", "1")
        if not (flag.isascii() and flag.isdigit()):
            export.lose("Values that are not whole numbers were written as the flag 1.")
            flag = "1"
        yield f"{mark.start_s:.9f}\t{flag}\t{mark.duration_s:.9f}\t{one_line(mark.label, export)}\n"


def sama_lines(marks: Sequence[Mark], export: Export) -> Iterator[str]:
    export.leaves_out(marks, keeps=set())
    if any(mark.label or mark.duration_s for mark in marks):
        export.lose("A sama file holds only times, so labels and ends were left out.")
    return (f"{start_s:.3f}\n" for start_s in sorted(mark.start_s for mark in marks))
