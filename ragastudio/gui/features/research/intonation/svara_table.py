"""The panel's table: what a musician would say of each svara and, if asked, the moments of its distribution."""

import math
from collections.abc import Callable, Sequence

from ragastudio.intonation.shapes import SvaraShape
from ragastudio.reports.document import Table

_HEADER = ("Svara", "Sung", "Time %", "Sway ¢", "Peak", "Mean", "Height", "Variance", "Skew", "Kurtosis")
_LEVEL_CENTS = 5
SVARA_HELP = (
    "Sung: where it mostly lies, against the equal-tempered svara. 100 cents (¢) are a semitone.\n"
    "Time: its share of the time spent on these svaras.\n"
    "Sway: how far the voice moves about it (the standard deviation).\n"
    "Peak and mean are cents from the equal-tempered svara. Height is the % of sung time in one cent."
)


def svara_table(shapes: Sequence[SvaraShape], name: Callable[[int], str], *, statistics: bool) -> Table:
    whole_s = sum(shape.duration_s for shape in shapes)
    rows = [
        (
            name(shape.semitone),
            _placed(peak := round(shape.position_cents - 100 * shape.semitone)),
            round(100 * shape.duration_s / whole_s),
            round(math.sqrt(shape.variance)),
            peak,
            round(shape.mean_cents - 100 * shape.semitone),
            round(100 * shape.height, 2),
            round(shape.variance),
            round(shape.skew, 1),
            round(shape.kurtosis, 1),
        )
        for shape in shapes
    ]
    width = None if statistics else _HEADER.index("Peak")
    return Table("Svaras", _HEADER[:width], [row[:width] for row in rows])


def _placed(cents: int) -> str:
    return "at its place" if abs(cents) <= _LEVEL_CENTS else f"{abs(cents)} ¢ {'higher' if cents > 0 else 'lower'}"
