"""Results at a prompt and in a notebook: short reprs, DataFrames, and figures with sound."""

import ast
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import ragastudio as rs
from ragastudio.audio.demo import write_demo
from ragastudio.reports.document import Table
from ragastudio.shown import LONGEST_REPR

BULKY = {"ndarray", "list", "Sequence", "dict", "Mapping"}


@cache
def classes_that_users_meet():
    """Each class that a public name takes the user to, by what it returns, holds or has as a property."""
    root = Path(rs.__file__).parent
    sources = [path for path in root.rglob("*.py") if path.relative_to(root).parts[0] not in ("gui", "cli")]
    nodes = [node for path in sources for node in ast.parse(path.read_text(encoding="utf-8")).body]
    classes = {node.name: node for node in nodes if isinstance(node, ast.ClassDef)}
    returns = [node.returns for node in nodes if isinstance(node, ast.FunctionDef) and node.name in rs.__all__]
    waiting, met = [*rs.__all__, *(name for each in returns for name in names_in(each))], {}
    while waiting:
        if (name := waiting.pop()) in classes and name not in met:
            met[name] = classes[name]
            for member in met[name].body:
                if isinstance(member, ast.AnnAssign):
                    waiting += names_in(member.annotation)
                elif isinstance(member, ast.FunctionDef) and member.name[0] != "_":
                    waiting += names_in(member.returns)
    return met.values()


def names_in(annotation):
    return "".join(c if c.isalnum() else " " for c in ast.unparse(annotation)).split() if annotation else []


def is_bulky(node):
    held = [member.annotation for member in node.body if isinstance(member, ast.AnnAssign)]
    return any(BULKY & set(names_in(each)) or "..." in ast.unparse(each) for each in held)


def long_dataclasses():
    # A project's own record of a recording is private, and its repr is part of a stored key.
    met = [node for node in classes_that_users_meet() if node.decorator_list and node.name != "Recording"]
    bulky = [node for node in met if is_bulky(node) and not node.name.endswith("Settings")]
    return [node.name for node in bulky if "Shown" not in map(ast.unparse, node.bases)]


def test_every_public_value_that_holds_much_has_the_short_repr():
    assert len(classes_that_users_meet()) > 50 and long_dataclasses() == []


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="module")
def melody(demo):
    return rs.Melody(demo.contour, demo.tonic_hz, rs.find_ragas("Mohanam")[0], "<b>concert</b>")


@pytest.fixture(scope="module")
def results(demo, melody):
    takes = [replace(melody, contour=rs.Contour(melody.contour.hz[90 * at :]), name=f"take {at}") for at in range(4)]
    several = [rs.Performance(take, raga="AB"[at // 2]) for at, take in enumerate(takes)]
    marked, found, span = rs.Performance(melody, marks=demo.marks), rs.discover(melody), demo.marks[0].span
    intonation = rs.describe_intonation(marked)
    return {
        "melody": melody,
        "contour": melody.contour,
        "performance": marked,
        "marks": list(demo.marks),
        "discovery": found,
        "groups": found.groups(),
        "families": rs.link_groups({take: rs.discover(take).groups() for take in takes[:2]}),
        "typical": rs.typical_motifs(several),
        "refined": rs.refine_marks(melody, demo.marks[:2]),
        "suggestions": rs.suggest_ragas(melody),
        "intonation": intonation,
        "peaks": intonation.peaks,
        "comparison": rs.compare_performances(several),
        "evaluation": rs.evaluate([marked]),
        "naming": rs.name_raga(marked, rs.build_library(several)),
        "assessment": rs.assess(rs.model_phrase(melody, span), replace(melody, contour=melody.contour.cut(*span))),
        "report": rs.recording_report(marked),
    }


def test_results_print_briefly(results, demo, melody):
    waiting = [*results.values(), rs.train([(melody, demo.marks)]), rs.Marked(melody, demo.marks * 9), melody.raga]
    waiting += [rs.load_audio(demo.path), *results["report"].parts, *(one.instances for one in results["typical"])]
    while waiting:
        if type(value := waiting.pop()) in (list, tuple, dict):
            waiting += value.values() if isinstance(value, dict) else value
        else:
            assert len(repr(value)) <= (3 if isinstance(value, tuple) else 2) * LONGEST_REPR, repr(value)[:900]
    assert (
        repr(rs.Mark(0.1 + 0.2, 2, "a", confidence=2 / 3)) == "Mark(start_s=0.3, end_s=2, label='a', confidence=0.667)"
    )


def test_every_result_converts_to_a_data_frame(results, demo):
    frames = {name: rs.to_frame(result) for name, result in results.items()}
    assert [name for name, frame in frames.items() if frame.empty and results[name]] == []
    assert frames["marks"].label.tolist() == [mark.label for mark in demo.marks]
    np.testing.assert_array_equal(frames["melody"].cents, results["melody"].cents)
    assert frames["peaks"].position_cents[7] == results["peaks"][7].position_cents
    assert frames["suggestions"].raga[0] == results["suggestions"][0].raga.name
    for table in rs.show(results["comparison"]).tables:
        assert table.to_frame().shape == (len(table.rows), len(table.header))
    with pytest.raises(rs.RagaStudioError, match="not a table"):
        rs.to_frame(3)


def test_without_pandas_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(rs.RagaStudioError, match="pip install pandas"):
        rs.to_frame([])


def test_a_melody_and_a_motif_display_as_a_figure_with_sound(results, demo, melody):
    for shown in (melody, results["groups"][0], results["discovery"]):
        page = shown._repr_html_()
        assert "<img" in page and "<audio" in page and "hummed" in page and "<b>" not in page
    page = rs.show(demo.marks[0], melody, audio=rs.load_audio(demo.path))._repr_html_()
    assert "<audio" in page and "hummed" not in page
    assert demo.marks[0]._repr_html_() is None
    assert "Nothing is sung" in rs.Melody(rs.Contour(np.zeros(9)), 140)._repr_html_()
    with pytest.raises(rs.RagaStudioError, match="without its melody"):
        rs.show(demo.marks[0])


def test_a_table_keeps_the_digits_that_a_measurement_deserves():
    table = Table("", "abcd", [(1 / 3, np.float32(146.8), 1e-7 / 3, 12)])
    assert table.encoded(".csv").split()[1] == b"0.3333,146.8,3.33e-08,12"
