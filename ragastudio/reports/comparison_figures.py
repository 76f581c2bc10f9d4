"""Figures that compare histograms or phrases."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ragastudio.evaluation.basis import basis_of
from ragastudio.evaluation.chance import rounded_p
from ragastudio.intonation.compare import Comparison, Counted, GroupBy, group_labels
from ragastudio.intonation.contrast import Contrast, Feature, Measure
from ragastudio.intonation.describe import common_raga
from ragastudio.model import HOP_S
from ragastudio.reports.document import Sound
from ragastudio.reports.figure import COLOURS, GREY, REAL_TIME, add_caption, colour, new_plots, only_some, svara_axis
from ragastudio.reports.intonation_figures import HELD_SHARE, TIME_SHARE, sung_range
from ragastudio.theory.svara import Script
from ragastudio.wording import counted as how_many

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LINE_STYLES = ("-", "--", ":", "-.")
MOST_NAMED, MOST_BOX_PLOTS, LONGEST_NAME = 28, 8, 26
MOST_ROWS_NAMED, MOST_INSTANCES = 80, 30
_MATRIX_WIDTH_PT = 330
UNITS = {Measure.DURATION: "s", Measure.INTONATION: "cents", Measure.SLOPE: "cents/s"}


def overlay_figure(comparison: Comparison, counted: Counted, script: Script = Script.LATIN) -> Figure:
    """Each group's average histogram: laid over each other, or a row each if there are more groups than colours."""
    sizes = Counter(comparison.groups)
    share = TIME_SHARE if counted is Counted.PITCH else HELD_SHARE
    draw = _overlaid if len(sizes) <= len(COLOURS) else _in_rows
    figure, axes, remark = draw(comparison, counted, sizes, share)
    svara_axis(axes, common_raga(comparison.performances), -50, 1150, along="x", script=script)
    add_caption(
        figure,
        "Each group's average, with its number of recordings.",
        remark,
        f"Bins of {comparison.settings.bin_cents:g} cents." * (counted is Counted.PITCH),
        _rests_on(comparison),
        _purity(comparison, counted),
    )
    return figure


def _overlaid(comparison: Comparison, counted: Counted, sizes: Counter[str], share: str) -> tuple[Figure, Axes, str]:
    figure, [axes] = new_plots(7, 3.8)
    each_too = counted is Counted.PITCH and len(sizes) <= 2
    handles: list[object] = []
    for index, group in enumerate(sizes):
        average = comparison.average(counted, group)
        if counted is Counted.SVARAS:
            width = 80 / len(sizes)
            places = average.cents + width * (index + 0.5) - 40
            handles.append(axes.bar(places, 100 * average.shares, width, color=colour(index)))
            continue
        handles += axes.plot(average.cents, 100 * average.shares, color=colour(index), linewidth=1.5)
        for histogram, own in zip(comparison.histograms[counted], comparison.groups, strict=True):
            if own == group and each_too:
                axes.plot(histogram.cents, 100 * histogram.shares, color=colour(index), linewidth=0.6, alpha=0.35)
    axes.set(ylabel=share, ylim=(0, None))
    _legend(figure, handles, list(sizes), list(sizes.values()))
    return figure, axes, "Faint lines are the recordings." * each_too


def _in_rows(comparison: Comparison, counted: Counted, sizes: Counter[str], share: str) -> tuple[Figure, Axes, str]:
    from matplotlib.colors import PowerNorm

    figure, [axes] = new_plots(7, 1.8 + 0.15 * min(len(sizes), MOST_ROWS_NAMED))
    averages = [comparison.average(counted, group) for group in sizes]
    shares = 100 * np.array([average.shares for average in averages])
    # On a linear scale, Sa and Pa would be all that shows.
    cells = axes.pcolormesh(averages[0].cents, np.arange(len(sizes)), shares, cmap="Blues", norm=PowerNorm(0.5, 0))
    cells.set_rasterized(True)
    figure.colorbar(cells, label=share, aspect=max(15, len(sizes)))
    step, names = -(-len(sizes) // MOST_ROWS_NAMED), [f"{_ends(group)} ({size})" for group, size in sizes.items()]
    axes.set_yticks(range(0, len(names), step), names[::step], fontsize=8)
    axes.invert_yaxis()
    return figure, axes, f"One row in {step} is named." * (step > 1)


def _rests_on(comparison: Comparison) -> str:
    return f"From {basis_of(comparison.performances)}."


def _purity(comparison: Comparison, counted: Counted) -> str:
    """Of whole recordings; nothing where clustering can show nothing."""
    whole = (one for one in comparison.separations if one.counted is counted and one.parts == 1 and one.rocs)
    return "".join(
        f"They cluster with purity {one.purity:.2f}; {one.chances['purity'].in_words()}."
        for one in whole
        if one.purity is not None
    )


def matrix_figure(comparison: Comparison) -> Figure:
    """Rows are named by recording, and columns by group."""
    recordings = group_labels(comparison.performances, GroupBy.RECORDING)
    figure, [axes] = new_plots(7, max(6.2, 2.4 + 0.11 * min(len(recordings), MOST_ROWS_NAMED)))
    distance = comparison.settings.distance
    distances = comparison.distances[Counted.PITCH, distance]
    image = axes.imshow(distances, cmap="cividis", interpolation="none", aspect="auto")
    figure.colorbar(image, label=f"Distance ({distance})", shrink=0.8)
    groups, firsts, sizes = np.unique(comparison.groups, return_index=True, return_counts=True)
    for first in firsts[firsts > 0] if len(groups) <= MOST_NAMED else ():
        axes.axhline(first - 0.5, color="white", linewidth=1)
        axes.axvline(first - 0.5, color="white", linewidth=1)
    row_step, middles = -(-len(recordings) // MOST_ROWS_NAMED), firsts + (sizes - 1) / 2
    rows = range(0, len(recordings), row_step)
    points = 9 if len(rows) <= MOST_NAMED else 6
    named = _apart(middles, len(recordings) * points / _MATRIX_WIDTH_PT)
    axes.set_xticks(middles[named], [_short(group) for group in groups[named]], rotation=90, fontsize=points)
    axes.set_yticks(rows, [_ends(recordings[row]) for row in rows], fontsize=points)
    add_caption(
        figure,
        "Between histograms of all pitch. Each row is a recording, and the columns are in the same order.",
        f"One row in {row_step} is named." * (row_step > 1),
        f"There is room to name {len(named)} of {len(groups)} groups." * (len(named) < len(groups)),
        _rests_on(comparison),
        _purity(comparison, Counted.PITCH),
    )
    return figure


def _apart(places: np.ndarray, least: float) -> list[int]:
    """The indices of as many as are this far from each other."""
    kept: list[int] = []
    for index in np.argsort(places).tolist():
        if not kept or places[index] - places[kept[-1]] >= least:
            kept.append(index)
    return kept


def roc_figure(comparison: Comparison) -> Figure:
    """Of whole recordings, or of their halves if each group is only one."""
    figure, grid = new_plots(7, 4.6, 1, 2, sharey=True)
    for axes, counted in zip(grid, Counted, strict=True):
        separation = next(one for one in comparison.separations if one.counted is counted and one.rocs)
        for style, (distance, roc) in zip(LINE_STYLES, separation.rocs.items(), strict=True):
            level, p = separation.chances[distance].rounded()
            axes.plot(roc.false_alarms, roc.hits, style, label=f"{distance}: {roc.area:.2f} ({level:.2f}, p = {p:g})")
        axes.plot((0, 1), (0, 1), color=GREY, linewidth=0.6)
        axes.set_title(counted.capitalize() + (", halves" if separation.parts > 1 else ""), fontsize=10)
        axes.set(xlabel="False alarms", ylabel="Hits")
        axes.label_outer()
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), frameon=False, fontsize=9)
    add_caption(
        figure,
        "A hit is a pair of one group that is taken to be so.",
        "Each distance has its area, and in brackets that of shuffled labels. The diagonal is guessing.",
        _rests_on(comparison),
    )
    return figure


def parts_figure(comparison: Comparison) -> Figure:
    figure, [area, purity] = new_plots(7, 3.5, 1, 2)
    distance = comparison.settings.distance
    for index, counted in enumerate(Counted):
        for first_only, style, which in ((False, "o-", "every part"), (True, "s--", "first part")):
            own = [one for one in comparison.separations if one.counted is counted and one.rocs]
            own = [one for one in own if one.first_only == first_only or one.parts == 1]
            if own:
                parts, label = [one.parts for one in own], f"{counted.capitalize()}, {which}"
                area.plot(parts, [one.rocs[distance].area for one in own], style, color=colour(index), label=label)
                purity.plot(parts, [one.purity or 0 for one in own], style, color=colour(index))
                area.plot(parts, [one.chances[distance].level for one in own], ":", color=colour(index))
                purity.plot(parts, [one.chances["purity"].level for one in own], ":", color=colour(index))
    area.plot([], [], ":", color=GREY, label="Shuffled groups")
    add_caption(figure, _rests_on(comparison))
    every = range(1, comparison.settings.most_parts + 1)
    for axes, label in ((area, f"Area under ROC ({distance})"), (purity, "Purity of clusters")):
        axes.set_xticks(every, ["whole" if parts == 1 else f"1/{parts}" for parts in every])
        axes.set(xlabel="Part of each concert", ylabel=label, ylim=(0, 1.05))
    figure.legend(loc="outside upper center", ncols=2, frameon=False, fontsize=9)
    return figure


def box_figure(contrast: Contrast) -> Figure:
    """The best features, best first."""
    features = contrast.features[:MOST_BOX_PLOTS]
    columns = min(len(features), 4)
    rows = -(-len(features) // columns)
    figure, grid = new_plots(7, 1 + 2.1 * rows, rows, columns)
    for axes, feature in zip(grid, features, strict=False):
        boxes = axes.boxplot(
            feature.values, widths=0.6, patch_artist=True, medianprops={"color": "black"}, flierprops={"markersize": 3}
        )["boxes"]
        for index, box in enumerate(boxes):
            box.set_facecolor(colour(index))
        axes.set_title(f"{_axis_name(feature)}\np = {rounded_p(feature.chance):g}", fontsize=9)
        axes.set_xticks([])
    for axes in grid[len(features) :]:
        axes.remove()
    _legend(figure, boxes, [each.name for each in contrast.sets])
    add_caption(
        figure,
        "Medians and quartiles. p is against shuffled sets, and allows for the number of features.",
        sets_rest_on(contrast),
        "That is too few for a finding." * (not contrast.finding),
        only_some(len(features), len(contrast.features), "features"),
    )
    return figure


def sets_rest_on(contrast: Contrast) -> str:
    return " ".join(
        f"{each.name}: {how_many(len(found), 'phrase')} from {basis_of(list(dict.fromkeys(one for one, _ in found)))}."
        for each, found in zip(contrast.sets, contrast.phrases, strict=True)
    )


def cluster_figure(contrast: Contrast) -> Figure:
    """Colour is the set that a phrase belongs to, and shape is the cluster that it fell in."""
    assert contrast.points is not None and contrast.clusters is not None
    figure, [axes] = new_plots(7, 4)
    colours = np.repeat(COLOURS[:2], [len(found) for found in contrast.phrases])
    for cluster, marker in enumerate("o^"):
        inside = contrast.clusters == cluster
        axes.scatter(
            contrast.points[inside, 0],
            contrast.points[inside, 1],
            c=colours[inside].tolist(),
            marker=marker,
            s=24,
            alpha=0.8,
        )
    across, up = (_axis_name(feature, contrast.settings.normalised) for feature in contrast.features[:2])
    axes.set(xlabel=across, ylabel=up)
    keys = [("s", colour(0)), ("s", colour(1)), ("o", GREY), ("^", GREY)]
    handles = [axes.plot([], [], marker, color=shade)[0] for marker, shade in keys]
    _legend(figure, handles, [*(each.name for each in contrast.sets), "Cluster 1", "Cluster 2"])
    assert contrast.purity is not None
    shown = int(contrast.settings.normalised)
    purity = f"Purity is {contrast.purity[shown]:.2f}; {contrast.purity_chance[shown].in_words()}."
    add_caption(figure, sets_rest_on(contrast), purity)
    return figure


def phrases_figure(sets: Sequence[tuple[str, Sequence[Sound]]], script: Script = Script.LATIN) -> Figure:
    """Instances laid over each other from their starts, with a plot for each named set."""
    figure, grid = new_plots(7, 2.8, 1, len(sets), sharex=True)
    shapes = [[melody.between(*span) for melody, span in sounds[:MOST_INSTANCES]] for _, sounds in sets]
    low, high = sung_range(np.concatenate([cents for instances in shapes for cents in instances]))
    for index, axes in enumerate(grid):
        name, sounds = sets[index]
        for cents in shapes[index]:
            opacity = max(0.25, len(shapes[index]) ** -0.5)
            axes.plot(np.arange(len(cents)) * HOP_S, cents, color=colour(index), linewidth=1, alpha=opacity)
        svara_axis(axes, sounds[0].melody.raga, low, high, script=script)
        axes.set_title(_short(name) if len(sets) > 1 else "", fontsize=10)
        axes.set_xlabel("Time (s)")
    left_out = (only_some(MOST_INSTANCES, len(sounds), f"instances of {_short(name)}") for name, sounds in sets)
    every = [melody for _, sounds in sets for melody, _ in sounds]
    basis = f"From {how_many(len(every), 'instance')} in {how_many(len(set(every)), 'recording')}."
    add_caption(figure, f"{REAL_TIME}.", basis, *left_out)
    return figure


def _axis_name(feature: Feature, normalised: bool = False) -> str:
    unit = "share of the phrase" if normalised and feature.measure is Measure.DURATION else UNITS[feature.measure]
    return f"{feature.name} ({unit})"


def _short(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else textwrap.wrap(name, LONGEST_NAME - 1)[0] + "…"


def _ends(name: str) -> str:
    """Recordings' names often differ only at the end."""
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME // 2 - 1]}…{name[-LONGEST_NAME // 2 :]}"


def _legend(figure: Figure, handles: Sequence[object], names: Sequence[str], sizes: Sequence[int] = ()) -> None:
    # The leading space keeps a name that starts with `_`, which matplotlib would take as hidden.
    labels = [f" {_short(name)}" for name in names]
    labels = [f"{label} ({size})" for label, size in zip(labels, sizes, strict=True)] if sizes else labels
    columns = 4 if max(map(len, labels)) < 18 else 3
    figure.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False, fontsize=9)  # type: ignore[call-overload]
