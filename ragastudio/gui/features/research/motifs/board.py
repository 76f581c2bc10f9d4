"""The open recording's motifs: its last search, the looseness, and a person's changes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Signal

from ragastudio.discovery.curation import Curation
from ragastudio.discovery.discover import Settings
from ragastudio.discovery.groups import USUAL_LOOSENESS, Discovery, MotifGroup
from ragastudio.discovery.shapes import typical_member
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.model import Part, Piece, Span
from ragastudio.progress import Progress
from ragastudio.project.journal import Change
from ragastudio.wording import counted
from ragastudio.work import motifs

SEARCHING, _DESCRIBING = "discovering", "describing-motifs"
_FIRST_DESCRIBED = 12
_MOST_OVERLAID = 12


class Description(NamedTuple):
    """`others` are some of the members' cents, to be drawn behind the typical one."""

    typical: Span
    sargam: str = ""
    others: Sequence[np.ndarray] = ()


class OpenMotifs(WindowFeature):
    changed = Signal()  # The groups, or whether a search is running.
    described = Signal()  # More groups have their sargam.
    discovery: Discovery | None
    settings: Settings
    groups: list[MotifGroup]

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._descriptions: dict[tuple[Span, ...], Description] = {}
        self._load()
        self._session.recording_changed.connect(self._load)
        self._session.melody_changed.connect(self._describe_anew)
        self._session.edited.connect(self._absorb)
        studio.preferences.changed.connect(lambda key: self._describe_anew() if key == "script" else None)

    @property
    def searching(self) -> bool:
        return self._studio.jobs.is_running(SEARCHING)

    @property
    def stale(self) -> list[Part]:
        """The pieces whose pitch, Sa or edges have changed since the search. A recording with none is one."""
        melody = self._session.melody
        return motifs.stale_parts(melody, self._melody_key) if melody and self.discovery is not None else []

    @property
    def piece(self) -> Piece | None:
        """The piece at hand."""
        return self._session.piece

    @property
    def is_concert(self) -> bool:
        return bool(self._session.melody and self._session.melody.parts)

    def description(self, group: MotifGroup) -> Description:
        """All but the typical member is empty until it has been worked out in the background."""
        if not self.is_described(group):
            melody = self._session.melody
            return Description(typical_member(melody, group.members) if melody else group.members[0])
        return self._descriptions[group.members]

    def is_described(self, group: MotifGroup) -> bool:
        return group.members in self._descriptions

    def sargam(self, group: MotifGroup) -> str:
        return self._descriptions[group.members].sargam if self.is_described(group) else ""

    def search(self) -> None:
        session, settings = self._session, self.settings
        project, recording_id = session.project, session.recording_id
        melody, audio = session.melody, session.audio
        assert melody is not None

        def work(progress: Progress) -> Discovery:
            return motifs.discover_and_store(
                project, recording_id, melody, settings=settings, audio=audio, progress=progress
            )

        def show(found: Discovery) -> None:
            self.discovery, self._melody_key = found, motifs.discovery_key(melody)
            self._regroup()
            outcome = f"{counted(len(self.groups), 'motif')} found." if self.groups else "No phrase is repeated."
            self._studio.say(f"{outcome} {motifs.chance_remark(found, self.looseness)}".strip())

        self._studio.jobs.start("Discovering repeats", work, show, on_stop=self.changed.emit, key=SEARCHING)
        self.changed.emit()

    def set_looseness(self, looseness: float) -> None:
        self.looseness = looseness
        motifs.store_looseness(self._session.project, self._session.recording_id, looseness)
        self._regroup()

    def _load(self) -> None:
        project, recording = self._session.project, self._session.recording
        stored = motifs.stored_discovery(project, recording.id) if recording else None
        self.discovery, self._melody_key = stored or (None, "")
        self.looseness = motifs.stored_looseness(project, recording.id) if recording else USUAL_LOOSENESS
        self.curation = motifs.stored_curation(project, recording.id) if recording else Curation()
        self.settings = motifs.settings_of(self.discovery)
        self._descriptions = {}
        self._regroup()

    def _absorb(self, change: Change) -> None:
        recording = self._session.recording
        if recording and change.touches("documents", recording.id, kind=motifs.CURATION):
            self.curation = motifs.stored_curation(self._session.project, recording.id)
            if change.rows is None:  # A command may have searched meanwhile.
                stored = motifs.stored_discovery(self._session.project, recording.id)
                self.discovery, self._melody_key = stored or (self.discovery, self._melody_key)
                self.looseness = motifs.stored_looseness(self._session.project, recording.id)
                self.settings = motifs.settings_of(self.discovery)
            self._regroup()

    def _regroup(self) -> None:
        self.groups = self.curation.over(self.discovery.groups(self.looseness) if self.discovery else [])
        self._describe(_FIRST_DESCRIBED)
        self.changed.emit()

    def _describe_anew(self) -> None:
        self._descriptions = {}
        self._describe(_FIRST_DESCRIBED)
        self.changed.emit()

    def _describe(self, most: int) -> None:
        """In batches that grow, so that the cards in view come first."""
        melody, script = self._session.melody, self._studio.preferences.script
        wanted = [group.members for group in self.groups if group.members not in self._descriptions][:most]
        self._studio.jobs.cancel_key(_DESCRIBING)
        if melody is None or not wanted:
            return

        def work(progress: Progress) -> list[Description]:
            from ragastudio.contour.overlay import laid_over
            from ragastudio.svaras.transcription import sargam_of

            found = []
            for members in wanted:
                progress(0)
                typical = typical_member(melody, members)
                sample = (span for span in members[:: 1 + len(members) // _MOST_OVERLAID] if span != typical)
                others = [laid_over(melody.between(*typical), melody.between(*span)) for span in sample]
                found.append(Description(typical, sargam_of(melody, *typical, script), others))
            return found

        def keep(found: Sequence[Description]) -> None:
            self._descriptions.update(zip(wanted, found, strict=True))
            self._describe(4 * most)
            self.described.emit()

        self._studio.jobs.start("", work, keep, key=_DESCRIBING)
