"""Each fit recovers the numbers that its data were generated from, and learns nothing from shuffled labels."""

import numpy as np
import pytest
from scipy.optimize import check_grad
from scipy.special import softmax

from fitting import edges, hit_confidence, name_confidence, search
from fitting.measures import average_precision, calibration_error, edges_regained, left_out, ragas_left_out, reliability
from fitting.search_trials import NO_MARK, Part, Trial
from ragastudio.phrases.classify import name_chances
from ragastudio.phrases.confidence import Traits, sung_chances, terms_of

CANDIDATES = 12
SEARCH_WEIGHTS = {"pitch": (3, 1), "slope": (1, 3), "ending": (2, 0), "tempo": (0, 2)}
LEVEL_START = dict.fromkeys(SEARCH_WEIGHTS, (2, 2))


def trials(seed, count, shuffled=False):
    rng, made = np.random.default_rng(seed), []
    spans = 100 * np.arange(CANDIDATES)[:, None] + [0, 50]
    for index in range(count):
        marks = np.full(CANDIDATES, NO_MARK)
        trial = Trial(index % 2, spans, rng.normal(0, 0.3, (CANDIDATES, 4)), marks, np.ones(CANDIDATES, bool), 1)
        marks[rng.choice(CANDIDATES, p=softmax(-8 * np.log(search.distances(trial, SEARCH_WEIGHTS))))] = 0
        made.append(trial._replace(marks=rng.permutation(marks)) if shuffled else trial)
    return Part("generated", ("", str(seed)), made)


def test_search_weights_are_recovered():
    table = np.array(list(search.fit([trials(0, 600)], LEVEL_START, 8, (1e-4, 1e-4)).values()))
    # Distances do not depend on the weights' common scale.
    assert 4 * table / table[:2].sum(axis=0) == pytest.approx(np.array(list(SEARCH_WEIGHTS.values())), abs=0.6)


def test_search_with_shuffled_labels_is_at_chance_when_left_out():
    def left_out_precision(shuffled):
        parts = [trials(seed, 150, shuffled) for seed in range(2)]
        tables = left_out(parts, lambda others: search.fit(others, LEVEL_START, 8, (0.01, 0.01)))
        return np.mean(list(map(search.mean_precision, [part.trials for part in parts], tables)))

    assert left_out_precision(True) == pytest.approx(np.mean(1 / np.arange(1, CANDIDATES + 1)), abs=0.05)
    assert left_out_precision(False) > 0.6


def test_a_search_weight_that_starts_at_zero_stays():
    assert search.fit([trials(0, 40)], LEVEL_START | {"ending": (0, 2)}, 8, (0.01, 0.01))["ending"][0] == 0


def edge_cues(seed, weights, count=1500):
    """Cues that are level over stretches as wide as the tolerance, round an edge drawn by their softmax."""
    rng = np.random.default_rng(seed)
    stretches = rng.normal(size=(count, 60, len(weights)))
    chosen = np.argmax(stretches @ weights + rng.gumbel(size=(count, 60)), axis=1)
    return stretches[np.arange(count)[:, None], (chosen[:, None] + (edges.OFFSETS + 10) // 21) % 60]


@pytest.mark.parametrize("weights", [(1.0, -0.5, 0.0), (0.0, 0.0, 0.0)], ids=["known", "unrelated"])
def test_edge_weights_are_recovered(weights):
    found = edges.fit([edge_cues(0, weights)], dict.fromkeys("abc", 0.5), ridge=0)
    assert list(found.values()) == pytest.approx(weights, abs=0.15)


@pytest.mark.parametrize(
    ("module", "arguments"),
    [
        (search, ([trials(0, 6)], LEVEL_START, 8, (0.1, 0.2))),
        (edges, ([edge_cues(0, (1, 2), 9)], {"a": 1, "b": 0}, 0.1)),
    ],
    ids=["search", "edges"],
)
def test_gradients_are_those_of_the_losses(module, arguments, monkeypatch):
    errors, minimize = [], module.minimize

    def checked(loss, first, **options):
        errors.append(check_grad(lambda at: loss(at)[0], lambda at: loss(at)[1], first + 0.3))
        return minimize(loss, first, **options)

    monkeypatch.setattr(module, "minimize", checked)
    module.fit(*arguments)
    assert errors == [pytest.approx(0, abs=1e-5)]


HIT_WEIGHTS = {
    "held": -1, "ornamented": 0.5, "held_distance": -4, "ornamented_distance": -8,
    "best": 1.5, "background": 4, "length": -0.5, "travel": 1,
}  # fmt: skip


def judged_hits(seed, count=600):
    rng, lists = np.random.default_rng(seed), []
    for _ in range(count):
        traits = Traits(rng.integers(2), rng.uniform(100, 900), rng.uniform(1000, 9000))
        lists.append(terms_of(np.linspace(rng.uniform(30, 70), rng.uniform(70, 125), 30), traits))
    terms = {name: np.concatenate([one[name] for one in lists]) for name in lists[0]}
    return hit_confidence.Hits("generated", (), terms, rng.random(30 * count) < sung_chances(terms, HIT_WEIGHTS))


def test_hit_confidence_is_recovered():
    assert hit_confidence.fit([judged_hits(0)]) == pytest.approx(HIT_WEIGHTS, rel=0.15, abs=0.2)


def test_hit_confidence_with_shuffled_labels_is_the_share_that_is_right():
    hits = judged_hits(0)
    shuffled = hits._replace(right=np.random.default_rng(0).permutation(hits.right))
    chances = hit_confidence.chances_of(shuffled, hit_confidence.fit([shuffled]))
    assert chances == pytest.approx(np.full(len(chances), hits.right.mean()), abs=0.05)


def named_cases(seed, count=2000):
    rng = np.random.default_rng(seed)
    table = np.exp(rng.normal(np.log(110), 0.3, (count, 4)))
    answers = np.argmax(np.log(name_chances(table, 90, 7)) + rng.gumbel(size=(count, 5)), axis=1)
    return name_confidence.Named("within", (), (table, answers, np.ones(count)))


def test_name_confidence_is_recovered():
    assert name_confidence.fit([named_cases(0)]) == pytest.approx({"reject_above": 90, "sharpness": 7}, rel=0.07)


def test_name_confidence_with_shuffled_labels_is_chance():
    table, _, counts = named_cases(0).cases
    numbers = name_confidence.fit(
        [name_confidence.Named("within", (), (table, np.random.default_rng(0).permutation(len(table)) % 5, counts))]
    )
    assert name_chances(table, **numbers) == pytest.approx(np.full((len(table), 5), 0.2), abs=0.04)


def test_a_mark_whose_phrase_is_removed_should_be_refused():
    table, answers, counts = name_confidence.cases(np.array([[40.0, 120.0]]), np.array([0]))
    assert (table.tolist(), answers.tolist(), counts.tolist()) == ([[40, 120], [np.inf, 120]], [0, 2], [0.75, 0.25])


def test_a_raga_is_left_out_with_all_its_recordings():
    parts = [Part("", ("", raga), [at]) for at, raga in enumerate("aab")]
    assert ragas_left_out(parts, lambda others: [part.trials[0] for part in others]) == [[2], [2], [0, 1]]


def test_measures_worked_by_hand():
    assert reliability(np.array([0.125, 0.875, 1]), np.array([0, 0, 1])) == [[1, 0.125, 0], [2, 0.9375, 0.5]]
    assert average_precision([True, False, True], wanted=4) == pytest.approx((1 + 2 / 3) / 4)
    assert edges_regained([[1.05, 2.2]], [[1, 2]]) == 0.5
    assert calibration_error(np.array([0.95, 0.95, 0.1]), np.array([True, False, False])) == pytest.approx(1 / 3)
    assert left_out([1, 2, 4], sum) == [6, 5, 3]
