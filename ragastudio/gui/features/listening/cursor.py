"""Placing the cursor, and hearing round it: the ruler, a typed time, bookmarks, and the moments beside an edge."""

from functools import partial

from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.model import Span
from ragastudio.model.tiers import BOOKMARK_TIER
from ragastudio.work.boundaries import on_tier
from ragastudio.work.marking import typed_time

ORDER = 16
_BESIDE_S, _GRAIN_S = 1.0, 0.15
_GRAIN_EVERY_MS = 70
_PASSED_WHILE_PLAYING_S = 1.0


class Cursor(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        session, self._playback, self._scene = self._session, studio.playback, studio.timeline.scene
        self._was_playing: bool | None = None  # None unless the ruler is held.
        self._grain = studio.timer(self, _GRAIN_EVERY_MS, lambda: None)
        add = partial(studio.actions.add, menu="Play", group=10, enabled=lambda: session.recording)
        add("go-to", "Go to a &time…", self._ask_time, keys="Ctrl+G")
        add("previous-bookmark", "Previous bookmark", partial(self._to_bookmark, -1), keys="Ctrl+[", group=12)
        add("next-bookmark", "Next bookmark", partial(self._to_bookmark, 1), keys="Ctrl+]", group=12)
        beside = [(word, side) for side in ("start", "end") for word in ("before", "after")]
        for key, (word, side) in enumerate(beside, 1):
            add(
                f"play-{word}-{side}", f"The second {word} the {side}", partial(self._play_beside, word, side),
                menu="Play/Beside an &edge", group=0, keys=str(key), enabled=lambda: session.audio or session.melody,
            )  # fmt: skip
        studio.timeline.gestures.scrubbed.connect(self._scrub)
        studio.timeline.gestures.mark_clicked.connect(self._follow_click)

    def go_to(self, time_s: float) -> None:
        self._playback.seek(time_s)
        self._scene.view.reveal(Span(time_s, time_s))

    def _ask_time(self) -> None:
        def go(text: str) -> None:
            self.go_to(typed_time(text, self._scene.view.duration_s))

        self._studio.ask_text("Go to a time", "Time, such as 1:32.5", "", go)

    def _to_bookmark(self, direction: int) -> None:
        """While playing, going back passes over the one that has only just been heard."""
        now_s = self._playback.heard_s() - _PASSED_WHILE_PLAYING_S * (self._playback.playing and direction < 0)
        marks = on_tier(self._session.marks, BOOKMARK_TIER)[::direction]
        if mark := next((mark for mark in marks if (mark.start_s - now_s) * direction > 1e-6), None):
            self._session.select_marks([mark])
            self.go_to(mark.start_s)
        else:
            self._studio.say(self._studio.actions.hint("There is no bookmark that way. {bookmark} makes one."))

    def _play_beside(self, word: str, side: str) -> None:
        """Of the selection, and no further than its other edge; or else of the cursor."""
        span = self._session.selection or Span(self._scene.cursor_s, self._scene.cursor_s)
        edge_s, inside = getattr(span, f"{side}_s"), (word == "after") == (side == "start")
        length_s = min(_BESIDE_S, span.duration_s) if inside and span.duration_s else _BESIDE_S
        other_s = self._scene.view.clamp(edge_s + (length_s if word == "after" else -length_s))
        if other_s != edge_s:
            self._playback.play_span(Span(*sorted((edge_s, other_s))))

    def _follow_click(self, time_s: float) -> None:
        if not self._playback.playing:
            self._scene.move_cursor(time_s)

    def _scrub(self, time_s: float, down: bool) -> None:
        playback, dragging = self._playback, self._was_playing is not None
        if not dragging:
            self._was_playing = playback.playing
        if not down and not self._was_playing:
            playback.stop()
        if not (down and dragging):
            playback.seek(time_s)
        elif not self._grain.isActive():
            self._grain.start()
            if self._was_playing:
                playback.seek(time_s)
            else:
                self._scene.move_cursor(time_s)
                playback.play_span(Span(time_s, time_s + _GRAIN_S))
        if not down:
            self._was_playing = None


install = Cursor
