"""The formats that are written, and the choice among them."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ragastudio.errors import RagaStudioError
from ragastudio.formats import elan, jams, praat_writing, saraga, sonic_visualiser
from ragastudio.formats.mark_tables import marks_table
from ragastudio.formats.spreadsheet import write_workbook
from ragastudio.formats.subtitles import subtitle_lines
from ragastudio.formats.table_writing import audacity_lines, pitch_table_lines, sonic_visualiser_lines, table_lines
from ragastudio.formats.writing import Export, pitch_rows, write_text
from ragastudio.model import Contour, Mark
from ragastudio.model.contour import check_tonic
from ragastudio.provenance import note_warnings

TABLES = ("csv", "tsv", "xlsx")  # They carry all that a mark has.


@dataclass(frozen=True)
class Format:
    """`name` is what `--format` takes. A writer gives the file's text, or None if it has written the file itself."""

    name: str
    title: str
    suffix: str
    marks: Callable[[Sequence[Mark], Export], Iterable[str] | None] | None = None
    pitch: Callable[[Contour, Export], Iterable[str] | None] | None = None


def _table(name: str, title: str, separator: str) -> Format:
    return Format(
        name,
        title,
        f".{name}",
        lambda marks, _: table_lines(*marks_table(marks), separator),
        lambda contour, _: pitch_table_lines(contour, separator, header=True),
    )


# Where several share a suffix, the first is the one that the suffix picks.
FORMATS = (
    _table("csv", "CSV", ","),
    _table("tsv", "Tab-separated table", "\t"),
    Format(
        "xlsx",
        "Excel workbook",
        ".xlsx",
        lambda marks, export: write_workbook(*marks_table(marks), export),
        lambda contour, export: write_workbook(["time", "hz"], pitch_rows(contour, voiced_only=False), export),
    ),
    Format("textgrid", "Praat TextGrid", ".TextGrid", praat_writing.text_grid_lines),
    Format("textgrid-short", "Praat TextGrid, short", ".TextGrid", partial(praat_writing.text_grid_lines, short=True)),
    Format("pitchtier", "Praat PitchTier", ".PitchTier", pitch=praat_writing.pitch_tier_lines),
    Format("eaf", "ELAN", ".eaf", elan.eaf_lines),
    Format("audacity", "Audacity labels", ".txt", audacity_lines),
    Format("elan-tab", "ELAN tab-delimited text", ".txt", elan.tab_lines),
    Format(
        "svl", "Sonic Visualiser layer", ".svl", sonic_visualiser.mark_layer_lines, sonic_visualiser.pitch_layer_lines
    ),
    Format(
        "sv-csv",
        "Sonic Visualiser or Tony CSV",
        ".csv",
        sonic_visualiser_lines,
        lambda contour, _: pitch_table_lines(contour, ",", header=False, voiced_only=True),
    ),
    Format("jams", "JAMS", ".jams", jams.mark_lines, jams.pitch_lines),
    Format("srt", "SubRip subtitles", ".srt", partial(subtitle_lines, vtt=False)),
    Format("vtt", "WebVTT subtitles", ".vtt", partial(subtitle_lines, vtt=True)),
    Format("saraga-phrases", "Saraga phrases", ".mphrases-manual.txt", saraga.phrase_lines),
    Format("saraga-sections", "Saraga sections", ".sections-manual-p.txt", saraga.phrase_lines),
    Format("saraga-sama", "Saraga sama", ".sama-manual.txt", saraga.sama_lines),
    Format("saraga-pitch", "Saraga pitch", ".txt", pitch=lambda c, _: pitch_table_lines(c, "\t", header=False)),
)


def formats_for(content: str) -> list[Format]:
    """The formats that can hold `marks` or `pitch`."""
    return [format for format in FORMATS if getattr(format, content)]


def choose_format(path: Path, content: str, name: str | None = None) -> Format:
    """The format called `name`, or else the one whose suffix ends the path. A path with no suffix is CSV."""
    able = formats_for(content)
    if name is not None:
        fitting = [format for format in able if format.name == name.lower()]
        refusal = f"{content} cannot be written as {name!r}. Choose from {', '.join(f.name for f in able)}."
    else:
        fitting = [format for format in able if not path.suffix or path.name.lower().endswith(format.suffix.lower())]
        suffixes = dict.fromkeys(format.suffix for format in able if format.suffix.count(".") == 1)
        refusal = f"{content} cannot be written as {path.suffix}. Choose from {', '.join(suffixes)}."
    if not fitting:
        raise RagaStudioError(f"{path}: {refusal}")
    return max(fitting, key=lambda format: format.suffix.count(".")) if path.suffix else fitting[0]


def only_content(path: Path, name: str | None) -> str | None:
    """`marks` or `pitch` if the output's format takes only that."""
    takes = []
    for content in ("marks", "pitch"):
        with suppress(RagaStudioError):
            choose_format(path, content, name)
            takes.append(content)
    return takes[0] if len(takes) == 1 else None


def write_marks(
    path: Path | str, marks: Sequence[Mark], *, format: str | None = None, recording: Path | None = None
) -> list[str]:
    """Writes marks whole or not at all, and returns what the format could not carry.

    `recording` is their audio: ELAN links to it, Sonic Visualiser counts its samples, and a TextGrid spans it.
    """
    return _write(Path(path), "marks", marks, format, recording)


def foresee_losses(marks: Sequence[Mark], format: Format, recording: Path | None = None) -> list[str]:
    """What `write_marks` would return. Nothing is written."""
    export = _export(Path(), recording)
    if format.marks is not None and format.name not in TABLES:
        deque(format.marks(marks, export) or (), maxlen=0)
    return export.losses


def write_pitch(
    path: Path | str, contour: Contour, *, format: str | None = None, recording: Path | None = None
) -> list[str]:
    """Writes pitch whole or not at all, and returns what the format could not carry."""
    return _write(Path(path), "pitch", contour, format, recording)


def write_tonic(path: Path | str, tonic_hz: float) -> None:
    """Saraga's tonic file: Sa in Hz, alone on a line."""
    if Path(path).suffix.lower() not in ("", ".txt", ".csv", ".tonic"):
        raise RagaStudioError(f"{path}: a tonic is written as .txt.")
    write_text(Path(path), [f"{check_tonic(tonic_hz):.6f}\n"])


def _write(path: Path, content: str, value: object, format: str | None, recording: Path | None) -> list[str]:
    writer = getattr(choose_format(path, content, format), content)
    export = _export(path, recording)
    if (text := writer(value, export)) is not None:
        write_text(path, text)
    note_warnings(*(f"{path}: {loss}" for loss in export.losses))
    return export.losses


def _export(path: Path, recording: Path | None) -> Export:
    export = Export(path, recording)
    if recording is not None:
        from ragastudio.audio.containers import read_header

        header = read_header(recording)
        export.rate_hz, export.duration_s = header.rate_hz, header.duration_s
    return export
