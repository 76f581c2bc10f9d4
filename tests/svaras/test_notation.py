import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ragastudio as rs
from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_marks
from ragastudio.model import Mark, Span, Status
from ragastudio.svaras.alignment import align, lay_notation
from ragastudio.theory.book_notation import read_book_notation, with_lengths_as_dashes
from ragastudio.theory.catalogue import shipped_ragas
from ragastudio.theory.notation import SargamError
from tests.singer.voice import TONIC_HZ, carnatic, hindustani, line, perform, rest, sing, steady, written_out

MOHANAM = carnatic("Mohanam")
LINES = {1: (4, 2, 0, 2, 4, 7, 4, 2), 2: (7, 9, 12, 9, 12, 14, 12, 9), 3: (0, -3, -5, -3, 0, 4, 2, 0)}
BOOK = "G R S R | G P G R ||\nP D S D | S R S D ||\nS D P D | S G R S ||"


def read(text, raga=MOHANAM):
    return [[svara._replace(open=None) for svara in each.svaras] for each in read_book_notation(text, raga)]


def sung(semitones):
    return line([steady(semitone, 0.4) for semitone in semitones])


@pytest.mark.parametrize(
    "text",
    [
        "G , , P | D - Ṡ ; ||",
        "G,, P D, S;",
        "1. ga - - pa | dha . sa' ;  (2)",
        "Pallavi\nग ऽ ऽ प । ध ऽ सां ऽ ऽ ॥",
        "க , , ப தா ஸ ;",
        "గ , , ప దా స ;",
        "Ragam: Mohanam\nTalam : Adi\nArohanam: S R G P D S\nCharanam 2: G , , P D , S ;",
        "Ninnukori (Varnam)\nRagam - Mohanam\nAa: S R G P D S\nAvarohanam S D P G R S\nG , , P I D , S ; II",
        "நின்னுகோரி\nராகம்: மோகனம்   தாளம்: ஆதி\nபல்லவி\nக , , ப தா ஸ ;",
        "పల్లవి: గ , , ప దా స ;",
        "G , , P ‖ D , S ; (Ninnukori)",
        "# a comment\nಗ , , ಪ ದಾ ಸ ;",
    ],
)
def test_books_write_one_line_in_many_ways(text):
    [svaras] = read(text)
    assert [(svara.semitone % 12, svara.beats) for svara in svaras] == [(4, 3), (7, 1), (9, 2), (0, 3)]


def test_a_touching_comma_lowers_a_svara_unless_that_makes_no_sense():
    assert [svara[:2] for svara in read("D, S R")[0]] == [(-3, None), (0, None), (2, None)]
    assert [svara[:2] for svara in read("G, P, D")[0]] == [(4, 2), (7, 2), (9, 1)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("G G R S\nnin nu ko ri", ["nin", "nu", "ko", "ri"]),
        ("G , G R , S\nnin - nu - - ko", ["nin", "nu", "", "ko"]),
        ("G   G   R   S\nma      ga", ["ma", "", "ga", ""]),
        ("G G R S\nநின் னு", ["நின்", "னு", "", ""]),
        ("ga ga ri sa\nsa mi ni ne", ["sa", "mi", "ni", "ne"]),
        ("Svaram: G G R S\nSahityam: nin nu ko ri", ["nin", "nu", "ko", "ri"]),
        ("G G R | S R G ||\nnin nu | ko ||", ["nin", "nu", "", "ko", "", ""]),
        ("GG RS SR\nnin nu ko", ["nin", "", "nu", "", "ko", ""]),
        ("G G R S\nnin-nu-ko… ri", ["nin", "nu", "ko", "ri"]),
        ("G G\nnin-nu ko-ri", ["nin-nu", "ko-ri"]),
        ("G G R S\n\nnin nu ko ri", ["nin", "nu", "ko", "ri"]),
        ("G\tG\tR\tS\nnin\t\tnu", ["nin", "", "nu", ""]),
        ("ga ga ri sa\n> sa ga ra", ["sa", "ga", "ra", ""]),
    ],
)
def test_syllables_beneath_go_with_their_svaras(text, expected):
    assert [[svara.syllable for svara in svaras] for svaras in read(text)] == [expected]


@pytest.mark.parametrize(
    "heading",
    ["Mukthayi Swaram", "Ettugada Swarams", "Caraṇam", "Charanam (2)", "Swaram 2", "Meaning: I long for you",
     "அனுபல்லவி", "చరణము", "ಚಿಟ್ಟೆ ಸ್ವರ", "अंतरा"],
)  # fmt: skip
def test_a_heading_under_a_line_is_not_its_syllables(heading):
    assert read(f"G G R S\n{heading}\nS R G P") == read("G G R S\nS R G P")


def test_a_second_line_of_solfa_is_not_taken_for_words():
    assert [len(svaras) for svaras in read("ga ga ri sa\nsaa, ree gapa dha da Ṡa")] == [4, 7]


def test_a_carnatic_search_reads_commas_as_a_book_does():
    def searched(text, raga=MOHANAM):
        return rs.example_from_sargam(text, raga).cents

    assert np.array_equal(searched("p,g, r,grs"), searched("P - G - R - G R S"))
    assert searched("D, S R")[0] == pytest.approx(-300)
    assert searched("P, G", hindustani("Bhupali"))[0] == pytest.approx(-500)
    with pytest.raises(SargamError, match=r"'G,,\[M\]'"):
        searched("G,,M")


def test_the_commas_of_the_catalogue_stay_octave_marks():
    for raga in shipped_ragas():
        for phrase in raga.phrases if raga.tradition is rs.Tradition.CARNATIC else ():
            assert with_lengths_as_dashes(phrase, raga) == phrase, raga.name


def test_a_svara_whose_pitch_is_lost_keeps_room_for_its_syllable():
    notes = steady(0, 0.4), steady(2, 0.4), steady(4, 0.08), rest(0.5), steady(7, 0.4), steady(9, 0.4)
    lost = lay_notation(sing(*notes, raga=MOHANAM), Span(0, 2.18), "S R G P D").svaras[2]
    assert lost.start_s == pytest.approx(0.8, abs=0.07) and lost.duration_s > 0.2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Pallavi:\nG R S\nnin nu ko\nG P x D S", r"Line 4, letter 5 .*'G P \[x\] D S'.*not a svara"),
        ("G R S\nG M P", r"Line 2, letter 3 .*Mohanam has no Ma"),
        ("Pallavi: G , M . P", r"Letter 14 .*G , \[M\] \. P'"),
        ("G R\nnin nu ko", r"Line 2, letter 8 .*more syllables"),
        ("G R\n\nnin nu ko", r"Line 3, letter 8 .*more syllables"),
        ("grsx\nAnupallavi\nG P D", r"Line 1, letter 4 "),
        ("nin nu ko\nG G R\nri yun na\nS R G", r"Line 1, letter 6 "),
        ("க ரி ஸ் ரி", r"'க ரி \[ஸ்\] ரி'"),
    ],
)
def test_a_mistake_is_pointed_at_by_line_and_letter(text, message):
    with pytest.raises(SargamError, match=message):
        read(text)


@given(st.text("SRGPDsrgaiनि,;-.|'^>#:1()x \t\n\r", max_size=40))
def test_any_text_is_laid_or_refused_in_words(text):
    try:
        laid = lay_notation(sing(steady(4, 0.5), rest(0.5), steady(2, 0.3), raga=MOHANAM), Span(0, 1.3), text)
    except RagaStudioError:
        return
    bounds = [time_s for svara in laid.svaras for time_s in svara.span]
    assert bounds == sorted(bounds)


@pytest.mark.parametrize("raga", [MOHANAM, hindustani("Bhupali")])
def test_each_svara_lands_where_it_is_sung_in_the_octave_that_is_sung(raga):
    notes = [(7, 0.4), (9, 1.2), (12, 0.4), (14, 0.4), (12, 0.8), (9, 0.4)]
    melody = sing(rest(1), *(steady(*note) for note in notes), rest(1), raga=raga)
    svaras = align(melody, [Mark(0.8, 5, "P D S R S D", text="a b c d e f")])
    assert [(svara.label, svara.text) for svara in svaras] == [
        (raga.svara_name(semitone), syllable) for (semitone, _), syllable in zip(notes, "abcdef", strict=True)
    ]
    assert [svara.start_s for svara in svaras] == pytest.approx([1, 1.4, 2.6, 3, 3.4, 4.2], abs=0.07)
    assert svaras[-1].end_s == pytest.approx(4.6, abs=0.03)
    assert all(svara.confirmed and "departs" not in svara.extra for svara in svaras)


def test_written_lengths_part_a_repeated_svara_that_the_pitch_cannot():
    melody = sing(*(steady(*note) for note in [(0, 0.4), (2, 0.4), (4, 1.6), (7, 0.4), (9, 0.4)]), raga=MOHANAM)
    for text, start_s in (("S R G , , G P D", 2.0), ("S R G G , , P D", 1.2)):
        assert align(melody, [Mark(0, 3.2, text)])[3].start_s == pytest.approx(start_s, abs=0.1)


def test_a_departure_is_shown_and_other_singing_is_said_not_to_fit():
    melody, [span] = perform([sung(LINES[1] + LINES[2])], raga=MOHANAM)
    laid = lay_notation(melody, span, "G R S R G D G R P D S D S R S D")
    assert laid.fits and [(svara.label, svara.extra["departs"]) for svara in laid.departures] == [("D2", "sung as P")]
    said = []
    svaras = align(melody, [Mark(*span, "D P D P S D P D G R G R G P G P"), Mark(0, 0.5, "S R")], remark=said.append)
    assert len(svaras) == 18 and {svara.status for svara in svaras} == {Status.PROPOSED}
    assert len(said) == 2 and all("does not fit" in each for each in said)


def test_lines_may_be_repeated_or_skipped_and_other_singing_comes_between():
    aside = (16, 12, 16, 7, 16, 12, 7, 16, 12, 7)
    melody, spans = perform([sung(each) for each in (LINES[1], LINES[1], aside, LINES[3], LINES[1])], raga=MOHANAM)
    laid = lay_notation(melody, Span(0, melody.duration_s), BOOK)
    assert (laid.fits, laid.lines, laid.skipped) == (True, (1, 1, 3, 1), (2,))
    assert np.array(laid.unwritten) == pytest.approx(np.array([spans[2]]), abs=0.45)
    starts_s = [span.start_s for span in spans if span != spans[2]]
    assert [svara.start_s for svara in laid.svaras[::8]] == pytest.approx(starts_s, abs=0.1)


def test_the_command(cli, tmp_path):
    melody, spans = perform([sung(LINES[1]), sung(LINES[2])])
    pitch, marks = written_out(tmp_path, "a", melody, [Mark(*spans[1], "pdsdsrsd")])
    arguments, out, book = (
        ("align", pitch, "--tonic", TONIC_HZ, "--raga", "Mohanam"),
        tmp_path / "o.csv",
        tmp_path / "b",
    )
    cli(*arguments, "--marks", marks, "-o", out)
    assert " ".join(mark.label for mark in read_marks(out)) == "P D2 Ṡ D2 Ṡ Ṙ2 Ṡ D2"
    book.write_text(BOOK, encoding="utf-16")
    assert "Not sung: line 3" in cli(*arguments, "--notation", book, "-o", out).err
    assert [mark.extra["line"] for mark in read_marks(out)] == ["1"] * 8 + ["2"] * 8
    book.write_text("G R\nG R S N")
    assert f"{book}: The mark at" in (error := cli(*arguments, "--notation", book).err) and "Line 2, letter 7" in error


def test_laying_again_replaces_what_was_laid_but_not_what_a_person_changed(tmp_path):
    melody, [span] = perform([sung(LINES[1])])
    with rs.Project(tmp_path / "p.ragastudio", create=True) as project:
        [recording] = project.add_recordings(written_out(tmp_path, "a", melody, [Mark(0, 1)])[0])
        project.set_tonic(recording, TONIC_HZ)
        project.set_raga(recording, "Mohanam")
        project.write_svaras(recording)
        first = project.align(recording, Mark(*span, "G R S R G P G R"))
        project.change_marks(recording, [first[2].with_extra("ornament", "nokku")])
        project.align(recording, Mark(*span), "G R S R G P G R\nla li lu le lo ka ki ku")
        assert project.write_svaras(recording) == []
        assert [mark.text for mark in project.marks(recording, tier="svaras")] == [
            "la",
            "li",
            "",
            "le",
            "lo",
            "ka",
            "ki",
            "ku",
        ]
        with pytest.raises(RagaStudioError, match="does not fit"):
            project.align(recording, Mark(*span), "D S D P D S D P")
