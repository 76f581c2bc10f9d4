from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from ragastudio.errors import RagaStudioError
from ragastudio.files import replacing, safe_file_name


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "marks.csv").write_text("old")
    with pytest.raises(RagaStudioError, match=r"marks\.csv.*No space"), replacing(path) as temporary:
        temporary.write_text("half of the n")
        raise OSError(28, "No space left on device")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("marks.csv", "old")]


@pytest.mark.parametrize("folder", [".", "/"])
def test_a_folder_is_refused(folder):
    with pytest.raises(RagaStudioError, match="is a folder"), replacing(Path(folder)):
        pass


@given(st.text())
@example("../x")
@example("..")
@example("nul.txt")
@example("ஸ" * 200)
def test_any_text_becomes_one_usable_file_name(text):
    name = safe_file_name(text)
    assert Path(name).parts == PureWindowsPath(name).parts == (name,) and name != ".."
    assert len(name.encode()) < 200 and name.split(".")[0].lower() != "nul"
