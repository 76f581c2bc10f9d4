"""Tables whose meaning has to be worked out: the guess is right, and said, or the user is asked."""

import datetime

import numpy as np
import openpyxl
import pytest
import soundfile

from ragastudio.errors import RagaStudioError
from ragastudio.formats import Ambiguous, Kind, Reading, identify, read_file, read_marks, read_pitch
from ragastudio.melody.cycles import sama_in_file
from ragastudio.model import TierKind
from tests.formats.samples import spans
from tests.formats.test_pitch_files import TIMES_S, assert_sung, cents, sung_hz, table

SA = Reading(tonic_hz=200)


def scored(header, sure, unsure, row="{:.2f},{:.4f},{}\n"):
    """A tracker that gives a pitch for every frame."""
    frames = zip(TIMES_S, sung_hz(TIMES_S), strict=True)
    return header + "".join(row.format(t, hz, sure) if hz > 0 else row.format(t, 300 + t, unsure) for t, hz in frames)


@pytest.mark.parametrize(
    "text",
    [
        *("time,cents\n" + table(unvoiced=filler, unit=cents) for filler in ("-3000", "-1200", "-1e4", "9999", "-1")),
        "time,f0\n" + table(unvoiced="9999"),
        "time,f0\n" + table(unvoiced="1e-6"),
        "time,semitones\n" + table(unvoiced="-99", unit=lambda hz: cents(hz) / 100),
        *(
            scored(f"time,frequency,{name}\n", 0.9, 0.03)
            for name in ("confidence", "Periodicity", "voiced_prob", "pitch confidence", "voicing", "salience")
        ),
        scored("time,f0,conf (%)\n", 88, 4),
        scored("time,f0,aperiodicity\n", 0.05, 0.8),
        scored("", 0.9, 0.03),
    ],
    ids=lambda text: text[:30] + text.splitlines()[150],
)
def test_silence_is_found_and_said(saved, text):
    contents = read_file(saved(text), SA)
    assert_sung(contents.contour, wrong_frames=1)
    assert "unvoiced" in contents.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        scored("time,f0,vuv\n", 1, 0),
        scored("time,f0,is_voiced\n", "yes", "no"),
        scored("time,f0,unvoiced\n", "False", "True"),
        scored("time,f0,voiced_prob,voiced_flag\n", "0.1,True", "0.1,False"),
        "time,f0,confidence\n" + table("{:.2f},{},0.01\n"),
        "time,Frequency (kHz)\n" + table(unit=lambda hz: hz / 1000),
        "time,F0 (semitones re 100 Hz)\n" + table(unvoiced="", unit=lambda hz: 12 * np.log2(hz / 100)),
        "time,rms,smoothed_f0\n" + table("{:.2f},0.3,{}\n"),
        "time,melody\n" + table(),
        "x,y\n" + table(),
        '"a b.wav"' + table(",{:.9f},{}\n"),
        table("take.mp3,{:.9f},{}\n"),
        table("take,{:.2f},{}\n"),
        "".join(f"{number},{line}" for number, line in enumerate(table().splitlines(True))),
    ],
    ids=lambda text: text[:40],
)
def test_other_columns_and_units_give_the_same_pitch(saved, text):
    path = saved(text)
    assert identify(path) is Kind.PITCH
    assert_sung(read_pitch(path))


def test_a_low_held_note_is_no_filler(saved):
    rows = "".join(f"{row / 100},{(-1200, 0, 700)[row // 10]}\n" for row in range(30))
    assert read_pitch(saved("time,cents\n" + rows), SA).hz[5] == 100


def test_the_curves_of_several_recordings_are_not_mixed(saved):
    path = saved('"a.wav"' + table(",{:.9f},{}\n") + '"b.wav",0.000000000,99\n,0.010000000,99\n')
    with pytest.raises(Ambiguous, match="--layer"):
        read_pitch(path)
    assert_sung(read_pitch(path, Reading(layer="a.wav")))


RANGES = [(12, 15, "ga ri"), (62, 65, "R2 G3")]


@pytest.mark.parametrize(
    "text",
    [
        "0:12 - 0:15 ga ri\n1:02 - 1:05 R2 G3\n",
        "Todi, side 2\n\n0:12–0:15: ga ri\n1:02–1:05: R2 G3\n",
        "1. 0:12 to 0:15 - ga ri\n2. 1:02 to 1:05 - R2 G3\n",
        "[00:12-00:15] ga ri\n[01:02-01:05] R2 G3\n",
        "- ga ri (0:12 - 0:15)\n- R2 G3 (1:02 - 1:05)\n",
        "12-15\tga ri\n62-65\tR2 G3\n",
        "12,0 - 15,0 ga ri\n62,0 - 65,0 R2 G3\n",
        "12s -> 15s ga ri\n1m02s -> 1m05s R2 G3\n",
        '0:12-0:15,"ga ri"\n1:02-1:05,R2 G3\n',
        "Time,Phrase\n0:12 - 0:15,ga ri\n1:02 - 1:05,R2 G3\n",
        "Time Phrase\n0:12 - 0:15 ga ri\n1:02 - 1:05 R2 G3\n",
        "No.,Phrase start,Phrase end,Phrase\n1,12,15,ga ri\n2,62,65,R2 G3\n",
        "Sl No,In,Out,Phrase\n1,12,15,ga ri\n2,62,65,R2 G3\n",
        "0:12,-,0:15,ga ri\n1:02,-,1:05,R2 G3\n",
        "1. 0:12 0:15 ga ri\n2. 1:02 1:05 R2 G3\n",
        "Start (min.sec),End (min.sec),Phrase\n0.12,0.15,ga ri\n1.02,1.05,R2 G3\n",
        "From (mm.ss);To;Phrase\n0,12;0,15;ga ri\n1,02;1,05;R2 G3\n",
        "Start (min:sec),End (min:sec),Phrase\n0:12,0:15,ga ri\n1:02,1:05,R2 G3\n",
    ],
)
def test_ranges_as_people_type_them(saved, text):
    assert spans(marks := read_marks(saved(text))) == RANGES
    assert {mark.tier for mark in marks} == {"phrases"}


def test_a_range_in_a_label_stays_there(saved):
    assert spans(read_marks(saved("71.5,72.5,bars 3-4\n73.5,74.5,5-6\n"))) == [
        (71.5, 72.5, "bars 3-4"),
        (73.5, 74.5, "5-6"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "1.500000\t2.500000\ta\n3.000000\tsam\n4.000000\t5.000000\tb\n",
        "1.500000\t2.500000\ta\n3.000000\t\tsam\n4.000000\t5.000000\tb\n",
        "start,end,label\n1.5,2.5,a\n3,,sam\n4,5,b\n",
        "start,duration,label\n1.5,1,a\n3,-,sam\n4,1,b\n",
        "0:01.5 - 0:02.5 a\n0:03 sam\n0:04 - 0:05 b\n",
    ],
)
def test_points_among_ranges(saved, text):
    assert spans(read_marks(saved(text))) == [(1.5, 2.5, "a"), (3, 3, "sam"), (4, 5, "b")]


def test_one_range_among_points(saved):
    marks = read_marks(saved("1.000000\tx\n2.000000\t2.500000\ta\n3.000000\ty\n4.000000\tz\n"))
    assert spans(marks)[:2] == [(1, 1, "x"), (2, 2.5, "a")]


@pytest.mark.parametrize(
    "text",
    [
        "Cycle,Time,Notes\n1,3.55,\n2,5.85,\n3,8.1,\n",
        "Line,Time\n1,3.55\n2,5.85\n3,8.1\n",
        "1,3.55\n2,5.85\n3,8.1\n",
        "1. 3.55\n2. 5.85\n3. 8.1\n",
        "Avartana,When\n1,3.55\n2,5.85\n3,8.1\n",
        "TIME,HEIGHT,LABEL\n3.55,0.5,\n5.85,0.4,\n8.1,0.5,\n",
    ],
)
def test_counters_and_values_are_not_times(saved, text):
    assert [mark.span for mark in read_marks(saved(text))] == [(3.55, 3.55), (5.85, 5.85), (8.1, 8.1)]


@pytest.mark.parametrize(
    ("header", "row"),
    [("", "{0},{1}"), ("", "{0}\t{1}\t{2}"), ("", "{0:.9f},{2}.{1}"), ("Time,Beat\n", "{0},{1}"), ("t,b\n", "{0},{1}")],
)
def test_only_the_first_of_numbered_beats_is_sama(saved, header, row):
    rows = [row.format(0.5 + 0.75 * beat, beat % 4 + 1, beat // 4 + 1) for beat in range(2, 14)]
    path = saved(header + "\n".join(rows))
    marks = read_marks(path)
    assert [mark.start_s for mark in marks if mark.tier == "sama"] == sama_in_file(marks, "") == [3.5, 6.5, 9.5]
    assert sum(mark.tier == "beats" for mark in marks) == 9


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1. Varnam\n2. Alapana\n", "numbered list"),
        ("5. Varnam\n", "numbered list"),
        ("1 Varnam\n2 Alapana\n", "count its rows"),
        ("0:12 - 0:15 a\n0:22 - 0:2x b\n0:32 - 0:35 c\n", "line 2"),
        ("0:12 - 0:15 a\n0:22 - 0:75 b\n0:32 - 0:35 c\n", "line 2"),
        ("10.5,12.5,a\n20.5,2.25,b\n30.5,32.5,c\n40.5,42.5,d\n", "line 2: .* ends earlier"),
        ("1.500000\t2.500000\ta\n3.000000\t4.o\tb\n5.000000\t6.000000\tc\n", "line 2"),
        ("start (min.sec),end (min.sec)\n1.30,1.75\n", "line 2: the end '1.75'"),
        ("a,b,c\n0,5,x\n5,6,y\n", "its column 'b' an end"),
        ("FRAME,LABEL\n4000,sam\n", "counts samples"),
        ("time,pitch (mel)\n0,200\n0.01,201\n", "mel scale"),
    ],
)
def test_what_cannot_be_read_is_named(saved, text, cause):
    with pytest.raises(RagaStudioError, match=cause):
        read_file(saved(text))


def test_samples_are_counted_at_the_recordings_rate(saved, tmp_path):
    soundfile.write(audio := tmp_path / "a.wav", np.zeros(800), 8000)
    assert spans(read_marks(saved("FRAME,LABEL\n4000,sam\n"), Reading(recording=audio))) == [(0.5, 0.5, "sam")]


@pytest.mark.parametrize("header", ["start (min),end (min)\n", "start (mm:ss),end (mm:ss)\n", "start,end\n"])
def test_times_that_may_be_minutes_and_seconds_are_asked_about(saved, header):
    path = saved(header + "".join(f"{row}.{row + 30},{row}.{row + 45}\n" for row in range(1, 7)))
    with pytest.raises(Ambiguous, match=r"min\.sec"):
        read_marks(path)
    assert read_marks(path, Reading(time_unit="min.sec"))[0].span == (91, 106)


def test_excels_hours_are_read_as_typed(tmp_path):
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    sheet.append(["start", "end"])
    sheet.append([datetime.time(1, 30), datetime.timedelta(hours=25, minutes=5)])
    sheet.append([datetime.time(0, 30), datetime.time(1, 2)])
    sheet["A2"].number_format = "h:mm"
    workbook.save(path := tmp_path / "book.xlsx")
    contents = read_file(path)
    assert [mark.span for mark in contents.marks] == [(90, 1505), (1800, 3720)]
    assert "h:mm" in contents.notes[0]
    sheet["B2"] = datetime.time(1, 35)
    workbook.save(path)
    assert read_marks(path, Reading(time_unit="h:mm"))[0].span == (5400, 5700)


def test_nyas_and_tani_have_their_own_tiers(saved):
    [tani], [nyas] = (read_marks(saved("15.25\t21.5\n", f"a.{suffix}")) for suffix in ("taniSegKNN", "flatSegNyas"))
    assert (tani.span, tani.tier, tani.kind, nyas.tier) == ((15.25, 21.5), "tani", TierKind.SECTIONS, "nyas")
    assert nyas.kind is not TierKind.PHRASES


def saved_sheet(path, *rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save(path)
    return path


@pytest.mark.parametrize(
    ("times", "as_shown", "unit"),
    [
        ([1.02, 1.15, 1.3, 1.42], (1.3, 1.42), "min.sec"),
        ([datetime.time(1, minute) for minute in (2, 15, 30, 42)], (5400, 6120), "m:ss"),
        (["01:02:00", "01:15:00", "01:30:00", "01:42:00"], (5400, 6120), "m:ss"),
    ],
)
def test_times_that_a_spreadsheet_may_have_changed_are_a_guess(tmp_path, times, as_shown, unit):
    path = saved_sheet(tmp_path / "book.xlsx", ["start", "end"], times[:2], times[2:])
    contents = read_file(path)
    [guess], [remark] = contents.guesses, contents.notes
    taken, other = (read_file(path, Reading(time_unit=choice)) for choice in guess.choices)
    assert (contents.marks[1].span, taken.marks[1].span, other.marks[1].span) == (as_shown, as_shown, (90, 102))
    assert (f"--time-unit {unit}" in remark, taken.notes, other.notes) == (True, [], [])


@pytest.mark.parametrize(
    ("text", "expected", "remark"),
    [
        ("0:12-15 ga\n1:02-05 ri\n", [(12, 15), (62, 65)], ""),
        ("time,phrase\n1:00:12-15,ga\n1:02-1:05,ri\n", [(3612, 3615), (62, 65)], ""),
        ("0:12 - 0:15 ga\n1:30 - end ri\n", [(12, 15), (90, 90)], "point: line 2"),
        ("time,phrase\n0:12-0:15,ga\n1:30,ri\n", [(12, 15), (90, 90)], "point: line 3"),
        ("start,end\n59.30,59.45\n59.50,1.00.12\n", [(3570, 3585), (3590, 3612)], "hours"),
    ],
)
def test_times_typed_in_haste(saved, text, expected, remark):
    contents = read_file(saved(text))
    assert [mark.span for mark in contents.marks] == expected
    assert [remark in note for note in contents.notes] == [True] * bool(remark)


def curve(values):
    return "".join(f"{row / 100},{value:.2f}\n" for row, value in enumerate(values))


@pytest.mark.parametrize(
    ("values", "unit"),
    [
        (np.r_[np.linspace(400, 1100, 990), 20, 8, -5, -60, -100], "cents"),
        (np.linspace(50, 62, 300), "midi"),
        (np.linspace(-3, 14, 300), "semitones"),
    ],
)
def test_the_likeliest_unit_of_pitch_is_offered_first(saved, values, unit):
    with pytest.raises(Ambiguous) as asked:
        read_pitch(saved("time,pitch\n" + curve(values)))
    assert next(iter(asked.value.choices)) == unit


def test_hz_that_are_high_for_a_voice_are_a_guess(saved):
    high, usual = (read_file(saved(curve(np.linspace(low, 2 * low, 300)))) for low in (500, 200))
    assert (high.contour.hz[0], [guess.setting for guess in high.guesses], usual.notes) == (500, ["pitch_unit"], [])


def test_a_second_trackers_column_is_told_of_and_can_be_chosen(saved):
    rows = "".join(f"{row / 100},220,440\n" for row in range(50))
    assert read_file(saved("time,hz,cents\n" + rows)).notes == []
    contents = read_file(path := saved("time,f0_crepe,f0_pyin\n" + rows))
    assert (contents.contour.hz[9], "f0_pyin" in contents.notes[0]) == (220, True)
    assert read_pitch(path, Reading(layer="f0_pyin")).hz[9] == 440


@pytest.mark.parametrize("text", ["Sa = 146.8 Hz\n", "146,8Hz", "tonic_hz\r\n146.8\r\n", "\ufeffTonic: 146.8"])
def test_a_tonic_may_be_put_in_words(saved, text):
    assert read_file(saved(text)).tonic_hz == 146.8
