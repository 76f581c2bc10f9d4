"""A table of recordings, studied from Python."""

import numpy as np
import pytest

import ragastudio as rs
from ragastudio.ragas.library import LeaveOut

ARTISTS = ("A. B. Singer", "A.B. Singer", "Third", "Fourth")


@pytest.fixture(scope="module")
def references(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("study"), ["file,tonic_hz,raga,artist,composition"]
    for at, artist in enumerate(ARTISTS):
        raga, scale = ("Mohanam", [0, 2, 4, 7, 9]) if at < 2 else ("Hindolam", [0, 3, 5, 8, 10])
        semitones = np.repeat(np.random.default_rng(at).choice(scale, 40), 50)
        rs.write_pitch(folder / f"{at}.csv", rs.Contour(140 * 2 ** (semitones / 12)))
        rows.append(f"{at}.csv,140,{raga},{artist},song {at}")
    (folder / "known.csv").write_text("\n".join(rows))
    return rs.load_collection(folder / "known.csv")


@pytest.fixture(scope="module")
def performances(references):
    return [rs.load_performance(each) for each in references]


def test_a_performance_keeps_the_labels_of_its_row(performances):
    last = performances[-1]
    assert (last.raga, last.artist, last.composition, last.melody.tonic_hz) == ("Hindolam", "Fourth", "song 3", 140)


@pytest.mark.parametrize(
    "analyse", [rs.compare_performances, rs.describe_intonation, rs.run_experiment, rs.build_library, rs.typical_motifs]
)
def test_what_is_not_a_performance_is_refused_with_the_way_to_make_one(analyse, references, performances):
    with pytest.raises(rs.RagaStudioError, match="load_performance"):
        analyse(references)
    for melodies in (performances[0].melody, [one.melody for one in performances]):
        with pytest.raises(rs.RagaStudioError, match=r"Performance\(melody\)"):
            analyse(melodies)


def test_a_page_of_an_analysis_is_refused_with_the_way_to_write_it(performances, tmp_path):
    with pytest.raises(rs.RagaStudioError, match="show"):
        rs.write_page(rs.describe_intonation(performances[0]), tmp_path / "page.html")


def test_an_artist_is_left_out_however_the_name_is_spaced(performances):
    naming = rs.name_raga(performances[0], rs.build_library(performances), leave_out=[LeaveOut.ARTIST])
    assert [one.raga for one in naming.candidates] == ["Hindolam"]


def test_figures_say_what_they_rest_on(performances):
    compared = {plot.title: plot.draw() for plot in rs.show(rs.compare_performances(performances)).plots}
    del compared["Distance matrix"]  # it names every recording
    assert all("4 recordings by 3 artists" in " ".join(one.get_supxlabel().split()) for one in compared.values())
    assert [text.get_text() for text in compared["Histograms"].legends[0].texts] == [" Hindolam (2)", " Mohanam (2)"]
    histogram, approach = (
        plot.draw().get_supxlabel() for plot in rs.show(rs.describe_intonation(performances[2:])).plots
    )
    assert "2 recordings by 2 artists" in histogram and "standard deviation" in approach
