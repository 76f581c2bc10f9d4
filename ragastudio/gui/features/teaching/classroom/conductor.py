"""The classroom's sound: the phrase at the student's Sa, the drone, and the microphone."""

from enum import StrEnum, auto
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ragastudio.audio.player import Clip
from ragastudio.audio.tanpura import Tanpura, first_string_for
from ragastudio.errors import RagaStudioError
from ragastudio.gui.features.teaching.classroom.lesson import Lesson, LessonState
from ragastudio.gui.features.teaching.classroom.stage import Stage
from ragastudio.gui.studio import Studio

if TYPE_CHECKING:
    from ragastudio.teaching.live import Room
    from ragastudio.teaching.take import Take

_TICK_MS = 16
_BREATH_S = 0.6


class Repeat(StrEnum):
    ONCE = auto()
    LOOP = auto()
    ECHO = auto()  # With a gap to sing in.


class Conductor(QObject):
    changed = Signal()  # Playing or recording began or ended.
    cued = Signal(str)  # What the student should do now; empty when nothing.
    microphone_failed = Signal(str)

    def __init__(self, studio: Studio, lesson: Lesson, stage: Stage) -> None:
        super().__init__(lesson)
        self._studio, self._lesson, self._stage, self._player = studio, lesson, stage, studio.playback.player
        self.speed, self.repeat, self.drone = 1.0, Repeat.ONCE, False
        self.student = ""
        self.student_tonic_hz: float | None = None
        self.take: Take | None = None
        self._board: LessonState | None = None
        self._clips: tuple[Clip, ...] = ()
        self._room: Room | None = None
        self._own_drone: Tanpura | None = None
        self._others_drone: Tanpura | None = None
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        lesson.changed.connect(self._follow_board)

    @property
    def playing(self) -> bool:
        clips = self._player.clips
        return bool(clips and self._clips) and clips[0] is self._clips[0]

    def tonic_hz(self, board: LessonState) -> float:
        return self.student_tonic_hz or board.model.melody.tonic_hz

    def toggle_play(self) -> None:
        if self.playing:
            self.stop()
        elif self.take is None:
            self._play()

    def adjust(self) -> None:
        """Takes up a change of speed, repeat, Sa or drone at once."""
        self.tune_drone()
        if self.playing:
            position = self._player.position
            self._play(position.time_s if position and position.clip == 0 and position.gap_s is None else None)

    def stop(self) -> None:
        """An attempt under way is dropped."""
        if self.playing:
            self._player.stop()
        if self.take is not None:
            self.take.close()
            self.take = None
        self._timer.stop()
        self._stage.show_motion(None, None)
        self.cued.emit("")
        self.changed.emit()

    def tune_drone(self) -> None:
        board = self._lesson.board
        if self._player.drone is not self._own_drone:
            self._others_drone = self._player.drone
        if self.drone and board is not None:
            self._player.set_drone(self.tonic_hz(board), first_string=first_string_for(board.model.melody.raga))
        else:
            self._player.set_drone(None)
        self._own_drone = self._player.drone

    def leave(self) -> None:
        """Gives the main window its own drone back."""
        self.stop()
        if self._player.drone is self._own_drone:
            other = self._others_drone
            self._player.set_drone(other.tonic_hz if other else None, first_string=other.first_string if other else 7)
        self._own_drone = self._others_drone = None

    def toggle_record(self) -> None:
        board, take = self._lesson.board, self.take
        self.stop()
        if board is None:
            return
        if take is None:
            self._record(board)
        elif take.live.ready:
            self._room = take.live.room
            self._lesson.add_attempt(board, self.student, take.result)

    def _record(self, board: LessonState) -> None:
        from ragastudio.teaching.take import Take

        self._player.stop()
        try:
            self.take = Take(
                board.model,
                self.tonic_hz(board),
                speed=self.speed,
                drone=self.drone,
                room=self._room,
                device=self._studio.preferences.get("microphone"),
            )
        except RagaStudioError as error:
            self.microphone_failed.emit(str(error))
            return
        if board.attempt is not None:
            self._lesson.show_attempt(None)
        self._timer.start()
        self.changed.emit()

    def _play(self, from_s: float | None = None) -> None:
        from ragastudio.teaching.overlay import shift_to

        if (board := self._lesson.board) is None:
            return
        tonic_hz = self.tonic_hz(board)
        self._clips = tuple(
            Clip(track.audio, *track.span, shift_cents=shift_to(tonic_hz, track.melody)) for track in board.tracks
        )
        gap_s = board.model.span.duration_s / self.speed + 2 * _BREATH_S if self.repeat is Repeat.ECHO else _BREATH_S
        self._player.play(
            self._clips, loop=self.repeat is not Repeat.ONCE, gap_s=gap_s, from_s=from_s, speed=self.speed
        )
        self._timer.start()
        self.changed.emit()

    def _follow_board(self) -> None:
        """Stepping to another phrase while one plays plays the new one."""
        before, board = self._board, self._lesson.board
        self._board = board
        same_model = bool(before and board and before.example == board.example)
        if board is None or (self.take is not None and not same_model):
            self.stop()
        elif self.playing and not (same_model and before and _spans(before) == _spans(board)):
            self._play()
        if self._stage.isVisible():
            self.tune_drone()

    def _tick(self) -> None:
        board, position = self._lesson.board, self._player.position
        if board is not None and self.take is not None:
            self._listen(board, self.take)
        elif position is None or not self.playing:
            self.stop()
        elif position.gap_s is None:
            self._stage.show_motion((position.clip, position.time_s - self._clips[position.clip].start_s, True), None)
            self.cued.emit("Listen" if self.repeat is Repeat.ECHO else "")
        elif self.repeat is Repeat.ECHO:
            self._stage.show_motion((0, (position.gap_s - _BREATH_S) * self.speed, False), None)
            self.cued.emit("Your turn")

    def _listen(self, board: LessonState, take: "Take") -> None:
        from ragastudio.teaching.overlay import lay_over

        try:
            take.poll()
        except RagaStudioError as error:
            self.toggle_record()
            self.microphone_failed.emit(str(error))
            return
        if take.finished:
            self.toggle_record()
        elif take.live.ready:
            self._stage.show_motion(None, lay_over("", board.model, take.melody, aligned=False, speed=self.speed))
            self.cued.emit("Sing now. It stops when you do.")
        else:
            self.cued.emit(
                f"Quiet, please: listening to the {'drone' if self.drone else 'room'}… {int(take.live.wait_s) + 1}"
            )


def _spans(board: LessonState) -> list[object]:
    return [track.span for track in board.tracks]
