"""The intonation of a selection, a section, a recording or a group of recordings."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ragastudio.contour.sung import check_sung, sung_cents, sung_s
from ragastudio.errors import RagaStudioError
from ragastudio.intonation import shapes
from ragastudio.intonation.histogram import Histogram, HistogramSettings, pitch_histogram
from ragastudio.intonation.peaks import count_cents, folded_peaks, held_only, sung_sa_cents
from ragastudio.intonation.shapes import Approach, SvaraInstance, SvaraShape
from ragastudio.model import Performance
from ragastudio.model.performance import check_performances, raga_labels
from ragastudio.progress import Progress, part, silent, tracked
from ragastudio.shown import Shown
from ragastudio.theory.raga import Raga, all_svaras
from ragastudio.wording import listed

FOREIGN_PEAK_SHARE = 0.25
FURTHEST_POSITION_CENTS = 35  # a peak further off is the edge of a gamaka, not the svara's place
_MOST_UNSAID_SA_CENTS, _LEAST_FOR_SA_S = 10, 60


@dataclass(frozen=True, eq=False)
class Intonation(Shown):
    """Shapes are by semitone. `counted`, the cents that were used, and `instances` follow the performances.

    So does `sa_errors_cents`: how far above the given Sa it was sung, or 0 with too little singing to tell.
    """

    performances: tuple[Performance, ...]
    settings: HistogramSettings
    counted: tuple[np.ndarray, ...]
    histogram: Histogram
    peaks: Mapping[int, SvaraShape]
    context: Mapping[int, SvaraShape]
    rising: Mapping[int, SvaraShape]
    falling: Mapping[int, SvaraShape]
    instances: tuple[Sequence[SvaraInstance], ...]
    sa_errors_cents: tuple[int, ...]

    @property
    def raga(self) -> Raga:
        return common_raga(self.performances)

    @property
    def warnings(self) -> list[str]:
        return [*_pooling_warnings(self.performances), *_sa_warnings(self.performances, self.sa_errors_cents)]

    @property
    def sung_s(self) -> float:
        return sum(sung_s(performance) for performance in self.performances)

    @property
    def semitones(self) -> list[int]:
        """The svaras worth listing: those of the raga that were sung, and any other that has a tall peak."""
        tall = FOREIGN_PEAK_SHARE * max((shape.height for shape in self.peaks.values()), default=0)
        own = {semitone for semitone in (*self.peaks, *self.context) if semitone % 12 in self.raga.semitones}
        return sorted(own | {semitone for semitone, shape in self.peaks.items() if shape.height >= tall})

    def instances_of(self, semitone: int, performance: int = 0) -> list[SvaraInstance]:
        """In every octave, if the histogram is folded."""
        instances = self.instances[performance]
        return [one for one in instances if (one.semitone % 12 if self.settings.folded else one.semitone) == semitone]


def describe_intonation(
    performances: Performance | Sequence[Performance],
    *,
    settings: HistogramSettings = HistogramSettings(),
    guide: Sequence[Performance] = (),
    progress: Progress = silent,
    remark: Callable[[str], object] = warnings.warn,
) -> Intonation:
    """Pools the sung time of the performances. `guide` is other performances of the raga, to say where peaks are.

    `remark` hears if they are of several ragas or traditions.
    """
    group = tuple(performances) if isinstance(performances, Iterable) else (performances,)
    check_performances(group)
    if not group:
        raise RagaStudioError("There is no recording to describe.")
    for warning in _pooling_warnings(group):
        remark(warning)
    counted, semitones, instances = [], [], []
    for performance in tracked(group, part(progress, 0, 0.7)):
        check_sung(performance)
        counted.append(held_only(sung_cents(performance)) if settings.held else sung_cents(performance))
        semitones.append(shapes.svara_by_context(sung_cents(performance)))
        instances.append(shapes.svara_instances(sung_cents(performance), semitones[-1]))

    pooled, pooled_semitones = np.concatenate(counted), np.concatenate(semitones)
    counts = count_cents(pooled, settings.folded)

    def by_context(cents: np.ndarray) -> dict[int, SvaraShape]:
        progress(0.9)
        found = shapes.context_shapes(cents, pooled_semitones, settings.folded, int(counts.sum()))
        return {shape.semitone: shape for shape in found}

    rising, falling = (
        by_context(np.concatenate([shapes.approached(*pair, side) for pair in zip(counted, instances, strict=True)]))
        for side in (Approach.RISING, Approach.FALLING)
    )
    average = average_counts([*group, *guide], settings.folded) if guide else None
    return Intonation(
        group,
        settings,
        tuple(counted),
        pitch_histogram(*counted, settings=HistogramSettings(settings.bin_cents, settings.folded)),
        {shape.semitone: shape for shape in shapes.peak_shapes(counts, settings.folded, average)},
        by_context(pooled),
        rising,
        falling,
        tuple(instances),
        tuple(sung_sa_cents(sung_cents(one)) if sung_s(one) >= _LEAST_FOR_SA_S else 0 for one in group),
    )


def _sa_warnings(performances: Sequence[Performance], errors_cents: Sequence[int]) -> list[str]:
    off = [
        f"{abs(cents)} cents {'high' if cents > 0 else 'low'}{f' in {one.name}' * (len(performances) > 1)}"
        for one, cents in zip(performances, errors_cents, strict=True)
        if abs(cents) > _MOST_UNSAID_SA_CENTS
    ]
    return [f"Sa seems to be sung {listed(off)}. If the tonic is off, so is every svara's position."] if off else []


def _pooling_warnings(performances: Sequence[Performance]) -> list[str]:
    ragas, found = Counter(label or "no raga given" for label in raga_labels(performances)), []
    if len(ragas) > 1:
        named = listed([f"{raga} ({count})" for raga, count in ragas.most_common()])
        found.append(f"This pools {len(ragas)} ragas, and so describes none of them: {named}.")
    if len({one.known_tradition for one in performances} - {None}) > 1:
        found.append("This pools Carnatic and Hindustani recordings, whose svaras are named and sung differently.")
    return found


def average_counts(performances: Sequence[Performance], folded: bool) -> np.ndarray:
    """A raga's average histogram, in which a short performance weighs as much as a long one."""
    every = (count_cents(sung_cents(performance), folded) for performance in performances)
    return np.mean([counts / max(counts.sum(), 1) for counts in every], axis=0)


def svara_positions(performance: Performance) -> dict[int, float]:
    """Where this performance puts each svara that it has a peak for: cents above Sa, by semitone 0 to 11."""
    peaks = folded_peaks(sung_cents(performance)).items()
    return {at: float(cents) for at, cents in peaks if abs(cents - 100 * at) <= FURTHEST_POSITION_CENTS}


def common_raga(performances: Sequence[Performance]) -> Raga:
    """A raga whose svaras name those of all the performances."""
    ragas = [performance.melody.raga for performance in performances]
    if len({raga.svaras for raga in ragas}) == 1:
        return ragas[0]
    every, used = all_svaras(ragas[0].tradition), {semitone for raga in ragas for semitone in raga.semitones}
    return replace(every, svaras=tuple(every.svaras[semitone] for semitone in sorted(used)))
