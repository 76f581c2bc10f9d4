"""How long a mark takes to refine in a long recording, alone and in a tier."""

import numpy as np

from benchmarks.harness import Row, best_time_s
from ragastudio.contour.frames import runs
from ragastudio.contour.held import held_svaras
from ragastudio.formats import read_marks, read_pitch
from ragastudio.melody.edge_settings import EdgeMethod, EdgeSettings
from ragastudio.melody.edges import refine_marks
from ragastudio.model import HOP_S, Contour, Mark, Melody, frame_at
from ragastudio.svaras.transcription import sargam_of
from ragastudio.theory.catalogue import find_ragas

TARGET_S = 0.05
THREE_HOURS_S = 3 * 3600


def snap(melody, mark):
    """The peer: each edge goes to the nearest pause or held svara."""
    start_s, end_s = mark.start_s - 2, mark.end_s + 2
    cuts_s = start_s + np.concatenate(runs(np.isnan(melody.between(start_s, end_s)))) * HOP_S
    cuts_s = np.append(cuts_s, [svara[:2] for svara in held_svaras(melody, start_s=start_s, end_s=end_s)])
    return [cuts_s[np.abs(cuts_s - time_s).argmin()] for time_s in mark.span]


def measure(data):
    folder = data / "recordings" / "koti_janmani"
    piece = read_pitch(folder / "pitch.txt")
    hours = Melody(Contour(np.resize(piece.hz, frame_at(THREE_HOURS_S))), 196.0, find_ragas("Ritigaula")[0])
    phrases = [mark for mark in read_marks(folder / "sancaras.txt") if mark.tier == "underlying_sancara"]
    tier = [
        Mark(mark.start_s + shift_s, mark.end_s + shift_s, mark.label)
        for shift_s in np.arange(0, THREE_HOURS_S - piece.duration_s, piece.duration_s).tolist()
        for mark in phrases
    ]
    rough = [Mark(mark.start_s - 0.2, mark.end_s + 0.2, mark.label) for mark in tier[7 :: len(tier) // 25]]
    new = [Mark(*mark.span, sargam_of(hours, *mark.span)) for mark in rough]
    peer = f"{best_time_s(lambda: snap(hours, rough[0])) * 1000:.1f} ms (nearest pause or held svara)"
    for work, marks, settings in (
        (f"Refine a named mark among {len(tier):,} in 3 hours", rough, EdgeSettings()),
        ("Refine a new mark there", new, EdgeSettings()),
        ("Refine a mark there by Rao's rules", rough, EdgeSettings(EdgeMethod.RAO)),
    ):
        slowest_s = max(
            best_time_s(
                lambda mark=mark, settings=settings: refine_marks(hours, [mark], settings=settings, context=tier)
            )
            for mark in marks
        )
        title = f"{work}, slowest of {len(marks)}"
        yield Row(title, f"{slowest_s * 1000:.0f} ms", peer, f"{TARGET_S * 1000:.0f} ms", slowest_s <= TARGET_S)
        peer = ""
    whole_s = best_time_s(lambda: refine_marks(hours, tier[: len(phrases)]))
    yield Row(f"Refine a tier of {len(phrases)} marks", f"{whole_s:.2f} s")
