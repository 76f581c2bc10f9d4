import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from ragastudio.gui.mark_index import Lane
from ragastudio.gui.theme import DARK, LIGHT, Shade, colours
from ragastudio.gui.timeline.painting import paint_coverage
from ragastudio.gui.timeline.pyramid import Pyramid
from ragastudio.model import HOP_S, Contour, Mark, Span


@given(st.integers(1, 40_000), st.integers(1, 300), st.integers(0, 2**16))
def test_the_pyramid_keeps_every_extreme_and_invents_none(frames, columns, seed):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random(frames) < 0.4, np.nan, rng.normal(size=frames)).astype(np.float32)
    pieces = Pyramid(frames)
    for part in rng.permutation(7):
        first, stop = part * frames // 7, (part + 1) * frames // 7
        pieces.fill(first, values[first:stop], values[first:stop])
    whole = Span(0, 2 * frames * HOP_S)
    low, high = pieces.columns(whole, columns)
    np.testing.assert_array_equal((low, high), Pyramid.of(values, values).columns(whole, columns))
    np.testing.assert_array_equal(np.fmin.reduce(low), np.fmin.reduce(values))
    np.testing.assert_array_equal(np.fmax.reduce(high), np.fmax.reduce(values))


def test_the_usual_pitch_ignores_strays_and_silence():
    values = np.tile(np.float32([700] * 7 + [1900, np.nan, np.nan, 700]), 100)
    low, high = Pyramid.of(values, values).usual(Span(0, 22), 4)
    np.testing.assert_array_equal([low, high], [[700, 700, np.nan, np.nan]] * 2)


def test_overlapping_marks_get_rows_of_their_own():
    marks = [Mark(0, 10), Mark(1, 2), Mark(2, 3), Mark(2.5, 4), Mark(10, 11)]
    assert Lane.of("phrases", marks).rows.tolist() == [0, 1, 1, 2, 0]


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_no_colour_of_the_timeline_has_two_meanings(theme):
    used = [theme.accent, theme.mark, theme.proposal, theme.cursor, *(theme.series[shade] for shade in Shade)]
    assert len(set(used)) == len(used)


def test_stretches_that_touch_or_overlap_are_drawn_apart(qapp):
    image = QImage(100, 1, QImage.Format.Format_RGB32)
    image.fill("white")
    with QPainter(image) as painter:
        paint_coverage(painter, QRectF(0, 0, 100, 1), Span(0, 10), np.array([[1, 3], [3, 5.1], [5, 8]]), "black")
    inked = [image.pixelColor(x, 0).lightness() < 128 for x in range(100)]
    assert np.count_nonzero(np.diff(inked)) == 6


@pytest.mark.parametrize("shown", [(10, 14), (0, 72)])
@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_held_ga_is_drawn_on_the_line_of_ga(user, concert, shown, theme):
    user.studio.actions.trigger(f"theme.{theme}")
    user.open_analysed(concert.path, Contour(np.full(7000, 140 * 2 ** (4 / 12))), 140, "Mohanam")
    view = user.timeline.view
    view.show(*shown)
    image, ink = user.timeline.plot.grab().toImage(), QColor(colours().contour).lightness()
    inked = [y for y in range(view.height) if abs(image.pixelColor(view.width // 2, y).lightness() - ink) < 40]
    assert inked and np.mean(inked) == pytest.approx(view.y_of(dict(user.timeline.scene.grid())[4]), abs=1.5)


def test_zoom_runs_from_the_whole_recording_to_one_gamaka_about_the_selection(singing):
    view = singing.timeline.view
    singing.drag(5, 6)
    singing.press(*["Up"] * 20)
    assert view.span.duration_s == pytest.approx(0.2) and view.start_s < 5.5 < view.end_s + 0.02
    singing.press(*["Down"] * 20)
    assert view.span == (0, pytest.approx(singing.session.duration_s))
