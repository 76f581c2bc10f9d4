"""What every figure shares: its look, the svara axis, and export. It needs no window."""

from __future__ import annotations

import io
import json
import math
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ragastudio.errors import RagaStudioError
from ragastudio.files import write_file
from ragastudio.provenance import record
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Script

if TYPE_CHECKING:  # matplotlib is slow to import, and a command that only prints a table does not need it
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
GREY, LIGHT_GREY = "#777777", "#dddddd"
FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
PRINT_DPI = 300
REAL_TIME = "As sung, in real time"
WARPED_TIME = "Time warped: brought to one length, then bent by up to twofold"

_NAME_ROOM_PT = {"x": 14, "y": 9}
# Journals ask for TrueType in PDF. Outlines in SVG look the same where the fonts are missing.
_EXPORT_SETTINGS = {"pdf.fonttype": 42, "svg.fonttype": "path", "svg.hashsalt": "ragastudio"}
_DRAWING = threading.Lock()  # matplotlib's settings and caches are shared between threads


def new_figure(width_in: float = 7.0, height_in: float = 3.5) -> Figure:
    """An empty figure that lays itself out. The default width is that of a printed page's text."""
    from ragastudio.reports.lettering import PlainTextFigure

    return PlainTextFigure(figsize=(width_in, height_in), layout="constrained", facecolor="white")


def add_axes(figure: Figure, rows: int = 1, columns: int = 1, **options: object) -> list[Axes]:
    """A grid of plots in the house style, row by row. `options` are those of `Figure.subplots`."""
    grid = list(figure.subplots(rows, columns, squeeze=False, **options).flat)  # type: ignore[call-overload]
    for axes in grid:
        axes.set_prop_cycle(color=COLOURS)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9)
        axes.set_axisbelow(True)
    return grid


def new_plots(
    width_in: float, height_in: float, rows: int = 1, columns: int = 1, **options: object
) -> tuple[Figure, list[Axes]]:
    figure = new_figure(width_in, height_in)
    return figure, add_axes(figure, rows, columns, **options)


def add_caption(figure: Figure, *sentences: str) -> None:
    """Words under the figure, so that they go wherever it does. They follow a shared label of the axes."""
    from ragastudio.reports.lettering import PlainTextFigure

    assert isinstance(figure, PlainTextFigure)
    words = " ".join(filter(None, sentences)).replace("p = ", "p\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
    if words:
        figure.add_caption(words)


def only_some(drawn: int, total: int, things: str, verb: str = "drawn") -> str:
    """A sentence for a caption, or nothing if none is left out."""
    return f"Only the first {drawn} of {total} {things} are {verb}." if drawn < total else ""


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def svara_axis(
    axes: Axes,
    raga: Raga,
    low_cents: float,
    high_cents: float,
    *,
    along: Literal["x", "y"] = "y",
    script: Script = Script.LATIN,
) -> None:
    """Makes one axis show `low_cents` to `high_cents`, with a named line for each svara and Sa and Pa stronger."""
    steps = range(math.ceil(low_cents / 100), math.floor(high_cents / 100) + 1)
    semitones = [step for step in steps if step % 12 in raga.semitones]
    axis, line = (axes.yaxis, axes.axhline) if along == "y" else (axes.xaxis, axes.axvline)
    for semitone in semitones:
        line(100 * semitone, color="#aaaaaa" if semitone % 12 in (0, 7) else LIGHT_GREY, linewidth=0.7, zorder=0)

    def name(cents: float, place: object) -> str:
        """Blank where it would run into a neighbour, which is known only once the figure is laid out."""
        low, high = axis.get_view_interval()
        length_pt = 72 / axes.figure.dpi * (axes.bbox.height if along == "y" else axes.bbox.width)
        named = _spaced(semitones, _NAME_ROOM_PT[along] / max(length_pt, 1) * abs(high - low) / 100)
        return raga.svara_name(round(cents / 100), script) if round(cents / 100) in named else ""

    axis.set_ticks([100 * step for step in semitones])
    axis.set_major_formatter(name)
    (axes.set_ylim if along == "y" else axes.set_xlim)(low_cents, high_cents)


def _spaced(semitones: list[int], least_apart: float) -> list[int]:
    """As many as fit, Sa and Pa first."""
    kept: list[int] = []
    for semitone in sorted(semitones, key=lambda step: (step % 12 != 0, step % 12 != 7)):
        if all(abs(semitone - other) >= least_apart for other in kept):
            kept.append(semitone)
    return kept


def figure_bytes(figure: Figure, suffix: str, *, dpi: float = PRINT_DPI, about: str = "") -> bytes:
    """The figure as the content of a file with one of `FIGURE_SUFFIXES`."""
    import matplotlib

    metadata: dict[str, dict[str, str | None]] = {
        ".png": {"Description": about},
        ".svg": {"Description": about or None, "Date": None},
        ".pdf": {"Subject": about, "CreationDate": None},
    }
    content = io.BytesIO()
    with _DRAWING, matplotlib.rc_context(_EXPORT_SETTINGS):  # type: ignore[arg-type]
        figure.savefig(content, format=suffix[1:], dpi=dpi, metadata=metadata[suffix])
    return content.getvalue()


def check_figure_path(path: Path) -> None:
    """Lets a command refuse a wrong suffix before it starts its work."""
    if path.suffix.lower() not in FIGURE_SUFFIXES:
        raise RagaStudioError(f"{path}: a figure's name must end in .png, .svg or .pdf.")


def save_figure(figure: Figure, path: Path | str) -> None:
    """Writes PNG at 300 dots an inch, SVG or PDF, as the suffix says. Its description says what made it."""
    path = Path(path)
    check_figure_path(path)
    write_file(path, figure_bytes(figure, path.suffix.lower(), about=json.dumps(record())))
