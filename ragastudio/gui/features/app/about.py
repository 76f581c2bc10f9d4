"""The version, the credits, and the licences of the libraries that are installed."""

import re

from PySide6.QtWidgets import QPlainTextEdit

from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.properties import configured
from ragastudio.resources import resource_path
from ragastudio.version import __version__

ORDER = 95


def library_licences() -> dict[str, str]:
    """Read from the packages themselves, so that the list cannot fall behind."""
    from importlib import metadata

    licences, waiting = {}, ["ragastudio"]
    while waiting:
        try:
            package = metadata.metadata(waiting.pop())
        except metadata.PackageNotFoundError:  # One that only another system needs.
            continue
        if (name := f"{package['Name']} {package['Version']}") in licences:
            continue
        classified = [
            line.split(" :: ")[-1] for line in package.get_all("Classifier", []) if line.startswith("License")
        ]
        stated = [*package.get_all("License-Expression", []), ", ".join(classified), *package.get_all("License", [])]
        licences[name] = next(filter(None, stated), "see its own files").splitlines()[0]
        needs = (line for line in package.get_all("Requires-Dist", []) if not re.search(r"extra\s*==", line))
        waiting += [re.split(r"[^\w.-]", line)[0] for line in needs]
    return licences


def _show(studio: Studio, licences: dict[str, str]) -> None:
    libraries = "\n".join(f"{name}:  {licences[name]}" for name in sorted(licences, key=str.casefold))
    text = configured(
        QPlainTextEdit(), readOnly=True, minimumWidth=560, minimumHeight=400, accessibleName="Credits and licences"
    )
    text.setPlainText(f"{resource_path('credits.txt').read_text(encoding='utf-8')}\n{libraries}")
    studio.ask_form(f"About Raga Studio {__version__}", {"": text})


def install(studio: Studio) -> None:
    def show() -> None:
        studio.jobs.start("", lambda progress: library_licences(), lambda found: _show(studio, found), key="about")

    studio.actions.add("about", "&About Raga Studio", show, menu="Help", group=90)
