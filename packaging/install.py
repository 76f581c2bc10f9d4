"""Makes .venv, and installs into it the locked versions that suit this machine: `python install.py [EXTRA]`.

It runs before anything is installed, so it uses only the standard library, and an old Python can read it.
"""

import hashlib
import platform
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
VENV = ROOT / ".venv"
PYTHONS = ("3.11", "3.12", "3.13")  # hmmlearn has no wheels for a later one.
OLDEST_MACOS = 13


def this_machine():
    """The system, the processor that this Python was built for, and the release of macOS."""
    processor = "ARM64" if "(ARM64)" in sys.version else "AMD64" if sys.platform == "win32" else platform.machine()
    return sys.platform, processor if sys.maxsize > 2**32 else "32-bit", int(platform.mac_ver()[0].split(".")[0] or 0)


def obstacle(python, system, processor, macos):
    """Why the libraries cannot be installed, or nothing."""
    if python not in PYTHONS:
        return f"Raga Studio needs Python {PYTHONS[0]} to {PYTHONS[-1]}, and this is {python}. See python.org."
    if processor == "32-bit" or (system, processor) == ("win32", "ARM64"):
        return f"Raga Studio's libraries are not made for this {processor} Python. Install the 64-bit (x86-64) one."
    # To a Python that was built for older systems, every later macOS says that it is 10.16.
    if system == "darwin" and 10 < macos < OLDEST_MACOS:
        return f"Raga Studio needs macOS {OLDEST_MACOS} or later, for onnxruntime. This is macOS {macos}."
    return ""


def locked_versions(system, processor, macos):
    """The text of a constraints file."""
    conservative = system == "win32" or (system == "darwin" and (processor != "arm64" or macos <= OLDEST_MACOS))
    pins = {}
    for name in ["requirements.lock"] + ["conservative.lock"] * conservative:
        lines = (HERE / name).read_text(encoding="utf-8").splitlines()
        for pin, *only_on in (line.split() for line in lines if line and not line.startswith("#")):
            if only_on in ([], [processor]):
                pins.update([pin.split("==")])
    return "".join(f"{name}=={version}\n" for name, version in pins.items())


def install(extra=""):
    """Does nothing if it has been done since the dependencies last changed."""
    machine = this_machine()
    problem = obstacle(".".join(platform.python_version_tuple()[:2]), *machine)
    if problem:
        sys.exit(problem)
    python = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not _has_pip(python):
        subprocess.run([sys.executable, "-m", "venv", "--clear", str(VENV)], check=True)
    versions, stamp = locked_versions(*machine), VENV / f"installed-{extra or 'plain'}"
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes() + versions.encode()).hexdigest()
    if stamp.exists() and stamp.read_text(encoding="utf-8") == wanted:
        return
    print(f"Installing Raga Studio into {VENV}. The first time takes a few minutes.", file=sys.stderr)
    (VENV / "versions.txt").write_text(versions, encoding="utf-8")
    options = ["--quiet", "--disable-pip-version-check", "--constraint", str(VENV / "versions.txt")]
    project = f"{ROOT}[{extra}]" if extra else str(ROOT)
    if subprocess.run([str(python), "-m", "pip", "install", *options, "--editable", project]).returncode:
        sys.exit("Raga Studio could not be installed, for the reason above. Is the internet reachable?")
    print("Compiling its analysis code.", file=sys.stderr)
    subprocess.run([str(python), "-m", "ragastudio", "prepare"], cwd=VENV)  # Failing this, the window does it.
    stamp.write_text(wanted, encoding="utf-8")


def _has_pip(python):
    check = f"import pip, sys; sys.exit('%d.%d' % sys.version_info[:2] not in {PYTHONS})"
    return python.exists() and not subprocess.run([str(python), "-c", check], capture_output=True).returncode


if __name__ == "__main__":
    if sys.argv[1:] == ["--suits"]:
        import ensurepip  # noqa: F401  Debian keeps it in a package apart.

        sys.exit(obstacle(".".join(platform.python_version_tuple()[:2]), *this_machine()) or 0)
    install(*sys.argv[1:])
