import numpy as np
import pytest

import ragastudio as rs
from ragastudio.audio.decode import Audio
from tests.melody.ensemble import RATE_HZ, drone, played
from tests.singer.voice import glide, line, melody_of, rest, steady

PART_S = 24
COUNT = PART_S * RATE_HZ
SILENT = np.full(PART_S * 100, np.nan)
SUNG = np.resize(line([*(steady(semitone, 0.5) for semitone in (4, 7, 9, 12, 9, 7)), rest(0.4)]), len(SILENT))
SPOKEN = np.resize(line([glide(2, -3, 0.2), rest(0.12), glide(-2, 4, 0.3), rest(0.2)]), len(SILENT))


def voice(cents):
    samples = played(melody_of(cents).contour, 1.5)
    return 0.1 * samples / samples.std()


def drums():
    times_s = np.arange(RATE_HZ // 3) / RATE_HZ
    click = np.random.default_rng(0).normal(0, 0.3, len(times_s)) * np.exp(-times_s / 0.01)
    ring = sum(np.sin(2 * np.pi * hz * times_s) for hz in (85, 600, 900)) * np.exp(-times_s / 0.08)
    return np.resize(0.1 * ring + click, COUNT)


@pytest.fixture(scope="module")
def evening():
    clapping = np.random.default_rng(1).laplace(0, 0.05, COUNT)
    samples = np.r_[voice(SPOKEN), np.zeros(COUNT), voice(SUNG), voice(SUNG) + drums(), drums(), clapping]
    tanpura = np.resize(drone(150, PART_S), len(samples))
    contour = melody_of(np.r_[SPOKEN, SILENT, SUNG, SUNG, SILENT, SILENT]).contour
    return contour, Audio.from_samples(samples + 0.01 * tanpura / tanpura.std(), RATE_HZ)


def test_each_kind_of_passage_is_found_and_the_drone_alone_is_none(evening):
    marks = rs.find_passages(*evening)
    assert [mark.label for mark in marks] == [
        "speech",
        "unmetered singing",
        "singing with drums",
        "drum solo",
        "applause",
    ]
    assert [mark.start_s for mark in marks] == pytest.approx([0, 48, 72, 96, 120], abs=3)
    assert {(mark.kind, mark.status) for mark in marks} == {(rs.TierKind.SECTIONS, rs.Status.PROPOSED)}


def test_one_stretch_is_heard_on_the_recordings_own_clock(evening):
    (mark,) = rs.find_passages(*evening, start_s=100, end_s=115.2)
    assert (mark.label, mark.span) == ("drum solo", (100, 115.2))
    with pytest.raises(rs.RagaStudioError, match="Nothing lies"):
        rs.find_passages(*evening, start_s=500)


def test_silence_has_no_passages():
    assert rs.find_passages(rs.Contour(SILENT), Audio.from_samples(np.zeros(COUNT), RATE_HZ)) == []


def test_an_announcement_is_no_part_of_a_piece(evening):
    assert rs.find_pieces(evening[0])[0].start_s == 0
    (piece,) = rs.find_pieces(*evening)
    assert piece.start_s == pytest.approx(2 * PART_S, abs=1)
    assert piece.tonic_hz == pytest.approx(150, rel=0.01)
