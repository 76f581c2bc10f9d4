"""How strongly something begins in each frame: a stroke of the drum or a syllable, or else a turn of the melody.

Silence at the end is left off, so that a tala does not go on into it.
"""

import threading
import weakref

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.frames import blurred, bridged
from ragastudio.model import HOP_S, OCTAVE_CENTS, Contour
from ragastudio.progress import Progress, silent

_BLOCK_FRAMES = 2000
_WINDOW_S, _HIGHEST_HZ, _BANDS = 0.023, 8000, 24
_COMPRESSION = 30
_FULL_MOVE_CENTS = 30

_blocks: weakref.WeakKeyDictionary[Audio, dict[int, np.ndarray]] = weakref.WeakKeyDictionary()
_blocks_lock = threading.Lock()


def sound_accents(audio: Audio, first: int, stop: int, progress: Progress = silent) -> np.ndarray:
    """The rise of the spectrum in frames `first` to `stop`. It is remembered, since each tap asks again."""
    with _blocks_lock:
        known = _blocks.setdefault(audio, {})
    wanted = range(first // _BLOCK_FRAMES, stop // _BLOCK_FRAMES + 1)
    for done, block in enumerate(wanted):
        if block not in known:
            audio.decode_all(
                lambda _, share=done / len(wanted): progress(share),  # type: ignore[misc]
                until_s=(block + 1) * _BLOCK_FRAMES * HOP_S + 1,
            )
            known[block] = _spectral_rise(audio, block * _BLOCK_FRAMES)
    return np.trim_zeros(
        np.concatenate([known[block] for block in wanted])[first % _BLOCK_FRAMES :][: stop - first], "b"
    )


def melody_accents(contour: Contour, first: int, stop: int) -> np.ndarray:
    """Where the voice comes in, and where its pitch moves."""
    hz = contour.hz[first:stop]
    hz = hz[: np.flatnonzero(np.isfinite(hz)).max(initial=-1) + 1]
    sung = np.isfinite(hz)
    if not len(hz):
        return np.zeros(0)
    cents = bridged(OCTAVE_CENTS * np.log2(hz))
    moves = np.minimum(1, np.abs(np.diff(cents, prepend=cents[0])) / _FULL_MOVE_CENTS)
    return np.nan_to_num(moves) * sung + 3 * blurred(1.0 * (np.diff(1 * sung, prepend=1) > 0), 1)


def _spectral_rise(audio: Audio, first: int) -> np.ndarray:
    width = 1 << round(np.log2(_WINDOW_S * audio.rate_hz))
    starts = np.rint(np.arange(first - 1, first + _BLOCK_FRAMES) * HOP_S * audio.rate_hz).astype(int) - width // 2
    samples = audio.read_padded(int(starts[0]), int(starts[-1]) + width)
    frames = np.lib.stride_tricks.sliding_window_view(samples, width)[starts - starts[0]]
    spectra = np.abs(np.fft.rfft(frames * np.hanning(width).astype(np.float32)))
    highest = min(width // 2, round(_HIGHEST_HZ * width / audio.rate_hz))
    bands = np.add.reduceat(spectra[:, :highest], np.unique(np.geomspace(1, highest - 1, _BANDS).astype(int)), axis=1)
    levels = np.log1p(_COMPRESSION * bands / (bands.mean() + 1e-9))
    return np.maximum(0, np.diff(levels, axis=0)).mean(axis=1)
