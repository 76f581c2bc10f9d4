import numpy as np
import pytest

from fitting.raga_naming.__main__ import main
from fitting.raga_naming.data import Histogram, Sample
from fitting.raga_naming.fits import fit_expectation, fit_weights
from fitting.raga_naming.training import catalogue_of, folds_of, without
from ragastudio.ragas.expectation import Expectation
from ragastudio.ragas.grammar import grammar_of
from ragastudio.ragas.habits import BIN_CENTS, BINS, find_habits
from ragastudio.ragas.scale_fit import expected_shares
from ragastudio.theory.svara import Tradition

MELAKARTAS = catalogue_of(Tradition.CARNATIC)[:72]


def test_an_expectation_names_ragas_that_it_was_not_fitted_to():
    random = np.random.default_rng(0)

    def outline(raga):
        return np.sqrt(expected_shares(raga, BIN_CENTS * np.arange(BINS), 30, 0.2)) + random.normal(0, 0.01, BINS)

    heard = MELAKARTAS[::5] * 3
    numbers = fit_expectation(
        MELAKARTAS, heard, [*map(outline, heard)], [1] * len(heard), axes=16, evenness=0.5, profiles=True
    )
    roles = np.array([grammar_of(raga).roles for raga in MELAKARTAS])
    expected = Expectation.from_numbers(numbers).of_ragas(roles, [raga.name for raga in MELAKARTAS])
    assert np.mean([expected.log_likelihoods(outline(raga)).argmax() == at for at, raga in enumerate(MELAKARTAS)]) > 0.9


def test_the_weights_that_made_some_choices_are_recovered():
    random = np.random.default_rng(0)
    cues = random.normal(size=(1500, 4, 3))
    chosen = (cues @ [2, -1, -1] + random.gumbel(size=(1500, 4))).argmax(axis=1)
    weights = fit_weights([(options, right, 1) for options, right in zip(cues, chosen, strict=True)], signed=[1])
    assert weights[2] == 0 and weights[0] == pytest.approx(-2 * weights[1], rel=0.15) and weights[0] > 1


def test_a_fold_keeps_an_artist_together_and_loses_the_histograms_that_may_be_its_own():
    habits, raga = find_habits(np.zeros(500)), MELAKARTAS[0]
    samples = [Sample(f"{at}", "pieces", raga, f"A{at % 8}", 200, None, None, [habits], []) for at in range(20)]
    folds = folds_of(samples, lambda sample: sample.artist)
    assert sum(len({sample.artist for sample in fold}) for fold in folds) == 8
    other, same = Histogram(raga, np.zeros(BINS)), Histogram(raga, habits.dwelling())
    kept, [left] = without(samples[:1], samples, [other, same])
    assert len(kept) == 19 and left is other


def test_a_wrong_folder_is_explained(tmp_path):
    with pytest.raises(SystemExit, match=r"pieces\.csv does not exist"):
        main(["--data", str(tmp_path), "--output", str(tmp_path / "out.json")])
