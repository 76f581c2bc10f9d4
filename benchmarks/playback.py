"""Key press to sound, the cursor against the ear, and dropouts, heard through a PulseAudio null sink.

PLAYBACK_MINUTES sets how long dropouts are listened for.
"""

import os
import threading
import time
from contextlib import closing, contextmanager

import numpy as np

from benchmarks.harness import Row
from ragastudio.audio.decode import Audio, open_audio
from ragastudio.audio.player import Clip, Player
from ragastudio.melody.pitch import extract_pitch
from tests.audio.null_sink import DEVICE, RATE_HZ, running_sink, wait_until
from tests.audio.signals import tone

MINUTES = float(os.environ.get("PLAYBACK_MINUTES", 5))


def measure(data):
    concert = open_audio(data / "recordings" / "sri_raghuvara" / "audio.mp3")
    concert.decode_all()
    with running_sink() as sink, closing(Player(DEVICE)) as player:
        player.prepare()
        sink.wait(1)
        for speed in (1, 0.25):
            player.speed = speed
            delays_ms = [_delay_ms(player, sink, Clip(concert, 20 + 7 * press)) for press in range(20)]
            median, worst = np.median(delays_ms), max(delays_ms)
            ours = f"{median:.0f} ms (worst of 20: {worst:.0f} ms)"
            yield Row(f"Key press to sound at speed {speed:g}", ours, target="50 ms", met=median <= 50)
            error_ms = np.median([_cursor_error_ms(player, sink) for _ in range(5)])
            yield Row(f"Cursor ahead of what is heard at speed {speed:g}", f"{error_ms:+.0f} ms")
        before = player.dropouts
        player.speed = 0.5
        player.set_drone(138.6)
        player.play([Clip(concert)], loop=True)
        with _jobs(concert):
            time.sleep(60 * MINUTES)
        dropouts = player.dropouts - before
        work = f"Dropouts in {MINUTES:g} min at half speed with the drone, beside pitch extraction and a Python loop"
        yield Row(work, str(dropouts), target="none", met=dropouts == 0 and player.playing)


def _delay_ms(player, sink, clip):
    """Counted in the listener's samples, since a clock in this process would also count its waits for the GIL."""
    start = sink.now
    player.play([clip])
    wait_until(lambda: sink.since(start).any())
    delay_ms = 1000 * np.flatnonzero(sink.since(start))[0] / RATE_HZ
    _silence(player, sink)
    return delay_ms


def _cursor_error_ms(player, sink):
    samples = np.concatenate([np.zeros(round(0.3 * RATE_HZ)), tone(440, 2)])
    start = sink.now
    player.play([Clip(Audio.from_samples(samples, RATE_HZ))])
    wait_until(lambda: (sink.since(max(start, sink.now - 4410)) > 0.15).any())
    error_ms = 1000 * (player.position.time_s - 0.3)
    _silence(player, sink)
    return error_ms


def _silence(player, sink):
    player.stop()
    wait_until(lambda: not sink.wait(0.1).any())


@contextmanager
def _jobs(concert):
    ending = threading.Event()
    minute = Audio.from_samples(concert.read(0, 60 * concert.rate_hz), concert.rate_hz)
    numbers = np.random.default_rng(0).random(500_000).tolist()

    def repeat(work):
        while not ending.is_set():
            work()

    # Sorting holds the GIL for the whole call, about a tenth of a second.
    works = (lambda: extract_pitch(minute), lambda: (sorted(numbers), time.sleep(0.05)))
    threads = [threading.Thread(target=repeat, args=(work,)) for work in works]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        ending.set()
        for thread in threads:
            thread.join()
