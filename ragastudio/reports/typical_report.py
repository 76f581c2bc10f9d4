"""The motifs typical of each raga, with what chance would give."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from ragastudio.discovery.settings import TypicalSettings
from ragastudio.discovery.typical import VERSION, RagaMotif
from ragastudio.evaluation.basis import basis_of, raga_confounds, work_numbers
from ragastudio.evaluation.chance import SIGNIFICANCE, rounded_p
from ragastudio.model import Performance
from ragastudio.model.performance import raga_labels
from ragastudio.reports.document import Plot, Report, Sound, Table, settings_of
from ragastudio.reports.motif_report import SUNG_HEADER, overlay_figure, sung_cells
from ragastudio.wording import counted, listed

DUTTA = "Dutta and Murthy (2014), on discovering the typical motifs of a raga from one-liners."
_MOST_UNPROVEN = 2
_FIGURES = ("compositions", "presence", "next_raga", "margin", "strength", "by_chance", "p")
_NOTE = (
    "Presence is how well a motif is matched in its raga's other compositions, and margin its lead on the next raga. "
    "Strength is how much closer they come to it than is usual, in standard deviations; by_chance is that of a "
    "shuffled raga's strongest motif. p allows for every passage and raga tried."
)


def typical_report(
    motifs: Sequence[RagaMotif], performances: Sequence[Performance], settings: TypicalSettings
) -> Report:
    """`performances` are all that were searched, so that ragas with no motif are accounted for."""
    ragas = raga_labels(performances)
    sizes = Counter(raga for raga, _ in set(zip(ragas, work_numbers(performances).tolist(), strict=True)))
    typical: dict[str, RagaMotif] = {}
    unproven: dict[str, RagaMotif] = {}
    plots, findings = [], []
    basis = f"This rests on {basis_of(performances)}, in {counted(len(sizes), 'raga')}."
    for raga in sorted(raga for raga, size in sizes.items() if size > 1):
        common = [motif for motif in motifs if motif.raga == raga]
        own = {f"{raga} {number}": one for number, one in enumerate((one for one in common if one.typical), 1)}
        rest = [motif for motif in common if not motif.typical][:_MOST_UNPROVEN]
        typical |= own
        unproven |= {f"{raga}, unproven {number}": motif for number, motif in enumerate(rest, 1)}
        findings.append(f"{raga} ({sizes[raga]} compositions): {_verdict(common)}")
        if panels := [(name, _sounds(motif)) for name, motif in own.items()]:
            plots.append(Plot(raga, partial(overlay_figure, panels, basis=f"{findings[-1]} {basis}")))
    if lone := sorted(raga for raga, size in sizes.items() if size == 1):
        findings.append(f"{listed(lone)}: no motif can be sought in one composition, which serves only for comparison.")
    findings.append(basis)

    places = [
        (name, instance.score, sound)
        for name, motif in (typical | unproven).items()
        for instance, sound in zip(motif.instances, _sounds(motif), strict=True)
    ]
    tables = [
        _motif_table("Typical motifs", typical, _NOTE),
        _motif_table("Not shown to be typical", unproven, f"Each raga's strongest that failed a test. {_NOTE}"),
        Table(
            "Where they are sung",
            ("label", "score", *SUNG_HEADER),
            [(name, round(score, 2), *sung_cells(sound)) for name, score, sound in places],
            sounds=[sound for _, _, sound in places],
        ),
    ]
    warnings = raga_confounds(performances, ragas)
    if few := sorted({motif.raga for motif in motifs if motif.tested.least_p > SIGNIFICANCE}):
        warnings.append(
            f"With only {counted(sizes.total(), 'composition')}, no motif of {listed(few)} can beat shuffled ragas, "
            "so only near copies count as typical. Add compositions of these ragas, or of any others."
        )
    if typical and not all(one.composition for one in performances):
        warnings.append("Not every composition is named. Two recordings of one piece would share its tune as a motif.")
    made_by = settings_of(settings, (one.melody for one in performances)) | {"version": VERSION}
    return Report("Typical motifs", [*tables, *plots], findings, warnings, made_by, [DUTTA])


def _verdict(common: Sequence[RagaMotif]) -> str:
    if not common:
        return "no motif is common to two or more of them."
    typical = [motif for motif in common if motif.typical]
    best = max(typical or common, key=lambda motif: motif.strength)
    count = counted(len(typical), "typical motif") if typical else "no typical motif"
    rival = ", but another raga has as much of it" if best.p <= SIGNIFICANCE and not typical else ""
    if best.tested.copied:
        return f"{count}, sung almost exactly alike in each. There are too few compositions to rule out chance."
    return (
        f"{count}. The strongest {'' if typical else 'shared one '}has strength {best.strength:.1f}; "
        f"shuffled ragas give {best.tested.by_chance:.1f} (p = {rounded_p(best.p):g}){rival}."
    )


def _sounds(motif: RagaMotif) -> list[Sound]:
    return [Sound(instance.rendition.melody, instance.window.span) for instance in motif.instances]


def _motif_table(title: str, motifs: dict[str, RagaMotif], note: str) -> Table:
    rows = [
        (
            motif.raga,
            name,
            *sung_cells(_sounds(motif)[0]),
            len(motif.instances),
            round(motif.presence[motif.raga], 2),
            max((other for other in motif.presence if other != motif.raga), key=motif.presence.__getitem__),
            round(motif.margin, 3),
            round(motif.strength, 1),
            round(motif.tested.by_chance, 1),
            rounded_p(motif.p),
        )
        for name, motif in motifs.items()
    ]
    sounds = [_sounds(motif)[0] for motif in motifs.values()]
    return Table(title, ("raga", "label", *SUNG_HEADER, *_FIGURES), rows, note, sounds)
