"""A model phrase with other renderings over it, as a figure."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ragastudio.reports.figure import colour, new_plots, svara_axis
from ragastudio.teaching.overlay import Curve
from ragastudio.teaching.phrase import ModelPhrase
from ragastudio.theory.svara import Script


def overlay_figure(model: ModelPhrase, curves: Sequence[Curve], *, script: Script = Script.LATIN) -> Figure:
    """The first curve is the model's own. Its svaras are named along the top, the longer ones first if crowded."""
    figure, [axes] = new_plots(7, 3.5)
    lines = [
        axes.plot(curve.times_s, curve.cents, color=colour(index), linewidth=1.2 if index else 2.2)[0]
        for index, curve in enumerate(curves)
    ]
    low, high = np.nanpercentile(np.concatenate([curve.cents for curve in curves]), (0.5, 99.5))
    svara_axis(axes, model.melody.raga, low - 120, high + 120, script=script)
    least_apart_s = 0.035 * np.ptp(axes.get_xlim())
    names: dict[float, str] = {}
    for svara in sorted(model.svaras, key=lambda svara: -svara.duration_s):
        middle_s = sum(svara.span) / 2
        if all(abs(middle_s - other_s) > least_apart_s for other_s in names):
            names[middle_s] = svara.label
    axes.secondary_xaxis("top").set_xticks(list(names), list(names.values()))
    axes.set_xlabel("Time (s)")
    figure.legend(lines, [curve.name for curve in curves], loc="outside lower center", ncols=2, frameon=False)
    return figure
