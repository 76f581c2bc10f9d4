import base64
import io
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
import soundfile

from ragastudio.audio.decode import Audio
from ragastudio.formats import write_marks
from ragastudio.intonation.compare import CompareSettings, compare_performances
from ragastudio.intonation.contrast import PhraseSet, contrast_phrases
from ragastudio.intonation.experiment import ExperimentSettings, run_experiment
from ragastudio.model import Mark, Span
from ragastudio.ragas.leaning import find_leaning
from ragastudio.reports.comparison_report import comparison_report, contrast_report
from ragastudio.reports.document import Plot, Report, Sound, Table
from ragastudio.reports.figure import figure_bytes, new_figure
from ragastudio.reports.intonation_report import experiment_report
from ragastudio.reports.page import write_folder, write_page
from ragastudio.reports.raga_report import leaning_report
from tests.singer.scenes import descents, same_scale_library
from tests.singer.voice import TONIC_HZ, line, melody_of, write_pitch_file

AWKWARD = '=1+1 </td><script>alert("$x^$")</script> ../श्री'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def embedded(self, tag, attribute):
        links = [found[attribute] for name, found in self.tags if name == tag]
        return [base64.b64decode(link.partition(",")[2]) for link in links if link.startswith("data:")]


def awkward_report():
    parts = [Table(AWKWARD, [AWKWARD], [[AWKWARD]], AWKWARD), Plot(AWKWARD, lambda: new_figure(1, 1))]
    return Report(AWKWARD, parts, [AWKWARD], [AWKWARD], {AWKWARD: AWKWARD}, [AWKWARD])


def test_users_text_stays_text_in_the_page_and_its_csv(tmp_path):
    write_page(awkward_report(), tmp_path / "a.html")
    page = Page(tmp_path / "a.html")
    assert "script" not in [tag for tag, _ in page.tags]
    assert AWKWARD in page.text
    assert not page.embedded("a", "href")[0].decode("utf-8-sig").lstrip('"').startswith("=")


def test_a_folder_gets_every_table_and_figure_and_nothing_lands_outside(tmp_path):
    write_folder(awkward_report(), tmp_path / "all")
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert sorted(path.suffix for path in files) == [".csv", ".json", ".pdf", ".png", ".svg"]
    assert {path.parent for path in files} == {tmp_path / "all"}


def test_a_clip_is_the_recordings_own_sound_and_a_lost_one_does_not_cost_the_page(tmp_path):
    melody, rate_hz = melody_of(line([(0, 9)])), 16000
    tones = np.sin(2 * np.pi * np.repeat([300, 500], rate_hz) * np.arange(2 * rate_hz) / rate_hz)
    table = Table("Clips", ["n"], [[1], [2]], sounds=[Sound(melody, Span(1, 2)), Sound(melody, Span(7, 8))])
    write_page(Report("", [table]), tmp_path / "a.html", audio_of=lambda _: Audio.from_samples(tones / 2, rate_hz))
    page = Page(tmp_path / "a.html")
    [clip] = page.embedded("audio", "src")
    samples, _ = soundfile.read(io.BytesIO(clip))
    assert np.abs(np.fft.rfft(samples, rate_hz)).argmax() == pytest.approx(500, abs=2)
    assert "no sound here" in page.text


def test_the_report_command_writes_a_page_that_needs_nothing_else(cli, tmp_path):
    sung, spans = descents(2, r_s=0.4, g_cents=400, seed=0)
    write_pitch_file(tmp_path / "a.csv", sung.melody)
    write_marks(tmp_path / "m.csv", [Mark(*span, "descent") for span in spans])
    options = ["--tonic", TONIC_HZ, "--raga", "Bhupali", "--marks", tmp_path / "m.csv", "-o", tmp_path / "a.html"]
    assert cli("report", tmp_path / "a.csv", *options).status == 0
    page = Page(tmp_path / "a.html")
    links = [value for _, found in page.tags for name, value in found.items() if name in ("src", "href")]
    assert all(link.startswith(("data:", "#")) for link in links)
    assert (len(page.embedded("img", "src")), len(page.embedded("audio", "src"))) == (4, 3 + 2)
    assert all(words in page.text for words in ("Instances of descent", "hummed", "150.00 Hz", "Koduri", "G–R"))


def test_numbers_in_a_column_line_up():
    table = Table("", ["a", "b", "p"], [["x", 1.5, 0.25], [None, -0.0, 1e-9], ["y", 2.25, 1.0]])
    assert table.texts() == [["x", "1.50", "0.25"], ["", "0.00", "1.0e-09"], ["y", "2.25", "1.00"]]


def every_kind_of_report():
    known = [replace(one, raga=f"_${one.raga}^$") for one in same_scale_library(duration_s=12)]
    sets = [PhraseSet(f"_${r_s}^$", [descents(8, r_s=r_s, g_cents=400, seed=0)]) for r_s in (0.3, 0.9)]
    yield comparison_report(compare_performances(known[2:4], settings=CompareSettings(most_parts=2)))
    yield contrast_report(contrast_phrases(*sets))
    yield experiment_report(run_experiment(known, settings=ExperimentSettings(subsamples=1, shuffles=1)))
    yield leaning_report(find_leaning(known[3], known[:3], known[4:]))


def test_every_figure_draws_and_every_table_is_square():
    for report in every_kind_of_report():
        assert all(len(row) == len(table.header) for table in report.tables for row in table.rows)
        assert all(figure_bytes(plot.draw(), ".png", dpi=20).startswith(b"\x89PNG") for plot in report.plots)
