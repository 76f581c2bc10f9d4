"""Sound devices, which may be missing, busy or unplugged.

Streams run rtmixer's callback, which is C and only copies, so nothing that holds the GIL can interrupt them.
"""

import atexit
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Literal

from ragastudio.errors import RagaStudioError

Direction = Literal["input", "output"]

_NOUNS = {"input": "microphone", "output": "sound device"}
_RELEASE_S, _CLOSING_S = 0.6, 5.0
_portaudio = threading.Condition()
_open_streams: list[Any] = []
_in_the_way: list[Any] = []


def device_names(direction: Direction) -> list[str]:
    """The devices there are now, or none without PortAudio.

    PortAudio looks for devices only while no stream is open, so players are asked to let go of theirs for a moment.
    A recording cannot be interrupted, and during one the list is the last that was made.
    """
    with _portaudio, suppress(RagaStudioError):
        if not any(hasattr(stream, "record_ringbuffer") for stream in _open_streams):
            _in_the_way[:] = _open_streams
            _portaudio.wait_for(lambda: not _in_the_way, _RELEASE_S)
        return list(_devices(direction))
    return []


def is_in_the_way(stream: Any) -> bool:
    """True if the stream should be closed and opened again, so that the devices are listed afresh."""
    return stream in _in_the_way


def open_stream(direction: Direction, name: str | None, latency_s: float) -> Any:
    """A running mono stream on the named device, or on the system's own if that one is not there."""
    with _portaudio:
        devices = _devices(direction)
        if not devices:
            raise RagaStudioError(f"No {_NOUNS[direction]} was found.")
        import rtmixer
        import sounddevice

        kind = rtmixer.Mixer if direction == "output" else rtmixer.Recorder
        stream = None
        try:
            stream = kind(device=devices.get(name or ""), channels=1, latency=latency_s, qsize=256)
            _open_streams.append(stream)
            stream.start()
        except (sounddevice.PortAudioError, ValueError) as error:
            if stream is not None:
                close_stream(stream)
            raise RagaStudioError(f"The {_NOUNS[direction]} cannot be opened ({error.args[0]}).") from error
        return stream


def close_stream(stream: Any) -> None:
    """PortAudio can wait for ever on a device that has gone, so it is waited for only a while.

    A stream that does not close still counts as open, since restarting PortAudio under it would crash.
    """
    with _portaudio:
        closing = threading.Thread(target=stream.close, kwargs={"ignore_errors": True}, daemon=True)
        closing.start()
        closing.join(_CLOSING_S)
        if not closing.is_alive():
            _open_streams.remove(stream)
        elif sounddevice := sys.modules.get("sounddevice"):
            atexit.unregister(sounddevice._exit_handler)
        _in_the_way[:] = [other for other in _in_the_way if other is not stream]
        _portaudio.notify_all()


def _devices(direction: Direction) -> dict[str, int]:
    try:
        import sounddevice
    except Exception as error:  # A missing library is an OSError, but a broken one raises sounddevice's own class.
        raise RagaStudioError("There is no sound, because PortAudio (libportaudio2) is not installed.") from error
    try:
        if not _open_streams:  # PortAudio looks for devices only when it starts.
            with suppress(sounddevice.PortAudioError):
                sounddevice._terminate()
            sounddevice._initialize()
        found = [device for device in sounddevice.query_devices() if device[f"max_{direction}_channels"] > 0]
        systems = [system["name"] for system in sounddevice.query_hostapis()]
        usual_system = sounddevice.default.hostapi if found else 0
    except sounddevice.PortAudioError as error:
        raise RagaStudioError(f"The sound system does not answer ({error.args[0]}).") from error
    return _named(found, systems, usual_system)


def _named(devices: Sequence[dict[str, Any]], systems: Sequence[str], usual_system: int) -> dict[str, int]:
    """Windows lists a device once for each host API, and they behave differently. The usual one's has the bare name."""
    named: dict[str, int] = {}
    for device in sorted(devices, key=lambda device: device["hostapi"] != usual_system):
        stem = device["name"] + ("" if device["hostapi"] == usual_system else f" ({systems[device['hostapi']]})")
        name, number = stem, 1
        while name in named:
            number += 1
            name = f"{stem} {number}"
        named[name] = device["index"]
    return named
