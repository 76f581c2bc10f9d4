"""The complex autoencoder of Lattner et al. (2019), whose magnitudes change little with transposition or delay."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ragastudio.discovery.constant_q import BINS, standardised
from ragastudio.errors import RagaStudioError
from ragastudio.progress import Progress, silent, tracked

VERSION = 1
GRAM_FRAMES = 32
BASES = 256
_SHAPE = (GRAM_FRAMES * BINS, 2 * BASES)
_MOST_SHIFT_BINS, _MOST_SHIFT_FRAMES = 24, 12
_PAIRS_PER_STEP = 64
_RATE, _MOMENTUM, _SQUARE_MOMENTUM = 0.001, 0.9, 0.999
_BLOCK_FRAMES = 1024


@dataclass(frozen=True, eq=False)
class Autoencoder:
    """One linear layer with no bias. The first `BASES` columns are the real parts, and the rest the imaginary."""

    weights: np.ndarray

    def magnitudes(self, spectrogram: np.ndarray, frames: np.ndarray, progress: Progress = silent) -> np.ndarray:
        """A row of features for the excerpt centred on each of `frames`."""
        features = np.empty((len(frames), BASES), np.float32)
        for first in range(0, len(frames), _BLOCK_FRAMES):
            progress(first / len(frames))
            block = slice(first, first + _BLOCK_FRAMES)
            features[block] = np.hypot(*np.hsplit(_flat(_excerpts(spectrogram, frames[block])) @ self.weights, 2))
        return features

    def to_bytes(self) -> bytes:
        """A NumPy .npy file."""
        stream = io.BytesIO()
        np.save(stream, self.weights.astype("<f2"))
        return stream.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes, name: str) -> "Autoencoder":
        blank = cls(np.zeros(_SHAPE, np.float32)).to_bytes()
        header = blank[: len(blank) - 2 * _SHAPE[0] * _SHAPE[1]]
        if len(content) == len(blank) and content.startswith(header):
            weights = np.frombuffer(content, "<f2", offset=len(header)).astype(np.float32).reshape(_SHAPE)
            if np.isfinite(weights).all():
                return cls(weights)
        raise RagaStudioError(f"{name}: this is not an autoencoder that Raga Studio saved, or it is damaged.")


def train_autoencoder(
    sung: Sequence[tuple[np.ndarray, np.ndarray]], steps: int, progress: Progress = silent
) -> Autoencoder:
    """Learns with Adam from spectrograms, each given with the frames where someone sings. The result is repeatable."""
    spectrogram = np.concatenate([spectrogram for spectrogram, _ in sung])
    firsts = np.cumsum([0, *(len(spectrogram) for spectrogram, _ in sung)])
    frames = np.concatenate([first + frames for first, (_, frames) in zip(firsts, sung, strict=False)])
    random = np.random.default_rng(0)
    weights = (random.uniform(-1, 1, _SHAPE) / np.sqrt(_SHAPE[0])).astype(np.float32)
    mean, square = np.zeros_like(weights), np.zeros_like(weights)
    for step in tracked(range(1, steps + 1), progress):
        pairs = _training_pairs(spectrogram, random.choice(frames, _PAIRS_PER_STEP), random)
        kept = random.random(pairs.shape, np.float32) < 0.5
        _, gradient = loss_and_gradient(weights, 2 * pairs * kept, pairs)
        mean += (1 - _MOMENTUM) * (gradient - mean)
        square += (1 - _SQUARE_MOMENTUM) * (gradient * gradient - square)
        rate = _RATE * (1 - _SQUARE_MOMENTUM**step) ** 0.5 / (1 - _MOMENTUM**step)
        weights -= rate * mean / (np.sqrt(square) + 1e-10)
    # Rounded as they are stored, so that a first run and a later one find the same.
    return Autoencoder(weights.astype(np.float16).astype(np.float32))


def loss_and_gradient(weights: np.ndarray, inputs: np.ndarray, wanted: np.ndarray) -> tuple[float, np.ndarray]:
    """Mean absolute error when each row is rebuilt from its own phases and its partner's magnitudes.

    A row's partner is the row in the same place in the other half of the batch.
    """

    def partners(rows: np.ndarray) -> np.ndarray:
        return np.roll(rows, len(rows) // 2, axis=0)

    codes = (inputs @ weights).reshape(len(inputs), 2, -1)
    magnitudes = np.sqrt((codes**2).sum(axis=1, keepdims=True) + 1e-12)
    phases = codes / magnitudes
    swapped = (phases * partners(magnitudes)).reshape(len(inputs), -1)
    errors = swapped @ weights.T - wanted

    by_output = np.sign(errors) / errors.size
    by_swapped = (by_output @ weights).reshape(codes.shape)
    along = (by_swapped * phases).sum(axis=1, keepdims=True)
    by_codes = (by_swapped - along * phases) * partners(magnitudes) / magnitudes + partners(along) * phases
    gradient = np.vstack([by_output, inputs]).T @ np.vstack([swapped, by_codes.reshape(len(inputs), -1)])
    return float(np.abs(errors).mean()), gradient


def _training_pairs(spectrogram: np.ndarray, frames: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Excerpts, then their copies, each rolled either in pitch or in time."""
    excerpts = _excerpts(spectrogram, frames)
    copies = [
        np.roll(excerpt, random.integers(-most, most + 1), axis)
        for excerpt, axis in zip(excerpts, random.integers(2, size=len(frames)), strict=True)
        for most in [(_MOST_SHIFT_FRAMES, _MOST_SHIFT_BINS)[axis]]
    ]
    return _flat(np.concatenate([excerpts, copies]))


def _excerpts(spectrogram: np.ndarray, frames: np.ndarray) -> np.ndarray:
    return spectrogram[np.clip(frames[:, None] + np.arange(GRAM_FRAMES) - GRAM_FRAMES // 2, 0, len(spectrogram) - 1)]


def _flat(excerpts: np.ndarray) -> np.ndarray:
    return standardised(excerpts.reshape(len(excerpts), -1))
