"""The PyInstaller recipe for Linux and macOS. Only Linux has been tried. See docs/installing.md."""

import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from ragastudio.version import __version__

ROOT = Path(SPECPATH).parent

analysis = Analysis(
    [str(ROOT / "ragastudio" / "__main__.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "resources"), "ragastudio/bundled"),
        (str(ROOT / "ragastudio" / "__init__.pyi"), "ragastudio"),
        *collect_data_files("swift_f0"),
        # The libraries' licences, which About reads too.
        *copy_metadata("ragastudio", recursive=True),
    ],
    # Commands and features are found at run time, and compiled modules import others unseen.
    hiddenimports=[
        *collect_submodules("ragastudio"),
        *collect_submodules("dtaidistance"),
        *(f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")),
        "_cffi_backend",
        "_rtmixer",
        "numkong._numkong",
    ],
    excludes=["essentia", "hypothesis", "mypy", "pandas", "pytest", "stumpy", "tkinter", "torch"],
    hooksconfig={"matplotlib": {"backends": "Agg"}},
    # numba keeps compiled kernels only for modules whose source is on disk.
    module_collection_mode={"ragastudio": "py", "librosa": "py"},
)
if sys.platform == "linux":
    # A copy of ALSA's library would not find the plug-ins that reach this system's sound server.
    analysis.binaries = [entry for entry in analysis.binaries if not entry[0].startswith("libasound.so")]

archive = PYZ(analysis.pure)
programs = [EXE(archive, analysis.scripts, exclude_binaries=True, name="ragastudio", console=True)]
if sys.platform == "darwin":
    programs.append(EXE(archive, analysis.scripts, exclude_binaries=True, name="Raga Studio", console=False))
folder = COLLECT(*programs[::-1], analysis.binaries, analysis.datas, name="ragastudio")

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Raga Studio.app",
        version=__version__,
        info_plist={
            "LSBackgroundOnly": False,
            "NSMicrophoneUsageDescription": "To record a student's attempt at a phrase.",
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "Raga Studio project",
                    "CFBundleTypeExtensions": ["ragastudio"],
                    "CFBundleTypeRole": "Editor",
                }
            ],
        },
    )
