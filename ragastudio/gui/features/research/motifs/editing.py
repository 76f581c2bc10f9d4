"""What a person does to a group. Each change is one step of undo."""

from pathlib import Path

from ragastudio.discovery.curation import Curation
from ragastudio.discovery.groups import MotifGroup
from ragastudio.discovery.shapes import odd_ones
from ragastudio.errors import RagaStudioError
from ragastudio.gui.features.research.motifs.board import OpenMotifs
from ragastudio.gui.features.research.motifs.panel import MotifPanel
from ragastudio.gui.studio import Studio
from ragastudio.model import Span
from ragastudio.progress import Progress, part
from ragastudio.wording import counted
from ragastudio.work.motifs import add_to_phrasebook, has_own_name, put_curation


class Editor:
    def __init__(self, studio: Studio, board: OpenMotifs, panel: MotifPanel) -> None:
        self._studio, self._session, self._board, self._panel = studio, studio.session, board, panel
        self._merging: MotifGroup | None = None

    def rename(self) -> None:
        group = self._panel.group

        def use(name: str) -> None:
            self._change("Rename the motif", self._board.curation.renamed(group, name))

        self._studio.ask_text("Rename the motif", "Name", group.name, use)

    def merge(self) -> None:
        """Joins the chosen cards. With one chosen it is remembered, so that the keyboard can go and find the other."""
        groups, waiting, self._merging = self._panel.chosen_groups, self._merging, None
        if len(groups) == 1 and waiting in self._board.groups:
            if waiting in groups:
                self._studio.say("Nothing was merged.")
                return
            groups = [waiting, *groups]
        if len(groups) == 1:
            self._merging = groups[0]
            self._studio.say(f"Now go to the motif that {groups[0].name} should join, and merge again (M).")
            return
        self._change("Merge motifs", self._board.curation.merged(groups))
        self._panel.choose(groups[0].members[0])
        self._studio.say(f"Merged {counted(len(groups), 'motif')}.")

    def split(self) -> None:
        """Takes out the chosen occurrences, or with none chosen, those that differ most from the rest."""
        group, melody = self._panel.group, self._session.melody
        assert melody is not None
        if len(group.members) < 2:
            raise RagaStudioError(f"{group.name} has only one occurrence, so it cannot be split.")

        def apply(leaving: list[Span]) -> None:
            if group in self._board.groups:
                self._change("Split the motif", self._board.curation.split(group, leaving))
                self._studio.say(
                    f"Moved {counted(len(leaving), 'occurrence')} to {self._board.curation.groups[-1].name}."
                )

        if chosen := self._panel.chosen_members:
            apply(chosen)
        else:
            self._studio.jobs.start("", lambda _: odd_ones(melody, group.members), apply, key="splitting-motif")

    def remove(self) -> None:
        """The chosen occurrences, or with none chosen, the chosen cards."""
        curation = self._board.curation
        if members := self._panel.chosen_members:
            self._change("Remove from the motif", curation.without(self._panel.group, members))
            return
        for group in (groups := self._panel.chosen_groups):
            curation = curation.without(group, group.members)
        self._change("Remove the motif", curation)
        self._studio.say(f"Removed {groups[0].name if len(groups) == 1 else 'the motifs'}. Undo brings it back.")

    def promote(self) -> None:
        group, recording_id = self._panel.group, self._session.recording_id
        sargam = self._board.sargam(group)

        def use(name: str) -> None:
            add_to_phrasebook(self._session.project, recording_id, group, name)
            self._studio.say(f"{name} is in the phrasebook.")

        # A number means nothing in a phrasebook, which all recordings share.
        name = sargam if sargam and not has_own_name(group) else group.name
        self._studio.ask_text("Add to the phrasebook", "Name", name, use)

    def export(self) -> None:
        groups, script = self._panel.chosen_groups, self._studio.preferences.script
        melody, audio = self._session.melody, self._session.audio
        assert melody is not None
        if (parent := self._studio.ask_folder("Choose where to put the motif's folder")) is None:
            return

        def work(progress: Progress) -> list[Path]:
            from ragastudio.reports.motif_report import export_group

            steps = [part(progress, done / len(groups), (done + 1) / len(groups)) for done in range(len(groups))]
            return [
                export_group(melody, group, parent, audio=audio, script=script, progress=step)
                for group, step in zip(groups, steps, strict=True)
            ]

        def say(folders: list[Path]) -> None:
            self._studio.say(f"Saved {', '.join(folder.name for folder in folders)} in {parent}.")

        about = self._studio.provenance("Exporting the motif", **groups[0].made_by)
        self._studio.jobs.start(
            "Exporting the motif", self._studio.export_job(parent, work, about), say, whole_project=True
        )

    def _change(self, title: str, curation: Curation) -> None:
        with self._session.edit(title) as edit:
            put_curation(edit, self._session.recording_id, curation)
