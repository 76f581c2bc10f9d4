"""Notices the second copy that a syncing program leaves when two computers have changed one project."""

import os
import re
from contextlib import suppress
from pathlib import Path

# What Dropbox, Nextcloud and Syncthing add to the name says what it is, in English at least.
_SURE = r" ?\(.*conflict.*\)|\.sync-conflict-.*|_conflict-\d.*"
# Others add only the computer's name or a number, which says little outside their own folders.
_IN_FOLDER = {
    "onedrive": r"-(?-i:[A-Z][A-Z0-9-]{2,14})(-\d+)?|-.*(MacBook|iMac|Mac mini|Mac Studio).*",
    "mobile documents|icloud": r" \d",
    "google ?drive|my drive": r" \(\d\)",
    "dropbox": r" \((?!restored from).*\d{4}-\d\d-\d\d.*\)",
}


def conflicted_copies(project: Path) -> list[Path]:
    folder = project.resolve().parent
    endings = [_SURE, *(ending for name, ending in _IN_FOLDER.items() if re.search(name, str(folder), re.IGNORECASE))]
    copy = re.compile(f"{re.escape(project.stem)}({'|'.join(endings)}){re.escape(project.suffix)}", re.IGNORECASE)
    with suppress(OSError):
        return sorted(folder / name for name in os.listdir(folder) if copy.fullmatch(name))  # noqa: PTH208  Quicker.
    return []


def conflict_remark(project: Path, copy: Path) -> str:
    return (
        f"“{copy.name}” looks like a conflicted copy of “{project.name}”, made when two computers changed it. "
        "Each may have work that the other lacks."
    )
