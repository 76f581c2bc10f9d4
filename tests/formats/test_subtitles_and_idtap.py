import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ragastudio import Mark, RagaStudioError, read_marks, write_marks
from ragastudio.formats import read_file

SRT = "1\n00:00:01,500 --> 00:00:03,250\n<i>vātāpi</i>\ngaṇapatim\n\n2\n01:00:05,000 --> 01:00:06,750\n7\n"
VTT = """WEBVTT - lyrics

NOTE not sung

opening
00:01.500 --> 00:03.250 align:start
<v Singer>vātāpi
gaṇapatim</v>

1:00:05.000 --> 1:00:06.750
&#55;
"""


@pytest.mark.parametrize("text", [SRT, SRT.replace("\n\n", "\n"), SRT.replace("\n", "\r\n"), "\ufeff\n" + SRT, VTT])
def test_subtitles_are_lyrics(tmp_path, text):
    (path := tmp_path / "words.txt").write_bytes(text.encode())
    expected = [Mark(1.5, 3.25, "vātāpi\ngaṇapatim", tier="lyrics"), Mark(3605, 3606.75, "7", tier="lyrics")]
    assert read_marks(path) == expected


def test_a_bad_subtitle_is_named_by_its_line(tmp_path):
    (path := tmp_path / "words.srt").write_text(SRT.replace("01:00:06,750", "soon"), encoding="utf-8")
    with pytest.raises(RagaStudioError, match=r"words\.srt: line 7"):
        read_marks(path)


@pytest.mark.parametrize("suffix", [".srt", ".vtt"])
@given(
    st.lists(st.sampled_from(["<i>", "a", "&lt;", "\n", "2", "0:01 --> 0:02", "{\\b}", " "]), max_size=6).map("".join)
)
def test_no_label_becomes_markup_or_another_subtitle(tmp_path_factory, suffix, label):
    path, marks = tmp_path_factory.mktemp("words") / f"out{suffix}", [Mark(1, 2, label.strip()), Mark(3, 4, "b")]
    write_marks(path, marks)
    back = read_marks(path)
    assert [mark.span for mark in back] == [(1, 2), (3, 4)]
    assert "".join(back[0].label.split()) == "".join(label.split())


def trajectory(kind, length_s, *pitches, **more):
    pitches = [{"swara": swara, "raised": raised, "oct": octave} for swara, raised, octave in pitches]
    return {"id": kind, "durTot": length_s, "pitches": pitches, **more}


def transcription(**more):
    sa, komal_re, low_ni = (0, True, 0), (1, False, 0), (6, True, -1)
    spoken = {"articulations": {"0.00": {"name": "consonant"}}, "startConsonantEngTrans": "r", "vowel": "e"}
    first = [
        trajectory(12, 1),
        trajectory(0, 1, sa),
        trajectory(1, 2, sa, komal_re),
        trajectory(0, 1, komal_re, **spoken),
    ]
    second = [trajectory(7, 2, sa, low_ni, durArray=[0.25, 0.75]), trajectory(12, 1)]
    phrases = [
        {"durTot": 5, "trajectoryGrid": [first], "categorizationGrid": [{"Phrase": {"Mukra": True, "Mohra": False}}]},
        {"durTot": 3, "trajectoryGrid": [second, []]},
    ]
    raga = {"name": "Marwa", "fundamental": 140}
    return {"raga": raga, "instrumentation": ["Vocal (M)", "Sarangi"], "phraseGrid": [phrases, phrases[1:]], **more}


def test_an_idtap_transcription_gives_svaras_and_phrases(tmp_path):
    (path := tmp_path / "marwa.json").write_text(json.dumps(transcription(excerptRange={"start": 100, "end": 108})))
    contents = read_file(path)
    tiers = {}
    for mark in contents.marks:
        tiers.setdefault((mark.tier, mark.kind), []).append((mark.start_s - 100, mark.end_s - 100, mark.label))
    assert tiers == {
        ("svaras", "svaras"): [(1, 3, "S"), (3, 4, "r"), (4, 5, "r"), (5, 5.5, "S"), (5.5, 7, "Ṇ")],
        ("phrases", "phrases"): [(1, 5, "S r r"), (5, 7, "S Ṇ")],
        ("svaras (Sarangi)", "svaras"): [(0, 0.5, "S"), (0.5, 2, "Ṇ")],
        ("phrases (Sarangi)", "phrases"): [(0, 2, "S Ṇ")],
    }
    assert (contents.marks[2].text, contents.marks[3].comment) == ("re", "Mukra")
    assert "'Marwa', with Sa at 140 Hz" in contents.notes[0]


@given(st.data())
def test_a_damaged_transcription_is_read_or_refused_in_one_line(tmp_path_factory, data):
    place = piece = transcription()
    while True:
        key = data.draw(st.sampled_from(list(place) if isinstance(place, dict) else range(len(place))))
        if not (isinstance(place[key], dict | list) and place[key] and data.draw(st.integers(0, 6))):
            break
        place = place[key]
    place[key] = data.draw(st.sampled_from([None, "x", -1, 1e300, float("nan"), [], {}, [0]]))
    (path := tmp_path_factory.mktemp("idtap") / "piece.json").write_text(json.dumps(piece))
    try:
        assert all(mark.label for mark in read_marks(path))
    except RagaStudioError as error:
        assert "\n" not in str(error) and "piece.json" in str(error)
