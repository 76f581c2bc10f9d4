"""Naming a recording's raga with no library, and its Sa too where nobody has settled that."""

from ragastudio.melody.tonic import TonicEstimate
from ragastudio.model import Performance
from ragastudio.progress import Progress, silent
from ragastudio.ragas.naming import Suggestion, suggest_ragas
from ragastudio.theory.svara import Tradition
from ragastudio.work.loading import load_audio, load_tonic_estimate, opened
from ragastudio.work.melodies import estimate_tonic_of


def suggestions_for(
    performance: Performance, tradition: Tradition | None = None, *, sa_given: bool = False, progress: Progress = silent
) -> list[Suggestion]:
    tonic = None if sa_given else _unsettled_tonic(performance)
    return suggest_ragas(performance, tradition=tradition or performance.tradition, tonic=tonic, progress=progress)


def _unsettled_tonic(performance: Performance) -> TonicEstimate | None:
    """The estimate that its Sa came from. None if a person chose it, or it is that of one piece of a concert."""
    source, melody = performance.source, performance.melody
    if source is None or source.piece or source.tonic_hz is not None:
        return None
    if source.recording_id is None:
        estimate = estimate_tonic_of(performance.name, melody.contour, load_audio(source), silent)
    else:
        with opened(source) as (_, recording):
            if recording.tonic_hz is not None:
                return None
        estimate = load_tonic_estimate(source, silent)
    return estimate if estimate.tonic_hz == melody.tonic_hz else None
