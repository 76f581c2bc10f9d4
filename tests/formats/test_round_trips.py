import csv
import errno
import os
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_marks, read_pitch, write_marks, write_pitch, write_table
from ragastudio.formats.export import formats_for
from ragastudio.formats.reading import clean_text
from ragastudio.model import Contour, Mark, Status
from tests.formats.samples import spans

AWKWARD = ["<b>", "=1+1", "../x", "'; DROP", "'=2", "-ga", "@a", '"sa" ri', "a, b; c", "ஸ்ரீ", "#N/A", "7", "\\", "&amp;"]
LABELLED = [format.name for format in formats_for("marks") if format.name != "saraga-sama"]

words = st.one_of(st.sampled_from(AWKWARD), st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn"]), max_size=8))
texts = st.lists(words, max_size=2).map("\n".join).map(clean_text)
times = st.integers(0, 40).map(lambda quarters: quarters / 4)
scores = st.none() | st.integers(-999, 999).map(lambda number: number / 100)
tiers = st.sampled_from(["phrases", "=x", 'a "b" <c>', "phrases #1"])
keys = st.sampled_from(["ornament", "start", "Duration (ms)", "text", "extra:x", "=k", "hz", "file", "name", "7"])
marks = st.builds(
    lambda first, second, label, **details: Mark(min(first, second), max(first, second), label, **details),
    times,
    times,
    texts,
    tier=tiers,
    text=texts,
    status=st.sampled_from(Status),
    start_exact=st.booleans(),
    end_exact=st.booleans(),
    confidence=scores,
    distance=scores,
    extra=st.dictionaries(keys, texts.filter(bool), max_size=3),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("trips")


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
@given(marks=st.lists(marks, max_size=6))
def test_a_table_keeps_everything(folder, suffix, marks):
    assert write_marks(folder / f"a.{suffix}", marks) == []
    assert read_marks(folder / f"a.{suffix}") == marks


@pytest.mark.parametrize("format", ["textgrid", "eaf", "svl", "jams"])
@given(marks=st.lists(marks.filter(lambda mark: mark.label and mark.tier != "phrases #1"), max_size=8))
def test_overlapping_marks_and_points_come_back_on_their_tiers(folder, format, marks):
    def rounded(marks):
        return sorted((mark.tier, round(mark.start_s, 2), round(mark.end_s, 2), mark.label) for mark in marks)

    def details(marks):
        return sorted((mark.tier, mark.label, mark.text, mark.extra.get("ornament", "")) for mark in marks)

    # The machine's own marks are made to meet where they overlap slightly.
    marks = [replace(mark, status=Status.MANUAL) for mark in marks]
    write_marks(folder / "a", marks, format=format)
    assert rounded(back := read_marks(folder / "a")) == rounded(marks)
    assert format in ("svl", "jams") or details(back) == details(marks)


# SubRip cannot escape markup; its own test has what becomes of such labels.
@pytest.mark.parametrize("format", [name for name in LABELLED if name != "srt"])
def test_awkward_labels_come_back_unchanged(tmp_path, format):
    every = [Mark(place + 0.25, place + 1, label) for place, label in enumerate(AWKWARD)]
    for marks in (every, *([mark] for mark in every)):
        write_marks(tmp_path / "a", marks, format=format)
        assert spans(read_marks(tmp_path / "a")) == spans(marks)


@pytest.mark.parametrize("format", [format.name for format in formats_for("pitch")])
def test_pitch_comes_back_frame_for_frame(tmp_path, format):
    random = np.random.default_rng(1)
    hz = random.uniform(100, 400, 300).round(2) * (random.random(300) > 0.4)
    hz[-1] = 200
    write_pitch(tmp_path / "a", Contour(hz), format=format)
    np.testing.assert_allclose(read_pitch(tmp_path / "a").hz, Contour(hz).hz, rtol=1e-6)


def test_no_spreadsheet_runs_a_label(tmp_path):
    row = ["=1+1", "@a", "-ga", "-5", -5.5, None, float("nan"), np.float32(0.1)]
    write_table(tmp_path / "a.csv", ["=h"], [row])
    header, cells = csv.reader((tmp_path / "a.csv").read_text().splitlines())
    assert (header, cells) == (["'=h"], ["'=1+1", "'@a", "'-ga", "-5", "-5.5", "", "", "0.1"])
    write_table(tmp_path / "a.xlsx", ["=h"], [row])
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_an_export_says_what_it_could_not_carry(tmp_path):
    plain = Mark(1, 2, "sa")
    assert write_marks(tmp_path / "a.txt", [plain]) == []
    rich = replace(plain, label="a\tb\x07", tier="other", status=Status.PROPOSED, extra={"ornament": "jaru"})
    said = " ".join(write_marks(tmp_path / "a.txt", [plain, rich]))
    assert all(word in said for word in ("tiers", "status", "ornament", "Tabs", "Control"))
    assert "labelled ?" in write_marks(tmp_path / "a.TextGrid", [Mark(1, 2)])[0]
    assert "before 0" in write_marks(tmp_path / "a.eaf", [Mark(-1, 2)])[0]


def test_the_name_picks_a_saraga_file(tmp_path):
    write_marks(tmp_path / "a.sama-manual.txt", [Mark(2, 2), Mark(1, 1)])
    assert (tmp_path / "a.sama-manual.txt").read_text() == "1.000\n2.000\n"
    with pytest.raises(RagaStudioError, match=r"marks cannot be written as \.PitchTier"):
        write_marks(tmp_path / "a.PitchTier", [])


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.eaf"])
def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch, name):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / name).write_text("a month's work")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(RagaStudioError, match="No space left"):
        write_marks(tmp_path / name, [Mark(1, 2, "sa")])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["a month's work"]
