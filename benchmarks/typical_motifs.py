"""Do typical motifs turn up in a recording that was left out? Run `python -m benchmarks.typical_motifs`.

Each recording of Khamas, Ritigaula and Todi is left out in turn, with its artist and its composition. The figure is
the share of (motif, other recording) pairs in which the motif is more present in the left-out recording: 0.5 by chance.
"""

from collections import defaultdict
from functools import cache

import numpy as np

from benchmarks.discovery_data import catalogue, melody_of, parser_for
from ragastudio.discovery.one_liners import one_liners
from ragastudio.discovery.settings import TypicalSettings
from ragastudio.discovery.typical import RagaMotif, best_scores, common_motifs, presence, windows_of
from ragastudio.model import Span
from ragastudio.model.performance import Rendition

RAGAS = ("Khamas", "Ritigaula", "Todi")
NEVER_SEEN = ("kamakshi", "sharanu_janakana", "palisomma_muddu_sarade", "karunimpa_idi", "siddhi_vinayakam")
# More singing gives a better best match by chance, so every recording is judged on the same amount.
JUDGED_WINDOWS = 120
SETTINGS = TypicalSettings()


@cache
def windows_in(rendition):
    return windows_of(rendition.melody, Span(0, rendition.melody.duration_s))


def main(data):
    rows = catalogue(data)
    names = [name for name, row in rows.items() if row["raga"] in RAGAS and row["tradition"] == "carnatic"]
    sung = {
        name: Rendition(melody_of(data, name), rows[name]["raga"], name.rstrip("_0123456789"))
        for name in (*names, *NEVER_SEEN)
    }
    lines = {sung[name]: one_liners(sung[name].melody, (), SETTINGS.one_liner_tier) for name in names}
    queries, random = {}, np.random.default_rng(0)

    @cache
    def scores(query, name, whole):
        windows = windows_in(sung[name])
        judged = windows if whole else windows[:: max(1, len(windows) // JUDGED_WINDOWS)][:JUDGED_WINDOWS]
        return best_scores(queries[query], judged, SETTINGS)

    def look(window, name, whole=False):
        queries[key := window.cents.tobytes()] = window
        return scores(key, name, whole)

    @cache
    def common(own):
        return common_motifs({sung[name]: lines[sung[name]] for name in own}, SETTINGS)

    def is_typical(motif, known):
        own, found = motif.instances[0], defaultdict(list)
        for name in known:
            if sung[name].work != own.rendition.work:
                found[sung[name].raga] += look(own.window, name, whole=True)
        return RagaMotif(motif.raga, (), {raga: presence(found[raga], SETTINGS) for raga in RAGAS}).typical

    def random_like(window, own):
        windows = [one for one in windows_in(sung[random.choice(own)]) if len(one.cents) >= len(window.cents)]
        return windows[random.integers(len(windows))].cut(0, len(window.cents))

    def wins(windows, name, others):
        here = np.array([[presence(look(window, name), SETTINGS)] for window in windows])
        there = np.array([[presence(look(window, other), SETTINGS) for other in others] for window in windows])
        return np.mean(here > there) if windows else np.nan

    print("left out | typical of common | against the two other ragas: typical, common, random | against unseen ragas")
    results = defaultdict(list)
    for name in names:
        raga, artist = rows[name]["raga"], rows[name]["artist"]
        known = [other for other in names if rows[other]["artist"] != artist and sung[other].work != sung[name].work]
        own = tuple(other for other in known if sung[other].raga == raga)
        shared = [motif.instances[0].window for motif in common(own)]
        typical = [motif.instances[0].window for motif in common(own) if is_typical(motif, known)]
        kinds = typical, shared, [random_like(window, own) for window in shared]
        rivals = [other for other in names if sung[other].raga != raga]
        results[raga].append([wins(kind, name, others) for others in (rivals, NEVER_SEEN) for kind in kinds])
        print(f"{name} | {len(typical)} of {len(shared)} |", np.round(results[raga][-1], 2), flush=True)
    results["All"] = [row for raga in RAGAS for row in results[raga]]
    for raga, figures in results.items():
        print(raga, np.nanmean(figures, axis=0).round(2))


if __name__ == "__main__":
    main(parser_for(__doc__).parse_args().data)
