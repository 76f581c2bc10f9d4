import sys
from threading import Event
from types import SimpleNamespace

from ragastudio.audio import devices


def test_a_stream_that_never_closes_is_given_up_and_keeps_portaudio_from_restarting(monkeypatch):
    released, closed = Event(), Event()
    stuck = SimpleNamespace(close=lambda ignore_errors: released.wait(30) and closed.set())
    sound = SimpleNamespace(close=lambda ignore_errors: None)
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    monkeypatch.setattr(devices, "_open_streams", [stuck, sound])
    devices.close_stream(sound)
    monkeypatch.setattr(devices, "_CLOSING_S", 0.05)
    devices.close_stream(stuck)
    assert not closed.is_set()
    assert devices._open_streams == [stuck]
    released.set()
