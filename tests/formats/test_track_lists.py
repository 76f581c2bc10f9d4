import contextlib
from fractions import Fraction

import av
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import ragastudio as rs

HOUR_S = 3600.0


def read(tmp_path, text, duration_s=HOUR_S, encoding="utf-8"):
    (path := tmp_path / "list.txt").write_bytes(text.encode(encoding))
    return rs.read_pieces(path, duration_s)


@pytest.mark.parametrize(
    "text",
    [
        "0:00 Viriboni - Bhairavi - Adi\n12:30 Vatapi - Hamsadhwani - Adi talam - Dikshitar\n",
        "Concert of 1974\n\n1. Viriboni (Bhairavi, Adi) 00:00\r\n2. Vatapi (Hamsadhvani, Adi, Dikshitar) 12:30\r\n",
        "[00:00:00] 01 Viriboni | Raga: Bhairavi | Tala: Adi\n[00:12:30] 02 Vatapi | Hamsadhvani | Adi | Dikshitar",
        "0:00 – 12:30\tViriboni\tBhairavi\tAdi\n12:30 – 1:00:00\tVatapi\tRagam Hamsadhvani\tAdi\tComposer: Dikshitar",
        "Viriboni, Bhairavi, Adi, 12:30\nVatapi, Hamsadhvani, Adi, Dikshitar, 47:30",
        'TITLE "Live"\nFILE "a.wav" WAVE\n TRACK 01 AUDIO\n  TITLE "Viriboni - Bhairavi - Adi"\n  INDEX 01 00:00:00\n'
        ' TRACK 02 AUDIO\n  TITLE "Vatapi - Hamsadhvani - Adi"\n  SONGWRITER "Dikshitar"\n  INDEX 00 12:28:00\n'
        "  INDEX 01 12:30:00\n",
        "tier,start,end,label,raga,tala,composer\npieces,0,750,Viriboni,Bhairavi,Adi,\n"
        "phrases,3,4,x,,,\npieces,750,3600,Vatapi,Hamsadhvani,Adi,Dikshitar\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_every_way_of_listing_two_pieces_gives_the_same_two(tmp_path, text, encoding):
    first, second = read(tmp_path, text, encoding=encoding)
    assert first == rs.Piece(0, 750, "Viriboni", raga="Bhairavi", tala="Adi")
    assert (second.span, second.title, second.tala, second.composer) == ((750, HOUR_S), "Vatapi", "Adi", "Dikshitar")
    assert rs.find_ragas(second.raga, "carnatic") == rs.find_ragas("Hamsadhvani", "carnatic")


def test_a_title_is_not_taken_for_a_raga_unless_it_says_so(tmp_path):
    pieces = read(tmp_path, "0:00 Kalyani\n5:00 Raag Yaman - vilambit\n9:00 1000 names - a hymn")
    assert [(one.title, one.raga) for one in pieces] == [
        ("Kalyani", ""),
        ("vilambit", "Yaman"),
        ("1000 names, a hymn", ""),
    ]


def test_a_cue_sheet_counts_75_frames_to_the_second(tmp_path):
    assert read(tmp_path, "TRACK 01 AUDIO\nINDEX 01 01:02:15")[0].start_s == pytest.approx(62.2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0:00 a\n20:00 b\n10:00 c", "line 3: .*in order"),
        ("0:00 a\n1:10:00 b", "line 2: .*lasts 1:00:00"),
        ("0:00 a\n3:75 b", "line 2: .*not a time"),
        ("5:00-4:00 a", "ends before it starts"),
        ('FILE "a" WAVE\nTRACK 01 AUDIO\nINDEX 01 00:00:00\nFILE "b" WAVE', "several sound files"),
        ("TRACK 01 AUDIO\nTITLE x", "no start"),
        ("Varnam\nKriti\nTillana", "12:30 Title"),
        ("tier,start,end,label\na,0,1,x\nb,1,2,y", "no tier called"),
    ],
)
def test_a_bad_list_is_refused_with_its_name_and_the_cause(tmp_path, text, cause):
    with pytest.raises(rs.RagaStudioError, match=f"list.txt: .*{cause}"):
        read(tmp_path, text)


def test_a_sound_files_chapters_are_pieces_that_can_be_named(tmp_path):
    path = tmp_path / "concert.mka"
    with av.open(str(path), "w", format="matroska") as file:
        stream = file.add_stream("flac", rate=8000, layout="mono")
        file.set_chapters(
            [
                {"id": at + 1, "start": start, "end": end, "time_base": Fraction(1, 1000), "metadata": {"title": title}}
                for at, (start, end, title) in enumerate(((0, 1500, "Alap - Yaman"), (1500, 4000, "Gat")))
            ]
        )
        frame = av.AudioFrame.from_ndarray(np.zeros((1, 32000), np.int16), format="s16", layout="mono")
        frame.sample_rate, frame.pts = 8000, 0
        file.mux([*stream.encode(frame), *stream.encode(None)])
    assert rs.read_pieces(path, 4) == [rs.Piece(0, 1.5, "Alap", raga="Yaman"), rs.Piece(1.5, 4, "Gat")]
    assert rs.load_audio(f"{path}#Gat").rate_hz == 8000


@settings(suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.sampled_from([*"019:-.|\n\n (", "12:30", "TRACK 1 A", "INDEX 01 ", "Raga", "Adi", "த"])).map("".join)
)
def test_any_text_gives_pieces_in_order_or_a_clear_error(tmp_path, text):
    with contextlib.suppress(rs.RagaStudioError):
        starts_s = [piece.start_s for piece in read(tmp_path, text)]
        assert starts_s == sorted(starts_s)
