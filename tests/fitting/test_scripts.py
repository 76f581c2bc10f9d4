"""The scripts, from a folder of generated recordings to the files that the package reads."""

import json
from importlib import import_module

import numpy as np
import pytest

from fitting import script, search
from fitting.recordings import read_recordings
from fitting.search_trials import trials_of
from ragastudio.model import HOP_S
from ragastudio.phrases import likeness
from ragastudio.phrases.example import example_at
from ragastudio.resources import fitted, resource_path

SCRIPTS = ("search", "hit_confidence", "name_confidence", "edges")
PHRASES = {"S R G P": (0, 200, 400, 700), "D P M G": (900, 700, 500, 400)}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("data"), np.random.default_rng(0)
    for name in "abcd":
        cents, rows = [], []
        for label in [*PHRASES] * 4:
            cents += [np.nan] * 80
            sung = np.repeat(PHRASES[label], rng.integers(35, 50, 4))
            rows.append(f"{len(cents) * HOP_S:.2f}\t1\t{len(sung) * HOP_S:.2f}\t{label}\n")
            cents += list(sung + rng.normal(0, 5, len(sung)))
        hz = np.nan_to_num(200 * 2 ** (np.array(cents + [np.nan] * 80) / 1200))
        own = folder / "recordings" / name
        own.mkdir(parents=True)
        np.savetxt(own / "pitch.txt", np.column_stack([np.arange(len(hz)) * HOP_S, hz]), "%.2f", "\t")
        (own / "phrases.txt").write_text("".join(rows))
    ragas = {"a": "Khamas", "b": "Khamas", "c": "Shankarabharanam", "d": "Shankarabharanam"}
    rows = [f"{name},carnatic,{raga},200\n" for name, raga in ragas.items()]
    (folder / "recordings.csv").write_text("id,tradition,raga,tonic_hz\n" + "".join(rows))
    return folder


def run(name, data, output, *options):
    module = import_module(f"fitting.{name}")
    arguments = ["--data", str(data), "--output", str(output), *options]
    script.run(name, module.__doc__, module.fit_all, arguments, **getattr(module, "OPTIONS", {}))
    return output.read_text()


def names_in(tree):
    return {key: names_in(value) for key, value in tree.items()} if isinstance(tree, dict) else None


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_writes_what_the_package_reads(name, data, tmp_path):
    written = json.loads(run(name, data, tmp_path / "out.json"))
    shipped = json.loads(resource_path(f"fitted/{name}.json").read_text(encoding="utf-8"))
    assert names_in(written["numbers"]) == names_in(fitted(name))
    assert [written[key] for key in ("script", "method", "credit")] == [
        shipped[key] for key in ("script", "method", "credit")
    ]
    assert "left_out" in json.dumps(shipped["figures"])


def test_a_second_run_from_the_cache_writes_the_same(data, tmp_path):
    first, second = (run("search", data, tmp_path / name, "--cache", str(tmp_path / "cache")) for name in "12")
    assert first == second
    assert json.loads(first)["figures"]["sung"]["left_out"] == {"carnatic": 1}


def test_the_fit_ranks_by_the_distance_that_search_uses(data):
    recording = read_recordings(data)[0]
    query, *others = (example_at(recording.melody(), mark).features for mark in recording.marks)
    table = {name: (weight["held"], weight["ornamented"]) for name, weight in fitted("search")["sung"].items()}
    cues = np.column_stack(list(likeness.cues(query, likeness.together(others), list(table)).values()))
    trial = trials_of(recording, recording, "sung", tuple(table))[0]._replace(cues=cues)
    assert search.distances(trial, table) == pytest.approx(likeness.distances(query, likeness.together(others)), 1e-4)


@pytest.mark.parametrize(
    ("listing", "cause"),
    [(None, "does not exist"), ("id,raga\n", "no column tonic_hz"), ("id,tradition,raga,tonic_hz\n", "fewer than two")],
)
def test_a_wrong_folder_is_explained_and_nothing_is_written(listing, cause, tmp_path):
    if listing:
        (tmp_path / "recordings.csv").write_text(listing)
    with pytest.raises(SystemExit, match=f"recordings.csv.*{cause}"):
        run("edges", tmp_path, tmp_path / "out.json")
    assert not (tmp_path / "out.json").exists()
