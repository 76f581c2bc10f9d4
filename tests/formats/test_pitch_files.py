import numpy as np
import pytest

from ragastudio.errors import RagaStudioError
from ragastudio.formats import Ambiguous, Kind, Reading, identify, read_pitch
from ragastudio.formats import text as text_module

TIMES_S = np.arange(300) / 100


def sung_hz(times_s):
    """A slow gamaka about a Sa of 200 Hz, silent from 1 to 2 s."""
    return np.where((times_s > 0.995) & (times_s < 1.995), np.nan, 200 * 2 ** (np.sin(times_s * 6) / 6))


def table(row="{:.2f},{}\n", unvoiced="0", times_s=TIMES_S, unit=lambda hz: hz):
    values = (unvoiced if np.isnan(hz) else f"{unit(hz):.4f}" for hz in sung_hz(times_s))
    return "".join(
        row.format(time_s, value) for time_s, value in zip(times_s, values, strict=True) if value is not None
    )


def assert_sung(contour, wrong_frames=0):
    hz, true_hz = contour.hz[:299], sung_hz(TIMES_S)[:299]
    assert np.count_nonzero(~np.isclose(hz, true_hz, rtol=1e-3, equal_nan=True)) <= wrong_frames


def cents(hz):
    return 1200 * np.log2(hz / 200)


SAVED = {
    "ours": "time,hz\n" + table(),
    "saraga": table("{:.7f}\t{}\n"),
    "comma and space": table("{:.2f}, {}\n"),
    "negative": table(unvoiced="-220"),
    "minus one": table(unvoiced="-1"),
    "nan": table(unvoiced="NaN"),
    "blank": table(unvoiced=""),
    "left out": table(unvoiced=None),
    "praat's listing": "Time_s   F0_Hz\n" + table("{:.6f}   {}\n", "--undefined--"),
    "decimal commas": table("{:.2f};{}\n").replace(".", ","),
    "decimal commas and spaces": table("{:.2f} {}\n").replace(".", ","),
    "title and other order": "Pitch of Todi\n\nFrequency (Hz),Time (s)\n" + table("{1},{0:.2f}\n"),
    "comment and units": "# time (s) f0 (Hz)\n" + table("{:.2f} {}\n"),
    "confidence": "time,frequency,confidence\n" + table("{:.2f},{},0.9\n"),
    "voicing": "time,f0,voiced\n" + table("{:.2f},{},True\n", "#").replace("#,True", "300,False"),
    "clocks": "time,hz\n" + table("0:00:{:06.3f},{}\n"),
    "shuffled": "time,hz\n" + "".join(np.random.default_rng(0).permutation(table().splitlines(True))),
    "midi": "time,midi\n" + table(unit=lambda hz: 69 + 12 * np.log2(hz / 440)),
}


@pytest.mark.parametrize("how", SAVED)
def test_every_way_of_saving_gives_the_same_pitch(saved, how, monkeypatch):
    monkeypatch.setattr(text_module, "CHUNK_LETTERS", 1500)
    path = saved(SAVED[how])
    assert identify(path) is Kind.PITCH
    assert_sung(read_pitch(path))


@pytest.mark.parametrize("unvoiced", ["0", None])
@pytest.mark.parametrize(
    "steps_s", [[128 / 44100], [196 / 44100], [256 / 44100], [0.0100004], [512 / 22050], [0.006, 0.014, 0.009, 0.017]]
)
def test_any_spacing_of_rows_lands_on_the_same_frames(saved, steps_s, unvoiced):
    times_s = np.cumsum([0, *np.resize(steps_s, round(3 / np.mean(steps_s)))])
    assert_sung(read_pitch(saved(table("{:.9f},{}\n", unvoiced, times_s))), wrong_frames=5)


def test_nothing_is_invented_inside_an_octave_jump(saved):
    hz = read_pitch(saved("time,hz\n0.005,200\n0.015,200\n0.025,400\n0.035,400\n")).hz
    assert set(hz[np.isfinite(hz)]) == {200, 400}


def test_cents_need_the_unit_and_then_sa(saved):
    path = saved(table(unvoiced="", unit=cents))
    with pytest.raises(Ambiguous, match="--pitch-unit cents"):
        read_pitch(path)
    with pytest.raises(Ambiguous, match="--tonic HZ"):
        read_pitch(path, Reading(pitch_unit="cents"))
    assert_sung(read_pitch(path, Reading(pitch_unit="cents", tonic_hz=200)))


def test_zero_cents_is_sa_unless_it_fills_the_silences(saved):
    assert_sung(read_pitch(saved("time,cents\n" + table(unit=cents)), Reading(tonic_hz=200)), wrong_frames=1)
    assert list(read_pitch(saved("time,cents\n0,0\n0.01,0\n0.02,1200\n"), Reading(tonic_hz=200)).hz) == [200, 200, 400]


def test_whole_times_may_be_milliseconds(saved):
    path = saved("time,hz\n" + "".join(f"{ms},220.5\n" for ms in range(0, 500, 10)))
    with pytest.raises(Ambiguous, match="--time-unit ms"):
        read_pitch(path)
    assert read_pitch(path, Reading(time_unit="ms")).duration_s == 0.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,hz\n", "no rows of pitch"),
        ("time,hz\n" + table() + "3.00,high\n", "line 302: the pitch 'high'"),
        ("time,hz\n0,00,220,5\n0,01,221,5\n", "line 2: it has more cells"),
        ("start,end,label\n1,2,a\n", "marks, not pitch"),
    ],
)
def test_bad_pitch_names_the_cause(saved, text, cause, monkeypatch):
    monkeypatch.setattr(text_module, "CHUNK_LETTERS", 1500)
    with pytest.raises(RagaStudioError, match=cause):
        read_pitch(saved(text))
