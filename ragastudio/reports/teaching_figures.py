"""A model phrase with other renderings over it, as a figure."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ragastudio.reports.figure import REAL_TIME, WARPED_TIME, colour, new_plots, svara_axis
from ragastudio.teaching.overlay import Curve
from ragastudio.teaching.phrase import ModelPhrase
from ragastudio.theory.svara import Script


def overlay_figure(model: ModelPhrase, curves: Sequence[Curve], *, script: Script = Script.LATIN) -> Figure:
    """The first curve is the model's own. Real time comes first, and any curves that are aligned go beneath it."""
    plots = {REAL_TIME: [curve.as_sung or curve for curve in curves]}
    if any(curve.as_sung for curve in curves):
        plots[WARPED_TIME] = list(curves)
    figure, grid = new_plots(7, 0.8 + 2.8 * len(plots), len(plots), sharex=True)
    low, high = np.nanpercentile(np.concatenate([curve.cents for curve in curves]), (0.5, 99.5))
    for axes, (title, shown) in zip(grid, plots.items(), strict=True):
        lines = [
            axes.plot(curve.times_s, curve.cents, color=colour(index), linewidth=1.2 if index else 2.2)[0]
            for index, curve in enumerate(shown)
        ]
        svara_axis(axes, model.melody.raga, low - 120, high + 120, script=script)
        _name_svaras(axes, model)
        axes.set_title(title, fontsize=10)
    grid[-1].set_xlabel("Time (s)")
    figure.legend(lines, [curve.name for curve in curves], loc="outside lower center", ncols=2, frameon=False)
    return figure


def _name_svaras(axes: Axes, model: ModelPhrase) -> None:
    """Along the top, the longer ones first if crowded."""
    least_apart_s = 0.035 * np.ptp(axes.get_xlim())
    names: dict[float, str] = {}
    for svara in sorted(model.svaras, key=lambda svara: -svara.duration_s):
        middle_s = sum(svara.span) / 2
        if all(abs(middle_s - other_s) > least_apart_s for other_s in names):
            names[middle_s] = svara.label
    axes.secondary_xaxis("top").set_xticks(list(names), list(names.values()))
