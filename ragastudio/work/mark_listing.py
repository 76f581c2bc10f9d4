"""All of a project's marks as one table, with recording, piece, raga, artist, sargam and place in the cycle."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from operator import or_
from pathlib import Path
from typing import Any, NamedTuple

from ragastudio.errors import RagaStudioError
from ragastudio.formats import write_table
from ragastudio.melody.cycles import BEAT, CYCLE, CYCLE_PART
from ragastudio.model import Mark, Melody, Status, TierKind
from ragastudio.progress import Progress, in_turn, silent
from ragastudio.project.locating import check_not_needed
from ragastudio.project.records import Recording
from ragastudio.project.store import Store
from ragastudio.provenance import Provenance, note
from ragastudio.svaras.transcription import sargam_of
from ragastudio.theory.names import plain_name
from ragastudio.work.exchange import placed_in_cycle
from ragastudio.work.loading import project_source
from ragastudio.work.melodies import recording_melody
from ragastudio.work.provenance import of_melody
from ragastudio.work.tala import known_tala, stored_tala

MARK_COLUMNS = (
    *("recording", "piece", "raga", "artist", "tier", "start", "end", "label", "sargam"),
    *("tala", CYCLE, CYCLE_PART, BEAT, "author", "status", "text", "comment"),
)
_LONGEST_WRITTEN_S = 30


class MarkRow(NamedTuple):
    """`cells` has a value, or None, for each of `MARK_COLUMNS`. `melody` is what sargam was read from."""

    recording_id: int
    mark: Mark
    cells: dict[str, Any]
    melody: Melody | None


def list_marks(project: Store, progress: Progress = silent) -> tuple[list[MarkRow], list[str]]:
    """All but the rejected; and why any recording has no sargam. Pitch that is not yet there is extracted."""
    rows: list[MarkRow] = []
    problems = []
    for recording, step in in_turn(project.recordings(), progress):
        marks = [mark for mark in project.marks(recording.id) if mark.status is not Status.REJECTED]
        melody = None
        try:
            melody = recording_melody(project, recording.id, step) if any(map(_has_sargam, marks)) else None
        except (RagaStudioError, OSError) as error:
            problems.append(f"{recording.name} has no sargam. {error}")
        rows += _rows(project, recording, marks, melody)
    return rows, problems


def filter_marks(rows: Iterable[MarkRow], words: str = "", equal: Mapping[str, str] | None = None) -> list[MarkRow]:
    """Rows that have each of the words somewhere, and these values in these columns. Case and accents are ignored."""
    if strange := [column for column in equal or () if column not in MARK_COLUMNS]:
        raise RagaStudioError(f"There is no column {strange[0]!r}. The columns are: {', '.join(MARK_COLUMNS)}.")
    for column, value in (equal or {}).items():
        # In sargam and in svaras' labels, case and marks tell svaras apart.
        fold = str if column in ("label", "sargam") else plain_name
        rows = [row for row in rows if fold(_text(row.cells[column])) == fold(str(value))]
    for word in words.casefold().split():
        rows = [row for row in rows if any(word in _text(cell).casefold() for cell in row.cells.values())]
    return list(rows)


def listing_provenance(rows: Iterable[MarkRow]) -> Provenance:
    """The Sa and raga that the rows' sargam rests on."""
    melodies = dict.fromkeys(row.melody for row in rows)
    return reduce(or_, (of_melody(melody) for melody in melodies if melody), Provenance())


def export_listing(project: Store, path: Path, rows: Sequence[MarkRow]) -> None:
    check_not_needed(project, path)
    note(listing_provenance(rows))
    write_table(path, MARK_COLUMNS, [list(row.cells.values()) for row in rows])


def _text(cell: object) -> str:
    return "" if cell is None else str(cell)


def _has_sargam(mark: Mark) -> bool:
    return mark.kind in (TierKind.PHRASES, TierKind.LYRICS) and 0 < mark.duration_s <= _LONGEST_WRITTEN_S


def _rows(project: Store, recording: Recording, marks: list[Mark], melody: Melody | None) -> Iterable[MarkRow]:
    whole, usual_tala = project_source(project, recording), stored_tala(project, recording.id)
    pieces = [(each, whole.of_piece(each, number)) for number, each in enumerate(project.pieces(recording.id), 1)]
    for mark in placed_in_cycle(project, recording.id, marks):
        piece, source = next((each for each in pieces if each[0].holds(mark.span)), (None, whole))
        tala = (piece and known_tala(piece.tala)) or usual_tala
        cells = (
            *(recording.name, piece and piece.numbered(source.piece_number), source.raga, recording.artist),
            *(mark.tier, round(mark.start_s, 3), round(mark.end_s, 3), mark.label),
            sargam_of(melody, max(0, mark.start_s), max(0, mark.end_s)) if melody and _has_sargam(mark) else None,
            tala and tala.name,
            *(_number(mark.extra.get(name, "")) for name in (CYCLE, CYCLE_PART, BEAT)),
            *(mark.author, str(mark.status), mark.text, mark.comment),
        )
        named = {column: None if cell == "" else cell for column, cell in zip(MARK_COLUMNS, cells, strict=True)}
        yield MarkRow(recording.id, mark, named, melody)


def _number(text: str) -> float | None:
    return int(text) if text.isdecimal() else float(text) if text.replace(".", "", 1).isdecimal() else None
