"""How far live pitch lags the microphone, how it bears the drone, and how well a student's errors are measured."""

import time
from contextlib import closing

import numpy as np

from benchmarks.harness import Row
from ragastudio.audio.decode import Audio, open_audio
from ragastudio.audio.hum import sing
from ragastudio.audio.player import Clip, Player
from ragastudio.audio.recorder import Recorder
from ragastudio.formats import read_marks, read_pitch
from ragastudio.melody.pitch import extract_pitch
from ragastudio.model import Melody, Span
from ragastudio.teaching.assessment import assess
from ragastudio.teaching.live import LivePitch
from ragastudio.teaching.phrase import model_phrase
from ragastudio.work.loading import load_melody
from tests.audio.null_sink import DEVICE, RATE_HZ, running_sink, wait_until
from tests.audio.signals import tone
from tests.singer.voice import melody_of
from tests.teaching.classroom import heard_live, imitation, played_back, recorded

FRAME_S = 0.016
SOLO_VOICES = {"vocadito_1": ("audio.wav", 147.0), "bhuvini_clip": ("stem-vocal.mp3", 134.8)}
TEACHERS = {
    "koti_janmani": (196.0, "Ritigaula"),
    "sharanu_janakana": (205.0, "Bilahari"),
    "vanajaksha_ninne_kori": (192.0, "Ritigaula"),
}


def measure(data):
    lags_ms = _lags_ms()
    ours = f"{np.median(lags_ms):.0f} ms (worst of 20: {max(lags_ms):.0f} ms)"
    yield Row(
        "Live pitch behind the voice, polled at the window's rate", ours, target="150 ms", met=max(lags_ms) <= 150
    )
    silence = np.zeros(15 * 16000, np.float32)
    mistaken = [heard_live(silence, 16000, hz, 0, seed).hz > 0 for seed, hz in enumerate(np.linspace(100, 260, 12))]
    yield Row(
        "Drone frames taken for the student, 12 rooms",
        f"{np.mean(mistaken):.1%}",
        target="none",
        met=not np.any(mistaken),
    )
    for name, (file, tonic_hz) in SOLO_VOICES.items():
        folder = data / "recordings" / name
        audio, truth = open_audio(folder / file), read_pitch(folder / "pitch.txt").hz
        voice = audio.read(0, 10**8)
        shares = [_share_right(heard_live(voice, audio.rate_hz, tonic_hz, db).hz, truth) for db in (12, 6, 0)]
        yield Row(
            f"Live pitch within 50 cents, {name}, 12, 6 and 0 dB above the drone",
            ", ".join(f"{each:.2f}" for each in shares),
        )
    yield from _perfect_student(data)
    for name, (tonic_hz, raga) in TEACHERS.items():
        melody = load_melody(data / "recordings" / name / "pitch.txt", tonic_hz=tonic_hz, raga=raga)
        marks = {mark.span: mark for mark in read_marks(data / "recordings" / name / "sancaras.txt")}
        phrases = [
            (marks[span].label, model_phrase(melody, span)) for span in sorted(marks) if 1.5 < span.duration_s < 8
        ]
        yield _own_repeats(name, phrases)
        cents, lengths_ms = _errors([model for _, model in phrases[:: len(phrases) // 20]])
        ours = "{:.0f} and {:.0f} cents; {:.0f} and {:.0f} ms".format(
            *np.percentile(cents, (50, 90)), *np.percentile(lengths_ms, (50, 90))
        )
        yield Row(f"Error of a verdict (median and 90%), {len(cents)} svaras of {name}", ours)


def _perfect_student(data):
    """Twelve stretches of a concert, played two semitones lower at 89% speed, are judged against themselves."""
    path = data / "recordings" / "sri_raghuvara" / "audio.mp3"
    audio, melody = open_audio(path), load_melody(path, tonic_hz=147.68, raga="Bhairavi", tradition="carnatic")
    tonic_hz, ways = melody.tonic_hz * 2 ** (-2 / 12), {}
    for seed, start_s in enumerate(np.arange(15.4, 250, 20)):
        model = model_phrase(melody, Span(start_s, start_s + 5))
        voice = played_back(audio, model.span, -200, 0.89, 16000)
        heard = {"a file": Melody(extract_pitch(Audio.from_samples(voice, 16000)), tonic_hz)}
        heard["the live line"] = Melody(heard_live(voice, 16000, tonic_hz, np.inf), tonic_hz)
        for way, db in (("Record", np.inf), ("Record, 12 dB above the drone", 12), ("Record, 6 dB above the drone", 6)):
            heard[way] = recorded(voice, 16000, tonic_hz, db, seed)[0]
        for way, attempt in heard.items():
            ways.setdefault(way, []).append([verdict.words == "good" for verdict in assess(model, attempt).verdicts])
    for way, phrases in ways.items():
        good, as_file = np.concatenate(phrases), np.concatenate(ways["a file"])
        yield Row(
            f"A perfect student through {way}: phrases and svaras passed, svaras judged as the file's",
            f"{sum(map(all, phrases))} of {len(phrases)}, {good.mean():.3f}, {(good == as_file).mean():.3f}",
        )


def _lags_ms():
    """From the moment that a second listener hears a note to the first poll that gives its pitch."""
    note, lags_ms = Clip(Audio.from_samples(tone(220, 0.4), RATE_HZ)), []
    with running_sink() as sink, closing(Player(DEVICE)) as player, closing(Recorder(DEVICE)) as recorder:
        live = LivePitch(recorder.rate_hz, 150, drone=False)

        def hears_pitch():
            time.sleep(FRAME_S)
            live.feed(recorder.read())
            return np.isfinite(live.contour.hz[-1:]).any()

        wait_until(lambda: not hears_pitch() and live.ready)
        for _ in range(20):
            start = sink.now
            player.play([note])
            wait_until(lambda start=start: sink.since(start).any())
            began = time.perf_counter()
            wait_until(hears_pitch)
            lags_ms.append(1000 * (time.perf_counter() - began))
            wait_until(lambda: not hears_pitch() and not player.playing and not sink.wait(0.05).any())
    return lags_ms


def _share_right(hz, truth):
    count = min(len(hz), len(truth))
    return (np.abs(1200 * np.log2(hz[:count] / truth[:count])) < 50)[np.isfinite(truth[:count])].mean()


def _own_repeats(name, phrases):
    """The artist as their own student: each phrase against its next occurrence, and against a different phrase."""
    repeats, others = [], []
    for at, (label, model) in enumerate(phrases):
        if repeat := next((later for its_label, later in phrases[at + 1 :] if its_label == label), None):
            repeats.append(assess(model, repeat.melody))
        if phrases[at - 17][0] != label:
            others.append(assess(model, phrases[at - 17][1].melody))
    in_tune = np.mean([verdict.in_tune for result in repeats for verdict in result.verdicts])
    follow = [np.mean([result.alike for result in results]) for results in (repeats, others)]
    work = f"{name}: repeats that follow the model, other phrases that do, svaras of repeats in tune"
    return Row(work, f"{follow[0]:.2f} of {len(repeats)}, {follow[1]:.2f} of {len(others)}, {in_tune:.2f}")


def _errors(models):
    """Real phrases are given known faults, sung by the generated voice 12 dB above the drone, and recorded."""
    random, cents, lengths_ms = np.random.default_rng(0), [], []
    for seed, model in enumerate(models):
        faults = random.normal(0, 25, len(model.svaras)) + random.normal(0, 15)
        stretches = np.exp(random.normal(0, 0.25, len(model.svaras))) * random.uniform(0.8, 2)
        voice = sing(melody_of(imitation(model, faults, stretches), 165).contour, 16000)
        result = assess(model, recorded(voice, 16000, 165, 12, seed)[0])
        for verdict in result.verdicts:
            at = model.svaras.index(verdict.svara)
            cents.append(1200 if verdict.cents is None else abs(verdict.cents - faults[at]))
            lengths_ms.append(1000 * abs(verdict.sung_s - stretches[at] * verdict.due_s / result.slowness))
    return cents, lengths_ms
