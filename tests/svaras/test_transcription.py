from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_marks
from ragastudio.melody.cycles import cycles, place_in_cycle, sama_in_file
from ragastudio.model import SVARA_TIER, Mark, Status
from ragastudio.svaras.tier import fit_around, sargam_text
from ragastudio.svaras.transcription import sargam_of, transcribe
from ragastudio.theory.catalogue import shipped_ragas
from ragastudio.theory.raga import all_svaras
from ragastudio.theory.sargam import parse_sargam, scale_semitones
from ragastudio.theory.svara import Script
from ragastudio.theory.tala import find_tala
from tests.singer.voice import TONIC_HZ, carnatic, glide, hindustani, rest, sing, steady, swing, write_pitch_file


def written(melody):
    return " ".join(mark.label for mark in transcribe(melody))


def svara(start_s, end_s, label="S", **more):
    return Mark(start_s, end_s, label, tier=SVARA_TIER, **more)


def test_svaras_have_the_ragas_names_and_octave_dots_and_held_ones_are_told_apart():
    melody = sing(rest(0.5), steady(-1, 0.3), steady(2, 0.3), steady(4, 1), steady(12, 0.3), raga=hindustani("Yaman"))
    marks = transcribe(melody)
    assert [(mark.label, mark.extra["held"]) for mark in marks] == [("Ṇ", "no"), ("R", "no"), ("G", "yes"), ("Ṡ", "no")]
    assert marks[2].span == pytest.approx((1.1, 2.1), abs=0.04)
    assert {(mark.tier, mark.status) for mark in marks} == {(SVARA_TIER, Status.PROPOSED)}
    assert sargam_of(melody, 0.8, 2.1, Script.DEVANAGARI) == "रे ग"


@pytest.mark.parametrize(
    ("raga", "before", "lower", "upper", "after", "expected"),
    [
        ("Todi", 0, 1.5, 5, 7, "S G2 P"),
        ("Kharaharapriya", 2, 2, 5, 5, "R2 G2 M1"),
        ("Madhyamavati", 7, 8, 12, 12, "P N2 Ṡ"),
        ("Saveri", 0, 0, 2, 5, "S R1 M1"),
        ("Kalyani", 4, 5.5, 7, 7, "G3 M2 P"),
        ("Shankarabharanam", 9, 9.5, 12, 12, "D2 N3 Ṡ"),
        ("Dhanyasi", 12, 7, 9.5, 7, "Ṡ D1 P"),
    ],
)
def test_an_oscillation_is_written_as_the_svara_that_it_stands_for(raga, before, lower, upper, after, expected):
    parts = steady(before, 0.8), rest(0.4), swing(lower, upper, 1), rest(0.4), steady(after, 0.8)
    marks = transcribe(sing(*parts, raga=carnatic(raga)))
    assert " ".join(mark.label for mark in marks) == expected
    assert [mark.extra.get("ornament") for mark in marks] == [None, "kampita", None]


def test_andolan_is_one_svara_and_a_taan_keeps_all_of_its_own():
    assert written(sing(swing(2.4, 3.3, 3, 1.0), raga=hindustani("Darbari"))) == "g"
    taan = (steady(semitone, 0.14) for semitone in (0, 2, 4, 7, 9, 12, 9, 7, 4, 2, 0))
    assert written(sing(*taan, raga=hindustani("Bhupali"))) == "S R G P D Ṡ D P G R S"


def ornaments(*parts, raga, **options):
    marks = transcribe(sing(*parts, raga=raga, **options))
    return [(mark.label, mark.extra["ornament"]) for mark in marks if "ornament" in mark.extra]


@pytest.mark.parametrize(
    ("raga", "slide_s", "expected"),
    [
        (hindustani("Yaman"), 0.6, [("R", "meend")]),
        (hindustani("Yaman"), 0.2, []),
        (carnatic("Mohanam"), 0.3, [("R2", "jaru")]),
        (carnatic("Mohanam"), 0.08, []),
    ],
)
def test_a_slide_is_written_on_the_svara_that_it_reaches_and_a_leap_or_a_break_is_not(raga, slide_s, expected):
    assert ornaments(steady(7, 0.8), glide(7, 2, slide_s), steady(2, 0.8), raga=raga) == expected
    assert ornaments(steady(7, 0.8), rest(slide_s), steady(2, 0.8), raga=raga) == []


def test_a_slow_sway_is_andolan_but_vibrato_and_a_scale_are_no_ornament():
    darbari = hindustani("Darbari")
    assert ornaments(swing(2.5, 3.3, 3, 1.0), raga=darbari) == [("g", "andolan")]
    assert ornaments(swing(2.6, 3.4, 3, 0.18), raga=darbari) == []
    assert ornaments(*(steady(semitone, 0.14) for semitone in (0, 2, 3, 5, 7, 8, 10, 12)), raga=darbari) == []


def test_a_touch_from_above_is_kan_and_a_shake_is_gamak():
    yaman = hindustani("Yaman")
    assert ornaments(steady(2, 0.8), steady(7, 0.06), steady(4, 0.8), raga=yaman) == [("G", "kan")]
    assert {name for _, name in ornaments(swing(4, 7, 1, 0.2), raga=yaman)} == {"gamak"}


def test_every_ragas_ascent_sung_plain_is_written_back():
    for raga in [raga for raga in shipped_ragas() if raga.ascent][::11]:
        semitones = [a for a, b in pairwise([*scale_semitones(raga.ascent, raga.tradition), None]) if a != b]
        melody = sing(*(steady(semitone, 0.4) for semitone in semitones), raga=raga)
        assert written(melody) == " ".join(map(raga.svara_name, semitones)), raga.name


def test_silence_and_a_breath_of_over_a_minute():
    assert transcribe(sing(rest(3))) == []
    assert sargam_of(sing(steady(0, 1)), 5, 6) == ""
    [mark] = transcribe(sing(steady(7, 70)))
    assert mark.span == (0, 70)


@given(
    st.lists(st.tuples(st.one_of(st.just(np.nan), st.floats(-40, 60)), st.floats(0.01, 0.6)), min_size=1, max_size=10),
    st.sampled_from([all_svaras(), carnatic("Bhairavi"), carnatic("Nata"), hindustani("Marwa")]),
)
def test_any_contour_gives_svaras_of_the_raga_in_order(steps, raga):
    marks = transcribe(sing(*(steady(*step) for step in steps), raga=raga))
    bounds = [time_s for mark in marks for time_s in mark.span]
    assert bounds == sorted(bounds)
    assert all(parse_sargam(mark.label, raga)[0].semitone % 12 in raga.semitones for mark in marks)


def test_proposals_give_way_to_a_persons_svaras():
    proposed = [svara(0, 1), svara(1, 2), svara(2, 3), svara(3, 4)]
    assert [mark.span for mark in fit_around(proposed, [svara(0.8, 2.6), svara(1, 1.2)])] == [(0, 0.8), (3, 4)]


def test_sargam_text_has_a_line_a_breath_with_sama_syllables_and_ornaments():
    marks = [
        svara(1, 1.4, "Ṇ2", text="kā", extra={"ornament": "jaru"}),
        svara(1.4, 2.9, "S", text="ma\nk", extra={"held": "yes"}),
        svara(62, 63, "P"),
        svara(63, 64, "D1", status=Status.REJECTED),
    ]
    assert sargam_text(marks, carnatic("Bhairavi"), sama_s=[1.45]).splitlines() == [
        "  0:01.0  Ṇ2   | S - -",
        "          kā     ma k",
        "          jaru",
        "  1:02.0  P",
    ]
    assert "நி2," in sargam_text(marks, carnatic("Bhairavi"), script=Script.TAMIL)


def test_place_in_the_cycle():
    marks = [Mark(at_s, at_s + 1, extra={"beat": "old", "note": "kept"}) for at_s in (5, 10, 15, 17.999, 30, 99)]
    placed = place_in_cycle(marks, [14, 10, 10.01, 18, 60, 64], find_tala("Adi"))
    assert [mark.extra.get("beat") for mark in placed] == [None, "1.00", "3.00", "8.99", None, None]
    assert placed[2].extra == {"note": "kept", "cycle": "2", "cycle_part": "0.250", "beat": "3.00"}
    assert place_in_cycle(marks, [3]) == marks


def test_a_change_of_tempo_is_no_break_but_a_missed_sama_is():
    assert len(cycles([0, 40, 80, 85, 90])) == 4
    assert cycles([0, 5, 15, 20]).tolist() == [[0, 5], [15, 20]]
    with pytest.raises(RagaStudioError, match=r"x\.csv: it needs two or more times"):
        sama_in_file([Mark(0, 1), Mark(2, 3, tier="other")], "x.csv")


def test_the_command_writes_marks_or_sargam(cli, tmp_path):
    pitch = write_pitch_file(tmp_path / "pitch.txt", sing(steady(0, 1), steady(2, 0.4), steady(4, 0.4)))
    arguments = "svaras", pitch, "--tonic", TONIC_HZ, "--raga", "mohana"
    cli(*arguments, "-o", tmp_path / "out.csv")
    marks = read_marks(tmp_path / "out.csv")
    assert [(mark.label, mark.extra["held"]) for mark in marks] == [("S", "yes"), ("R2", "no"), ("G3", "no")]
    assert cli(*arguments, "--sargam", "--script", "kannada").out == "  0:00.0  ಸ - ರಿ2 ಗ3\n"
    assert "The nearest are Mohanam" in cli(*arguments[:-1], "mohonam").err
