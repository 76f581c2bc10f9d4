"""Other melodies that sound during a stretch, for when extraction followed the wrong one."""

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.melody.pitch.blocks import SURROUNDINGS_FRAMES, BlockReader, frame_count
from ragastudio.melody.pitch.harmonics import sharpened, without_harmonics
from ragastudio.melody.pitch.network import RULED_OUT, listen, within_range
from ragastudio.melody.pitch.path import best_path, find_peaks
from ragastudio.melody.pitch.settings import PitchMethod, PitchSettings
from ragastudio.melody.pitch.spectra import BINS_PER_OCTAVE, PITCH_BINS, Spectra, hz_of
from ragastudio.melody.pitch.trackers import TRACKERS
from ragastudio.model import HOP_S, Span, frame_at
from ragastudio.progress import Progress, part, silent

_LONGEST_S = 30
# A line under the lead is heard less surely, so its own continuity counts for more.
_PEAKS, _FAINT_TRUST = 12, 0.2
_SAME_LINE_BINS = 0.7 * BINS_PER_OCTAVE / 12


def pitch_candidates(
    audio: Audio, span: Span, *, settings: PitchSettings = PitchSettings(), count: int = 3, progress: Progress = silent
) -> list[np.ndarray]:
    """Lines in Hz from `frame_at(span.start_s)` on, the likeliest first.

    Each is heard with those before it taken out of the sound. They run on through pauses, so the first also brings back
    singing that extraction took for silence.
    """
    if span.duration_s > _LONGEST_S:
        raise RagaStudioError(f"Choose a stretch of at most {_LONGEST_S} s to look for other pitches in.")
    audio.decode_all(part(progress, 0, 0.5), until_s=span.end_s + SURROUNDINGS_FRAMES * HOP_S)
    first, stop = frame_at(span.start_s), min(frame_at(span.end_s), frame_count(audio))
    if stop <= first:
        return []
    margin_frames = TRACKERS[PitchMethod.CONCERT].margin_frames
    samples, wanted, surroundings, _ = BlockReader(audio).read(first, stop, margin_frames)
    sounding = np.where(Spectra.of(samples).audible, -RULED_OUT, RULED_OUT)
    lines: list[np.ndarray] = []
    taken = np.zeros((len(sounding), PITCH_BINS), bool)
    while len(lines) < count and (sounding[wanted] > 0).any():
        progress(0.5 + 0.5 * len(lines) / count)
        spectra = Spectra.of(samples)
        logits = within_range(listen(spectra, surroundings)[0], settings)
        peaks = find_peaks(np.where(taken, RULED_OUT, logits), _PEAKS)
        bins = best_path(peaks._replace(scores=peaks.scores * (_FAINT_TRUST if lines else 1)), sounding)
        hz = sharpened(hz_of(bins), spectra.long)
        lines.append(np.where(settings.allows(hz), hz, np.nan)[wanted].astype(np.float32))
        taken |= np.abs(np.arange(PITCH_BINS) - bins[:, None]) < _SAME_LINE_BINS
        samples = without_harmonics(samples, hz)
    return lines
