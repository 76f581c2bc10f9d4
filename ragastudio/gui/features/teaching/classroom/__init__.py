"""The Teach menu: the classroom window, and phrasebooks shared as one file."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ragastudio.files import safe_file_name
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.progress import Progress
from ragastudio.provenance import Provenance, note_warnings
from ragastudio.wording import counted
from ragastudio.work import sharing

if TYPE_CHECKING:
    from ragastudio.gui.features.teaching.classroom.classroom import Classroom

_PHRASEBOOK_FILTER = f"Raga Studio phrasebook (*{sharing.SUFFIX})"


class Teaching(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.classroom: Classroom | None = None
        add = partial(studio.actions.add, menu="Teach")
        add("teach", "&Present and practise", self.present, group=0, keys="F5", context=True)
        add("share-phrasebook", "&Share the phrasebook…", lambda: self.ask_share(None), group=10)
        add("open-phrasebook", "&Open a shared phrasebook…", self._ask_open, group=10)

    def present(self) -> None:
        """Shows the selection, or else the phrasebook from where the lesson left off."""
        if self.classroom is None:
            from ragastudio.gui.features.teaching.classroom.classroom import Classroom

            self.classroom = Classroom(self._studio)
        self.classroom.present()

    def open_phrasebook(self, path: Path) -> None:
        studio, project = self._studio, self._studio.session.project

        def add(unpacked: sharing.Unpacked) -> None:
            before = set(project.phrase_counts())
            ids = sharing.add_clips(project, unpacked)
            if ids and studio.session.recording is None:
                studio.session.open_recording(ids[0])
            new = counted(len(set(project.phrase_counts()) - before), "new phrase")
            studio.say(
                f"{path.name} is in the phrasebook, with {new}. Press {studio.actions.key('teach')} to practise."
            )

        studio.jobs.start(
            "Opening the phrasebook",
            lambda progress: sharing.unpack_phrasebook(project, path, progress=progress),
            add,
            whole_project=True,
        )

    def _ask_open(self) -> None:
        for path in self._studio.ask_open_paths("Open a shared phrasebook", f"{_PHRASEBOOK_FILTER};;All files (*)"):
            self.open_phrasebook(path)

    def ask_share(self, labels: list[str] | None) -> None:
        """These phrases, or all."""
        studio, project = self._studio, self._studio.session.project
        if not project.phrase_counts():
            studio.warn("The phrasebook is empty. Mark a phrase and name it first.")
            return
        name = safe_file_name(project.path.stem) + sharing.SUFFIX
        if not (path := studio.ask_save_path("Share the phrasebook", name, _PHRASEBOOK_FILTER)):
            return

        def tell(losses: list[str]) -> None:
            shared = counted(len(labels or project.phrase_counts()), "phrase")
            studio.say(f"Wrote {path.name}: {shared}, with up to {sharing.DEFAULT_EXAMPLES} examples of each.")
            if losses:
                studio.warn("\n".join(losses[:4]))

        def share(progress: Progress) -> list[str]:
            note_warnings(*(losses := sharing.share_phrasebook(project, path, labels=labels, progress=progress)))
            return losses

        about = Provenance("Sharing the phrasebook", {"phrases": labels or "all"})
        studio.jobs.start(about.made_by, studio.export_job(path, share, about), tell, whole_project=True)


install = Teaching
