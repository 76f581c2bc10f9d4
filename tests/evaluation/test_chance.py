"""Chance levels, and each analysis tried on labels that mean nothing."""

from dataclasses import replace

import numpy as np
import pytest

from ragastudio.contour.quick_warping import match_costs, opening_costs
from ragastudio.evaluation.basis import basis_of, raga_confounds
from ragastudio.evaluation.chance import chances_of, false_shares, hits_by_chance, holm, p_values, shuffled
from ragastudio.evaluation.naming import Detection
from ragastudio.intonation.compare import CompareSettings, compare_performances
from ragastudio.intonation.contrast import PhraseSet, contrast_phrases
from ragastudio.intonation.describe import describe_intonation
from ragastudio.intonation.experiment import ExperimentSettings, ShapeMethod, run_experiment
from ragastudio.ragas.leaning import find_leaning
from ragastudio.ragas.library import build_library, name_raga
from ragastudio.reports.comparison_report import comparison_report
from ragastudio.reports.intonation_report import experiment_report, intonation_report
from ragastudio.reports.raga_report import leaning_report, naming_report
from tests.singer.scenes import MAJOR, descents, wander
from tests.singer.voice import carnatic, hindustani, performance


def stranger(seed, raga):
    """Each has its own svaras and its own tuning."""
    random = np.random.default_rng(seed)
    cycle = random.choice(MAJOR[3:11], 8).tolist()
    shifts = {cents: random.normal(0, 12) for cents in cycle}
    return performance(wander(cycle, 20, seed, shifts), f"stranger{seed}", raga=raga, artist=f"A{seed}")


@pytest.fixture(scope="module")
def strangers():
    return [stranger(seed, raga) for seed, raga in enumerate("XYZ" * 4)]


def test_shuffles_keep_what_belongs_together_and_stay_within_their_bounds():
    rows = shuffled([*"aabbcd"], 200, together=[0, 0, 1, 2, 3, 4], within=[0, 0, 0, 0, 1, 1])
    assert {"".join(row) for row in rows} == {f"{a}{b}" for a in ("aabb", "bbab", "bbba") for b in ("cd", "dc")}


def test_p_is_never_nothing_and_ties_count_against_it():
    assert p_values(np.array([9, 3, 0]), np.array([1, 2, 3])).tolist() == [0.25, 0.5, 1]
    assert holm(np.array([0.04, 0.01, 0.03])) == pytest.approx([0.06, 0.03, 0.06])
    assert false_shares(np.array([3, 1, 2, 9]), np.array([5, 6])) == pytest.approx([1 / 3, 1 / 3, 1 / 3, 0.75])


def test_trying_twenty_figures_makes_a_finding_no_likelier():
    trials = np.random.default_rng(0).normal(0, np.arange(1, 21), (400, 100, 20))
    found = [any(chance.beaten for chance in chances_of(trial[0], trial[1:])) for trial in trials]
    assert 0.02 < np.mean(found) < 0.08


def test_hits_by_chance_are_those_of_random_distances():
    random = np.random.default_rng(0)
    hits = [Detection("", 0, random.random(40), random.random(12)).at(0.1)[0] for _ in range(150)]
    assert np.mean(hits) == pytest.approx(hits_by_chance(12, 0.1), abs=0.025)


def test_openings_cost_what_each_would_alone():
    seed, other = (np.random.default_rng(size).normal(0, 200, size).astype(np.float32) for size in (60, 6000))
    other[2380:2440] = seed + 9
    expected = [match_costs(seed[:length], other).min() for length in (20, 60)]
    assert opening_costs(seed, other, np.array([20, 60])) == pytest.approx(expected, rel=1e-4)


def test_only_the_leaky_experiment_tells_invented_ragas_apart_and_it_says_so(strangers):
    settings = ExperimentSettings(subsamples=1, shuffles=4, label_shuffles=19)
    strict = run_experiment(strangers, settings=settings)
    with pytest.warns(UserWarning, match="Do not quote"):
        leaky = run_experiment(strangers, settings=replace(settings, strict=False))
    scores = [np.mean(each.f_measures[ShapeMethod.PEAKS]["SVM"]) for each in (strict, leaky)]
    assert scores[0] < 0.45 and scores[1] > scores[0] + 0.2
    for experiment in (strict, leaky):
        assert not any(chance.beaten for own in experiment.chances.values() for chance in own.values())
        assert all(feature.p > 0.05 for ranked in experiment.features.values() for feature in ranked)
        assert "may be chance" in experiment_report(experiment).findings[0]
    assert "Do not quote" in experiment_report(leaky).warnings[0]


def test_invented_ragas_do_not_part_and_hold_no_svara_more(strangers):
    two = [one for one in strangers if one.raga != "Z"]
    comparison = compare_performances(two, settings=CompareSettings(most_parts=2))
    assert not any(chance.beaten for one in comparison.separations for chance in one.chances.values())
    assert comparison.separations[0].chances["correlation"].level == pytest.approx(0.5, abs=0.03)
    assert comparison.held_more[0].share - comparison.held_more[0].other_share > 0.05
    first, *figures, basis = comparison_report(comparison).findings
    assert first.startswith("Neither group") and all("may be chance" in each for each in figures)
    assert basis == "This rests on 8 recordings by 8 artists, in 2 groups."


def test_recordings_of_one_composition_are_one_witness(strangers):
    def compared(**labels):
        copies = [
            replace(performance(one.melody.cents + step, raga=one.raga), **labels)
            for one in strangers[:2]
            for step in range(5)
        ]
        return compare_performances(copies, settings=CompareSettings(most_parts=1))

    assert compared().separations[0].chances["purity"].beaten
    named = compared(composition="one")
    assert not named.separations[0].chances["purity"].beaten and "one composition" in named.warnings[0]


def test_singers_who_differ_are_no_difference_between_sets():
    heights = {"A": (386, 404, 416), "B": (380, 392, 402)}
    sets = (
        PhraseSet(name, [descents(12, r_s=0.5, g_cents=cents, seed=cents) for cents in own])
        for name, own in heights.items()
    )
    contrast = contrast_phrases(*sets)
    assert min(feature.chance_by_phrase for feature in contrast.features) < 0.05
    assert contrast.finding.startswith("Nothing separates") and "takes more of them" in contrast.finding
    assert not any(chance.beaten for chance in contrast.purity_chance)


def test_a_phrase_marked_twice_counts_once():
    sets = [PhraseSet(name, [descents(4, r_s=0.5, g_cents=400, seed=seed)] * 2) for seed, name in enumerate("AB")]
    assert [len(found) for found in contrast_phrases(*sets).phrases] == [4, 4]


def test_a_recording_does_not_lean_between_invented_ragas(strangers):
    orders = (np.random.default_rng(seed).permutation(np.array(strangers, object)).tolist() for seed in range(8))
    leanings = [find_leaning(first, rest[:4], rest[4:8]) for first, *rest in orders]
    assert sum(bool(each.leans) for each in leanings) <= 2 < sum(bool(each.leans or each.ordinary) for each in leanings)
    assert all("hardly tell" in each.warnings[-1] for each in leanings if each.ordinary)
    assert "This rests on 4 recordings" in leaning_report(leanings[0]).findings[1]


def test_naming_invented_ragas_is_put_down_to_chance(strangers):
    library = build_library(strangers)
    assert "may be chance" in naming_report([name_raga(one, library) for one in strangers]).findings[0]


def test_a_raga_of_one_artist_is_warned_of(strangers):
    same = [replace(one, artist="One") if one.raga == "X" else one for one in strangers]
    [warning] = raga_confounds(same, [one.raga for one in same])
    assert warning.startswith("The recordings of X have one artist")
    assert basis_of([*same, replace(same[0], artist="")]) == "13 recordings by at least 9 artists"


def test_pooling_ragas_or_traditions_is_said(strangers):
    cents = strangers[0].melody.cents
    mixed = [performance(cents, scale=raga) for raga in (carnatic("Mohanam"), hindustani("Bhupali"))]
    with pytest.warns(UserWarning, match="This pools"):
        ragas, traditions = intonation_report(describe_intonation(mixed)).warnings
    assert "2 ragas" in ragas and "Mohanam (1)" in ragas and "Carnatic and Hindustani" in traditions
    assert not describe_intonation(mixed[:1] * 2).warnings
