import pytest
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.errors import RagaStudioError
from ragastudio.theory.catalogue import shipped_ragas
from ragastudio.theory.notation import SargamError
from ragastudio.theory.raga import all_svaras
from ragastudio.theory.sargam import parse_sargam, raga_for_a_collection
from ragastudio.theory.shruti import describe_tonic, parse_tonic
from ragastudio.theory.svara import Script
from tests.singer.voice import carnatic, hindustani


@pytest.mark.parametrize(
    ("text", "raga", "semitones"),
    [
        ("ndpdpmpgmp", carnatic("Bhairavi"), [10, 8, 7, 8, 7, 5, 7, 3, 5, 7]),
        ("pdnsndp", carnatic("Bhairavi"), [7, 9, 10, 12, 10, 8, 7]),
        ("P D n S' n d P", carnatic("Bhairavi"), [7, 9, 10, 12, 10, 8, 7]),
        ("sa ri ga pa dha", carnatic("Mohanam"), [0, 2, 4, 7, 9]),
        ("S R₃ G3 M1", carnatic("Nata"), [0, 3, 4, 5]),
        ("S R2 G3 M2", hindustani("Bhairav"), [0, 2, 4, 6]),
        ("S R G M P", hindustani("Bhairav"), [0, 1, 4, 5, 7]),
        ("DnDP", hindustani("Alhaiya Bilawal"), [9, 10, 9, 7]),
        ("NRG", hindustani("Yaman"), [-1, 2, 4]),
        ("RGmP", hindustani("Yaman"), [2, 4, 6, 7]),
        ("S r G", hindustani("Yaman"), [0, 1, 4]),
        ("S P", all_svaras(), [0, 7]),
        ("Ṇ .N N, S S' S. Ṡa S''", all_svaras(), [-1, -1, -1, 0, 12, 12, 12, 24]),
        ("ऩि सा रे॒ ग म॑ सां", hindustani("Marwa"), [-1, 0, 1, 4, 6, 12]),
        ("ஸ ரி க | ப த", carnatic("Mohanam"), [0, 2, 4, 7, 9]),
    ],
)
def test_ways_of_writing_sargam(text, raga, semitones):
    assert [svara.semitone for svara in parse_sargam(text, raga)] == semitones


def test_dashes_lone_commas_and_long_vowels_lengthen_a_svara():
    assert [svara.beats for svara in parse_sargam("S - - R , G ; பா", carnatic("Mohanam"))] == [3, 2, 3, 2]


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [("Ṡ R x P", 4, "not a svara"), ("srgmp", 3, "Mohanam has no Ma"), ("S R4", 2, "no R4"), ("S P♭", 2, "komal")],
)
def test_an_error_points_at_the_letter(text, position, words):
    with pytest.raises(SargamError, match=words) as caught:
        parse_sargam(text, carnatic("Mohanam"))
    assert caught.value.position == position
    assert f"[{text[position]}]" in str(caught.value)


@given(st.sampled_from(shipped_ragas()), st.sampled_from(Script), st.lists(st.integers(-14, 30), max_size=8))
def test_what_the_studio_spells_it_reads_back(raga, script, steps):
    semitones = [12, *(semitone for semitone in steps if semitone % 12 in raga.semitones)]
    text = " ".join(raga.svara_name(semitone, script) for semitone in semitones)
    assert [svara.semitone for svara in parse_sargam(text, raga)] == semitones


@given(st.one_of(st.text(), st.text("srgmpdnSRGMahi123 ,.'-♭#रेசkt/½")))
def test_any_text_is_read_or_refused_in_one_line(text):
    for parse in (parse_tonic, lambda text: parse_sargam(text, carnatic("Bhairavi"))):
        try:
            assert parse(text)
        except RagaStudioError as error:
            assert "\n" not in str(error)


@pytest.mark.parametrize(
    "text",
    ["138.6", "138,6 Hz", "C#3", "c♯", "Db3", "1.5 kattai", "1½ Kattai", "kali 1", "C♯3 138.6 Hz", "C3 +99 cents"],
)
def test_names_for_one_sa(text):
    assert parse_tonic(text) == pytest.approx(138.6, abs=0.1)


def test_other_pitches_for_sa():
    assert [describe_tonic(parse_tonic(text)) for text in ("5 kattai", "kali 4", "safed 2", "Bb2", "0.5 kattai")] == [
        "G3 196.0 Hz", "G♯3 207.7 Hz", "D3 146.8 Hz", "A♯2 116.5 Hz", "B2 123.5 Hz",
    ]  # fmt: skip


@pytest.mark.parametrize("text", ["", "0", "-5", "nan", "H3", "3.5 kattai", "kali 6", "kattai", "9" * 400])
def test_what_is_no_sa(text):
    with pytest.raises(RagaStudioError):
        parse_tonic(text)


@pytest.mark.parametrize(
    ("text", "open_raga", "tradition", "semitones"),
    [
        ("G3 M1 P M1 R2", hindustani("Todi"), "carnatic", [4, 5, 7, 5, 2]),
        ("G3 M1 P M1 R2", carnatic("Abhogi"), "carnatic", [4, 5, 7, 5, 2]),
        ("N, r g r S", carnatic("Abhogi"), "hindustani", [-1, 1, 3, 1, 0]),
        ("R G M D", carnatic("Abhogi"), "carnatic", [2, 3, 5, 9]),
        ("S R G N2", hindustani("Bhupali"), "hindustani", [0, 2, 4, -2]),
    ],
)
def test_sargam_for_a_collection_is_not_bound_to_the_open_raga_if_its_spelling_is_plain(
    text, open_raga, tradition, semitones
):
    raga = raga_for_a_collection(text, open_raga)
    assert raga.tradition == tradition
    assert [svara.semitone % 12 for svara in parse_sargam(text, raga)] == [each % 12 for each in semitones]


def test_a_svara_that_the_raga_lacks_is_refused_with_all_its_varieties():
    with pytest.raises(SargamError, match="N1, N2 or N3"):
        parse_sargam("D N S", raga_for_a_collection("D N S", carnatic("Abhogi")))
