import numpy as np
import pytest

import ragastudio as rs

MELODY = rs.Melody(rs.Contour(140 * 2 ** (np.repeat([0, 2, 4, 7, 9, 12, 7, 0], 100) / 12)), 140)
CHOICES = [
    (lambda text: rs.Mark(0, 1, status=text).status, "rejected"),
    (lambda text: rs.PitchSettings(method=text).method, "pyin"),
    (lambda text: rs.EdgeSettings(method=text).method, "rao"),
    (lambda text: rs.ClassifySettings(method=text).method, "hmm"),
    (lambda text: rs.TemplateSettings(constraint=text).constraint, "band"),
    (lambda text: rs.EvaluationSettings(folds=text).folds, "artist"),
    (lambda text: rs.CompareSettings(group_by=text).group_by, "artist"),
    (lambda text: rs.make_raga("Own", text, "S G P", "P G S").tradition, "hindustani"),
    (lambda text: rs.suggest_ragas(MELODY, tradition=text)[0].raga.tradition, "carnatic"),
]


@pytest.mark.parametrize(("make", "text"), CHOICES)
def test_a_choice_can_be_given_as_text_and_a_wrong_one_is_refused(make, text):
    assert make(text).value == text
    with pytest.raises(rs.RagaStudioError, match=text):
        make("nonsense")


def test_a_script_can_be_given_as_text():
    assert [rs.sargam_of(MELODY, 0, 2, script) for script in ("latin", "tamil")] == ["S R", "ஸ ரி"]
