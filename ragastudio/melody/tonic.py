"""Finds Sa from the svaras that are held, the range that is sung, and the drone if there is audio.

Every possible Sa gets a score from each cue, roughly in nats, and the scores add.
"""

from dataclasses import dataclass

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.frames import blurred, bridged, runs, smoothed
from ragastudio.contour.held import steady_frames
from ragastudio.errors import RagaStudioError
from ragastudio.melody.tonic_drone import drone_fit_db, steady_peaks_db
from ragastudio.model import HOP_S, Contour
from ragastudio.progress import Progress, silent
from ragastudio.shown import Shown

VERSION = 2
_LOWEST_HZ, STEP_CENTS = 80.0, 2
_OCTAVE = 1200 // STEP_CENTS
_CANDIDATE_CENTS = np.arange(0, 2800, STEP_CENTS)
CANDIDATES_HZ = _LOWEST_HZ * 2 ** (_CANDIDATE_CENTS / 1200)
_USUAL_HZ = (100, 300)
_LEAST_SINGING_S, _ENOUGH_SINGING_S = 0.5, 10
_HELD_FRAMES, _HELD_CENTS = 25, 40
_TUNING_CENTS = 15
_SA_WEIGHT, _PA_WEIGHT, _ENDING_WEIGHT, _DRONE_WEIGHT = 2.0, 1.0, 1.0, 1.0
_PAUSE_FRAMES, _ENDING_FRAMES = 40, 60
# Above Sa, in a whole piece: the median pitch, and the pitch that only 3% of the singing exceeds.
_MIDDLE_CENTS, _TOP_CENTS = (650, 300), (1420, 200)
_EXCERPT_MIDDLE_CENTS = (350, 500)
_SURE_MARGIN = 1.5
_ALTERNATIVES = 4
_DISTINCT_CENTS = 60


@dataclass(frozen=True)
class TonicEstimate(Shown):
    """`alternatives` are in Hz, the likeliest first. `sure` is false when one of them is nearly as likely."""

    tonic_hz: float
    alternatives: tuple[float, ...]
    sure: bool
    margins: tuple[float, ...] = ()  # how far each alternative is behind, roughly in nats


def estimate_tonic(contour: Contour, audio: Audio | None = None, *, progress: Progress = silent) -> TonicEstimate:
    """Sa, in its octave. It looks between 80 and 400 Hz, and prefers 100 to 300 Hz."""
    resting, voice = melody_scores(contour)
    scores = resting + voice
    if audio is not None:
        scores += drone_scores(contour, audio, progress)
    progress(1.0)
    return best_tonic(scores, contour)


def melody_scores(contour: Contour) -> tuple[np.ndarray, np.ndarray]:
    """Two scores for each of `CANDIDATES_HZ`: from where the melody rests, and from the range of the voice."""
    cents = 1200 * np.log2(contour.hz / _LOWEST_HZ)
    sung = cents[np.isfinite(cents)]
    if len(sung) * HOP_S < _LEAST_SINGING_S:
        raise RagaStudioError("No melody was heard, so Sa cannot be found.")
    return _resting_scores(cents) + _ending_scores(cents), _range_scores(sung) + _usual_scores()


def drone_scores(contour: Contour, audio: Audio, progress: Progress = silent) -> np.ndarray:
    """What the drone says of each of `CANDIDATES_HZ`, heard where the contour has melody."""
    return _DRONE_WEIGHT * drone_fit_db(steady_peaks_db(audio, contour, progress), CANDIDATES_HZ)


def best_tonic(scores: np.ndarray, contour: Contour) -> TonicEstimate:
    best, *others = _ranked(scores)
    enough = np.isfinite(contour.hz).sum() * HOP_S >= _ENOUGH_SINGING_S
    sure = enough and scores[best] - scores[others[0]] > _SURE_MARGIN
    margins = tuple((scores[best] - scores[others]).tolist())
    return TonicEstimate(float(CANDIDATES_HZ[best]), tuple(CANDIDATES_HZ[others].tolist()), bool(sure), margins)


def _resting_scores(cents: np.ndarray) -> np.ndarray:
    """Sa, and less surely Pa, is held flat in every raga, while other svaras are often shaken or passed through."""
    smooth = smoothed(cents, 5)
    held = smoothed(smooth, _HELD_FRAMES)[steady_frames(smooth, _HELD_FRAMES, _HELD_CENTS)]
    # A little of all the singing keeps the cue alive where nothing is held.
    time = _folded(held) + _folded(cents[np.isfinite(cents)]) / 20
    share = time / time.max()
    steps = _CANDIDATE_CENTS // STEP_CENTS
    at_sa, at_pa = share[steps % _OCTAVE], share[(steps + 702 // STEP_CENTS) % _OCTAVE]
    return _SA_WEIGHT * np.log(at_sa + 0.05) + _PA_WEIGHT * np.log(at_pa + 0.1)


def _ending_scores(cents: np.ndarray) -> np.ndarray:
    """Phrases end on Sa more than on any other svara, and the last phrase nearly always does."""
    starts, stops = runs(np.isfinite(bridged(cents, _PAUSE_FRAMES)))
    stops = stops[stops - starts >= _ENDING_FRAMES]
    if not len(stops):
        return np.zeros(len(_CANDIDATE_CENTS))
    endings = np.nanmedian(cents[stops[:, None] - 1 - np.arange(_ENDING_FRAMES)], axis=1)
    counts = _folded(endings) + _folded(endings[-1:]) * np.sqrt(len(endings))
    return _ENDING_WEIGHT * np.log(counts / counts.max() + 0.2)[_CANDIDATE_CENTS // STEP_CENTS % _OCTAVE]


def _folded(cents: np.ndarray) -> np.ndarray:
    """A smooth histogram over one octave."""
    counts = np.bincount(np.round(cents / STEP_CENTS).astype(int) % _OCTAVE, minlength=_OCTAVE)
    return blurred(counts, _TUNING_CENTS / STEP_CENTS, circular=True)


def _range_scores(sung_cents: np.ndarray) -> np.ndarray:
    """A whole piece climbs to just above the upper Sa. One of narrow range is an excerpt, which may lie anywhere."""
    low, middle, top = np.percentile(sung_cents, [10, 50, 97])
    whole = _bell(middle, *_MIDDLE_CENTS) + _bell(top, *_TOP_CENTS)
    excerpt = _bell(middle, *_EXCERPT_MIDDLE_CENTS)
    return np.logaddexp(whole, excerpt + np.interp(top - low, [700, 1100], [1, -4]))


def _bell(cents: float, centre_cents: float, spread_cents: float) -> np.ndarray:
    return -0.5 * ((cents - _CANDIDATE_CENTS - centre_cents) / spread_cents) ** 2


def _usual_scores() -> np.ndarray:
    outside_cents = 1200 * np.abs(np.log2(CANDIDATES_HZ / np.clip(CANDIDATES_HZ, *_USUAL_HZ)))
    return -outside_cents / 100


def _ranked(scores: np.ndarray) -> list[int]:
    left, ranked = scores.copy(), []
    for _ in range(1 + _ALTERNATIVES):
        ranked.append(int(left.argmax()))
        left[np.abs(_CANDIDATE_CENTS - _CANDIDATE_CENTS[ranked[-1]]) < _DISTINCT_CENTS] = -np.inf
    return ranked
