"""How far each svara of a student's attempt is from the model, in cents and in length."""

from dataclasses import dataclass

import numpy as np

from ragastudio.contour.overlay import timing_of
from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S, Mark, Melody, frame_at
from ragastudio.teaching.phrase import ModelPhrase

IN_TUNE_CENTS = 25
# The centre of a gamaka is less sharply defined than a held pitch, so it is allowed this share of its spread too.
_SPREAD_ALLOWED = 1 / 3
_IN_TIME_RATIO, _IN_TIME_S = 1.3, 0.08
_MISSED_SHARE = 0.2
_LEAST_SUNG_S = 0.2
_UNLIKE_CENTS = 120
TABLE_HEADER = ("svara", "start", "end", "cents", "model_length", "sung_length", "length_at_pace", "verdict")


@dataclass(frozen=True)
class SvaraVerdict:
    """`cents` is above the model, and None if the svara was left out. `due_s` is its length at the student's pace."""

    svara: Mark
    cents: float | None
    sung_s: float
    due_s: float
    allowed_cents: float

    @property
    def in_tune(self) -> bool:
        return self.cents is not None and abs(round(self.cents)) <= self.allowed_cents

    @property
    def in_time(self) -> bool:
        shorter_s, longer_s = sorted((self.sung_s, self.due_s))
        return longer_s <= max(shorter_s * _IN_TIME_RATIO, shorter_s + _IN_TIME_S)

    @property
    def cents_text(self) -> str:
        if self.cents is None:
            return "left out"
        excused = self.in_tune and abs(round(self.cents)) > IN_TUNE_CENTS
        return f"{round(self.cents):+}{' (gamaka)' if excused else ''}".replace("-", "−")

    @property
    def length_text(self) -> str:
        excess_s = self.sung_s - self.due_s
        return "in time" if self.in_time else f"{abs(excess_s):.2f} s too {'long' if excess_s > 0 else 'short'}"

    @property
    def words(self) -> str:
        if self.cents is None:
            return self.cents_text
        faults = [] if self.in_tune else [f"{abs(self.cents):.0f} cents {'sharp' if self.cents > 0 else 'flat'}"]
        return " and ".join(faults if self.in_time else [*faults, self.length_text]) or "good"


@dataclass(frozen=True, eq=False)
class Assessment:
    """`slowness` is the student's usual length of a svara over the model's.

    `alike` is false if the attempt is too far from the model for the verdicts to mean much.
    """

    verdicts: tuple[SvaraVerdict, ...]
    slowness: float
    octaves: int
    alike: bool

    @property
    def summary(self) -> str:
        if not self.alike:
            return "This does not follow the model. Check the student's Sa, and that the whole phrase was sung."
        in_tune = sum(verdict.in_tune for verdict in self.verdicts)
        sentences = [f"{in_tune} of {len(self.verdicts)} svaras in tune."]
        if faulty := [verdict for verdict in self.verdicts if verdict.words != "good"]:
            worst = max(
                faulty, key=lambda verdict: verdict.due_s * abs(100 if verdict.cents is None else verdict.cents)
            )
            sentences.append(f"Work first on {worst.svara.label} at {sum(worst.svara.span) / 2:.1f} s: {worst.words}.")
        if not 0.87 < self.slowness < 1.15:
            sentences.append(f"Sung at {1 / self.slowness:.0%} of the model's speed.")
        if self.octaves:
            sentences.append(f"Sung in a {'higher' if self.octaves > 0 else 'lower'} octave.")
        return " ".join(sentences)

    def rows(self) -> list[tuple[object, ...]]:
        """The table under `TABLE_HEADER`, with times in seconds."""
        return [
            (
                verdict.svara.label,
                *(round(time_s, 2) for time_s in verdict.svara.span),
                None if verdict.cents is None else round(verdict.cents),
                *(round(length_s, 2) for length_s in (verdict.svara.duration_s, verdict.sung_s, verdict.due_s)),
                verdict.words,
            )
            for verdict in self.verdicts
        ]


def assess(model: ModelPhrase, attempt: Melody) -> Assessment:
    """Each is measured from its own Sa, so the student may sing at any pitch, in any octave and at any pace."""
    if np.isfinite(attempt.cents).sum() * HOP_S < _LEAST_SUNG_S:
        raise RagaStudioError(f"{attempt.name or 'The attempt'}: no singing was heard.")
    matched = timing_of(model.cents, attempt.cents)
    svaras, models, attempts = [], [], []
    for svara in model.svaras:
        first, stop = (min(frame_at(time_s), len(model.cents)) for time_s in svara.span)
        if len(sung := _voiced(model.cents[first:stop])):
            svaras.append(svara)
            models.append(sung)
            attempts.append(_voiced(attempt.cents[round(matched.frames[first]) : round(matched.frames[stop])]))
    if not svaras:
        raise RagaStudioError("The model has no svara that is long enough to judge. Choose a longer phrase.")
    lengths = np.array([len(cents) for cents in models])
    ratios = np.array([len(cents) for cents in attempts]) / lengths
    slowness = max(0.01, float(np.median(np.repeat(ratios, lengths))))
    verdicts = tuple(
        SvaraVerdict(
            svara,
            _level(theirs) - _level(ours) - 1200 * matched.octaves if ratio > _MISSED_SHARE * slowness else None,
            len(theirs) * HOP_S,
            len(ours) * HOP_S * slowness,
            IN_TUNE_CENTS + _SPREAD_ALLOWED * float(_middle(ours).std()),
        )
        for svara, ours, theirs, ratio in zip(svaras, models, attempts, ratios, strict=True)
    )
    errors_cents = [2 * _UNLIKE_CENTS if each.cents is None else min(abs(each.cents), 300) for each in verdicts]
    alike = bool(np.average(errors_cents, weights=lengths) < _UNLIKE_CENTS)
    return Assessment(verdicts, slowness, matched.octaves, alike)


def _voiced(cents: np.ndarray) -> np.ndarray:
    return cents[np.isfinite(cents)]


def _middle(cents: np.ndarray) -> np.ndarray:
    """A svara without the glides at its ends."""
    return cents[len(cents) // 8 : len(cents) - len(cents) // 8]


def _level(cents: np.ndarray) -> float:
    """The centre of a svara or of its gamaka, with outlying frames left out."""
    middle = np.sort(_middle(cents))
    return float(middle[len(middle) // 5 : len(middle) - len(middle) // 5].mean())
