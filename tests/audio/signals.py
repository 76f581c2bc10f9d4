"""Generated sounds, files that hold them, and measurements of them."""

import av
import numpy as np
from scipy.fft import next_fast_len


def tone(hz, duration_s, rate_hz=44100):
    return (0.3 * np.sin(2 * np.pi * hz * np.arange(round(duration_s * rate_hz)) / rate_hz)).astype(np.float32)


def noise(duration_s, rate_hz=44100, seed=0):
    return np.random.default_rng(seed).uniform(-0.3, 0.3, round(duration_s * rate_hz)).astype(np.float32)


def strongest_hz(samples, rate_hz=44100):
    size = next_fast_len(16 * len(samples), real=True)
    return np.abs(np.fft.rfft(samples * np.hanning(len(samples)), size)).argmax() * rate_hz / size


def offset_of(part, whole):
    """The sample of `whole` at which `part` fits best."""
    size = len(whole) + len(part)
    return int(np.fft.irfft(np.fft.rfft(whole, size) * np.fft.rfft(part, size).conj(), size).argmax())


def encode(path, blocks, codec, rate_hz=44100, *, video=False, start_s=0.0, options=None, codec_options=None):
    """Writes mono blocks with FFmpeg, in stereo. With `video`, a picture starts `start_s` before the sound."""
    with av.open(str(path), "w", options=options) as container:
        sound = container.add_stream(codec, rate_hz, options=codec_options) if codec else None
        if video:
            picture = container.add_stream("mpeg4", 5, width=32, height=32)
            for _ in range(10):
                container.mux(picture.encode(av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))))
            container.mux(picture.encode())
        done = round(start_s * rate_hz)
        for block in blocks:
            frame = av.AudioFrame.from_ndarray(np.stack([block, block]), "fltp", "stereo")
            frame.sample_rate, frame.pts = rate_hz, done
            done += len(block)
            container.mux(sound.encode(frame))
        if sound:
            container.mux(sound.encode())
    return path
