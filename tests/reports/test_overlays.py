"""Overlays show differences, and say what they leave out or bend."""

import numpy as np
import pytest
from matplotlib.text import Text

import ragastudio as rs
from ragastudio.contour.overlay import MOST_STRETCH, laid_over, timing_of
from ragastudio.reports import comparison_figures, motif_report, teaching_figures
from ragastudio.reports.document import Sound
from ragastudio.reports.figure import REAL_TIME, WARPED_TIME
from ragastudio.teaching.overlay import lay_over, own_curve


def steps(semitones, frames):
    return np.repeat(100.0 * np.array(semitones), frames)


def melody_of(cents, name=""):
    return rs.Melody(rs.Contour(140 * 2 ** (cents / 1200)), 140, name=name)


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


MODEL, SLOW = steps([0, 4, 7, 4], 50), steps([0, 4, 7, 4], [60, 70, 110, 60])


@pytest.mark.parametrize("seed", range(8))
def test_no_moment_is_stretched_beyond_the_bound(seed):
    random = np.random.default_rng(seed)
    model, other = (steps(random.integers(0, 12, 6), random.integers(5, 120, 6)) for _ in range(2))
    paces = np.diff(timing_of(model, other, bounded=True).frames) * len(model) / len(other)
    assert paces.min() >= 1 / MOST_STRETCH - 1e-6 and paces.max() <= MOST_STRETCH + 1e-6


def test_a_svara_that_the_model_lacks_stays_in_sight():
    other = steps([0, 4, 12, 7, 4], 40)
    assert np.sum(laid_over(MODEL, other) == 1200) >= 40 / MOST_STRETCH - 1


def test_a_motif_is_drawn_as_sung_and_what_is_warped_or_left_out_is_said():
    sounds = [Sound(melody_of(cents), rs.Span(0, len(cents) / 100)) for cents in (MODEL, SLOW - 1200)]
    figure = motif_report.group_figure("Rising", sounds)
    lengths = [[len(line.get_xdata()) for line in axes.lines[:2]] for axes in figure.axes]
    assert lengths == [[200, 300], [200, 200]]
    assert all(said in words(figure) for said in (REAL_TIME, WARPED_TIME, "The most typical", "another octave"))
    many = motif_report.overlay_figure([("A motif", sounds)] * 31)
    assert "first 6 of 31 motifs" in words(many) and len(many.axes[0].lines[1].get_xdata()) == 300
    assert "Only" not in words(motif_report.overlay_figure([("A motif", sounds)]))
    assert "first 30 of 32 instances" in words(comparison_figures.phrases_figure([("A", sounds * 16)]))


@pytest.mark.parametrize("aligned", [False, True])
def test_a_lesson_is_exported_in_real_time_first(aligned):
    model = rs.model_phrase(melody_of(MODEL), rs.Span(0, 2))
    curves = [own_curve("Model", model), lay_over("Student", model, melody_of(SLOW), aligned=aligned)]
    figure = teaching_figures.overlay_figure(model, curves)
    assert np.ptp(figure.axes[0].lines[1].get_xdata()) == pytest.approx(3, abs=0.05)
    assert (WARPED_TIME in words(figure)) == aligned


def test_a_distance_matrix_names_its_recordings():
    names = [f"A long name of a concert, take {number}" for number in range(4)]
    sung = [melody_of(np.tile(MODEL, 10) + 7 * at, name) for at, name in enumerate(names)]
    comparison = rs.compare_performances([rs.Performance(one, raga="AB"[at % 2]) for at, one in enumerate(sung)])
    rows = comparison_figures.matrix_figure(comparison).axes[0].get_yticklabels()
    assert [row.get_text()[-6:] for row in rows] == [one.name[-6:] for one in comparison.performances]
