"""Builds the Windows installer on Linux: conda-forge's Python, the Windows wheels, and NSIS round them."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from check_lock import pip_for
from install import HERE, ROOT

from ragastudio.version import __version__

PYTHON = "3.11"
FILES = ROOT / "build" / "windows"
RUNTIME = FILES / "runtime"
PACKAGES = RUNTIME / "Lib" / "site-packages"
# Windows 10 has the api-ms libraries itself. The rest serve programmers, or parts of Qt that are not used.
UNUSED_OF_PYTHON = "*.pdb api-ms-* tcl* tk* _tkinter.* _test* test idlelib turtledemo site-packages __pycache__"
UNUSED_OF_QT = (
    "*.exe *.pyi *.lib qml translations metatypes typesystems include glue doc scripts resources lib opengl32sw.dll "
    "*Qml* *Quick* *Labs* *Designer* *Help* *UiTools* plugins/designer plugins/qml* plugins/sqldrivers"
)


def add_python():
    with tempfile.TemporaryDirectory() as folder:
        conda = Path(folder) / "python"
        options = ["--quiet", "--yes", "--platform=win-64", "--override-channels", "--channel=conda-forge"]
        subprocess.run(["micromamba", "create", *options, f"--prefix={conda}", f"python={PYTHON}"], check=True)
        unused = shutil.ignore_patterns(*UNUSED_OF_PYTHON.split())
        for name in ("DLLs", "Lib"):
            shutil.copytree(conda / name, RUNTIME / name, ignore=unused)
        # Beside python.exe, its libraries are found with no environment to activate.
        for file in [*conda.glob("*.dll"), *conda.glob("python*.exe"), *conda.glob("Library/bin/*.dll")]:
            if not unused(file.parent, [file.name]):
                shutil.copy(file, RUNTIME)
        for record in conda.glob("conda-meta/*.json"):
            notices = (
                Path(json.loads(record.read_text(encoding="utf-8"))["extracted_package_dir"]) / "info" / "licenses"
            )
            if notices.is_dir():
                shutil.copytree(notices, RUNTIME / "licences" / record.stem)


def add_libraries():
    done = pip_for("Windows", PYTHON, "install", "--no-compile", f"--target={PACKAGES}")
    if done.returncode:
        sys.exit(done.stderr)
    unused = [path for pattern in UNUSED_OF_QT.split() for path in (PACKAGES / "PySide6").glob(pattern)]
    for path in [*unused, *PACKAGES.rglob("tests"), PACKAGES / "bin", PACKAGES / "pyqtgraph" / "examples"]:
        if path.is_dir():
            shutil.rmtree(path)
        path.unlink(missing_ok=True)


def add_program():
    options = ["--quiet", "--no-deps", "--no-compile", "--upgrade", f"--target={PACKAGES}"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, ROOT], check=True)
    shutil.rmtree(PACKAGES / "bin")
    for record in PACKAGES.glob("ragastudio-*/direct_url.json"):  # It names the folder that this was built in.
        record.unlink()
    for file in [ROOT / "LICENSE", ROOT / "resources" / "credits.txt", *HERE.glob("windows/*.cmd")]:
        shutil.copy(file, FILES)


def add_icon():
    from PIL import Image
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    drawing = QImageReader(str(ROOT / "resources" / "icons" / "ragastudio.svg"))
    drawing.setScaledSize(QSize(256, 256))
    with tempfile.TemporaryDirectory() as folder:
        drawing.read().save(f"{folder}/icon.png")
        Image.open(f"{folder}/icon.png").save(FILES / "ragastudio.ico")


def pack():
    output = ROOT / "dist" / f"RagaStudio-{__version__}-setup.exe"
    output.parent.mkdir(exist_ok=True)
    defined = [f"-DVERSION={__version__}", f"-DFILES={FILES}", f"-DOUTPUT={output}"]
    subprocess.run(["makensis", "-V2", "-WX", *defined, HERE / "windows" / "installer.nsi"], check=True)
    installed_mb = sum(path.stat().st_size for path in FILES.rglob("*")) / 1e6
    print(f"{output}: {output.stat().st_size / 1e6:.0f} MB, and {installed_mb:.0f} MB when installed")


if __name__ == "__main__":
    shutil.rmtree(FILES, ignore_errors=True)
    for step in (add_python, add_libraries, add_program, add_icon, pack):
        step()
