import io

import pytest
from matplotlib import font_manager
from matplotlib.image import imread

from ragastudio.errors import RagaStudioError
from ragastudio.reports.figure import add_axes, add_caption, figure_bytes, new_figure, save_figure, svara_axis
from ragastudio.theory.raga import all_svaras


@pytest.mark.parametrize(("suffix", "signature"), [(".png", b"PNG"), (".SVG", b"<svg"), (".pdf", b"%PDF")])
def test_users_text_is_never_read_as_mathematics(tmp_path, suffix, signature):
    figure = new_figure(2, 1)
    (axes,) = add_axes(figure)
    axes.set_title(r"$\no_such^$")
    axes.set_xticks([0], [r"$\frac$"])
    save_figure(figure, tmp_path / f"a{suffix}")
    assert signature in (tmp_path / f"a{suffix}").read_bytes()[:300]


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(RagaStudioError, match="must end in"):
        save_figure(new_figure(), tmp_path / "a.gif")


def inked_width(text):
    figure = new_figure(2, 0.6)
    figure.text(0.1, 0.3, text, fontsize=24)
    return (imread(io.BytesIO(figure_bytes(figure, ".png", dpi=100)))[..., 0] < 0.5).any(axis=0).sum()


@pytest.mark.skipif("Noto Sans Devanagari" not in font_manager.get_font_names(), reason="no Devanagari font")
def test_devanagari_letters_join_into_a_conjunct():
    assert inked_width("क्ष") < 0.7 * inked_width("कष")


def test_crowded_svara_names_give_way_to_sa_and_pa():
    names = []
    for height_in in (1.3, 6):
        figure = new_figure(2, height_in)
        (axes,) = add_axes(figure)
        svara_axis(axes, all_svaras(), 0, 2400)
        figure_bytes(figure, ".png", dpi=30)
        names.append([label.get_text() for label in axes.get_yticklabels() if label.get_text()])
    assert {"S", "P", "Ṡ"} <= set(names[0])
    assert len(names[0]) < 10 < len(names[1]) == 25


@pytest.mark.parametrize("words", ["Sung by so many. " * 12, "W" * 120, r"$\no_such^$ and more " * 9])
def test_a_caption_wraps_to_the_width_that_the_figure_is_drawn_at(words):
    figure = new_figure(9, 3)
    add_caption(figure, words)
    for width_in in (4, 7):
        figure.set_figwidth(width_in)
        inked = (imread(io.BytesIO(figure_bytes(figure, ".png", dpi=60)))[..., 0] < 0.9).any(axis=0).nonzero()[0]
        assert 0 < inked[0] < 10 * width_in and 50 * width_in < inked[-1] < 60 * width_in - 1
        assert "".join(figure.get_supxlabel().split()) == "".join(words.split())
