from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.naming import Detection, EvaluationSettings, evaluate
from ragastudio.evaluation.trials import folds_of, trials_of
from ragastudio.model.performance import Marked
from ragastudio.phrases.settings import Folds
from ragastudio.reports.evaluation_report import evaluation_report
from ragastudio.theory.raga import all_svaras
from tests.singer.scenes import concert
from tests.singer.voice import written_out

DISTANCES = st.lists(st.integers(0, 9), min_size=1, max_size=12)


def test_hits_at_a_false_alarm_rate_worked_by_hand():
    detection = Detection("", 0, np.array([1, 2, 4, 7]), np.array([3, 5, 6, 8]))
    assert [detection.at(rate) for rate in (0, 0.3, 0.5, 1)] == [
        (0.5, 0, 2),
        (0.75, 0.25, 4),
        (0.75, 0.25, 4),
        (1, 0.75, 7),
    ]


@given(DISTANCES, DISTANCES)
def test_the_area_is_that_of_scikit_learn(positives, negatives):
    peer = roc_auc_score([1] * len(positives) + [0] * len(negatives), -np.array(positives + negatives))
    assert Detection("", 0, np.array(positives), np.array(negatives)).area == pytest.approx(peer)


def test_a_mislabelled_mark_shows_in_its_cell():
    melody, marks = concert(6)
    marks[0] = replace(marks[0], label="dip")
    evaluation = evaluate([Marked(melody, marks)])
    dip, rise = map(evaluation.phrases.index, ("dip", "rise"))
    assert [trial.mark for trial in evaluation.cell(dip, rise)] == marks[:1]
    assert evaluation.confusion.sum() == 18 and evaluation.accuracy == np.trace(evaluation.confusion) / 18 < 1


def test_negatives_end_on_the_same_svara_and_include_another_ragas_look_alikes():
    own = concert(raga=replace(all_svaras(), name="One"))
    melody, marks = concert(1, seed=1, raga=replace(all_svaras(), name="Other"))
    recordings = [Marked(*own), Marked(melody, marks[1:2])]
    found = {each.phrase: each for each in evaluate(recordings).detections}
    assert set(found) == {"arch (One)", "dip"}
    assert (found["arch (One)"].ending, len(found["arch (One)"].negatives)) == (7, 5)
    assert len(evaluate(recordings, settings=EvaluationSettings(same_ending=False)).detections) == 3


def test_folds_keep_a_recording_or_an_artist_together():
    trials, _ = trials_of([Marked(*concert(1, seed), artist) for seed, artist in enumerate(["A", "B", "a "])])
    assert folds_of(trials, Folds.MARK, 2).tolist() == [0, 0, 0, 1, 1, 1, 0, 0, 0]
    assert folds_of(trials, Folds.RECORDING, 2).tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2]
    assert folds_of(trials, Folds.ARTIST, 2).tolist() == [0, 0, 0, 1, 1, 1, 0, 0, 0]


@pytest.mark.parametrize("another_file", [False, True])
def test_a_second_annotators_marks_do_not_raise_the_score(another_file):
    melody, marks = concert(4)
    names = np.random.default_rng(0).permutation([mark.label for mark in marks]).tolist()
    first = [replace(mark, label=name) for mark, name in zip(marks, names, strict=True)]
    second = [replace(mark, start_s=mark.start_s + 0.02, tier="second") for mark in first]
    twice = [Marked(melody, first), Marked(replace(melody, name="copy"), second)]
    alone = evaluate([Marked(melody, first)])
    both = evaluate(twice if another_file else [Marked(melody, sorted(first + second, key=lambda mark: mark.span))])
    assert both.accuracy == pytest.approx(alone.accuracy, abs=0.1) and both.accuracy < 0.6
    assert not alone.chance.beaten and not both.chance.beaten
    assert "24 marks overlap others" in both.warnings[-1]
    assert "may be chance" in evaluation_report(both).findings[0]


def test_tiers_that_name_the_same_singing_differently_can_be_tested_alone():
    melody, marks = concert(4)
    both = [*marks, *(replace(mark, label=f"plain {mark.label}", tier="plain") for mark in marks)]
    assert "test one tier at a time" in evaluate([Marked(melody, both)]).warnings[-1]
    one = evaluate([Marked(melody, both)], settings=EvaluationSettings(tiers=["plain"]))
    assert (one.accuracy, len(one.trials), one.warnings) == (1, 12, [])
    assert one.chance.beaten and one.chance.level == pytest.approx(1 / 3, abs=0.03)
    with pytest.raises(RagaStudioError, match="no tier called “plan”"):
        evaluate([Marked(melody, both)], settings=EvaluationSettings(tiers=["plan"]))


def test_a_mark_is_never_named_from_its_own_fold():
    melody, marks = concert(2)
    first, second = Marked(melody, marks), Marked(concert(1, 1)[0], concert(1, 1)[1][:2])
    evaluation = evaluate([first, second], settings=EvaluationSettings(folds=Folds.RECORDING))
    assert [
        trial.mark.label for trial, scored in zip(evaluation.trials, evaluation.scored, strict=True) if not scored
    ] == ["dip"] * 2


@pytest.mark.parametrize(("folds", "cause"), [(Folds.RECORDING, "of one recording"), (Folds.ARTIST, "no artist")])
def test_folds_that_cannot_be_made(folds, cause):
    with pytest.raises(RagaStudioError, match=cause):
        evaluate([Marked(*concert(2))], settings=EvaluationSettings(folds=folds))


def test_too_few_marks_is_blamed_on_the_unusable_ones():
    melody, marks = concert(1)
    with pytest.raises(RagaStudioError, match="outside the recording"):
        evaluate([Marked(melody, [*marks, replace(marks[0], start_s=900, end_s=902)])])


def test_the_command_prints_and_writes_every_table_and_figure(cli, tmp_path):
    pitch, marks = written_out(tmp_path, "a", *concert(2))
    assert "6 of 6 marks were named rightly" in cli("evaluate", pitch, "--tonic", 150, "--marks", marks).out
    assert cli("evaluate", pitch, "--tonic", 150, "--marks", marks, "-o", tmp_path / "all.html").status == 0
    page = (tmp_path / "all.html").read_text(encoding="utf-8")
    assert all(title in page for title in ("Confusion matrix", "ROC curves", "Distance distributions", "ROC points"))


def test_every_figure_says_what_it_rests_on_and_what_chance_gives_and_leaves_out():
    captions = [
        " ".join(plot.draw().get_supxlabel().split())
        for plot in evaluation_report(evaluate([Marked(*concert())])).plots
    ]
    assert len(captions) == 3 and all("3 phrases in 1 recording" in said for said in captions)
    assert "shuffled labels give" in captions[0]
    assert all("chance would find" in said and said.endswith("same svara: rise.") for said in captions[1:])
