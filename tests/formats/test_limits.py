import bz2
import io
import os
import subprocess
import sys
import zipfile

import pytest

from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.formats import grid, mark_tables, read_file, read_marks, reading, write_marks
from ragastudio.formats.limits import MAX_FILE_BYTES
from ragastudio.model import Mark

# Reads each file under a cap of 1 GB of memory and 20 s of CPU, and prints why it was refused.
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_file
for name in sys.argv[1:]:
    try:
        print(read_file(name).format)
    except RagaStudioError as error:
        print(error)
"""
LAUGHS = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(12))


def archive(name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_what_is_past_a_limit_is_refused_under_a_cap_on_memory_and_time(saved, tmp_path):
    (tmp_path / "secret").write_text("a secret")
    cases = [
        ("XML entities", f'<!DOCTYPE sv [<!ENTITY e0 "ha">{LAUGHS}]><sv>&e12;</sv>'),
        ("XML entities", f'<!DOCTYPE a [<!ENTITY e SYSTEM "{tmp_path}/secret">]><ANNOTATION_DOCUMENT>&e;'),
        ("nested too deeply", "<sv>" + "<a>" * 100_000),
        ("tag is too long", '<sv><a b="' + "x" * 4_000_000),
        ("nested too deeply", '{"annotations":' + "[" * 100_000),
        ("16,000,000 values", '{"annotations":' + "[," * 9_000_000),
        ("unpacks to more than 200 MB", bz2.compress(bytes(1_000_000)) * 5000),
        ("swells", archive("xl/worksheets/sheet1.xml", bytes(20_000_000))),
        ("row of it is too long", archive("xl/worksheets/sheet1.xml", b"<row>" + b"<c/>" * 1_200_000)),
        ("16,000,000 lines", "start,end\n1,2" + "\n" * 17_000_000),
        ("16,000,000 cells", "start,end\n1,2\n" + "," * 17_000_000),
        ("1,000,000 marks", '"ooTextFile" "TextGrid" 0 1 <exists> 1 "TextTier" "a" 0 1 99999999999'),
        ("candidates", '"ooTextFile" "Pitch 1" 0 1 1 0.01 0 600 2 1 90000000 1 1'),
        ("12 hours", "time,hz\n0,220\n0.01,220\n0.02,220\n1e9,220.5\n"),
        ("12 hours", '"ooTextFile" "PitchTier" 0 1e12 0'),
        ("32,767 letters", "start,end,label\n1,2," + "a" * 40_000),
        ("more than 200 MB", ""),
    ]
    paths = [saved(content, str(number)) for number, (_, content) in enumerate(cases)]
    os.truncate(paths[-1], MAX_FILE_BYTES + 1)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    said = subprocess.check_output([sys.executable, "-c", CAPPED, *paths], text=True, env=environment).splitlines()
    assert [(cause, line) for (cause, _), line in zip(cases, said, strict=True) if cause not in line] == []


@pytest.mark.parametrize("format", ["csv", "eaf", "jams", "svl", "textgrid", "audacity"])
def test_the_limit_on_marks_holds_in_every_format(tmp_path, monkeypatch, format):
    for module in (reading, mark_tables):
        monkeypatch.setattr(module, "MAX_MARKS", 5)
    marks = [Mark(start_s, start_s + 1, "sa") for start_s in range(6)]
    write_marks(tmp_path / "five", marks[:5], format=format)
    write_marks(tmp_path / "six", marks, format=format)
    assert len(read_marks(tmp_path / "five")) == 5
    with pytest.raises(RagaStudioError, match="more than 5 marks"):
        read_marks(tmp_path / "six")


def test_a_long_read_can_be_cancelled(saved):
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        read_file(saved("start,end\n" + "1,2\n" * 10 * grid.SAMPLE_ROWS), progress=cancel)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_refused_rather_than_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(RagaStudioError, match="not an ordinary file"):
        read_file(tmp_path / "pipe")
