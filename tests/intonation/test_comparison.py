import re
from dataclasses import replace

import numpy as np
import pytest

from ragastudio import show
from ragastudio.errors import RagaStudioError
from ragastudio.intonation.compare import (
    CompareSettings,
    Counted,
    Distance,
    GroupBy,
    compare_performances,
    histogram_distances,
)
from ragastudio.intonation.contrast import ContrastSettings, PhraseSet, contrast_phrases
from ragastudio.intonation.experiment import BASELINE, ExperimentSettings, ShapeMethod, run_experiment
from ragastudio.intonation.information import purity, rank_features
from ragastudio.model.performance import raga_labels
from ragastudio.theory.svara import Tradition
from tests.reports.captions import said_under
from tests.singer.scenes import STEPWISE, descents, wander
from tests.singer.voice import performance


def tuned(count, shift_cents, duration_s=30):
    """Two ragas that differ only in how high G is, each sung by the same artists."""
    return [
        performance(wander(STEPWISE, duration_s, 50 * kind + seed, {400: shift}), raga=raga, artist=f"A{seed}")
        for kind, (raga, shift) in enumerate((("Low", 0), ("High", shift_cents)))
        for seed in range(count)
    ]


def test_the_four_distances_on_a_case_worked_by_hand():
    shares = np.array([[0.75, 0.25], [0.25, 0.75]])
    found = [histogram_distances(shares, distance)[0, 1] for distance in Distance]
    assert found == pytest.approx([2, 0.5**0.5, 1, np.log2(3)], rel=0.005)


def test_information_gain_is_a_bit_for_a_perfect_cut_and_nothing_for_noise():
    labels = ["a"] * 20 + ["b"] * 20
    table = np.column_stack([np.arange(40) % 2, np.arange(40), np.zeros(40)])
    assert rank_features(table, labels) == [(1, pytest.approx(1)), (0, 0), (2, 0)]
    assert rank_features(np.arange(60)[:, None], np.repeat([*"abc"], 20))[0][1] == pytest.approx(np.log2(3))


def test_purity_gives_each_cluster_its_commonest_label():
    assert purity(np.array([0, 0, 0, 1, 1]), [*"aabbb"]) == 0.8


def test_only_fine_bins_part_ragas_that_differ_in_intonation():
    comparison = compare_performances(tuned(4, 25), settings=CompareSettings(most_parts=2))
    whole = {one.counted: one for one in comparison.separations if one.parts == 1}
    assert whole[Counted.PITCH].purity == 1
    assert [roc.area for roc in whole[Counted.PITCH].rocs.values()] == [1] * 4
    assert whole[Counted.SVARAS].rocs[Distance.KL].area < 0.8
    assert comparison.purity_by_bin[12.5] > comparison.purity_by_bin[100]
    assert {(one.parts, one.first_only) for one in comparison.separations} == {(1, False), (2, False), (2, True)}
    assert not comparison.warnings


def test_artists_who_sing_alike_are_not_parted():
    comparison = compare_performances(tuned(3, 25), settings=CompareSettings(GroupBy.ARTIST, most_parts=1))
    assert comparison.separations[0].rocs[Distance.CORRELATION].area < 0.5
    assert "too few" in comparison.warnings[0]


def test_a_slightly_wrong_sa_is_no_difference():
    cents = wander(STEPWISE, 30, 0)
    pair = [performance(cents), performance(cents + 20)]
    sung, given = (
        compare_performances(pair, settings=CompareSettings(most_parts=1, from_sung_sa=switch))
        for switch in (True, False)
    )
    key = Counted.PITCH, Distance.CORRELATION
    assert sung.distances[key][0, 1] < 0.01 < 0.5 < given.distances[key][0, 1]
    assert sung.groups == ("generated", "generated (2)")


def test_spellings_are_one_raga_and_traditions_are_two():
    one = performance([0.0])
    spelt = [replace(one, raga=name) for name in ("Ritigaula", "Reethigowla", "")]
    assert raga_labels(spelt) == ["Ritigaula", "Ritigaula", ""]
    assert raga_labels([replace(one, raga="Todi", tradition=each) for each in Tradition]) == [
        "Todi (Carnatic)",
        "Todi (Hindustani)",
    ]


def phrase_set(name, count, seed, **shape):
    return PhraseSet(name, [descents(count // 2, seed=seed + half, octave=half, **shape) for half in (0, 1)])


def test_known_differences_between_phrases_are_found_and_said():
    deshkar = phrase_set("Deshkar", 20, 0, r_s=0.15, g_cents=414)
    contrast = contrast_phrases(deshkar, phrase_set("Bhupali", 30, 2, r_s=0.6, g_cents=400))
    assert len(contrast.features) == 11
    best = {feature.name: feature.difference for feature in contrast.features[:2]}
    assert best == pytest.approx({"R duration": -0.45, "G intonation": 14}, rel=0.12)
    said = (
        r"In Deshkar \(20 phrases\), G is 1[345] cents higher and R is 0.4\d s shorter than in Bhupali \(30 phrases\)."
    )
    assert re.fullmatch(said, contrast.finding)
    assert contrast.purity[0] == 1
    assert not contrast.warnings


def test_normalised_durations_are_shares_of_the_phrase():
    sets = phrase_set("A", 10, 0, r_s=0.3, g_cents=400), phrase_set("B", 10, 2, r_s=2, g_cents=400)
    raw, shares = (contrast_phrases(*sets, settings=ContrastSettings((4, 2, 0), each)) for each in (False, True))
    assert raw.features[0].name == "R duration"
    assert shares.points[:, 0].max() < 1 < raw.points[:, 0].max()


@pytest.mark.parametrize("seed", [0, 10, 20])
def test_phrases_that_do_not_differ_give_no_difference(seed):
    sets = (phrase_set(name, 20, seed + shift, r_s=0.5, g_cents=400) for name, shift in (("A", 0), ("B", 2)))
    assert contrast_phrases(*sets).finding.startswith("Nothing separates")


def test_figures_of_phrases_say_what_they_rest_on_and_what_chance_gives():
    sets = phrase_set("A", 8, 0, r_s=0.15, g_cents=420), phrase_set("B", 10, 2, r_s=1, g_cents=400)
    boxes, clusters, phrases = show(contrast_phrases(*sets)).plots
    assert all("B: 10 phrases from 2 recordings" in said_under(plot) for plot in (boxes, clusters))
    assert "p = " in boxes.draw().axes[0].get_title() and "shuffled labels give" in said_under(clusters)
    assert "18 instances in 4 recordings" in said_under(phrases)


def test_too_few_phrases_give_a_warning_and_no_finding():
    contrast = contrast_phrases(
        phrase_set("A", 4, 0, r_s=0.15, g_cents=420), phrase_set("B", 20, 2, r_s=1, g_cents=400)
    )
    assert (contrast.finding, contrast.purity) == ("", None)
    assert contrast.warnings == ("A: too few phrases for a finding (4; 8 are needed).",)


def test_phrases_that_lack_a_svara_are_counted_as_left_out():
    sets = (phrase_set(name, 8, 0, r_s=0.5, g_cents=400) for name in "AB")
    contrast = contrast_phrases(*sets, settings=ContrastSettings((7, 4)))
    assert not contrast.features
    assert "A: 8 of 8 phrases do not touch P G" in contrast.warnings[0]


def test_the_experiment_finds_the_svara_that_tells_ragas_apart():
    settings = ExperimentSettings(subsamples=2, shuffles=1, label_shuffles=19)
    experiment = run_experiment([*tuned(7, 20), performance(wander(STEPWISE, 9, 0), raga="Rare")], settings=settings)
    assert (experiment.left_out, experiment.recordings_per_raga) == (("Rare",), 7)
    for method in ShapeMethod:
        assert (4, "mean", pytest.approx(1), pytest.approx(0.05, abs=0.06)) in experiment.features[method]
        scores = {name: np.mean(trials) for name, trials in experiment.f_measures[method].items()}
        assert scores.pop(BASELINE) < 0.4
        assert len(scores) == 4
        assert np.mean(list(scores.values())) > 0.8 > 0.6 > experiment.chances[method]["SVM"].level


def test_the_experiment_refuses_too_few_recordings():
    with pytest.raises(RagaStudioError, match="two or more ragas with 3 recordings"):
        run_experiment(tuned(2, 20, duration_s=5))
