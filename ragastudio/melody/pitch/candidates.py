"""Other melodies that sound during a stretch, for when extraction followed the wrong one."""

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.melody.pitch.extraction import frame_count, with_context
from ragastudio.melody.pitch.harmonics import sharpened
from ragastudio.melody.pitch.network import RULED_OUT, listen
from ragastudio.melody.pitch.path import best_path, find_peaks
from ragastudio.melody.pitch.settings import PitchMethod, PitchSettings
from ragastudio.melody.pitch.spectra import BINS_PER_OCTAVE, PITCH_BINS, Spectra, hz_of
from ragastudio.melody.pitch.trackers import TRACKERS
from ragastudio.model import HOP_S, Span, frame_at

LONGEST_S = 60
_SAME_LINE_BINS = 1.5 * BINS_PER_OCTAVE / 12


def pitch_candidates(
    audio: Audio, span: Span, *, settings: PitchSettings = PitchSettings(), count: int = 4
) -> list[np.ndarray]:
    """Lines in Hz from `frame_at(span.start_s)` on, the likeliest first. Each keeps clear of those before it.

    They run on through pauses, so the first also brings back singing that extraction took for silence.
    """
    if span.duration_s > LONGEST_S:
        raise RagaStudioError(f"Choose a stretch of at most {LONGEST_S} s to look for other pitches in.")
    tracker = TRACKERS[PitchMethod.CONCERT]
    audio.decode_all(until_s=span.end_s + (tracker.block_frames + tracker.margin_frames) * HOP_S)
    first, stop = frame_at(span.start_s), min(frame_at(span.end_s), frame_count(audio))
    if stop <= first:
        return []
    samples, wanted = with_context(audio, first, stop, tracker)
    spectra = Spectra(samples)
    if not spectra.audible[wanted].any():
        return []
    logits = listen(spectra, settings)[0][wanted]
    sounding = np.where(spectra.audible[wanted], -RULED_OUT, RULED_OUT)
    lines = []
    for _ in range(count):
        bins = best_path(find_peaks(logits), sounding)
        hz = sharpened(hz_of(bins), spectra.long[wanted])
        lines.append(np.where(settings.allows(hz), hz, np.nan).astype(np.float32))
        logits[np.abs(np.arange(PITCH_BINS) - bins[:, None]) < _SAME_LINE_BINS] = RULED_OUT
    return lines
