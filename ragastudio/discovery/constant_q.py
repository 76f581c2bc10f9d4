"""The constant-Q spectrogram that the autoencoder reads: 120 bins, 24 to the octave from 80 Hz, every 45 ms."""

import librosa
import numpy as np
import soxr

from ragastudio.audio.decode import Audio
from ragastudio.progress import Progress, part, silent

BINS = 120
_RATE_HZ = 11025
_HOP = 496
FRAME_S = _HOP / _RATE_HZ
_BLOCK_FRAMES = 700
_MARGIN_FRAMES = 16


def constant_q(audio: Audio, progress: Progress = silent) -> np.ndarray:
    """A row of magnitudes for each frame, brought to mean 0 and variance 1 so that loudness does not count."""
    audio.decode_all(part(progress, 0, 0.3))
    count = int(audio.duration_s / FRAME_S)
    frames = np.empty((count, BINS), np.float32)
    for first in range(0, count, _BLOCK_FRAMES):
        progress(0.3 + 0.7 * first / count)
        start, stop = first - _MARGIN_FRAMES, first + _BLOCK_FRAMES + _MARGIN_FRAMES
        samples = audio.read_padded(*(round(frame * FRAME_S * audio.rate_hz) for frame in (start, stop)))
        samples = soxr.resample(samples, audio.rate_hz, _RATE_HZ)
        block = librosa.cqt(samples, sr=_RATE_HZ, hop_length=_HOP, fmin=80.0, n_bins=BINS, bins_per_octave=24)
        wanted = frames[first : first + _BLOCK_FRAMES]
        wanted[:] = np.abs(block.T[_MARGIN_FRAMES : _MARGIN_FRAMES + len(wanted)])
    return standardised(frames)


def standardised(rows: np.ndarray) -> np.ndarray:
    centred = rows - rows.mean(axis=1, keepdims=True)
    return centred / (centred.std(axis=1, keepdims=True) + np.float32(1e-8))
