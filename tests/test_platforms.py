"""What Windows and macOS do differently, as far as it can be tried anywhere."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ragastudio as rs
from ragastudio.cli.shells import with_wildcards_expanded
from ragastudio.formats import write_pitch
from ragastudio.project.conflicts import conflicted_copies

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="module")
def install():
    spec = importlib.util.spec_from_file_location("install", ROOT / "packaging" / "install.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


@pytest.mark.parametrize(
    ("machine", "why"),
    [
        (("3.14", "linux", "x86_64", 0), "3.11 to 3.13"),
        (("3.9", "darwin", "arm64", 15), "3.11 to 3.13"),
        (("3.12", "darwin", "x86_64", 12), "macOS 13"),
        (("3.12", "win32", "32-bit", 0), "64-bit"),
        (("3.12", "win32", "ARM64", 0), "x86-64"),
    ],
)
def test_a_machine_that_cannot_install_is_told_why_first(install, machine, why):
    assert why in install.obstacle(*machine)


def test_older_macs_and_windows_get_the_conservative_versions(install):
    latest = install.locked_versions("linux", "x86_64", 0)
    assert (
        latest
        == (ROOT / "packaging" / "requirements.lock").read_text()
        == install.locked_versions("darwin", "arm64", 14)
    )
    for machine in [("darwin", "x86_64", 15), ("darwin", "arm64", 13), ("win32", "AMD64", 0)]:
        versions = install.locked_versions(*machine)
        assert not install.obstacle("3.13", *machine)
        assert versions != latest and versions.count("\n") == latest.count("\n"), "each replaces a locked version"


def test_wildcards_are_expanded_as_other_shells_would(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.mp3", "a [live].mp3", "c.wav", "x"):
        (tmp_path / name).touch()
    given = ["add", "*.mp3", "a [live].*", "*.ogg", "--label", "?"]
    assert with_wildcards_expanded(given) == ["add", "a [live].mp3", "b.mp3", "a [live].mp3", "*.ogg", "--label", "?"]


@pytest.mark.parametrize(
    ("environment", "printed"),
    [
        ({"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}, "Ṡ♯".encode()),
        ({"PYTHONIOENCODING": "cp1252"}, rb"\u1e60\u266f"),
    ],
)
def test_piped_output_carries_any_letter_under_a_code_page(tmp_path, environment, printed):
    (tmp_path / "marks.csv").write_text("tier,start,end,label\nphrases,1,2,Ṡ♯\n", encoding="utf-8")
    command = [sys.executable, "-m", "ragastudio", "convert", tmp_path / "marks.csv"]
    assert printed in subprocess.run(command, env=os.environ | environment, capture_output=True, check=True).stdout


def test_a_file_handed_over_as_a_mac_does_opens_in_the_window(tmp_path):
    rs.Project(project := tmp_path / "handed.ragastudio", create=True).close()
    code = f"""
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from ragastudio.gui import application, launch
launch.are_compiled = lambda: True
app = application.Application()
def hand_over():
    [window] = [each for each in app.topLevelWidgets() if each.isVisible()]
    window.windowTitleChanged.connect(lambda title: print(title))
    window.windowTitleChanged.connect(lambda title: "handed" in title and QTimer.singleShot(0, window.close))
    app.sendEvent(app, QFileOpenEvent({str(project)!r}))
QTimer.singleShot(0, hand_over)
launch.run_window()
"""
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    assert (
        b"handed"
        in subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, timeout=120).stdout
    )


@pytest.mark.parametrize(
    ("folder", "name", "conflicted"),
    [
        ("Music", "Todi (laptop's conflicted copy 2026-12-01)", True),
        ("Music", "Todi.sync-conflict-20261201-101500-ABCDEFG", True),
        ("Dropbox", "Todi (Konfliktkopie 2026-12-01)", True),
        ("OneDrive - College", "Todi-DESKTOP-4F7A2BC", True),
        ("OneDrive - College", "Todi-alapana", False),
        ("Mobile Documents", "Todi 2", True),
        ("Music", "Todi 2", False),
        ("Music", "Todi-DESKTOP-4F7A2BC", False),
        ("Dropbox", "Todi (restored from 2026-12-01 10.15)", False),
        ("Music", "Todi varnam (conflicted copy 2026-12-01)", False),
    ],
)
def test_a_conflicted_copy_is_known_by_its_name(tmp_path, folder, name, conflicted):
    (tmp_path / folder).mkdir()
    (copy := tmp_path / folder / f"{name}.ragastudio").touch()
    assert conflicted_copies(copy.with_stem("Todi")) == [copy] * conflicted


def test_commands_and_python_tell_of_a_conflicted_copy(cli, tmp_path):
    write_pitch(tmp_path / "held.csv", rs.Contour(np.full(500, 140.0)))
    with rs.Project(path := tmp_path / "Todi.ragastudio", create=True) as project:
        project.add_recordings(tmp_path / "held.csv")
    path.with_stem("Todi (conflicted copy 2026-12-01)").touch()
    assert "looks like a conflicted copy" in cli("export", f"{path}#held").err
    with pytest.warns(UserWarning, match="conflicted copy"):
        rs.Project(path).close()
