import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.audio.decode import Audio
from ragastudio.gui.features.listening.spectrogram import backdrop, tiles
from ragastudio.model import Contour, Span
from ragastudio.progress import silent


def tone(hz, duration_s, rate_hz):
    return 0.3 * np.sin(2 * np.pi * hz * np.arange(duration_s * rate_hz) / rate_hz)


@pytest.mark.parametrize(("hz", "rate_hz", "level"), [(98, 44_100, 0), (233, 8000, 3), (1500, 48_000, 6)])
def test_a_tone_is_a_thin_line_at_its_pitch(hz, rate_hz, level):
    column = tiles.compute(Audio.from_samples(tone(hz, 4, rate_hz), rate_hz), tiles.Tile(level, 0), silent)[::-1, 10]
    rows = np.flatnonzero(column > column.max() - 20 * tiles.STEPS_PER_DB)
    assert (rows + 0.5) * tiles.ROW_CENTS == pytest.approx(1200 * np.log2(hz / tiles.LOWEST_HZ), abs=50)


@given(st.floats(0, 10_800), st.floats(0.2, 10_800), st.integers(200, 2000))
def test_a_few_tiles_cover_any_view(start_s, duration_s, width):
    shown = tiles.tiles_for(Span(start_s, start_s + duration_s), width)
    assert shown[0].span.start_s <= start_s + 1e-6 and shown[-1].span.end_s >= start_s + duration_s - 1e-6
    assert len(shown) <= width / tiles.COLUMNS + 2
    assert shown[0] in shown[0].at_level(shown[0].level + 2)[0].at_level(shown[0].level)


@pytest.fixture
def watcher(start_window, tmp_path):
    """A steady tone 300 cents above Sa, with no contour to hide it, and the spectrogram on."""
    soundfile.write(tmp_path / "tone.wav", tone(200 * 2**0.25, 60, 8000), 8000)
    user = start_window(["spectrogram"])
    user.open_analysed(tmp_path / "tone.wav", Contour(np.r_[np.full(100, 200), np.full(5900, np.nan)]), 200)
    user.press("G")
    user.wait(lambda: not user.studio.features["spectrogram"].missing)
    return user


def test_it_is_drawn_on_the_svara_axis_and_can_be_hidden(watcher):
    def column():
        picture = watcher.timeline.plot.grab().toImage()
        return np.array([picture.pixelColor(picture.width() // 2, y).blue() for y in range(picture.height())])

    shown = column()
    watcher.press("G")
    change = np.abs(shown - column())
    middle = np.average(np.arange(len(change)), weights=change) * watcher.timeline.view.height / len(change)
    assert watcher.timeline.view.cents_at(middle) == pytest.approx(300, abs=12)


def test_memory_stays_bounded_while_scrolling(watcher, monkeypatch):
    monkeypatch.setattr(backdrop, "MOST_TILES", 10)
    feature = watcher.studio.features["spectrogram"]
    for start_s in range(0, 60, 10):
        watcher.timeline.view.show(start_s, start_s + 2)
        watcher.wait(lambda: not feature.missing)
        assert len(feature.images) <= 10
