"""What is fuzzed: a parser may refuse a file with one line, and nothing else. What it accepts must export."""

import struct
import warnings
from pathlib import Path

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.formats import Ambiguous, Reading, identify, read_collection, read_file, write_marks, write_pitch
from ragastudio.formats.saraga import describe
from ragastudio.model import Contour, Mark
from tests.formats import samples

_MARKS = [*samples.MARKS, Mark(2, 2, "sam", tier="sama", confidence=0.5, extra={"low_hz": "90"})]
_CONTOUR = Contour(np.array([0, 220, 221.5, 0, 0, 230]))
_DOMAIN = struct.pack(">dd", 0, 2)
# For each parser: the formats whose exports are its seeds, for marks and for pitch, and further seeds.
PARSERS = {
    "marks": (["csv", "tsv", "audacity", "elan-tab", "sv-csv", "saraga-phrases", "saraga-sama"], [], [
        "Begin Time - msec\tEnd Time - msec\ta\tb\n1\t2\tx\ty\n",
        "title\nstart;duration;status;exact\nms;ms\n1,5;2;proposed;both\n",
        b"0 5 caf\xe9\n5 6 b\n",
    ]),
    "pitch": ([], ["csv", "sv-csv", "saraga-pitch"], [
        "time cents voiced\n0 -10 1\n0,01 nan 0\n",
        "0,60\n10,61\n20,\n",
    ]),
    "praat": (["textgrid", "textgrid-short"], ["pitchtier"], [
        '"Praat chronological TextGrid text file" 0 2 2 "IntervalTier" "a" 0 2 "TextTier" "b" 0 2 1 0 1 "x" 2 1 "y"',
        '"ooTextFile" "Collection" 2 "Pitch 1" "p" 0 1 1 0.01 0.02 600 2 1 1 200 0.9 "PointProcess" "q" 0 1 1 0.5',
        b"ooBinaryFile\x08TextGrid" + _DOMAIN + b"\1\0\0\0\1\x0cIntervalTier\0\1a" + _DOMAIN + b"\0\0\0\1" + _DOMAIN
        + b"\xff\xff\0\1\x09\x38",
        b"ooBinaryFile\x09PitchTier" + _DOMAIN + b"\0\0\0\2" + struct.pack(">dddd", 0.1, 200, 0.2, 210),
    ]),
    "elan": (["eaf"], [], [samples.eaf('<MEDIA_DESCRIPTOR MEDIA_URL="a.wav" TIME_ORIGIN="5"/>')]),
    "sonic-visualiser": (["svl"], ["svl"], [samples.session()]),
    "jams": (["jams"], ["jams"], [
        '{"annotations":[{"namespace":"x","data":[{"time":1,"duration":0,"value":{"label":2}}]}]}',
    ]),
    "workbook": (["xlsx"], ["xlsx"], []),
    "collection": ([], [], [
        "file,tonic_hz,raga,artist,tradition,marks\ninput,C#3,Todi,X,carnatic,input\n",
        '{"raaga": [{"name": "Todi"}], "album_artists": [{"name": "X"}], "work": [{"title": "Y"}]}',
    ]),
}  # fmt: skip


def seeds(parser: str, folder: Path) -> list[bytes]:
    mark_formats, pitch_formats, further = PARSERS[parser]
    found = [seed if isinstance(seed, bytes) else seed.encode() for seed in further]
    for write, content, formats in ((write_marks, _MARKS, mark_formats), (write_pitch, _CONTOUR, pitch_formats)):
        for format in formats:
            write(folder / "seed", content, format=format)
            found.append((folder / "seed").read_bytes())
    return found


def check(parser: str, data: bytes, folder: Path) -> None:
    (path := folder / "input").write_bytes(data)
    steps = [lambda: identify(path), lambda: _read_and_export(path, len(data))]
    if parser == "collection":
        steps = [lambda: read_collection(path), lambda: describe(data.decode(errors="replace"))]
    for step in steps:
        try:
            with warnings.catch_warnings(action="error", category=RuntimeWarning):
                step()
        except RagaStudioError as error:
            assert "\n" not in str(error)
            assert len(str(error)) < 2000


def _read_and_export(path: Path, chance: int) -> None:
    answers = {}
    while True:
        try:
            marks = read_file(path, Reading(**answers)).marks
            break
        except Ambiguous as asked:
            assert asked.setting not in answers, "an answer must settle its question"
            choices = list(asked.choices) or [200.0]
            answers[asked.setting] = choices[chance % len(choices)]
    if marks:
        format = ("csv", "textgrid", "eaf", "jams", "svl")[chance % 5]
        write_marks(path, marks, format=format)
        try:
            again = read_file(path).marks
        except RagaStudioError as error:
            raise AssertionError("our own export was refused") from error
        assert len(again) == len(marks)
