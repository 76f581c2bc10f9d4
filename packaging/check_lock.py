"""Checks that every platform and Python has wheels of the versions that it would be given. It installs nothing."""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from install import PYTHONS, ROOT, locked_versions

_GLIBC = [f"manylinux_2_{minor}_x86_64" for minor in range(36, 16, -1)] + ["manylinux2014_x86_64"]
PLATFORMS = {
    "Linux, as Debian 12": (("linux", "x86_64", 0), _GLIBC),
    "Windows": (("win32", "AMD64", 0), ["win_amd64"]),
    "macOS 13, Intel": (("darwin", "x86_64", 13), ["macosx_13_0_x86_64"]),
    "macOS 13, Apple silicon": (("darwin", "arm64", 13), ["macosx_13_0_arm64"]),
    "macOS 14, Apple silicon": (("darwin", "arm64", 14), ["macosx_14_0_arm64"]),
}


def pip_for(name, python, *arguments):
    """Runs a command of pip for another platform, with the project's dependencies and no compiler."""
    machine, tags = PLATFORMS[name]
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    # pip judges markers by the machine that it runs on, so it would miss what only Windows needs.
    needed += ["colorama", "pyreadline3"] * (machine[0] == "win32")
    with tempfile.TemporaryDirectory() as folder:
        versions = Path(folder) / "versions.txt"
        versions.write_text(locked_versions(*machine), encoding="utf-8")
        options = ["--quiet", "--only-binary=:all:", f"--python-version={python}", f"--constraint={versions}"]
        options += [f"--platform={tag}" for tag in tags]
        command = [sys.executable, "-m", "pip", *arguments, *options, *needed]
        return subprocess.run(command, capture_output=True, text=True)


def fetch_wheels(name, python, folder):
    """All that installing from a clone needs there."""
    pip_for(name, python, "download", f"--dest={folder}", "hatchling", "editables").check_returncode()


def main(wanted):
    failed = False
    for name in PLATFORMS:
        for python in PYTHONS if wanted.lower() in name.lower() else ():
            with tempfile.TemporaryDirectory() as target:
                done = pip_for(name, python, "install", "--dry-run", f"--target={target}")
            errors = [line for line in done.stderr.splitlines() if line.startswith("ERROR")]
            print(f"{name}, Python {python}: {errors[0][:300] if done.returncode else 'installs'}", flush=True)
            failed |= bool(done.returncode)
    return failed


if __name__ == "__main__":
    sys.exit(main(" ".join(sys.argv[1:])))
