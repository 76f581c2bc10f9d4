"""The commands for working with other annotators, and the questions that they ask."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from ragastudio import formats
from ragastudio.gui.features.files.exchange import Exchange
from ragastudio.gui.features.research.annotators.differences import DifferencesWindow
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.widgets.conflict_list import offer_new_values
from ragastudio.gui.widgets.text import plain_label
from ragastudio.progress import Progress
from ragastudio.project.author import set_own_name
from ragastudio.project.database import SUFFIX
from ragastudio.wording import counted
from ragastudio.work.merging import OtherProject, merge_project, read_other
from ragastudio.work.versions import sign_marks

_FILTER = f"Projects and marks (*{SUFFIX} *.eaf *.TextGrid *.csv *.tsv *.txt *.xlsx *.svl *.jams);;All files (*)"


class Annotators(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.window: DifferencesWindow | None = None
        add = studio.actions.add
        add("your-name", "&Your name…", self._ask_name, menu="Edit", group=90)
        add("merge", "Merge another person's &work…", self._ask_file, menu="File/&Import", group=32)
        add("compare-annotators", "Compare a&nnotators…", self.compare, menu="Analyse", group=70)

    def merge(self, path: Path, *, own_copy: bool = False) -> None:
        """A project, or a file of marks for the open recording. Nobody is asked whose an `own_copy` is."""
        project = self._session.project

        def read(progress: Progress) -> OtherProject | None:
            is_project = path.suffix == SUFFIX or formats.identify(path) is formats.Kind.PROJECT
            return read_other(project, path, progress) if is_project else None

        def ask(other: OtherProject | None) -> None:
            if other is None:
                take = partial(self._studio.feature(Exchange).importer.import_files, [path], "marks")
                self._ask_whose(path, "Leave it blank if the file names its authors.", take)
            elif other.unsigned and not own_copy:
                note = f"It has {counted(other.unsigned, 'unsigned mark')}. Leave this blank for a copy of your own."
                self._ask_whose(path, note, partial(self._merge, other))
            else:
                self._merge(other, "")

        self._studio.jobs.start(f"Reading {path.name}", read, ask, whole_project=True)

    def compare(self) -> None:
        if self.window is None:
            self.window = DifferencesWindow(self._studio)
            self.window.finished.connect(lambda: setattr(self, "window", None))
        self.window.show()
        self.window.raise_()

    def _ask_file(self) -> None:
        for path in self._studio.ask_open_paths("Merge another person's work", _FILTER)[:1]:
            self.merge(path)

    def _ask_whose(self, path: Path, note: str, use: Callable[[str], object]) -> None:
        theirs, own = QLineEdit(), QLineEdit(placeholderText="Goes on the unsigned marks here")
        fields: dict[str, QWidget] = {"Whose marks": theirs, "": plain_label(note, muted=True, wrap=True)}

        def go() -> None:
            if own.text().strip():
                self._set_name(own.text(), sign=True)
            use(theirs.text())

        fields |= {} if self._session.project.author else {"Your name": own}
        self._studio.ask_form(f"Merge {path.name}", fields, go, "Merge")

    def _merge(self, other: OtherProject, author: str) -> None:
        merged = merge_project(self._session.project, other, author)
        told = "\n".join([str(merged), *merged.notes[:4]])
        if merged.differing or merged.notes:
            self._studio.warn(told, ("Compare…", self.compare) if merged.differing else None)
        else:
            self._studio.say(told)
        offer_new_values(self._studio, merged.conflicts)

    def _ask_name(self) -> None:
        name, sign = QLineEdit(self._session.project.author), QCheckBox("Also sign this project's unsigned marks")
        note = plain_label("It goes on the marks that you make or accept, in every project.", muted=True, wrap=True)
        fields = {"Your name": name, "": note, " ": sign}
        self._studio.ask_form("Your name", fields, lambda: self._set_name(name.text(), sign=sign.isChecked()))

    def _set_name(self, name: str, *, sign: bool) -> None:
        self._session.project.author = set_own_name(name)
        if sign:
            self._studio.say(f"Signed {counted(sign_marks(self._session.project), 'mark')}.")
