"""Sound devices, which may be missing, busy or unplugged.

Streams run rtmixer's callback, which is C and only copies, so nothing that holds the GIL can interrupt them.
"""

import threading
from contextlib import suppress
from typing import Any, Literal

from ragastudio.errors import RagaStudioError

Direction = Literal["input", "output"]

_NOUNS = {"input": "microphone", "output": "sound device"}
_portaudio = threading.RLock()
_open_streams: list[Any] = []


def device_names(direction: Direction) -> list[str]:
    """The devices there are now, or none without PortAudio. The list is renewed only while no stream is open."""
    with _portaudio, suppress(RagaStudioError):
        return list(_devices(direction))
    return []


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
    with _portaudio:
        stream.close(ignore_errors=True)
        _open_streams.remove(stream)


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
    except sounddevice.PortAudioError as error:
        raise RagaStudioError(f"The sound system does not answer ({error.args[0]}).") from error
    return {device["name"]: device["index"] for device in found}
