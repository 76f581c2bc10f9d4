"""Generated performances for testing pitch and Sa. They share no code with what the network was trained on."""

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.audio.hum import sing
from ragastudio.audio.tanpura import Tanpura
from ragastudio.model import HOP_S, Contour, frame_at
from tests.singer.voice import line, melody_of

RATE_HZ = 22_050
# Semitones above Sa and seconds. None is a breath, and a third number is the depth in cents of a shake.
PIECE = (
    (0, 1.2), (-1, 0.3), (-3, 0.4), (-5, 0.5), (0, 1.0), (None, 0.6), (2, 0.4), (4, 0.8, 150), (7, 1.0), (9, 0.8, 200),
    (7, 0.7), (None, 0.6), (9, 0.3), (11, 0.3), (12, 1.2), (14, 0.8, 150), (12, 0.8), (None, 0.6), (11, 0.2), (9, 0.2),
    (7, 0.6), (5, 0.6, 120), (4, 0.3), (2, 0.3), (0, 1.2), (None, 0.6),
)  # fmt: skip


def melody(tonic_hz, notes=PIECE):
    def shaken(semitone, duration_s, depth_cents=0):
        shake = depth_cents * np.sin(2 * np.pi * 6 * np.arange(frame_at(duration_s)) * HOP_S)
        return None if semitone is None else 100 * semitone + shake, duration_s

    return melody_of(line([shaken(*note) for note in notes], glide_s=0.02, wobble_cents=0), tonic_hz).contour


def played(contour, rolloff):
    """An instrument whose harmonics fall off evenly: 1 is a bowed string, 3 a flute."""
    at = np.arange(round(contour.duration_s * RATE_HZ)) / (RATE_HZ * HOP_S)
    voiced = np.flatnonzero(np.isfinite(contour.hz))
    hz = np.interp(at, voiced, contour.hz[voiced])
    # Single precision is enough within one cycle, and its sine is many times quicker.
    phase = np.float32(2 * np.pi * (np.cumsum(hz) / RATE_HZ % 1))
    tone = sum(np.sin(number * phase) / number**rolloff * (number * hz < 9000) for number in range(1, 16))
    return tone * np.interp(at, np.arange(len(contour.hz)), np.isfinite(contour.hz))


def following(contour):
    """An accompanist's line: an octave up and a moment late."""
    return Contour(2 * np.roll(contour.hz, 25))


def mixed(*parts):
    """Each part is samples and their level in dB."""
    count = min(len(samples) for samples, _ in parts)
    total = sum(samples[:count] / samples.std() * 10 ** (level_db / 20) for samples, level_db in parts)
    return Audio.from_samples(0.05 * total, RATE_HZ)


def drone(tonic_hz, duration_s):
    return Tanpura(tonic_hz).samples(round(duration_s * RATE_HZ), RATE_HZ)


def performance(tonic_hz, lead="voice", notes=PIECE):
    """Audio and its true contour. A voice has a violin following it, and every lead has a drone."""
    contour = melody(tonic_hz, notes)
    backing = (drone(tonic_hz, contour.duration_s), -12)
    if lead == "voice":
        return mixed((sing(contour, RATE_HZ), 0), (played(following(contour), 1), -8), backing), contour
    return mixed((played(contour, {"violin": 1, "flute": 3}[lead]), 0), backing), contour


def cents_between(hz, other_hz):
    return 1200 * np.abs(np.log2(hz / other_hz))


def share_found(hz, true_hz):
    """Of the frames that are sung, the share within 50 cents."""
    count = min(len(hz), len(true_hz))
    return np.mean(cents_between(hz[:count], true_hz[:count])[np.isfinite(true_hz[:count])] < 50)
