"""The window's one player: what it plays, and the cursor that follows what is heard."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, QTimer, Signal

from ragastudio.audio.decode import Audio
from ragastudio.audio.hum import hum_audio
from ragastudio.audio.player import Clip, Player
from ragastudio.gui.jobs import Jobs
from ragastudio.gui.session import Session
from ragastudio.gui.timeline.scene import Scene
from ragastudio.model import Span
from ragastudio.progress import Progress
from ragastudio.project.locating import MissingFileError
from ragastudio.work.melodies import ensure_contour, recording_audio

_FETCHING = "fetching-sound"
_PLAYING_TICK_MS, _IDLE_TICK_MS = 25, 500


class Playback(QObject):
    state_changed = Signal()  # It started or stopped, or the reason for there being no sound changed.
    ticked = Signal()  # Many times a second while playing: read `player.position`.

    def __init__(self, session: Session, scene: Scene, jobs: Jobs, device: str | None) -> None:
        super().__init__(session)
        self.player = Player(device)
        self.loop = False
        self._session, self._scene, self._jobs = session, scene, jobs
        self._hum: Audio | None = None
        self._own_sound: Audio | None = None
        self._state: tuple[bool, str | None] = (False, None)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._timer.start(_IDLE_TICK_MS)
        session.recording_changed.connect(self.stop)
        session.melody_changed.connect(self._forget_hum)

    @property
    def playing(self) -> bool:
        return self.player.playing

    def clip(self, span: Span) -> Clip | None:
        """A stretch of the open recording. One that has no audio is hummed."""
        if self._hum is None and self._session.melody is not None:
            self._hum = hum_audio(self._session.melody.contour)
        self._own_sound = sound = self._session.audio or self._hum
        overlay = self._hum if self._session.audio else None
        return Clip(sound, max(0.0, span.start_s), span.end_s, overlay=overlay) if sound else None

    def toggle(self) -> None:
        """Plays from the cursor, or pauses. With the loop on, it goes round the selection."""
        selection, whole = self._session.selection, Span(0, self._session.duration_s)
        span = selection if self.loop and selection and selection.duration_s > 0 else whole
        if self.playing:
            self.stop()
        elif clip := self.clip(span):
            inside = span.start_s <= self._scene.cursor_s < span.end_s - 0.1
            self.play_clips([clip], from_s=self._scene.cursor_s if inside else None)

    def seek(self, time_s: float) -> None:
        self._scene.move_cursor(time_s)
        if self.playing and (clip := self.clip(Span(0, self._session.duration_s))):
            self.play_clips([clip], from_s=time_s)

    def play_span(self, span: Span, recording_id: int | None = None) -> None:
        self.play_spans([(recording_id, span)])

    def show_and_play(self, spans: Sequence[tuple[int | None, Span]]) -> None:
        """Brings the first into view, if it is of the open recording."""
        if spans and spans[0][0] in (None, self._session.recording and self._session.recording.id):
            self._scene.view.reveal(spans[0][1])
        self.play_spans(spans)

    def play_spans(self, spans: Sequence[tuple[int | None, Span]], *, gap_s: float = 0.4) -> None:
        """Plays stretches in turn, each of a recording by its id; None is the open one, which stays open."""
        project, here = self._session.project, (None, self._session.recording and self._session.recording.id)
        others = {recording_id for recording_id, _ in spans if recording_id not in here and recording_id is not None}

        def fetch(progress: Progress) -> dict[int | None, Audio]:
            sounds: dict[int | None, Audio] = {}
            for recording in map(project.recording, others):
                try:
                    audio = recording_audio(project, recording)
                except MissingFileError:
                    audio = None
                sounds[recording.id] = audio or hum_audio(ensure_contour(project, recording, progress))
            return sounds

        def play(sounds: dict[int | None, Audio]) -> None:
            clips = [
                Clip(sounds[owner], max(0.0, span.start_s), span.end_s) if owner in sounds else self.clip(span)
                for owner, span in spans
            ]
            self.play_clips([clip for clip in clips if clip], gap_s=gap_s)

        if others:
            self._jobs.start("", fetch, play, key=_FETCHING)
        else:
            play({})

    def play_clips(self, clips: Sequence[Clip], *, gap_s: float = 0.0, from_s: float | None = None) -> None:
        self._jobs.cancel_key(_FETCHING)
        self.player.play(clips, loop=self.loop, gap_s=gap_s, from_s=from_s)
        self._tick()

    def set_loop(self, loop: bool) -> None:
        self.loop = loop
        if loop and self.playing and self._session.selection and len(self.player.clips) == 1:
            self.stop()
            self.toggle()
        else:
            self.player.set_loop(loop)

    def stop(self) -> None:
        self._jobs.cancel_key(_FETCHING)
        self.player.stop()
        self._tick()

    def heard_s(self) -> float:
        """The time in the open recording that is being heard, or the cursor's if none of it is."""
        clips, position = self.player.clips, self.player.position
        if position is not None and position.clip < len(clips) and clips[position.clip].audio is self._own_sound:
            return position.time_s
        return self._scene.cursor_s

    def close(self) -> None:
        self._timer.stop()
        self.player.close()

    def _forget_hum(self) -> None:
        self._hum = None

    def _tick(self) -> None:
        if self.playing:
            self._follow(self.heard_s())
            self.ticked.emit()
        if (state := (self.playing, self.player.problem)) != self._state:
            self._state = state
            self._timer.start(_PLAYING_TICK_MS if state[0] else _IDLE_TICK_MS)
            self.state_changed.emit()

    def _follow(self, time_s: float) -> None:
        """Turns the page as the cursor leaves it, unless the user has scrolled away to look elsewhere."""
        view, before_s = self._scene.view, self._scene.cursor_s
        if time_s != before_s:
            self._scene.move_cursor(time_s)
        if view.start_s <= before_s <= view.end_s and not view.start_s <= time_s <= view.end_s:
            start_s = time_s - 0.05 * view.span.duration_s
            view.show(start_s, start_s + view.span.duration_s)
