"""The accuracy figures of docs/methods on intonation and ragas: `python -m benchmarks.intonation_accuracy [DATA]`."""

import csv
import sys
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path

import numpy as np

from ragastudio.contour.frames import moving_sum
from ragastudio.contour.sung import sung_cents, sung_s
from ragastudio.intonation.compare import CompareSettings, compare_performances
from ragastudio.model import Contour, Melody, Performance, frame_at
from ragastudio.ragas.leaning import find_leaning
from ragastudio.ragas.library import LeaveOut, build_library, name_raga
from ragastudio.theory.svara import Tradition
from ragastudio.work.loading import load_melody

EXCERPT_S, SPLICE_S, HOST_S = 45, 30, 300
# Each pair has the same svaras, or the one has all of the other's.
SAME_SCALES = (("Bhairavi", "Mukhari"), ("Khamas", "Sahana"), ("Ritigaula", "Mukhari"), ("Kalyan", "Yaman Kalyan"))
DOUBTFUL = "munnu_ravana"  # labelled Todi, though it dwells on D2 and has no peak at R1 or D1


def read_recordings(data: Path) -> dict[str, Performance]:
    """Those with a raga and a whole pitch track."""
    with (data / "recordings.csv").open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["pitch_source"] == "automatic"]
    recordings = {}
    for row in rows:
        name, raga, tradition = row["id"], row["raga"], Tradition(row["tradition"])
        path = data / "recordings" / name / "pitch.txt"
        melody = replace(load_melody(path, tonic_hz=float(row["tonic_hz"]), raga=raga, tradition=tradition), name=name)
        piece = "mangalam" if raga == "Saurashtram" else "eranapai" if name.startswith("eranapai") else name
        recordings[name] = Performance(melody, raga=raga, tradition=tradition, artist=row["artist"], composition=piece)
    return recordings


def halves(whole: Performance) -> list[Performance]:
    return [whole.between(None, whole.melody.duration_s / 2), whole.between(whole.melody.duration_s / 2, None)]


def excerpts(whole: Performance) -> list[Performance]:
    cents, size = whole.melody.cents, frame_at(EXCERPT_S)
    parts = [with_cents(whole, cents[start : start + size]) for start in range(0, len(cents) - size + 1, size)]
    return [part for part in parts if sung_s(part) > 0.4 * EXCERPT_S][:12] or [whole]


def with_cents(like: Performance, cents: np.ndarray) -> Performance:
    melody = Melody(Contour(like.melody.tonic_hz * 2 ** (cents / 1200)), like.melody.tonic_hz, like.melody.raga)
    return replace(like, melody=melody, within=())


def naming(title, performances, leave_out, cut=lambda whole: [whole]):
    """Only recordings whose raga is still in the library can be judged."""
    library, right, sure = build_library(performances), [], []
    for whole in performances:
        found = [name_raga(part, library, leave_out=leave_out) for part in cut(whole)]
        if whole.raga in [candidate.raga for candidate in found[0].candidates]:
            right.append(np.mean([one.raga == whole.raga for one in found]))
            sure += [one.raga == whole.raga for one in found if one.sure]
    print(f"{title}: {sum(right):.1f} of {len(right)}; of the sure ones, {sum(sure)} of {len(sure)}")


def same_scale(performances):
    """Each half of a recording against other recordings of its raga, or its other half if there are none."""
    for pair in SAME_SCALES:
        wholes, right = [one for one in performances if one.raga in pair], []
        for whole in wholes:
            others = [one for one in wholes if one is not whole]
            for tested, rest in permutations(halves(whole)):
                known = others if any(one.raga == whole.raga for one in others) else [*others, rest]
                right.append(name_raga(tested, build_library(known)).raga == whole.raga)
        print(f"{' or '.join(pair)}: {sum(right)} of {len(right)} halves")


def splice(host, guest, own, allied):
    """The shares of the guest's and of the host's sung time that are said to lean."""
    sung = np.flatnonzero(np.isfinite(sung_cents(guest)))
    size = min(frame_at(SPLICE_S), sung[-1] - sung[0])
    density = moving_sum(np.isfinite(sung_cents(guest)), size // 2)
    start = max(sung[0], int(np.argmax(density >= 0.85 * density.max())) - size // 2)
    kept = sung_cents(host)[np.isfinite(sung_cents(host)).argmax() :][: frame_at(HOST_S)]
    cut = np.flatnonzero(np.isfinite(kept))[-1] // 2
    spliced = with_cents(host, np.r_[kept[:cut], sung_cents(guest)[start : start + size], kept[cut:]])
    leaning, inside = np.zeros((2, len(sung_cents(spliced))), bool)
    inside[cut : cut + size] = True
    for span in (lean.span for lean in find_leaning(spliced, own, allied).leans):
        leaning[frame_at(span.start_s) : frame_at(span.end_s)] = True
    return [leaning[side & np.isfinite(sung_cents(spliced))].mean() for side in (inside, ~inside)]


def splices(performances):
    """The examples never hold the host's or the guest's composition, unless a raga has one recording to halve."""

    def choices(raga):
        own = [one for one in performances if one.raga == raga and one.name != DOUBTFUL]
        if len(own) == 1:
            return [(tested, [rest]) for tested, rest in permutations(halves(own[0]))]
        return [(one, [other for other in own if other.composition != one.composition]) for one in own[:3]]

    distinct = list(permutations(("Khamas", "Ritigaula", "Todi"), 2))
    for pairs in (distinct, *([pair, pair[::-1]] for pair in (*SAME_SCALES, ("Bhupali", "Deshkar")))):
        shares = [
            splice(host, guest, own, allied)
            for first, second in pairs
            for (host, own), (guest, allied) in product(choices(first), choices(second)[:2])
        ]
        found, alarms = np.mean(shares, axis=0)
        print(f"Splices of {sorted(set().union(*pairs))}: {len(shares)}, found {found:.2f}, false {alarms:.2f}")


def published(pool):
    for from_sung_sa in (True, False):
        for one in compare_performances(pool, settings=CompareSettings(from_sung_sa=from_sung_sa)).separations:
            if not one.first_only and (one.parts == 1 or from_sung_sa):
                areas = " ".join(f"{distance} {roc.area:.2f}" for distance, roc in one.rocs.items())
                print(f"Sung Sa {from_sung_sa}, {one.counted}, 1/{one.parts}: purity {one.purity:.2f}, {areas}")


def main(data: Path) -> None:
    every = list(read_recordings(data).values())
    carnatic = [one for one in every if one.tradition is Tradition.CARNATIC]
    pool = [one for one in carnatic if len({other.artist for other in carnatic if other.raga == one.raga}) > 2]
    naming("Four ragas, other artists", pool, [LeaveOut.ARTIST])
    naming("Four ragas, other artists and compositions", pool, list(LeaveOut))
    naming("Nine ragas, other compositions", carnatic, [LeaveOut.COMPOSITION])
    naming("Nine ragas, excerpts, other artists and compositions", carnatic, list(LeaveOut), excerpts)
    same_scale(every)
    splices(every)
    published(pool)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "shared" / "data")
