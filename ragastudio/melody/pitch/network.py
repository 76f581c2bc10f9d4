"""Runs the network that tells the lead from its accompaniment. fitting/pitch_network makes it."""

from functools import cache
from typing import Any

import numpy as np

from ragastudio.melody.pitch.settings import PitchSettings
from ragastudio.melody.pitch.spectra import PITCH_BINS, Spectra, hz_of
from ragastudio.resources import resource_path

_POOLED_FRAMES = 4
RULED_OUT = -1000.0


@cache
def _session() -> Any:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    # Whole blocks run side by side, which keeps the cores busier than sharing each layer among them.
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(resource_path("pitch.onnx").read_bytes(), options, ["CPUExecutionProvider"])


def listen(spectra: Spectra, surroundings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Logits of the lead's pitch, as frames × bins, and the log odds that it sounds."""
    count = len(spectra.audible)
    if not spectra.audible.any():
        return np.zeros((count, PITCH_BINS), np.float32), np.full(count, RULED_OUT)
    layers = spectra.network_input(surroundings)
    if count % _POOLED_FRAMES:
        layers = np.pad(layers, ((0, 0), (0, -count % _POOLED_FRAMES), (0, 0)), "edge")
    logits, sounding = (output[0, :count] for output in _session().run(["pitch", "sounding"], {"layers": layers[None]}))
    return logits, np.where(spectra.audible, sounding, RULED_OUT)


def within_range(logits: np.ndarray, settings: PitchSettings) -> np.ndarray:
    return np.where(settings.allows(hz_of(np.arange(PITCH_BINS))), logits, np.float32(RULED_OUT))
