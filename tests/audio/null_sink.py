"""A private PulseAudio server with no sound card, so that real playback and capture can be checked anywhere."""

import os
import shutil
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

RATE_HZ = 44100
DEVICE = "pulse"


def wait_until(condition, timeout_s=20):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "the awaited condition never came"
        time.sleep(0.002)


class NullSink:
    """Keeps all that is played. The same sound is the microphone's, as from a loudspeaker in a perfect room."""

    def __init__(self, folder):
        self._environment = {**os.environ, "XDG_RUNTIME_DIR": folder, "HOME": folder, "XDG_CONFIG_HOME": folder}
        self._socket = Path(folder) / "pulse" / "native"
        self._heard = bytearray()

    def plug_in(self):
        modules = [f"module-null-sink sink_name=out format=float32le rate={RATE_HZ}", "module-native-protocol-unix"]
        server = ["pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={module}" for module in modules)]
        self._server = subprocess.Popen(server, env=self._environment, stderr=subprocess.DEVNULL)
        wait_until(self._socket.exists)
        listener = f"parec -d out.monitor --format=float32le --channels=1 --rate={RATE_HZ} --latency-msec=10"
        self._listener = subprocess.Popen(
            listener.split(), env=self._environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._reader = threading.Thread(target=self._listen)
        self._reader.start()
        self.wait(0.05)

    def unplug(self):
        for process in (self._server, self._listener):
            process.terminate()
            process.wait()
        self._reader.join()
        self._listener.stdout.close()

    @property
    def now(self):
        """How many samples have been heard."""
        return len(self._heard) // 4

    def since(self, start):
        return np.frombuffer(self._heard[4 * start : 4 * self.now], np.float32)

    def wait(self, duration_s):
        """Waits for that much more sound, and returns it."""
        start = self.now
        wait_until(lambda: self.now >= start + duration_s * RATE_HZ, duration_s + 20)
        return self.since(start)

    def _listen(self):
        while data := self._listener.stdout.read1():
            self._heard += data


@contextmanager
def running_sink():
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, PULSE_SERVER=f"unix:{folder}/pulse/native", XDG_CONFIG_HOME=folder),
    ):
        sink = NullSink(folder)
        sink.plug_in()
        try:
            yield sink
        finally:
            sink.unplug()


@pytest.fixture(scope="module")
def sink():
    if not (shutil.which("pulseaudio") and shutil.which("parec")):
        pytest.skip("pulseaudio and pulseaudio-utils are not installed")
    with running_sink() as running:
        yield running
