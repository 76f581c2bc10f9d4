"""A table of recordings, studied from Python."""

import numpy as np
import pytest

import ragastudio as rs
from ragastudio.ragas.library import LeaveOut
from tests.reports.captions import said_under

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
    assert all("4 recordings by 3 artists" in " ".join(one.get_supxlabel().split()) for one in compared.values())
    assert [text.get_text() for text in compared["Histograms"].legends[0].texts] == [" Hindolam (2)", " Mohanam (2)"]
    histogram, approach = (
        plot.draw().get_supxlabel() for plot in rs.show(rs.describe_intonation(performances[2:])).plots
    )
    assert "2 recordings by 2 artists" in histogram and "standard deviation" in approach


def test_figures_of_a_comparison_say_what_chance_would_give(performances):
    report = rs.show(rs.compare_performances(performances))
    figures = {plot.title: plot for plot in report.plots}
    by_pitch, by_svaras = (said.partition("with purity")[2] for said in report.findings if "with purity" in said)
    assert by_pitch in said_under(figures["Histograms"]) and by_pitch in said_under(figures["Distance matrix"])
    assert by_svaras in said_under(figures["Held svaras"])
    assert all("p = " in text.get_text() for axes in figures["ROC"].draw().axes for text in axes.get_legend().texts)


def test_more_groups_than_colours_get_a_named_row_each(performances):
    many = [rs.Performance(performances[at % 4].melody, raga=f"Raga {at}") for at in range(9)]
    for plot in rs.show(rs.compare_performances(many)).plots[:2]:
        rows = plot.draw().axes[0].get_yticklabels()
        assert [row.get_text() for row in rows] == [f"Raga {at} (1)" for at in range(9)]


def test_figures_of_intonation_name_their_subject_and_what_is_thinly_measured(performances):
    one = performances[0]
    histogram, contour, _ = rs.show(rs.describe_intonation(one)).plots
    assert said_under(histogram).startswith("Mohanam. ") and f"in {one.name}." in said_under(contour)
    assert "hollow" in said_under(rs.show(rs.describe_intonation(one.between(0, 6))).plots[-1])
    held = rs.describe_intonation(performances, settings=rs.HistogramSettings(held=True), remark=print)
    pooled = rs.show(held).plots[0]
    assert "Mohanam and Hindolam, pooled" in said_under(pooled) and "held" in pooled.draw().axes[0].get_ylabel()


@pytest.mark.parametrize(("cents", "said"), [(-20, ["20 cents low"]), (15, ["15 cents high"]), (5, [])])
def test_intonation_warns_of_a_tonic_that_is_not_where_sa_is_sung(cents, said):
    sung = np.repeat(np.tile([0, 200, 400, 702, 900], 14), 100) + cents
    performance = rs.Performance(rs.Melody(rs.Contour(140 * 2 ** (sung / 1200)), 140))
    warnings = rs.show(rs.describe_intonation(performance)).warnings
    assert len(warnings) == len(said) and all(words in warnings[0] for words in said)
    assert not rs.describe_intonation(performance.between(0, 10)).warnings
