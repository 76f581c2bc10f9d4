"""A stretch of a recording as a file of its own."""

import io
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.files import replacing
from ragastudio.model import Span
from ragastudio.progress import Progress, part, silent, tracked

MEDIA_TYPES = {".wav": "audio/wav", ".flac": "audio/flac", ".ogg": "audio/ogg", ".mp3": "audio/mpeg"}
_MP3_RATES_HZ = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_FADE_S = 0.005
_BLOCK_SAMPLES = 1 << 15  # libsndfile's Vorbis encoder overflows the stack on a long block.


def write_clip(path: Path | str, audio: Audio, span: Span, progress: Progress = silent) -> None:
    """The suffix picks the format: one of `MEDIA_TYPES`. An hour takes no more memory than a second."""
    with replacing(Path(path)) as temporary, temporary.open("wb+") as file:
        _encode(file, audio, span, Path(path).suffix, progress)


def clip_bytes(audio: Audio, span: Span, suffix: str = ".mp3") -> bytes:
    """The content of a mono file, with its edges faded. Every browser plays the default."""
    content = io.BytesIO()
    _encode(content, audio, span, suffix, silent)
    return content.getvalue()


def _encode(target: BinaryIO, audio: Audio, span: Span, suffix: str, progress: Progress) -> None:
    import soundfile
    import soxr

    suffix, rate_hz = suffix.lower(), audio.rate_hz
    if suffix not in MEDIA_TYPES:
        raise RagaStudioError(f"Sound cannot be written as '{suffix}'. Use one of {', '.join(MEDIA_TYPES)}.")
    audio.decode_all(part(progress, 0, 0.2), until_s=span[1])
    first, stop = (round(min(max(time_s, 0), audio.duration_s) * rate_hz) for time_s in span)
    if stop <= first:
        raise RagaStudioError(f"{audio.name or 'The recording'} has no sound at {span[0]:.2f}–{span[1]:.2f} s.")
    written_hz = 44100 if suffix == ".mp3" and rate_hz not in _MP3_RATES_HZ else rate_hz
    resampler = soxr.ResampleStream(rate_hz, written_hz, 1) if written_hz != rate_hz else None
    with soundfile.SoundFile(target, "w", written_hz, 1, format=suffix[1:].upper()) as file:
        for start in tracked(range(first, stop, _BLOCK_SAMPLES), part(progress, 0.2, 1)):
            at = np.arange(start, min(start + _BLOCK_SAMPLES, stop))
            fade = np.minimum(np.minimum(at - first, stop - 1 - at) / (_FADE_S * rate_hz), 1).astype(np.float32)
            block = audio.read_padded(start, start + len(at)) * fade
            file.write((resampler.resample_chunk(block, at[-1] == stop - 1) if resampler else block).clip(-1, 1))


def clip_audio(content: bytes, name: str = "") -> Audio:
    """What `clip_bytes` made, as sound again."""
    import soundfile

    try:
        samples, rate_hz = soundfile.read(io.BytesIO(content), dtype="float32")
    except soundfile.SoundFileError as error:
        raise RagaStudioError(f"{name or 'A clip'}: its sound is damaged.") from error
    return Audio.from_samples(samples, rate_hz, name)
