"""A report as one web page that needs no other file and no network, or as a folder of tables and figures."""

import base64
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from ragastudio.audio.clips import MEDIA_TYPES, clip_bytes
from ragastudio.audio.decode import Audio
from ragastudio.audio.hum import hum_audio
from ragastudio.errors import RagaStudioError
from ragastudio.files import safe_file_name, write_file
from ragastudio.formats import write_table
from ragastudio.model import Melody, Span
from ragastudio.progress import Progress, in_turn, silent, tracked
from ragastudio.provenance import PROGRAM, exporting, record
from ragastudio.reports.document import Plot, Report, Sound, Table
from ragastudio.reports.figure import FIGURE_SUFFIXES, figure_bytes, save_figure

AudioOf = Callable[[Melody], Audio | None]
LONGEST_CLIP_S, SHORTEST_CLIP_S = 20.0, 0.6
MOST_OPEN_ROWS, MOST_LISTED_PARTS = 50, 40

_POLICY = "default-src 'none'; img-src data:; media-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 62rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: break-word }
h1 { line-height: 1.2 } h2 { font-size: 1.2rem; margin: 2.5rem 0 .3rem } a { color: #0072b2 }
nav a { margin-right: 1rem; display: inline-block } nav, .note, footer { font-size: .875rem; color: #555 }
.finding, .warning { padding: .5rem .9rem; border-left: 4px solid #0072b2; background: #eef5fa }
.warning { border-color: #d55e00; background: #fdf1e8 } img { width: 100%; max-width: 54rem }
.wide { overflow-x: auto } table { border-collapse: collapse; font-size: .875rem; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .6rem; text-align: left; border-bottom: 1px solid #ddd } th { vertical-align: bottom }
.number { text-align: right } audio { height: 2rem; width: 15rem; vertical-align: middle } summary { cursor: pointer }
footer { margin: 3rem 0 } @media print { nav, audio, a[download] { display: none } section { break-inside: avoid } }
"""


def write_page(
    report: Report, path: Path | str, *, audio_of: AudioOf = lambda melody: None, progress: Progress = silent
) -> None:
    """Where `audio_of` has no sound for a melody, its clips are hummed from the pitch."""
    if not isinstance(report, Report):
        raise RagaStudioError(f"A page is written from a report. For this {type(report).__name__}, give show(result).")
    clips = _Clips(lambda melody: audio_of(melody) or report.audio)
    sections = []
    for index, (each, step) in enumerate(in_turn(report.parts, progress)):
        body = _plot(each) if isinstance(each, Plot) else _table(each, clips, step)
        note = f'<p class="note">{escape(each.note)}</p>' if each.note else ""
        sections.append(f'<section id="part{index}"><h2>{escape(each.title)}</h2>{note}{body}</section>')
    links = [f'<a href="#part{index}">{escape(each.title)}</a>' for index, each in enumerate(report.parts)]
    made = record(report.provenance)
    citations = "".join(f"<li>{escape(citation)}</li>" for citation in report.citations)
    command = "" if made["made_by"] == report.title else f": {made['made_by']}"
    lines = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(report.title)}</title><style>{_STYLE}</style></head><body><h1>{escape(report.title)}</h1>",
        *(f'<p class="finding">{escape(finding)}</p>' for finding in report.findings),
        *(f'<p class="warning">{escape(warning)}</p>' for warning in made["warnings"]),
        f"<nav>{' '.join(links[:MOST_LISTED_PARTS])}</nav>",
        *sections,
        *(f"<section><h2>{one.title}</h2>{_table(one, clips, silent)}</section>" for one in _record_tables(made)),
        f"<section><h2>Methods from</h2><ul>{citations}</ul></section>" if citations else "",
        f"<footer>Made with {PROGRAM}{escape(command)}.</footer></body></html>",
    ]
    write_file(Path(path), "\n".join(lines))


def notebook_html(report: Report) -> str:
    """The findings, the warnings, the main figure and the main table, with no styles to upset the page round them."""
    table = report.tables[:1]
    main: list[Table | Plot] = [*report.plots[:1], *table]
    others = [part.title for part in report.parts if not any(part is one for one in main)]
    notes = [part.note for part in main if part.note]
    notes += [f"Its report, from show(), also has: {', '.join(others[:MOST_LISTED_PARTS])}."] * bool(others)
    lines = [
        f"<h4>{escape(report.title)}</h4>",
        *(f"<p>{escape(finding)}</p>" for finding in report.findings),
        *(f"<p>⚠ {escape(warning)}</p>" for warning in report.warnings),
        *map(_plot, report.plots[:1]),
        *(_table(one, _Clips(lambda melody: report.audio), silent) for one in table),
        *(f"<p><small>{escape(note)}</small></p>" for note in notes),
    ]
    return "\n".join(lines)


def write_folder(report: Report, folder: Path | str, *, progress: Progress = silent) -> None:
    """Every table as CSV, and every plot as PNG, SVG and PDF, numbered in the report's order."""
    folder = Path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RagaStudioError(f"{folder}: this folder cannot be made ({error.strerror}).") from error
    with exporting(report.provenance, folder):
        _write_parts(report, folder, progress)


def _write_parts(report: Report, folder: Path, progress: Progress) -> None:
    for number, each in enumerate(tracked(report.parts, progress), 1):
        name = f"{number:02} {safe_file_name(each.title)}"
        if isinstance(each, Table):
            write_table(folder / f"{name}.csv", each.header, each.rows)
        else:
            figure = each.draw()
            for suffix in FIGURE_SUFFIXES:
                save_figure(figure, folder / f"{name}{suffix}")


def _record_tables(made: dict[str, Any]) -> list[Table]:
    settings = [(name, str(value)) for name, value in made["settings"].items() if value is not None]
    tables = [Table("Settings", ("setting", "value"), settings)]
    for title, entries in (("Recordings used", made["recordings"]), ("Input files", made["inputs"])):
        header = list(dict.fromkeys(key for entry in entries for key in entry))
        tables.append(Table(title, header, [[entry.get(key) for key in header] for entry in entries]))
    return [table for table in tables if table.rows]


class _Clips:
    def __init__(self, audio_of: AudioOf) -> None:
        self._audio_of = audio_of
        self._sounds: dict[Melody, tuple[Audio, bool]] = {}

    def player(self, sound: Sound) -> str:
        melody, (start_s, end_s) = sound
        if melody not in self._sounds:
            recorded = self._audio_of(melody)
            self._sounds[melody] = (recorded, False) if recorded else (hum_audio(melody.contour), True)
        audio, hummed = self._sounds[melody]
        start_s = max(start_s, 0)
        span = Span(start_s, min(max(end_s, start_s + SHORTEST_CLIP_S), start_s + LONGEST_CLIP_S))
        try:
            source = _data(MEDIA_TYPES[".mp3"], clip_bytes(audio, span))
        except RagaStudioError:  # a mark beyond the end of a cut-off file must not cost the whole page
            return "no sound here"
        return f'<audio controls preload="metadata" src="{source}"></audio>' + ("&nbsp;hummed" if hummed else "")


def _data(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _plot(plot: Plot) -> str:
    return (
        f'<img alt="{escape(plot.title)}" src="{_data("image/svg+xml", figure_bytes(plot.draw(), ".svg", dpi=150))}">'
    )


def _table(table: Table, clips: _Clips, progress: Progress) -> str:
    kinds = ["" if places is None else ' class="number"' for places in table.decimals]
    head = "".join(f"<th{kind}>{escape(name)}</th>" for kind, name in zip(kinds, table.header, strict=True))
    rows = [f"<tr>{head}{'<th>listen</th>' if table.sounds else ''}</tr>"]
    first_rows = {sound: index for index, sound in reversed(list(enumerate(table.sounds))) if sound}
    heard = sorted(first_rows.values())[: table.most_clips]
    for index, row in enumerate(table.texts()):
        cells = "".join(f"<td{kind}>{escape(text)}</td>" for kind, text in zip(kinds, row, strict=True))
        if table.sounds:
            sound = table.sounds[index]
            cells += f"<td>{clips.player(sound) if sound and index in heard else ''}</td>"
        rows.append(f"<tr>{cells}</tr>")
        progress(index / len(table.rows))
    body = f'<div class="wide"><table>{"".join(rows)}</table></div>'
    if len(table.rows) > MOST_OPEN_ROWS:
        body = f"<details><summary>Show all {len(table.rows)} rows</summary>{body}</details>"
    name, content = escape(safe_file_name(table.title)), _data("text/csv", table.encoded(".csv"))
    return f'{body}<p class="note"><a download="{name}.csv" href="{content}">Save as CSV</a></p>'
