"""A generated drum and a generated singer, with known samas."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from ragastudio import Project
from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_marks
from ragastudio.melody.cycle_tracking import cycle_counts
from ragastudio.model import Contour, Mark, Status
from ragastudio.work.tala import Taps, propose_samas

RATE_HZ = 8000


def quickening(cycle_s, count):
    """Samas whose tempo rises by a tenth in all."""
    return 1 + np.cumsum([0, *(cycle_s * np.linspace(1, 0.9, count))])


def beats_of(sama_s, beats):
    return np.interp(np.arange((len(sama_s) - 1) * beats + 1) / beats, np.arange(len(sama_s)), sama_s)


def drum(sama_s, beats=7):
    random = np.random.default_rng(0)
    samples = random.normal(0, 0.01, round((sama_s[-1] + 0.5) * RATE_HZ))
    for beat, time_s in enumerate(beats_of(sama_s, beats)):
        stroke = random.normal(0, 0.3 if beat % beats in (0, 3, 5) else 0.1, 800) * np.exp(-np.arange(800) / 150)
        samples[round(time_s * RATE_HZ) :][:800] += stroke
    return samples.astype(np.float32)


@pytest.mark.parametrize(("cycle_s", "beats", "count"), [(2.4, 7, 30), (12, 16, 10)])
def test_the_cycles_follow_a_drum_that_speeds_up(cycle_s, beats, count):
    sama_s = quickening(cycle_s, count)
    audio = Audio.from_samples(drum(sama_s, beats), RATE_HZ)
    assert propose_samas(audio, Taps(tuple(sama_s[:3] + np.array([0.02, -0.02, 0.01])))) == pytest.approx(
        sama_s[3:], abs=0.06
    )


def test_with_no_audio_they_follow_the_melody_and_count_the_cycles_of_a_long_gap():
    sama_s = quickening(2.5, 40)
    notes = np.searchsorted(beats_of(sama_s, 6), np.arange(0, sama_s[-1] + 0.5, 0.01))
    contour = Contour(150 * 2 ** (np.random.default_rng(0).integers(0, 12, 300)[notes] / 12))
    taps = Taps(tuple(sama_s[[0, 1, 2, -1]]))
    assert propose_samas(contour, taps) == pytest.approx(sama_s[3:-1], abs=0.06)


def test_the_drum_settles_the_count_when_the_first_taps_were_at_a_slower_tempo():
    sama_s = 1 + np.cumsum([0, 2.6, 2.6, *[2.3] * 22])
    given = [0, 1, 2, 8, 16, 24]
    proposed_s = propose_samas(Audio.from_samples(drum(sama_s, 3), RATE_HZ), Taps(tuple(sama_s[given])))
    assert proposed_s == pytest.approx(np.delete(sama_s, given), abs=0.06)


def test_with_nothing_to_hear_they_bend_to_a_correction():
    contour = Contour(np.append(np.full(1900, 150.0), 200))
    assert propose_samas(contour, Taps((1, 3, 5, 13.4), ends_s=(16,))) == pytest.approx(
        [7.1, 9.2, 11.3, 15.5], abs=0.03
    )


@pytest.mark.parametrize(
    ("given_s", "counts"),
    [([0, 4, 6, 8], [2, 1, 1]), ([0, 2, 18.5, 35], [1, 8, 8]), ([0, 9, 18, 21, 24], [1, 1, 1, 1])],
)
def test_a_missed_tap_is_told_from_a_new_tempo(given_s, counts):
    assert cycle_counts(given_s) == counts


@settings(max_examples=25, deadline=None)
@given(st.lists(st.floats(0, 32), max_size=6), st.lists(st.floats(0, 32), max_size=2))
def test_any_taps_give_samas_in_order_and_clear_of_them(given_s, ends_s):
    contour = Contour(np.random.default_rng(0).uniform(100, 200, 3000))
    proposed_s = propose_samas(contour, Taps(tuple(sorted(given_s)), tuple(ends_s)))
    assert proposed_s == sorted(proposed_s)
    assert all(time_s > min(given_s) and np.abs(np.array(given_s) - time_s).min() >= 0.4 for time_s in proposed_s)


@pytest.fixture
def drumming(tmp_path):
    sama_s = quickening(2.4, 20).round(3)
    soundfile.write(tmp_path / "drum.wav", drum(sama_s), RATE_HZ)
    with Project(tmp_path / "a.ragastudio", create=True) as project:
        project.add_recordings(tmp_path / "drum.wav")
        yield project, sama_s


def test_proposals_give_way_to_a_person_and_never_the_other_way(drumming):
    project, sama_s = drumming
    first = project.continue_tala("drum", sama_s[:3])
    assert [mark.status for mark in first] == [Status.MANUAL] * 3 + [Status.PROPOSED] * 18
    project.change_marks("drum", [replace(first[5], status=Status.ACCEPTED), replace(first[7], status=Status.REJECTED)])
    second = project.continue_tala("drum", [sama_s[10] + 0.08], until_s=sama_s[15] + 1)
    assert [mark.start_s for mark in second if mark.confirmed] == [*sama_s[:3], first[5].start_s, sama_s[10] + 0.08]
    assert [mark.start_s for mark in second] == pytest.approx(np.delete(sama_s[:16], 7), abs=0.1)
    assert project.continue_tala("drum", until_s=100)[-1].start_s == pytest.approx(sama_s[-1], abs=0.1)
    project.undo()
    assert project.marks("drum") == second


def test_the_tala_ends_with_its_piece(drumming):
    project, sama_s = drumming
    project.add_marks("drum", [Mark(0, sama_s[6] + 1, "Varnam", tier="pieces")])
    assert len(project.continue_tala("drum", sama_s[:2])) == 7


@pytest.mark.parametrize(("sama_s", "until_s"), [([1], None), ([1, 900], None), ([1, float("nan")], None), ([3, 5], 2)])
def test_bad_times_change_nothing(drumming, sama_s, until_s):
    with pytest.raises(RagaStudioError, match="drum: "):
        drumming[0].continue_tala("drum", sama_s, until_s=until_s)
    assert not drumming[0].marks("drum")


def test_the_command_agrees_on_a_file_and_on_a_project(drumming, cli, tmp_path):
    project, sama_s = drumming
    taps = ["--at", sama_s[0], "--at", sama_s[1]]
    assert "19 samas" in cli("tala", tmp_path / "drum.wav", *taps, "-o", tmp_path / "sama.csv").err
    assert cli("tala", project.path, *taps).status == 0
    assert project.marks("drum") == read_marks(tmp_path / "sama.csv")
