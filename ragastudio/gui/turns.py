"""Shares the window's thread out, so that keys and drawing get in between the pieces of its work."""

import time
from collections import deque
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer

_PAUSE_MS, _FULL_AFTER_S = 1, 0.002


class Turns(QObject):
    """Runs calls in order, each on a later turn of the event loop. Only those that prove quick share a turn.

    Queued signals would not do: Qt runs all that are waiting, and then draws, before it looks at anything else.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: deque[Callable[[], object]] = deque()
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS, timerType=Qt.TimerType.PreciseTimer)
        # Queued, so that timers also get in between a call and the drawing that it asks for.
        self._timer.timeout.connect(self._take_turn, Qt.ConnectionType.QueuedConnection)

    def add(self, call: Callable[[], object]) -> None:
        self._waiting.append(call)
        if not self._timer.isActive():
            self._timer.start()

    def _take_turn(self) -> None:
        due = time.perf_counter() + _FULL_AFTER_S
        for _ in range(len(self._waiting)):
            if not self._waiting or time.perf_counter() > due:
                break
            self._timer.start()  # The call may raise, or wait in a dialog.
            self._waiting.popleft()()
        if self._waiting:
            self._timer.start()
