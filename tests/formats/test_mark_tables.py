import datetime
import unicodedata

import openpyxl
import pytest

from ragastudio.errors import RagaStudioError
from ragastudio.formats import Ambiguous, Kind, Reading, identify, read_file, read_marks
from ragastudio.model import Status
from tests.formats.samples import MARKS, spans

CLEAN = "start,end,label\n1.5,2.25,ga ma\n62.5,64,ni dha\n3725.125,3727,சரி\n"
ROWS = [(1.5, 2.25, "ga ma"), (62.5, 64.0, "ni dha"), (3725.125, 3727.0, "சரி")]
CLOCKS = {1.5: "00:00:01.500", 2.25: "00:00:02.250", 62.5: "00:01:02.500", 64.0: "00:01:04.000"}
CLOCKS |= {3725.125: "01:02:05.125", 3727.0: "01:02:07.000", 0.75: "00:00:00.750", 1.875: "00:00:01.875"}


def lines(layout):
    return "".join(layout(start, end, label) + "\n" for start, end, label in ROWS)


def elan_times(*times_s):
    return "\t".join(f"{CLOCKS[time_s]}\t{time_s:.3f}\t{time_s * 1000:.0f}" for time_s in times_s)


SAVED = {
    "clean": CLEAN,
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", "  "),
    "spaces in the header too": CLEAN.replace("start,end", "Start Time (s),End Time").replace(",", " "),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "space after comma": CLEAN.replace(",", ", "),
    "title and empty rows": "Start and end of phrases\nRows:,3\n,,\n" + CLEAN.replace("\n", "\n\n"),
    "other order and case": "LABEL\tEnd Time (s)\tBegin Time (s)\n" + lines(lambda s, e, x: f"{x}\t{e}\t{s}"),
    "duration": "Onset,Duration,Phrase\n" + lines(lambda s, e, x: f"{s},{e - s},{x}"),
    "milliseconds": "start_ms,end_ms,label\n" + lines(lambda s, e, x: f"{s * 1000:.0f},{e * 1000:.0f},{x}"),
    "row of units": "start,end,label\nms,ms,-\n" + lines(lambda s, e, x: f"{s * 1000:.0f},{e * 1000:.0f},{x}"),
    "clocks": "start,end,label\n0:01.5,0:02.25,ga ma\n1:02.5,1:04,ni dha\n1:02:05.125,1:02:07,சரி\n",
    "thousands": CLEAN.replace("3725.125,3727", '"3,725.125","3,727"'),
    "full-width digits": CLEAN.replace("1.5", "１．５"),
    "totals": CLEAN + "3789.125,3793.25,Total\n",
    "no header": CLEAN.partition("\n")[2],
    "label first": lines(lambda s, e, x: f"{x},{s},{e}"),
    "numbered rows": "".join(f"{n},{s},{e},{x}\n" for n, (s, e, x) in enumerate(ROWS, 1)),
    "praat's table": "tmin\ttier\ttext\ttmax\n" + lines(lambda s, e, x: f"{s}\tphrases\t{x}\t{e}"),
    "audacity": lines(lambda s, e, x: f"{s:.6f}\t{e:.6f}\t{x}"),
    "audacity with decimal commas": lines(lambda s, e, x: f"{s:.6f}\t{e:.6f}\t{x}").replace(".", ","),
    "saraga": lines(lambda s, e, x: f"{s}\t1\t{e - s}\t{x} "),
    "saraga with spaces": lines(lambda s, e, x: f"{s} 2 {e - s} {x}"),
    "sonic visualiser notes": lines(lambda s, e, x: f"{s:.9f},4400.5,{e - s:.9f},0.8,{x}"),
    "sonic visualiser with a header": "TIME,VALUE,DURATION,LABEL\n" + lines(lambda s, e, x: f"{s},7,{e - s},{x}"),
    "elan": lines(lambda s, e, x: f"phrases\t\t{CLOCKS[s]}\t{CLOCKS[e]}\t{CLOCKS[e - s]}\t{x}"),
    "elan, every way": lines(lambda s, e, x: f"phrases\tsinger\t{elan_times(s, e, e - s)}\t{x}\ta.eaf\t/a.eaf"),
    "elan, no tier": lines(lambda s, e, x: f"{elan_times(s, e)}\t{x}"),
    "elan, numbered tier": lines(lambda s, e, x: f"1\t\t{s:.3f}\t{e:.3f}\t{x}"),
    "elan, milliseconds": lines(lambda s, e, x: f"t\t\t{s * 1e3:.0f}\t{e * 1e3:.0f}\t{(e - s) * 1e3:.0f}\t{x}"),
    "elan, media line": '"#file:///a.wav -- offset: 0, duration: 01:10:00.000 / 4200.000 / 4200000"\n\n'
    + lines(lambda s, e, x: f"phrases\t\t{CLOCKS[s]}\t{CLOCKS[e]}\t{x}"),
    "elan in french": "Temps de départ - msec\ttemps de fin - msec\tphrases\n"
    + lines(lambda s, e, x: f"{s * 1e3:.0f}\t{e * 1e3:.0f}\t{x}"),
}


@pytest.mark.parametrize("how", SAVED)
def test_every_way_of_saving_gives_the_same_marks(saved, how):
    path = saved(SAVED[how])
    assert identify(path) is Kind.MARKS
    assert spans(read_marks(path)) == spans(MARKS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings(saved, encoding):
    assert read_marks(saved(CLEAN, encoding=encoding)) == MARKS


def test_a_western_code_page_is_read_and_said_so(saved, caplog):
    assert read_marks(saved("start,end,label\n1,2,café “x”\n", encoding="cp1252"))[0].label == "café “x”"
    assert "cp1252" in caplog.text


def test_another_code_page_is_asked_about(saved):
    path = saved("start,end,label\n1,2,Привет\n", encoding="cp1251")
    with pytest.raises(Ambiguous, match="--encoding") as raised:
        read_marks(path)
    assert "Привет" in raised.value.choices["cp1251"]
    assert read_marks(path, Reading(encoding="cp1251"))[0].label == "Привет"


def test_labels_keep_quotes_and_line_breaks_and_are_composed(saved):
    text = 'start,end,label\r\n1,2,"say ""sa"",\r\nthen ri"\r\n3,4,' + unicodedata.normalize("NFD", " Ṡ ")
    assert [mark.label for mark in read_marks(saved(text))] == ['say "sa",\nthen ri', "Ṡ"]


def test_audacity_labels_are_never_unquoted_and_keep_their_frequencies(saved):
    marks = read_marks(saved('1.000000\t2.000000\t"sa\n\\\t100.500000\t-1.000000\n3.000000\t3.000000\t7\n'))
    assert spans(marks) == [(1, 2, '"sa'), (3, 3, "7")]
    assert marks[0].extra == {"low_hz": "100.500000"}


def test_an_unclosed_quotation_mark_between_tabs_is_part_of_its_label(saved):
    marks = read_marks(saved('t\t\t1.000\t2.000\t1.000\t"sa\nt\t\t3.000\t4.000\t1.000\tri\n'))
    assert [mark.label for mark in marks] == ['"sa', "ri"]


def test_sonic_visualiser_instants_keep_their_bar_and_beat(saved):
    assert spans(read_marks(saved("0.500000000,1.1\n1.750000000,1.10\n"))) == [(0.5, 0.5, "1.1"), (1.75, 1.75, "1.10")]


def test_elan_export_with_a_column_for_each_tier(saved):
    text = "Begin Time - ss.msec\tEnd Time - ss.msec\tDuration - ss.msec\ttext\tsvara\tFile\n"
    text += "1\t2\t1\trā\tga\ta\n2\t3\t1\t\tma\ta"
    assert [(m.tier, m.label) for m in read_marks(saved(text))] == [("text", "rā"), ("svara", "ga"), ("svara", "ma")]


@pytest.mark.parametrize(
    ("text", "setting", "answers"),
    [
        ("0,5,a\n5,6,b\n", "second_column", {"end": (5, 6), "duration": (5, 11), "value": (5, 5)}),
        ("0.5,3,0.9,a\n4.5,6,0.8,b\n", "second_column", {"end": (4.5, 6), "value": (4.5, 5.3)}),
        ("start,till when,label\n5,6,b\n", "second_column", {"end": (5, 6), "duration": (5, 11)}),
        ("1000,2000,a\n2000,3500,b\n", "time_unit", {"ms": (2, 3.5), "s": (2000, 3500)}),
        ("10,292\n15,768\n", "separator", {"spaces": (15.768, 15.768)}),
    ],
)
def test_what_could_be_read_two_ways_is_asked(saved, text, setting, answers):
    path = saved(text)
    with pytest.raises(Ambiguous, match="ragastudio convert .* --" + setting.replace("_", "-")):
        read_marks(path)
    assert {answer: read_marks(path, Reading(**{setting: answer}))[-1].span for answer in answers} == answers


def test_a_second_number_that_cannot_be_an_end_is_a_duration(saved):
    contents = read_file(saved("10.5,2.5,a\n20.5,1.5,b\n"))
    assert spans(contents.marks) == [(10.5, 13, "a"), (20.5, 22, "b")]
    assert "duration" in contents.notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Dear friend,\nhere are the marks.\n", "not audio, nor pitch"),
        ("start,end,label\n1,2,a\nabout 3,4,b\n", "line 3: the start 'about 3'"),
        ("start,end,label\n1,,a\n", "line 2: the end is missing"),
        ("start,end,label\n5,2,a\n", "line 2: .* ends earlier"),
        ("start,end,label\n1,5,2,25,a\n", "line 2: it has more cells"),
        ('start,end,label\n1,2,"a\n3,4,b\n', "line 2: a quotation mark"),
        ("start,end,label,status\n1,2,a,proposed\n3,4,b,propsed\n", "line 3: the status"),
        ("#DIV/0!\t1\t2.5\ta\n4.5\t1\t2.5\tb\n9.5\t1\t2.5\tc\n", "line 1: the start '#DIV/0!'"),
        ("\t2.500000\ta\n4.500000\t6.500000\tb\n", "line 1: the start is missing"),
        ("t\t\t00:00:01:12\t00:00:02:03\ta\n", "video frames"),
        ("start (samples),end (samples),label\n1,2,a\n", "in frames"),
        ("220.1\n219.5\n218.9\n221.0\n", "does not rise"),
        ("time,hz\n0,220\n0.01,221\n", "pitch, not marks"),
        ("start,end,label\n1,2,சரி\n3,4,caf".encode() + b"\xe9", "line 3: a letter here is not UTF-8"),
    ],
)
def test_a_bad_table_names_the_file_and_the_cause(saved, content, cause):
    path = saved(content)
    with pytest.raises(RagaStudioError, match=cause) as raised:
        read_marks(path)
    assert str(raised.value).startswith(f"{path}: ")


def test_other_columns_are_kept_even_under_our_names(saved):
    [mark] = read_marks(saved("start,end,label,status,Gamaka\n1,2,ga,checked,kampita\n"))
    assert (mark.status, mark.extra) == (Status.MANUAL, {"status": "checked", "Gamaka": "kampita"})


def test_a_slip_in_a_tier_is_mended_and_said_so(saved):
    contents = read_file(saved("tier,start,end\nSvaras.,1,2\nsvaras,2,3\nsvaras,3,4\n"))
    assert {mark.tier for mark in contents.marks} == {"svaras"}
    assert "Svaras." in contents.notes[0]


def test_saraga_files_go_to_their_tiers(saved):
    sections = read_marks(saved("0.0,1,29.5,Ālāp\n29.5,2,198.25,Khyāl, vilambit\n"))
    assert [(m.tier, m.end_s, m.label) for m in sections] == [
        ("sections", 29.5, "Ālāp"),
        ("sections", 227.75, "Khyāl, vilambit"),
    ]
    assert [(m.tier, m.span) for m in read_marks(saved("18.4\n", "a.sama-manual.txt"))] == [("sama", (18.4, 18.4))]
    assert spans(read_marks(saved("0.0\t0\t84.5\t-\n"))) == [(0, 84.5, "-")]
    assert read_marks(saved("-1\n", "a.sama-manual.txt")) == []
    assert spans(read_marks(saved("19.5\t1\t2.25\n28.5\t2\t2.0\tpngpm\n"))) == [
        (19.5, 21.75, ""),
        (28.5, 30.5, "pngpm"),
    ]
    tempo = "-1, -1, -1, -1, 0.000, 29.000\n26, 2.323, 27.879, 12, 29.694, 224.114\n"
    assert spans(read_marks(saved(tempo, "a.tempo-manual.txt"))) == [(0, 29, ""), (29.694, 224.114, "26")]


def test_one_number_is_a_tonic_if_the_name_or_the_user_says_so(saved):
    assert read_file(saved("138.5\n", "a.ctonic.txt")).tonic_hz == 138.5
    with pytest.raises(Ambiguous, match="--content tonic"):
        read_file(saved("138.5\n"))
    assert read_file(saved("138.5\n"), Reading(content="tonic")).tonic_hz == 138.5


def test_a_workbook_with_notes_and_clock_cells(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Read me first"])
    sheet = workbook.create_sheet("Todi")
    sheet.append(["Start", "End", "Label"])
    sheet.append([datetime.time(0, 1, 2, 500_000), datetime.timedelta(seconds=64), "ni dha"])
    workbook.save(path := tmp_path / "book.xlsx")
    assert read_marks(path) == MARKS[1:2]
    workbook.copy_worksheet(sheet)
    workbook.save(path)
    with pytest.raises(Ambiguous, match="--layer"):
        read_marks(path)
    assert read_marks(path, Reading(layer="Todi")) == MARKS[1:2]
