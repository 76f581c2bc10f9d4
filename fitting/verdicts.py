"""How much a verdict allows for doubt. One professional's line of a varnam is judged against another's, and each
allowance is the least that faults no more than a set share of their svaras."""

import bisect

import numpy as np

from fitting import script
from fitting.varnam_lines import CREDIT, line_pairs, read_singings
from ragastudio.teaching.assessment import Allowances, judge
from ragastudio.teaching.differences import differences

FAULTED_SHARE = 0.05
STEPS = np.arange(0.005, 1, 0.01)


def measured(singings):
    """Each pair, with the differences of the line as sung, with a svara moved, and with it cut out."""
    return [
        (pair, [differences(pair.model, each) for each in (pair.sung, pair.moved, pair.cut)])
        for pair in line_pairs(singings)
    ]


def fit(trials, share=FAULTED_SHARE):
    def least(faulted):
        def few(step):
            verdicts = [each for _, lines in trials for each in judge(lines[0], Allowances(step, step)).verdicts]
            return np.mean([each.cents is not None and faulted(each) for each in verdicts]) <= share

        return float(STEPS[min(len(STEPS) - 1, bisect.bisect_left(STEPS, True, key=few))])

    return Allowances(least(lambda verdict: not verdict.in_tune), least(lambda verdict: not verdict.in_time))


def outcomes(pair, lines, allowances):
    """A cut is caught if the svara or one beside it is left out or too short, as two alike cannot be told apart."""
    sung, moved, cut = (judge(line, allowances) for line in lines)

    def near(result, reach):
        return [each for each in result.verdicts if abs(pair.model.svaras.index(each.svara) - pair.faulty) <= reach]

    def out_of_tune(result):
        return any(not each.in_tune for each in near(result, 0))

    def short(result):
        return any(each.cents is None or (not each.in_time and each.sung_s < each.due_s) for each in near(result, 1))

    good = [each.words == "good" for each in sung.verdicts]
    return {
        "lines_passed": sung.alike and all(good),
        "svaras_passed": np.mean(good),
        "moved_caught": out_of_tune(moved),
        "moved_caught_unmoved": out_of_tune(sung),
        "cut_caught": short(cut),
        "cut_caught_uncut": short(sung),
    }


def rates(trials, allowances_by_raga):
    rows = [outcomes(pair, lines, allowances_by_raga[pair.raga]) for pair, lines in trials]
    return {name: np.mean([row[name] for row in rows]) for name in rows[0]}


def fit_all(singings, cached):
    trials = cached(measured)(singings)
    ragas = {pair.raga for pair, _ in trials}
    left_out = {raga: fit([trial for trial in trials if trial[0].raga != raga]) for raga in ragas}
    figures = {
        "pairs": len(trials),
        "left_out": rates(trials, left_out),
        "with_no_allowance": rates(trials, dict.fromkeys(ragas, Allowances(0, 0))),
    }
    return fit(trials)._asdict(), figures


if __name__ == "__main__":
    script.run("verdicts", __doc__, fit_all, read=read_singings, credit=CREDIT)
