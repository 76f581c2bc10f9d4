"""More references than the recordings' own: `python -m benchmarks.pitch_accuracy DATA` prints a Markdown table.

It remixes one concert's microphones, transposes the mix, and lays generated leads over its accompaniment.
Then it sorts the frames in which the recordings' automatic contours differ from ours.
"""

import csv
import sys
from pathlib import Path

import numpy as np
import soxr

from ragastudio.audio.decode import Audio, open_audio
from ragastudio.audio.hum import sing
from ragastudio.formats import read_pitch
from ragastudio.melody.pitch import PitchMethod, PitchSettings, extract_pitch
from ragastudio.melody.tonic import estimate_tonic
from ragastudio.model import Contour
from tests.melody.ensemble import RATE_HZ, cents_between, mixed, played, share_found

METHODS = (PitchMethod.CONCERT, PitchMethod.SWIFTF0)
LONGEST_S = 60


def _samples(path):
    audio = open_audio(path)
    return soxr.resample(audio.read(0, LONGEST_S * audio.rate_hz), audio.rate_hz, RATE_HZ)


def _transposed(samples, semitones):
    """As a tape would: the pace and the formants change with the pitch."""
    return Audio.from_samples(soxr.resample(samples, RATE_HZ * 2 ** (semitones / 12), RATE_HZ), RATE_HZ)


def pitch_cases(recordings):
    folder = recordings / "bhuvini_clip"
    truth = read_pitch(folder / "pitch.txt").hz
    stems = {path.stem.removeprefix("stem-"): _samples(path) for path in sorted(folder.glob("stem-*"))}
    drums = mixed(*((samples, 0) for name, samples in stems.items() if name not in ("vocal", "violin"))).read(0, 10**8)
    for level_db in (-12, -6, 0, 6):
        parts = (stems["vocal"], 0), (stems["violin"], level_db), (drums, level_db)
        yield f"Stems, violin and drums each at {level_db:+} dB", mixed(*parts), truth
    for semitones in (-5, 7, 12):
        ratio = 2 ** (semitones / 12)
        moved = ratio * np.interp(np.arange(0, len(truth), ratio), np.arange(len(truth)), truth)
        yield f"The mix, {semitones:+} semitones", _transposed(_samples(folder / "audio.mp3"), semitones), moved
    tune = read_pitch(recordings / "koti_janmani" / "pitch.txt").hz[6000 : 6000 + len(truth)]
    for name, ratio in (("man", 0.7), ("woman", 1), ("child", 1.5)):
        voice = sing(Contour(ratio * tune), RATE_HZ)
        yield (
            f"Generated {name}, real violin and drums at -6 dB",
            mixed((voice, 0), (stems["violin"], -6), (drums, -6)),
            ratio * tune,
        )
    for name, rolloff in (("violin", 1), ("flute", 3)):
        yield (
            f"Generated {name}, real drums at -6 dB",
            mixed((played(Contour(2 * tune), rolloff), 0), (drums, -6)),
            2 * tune,
        )


def misses(folder):
    """The share of frames with each kind of miss. A recording made of excerpts is judged only where it has sound."""
    reference, found = read_pitch(folder / "pitch.txt"), extract_pitch(open_audio(next(folder.glob("audio.*"))))
    frames = np.arange(min(len(reference.hz), len(found.hz)))
    if (covered := folder / "covered.tsv").exists():
        spans, times_s = np.loadtxt(covered, skiprows=1), reference.times_s[frames, None]
        frames = frames[((times_s > spans[:, 0] + 0.1) & (times_s < spans[:, 1] - 0.1)).any(axis=1)]
    theirs, ours = reference.hz[frames], found.hz[frames]
    apart = np.abs(1200 * np.log2(ours / theirs))
    octave = np.abs(apart - 1200) < 50
    kinds = {
        "50 to 200 cents apart": (apart >= 50) & (apart < 200),
        "We hear singing, and the reference does not": np.isfinite(ours) & np.isnan(theirs),
        "Further apart": (apart >= 200) & ~octave,
        "The reference hears singing, and we do not": np.isnan(ours) & np.isfinite(theirs),
        "An octave apart": octave,
    }
    return {kind: missed.mean() for kind, missed in kinds.items()}


def print_misses(data):
    with (data / "recordings.csv").open(newline="") as file:
        folders = [
            data / "recordings" / row["id"] for row in csv.DictReader(file) if row["pitch_source"] == "automatic"
        ]
    each = [misses(folder) for folder in folders if any(folder.glob("audio.*"))]
    print(f"\n| Misses in {len(each)} recordings | Share of frames |\n|---|---|")
    for kind in each[0]:
        print(f"| {kind} | {np.mean([shares[kind] for shares in each]):.3f} |")


def tonic_hits(data):
    """The opening of each mp3, transposed to a low, a high and a very high Sa."""
    with (data / "recordings.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["tonic_hz"]]
    hits = {tonic_hz: [] for tonic_hz in (100, 210, 290)}
    for row in rows:
        if (path := data / "recordings" / row["id"] / "audio.mp3").exists():
            samples = _samples(path)
            for tonic_hz, found in hits.items():
                audio = _transposed(samples, 12 * np.log2(tonic_hz / float(row["tonic_hz"])))
                found.append(cents_between(estimate_tonic(extract_pitch(audio), audio).tonic_hz, tonic_hz) < 30)
    return hits


if __name__ == "__main__":
    data = Path(sys.argv[1])
    print(f"| Sung frames within 50 cents | {' | '.join(METHODS)} |\n|---|---|---|")
    for case, audio, true_hz in pitch_cases(data / "recordings"):
        shares = (share_found(extract_pitch(audio, settings=PitchSettings(each)).hz, true_hz) for each in METHODS)
        print(f"| {case} | {' | '.join(f'{share:.2f}' for share in shares)} |", flush=True)
    print_misses(data)
    for tonic_hz, found in tonic_hits(data).items():
        print(f"Transposed to a Sa of {tonic_hz} Hz: {sum(found)} of {len(found)} right")
