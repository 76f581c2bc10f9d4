"""What separates two sets of one phrase, such as G R S in Deshkar and in Bhupali (Ganguli and Rao 2017)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import groupby

import numpy as np

from ragastudio.contour.sung import sung_cents
from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.basis import recording_numbers
from ragastudio.evaluation.chance import SHUFFLES, SIGNIFICANCE, Chance, chances_of, holm, shuffled
from ragastudio.intonation.compare import GroupBy, group_labels
from ragastudio.intonation.describe import common_raga
from ragastudio.intonation.events import Event, phrase_events
from ragastudio.intonation.information import cluster, rank_features
from ragastudio.intonation.peaks import sung_sa_cents
from ragastudio.model import Performance, Span
from ragastudio.model.marks import named_phrases
from ragastudio.phrases.example import SAME_OCCURRENCE
from ragastudio.progress import Progress, part, silent, tracked
from ragastudio.shown import Shown
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam
from ragastudio.wording import listed

FEWEST_PHRASES = 8
MOST_SAID = 3
_PURITY_SHUFFLES = 19


class Measure(StrEnum):
    DURATION = "duration"
    INTONATION = "intonation"
    SLOPE = "slope"


# Smaller differences may be real, but are not worth a musician's attention.
LEAST_DIFFERENCE = {Measure.DURATION: 0.03, Measure.INTONATION: 4.0, Measure.SLOPE: 10.0}


@dataclass(frozen=True, eq=False)
class PhraseSet(Shown):
    name: str
    phrases: Sequence[tuple[Performance, Sequence[Span]]]

    @property
    def count(self) -> int:
        return sum(len(spans) for _, spans in self.phrases)


@dataclass(frozen=True)
class ContrastSettings:
    """`svaras` are the phrase's semitones; if empty they are read from the phrases. `normalised` durations are shares
    of the phrase's length, and apply to the clustering that is shown. `from_sung_sa` is as in `CompareSettings`."""

    svaras: tuple[int, ...] = ()
    normalised: bool = False
    from_sung_sa: bool = True


@dataclass(frozen=True, eq=False)
class Feature(Shown):
    """`values` are those of each set: seconds, cents from the equal-tempered svara, or cents a second.

    `chance_by_phrase` is the p of a rank test on the phrases. `chance` is no less, and also allows for how recordings
    differ within a set. Both allow for the number of features.
    """

    event: str
    held: bool
    measure: Measure
    values: tuple[np.ndarray, np.ndarray]
    gain_bits: float
    chance: float
    chance_by_phrase: float

    @property
    def name(self) -> str:
        return f"{self.event} {self.measure}"

    @property
    def difference(self) -> float:
        return float(np.median(self.values[0]) - np.median(self.values[1]))

    @property
    def clear(self) -> bool:
        return self.chance <= SIGNIFICANCE and abs(self.difference) >= LEAST_DIFFERENCE[self.measure]


@dataclass(frozen=True, eq=False)
class Contrast(Shown):
    """`features` are best first. `points` are the phrases on the best two, first set first, and `clusters` follow.

    `purity` is with raw durations and with normalised ones, and `purity_chance` what shuffled sets give for each. With
    too few phrases there is no purity, and `finding` is empty.
    """

    sets: tuple[PhraseSet, PhraseSet]
    settings: ContrastSettings
    raga: Raga
    svaras: tuple[int, ...]
    phrases: tuple[list[tuple[Performance, list[Event]]], ...]
    features: tuple[Feature, ...] = ()
    points: np.ndarray | None = None
    clusters: np.ndarray | None = None
    purity: tuple[float, float] | None = None
    finding: str = ""
    warnings: tuple[str, ...] = ()
    purity_chance: tuple[Chance, ...] = ()


def phrase_sets(
    performances: Sequence[Performance], labels: Sequence[str], group_by: GroupBy
) -> tuple[PhraseSet, PhraseSet]:
    """With one label, that phrase in each of two groups. With two, the one phrase and the other."""
    if len(labels) > 2:
        raise RagaStudioError("Phrases are compared two sets at a time.")
    sets: dict[str, list[tuple[Performance, list[Span]]]] = {}
    for performance, group in zip(performances, group_labels(performances, group_by), strict=True):
        marks = named_phrases(performance.marks)
        for label in labels:
            if spans := [mark.span for mark in marks if mark.label.strip() == label.strip()]:
                sets.setdefault(group if len(labels) == 1 else label, []).append((performance, spans))
    if len(sets) != 2:
        where = ", ".join(sets) or "none"
        if len(labels) == 2:
            raise RagaStudioError(f"Two different marked phrases are needed. Of those named, marked are: {where}.")
        raise RagaStudioError(f"The phrase {labels[0]!r} must be marked in just two groups, and is in: {where}.")
    first, second = (PhraseSet(name, sets[name]) for name in (labels if len(labels) == 2 else sets))
    return first, second


def svaras_named(sargam: str, sets: Sequence[PhraseSet]) -> tuple[int, ...]:
    """Sargam as `ContrastSettings.svaras`, read in the first set's raga. Blank text gives none."""
    raga = sets[0].phrases[0][0].melody.raga
    return tuple(svara.semitone % 12 for svara in parse_sargam(sargam, raga)) if sargam.strip() else ()


def contrast_phrases(
    first: PhraseSet, second: PhraseSet, *, settings: ContrastSettings = ContrastSettings(), progress: Progress = silent
) -> Contrast:
    sets = (_without_copies(first), _without_copies(second))
    for each in sets:
        if not each.count:
            raise RagaStudioError(f"{each.name} has no phrases to compare.")
    raga = common_raga([performance for each in sets for performance, _ in each.phrases])
    svaras = settings.svaras or max((_usual_svaras(each) for each in sets), key=len)
    if not svaras:
        raise RagaStudioError("No svara is held in these phrases. Say which svaras to measure, such as G R S.")
    phrases = tuple(_measured(each, svaras, settings.from_sung_sa, progress) for each in sets)
    sizes = [len(found) for found in phrases]
    warnings = tuple(_warnings(sets, phrases, " ".join(raga.svara_name(semitone) for semitone in svaras)))
    if not all(sizes):
        return Contrast(sets, settings, raga, svaras, phrases, warnings=warnings)

    every = [events for found in phrases for _, events in found]
    design = _Design(
        np.repeat([False, True], sizes), recording_numbers([one.melody for found in phrases for one, _ in found])
    )
    features = _features(every, design, svaras, raga)
    if min(sizes) < FEWEST_PHRASES:
        return Contrast(sets, settings, raga, svaras, phrases, features, warnings=warnings)

    table = np.column_stack([np.concatenate(feature.values) for feature in features])
    lengths_s = np.array([events[-1].span.end_s - events[0].span.start_s for events in every])
    tables = table, np.where([one.measure is Measure.DURATION for one in features], table / lengths_s[:, None], table)
    runs = [_clustered(each[:, :2], design.second) for each in tables]
    by_chance = []
    for false in tracked(list(design.shuffled(_PURITY_SHUFFLES, whole_recordings=True)), part(progress, 0.4, 1)):
        # The best two features are picked anew, as they were for the true sets.
        best = [column for column, _ in rank_features(table, false)[:2]]
        by_chance.append([_clustered(each[:, best], false)[1] for each in tables])
    purity = (runs[0][1], runs[1][1])
    points, clusters = tables[settings.normalised][:, :2], runs[settings.normalised][0]
    finding, chances = _finding(features, sets, design), tuple(chances_of(purity, np.array(by_chance)))
    return Contrast(
        sets, settings, raga, svaras, phrases, features, points, clusters, purity, finding, warnings, chances
    )


@dataclass(frozen=True, eq=False)
class _Design:
    """For each phrase, whether it is of the second set, and the number of its recording."""

    second: np.ndarray
    recordings: np.ndarray

    @property
    def shared(self) -> bool:
        """Whether some recording has phrases of both sets."""
        return bool(np.isin(self.recordings[self.second], self.recordings[~self.second]).any())

    @property
    def by_recording(self) -> bool:
        """Whether the sets are of other recordings, and enough of them to show how recordings differ anyway."""
        return not self.shared and len(np.unique(self.recordings)) > 2

    def shuffled(self, count: int = SHUFFLES, *, whole_recordings: bool = False) -> np.ndarray:
        together = self.recordings if whole_recordings and self.by_recording else None
        return shuffled(self.second, count, together=together, within=self.recordings if self.shared else None)


def _clustered(points: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, float]:
    # Seconds and cents are put on one scale, or the cents alone would decide.
    return cluster(points / np.maximum(points.std(axis=0), 1e-9), labels.tolist())


def _chances(table: np.ndarray, design: _Design) -> tuple[np.ndarray, np.ndarray]:
    """For each column, `Feature.chance` and `Feature.chance_by_phrase`."""
    from scipy.stats import rankdata, t

    sums = np.vstack([design.second, design.shuffled()]) @ rankdata(table, axis=0)
    apart = np.abs(sums - sums.mean(axis=0))
    by_phrase = np.array([chance.p for chance in chances_of(apart[0], apart[1:])])
    if not design.by_recording:
        return by_phrase, by_phrase
    # The phrases of a recording share its singer and its tempo, so each recording is one witness: Student's t.
    first, second = (
        np.array([np.median(table[design.recordings == one], axis=0) for one in np.unique(design.recordings[side])])
        for side in (~design.second, design.second)
    )
    freedom = len(first) + len(second) - 2
    variance = (len(first) * first.var(axis=0) + len(second) * second.var(axis=0)) / freedom
    # Medians of few phrases may agree by luck, but cannot be surer than the phrases' own spread allows.
    sizes = np.bincount(design.recordings)
    within = np.mean([table[design.recordings == one].var(axis=0) / size for one, size in enumerate(sizes)], axis=0)
    error = np.sqrt(np.maximum(variance, within) * (1 / len(first) + 1 / len(second)))
    gaps = np.abs(first.mean(axis=0) - second.mean(axis=0)) / np.maximum(error, 1e-9)
    return np.maximum(by_phrase, holm(2 * t.sf(gaps, freedom))), by_phrase


def _without_copies(phrase_set: PhraseSet) -> PhraseSet:
    """A phrase that two people or two tiers have marked is one phrase."""
    seen: dict[int, list[Span]] = {}
    numbers, phrases = recording_numbers([one.melody for one, _ in phrase_set.phrases]), []
    for number, (performance, spans) in zip(numbers.tolist(), phrase_set.phrases, strict=True):
        kept = seen.setdefault(number, [])
        before = len(kept)
        for span in spans:
            if all(span.overlap(other) < SAME_OCCURRENCE for other in kept):
                kept.append(span)
        phrases.append((performance, kept[before:]))
    return PhraseSet(phrase_set.name, phrases)


def _usual_svaras(phrase_set: PhraseSet) -> tuple[int, ...]:
    """The commonest sequence of held svaras, the longer winning a tie."""
    sequences: Counter[tuple[int, ...]] = Counter()
    for performance, spans in phrase_set.phrases:
        for events in filter(None, phrase_events(performance, spans)):
            held = (event.semitones[0] % 12 for event in events if event.held)
            sequences[tuple(semitone for semitone, _ in groupby(held))] += 1
    return max(sequences, key=lambda sequence: (sequences[sequence], len(sequence)), default=())


def _measured(
    phrases: PhraseSet, svaras: Sequence[int], from_sung_sa: bool, progress: Progress
) -> list[tuple[Performance, list[Event]]]:
    found = []
    for performance, spans in phrases.phrases:
        sa_cents = sung_sa_cents(sung_cents(performance)) if from_sung_sa else 0
        for events in filter(None, phrase_events(performance, spans, svaras)):
            found.append((performance, [replace(event, cents=event.cents - sa_cents) for event in events]))
        progress(0.3)
    return found


def _features(every: list[list[Event]], design: _Design, svaras: Sequence[int], raga: Raga) -> tuple[Feature, ...]:
    names = [raga.svara_name(semitone) for semitone in svaras]
    names = [
        f"{name} ({names[: index + 1].count(name)})" if names.count(name) > 1 else name
        for index, name in enumerate(names)
    ]
    kinds: list[tuple[str, bool, Measure]] = []
    columns: list[list[float]] = []
    for index, events in enumerate(zip(*every, strict=True)):
        held = events[0].held
        name = "–".join(names[index // 2 : index // 2 + (1 if held else 2)])
        measures = {Measure.DURATION: [round(event.span.duration_s, 3) for event in events]}
        if held:
            measures[Measure.INTONATION] = [event.cents - 100 * event.semitones[0] for event in events]
            measures[Measure.SLOPE] = [event.slope_cents_per_s for event in events]
        kinds += [(name, held, measure) for measure in measures]
        columns += measures.values()

    table = np.array(columns).T
    chances = np.transpose(_chances(table, design)).tolist()
    return tuple(
        Feature(*kinds[column], (table[~design.second, column], table[design.second, column]), gain, *chances[column])
        for column, gain in rank_features(table, design.second)
    )


def _finding(features: Sequence[Feature], sets: Sequence[PhraseSet], design: _Design) -> str:
    sizes = np.bincount(design.second)
    first, second = (f"{each.name} ({size} phrases)" for each, size in zip(sets, sizes, strict=True))
    # The ends of the glides weigh more in a short svara, so its slope differs whenever its length does.
    timed = {feature.event for feature in features if feature.clear and feature.measure is Measure.DURATION}
    said_of = [one for one in features if one.clear and not (one.measure is Measure.SLOPE and one.event in timed)]
    clear = [_in_words(feature) for feature in said_of[:MOST_SAID]]
    if not clear:
        nothing = f"Nothing separates {first} from {second} by more than chance would."
        if any(feature.chance_by_phrase <= SIGNIFICANCE < feature.chance for feature in features):
            return f"{nothing} These recordings do differ, but it takes more of them to show that the sets do."
        return nothing
    scope = "" if design.shared or design.by_recording else " That describes these two recordings only."
    return f"In {first}, {listed(clear)} than in {second}.{scope}"


def _in_words(feature: Feature) -> str:
    more, size = feature.difference > 0, abs(feature.difference)
    if feature.measure is Measure.INTONATION:
        return f"{feature.event} is {size:.0f} cents {'higher' if more else 'lower'}"
    if feature.measure is Measure.SLOPE:
        return f"{feature.event} drifts {size:.0f} cents a second further {'up' if more else 'down'}"
    if feature.held:
        return f"{feature.event} is {size:.2f} s {'longer' if more else 'shorter'}"
    return f"the glide {feature.event} is {size:.2f} s {'slower' if more else 'quicker'}"


def _warnings(
    sets: Sequence[PhraseSet], phrases: Sequence[Sequence[tuple[Performance, list[Event]]]], sargam: str
) -> list[str]:
    warnings = []
    for each, found in zip(sets, phrases, strict=True):
        if len(found) < each.count:
            missing = each.count - len(found)
            warnings.append(f"{each.name}: {missing} of {each.count} phrases do not touch {sargam}, and are left out.")
        if len(found) < FEWEST_PHRASES:
            warnings.append(f"{each.name}: too few phrases for a finding ({len(found)}; {FEWEST_PHRASES} are needed).")
    sources = [{id(performance.melody) for performance, _ in found} for found in phrases]
    if sources[0] != sources[1] and any(len(source) == 1 for source in sources):
        warnings.append("A set comes from one recording, so a difference may be only the singer's.")
    return warnings
