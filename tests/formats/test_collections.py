import json

import numpy as np
import pytest
import soundfile

from ragastudio.errors import RagaStudioError
from ragastudio.formats import Kind, identify, read_collection
from ragastudio.model import Source
from ragastudio.theory.svara import Tradition

PITCH = "0.00\t220\n0.01\t221\n0.02\t222\n"
PHRASES = "1.5\t1\t2.5\tpdns\n"


def sound(path):
    soundfile.write(path, np.zeros(800), 8000, format="WAV")
    return path


@pytest.mark.parametrize(
    "text",
    [
        "file,tonic_hz,raga,artist\nin/tōdi.txt,138.5,Todi,A singer\n",
        "My recordings\n\nArtist;Raga;Tonic (Hz);File\nA singer;Todi;138,5;in\\tōdi.txt\n;;;\n",
        "in/to\u0304di.txt\t138.5\tTodi\tA singer\n",
    ],
)
def test_a_table_of_recordings(saved, text):
    pitch, path = saved(PITCH, "in/tōdi.txt"), saved(text)
    assert identify(path) is Kind.COLLECTION
    assert read_collection(path) == [Source(pitch, tonic_hz=138.5, raga="Todi", artist="A singer")]


def test_a_list_of_files_alone_and_a_tonic_by_name(saved):
    pitch = saved(PITCH, "a b.txt")
    assert read_collection(saved("file\na b.txt\n")) == [Source(pitch)]
    [source] = read_collection(saved("file,tonic,tradition\na b.txt,C#3,Carnatic\n"))
    assert (round(source.tonic_hz, 1), source.tradition) == (138.6, Tradition.CARNATIC)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("file,raga\nb.txt,Todi\n", "line 2: there is no file 'b.txt'"),
        ("file,tonic_hz\na.txt,13850\n", "line 2: Sa cannot be"),
        ("file,tradition\na.txt,western\n", "line 2: the tradition 'western'"),
        ("file,tonic_hz,raga\na.txt,138,5,Todi\n", "line 2: it has more cells"),
        ("file,raga\n", "no recordings"),
        ("start,end\n1,2\n", "needs a column called file"),
    ],
)
def test_a_bad_table_names_the_line(saved, text, cause):
    saved(PITCH, "a.txt")
    with pytest.raises(RagaStudioError, match=cause):
        read_collection(saved(text))


def test_a_plain_folder_pairs_files_by_name(saved, tmp_path):
    marks, pitch, alone = saved(PHRASES, "01. Todi.txt"), saved(PITCH, "01. Todi.f0.csv"), saved(PITCH, "in/b.csv")
    saved("Recorded in the hall.", "notes.txt"), saved(b"\x89PNG" + bytes(99), "cover.png"), saved(PITCH, ".hidden")
    audio = sound(tmp_path / "01. Todi.wav")
    assert read_collection(tmp_path) == [
        Source(audio, name="01. Todi", pitch_path=pitch, mark_paths=(marks,)),
        Source(alone, name="b"),
    ]


def test_a_saraga_folder(saved, tmp_path, caplog):
    stem = "carnatic/Live by X/Song/Song"
    metadata = {"raaga": [{"name": "Tōḍi", "common_name": "todi"}], "album_artists": [{"name": "X"}], "work": []}
    saved(json.dumps(metadata), f"{stem}.json"), saved("147.5\n", f"{stem}.ctonic.txt")
    saved(PITCH, f"{stem}.pitch-vocal.txt"), saved("87,0.1,92.4\n", f"{stem}.bpm-manual.txt")
    pitch, marks = saved(PITCH, f"{stem}.pitch.txt"), saved(PHRASES, f"{stem}.mphrases-manual.txt")
    audio, _ = sound(tmp_path / f"{stem}.mp3.mp3"), sound(tmp_path / f"{stem}.multitrack-vocal.mp3")
    other = saved(PITCH, "hindustani/R/Raag/Raag.pitch.txt")
    saved("-1\n", "hindustani/R/Raag/Raag.ctonic.txt")
    details = {"raga": "todi", "tradition": Tradition.CARNATIC, "artist": "X", "tonic_hz": 147.5}
    assert read_collection(tmp_path) == [
        Source(audio, name="Song", pitch_path=pitch, mark_paths=(marks,), **details),
        Source(other, name="Raag", tradition=Tradition.HINDUSTANI),
    ]
    assert "Raag.ctonic.txt" in caplog.text


def test_the_reference_saraga_folder(shared_data):
    found = [
        (s.raga, round(s.tonic_hz), s.tradition, len(s.mark_paths)) for s in read_collection(shared_data / "saraga")
    ]
    assert found == [("bhairavi", 148, "carnatic", 3), ("Todi", 139, "hindustani", 3)]


def test_audio_is_told_by_its_content(tmp_path):
    assert identify(sound(tmp_path / "marks.csv")) is Kind.AUDIO
