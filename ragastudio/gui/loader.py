"""Brings an opened recording's sound, contour and Sa into the session, in the background, and keeps them current."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal

from ragastudio.audio.decode import Audio, open_audio
from ragastudio.errors import RagaStudioError
from ragastudio.gui.jobs import Jobs
from ragastudio.gui.session import Session
from ragastudio.gui.timeline.pyramid import Pyramid
from ragastudio.melody.tonic import TonicEstimate, estimate_tonic
from ragastudio.model import HOP_S, Contour, Melody, frame_at
from ragastudio.progress import Progress
from ragastudio.project.journal import Change
from ragastudio.project.locating import locate, take_news_of_change
from ragastudio.project.records import IMPORTED_PITCH, Recording
from ragastudio.project.store import Store
from ragastudio.work import melodies

_OPENING, _EXTRACTING, _FINDING_SA = "opening", "extracting", "finding-sa"
# Seconds of contour after which Sa is guessed, and guessed again, so that the grid need not wait for the whole.
_EARLY_GUESSES_S = (3.0, 60.0)


class _Pitch(NamedTuple):
    """All that takes time in proportion to a contour's length, so that a job can do it."""

    extracted: Contour
    corrected: Contour
    outline: Pyramid

    @staticmethod
    def of(project: Store, recording: Recording, extracted: Contour) -> "_Pitch":
        corrected = melodies.corrected(project, recording, extracted)
        return _Pitch(extracted, corrected, Pyramid.of_pitch(corrected.hz))


class Loader(QObject):
    block_arrived = Signal(int, object)  # A first frame and its Hz, while pitch is being extracted.
    state_changed = Signal()
    content_changed = Signal()  # The recording's file is not the one that its marks were made on.
    failed = Signal(object)

    def __init__(self, session: Session, jobs: Jobs) -> None:
        super().__init__(session)
        self._session, self._jobs = session, jobs
        self.focus: Callable[[], float] = lambda: 0.0
        self._reset()
        session.recording_changed.connect(self.reload)
        session.edited.connect(self._follow_edit)
        session.pieces_changed.connect(self.rebuild_melody)
        session.part_changed.connect(self._announce)

    def _reset(self) -> None:
        self.contour: Contour | None = None  # Whole and corrected. It may be here with no Sa, and so no melody.
        self.outline = Pyramid()  # Of `contour`, for drawing.
        self.early_tonic_hz: float | None = None
        self._extracted: Contour | None = None
        self._partial_hz = np.zeros(0, np.float32)
        self._filled_s = 0.0
        self._patched_meanwhile = False
        self._settings = self._session.recording.pitch_settings if self._session.recording else {}

    @property
    def busy(self) -> bool:
        return any(map(self._jobs.is_running, (_OPENING, _EXTRACTING, _FINDING_SA)))

    @property
    def tonic_hz(self) -> float | None:
        """The best Sa known so far for the piece at hand."""
        piece = self._session.piece
        return (piece and piece.tonic_hz) or self.recording_tonic_hz

    @property
    def recording_tonic_hz(self) -> float | None:
        recording, estimate = self._session.recording, self._session.tonic_estimate
        return (recording and recording.tonic_hz) or (estimate and estimate.tonic_hz) or self.early_tonic_hz

    def melody_so_far(self) -> Melody | None:
        """The melody, or as much of it as has been extracted."""
        session, tonic_hz = self._session, self.recording_tonic_hz
        if session.melody or not (session.recording and tonic_hz and len(self._partial_hz)):
            return session.melody
        so_far = Melody(Contour(self._partial_hz), tonic_hz, melodies.raga_choices(session.recording)[0])
        return melodies.with_pieces(so_far, session.pieces)

    def reload(self) -> None:
        session = self._session
        self._jobs.cancel_recording_jobs()
        self._reset()
        session.tonic_estimate = None
        if session.melody is not None:
            session.set_melody(None)
        project, recording = session.project, session.recording

        def work(progress: Progress) -> tuple[Audio | None, bool, _Pitch | None, RagaStudioError | None]:
            assert recording is not None
            audio, changed, problem = None, False, None
            try:
                if recording.is_audio:
                    location = locate(project, recording)
                    audio, changed = open_audio(location.path), location.changed
            except RagaStudioError as error:
                problem = error
            contour = melodies.stored_contour(project, recording)
            return audio, changed, None if contour is None else _Pitch.of(project, recording, contour), problem

        if recording is not None:
            self._jobs.start("", work, lambda found: self._opened(*found), key=_OPENING, on_stop=self._announce)
        self._announce()

    def rebuild_melody(self) -> None:
        """After a change of Sa, raga, pieces or corrections, or of the raga's entry in the catalogue."""
        session, tonic_hz = self._session, self.recording_tonic_hz
        if session.recording is not None and self.contour is not None and tonic_hz is not None:
            ragas = melodies.raga_choices(session.recording)
            melody, old = melodies.build_melody(self.contour, tonic_hz, ragas, session.recording.name), session.melody
            melody = melodies.with_pieces(melody, session.pieces)
            same_marks = old and all(
                one.piece is other.piece for one, other in zip(old.parts, melody.parts, strict=False)
            )
            if old is None or not same_marks or vars(replace(old)) != vars(replace(melody)):
                session.set_melody(melody)
        self._announce()

    def _announce(self) -> None:
        self.state_changed.emit()

    def _opened(
        self, audio: Audio | None, changed: bool, pitch: _Pitch | None, problem: RagaStudioError | None
    ) -> None:
        self._session.set_audio(audio)
        recording = self._session.recording
        # A command may have been the first to see the change.
        if (recording and take_news_of_change(self._session.project, recording, "window")) or changed:
            self.content_changed.emit()
        if problem is not None:
            self.failed.emit(problem)
        if pitch is not None:
            self._take(pitch)
        elif problem is None:
            self._extract()
        self._announce()

    def _extract(self) -> None:
        project, recording = self._session.project, self._session.recording
        assert recording is not None
        self._partial_hz = np.full(frame_at(self._session.duration_s) + 1, np.nan, np.float32)
        on_block = self._jobs.relay(self._fill, key=_EXTRACTING)

        def work(progress: Progress) -> _Pitch:
            contour = melodies.ensure_contour(project, recording, progress, on_block=on_block, focus=self.focus)
            return _Pitch.of(project, recording, contour)

        self._jobs.start("Finding the melody", work, self._take, key=_EXTRACTING, on_stop=self._announce)

    def _fill(self, first_frame: int, hz: np.ndarray) -> None:
        stretch = self._partial_hz[first_frame : first_frame + len(hz)]
        stretch[:] = hz[: len(stretch)]
        self.block_arrived.emit(first_frame, hz)
        before_s, self._filled_s = self._filled_s, self._filled_s + len(hz) * HOP_S
        if self.recording_tonic_hz is None or any(before_s < mark_s <= self._filled_s for mark_s in _EARLY_GUESSES_S):
            self._guess_tonic()

    def _guess_tonic(self) -> None:
        audio, heard_s = self._session.audio, min(self._filled_s, _EARLY_GUESSES_S[-1])
        if audio is None or self._jobs.is_running(_FINDING_SA):
            return
        contour = Contour(self._partial_hz[: frame_at(heard_s)])

        def work(progress: Progress) -> float | None:
            beginning = Audio.from_samples(audio.read(0, int(heard_s * audio.rate_hz)), audio.rate_hz)
            try:
                return estimate_tonic(contour, beginning, progress=progress).tonic_hz
            except RagaStudioError:
                return None

        def take(tonic_hz: float | None) -> None:
            self.early_tonic_hz = tonic_hz or self.early_tonic_hz
            self._announce()

        self._jobs.start("", work, take, key=_FINDING_SA)

    def _take(self, pitch: _Pitch) -> None:
        project, recording = self._session.project, self._session.recording
        assert recording is not None
        contour = pitch.extracted
        pitch = _Pitch.of(project, recording, contour) if self._patched_meanwhile else pitch
        self._extracted, self.contour, self.outline = pitch
        self._jobs.start(
            "Finding Sa",
            lambda progress: melodies.ensure_tonic(project, recording, contour, progress),
            self._take_tonic,
            key=_FINDING_SA,
            on_stop=self.rebuild_melody,
        )
        if recording.tonic_hz is not None:
            self.rebuild_melody()
        else:
            self._announce()

    def _take_tonic(self, estimate: TonicEstimate) -> None:
        self._session.tonic_estimate = estimate
        self.rebuild_melody()

    def _follow_edit(self, change: Change) -> None:
        project, recording = self._session.project, self._session.recording
        if recording is None:
            return
        if recording.pitch_settings != self._settings or self._import_differs(change):
            self.reload()
            return
        patched = change.touches("pitch_patches", recording.id)
        self._patched_meanwhile |= patched
        if patched and self._extracted is not None:
            contour = melodies.corrected(project, recording, self._extracted)
            if not _same(contour, self.contour):
                self.contour, self.outline = contour, Pyramid.of_pitch(contour.hz)
        elif not change.touches("recordings", recording.id):
            return
        self.rebuild_melody()

    def _import_differs(self, change: Change) -> bool:
        project, recording = self._session.project, self._session.recording
        if recording is None or not change.touches("documents", recording.id, kind=IMPORTED_PITCH):
            return False
        if change.rows is not None:
            return True
        stored = melodies.stored_contour(project, recording)
        return stored is not None and not self.busy and not _same(stored, self._extracted)


def _same(contour: Contour, other: Contour | None) -> bool:
    return other is not None and np.array_equal(contour.hz, other.hz, equal_nan=True)
