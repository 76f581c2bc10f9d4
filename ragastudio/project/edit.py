"""The changes that can be made to a project. All that one `Edit` does is one transaction and one step of undo."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import PHRASE_TIER, Contour, Mark, Status, TierKind
from ragastudio.model.contour import check_tonic
from ragastudio.model.marks import AUTHOR
from ragastudio.model.tiers import usual_kind
from ragastudio.project.database import RECORDING_TABLES
from ragastudio.project.journal import Journal, Row
from ragastudio.project.records import IMPORTED_FILE, IMPORTED_PITCH, hz_to_bytes, imported_key, mark_to_row, to_json
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition

_UNCONFIRMED = (Status.PROPOSED, Status.REJECTED)


class Edit:
    def __init__(self, journal: Journal, author: str = "") -> None:
        self._journal, self._author = journal, author

    @property
    def changed(self) -> bool:
        return bool(self._journal.changes)

    def add_recording(self, file_id: int, name: str, *, is_audio: bool) -> int:
        """The name gets a number if another recording has it."""
        row = {"file_id": file_id, "is_audio": is_audio, "name": self._free_name(name), "pitch_settings": "{}"}
        row |= dict.fromkeys(("raga", "raga_svaras", "artist", "composition"), "")
        recording_id = self._journal.insert("recordings", row | {"tonic_hz": None, "tradition": None})
        self.add_tier(recording_id, PHRASE_TIER)
        return recording_id

    def describe_recording(self, recording_id: int, *, name: str, artist: str, composition: str) -> None:
        name = name if name == self._recording(recording_id)["name"] else self._free_name(name)
        self._update_recording(recording_id, name=name, artist=artist, composition=composition)

    def set_tonic(self, recording_id: int, tonic_hz: float | None) -> None:
        self._update_recording(recording_id, tonic_hz=None if tonic_hz is None else float(check_tonic(tonic_hz)))

    def set_raga(self, recording_id: int, raga: Raga) -> None:
        svaras = " ".join(raga.svaras) if raga.name else ""
        self._update_recording(recording_id, raga=raga.name, tradition=str(raga.tradition), raga_svaras=svaras)

    def set_raga_name(self, recording_id: int, name: str, tradition: Tradition | None) -> None:
        """For a name from a file, which the catalogue may lack or have twice."""
        self._update_recording(recording_id, raga=name, tradition=tradition and str(tradition), raga_svaras="")

    def set_pitch_settings(self, recording_id: int, settings: Mapping[str, Any]) -> None:
        self._update_recording(recording_id, pitch_settings=to_json(dict(settings)))

    def remove_recording(self, recording_id: int) -> None:
        """Its file on disk is left alone."""
        for table in RECORDING_TABLES:
            self._delete(table, recording_id=recording_id)
        self._delete("recordings", id=recording_id)

    def add_tier(self, recording_id: int, name: str, kind: TierKind | None = None) -> TierKind:
        """Gives its kind. A tier that is already there keeps its own."""
        self._recording(recording_id)
        for row in self._journal.select("tiers", recording_id=recording_id, name=name):
            return TierKind(row["kind"])
        kind = kind or usual_kind(name)
        self._journal.insert("tiers", {"recording_id": recording_id, "name": name, "hidden": False, "kind": str(kind)})
        return kind

    def set_tier_kind(self, recording_id: int, name: str, kind: TierKind) -> None:
        self._update("tiers", {"kind": str(kind)}, recording_id=recording_id, name=name)
        self._update("marks", {"kind": str(kind)}, recording_id=recording_id, tier=name)

    def rename_tier(self, recording_id: int, name: str, new_name: str) -> None:
        if new_name != name and self._journal.select("tiers", recording_id=recording_id, name=new_name):
            raise RagaStudioError(f"There is already a tier called “{new_name}”.")
        self._update("tiers", {"name": new_name}, recording_id=recording_id, name=name)
        self._update("marks", {"tier": new_name}, recording_id=recording_id, tier=name)

    def hide_tier(self, recording_id: int, name: str, hidden: bool) -> None:
        self._update("tiers", {"hidden": hidden}, recording_id=recording_id, name=name)

    def remove_tier(self, recording_id: int, name: str) -> None:
        self._delete("marks", recording_id=recording_id, tier=name)
        self._delete("tiers", recording_id=recording_id, name=name)

    def add_marks(self, recording_id: int, marks: Iterable[Mark], *, as_given: bool = False) -> list[Mark]:
        """Returns the marks with their ids. Missing tiers are made. They are the user's work, unless `as_given`."""
        marks = list(marks if as_given else map(self._signed, marks))
        stated = {mark.tier: mark.tier_kind for mark in marks}
        kinds = {tier: self.add_tier(recording_id, tier, kind) for tier, kind in stated.items()}
        marks = [mark if mark.kind is kinds[mark.tier] else replace(mark, tier_kind=kinds[mark.tier]) for mark in marks]
        owner = {"recording_id": recording_id}
        return [replace(mark, id=self._journal.insert("marks", mark_to_row(mark) | owner)) for mark in marks]

    def update_marks(self, marks: Iterable[Mark]) -> None:
        """Each replaces the stored mark of its id. One that has been removed meanwhile stays removed."""
        for mark in marks:
            for row in self._journal.select("marks", id=mark.id):
                kind = row["kind"] if mark.tier == row["tier"] else self.add_tier(row["recording_id"], mark.tier)
                judged = self._signed(mark) if row["status"] in _UNCONFIRMED and row["status"] != mark.status else mark
                self._journal.update("marks", row, mark_to_row(judged) | {"kind": str(kind)})

    def remove_marks(self, marks: Iterable[Mark]) -> None:
        for mark in marks:
            self._delete("marks", id=mark.id)

    def rename_phrase(self, label: str, new_label: str) -> None:
        """In every recording. Marks of that name on other kinds of tier keep it."""
        self._update("marks", {"label": new_label}, label=label, kind=str(TierKind.PHRASES))

    def patch_pitch(self, recording_id: int, first_frame: int, hz: np.ndarray) -> None:
        """A correction, laid over whatever contour is extracted. NaN silences a frame."""
        self._recording(recording_id)
        patch = {"recording_id": recording_id, "first_frame": int(first_frame), "hz": hz_to_bytes(hz)}
        self._journal.insert("pitch_patches", patch)

    def clear_pitch_patches(self, recording_id: int) -> None:
        self._delete("pitch_patches", recording_id=recording_id)

    def import_contour(self, recording_id: int, contour: Contour | None) -> None:
        """Uses this contour in place of an extracted one. None goes back to extracting."""
        if contour is None:
            self.remove_document(IMPORTED_PITCH, "", recording_id=recording_id)
        else:
            # The checksum tells the search index of a change without its reading the pitch.
            blob = hz_to_bytes(contour.hz)
            self.put_document(IMPORTED_PITCH, "", {"crc32": crc32(blob)}, recording_id=recording_id, blob=blob)

    def note_imported_file(self, path: Path) -> None:
        self.put_document(IMPORTED_FILE, imported_key(path), str(path.resolve()))

    def put_document(
        self, kind: str, key: str, body: object, *, recording_id: int | None = None, blob: bytes | None = None
    ) -> None:
        """Adds or replaces a document. One that belongs to a recording is removed with it."""
        if recording_id is not None:
            self._recording(recording_id)
        identity = {"kind": kind, "key": key, "recording_id": recording_id}
        content = {"body": to_json(body), "blob": blob}
        if not self._update("documents", content, **identity):
            self._journal.insert("documents", identity | content)

    def remove_document(self, kind: str, key: str, *, recording_id: int | None = None) -> None:
        self._delete("documents", kind=kind, key=key, recording_id=recording_id)

    def _signed(self, mark: Mark) -> Mark:
        return mark.with_extra(AUTHOR, self._author) if self._author and mark.confirmed and not mark.author else mark

    def _recording(self, recording_id: int) -> Row:
        for row in self._journal.select("recordings", id=recording_id):
            return row
        raise RagaStudioError("That recording is no longer in the project.")

    def _update_recording(self, recording_id: int, **values: object) -> None:
        self._journal.update("recordings", self._recording(recording_id), values)

    def _free_name(self, wanted: str) -> str:
        name, number = wanted, 1
        while self._journal.select("recordings", name=name):
            number += 1
            name = f"{wanted} ({number})"
        return name

    def _update(self, table: str, values: Row, **equal: object) -> bool:
        rows = self._journal.select(table, **equal)
        for row in rows:
            self._journal.update(table, row, values)
        return bool(rows)

    def _delete(self, table: str, **equal: object) -> None:
        for row in self._journal.select(table, **equal):
            self._journal.delete(table, row)
