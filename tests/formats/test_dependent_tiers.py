import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.formats import read_marks, write_marks
from ragastudio.formats.export import foresee_losses, formats_for
from ragastudio.formats.writing import SLIGHT_S, Export, without_slight_overlaps
from ragastudio.model import Mark, Status, TierKind
from tests.formats.samples import spans

RICH = [
    Mark(1, 3, "pakad", text="ga ma dha", extra={"comment": 'Too "fast"\n<b>'}),
    Mark(4, 5, "plain"),
    Mark(1.5, 2, "inner", text="ma"),
    Mark(1, 2, "G", tier="svaras", text="ஸ்ரீ", extra={"ornament": "kampita"}),
    Mark(1, 5, "sri raghuvara", tier="verse", tier_kind=TierKind.LYRICS),
    Mark(1, 3, "its own tier", tier="phrases: comment"),
    Mark(1, 3, "not notes", tier="notes", tier_kind=TierKind.PHRASES),
]


@pytest.mark.parametrize("format", ["textgrid", "textgrid-short", "eaf", "csv", "xlsx"])
def test_details_and_kinds_come_back_on_their_marks(tmp_path, format):
    assert not [loss for loss in write_marks(tmp_path / "a", RICH, format=format) if "no place" in loss]
    back = read_marks(tmp_path / "a")
    assert {mark: mark.kind for mark in back} == {mark: mark.kind for mark in RICH} and len(back) == len(RICH)


@pytest.mark.parametrize("format", formats_for("marks"), ids=lambda format: format.name)
def test_what_is_foreseen_is_what_happens_and_a_kind_is_kept_or_said(tmp_path, format):
    losses = write_marks(tmp_path / "a", RICH, format=format.name)
    assert foresee_losses(RICH, format) == losses
    if format.name != "saraga-sama":
        kept = sum(mark.kind is TierKind.LYRICS for mark in read_marks(tmp_path / "a")) == 1
        assert kept != ("kinds of tier" in " ".join(losses))


def test_praat_reads_the_dependent_tiers_and_what_is_edited_there_comes_back(tmp_path):
    parselmouth = pytest.importorskip("parselmouth")
    call, path = parselmouth.praat.call, tmp_path / "a.TextGrid"
    write_marks(path, [RICH[0], RICH[3]])
    grid = parselmouth.read(str(path))
    names = [call(grid, "Get tier name", 1 + tier) for tier in range(call(grid, "Get number of tiers"))]
    assert names == [
        "phrases",
        "phrases: as sung",
        "phrases: comment",
        "svaras",
        "svaras: syllable",
        "svaras: ornament",
    ]
    assert call(grid, "Get label of interval", 5, 2) == "ஸ்ரீ"
    call(grid, "Insert boundary", 1, 2.8)
    call(grid, "Set interval text", 2, 2, "edited")
    call(grid, "Set interval text", 3, 1, "on no mark")
    for save in (grid.save_as_binary_file, lambda name: call(grid, "Save as chronological text file", name)):
        save(str(path))
        back = {mark.label: mark for mark in read_marks(path)}
        assert (back["pakad"].end_s, back["pakad"].text, back["G"]) == (2.8, "edited", RICH[3])
        assert back["on no mark"].kind is TierKind.NOTES


def test_pympi_reads_the_dependent_tiers_and_a_renamed_one_comes_back(tmp_path):
    pympi = pytest.importorskip("pympi")
    write_marks(tmp_path / "a.eaf", [RICH[3]])
    eaf = pympi.Eaf(str(tmp_path / "a.eaf"))
    assert sorted(eaf.get_child_tiers_for("svaras")) == ["svaras: ornament", "svaras: syllable"]
    assert eaf.get_annotation_data_for_tier("svaras: ornament") == [(1000, 2000, "kampita", "G")]
    eaf.rename_tier("svaras: ornament", "gamaka")
    eaf.to_file(str(tmp_path / "b.eaf"))
    assert read_marks(tmp_path / "b.eaf") == [RICH[3]]


@pytest.mark.parametrize("name", ["a.TextGrid", "a.eaf"])
def test_slight_overlaps_stay_on_one_tier_and_are_said(tmp_path, name):
    accepted = {"status": Status.ACCEPTED}
    marks = [Mark(0, 2, "a"), Mark(1.9, 4.02, "b", **accepted), Mark(4, 6.1, "c", end_exact=True, **accepted)]
    said = " ".join(write_marks(tmp_path / name, [*marks, Mark(6, 8, "d")]))
    assert "3 places" in said and "100 ms" in said and "#" not in (tmp_path / name).read_text()
    assert [mark.span for mark in read_marks(tmp_path / name)] == [(0, 2), (2, 4.01), (4.01, 6.1), (6.1, 8)]
    wide = [Mark(0, 2, "a", id=1), Mark(1.5, 4, "b", id=2)]
    assert "hold 1 mark" in write_marks(tmp_path / name, wide)[0]
    assert spans(read_marks(tmp_path / name)) == spans(wide)
    write_marks(tmp_path / name, converted := [Mark(0, 2, "a"), Mark(1.98, 4, "b")])
    assert spans(read_marks(tmp_path / name)) == spans(converted)


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(0, 40)), max_size=10))
def test_no_edge_moves_further_than_is_said(pairs):
    marks = [
        Mark(start / 20, (start + length) / 20, str(place), id=place) for place, (start, length) in enumerate(pairs)
    ]
    export = Export(None)
    parted = {mark.label: mark for mark in without_slight_overlaps(marks, export)}
    moved_s = max((np.abs(np.subtract(parted[mark.label].span, mark.span)).max() for mark in marks), default=0)
    said_s = int(export.losses[0].split()[-2]) / 1000 if export.losses else 0
    assert moved_s - 1e-9 <= said_s <= SLIGHT_S


def test_commands_export_at_the_audios_rate_and_link_to_it(cli, tmp_path):
    phase = 2 * np.pi * np.cumsum(np.repeat([147, 165, 185, 220], 24_000)) / 48_000
    soundfile.write(audio := tmp_path / "a.wav", 0.3 * sum(np.sin(k * phase) / k for k in range(1, 9)), 48_000)
    for command, suffix, wanted in (
        ("pitch", "svl", '"48000"'),
        ("svaras", "svl", '"48000"'),
        ("svaras", "eaf", "a.wav"),
    ):
        tonic = ["--tonic", "147"] * (command == "svaras")
        assert cli(command, audio, *tonic, "-o", out := tmp_path / f"{command}.{suffix}").status == 0
        assert wanted in out.read_text()
