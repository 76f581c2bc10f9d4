"""A logistic regression of whether a cut is a join between pieces, on concerts joined from whole pieces. The left-out
figures score each of four groups of artists with weights fitted to the other three.
"""

from collections import Counter, defaultdict

import numpy as np
from sklearn.linear_model import LogisticRegression

from fitting import script
from fitting.concerts import CREDIT, joined, matched, programme, read_items
from ragastudio.concert.blocks import cut_into_blocks
from ragastudio.concert.joins import joins_among, possible_cuts, thinned
from ragastudio.model import HOP_S, frame_at

GROUPS = 4
PROGRAMME_LENGTHS = (4, 6, 6, 8, 14) * 2
LONG_S, OPENING_S = 600, 420


def artist_groups(items):
    """Each tradition's artists are dealt out so that the groups have about as many pieces."""
    groups = {}
    for tradition in ("carnatic", "hindustani"):
        sizes = np.zeros(GROUPS)
        for artist, count in Counter(item.artist for item in items if item.tradition == tradition).most_common():
            groups[artist] = int(sizes.argmin())
            sizes[groups[artist]] += count
    return groups


def openings(items):
    """Pieces that are slow to their end, as in a lesson. They are scored, and not fitted to."""
    return [item._replace(hz=item.hz[: frame_at(OPENING_S)]) for item in items]


def concerts(items, groups, random):
    for group in range(GROUPS):
        own = [item for item in items if groups[item.artist] == group]
        carnatic = [item for item in own if item.tradition == "carnatic"]
        for length in PROGRAMME_LENGTHS:
            yield joined("carnatic_one_sa", programme(carnatic, length, random), random, one_sa=True)
        for artist in dict.fromkeys(item.artist for item in carnatic):
            for _ in range(3):
                if len(chosen := programme([item for item in carnatic if item.artist == artist], 6, random)) >= 3:
                    yield joined("carnatic_one_artist", chosen, random)
        if hindustani := programme([item for item in own if item.tradition == "hindustani"], 3, random):
            for order in (hindustani, hindustani[::-1]):
                yield joined("hindustani", order, random, one_sa=True)
                yield joined("alaps", openings(order), random, one_sa=True)
            # Too few khayals are by one singer, so more concerts are joined from those of the other groups.
            others = [item for item in items if item.tradition == "hindustani" and groups[item.artist] != group]
            for _ in range(2):
                yield joined("for_fitting", programme(others, 4, random), random, one_sa=True)
    for item in items:
        yield joined("long_single" if len(item.hz) * HOP_S >= LONG_S else "short_single", [item], random)


def examples(blocks, cuts, joins_s, random):
    """The cues of every cut that is met while the false ones are taken out: in order of distance, and at random."""
    piece = np.searchsorted(joins_s, (blocks.edges[1:] + blocks.edges[:-1]) / 2 * HOP_S)
    met = {}

    def mostly(start, stop):
        return np.bincount(piece[start:stop], blocks.sung_s[start:stop]).argmax()

    for order in (lambda cues: np.exp(-cues["distance"]), lambda cues: 1 - random.random()):

        def judge(cues, start, cut, stop, order=order):
            is_join = mostly(start, cut) != mostly(cut, stop)
            met[start, cut, stop] = cues, is_join
            return 1.0 if is_join else -order(cues)

        thinned(blocks, cuts, judge)
    return list(met.values())


def fit(rows, random=None):
    """With `random` the answers are shuffled."""
    cues, answers = zip(*rows, strict=True)
    model = LogisticRegression(solver="newton-cholesky")
    model.fit([list(each.values()) for each in cues], random.permutation(answers) if random else answers)
    weights = dict(zip(cues[0], model.coef_[0], strict=True))
    return {**weights, "constant": weights["constant"] + model.intercept_[0]}


def figures(trials, weights_by_group):
    totals = defaultdict(lambda: np.zeros(4))
    for kind, (group, *others), joins_s, blocks, cuts in trials:
        if kind != "for_fitting" and not others:
            found_s = [(join.start_s + join.end_s) / 2 for join in joins_among(blocks, cuts, weights_by_group[group])]
            totals[kind] += matched(found_s, joins_s), len(found_s), len(joins_s), blocks.edges[-1] * HOP_S / 3600
    return {
        kind: {
            "joins": true,
            "f1": 2 * right / (found + true) if true else None,
            "hours": hours,
            "false_cuts_an_hour": (found - right) / hours,
        }
        for kind, (right, found, true, hours) in totals.items()
    }


def prepared(items):
    groups, trials = artist_groups(items), []
    for concert in concerts(items, groups, np.random.default_rng(0)):
        blocks, heard = cut_into_blocks(concert.contour), {groups[item.artist] for item in concert.items}
        trials.append((concert.kind, sorted(heard), concert.joins_s, blocks, possible_cuts(blocks)))
    return trials


def fit_all(items, cached):
    trials, random = cached(prepared)(items), np.random.default_rng(0)
    rows = [
        (heard, row)
        for kind, heard, joins_s, blocks, cuts in trials
        if kind != "alaps"
        for row in examples(blocks, cuts, joins_s, random)
    ]
    without = [[row for heard, row in rows if group not in heard] for group in range(GROUPS)]
    return {"weights": fit([row for _, row in rows])}, {
        "left_out": figures(trials, [fit(others) for others in without]),
        "left_out_shuffled": figures(trials, [fit(others, random) for others in without]),
    }


if __name__ == "__main__":
    script.run("joins", __doc__, fit_all, read=read_items, credit=CREDIT)
