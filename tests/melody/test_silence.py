"""No melody where none is sung, and all of it where the lead is most like a drone."""

import numpy as np
import pytest
import soundfile
import soxr
from scipy.ndimage import gaussian_filter1d

from ragastudio.audio.decode import open_audio
from ragastudio.audio.hum import sing
from ragastudio.melody.pitch import extract_pitch
from ragastudio.model import HOP_S, Contour
from tests.melody.ensemble import RATE_HZ, drone, melody, mixed, played, share_found

SA_HZ = 139


def plucked(hz, plucks_s, duration_s, decay_s, stopped_s=0.0):
    """One string, which the finger stops for `stopped_s` before each pluck."""
    times_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    plucks_s = np.r_[-100, plucks_s, np.inf]
    last = np.searchsorted(plucks_s, times_s, "right") - 1
    level = np.exp((plucks_s[last] - times_s) / decay_s) * (plucks_s[last + 1] - times_s > stopped_s)
    return level * played(Contour(np.full(round(duration_s / HOP_S), hz)), 1)


def uneven_tanpura(duration_s, gains):
    """Played by hand, so that no round is like another. `gains` are those of Pa, Sa and the low Sa."""
    plucks_s = np.cumsum(np.random.default_rng(0).uniform(1.1, 1.7, 3 * round(duration_s))) - 5
    strings = enumerate(zip((3 / 4, 1, 1 / 2), gains, strict=True))
    return sum(gain * plucked(SA_HZ * ratio, plucks_s[i::3], duration_s, 4, 0.8) for i, (ratio, gain) in strings)


def pitched_share(audio):
    return np.isfinite(extract_pitch(audio).hz).mean()


def held_sa():
    truth = melody(SA_HZ, ((2, 2), (None, 2), (0, 15), (None, 3)))
    waver_cents = 20 * gaussian_filter1d(np.random.default_rng(0).normal(size=len(truth.hz)), 5)
    return Contour(truth.hz * 2 ** (waver_cents / 1200))


@pytest.mark.parametrize("gains", [(1, 3, 1), (1, 1, 4), (3, 1, 1)])
def test_a_tanpura_with_one_loud_string_has_no_melody(gains):
    assert pitched_share(mixed((uneven_tanpura(22, gains), 0))) < 0.03


def test_the_tanpura_between_two_phrases_has_no_melody():
    phrase = ((0, 0.5), (2, 0.5), (4, 1, 100), (2, 0.5), (0, 0.5))
    truth = melody(SA_HZ, (*phrase, (None, 16), *phrase))
    hz = extract_pitch(mixed((sing(truth, RATE_HZ), 0), (uneven_tanpura(truth.duration_s, (1, 3, 1)), -3))).hz
    # The string that takes over the last Sa is followed until it is stopped.
    assert np.isfinite(hz[600:1800]).mean() < 0.03
    assert share_found(hz, truth.hz) > 0.95


def test_sa_held_for_15_s_over_the_tanpura_stays():
    truth = held_sa()
    audio = mixed((sing(truth, RATE_HZ), 0), (uneven_tanpura(truth.duration_s, (1, 3, 1)), -6))
    assert share_found(extract_pitch(audio).hz, truth.hz) > 0.95


def test_the_single_plucks_of_a_slow_alap_stay_even_on_the_drones_notes():
    notes = {2: SA_HZ, 7: SA_HZ * 9 / 8, 12: SA_HZ * 3 / 2, 17: SA_HZ * 2}
    lead = sum(plucked(hz, [start_s], 22, 1) for start_s, hz in notes.items())
    found = extract_pitch(mixed((lead, 0), (drone(SA_HZ, 22), -12))).hz
    for start_s, hz in notes.items():
        assert share_found(found[100 * start_s + 5 :], np.full(70, hz)) > 0.9


def test_a_steady_tone_alone_keeps_its_pitch():
    truth = Contour(np.full(300, 220.0))
    assert share_found(extract_pitch(mixed((played(truth, 2), 0))).hz, truth.hz) > 0.95


def test_drums_in_a_dry_room_are_not_taken_for_a_solo_singer():
    rng, times_s = np.random.default_rng(0), np.arange(RATE_HZ // 2) / RATE_HZ
    ring = sum(np.sin(2 * np.pi * SA_HZ * mode * times_s) for mode in (1.07, 2, 3, 4)) * np.exp(-times_s / 0.1)
    strokes = [rng.normal(0, 5, len(ring)) * np.exp(-times_s / 0.015) + ring * rng.choice([0, 1]) for _ in range(20)]
    assert pitched_share(mixed((np.concatenate(strokes), 0), (rng.normal(size=10 * RATE_HZ), -50))) < 0.05


@pytest.mark.parametrize("name", ["tanpura_ac02", "tanpura_ac08", "tanpura_el02", "tanpura_el16", "tabla_4"])
def test_real_drones_and_drums_have_no_melody(shared_data, name):
    assert pitched_share(open_audio(shared_data / "sounds" / name / "audio.ogg")) < 0.05


def test_sa_held_for_15_s_over_a_real_tanpura_stays(shared_data):
    truth, tanpura = held_sa(), open_audio(shared_data / "sounds" / "tanpura_ac08" / "audio.ogg")
    backing = soxr.resample(tanpura.read(0, 20 * tanpura.rate_hz), tanpura.rate_hz, RATE_HZ)
    assert share_found(extract_pitch(mixed((sing(truth, RATE_HZ), 0), (backing, -6))).hz, truth.hz) > 0.95


@pytest.mark.parametrize(
    ("path", "least"), [("clips/jhinjhoti_sarod/audio.ogg", 0.7), ("recordings/bhupali_clip_2/audio.mp3", 0.64)]
)
def test_a_real_sarod_and_a_real_singers_long_sa_stay(shared_data, path, least):
    assert pitched_share(open_audio(shared_data / path)) > least


@pytest.mark.parametrize(("hz", "heard"), [(147, True), (220, True), (100, False)])
def test_a_tuners_pure_tone_has_a_line_and_mains_hum_has_none(tmp_path, hz, heard):
    soundfile.write(path := tmp_path / "tone.wav", 0.3 * np.sin(2 * np.pi * hz * np.arange(48_000) / 16_000), 16_000)
    found = extract_pitch(open_audio(path)).hz[10:-10]
    assert found == pytest.approx(np.full(len(found), hz if heard else np.nan), rel=0.003, nan_ok=True)
