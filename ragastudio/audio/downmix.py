"""Many channels as one, without the loss that averaging brings when a microphone is wired the wrong way round."""

from collections.abc import Iterable, Iterator

import numpy as np

_OPPOSED_CORRELATION = 0.6
_TURN_SAMPLES = 512
_LOUDEST = 16.0


def downmix(blocks: Iterable[np.ndarray], only: int | None = None) -> Iterator[np.ndarray]:
    """Mono blocks from (channels, samples) blocks. Samples that are not numbers become silence.

    With `only`, it is that channel alone, turned as it is in the mean, so that the two can be blended.
    """
    signs = np.ones(0, np.float32)
    for block in blocks:
        if not (block.min() >= -_LOUDEST and block.max() <= _LOUDEST):
            block = np.nan_to_num(block, nan=0, posinf=0, neginf=0).clip(-_LOUDEST, _LOUDEST)
        if len(block) == 1:
            yield block[0]
            continue
        if len(signs) != len(block):
            signs = _agreeing_signs(block, np.ones(len(block), np.float32))
        before, signs = signs, _agreeing_signs(block, signs)
        mono = _mix(block, signs, only)
        if (before != signs).any():
            old = _mix(block[:, :_TURN_SAMPLES], before, only)
            mono[: len(old)] += (old - mono[: len(old)]) * np.linspace(1, 0, len(old), dtype=np.float32)
        yield mono


def _agreeing_signs(block: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """Turns over each channel that is plainly opposed to the loudest. The others stay as they were."""
    some = np.ascontiguousarray(block[:, ::13]) * signs[:, None]
    energies = (some * some).sum(axis=1)
    loudest = energies.argmax()
    opposed = (some * some[loudest]).sum(axis=1) < -_OPPOSED_CORRELATION * np.sqrt(energies * energies[loudest])
    turned = np.where(opposed, -signs, signs)
    return turned * turned[0]


def _mix(block: np.ndarray, signs: np.ndarray, only: int | None) -> np.ndarray:
    if only is not None:
        return block[only] * signs[only]
    mono = block[0].copy()
    for channel, sign in zip(block[1:], signs[1:], strict=True):
        (np.add if sign > 0 else np.subtract)(mono, channel, out=mono)
    mono *= np.float32(1 / len(block))
    return mono
