"""The speed of decoding, and where a sound put at the end of an hour is found in each container."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.harness import Row, best_time_s
from ragastudio.audio.decode import open_audio
from ragastudio.files import cache_folder
from tests.audio.signals import encode, noise, offset_of

RATE_HZ = 8000  # An hour is encoded quickly, and an encoder's delay, a count of samples, is at its longest.
HOUR_S = 3600
CONTAINERS = {
    "wav": ("pcm_s16le", {}),
    "flac": ("flac", {}),
    "mp3": ("libmp3lame", {}),
    "variable.mp3": ("libmp3lame", {"codec_options": {"flags": "+qscale", "global_quality": "472"}}),
    "m4a": ("aac", {}),
    "video.mp4": ("aac", {"video": True}),
    "ogg": (None, {}),
}


def measure(data):
    import librosa

    concert = data / "recordings" / "sri_raghuvara" / "audio.mp3"

    def decode():
        shutil.rmtree(cache_folder())
        open_audio(concert).decode_all()

    ours_s, peer_s = best_time_s(decode), best_time_s(lambda: librosa.load(concert, sr=None))
    yield Row("Decode 4 min 17 s of mp3", f"{ours_s:.2f} s", f"librosa.load {peer_s:.2f} s")
    errors_ms = [_error_ms(name, codec, more) for name, (codec, more) in CONTAINERS.items()]
    work = f"Timing at the end of an hour, worst of {', '.join(CONTAINERS)}"
    yield Row(work, f"{max(errors_ms):.1f} ms", target="10 ms", met=max(errors_ms) <= 10)


def _error_ms(name, codec, more):
    burst = noise(1, RATE_HZ)
    blocks = [np.zeros(RATE_HZ, np.float32)] * HOUR_S + [burst]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"hour.{name}"
        if codec:
            encode(path, blocks, codec, RATE_HZ, **more)
        else:
            with soundfile.SoundFile(path, "w", RATE_HZ, 1) as file:
                for block in blocks:
                    file.write(block)
        end = open_audio(path).read((HOUR_S - 2) * RATE_HZ, (HOUR_S + 2) * RATE_HZ)
    return abs(offset_of(burst, end) / RATE_HZ - 2) * 1000
