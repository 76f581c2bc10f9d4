"""The public door to a project. It only finds the recording meant, and calls what the window calls."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Self

from ragastudio.audio.decode import open_audio
from ragastudio.choices import choice
from ragastudio.discovery.groups import MotifGroup
from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.agreement import TOLERANCE_S, Agreement
from ragastudio.formats.reading import Reading, clean_text
from ragastudio.formats.side_files import SideFile
from ragastudio.model import SAMA_TIER, Mark, Melody, Performance, Piece, Source, Status, TierKind
from ragastudio.progress import Progress, silent
from ragastudio.project.author import tidy_author
from ragastudio.project.backups import back_up
from ragastudio.project.conflicts import conflict_remark, conflicted_copies
from ragastudio.project.locating import sound_path
from ragastudio.project.records import Recording
from ragastudio.project.store import Store
from ragastudio.provenance import Provenance, exporting
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.svara import Tradition
from ragastudio.theory.tala import Tala
from ragastudio.work import (
    annotators,
    boundaries,
    exchange,
    loading,
    mark_listing,
    merging,
    motifs,
    phrase_entries,
    sharing,
    tala,
    versions,
)
from ragastudio.work.adding import add_incoming, find_conflicts, read_incoming
from ragastudio.work.annotators import Difference
from ragastudio.work.corrections import Conflict, take_new_values
from ragastudio.work.marking import named_by_hand
from ragastudio.work.pieces import check_pieces, put_pieces
from ragastudio.work.verdicts import write_verdict

_VERDICTS = (Status.ACCEPTED, Status.REJECTED)


class Project:
    """A project file. Each edit is on disk when it returns, and is one step of undo until the project is closed.

    A `recording` is an item of `recordings()`, or its title.
    """

    def __init__(self, path: str | Path, *, create: bool = False) -> None:
        self._opened: Store | None = Store(path, create=create)
        self.path = self._opened.path
        for copy in conflicted_copies(self.path):
            warnings.warn(conflict_remark(self.path, copy), stacklevel=2)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Also makes a backup, if anything was edited."""
        store, self._opened = self._opened, None
        if store is not None:
            store.close()
            if store.undo_title:
                back_up(self.path)

    def undo(self) -> str | None:
        """Gives the title of the step, or None if there was none."""
        title = self._store.undo_title
        self._store.undo()
        return title

    def redo(self) -> str | None:
        title = self._store.redo_title
        self._store.redo()
        return title

    def recordings(self) -> list[Source]:
        return [loading.project_source(self._store, each) for each in self._store.recordings()]

    def add_recordings(
        self,
        paths: loading.Reference | Iterable[loading.Reference],
        *,
        update: bool = False,
        progress: Progress = silent,
    ) -> list[Source]:
        """Files, folders or collections. A bad file is left out with a warning, unless that leaves none.

        Where the project says otherwise of a recording, it warns; or with `update` takes the new values.
        """
        several = [paths] if isinstance(paths, str | PathLike | Source) else paths
        given = [each if isinstance(each, Source) else Path(each) for each in several]
        account: list[SideFile] = []
        incoming, problems = read_incoming(self._store, given, progress, account)
        if problems and not incoming:
            raise problems[0]
        for problem in problems:
            warnings.warn(f"Left out: {problem}", stacklevel=2)
        for file in (file for file in account if file.remarks and not file.routine):
            warnings.warn(str(file), stacklevel=2)
        ids = add_incoming(self._store, incoming)
        self._settle(find_conflicts(self._store, incoming, ids), update)
        return [loading.project_source(self._store, self._store.recording(each)) for each in dict.fromkeys(ids)]

    def set_tonic(self, recording: Source | str, tonic_hz: float | None) -> None:
        """None goes back to the estimate."""
        with self._store.edit("Set Sa") as edit:
            edit.set_tonic(self._find(recording).id, tonic_hz)

    def set_raga(self, recording: Source | str, raga: str | None, *, tradition: Tradition | str | None = None) -> None:
        """If both traditions have the name and none is given, the melody settles it."""
        recording_id, chosen = self._find(recording).id, choice(Tradition, tradition) if tradition else None
        ragas = find_ragas(raga, chosen) if raga else []
        with self._store.edit("Set the raga") as edit:
            if len(ragas) == 1:
                edit.set_raga(recording_id, ragas[0])
            else:
                edit.set_raga_name(recording_id, ragas[0].name if ragas else "", chosen)

    def tala(self, recording: Source | str) -> Tala | None:
        return tala.stored_tala(self._store, self._find(recording).id)

    def set_tala(self, recording: Source | str, name: str | None) -> None:
        tala.set_tala(self._store, self._find(recording).id, name or "")

    def continue_tala(
        self,
        recording: Source | str,
        sama_s: Iterable[float] = (),
        *,
        until_s: float | None = None,
        progress: Progress = silent,
    ) -> list[Mark]:
        """Adds these samas, and proposes those between and after a person's. Gives them all."""
        tala.continue_tala(self._store, self._find(recording), [float(each) for each in sama_s], until_s, progress)
        return self.marks(recording, tier=SAMA_TIER)

    def pieces(self, recording: Source | str) -> list[Piece]:
        """In order of time. A recording that has not been divided has none."""
        return self._store.pieces(self._find(recording).id)

    def set_pieces(self, recording: Source | str, pieces: Iterable[Piece]) -> None:
        """In place of those that it had. Pieces that overlap, or lie outside the recording, are refused."""
        found = self._find(recording)
        checked = check_pieces(pieces, loading.length_s(loading.project_source(self._store, found)), found.name)
        with self._store.edit("Set the pieces") as edit:
            put_pieces(self._store, edit, found.id, checked)

    def melody(self, recording: Source | str, *, piece: int | str | None = None, progress: Progress = silent) -> Melody:
        """With its corrections. Pitch and Sa are found on first use, and kept in the project.

        `piece` is the number, title or raga of one piece of a concert.
        """
        whole = loading.project_melody(self._store, self._find(recording), progress=progress, remark=warnings.warn)
        return loading.piece_of(whole, self._source(recording, piece))

    def performance(
        self, recording: Source | str, *, piece: int | str | None = None, progress: Progress = silent
    ) -> Performance:
        source = self._source(recording, piece)
        return Performance.from_source(source, self.melody(source, progress=progress), loading.load_marks(source))

    def marks(self, recording: Source | str, *, tier: str | None = None) -> list[Mark]:
        """In order of time, less those that were rejected."""
        return loading.unrejected(self._store.marks(self._find(recording).id, tier))

    def verdicts(self, recording: Source | str) -> list[Mark]:
        """The suggestions that a person accepted or rejected."""
        return [mark for mark in self._store.marks(self._find(recording).id) if mark.status in _VERDICTS]

    def add_marks(self, recording: Source | str, marks: Iterable[Mark]) -> list[Mark]:
        """Gives them back with their ids."""
        found = self._find(recording)
        checked = self._checked(found, marks)
        with self._store.edit("Add marks") as edit:
            return edit.add_marks(found.id, checked)

    def change_marks(self, recording: Source | str, marks: Iterable[Mark]) -> None:
        """Each replaces the mark with its id. A new status is a verdict, and an edit accepts a proposal."""
        found = self._find(recording)
        checked = self._checked(found, marks)
        with self._store.edit("Change marks") as edit:
            for mark, old in zip(checked, self._stored(found, checked), strict=True):
                if mark.status in _VERDICTS and mark.status is not old.status:
                    write_verdict(edit, found.id, mark, mark.status)
                elif mark != old:
                    edited = old.status is mark.status is Status.PROPOSED
                    mark = named_by_hand(mark, mark.label) if mark.label != old.label else mark
                    edit.update_marks([replace(mark, status=Status.ACCEPTED) if edited else mark])

    def remove_marks(self, recording: Source | str, marks: Iterable[Mark]) -> None:
        with self._store.edit("Remove marks") as edit:
            edit.remove_marks(self._stored(self._find(recording), marks))

    def move_edge(self, recording: Source | str, mark: Mark, side: boundaries.Side, time_s: float) -> list[Mark]:
        """Gives the mark, and its neighbour if they share that boundary."""
        if side not in ("start", "end"):
            raise RagaStudioError(f"A mark has a “start” and an “end”, but no {side!r}.")
        found = self._find(recording)
        self._checked(found, [Mark(time_s, time_s)])
        moved = boundaries.with_edge_at(self._store.marks(found.id), self._stored(found, [mark])[0], side, time_s)
        with self._store.edit("Move an edge") as edit:
            edit.update_marks(moved)
        return moved

    def split_mark(self, recording: Source | str, mark: Mark, time_s: float) -> list[Mark]:
        found = self._find(recording)
        with self._store.edit("Split the mark") as edit:
            return boundaries.split_mark(edit, found.id, self._stored(found, [mark])[0], time_s)

    def merge_marks(self, recording: Source | str, marks: Iterable[Mark]) -> Mark:
        found = self._find(recording)
        with self._store.edit("Merge marks") as edit:
            return boundaries.merge_marks(edit, self._store.marks(found.id), self._stored(found, marks))

    def tiers(self, recording: Source | str) -> dict[str, TierKind]:
        return {tier.name: tier.kind for tier in self._store.tiers(self._find(recording).id)}

    def set_tier(self, recording: Source | str, name: str, kind: TierKind | str) -> None:
        """Adds a tier of that kind, or changes the kind of the one with that name."""
        recording_id, chosen, name = self._find(recording).id, choice(TierKind, kind), clean_text(name).strip()
        if not name:
            raise RagaStudioError("A tier needs a name.")
        with self._store.edit("Set a tier's kind") as edit:
            edit.add_tier(recording_id, name, chosen)
            edit.set_tier_kind(recording_id, name, chosen)

    def import_marks(
        self, recording: Source | str, path: str | Path, *, reading: Reading | None = None, author: str = ""
    ) -> list[Mark]:
        """Gives the marks that were new."""
        reading = replace(reading or Reading(), content="marks")
        imported = exchange.import_files(self._store, self._find(recording), [Path(path)], reading, author=author)
        for note in imported.notes:
            warnings.warn(note, stacklevel=2)
        return imported.marks

    def export_marks(
        self,
        recording: Source | str,
        path: str | Path,
        *,
        marks: Iterable[Mark] | None = None,
        format: str | None = None,
        dry_run: bool = False,
    ) -> list[str]:
        """Gives a line for each thing that the format could not carry. A `dry_run` writes nothing."""
        chosen = self.marks(recording) if marks is None else list(marks)
        found = self._find(recording)
        about = Provenance(
            "Project.export_marks",
            {"format": format, "marks": "all" if marks is None else len(chosen)},
            [self._store.path],
            {found.name: {"tonic_hz": found.tonic_hz, "raga": found.raga}},
        )
        with exporting(about, Path(path)):
            return exchange.export_marks(self._store, found, Path(path), chosen, format, dry_run=dry_run)

    def mark_table(
        self, path: str | Path | None = None, *, search: str = "", progress: Progress = silent, **equal: str
    ) -> list[dict[str, Any]]:
        """A row for each mark of every recording, also written to `path` if given. Filter as with `raga="Todi"`."""
        rows, problems = mark_listing.list_marks(self._store, progress)
        for problem in problems:
            warnings.warn(problem, stacklevel=2)
        rows = mark_listing.filter_marks(rows, search, equal)
        if path is not None:
            about = Provenance("Project.mark_table", {"search": search, **equal}, [self._store.path], warnings=problems)
            with exporting(about, Path(path)):
                mark_listing.export_listing(self._store, Path(path), rows)
        return [row.cells for row in rows]

    @property
    def author(self) -> str:
        """It goes on the marks that are made or accepted. It starts as the user's name, and lasts until closing."""
        return self._store.author

    @author.setter
    def author(self, name: str) -> None:
        self._store.author = tidy_author(name)

    def sign_marks(self) -> int:
        """Puts `author` on every unsigned mark that a person made or accepted, and gives their number."""
        return versions.sign_marks(self._store)

    def merge(
        self, path: str | Path, *, author: str = "", update: bool = False, progress: Progress = silent
    ) -> merging.Merged:
        """Takes in another project. `author` goes on its unsigned marks; `update` is as in `add_recordings`."""
        merged = merging.merge_project(self._store, merging.read_other(self._store, Path(path), progress), author)
        for note in merged.notes:
            warnings.warn(note, stacklevel=2)
        self._settle(merged.conflicts, update)
        return merged

    def annotators(self) -> dict[str, int]:
        """Each with the number of their marks."""
        return annotators.list_annotators(self._store)

    def agreement(
        self,
        first: str | None = None,
        second: str | None = None,
        *,
        kind: TierKind | str = TierKind.PHRASES,
        tolerance_s: float = TOLERANCE_S,
        progress: Progress = silent,
    ) -> Agreement:
        names = annotators.two_annotators(self._store, first, second)
        return annotators.project_agreement(self._store, *names, choice(TierKind, kind), tolerance_s, progress)

    def differences(
        self, first: str | None = None, second: str | None = None, *, tolerance_s: float = TOLERANCE_S
    ) -> list[Difference]:
        names = annotators.two_annotators(self._store, first, second)
        return annotators.find_differences(self._store, *names, tolerance_s)

    def choose_version(self, differences: Iterable[Difference], annotator: str) -> None:
        annotators.choose_version(self._store, list(differences), annotator)

    def phrases(self, *, raga: str | None = None, search: str = "") -> list[phrase_entries.Phrase]:
        """The phrasebook, by name. `search` looks in names, ragas and notes."""
        return phrase_entries.matching(phrase_entries.list_phrases(self._store), raga, search)

    def set_phrase_notes(self, phrase: str, notes: str) -> None:
        phrase_entries.set_notes(self._store, phrase, notes)

    def set_phrase_model(self, phrase: str, mark: Mark | None) -> None:
        """One of its marks, which search starts from and the classroom shows first. None takes the choice back."""
        phrase_entries.set_model(self._store, phrase, mark)

    def rename_phrases(self, phrases: str | Iterable[str], name: str) -> None:
        """Several, or one given a name that is taken, are merged."""
        phrase_entries.rename_phrases(self._store, _listed(phrases), name)

    def delete_phrases(self, phrases: str | Iterable[str], *, with_marks: bool = False) -> None:
        """Their marks stay, with no name, unless `with_marks`."""
        phrase_entries.delete_phrases(self._store, _listed(phrases), with_marks=with_marks)

    def share_phrasebook(
        self, path: str | Path, *, phrases: str | Iterable[str] | None = None, progress: Progress = silent
    ) -> list[str]:
        """Gives a line for each recording whose sound could not be carried."""
        labels = None if phrases is None else _listed(phrases)
        if labels == []:
            raise RagaStudioError(f"{path}: no phrase was given, so there is nothing to share.")
        return sharing.share_phrasebook(self._store, path, labels=labels, progress=progress)

    def add_phrasebook(self, path: str | Path, *, progress: Progress = silent) -> None:
        sharing.add_clips(self._store, sharing.unpack_phrasebook(self._store, path, progress=progress))

    def write_svaras(self, recording: Source | str, *, progress: Progress = silent) -> list[Mark]:
        """Writes the svara tier, round a person's svaras and learning from them. Gives the new ones."""
        from ragastudio.work.svara_tier import write_svaras

        return write_svaras(self._store, self._find(recording).id, self.melody(recording), progress)

    def align(
        self, recording: Source | str, mark: Mark, notation: str | None = None, *, progress: Progress = silent
    ) -> list[Mark]:
        """Lays the notation, or else the mark's label, on the svara tier. Notation that does not fit is an error."""
        from ragastudio.work.notation import align_mark

        found, melody = self._find(recording), self.melody(recording)
        return align_mark(self._store, found.id, melody, mark, notation, progress, warnings.warn)

    def motifs(self, recording: Source | str, *, progress: Progress = silent) -> list[MotifGroup]:
        """The window's gallery. The recording is searched if it never has been."""
        found = self._find(recording)
        melody = self.melody(found.name, progress=progress)
        groups = motifs.shown_groups(self._store, found.id, melody, progress=progress, remark=warnings.warn)
        return [replace(one, melody=melody) for one in motifs.groups_in(groups, self._source(recording, None).piece)]

    @property
    def _store(self) -> Store:
        if self._opened is None:
            raise RagaStudioError(f"{self.path}: the project has been closed.")
        return self._opened

    def _settle(self, conflicts: list[Conflict], update: bool) -> None:
        if update:
            take_new_values(self._store, conflicts)
        for conflict in () if update else conflicts:
            warnings.warn(f"{conflict} Give update=True to take the new value.", stacklevel=3)

    def _find(self, recording: Source | str) -> Recording:
        if not isinstance(recording, Source):
            return loading.named_recording(self._store, str(recording))
        if recording.recording_id is None or recording.path.resolve() != self.path:
            raise RagaStudioError(f"{self.path}: “{recording.title}” is not one of its recordings.")
        return self._store.recording(recording.recording_id)

    def _source(self, recording: Source | str, piece: int | str | None) -> Source:
        if piece is None and isinstance(recording, Source) and recording.piece:
            return recording
        whole = loading.project_source(self._store, self._find(recording))
        return whole if piece is None else loading.piece_source(whole, piece)

    def _checked(self, recording: Recording, marks: Iterable[Mark]) -> list[Mark]:
        """Held to what an imported mark is held to."""
        sound = sound_path(self._store, recording)
        length_s = exchange.recording_length_s(self._store, recording, open_audio(sound).duration_s if sound else 0)
        checked = [replace(mark, label=clean_text(mark.label), tier=clean_text(mark.tier)) for mark in marks]
        for mark in checked:
            if not (mark.tier and exchange.lies_within(mark, length_s)):
                fault = f"is outside its {length_s:.2f} s" if mark.tier else "has no tier"
                raise RagaStudioError(f"{recording.name}: the mark at {mark.start_s:g} s {fault}.")
        return checked

    def _stored(self, recording: Recording, marks: Iterable[Mark]) -> list[Mark]:
        stored = {mark.id: mark for mark in self._store.marks(recording.id)}
        try:
            return [stored[mark.id] for mark in marks]
        except KeyError:
            raise RagaStudioError(f"{recording.name}: it has no such mark. Take its marks from the project.") from None


def _listed(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))
