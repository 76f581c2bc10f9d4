"""Runs the network that tells the lead from its accompaniment. fitting/pitch_network makes it."""

from functools import lru_cache
from typing import Any

import numpy as np

from ragastudio.melody.pitch.settings import PitchSettings
from ragastudio.melody.pitch.spectra import PITCH_BINS, Spectra, hz_of
from ragastudio.resources import resource_path

_POOLED_FRAMES = 4
RULED_OUT = -1000.0


@lru_cache(maxsize=2)
def _session(frames: int) -> Any:
    """Knowing the length, ONNX Runtime folds each sum into its convolution. A recording's blocks have two lengths."""
    import onnxruntime

    options = onnxruntime.SessionOptions()
    # Whole blocks run side by side, which keeps the cores busier than sharing each layer among them.
    options.intra_op_num_threads = 1
    options.enable_mem_pattern = False  # It would take twice the memory, and be no quicker.
    options.add_free_dimension_override_by_name("frames", frames)
    return onnxruntime.InferenceSession(resource_path("pitch.onnx").read_bytes(), options, ["CPUExecutionProvider"])


def listen(spectra: Spectra, surroundings: Spectra) -> tuple[np.ndarray, np.ndarray]:
    """Logits of the lead's pitch, as frames × bins, and the log odds that it sounds."""
    count = len(spectra.audible)
    if not spectra.audible.any():
        return np.zeros((count, PITCH_BINS), np.float32), np.full(count, RULED_OUT)
    layers, background = spectra.network_input(surroundings)
    if count % _POOLED_FRAMES:
        layers = np.pad(layers, ((0, 0), (0, 0), (0, -count % _POOLED_FRAMES)), "edge")
    heard = {"layers": layers[None], "background": background[None]}
    logits, sounding = (output[0, :count] for output in _session(layers.shape[2]).run(["pitch", "sounding"], heard))
    return logits, np.where(spectra.audible, sounding, RULED_OUT)


def within_range(logits: np.ndarray, settings: PitchSettings) -> np.ndarray:
    return np.where(settings.allows(hz_of(np.arange(PITCH_BINS))), logits, np.float32(RULED_OUT))
