"""Generated students and rooms, with known faults."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ragastudio.audio.decode import Audio
from ragastudio.audio.programme import Clip, Position, Programme, Rendering
from ragastudio.audio.tanpura import Tanpura
from ragastudio.model import Melody, frame_at
from ragastudio.teaching.live import LivePitch
from ragastudio.teaching.take import heard_again


def imitation(model, errors_cents, stretches):
    """The model's cents with each svara moved and stretched by its own amount, between two silences."""
    owner = np.searchsorted(
        [frame_at(svara.start_s) for svara in model.svaras[1:]], np.arange(len(model.cents)), "right"
    )
    ends = np.cumsum(np.asarray(stretches, float)[owner])
    moved = model.cents + gaussian_filter1d(np.asarray(errors_cents, float)[owner], 2, mode="nearest")
    sung = moved[np.searchsorted(ends, np.arange(0.5, ends[-1]))]
    return np.concatenate([np.full(70, np.nan), sung, np.full(40, np.nan)])


def drone_in_a_room(tonic_hz, count, rate_hz, seed=0, first_string=7):
    """The tanpura with a loudness of 1, through small loudspeakers and 0.4 s of reverberation, with some hiss."""
    random = np.random.default_rng(seed)
    times_s = np.arange(round(0.4 * rate_hz)) / rate_hz
    echoes = random.normal(0, 1, len(times_s)) * 1000 ** (-times_s / 0.4)
    echoes[0] = np.linalg.norm(echoes)
    size = 1 << (count + 6 * rate_hz).bit_length()
    hz = np.fft.rfftfreq(size, 1 / rate_hz)
    spectrum = np.fft.rfft(Tanpura(tonic_hz, first_string).samples(count + 5 * rate_hz, rate_hz), size)
    sound = np.fft.irfft(spectrum * np.fft.rfft(echoes, size) * hz**2 / (hz**2 + 150**2))
    sound = sound[random.integers(rate_hz, 5 * rate_hz) :][:count]
    return (sound / sound.std() + random.normal(0, 0.05, count)).astype(np.float32)


def heard_live(voice, rate_hz, tonic_hz, above_drone_db, seed=0):
    """The line that is drawn as the student sings."""
    return _at_the_microphone(voice, rate_hz, tonic_hz, above_drone_db, seed)[1].contour


def recorded(voice, rate_hz, tonic_hz, above_drone_db, seed=0):
    """The melody that Record judges, and the sound that it keeps."""
    contour, audio = heard_again(*_at_the_microphone(voice, rate_hz, tonic_hz, above_drone_db, seed))
    return Melody(contour, tonic_hz), audio


def played_back(audio, span, shift_cents, speed, rate_hz):
    """A perfect student: the recording itself, with its accompanists, at another Sa and pace."""
    programme = Programme((Clip(audio, *span, shift_cents=shift_cents),), False, 0, speed, False)
    return np.concatenate(list(Rendering(programme, Position(0, span.start_s), rate_hz).blocks(0)))


def _at_the_microphone(voice, rate_hz, tonic_hz, above_drone_db, seed):
    """The voice begins once the room has been listened to."""
    loudness = np.sqrt(np.mean(voice[np.abs(voice) > 0.05 * np.abs(voice).max()] ** 2)) if voice.any() else 0.1
    sound = np.concatenate([np.zeros(5 * rate_hz, np.float32), voice, np.zeros(round(1.5 * rate_hz), np.float32)])
    sound += drone_in_a_room(tonic_hz, len(sound), rate_hz, seed) * loudness * 10 ** (-above_drone_db / 20)
    live = LivePitch(rate_hz, tonic_hz)
    for start in range(0, len(sound), 7001):
        live.feed(sound[start : start + 7001])
    return Audio.from_samples(sound, rate_hz), live
