import subprocess
import sys

import numpy as np
import pytest

from ragastudio.cli.app import command_names
from ragastudio.formats import read_marks, write_pitch
from ragastudio.model import Contour


@pytest.fixture
def no_display(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize("name", command_names())
def test_every_command_explains_itself(cli, name):
    result = cli(name, "--help")
    assert (result.status, f"ragastudio {name}" in result.out) == (0, True)


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("from ragastudio.cli.app import run; run(['--help'])", {"PySide6", "numba", "scipy"}),
        ("import ragastudio", {"PySide6", "numpy"}),
        (
            # Before the kernels are compiled, a job loads their libraries in the background.
            "from ragastudio.work import compiling; compiling.are_compiled = lambda *kernels: True;"
            "from PySide6.QtWidgets import QApplication; from ragastudio.gui.launch import start_studio;"
            "a = QApplication(['', '-platform', 'offscreen']); start_studio([]).window.close()",
            # ONNX Runtime is loaded on purpose: later, its one long call would hold up the window.
            {"librosa", "matplotlib", "numba", "scipy", "sklearn"},
        ),
    ],
)
def test_starting_imports_no_heavy_library(code, unwanted):
    command = [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"]
    modules = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()[-1].split()
    assert "ragastudio" in modules and not unwanted & set(modules)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["tonic", "missing.mp3"], "missing.mp3"),
        (["missing.mp3"], "no such file"),
        (["held.csv"], "no display"),
        (["svaras", "held.csv", "--raga", "Bhairvix"], "Bhairavi"),
        (["discover", "held.csv", "--tonic", "0"], "Sa"),
        (["refine", "held.csv", "--tonic", "140", "--marks", "late.csv"], "outside"),
        (["refine", "held.csv", "--tonic", "140", "--marks", "late.csv", "-o", "late.csv"], "one of the inputs"),
        (["tonic", "late.csv"], "annotations"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(cli, no_display, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    write_pitch(tmp_path / "held.csv", Contour(np.full(500, 140.0)))
    (tmp_path / "late.csv").write_text("tier,start,end,label\nphrases,90,92,a\n")
    result = cli(*arguments)
    assert (result.status, result.err.count("\n"), cause in result.err) == (2, 1, True)


def test_with_no_display_the_demo_is_analysed_and_says_where_its_results_are(cli, no_display, private_home):
    result = cli("demo")
    [motifs] = private_home.rglob("motifs.csv")
    assert result.status == 0 and "generated" in result.out and str(motifs.parent) in result.out
    assert len(read_marks(motifs)) >= 10
