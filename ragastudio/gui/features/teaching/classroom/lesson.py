"""What the classroom is showing: a model phrase, the examples laid over it, and the student's attempts."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from ragastudio.audio.decode import Audio
from ragastudio.audio.hum import hum_audio
from ragastudio.errors import RagaStudioError
from ragastudio.gui.studio import Studio
from ragastudio.model import Melody, Span, TierKind
from ragastudio.progress import Progress
from ragastudio.project.locating import MissingFileError
from ragastudio.project.store import Store
from ragastudio.theory.svara import Script
from ragastudio.wording import clock
from ragastudio.work import attempts
from ragastudio.work.attempts import Attempt
from ragastudio.work.melodies import recording_audio, recording_melody

if TYPE_CHECKING:
    from ragastudio.teaching.assessment import Assessment
    from ragastudio.teaching.overlay import Curve
    from ragastudio.teaching.phrase import ModelPhrase

MOST_OVERLAYS = 4
_MOST_EXAMPLES = 200
_SELECTION = "The selection"


class MarkedPhrase(NamedTuple):
    label: str
    recording_id: int
    span: Span
    recording_name: str

    @property
    def place(self) -> str:
        return f"{self.recording_name} at {clock(self.span.start_s)}"


class DrawnPhrase(NamedTuple):
    """One singing of the phrase, as it is drawn and heard. `colour` counts through the theme's series."""

    curve: "Curve"
    melody: Melody
    audio: Audio
    span: Span
    colour: int


@dataclass(frozen=True)
class LessonState:
    """All that was worked out for one state of the lesson. The model's track comes first, and an attempt's last."""

    example: MarkedPhrase
    model: "ModelPhrase"
    tracks: list[DrawnPhrase]
    attempts: list[Attempt] = field(default_factory=list)
    attempt: Attempt | None = None
    assessment: "Assessment | None" = None


class Lesson(QObject):
    listed = Signal()  # The phrases, or the choice among them.
    changed = Signal()  # The board.
    failed = Signal(str)

    def __init__(self, studio: Studio, parent: QObject) -> None:
        super().__init__(parent)
        self._studio, self._session = studio, studio.session
        self.labels: list[str] = []
        self.example: MarkedPhrase | None = None
        self.overlays: list[MarkedPhrase] = []
        self.aligned = True
        self.board: LessonState | None = None
        self._selection: MarkedPhrase | None = None
        self._attempt_key: str | None = None

    def examples(self, label: str) -> list[MarkedPhrase]:
        project = self._session.project
        names = {recording.id: recording.name for recording in project.recordings()}
        found = [
            MarkedPhrase(label, owner, mark.span, names[owner])
            for owner, mark in project.instances(label, _MOST_EXAMPLES)
            if mark.duration_s > 0
        ]
        own = self._selection
        return [own, *found] if own and own.label == label and own.recording_id in names and own not in found else found

    def begin(self) -> None:
        """Starts from what is selected in the main window, if anything is."""
        session, mark = self._session, self._session.current_mark
        self._selection = None
        if session.recording and session.selection and session.selection.duration_s > 0:
            label = mark.label if mark and mark.label and mark.kind is TierKind.PHRASES else _SELECTION
            self._selection = MarkedPhrase(label, session.recording.id, session.selection, session.recording.name)
            self.example = self._selection
        self.refresh()

    def forget(self) -> None:
        self.example = self._selection = self.board = None
        self.overlays = []

    def refresh(self) -> None:
        """Reads the phrasebook again, and keeps what choices still stand."""
        labels = {*self._session.project.phrase_counts(), *([self._selection.label] if self._selection else [])}
        self.labels = sorted(labels, key=str.casefold)
        self.overlays = [each for each in self.overlays if each in self.examples(each.label)]
        wanted = [self.example.label] if self.example else []
        examples = next(filter(None, map(self.examples, wanted + self.labels)), [])
        self.choose(self.example if self.example in examples else next(iter(examples), None))

    def choose(self, example: MarkedPhrase | None) -> None:
        if example != self.example:
            self._attempt_key = None
        self.example = example
        self.listed.emit()
        self._work_out()

    def choose_phrase(self, label: str) -> None:
        self.choose(next(iter(self.examples(label)), self.example))

    def step_phrase(self, step: int) -> None:
        if self.example is not None:
            at = self.labels.index(self.example.label)
            labels = (self.labels[(at + step * far) % len(self.labels)] for far in range(1, len(self.labels) + 1))
            self.choose(next(filter(None, map(self.examples, labels)), [self.example])[0])

    def step_example(self, step: int) -> None:
        if self.example is not None and self.example in (examples := self.examples(self.example.label)):
            self.choose(examples[(examples.index(self.example) + step) % len(examples)])

    def set_overlays(self, overlays: list[MarkedPhrase]) -> None:
        """Past the most that can be told apart, the oldest gives way."""
        self.overlays = overlays[-MOST_OVERLAYS:]
        self.listed.emit()
        self._work_out()

    def set_aligned(self, aligned: bool) -> None:
        self.aligned = aligned
        self._work_out()

    def show_attempt(self, attempt: Attempt | None) -> None:
        self._attempt_key = attempt.key if attempt else None
        self._work_out()

    def add_attempt(
        self, board: LessonState, student: str, hear: Callable[[Progress], tuple[Melody, Audio | None]]
    ) -> None:
        """Keeps what `hear` gives, unless there is no singing in it."""
        project = self._session.project

        def work(progress: Progress) -> tuple[Attempt, bytes | None]:
            from ragastudio.teaching.assessment import assess

            melody, audio = hear(progress)
            assess(board.model, melody)
            return Attempt(board.example.recording_id, board.example.span, melody, student), attempts.packed_sound(
                audio
            )

        def keep(made: tuple[Attempt, bytes | None]) -> None:
            attempts.keep_attempt(project, *made)
            self.show_attempt(made[0])

        self.run("Comparing the attempt", work, keep)

    def remove_attempt(self) -> None:
        if self.board and self.board.attempt:
            attempts.remove_attempt(self._session.project, self.board.attempt)
            self.show_attempt(None)

    def _work_out(self) -> None:
        project, example, script = self._session.project, self.example, self._studio.preferences.script
        if example is None:
            self._studio.jobs.cancel_key("lesson")
            self._show(None)
            return
        state = ([each for each in self.overlays if each != example], self._attempt_key, self.aligned, script)
        self.run("", lambda progress: _board(project, example, *state, progress), self._show, "lesson")

    def _show(self, board: LessonState | None) -> None:
        self.board = board
        self.changed.emit()

    def run(
        self, title: str, work: Callable[[Progress], Any], done: Callable[[Any], None], key: str | None = None
    ) -> None:
        """A problem is shown in the classroom, since the main window may be hidden behind it."""

        def careful(progress: Progress) -> object:
            try:
                return work(progress)
            except RagaStudioError as error:
                return error

        def finish(result: object) -> None:
            try:
                if isinstance(result, RagaStudioError):
                    raise result
                done(result)
            except RagaStudioError as error:
                if self.board and self.board.example != self.example:
                    self._show(None)
                self.failed.emit(str(error))

        self._studio.jobs.start(title, careful, finish, key=key, whole_project=True)


def _board(
    project: Store,
    example: MarkedPhrase,
    overlays: list[MarkedPhrase],
    attempt_key: str | None,
    aligned: bool,
    script: Script,
    progress: Progress,
) -> LessonState:
    from ragastudio.teaching.assessment import assess
    from ragastudio.teaching.overlay import lay_over, own_curve

    model, audio = _load(project, example, script, progress)
    tracks = [DrawnPhrase(own_curve(example.place, model), model.melody, audio, model.span, 0)]
    for colour, other in enumerate(overlays, 2):
        phrase, audio = _load(project, other, script, progress)
        name = other.place if other.label == example.label else f"{other.label}, {other.place}"
        if phrase.melody.raga.name not in ("", model.melody.raga.name):
            name += f" ({phrase.melody.raga.name})"
        curve = lay_over(name, model, phrase.melody, aligned=aligned)
        tracks.append(DrawnPhrase(curve, phrase.melody, audio, phrase.span, colour))
    kept = attempts.attempts_at(project, example.recording_id, example.span)
    attempt = next((each for each in kept if each.key == attempt_key), None)
    if attempt is None:
        return LessonState(example, model, tracks, kept)
    melody = attempt.melody
    curve = lay_over(attempt.student or "Student", model, melody, aligned=aligned)
    tracks.append(DrawnPhrase(curve, melody, attempts.attempt_sound(project, attempt), Span(0, melody.duration_s), 1))
    return LessonState(example, model, tracks, kept, attempt, assess(model, melody))


def _load(project: Store, example: MarkedPhrase, script: Script, progress: Progress) -> tuple["ModelPhrase", Audio]:
    from ragastudio.teaching.phrase import model_phrase

    melody = recording_melody(project, example.recording_id, progress)
    try:
        audio = recording_audio(project, project.recording(example.recording_id))
    except MissingFileError:
        audio = None
    phrase = model_phrase(melody, example.span, marks=project.marks(example.recording_id), script=script)
    return phrase, audio or hum_audio(melody.contour)
