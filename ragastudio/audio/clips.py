"""A stretch of a recording as a small file of its own."""

import io
import math
from pathlib import Path

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.files import write_file
from ragastudio.model import Span

MEDIA_TYPES = {".wav": "audio/wav", ".flac": "audio/flac", ".ogg": "audio/ogg", ".mp3": "audio/mpeg"}
_MP3_RATES_HZ = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_FADE_S = 0.005
_BLOCK_SAMPLES = 1 << 15  # libsndfile's Vorbis encoder overflows the stack on a long block.


def write_clip(path: Path | str, audio: Audio, span: Span) -> None:
    """The suffix picks the format: one of `MEDIA_TYPES`."""
    write_file(Path(path), clip_bytes(audio, span, Path(path).suffix))


def clip_bytes(audio: Audio, span: Span, suffix: str = ".mp3") -> bytes:
    """The content of a mono file, with its edges faded. Every browser plays the default."""
    import soundfile
    import soxr

    suffix, rate_hz = suffix.lower(), audio.rate_hz
    if suffix not in MEDIA_TYPES:
        raise RagaStudioError(f"Sound cannot be written as '{suffix}'. Use one of {', '.join(MEDIA_TYPES)}.")
    start_s, end_s = span
    if math.isinf(end_s):
        audio.decode_all()
        end_s = audio.duration_s
    samples = audio.read(round(start_s * rate_hz), round(end_s * rate_hz))
    if not len(samples):
        raise RagaStudioError(f"{audio.name or 'The recording'} has no sound at {start_s:.2f}–{end_s:.2f} s.")
    ramp = np.linspace(0, 1, min(round(_FADE_S * rate_hz), len(samples)), dtype=np.float32)
    samples[: len(ramp)] *= ramp
    samples[-len(ramp) :] *= ramp[::-1]
    if suffix == ".mp3" and rate_hz not in _MP3_RATES_HZ:
        samples, rate_hz = soxr.resample(samples, rate_hz, 44100), 44100
    content = io.BytesIO()
    with soundfile.SoundFile(content, "w", rate_hz, 1, format=suffix[1:].upper()) as file:
        for start in range(0, len(samples), _BLOCK_SAMPLES):
            file.write(samples[start : start + _BLOCK_SAMPLES].clip(-1, 1))
    return content.getvalue()


def clip_audio(content: bytes, name: str = "") -> Audio:
    """What `clip_bytes` made, as sound again."""
    import soundfile

    try:
        samples, rate_hz = soundfile.read(io.BytesIO(content), dtype="float32")
    except soundfile.SoundFileError as error:
        raise RagaStudioError(f"{name or 'A clip'}: its sound is damaged.") from error
    return Audio.from_samples(samples, rate_hz, name)
