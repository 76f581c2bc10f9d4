"""A network that hears written svaras, fitted to recordings with each svara marked, to phrases labelled with sargam
and to generated singing. Four more networks each leave out a quarter of the ragas, and every figure comes from the one
that left out the recording's raga. The balances are found by a search along each of their numbers; a figure uses
whichever of the balances tried is best for the other three quarters. The design and the starting balances were chosen
with the same recordings in view, so the figures are not blind. The curves are fitted to all the left-out outputs."""

from collections import defaultdict

import numpy as np
from scipy.optimize import minimize

from fitting.measures import calibration_error
from fitting.script import run
from fitting.svaras import checks, figures
from fitting.svaras.data import CREDIT, read_labelled
from fitting.svaras.figures import Heard, balanced
from fitting.svaras.generated import generated_takes
from fitting.svaras.schedule import fit_network, folds_of, wanted_letters
from ragastudio.phrases.scan import apart
from ragastudio.svaras.alignment import line_loss
from ragastudio.svaras.hearing import hear
from ragastudio.svaras.model import Balance, SvaraModel
from ragastudio.svaras.scale import letter_at
from ragastudio.svaras.spelling import sung_svaras
from ragastudio.svaras.spotting import CUES

_FREE = Balance(sung=0.15, onset=1.0, moves=0.5, unsung=-3, svara=2.0, unusual=-1.0, leap=-1.0, repeat=-2.5)
# For each use: its measure, where the search sets out, and its strides.
USES = {
    "carnatic": (figures.writing, _FREE, {"svara": 0.4, "sung": 0.04, "moves": 0.15, "unusual": 0.5, "leap": 0.7}),
    "hindustani": (
        figures.writing,
        _FREE._replace(sung=0.3, svara=0.0, unusual=-0.5, leap=0.0, repeat=-4),
        {"svara": 0.7, "sung": 0.1, "onset": 0.4},
    ),
    "aligning": (
        figures.aligning,
        Balance(sung=0.05, onset=0.5, moves=0.15, beat=0.6, unsung=-3),
        {"sung": 0.02, "onset": 0.2},
    ),
    "searching": (
        figures.searching,
        _FREE._replace(sung=0.17, onset=0.7, beat=0.3, unusual=0.0, leap=0.0, repeat=0.0, svara=1.5),
        {"svara": 0.7, "sung": 0.05},
    ),
}
PLAIN_TAKES, LEAST_GAIN, RANKED_PLACES, RIDGE = 24, 0.001, 60, 0.17


def serves(use, heard):
    if use == "searching":
        return heard.raga.tradition == "carnatic" and bool(heard.queries[0])
    return bool(heard.recording.svaras) if use == "aligning" else heard.raga.tradition == use


def by_kind(scores):
    """Recordings with marked svaras count equally. Of phrases, each raga counts equally, and in it each phrase."""
    groups = defaultdict(lambda: defaultdict(list))
    for heard, score in scores.items():
        own = heard.recording
        groups[heard.kind][own.folder if own.svaras else heard.raga] += [score] * (len(own.phrases) or 1)
    return {kind: np.mean([np.mean(group) for group in own.values()]) for kind, own in groups.items()}


def plain_likeness(use, model):
    """Phrase labels leave quick svaras out, so generated plain singing, which has taans, is judged beside them."""
    takes = generated_takes(2 * PLAIN_TAKES, np.random.default_rng(1), gamakas=False)
    pairs = [
        (hear(take.cents, take.raga, model=model), [letter_at(take.raga, at) for at in take.positions.argmax(axis=1)])
        for take in takes
        if take.raga.tradition == use
    ]
    return lambda balance: [figures.likeness(figures.letters_of(balanced(one, balance)), own) for one, own in pairs]


def tuned(use, every):
    """The best balance, and its left-out figures."""
    (measure, best, strides), own, tried = USES[use], [heard for heard in every if serves(use, heard)], {}
    plain = plain_likeness(use, own[0].model)

    def merit(balance, without=None):
        if balance not in tried:
            generated = plain(balance)
            tried[balance] = (
                {heard: measure(heard, balance) for heard in own},
                [np.mean(generated)] if generated else [],
            )
        scores, generated = tried[balance]
        return np.mean(
            [*by_kind({one: x for one, x in scores.items() if one.model is not without}).values(), *generated]
        )

    for name, stride in strides.items():
        for way in (stride, -stride):
            before = best
            while merit(next_one := best._replace(**{name: getattr(best, name) + way})) > merit(best) + LEAST_GAIN:
                best = next_one
            if best != before:
                break
    scores = {heard: tried[max(tried, key=lambda one: merit(one, heard.model))][0][heard] for heard in own}
    varnams = [heard for heard in own if heard.kind == "varnams"]
    ragas = {heard.raga: [scores[one] for one in varnams if one.raga == heard.raga] for heard in varnams}
    found = by_kind(scores) | {raga.name: np.mean(each) for raga, each in ragas.items()}
    return best, found | dict(zip(["generated"], tried[best][1], strict=False))


def logistic(scores, right):
    """Its slope and offset, and its figures."""
    scores, right = np.clip(scores, -20, 20), np.array(right, bool)
    signs = np.where(right, 1, -1)
    slope, offset = minimize(lambda x: np.logaddexp(0, -signs * (x[0] * scores + x[1])).mean(), [0, 0]).x
    chances = 1 / (1 + np.exp(-slope * scores - offset))
    likely = chances >= 0.5
    return (slope, offset), {
        "calibration_error": calibration_error(chances, right),
        "share_likely": likely.mean(),
        "right_if_likely": right[likely].mean() if likely.any() else None,
        "right_if_not": right[~likely].mean() if not likely.all() else None,
    }


def svara_cases(every, balance):
    for heard in filter(lambda one: one.recording.svaras, every):
        svaras = sung_svaras(balanced(heard.whole, balance))
        counts = figures.letter_frames(*figures.frames_and_letters(heard.recording.svaras), len(heard.whole.cents))
        for svara, letter in zip(svaras, figures.covering([one[:2] for one in svaras], counts), strict=True):
            if letter:
                yield svara.log_chance, letter == letter_at(heard.raga, svara.semitone)


def line_cases(every, balance):
    """Each line or phrase under its own notation, and under that of another in the same recording."""
    rng = np.random.default_rng(0)
    for heard in every:
        lines = [(one, [mark.label for mark in line]) for one, line in heard.lines] if heard.recording.svaras else []
        lines = lines or heard.phrases[::4]
        for hearing, letters in lines:
            if others := [other for _, other in lines if figures.likeness(letters, other) < 0.5]:
                for text in (letters, others[rng.integers(len(others))]):
                    yield line_loss(balanced(hearing, balance), wanted_letters(heard.raga, text)), text is letters


def ranking_weights(queries):
    """A logistic regression on how each query's best places differ from each other."""
    cues, signs = [], []
    for query in queries:
        kept = apart(*query.frames.T.copy(), np.argsort(query.cues[:, 0]), RANKED_PLACES, 0.6)
        if len(kept := kept[query.judged[kept]]):
            cues.append(query.cues[kept] - query.cues[kept].mean(axis=0))
            signs.append(np.where(query.marks[kept] >= 0, 1, -1))
    cues, signs = np.vstack(cues), np.concatenate(signs)

    def loss(values):
        return np.logaddexp(0, -signs * (cues @ values[1:] + values[0])).sum() + RIDGE * values[1:] @ values[1:]

    return minimize(loss, np.zeros(1 + len(CUES))).x[1:]


def ranked(every, balance):
    """The weights that rank hits, the curve of their chances, and the figures with each quarter left out."""
    own = {heard: list(figures.queries_of(heard, balance)) for heard in every if serves("searching", heard)}

    def without(model):
        return ranking_weights([query for heard in own if heard.model is not model for query in own[heard]])

    weights = {model: without(model) for model in {heard.model for heard in own}}
    hits = [query.hits(weights[heard.model]) for heard in own for query in own[heard]]
    curve, found = logistic(*map(np.concatenate, zip(*hits, strict=True)))
    scores = {heard: figures.precision(own[heard], weights[heard.model]) for heard in own}
    return dict(zip(CUES, without(None), strict=True)), curve, by_kind(scores) | {"confidence": found}


def network_without(folders, data):
    return fit_network([one for one in read_labelled(data) if one.folder.name not in folders])


def fit_all(recordings, cached):
    data, every, balances, curves, found = recordings[0].folder.parents[1], [], {}, {}, {}
    for ragas in folds_of(recordings):
        own = [one for one in recordings if one.melody.raga in ragas]
        model = SvaraModel(cached(network_without)([one.folder.name for one in own], data), balances, curves)
        every += [Heard(one, model) for one in own]
    for use in USES:
        balances[use], found[use] = tuned(use, every)
    for name, cases, use in (
        ("svara", svara_cases, "carnatic"),
        ("line", line_cases, "searching"),
    ):
        curves[name], found[f"{name}_confidence"] = logistic(*zip(*cases(every, balances[use]), strict=True))
    ranking, curves["hit"], found["ranking"] = ranked(every, balances["searching"])
    for check in (checks.taught, checks.spellings, checks.departures, checks.compositions):
        found[check.__name__] = check(every)
    shipped = SvaraModel(cached(network_without)([], data), balances, curves, ranking)
    return shipped.to_json(), {"left_out": found}


if __name__ == "__main__":
    run("svaras", __doc__, fit_all, read=read_labelled, credit=CREDIT)
