import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from ragastudio.cli.app import run

# These two checks judge how inputs are drawn, which varies with the machine's load and the modules that are loaded.
settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=30, database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.filter_too_much],
)  # fmt: skip
settings.load_profile("quick")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_collection_finish():
    """What is imported stays to the end, so the collector need not go through it again and again."""
    gc.freeze()


@pytest.fixture(scope="module", autouse=True)
def _later_imports_frozen(request):
    """Most libraries are imported by the first test that needs them. A window's tests mind their own garbage."""
    if request.path.parent.name != "gui":
        gc.collect()
        gc.freeze()


@pytest.fixture(scope="session")
def qapp_args():
    """Gives each test process a screen of its own, so that windows never take each other's focus.

    Xvfb is preferred, since Qt's offscreen platform hides faults of the real one.
    """
    if sys.platform != "linux" or os.environ.get("QT_QPA_PLATFORM") or not shutil.which("Xvfb"):
        return ["tests", "-platform", "offscreen"]
    # With -terminate it ends when this process does: stopping it sooner would abort Qt.
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-terminate"]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    return ["tests", "-platform", "xcb", "-display", f":{server.stdout.readline().strip()}"]


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test touches the user's own project, cache or preferences."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("RAGASTUDIO_HOME", str(home))
    return home


@pytest.fixture
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the reference recordings are not beside this checkout")
    return SHARED_DATA


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process, and gives its `status`, `out` and `err`."""

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return SimpleNamespace(status=status, out=captured.out, err=captured.err)

    return call
