"""The window, the command line and Python give one answer about one project."""

import csv

import pytest

import ragastudio as rs
from ragastudio.project.store import Store
from ragastudio.work import motifs
from tests.project.helpers import write_scale
from tests.singer.scenes import tune
from tests.singer.voice import TONIC_HZ, perform


@pytest.fixture
def gallery(tmp_path):
    """A project with a close pair and a loose pair of repeats, the slider moved to hide one, and the other renamed."""
    close, loose = tune(1, 3), tune(2, 4)
    melody, _ = perform([close, tune(3, 4), close, loose, tune(4, 4), loose + 40], pause_s=1.6)
    rs.write_pitch(tmp_path / "sung.csv", melody.contour)
    with rs.Project(tmp_path / "work.ragastudio", create=True) as project, Store(project.path) as window:
        [sung] = project.add_recordings(tmp_path / "sung.csv")
        project.set_tonic(sung, TONIC_HZ)
        assert len(project.motifs(sung)) == 2
        motifs.store_looseness(window, sung.recording_id, 0.5)
        [group] = project.motifs(sung)
        with window.edit("Rename") as edit:
            curation = motifs.stored_curation(window, sung.recording_id).renamed(group, "pallavi")
            motifs.put_curation(edit, sung.recording_id, curation)
        yield project


def discovered(cli, project, *options):
    result = cli("discover", f"{project.path}#sung", "-o", path := project.path.with_name("out.csv"), *options)
    assert result.status == 0, result.err
    return {mark.label for mark in rs.read_marks(path)}, result.err


def test_discover_and_python_give_the_gallery(gallery, cli):
    assert discovered(cli, gallery)[0] == {group.name for group in gallery.motifs("sung")} == {"pallavi"}
    assert len(discovered(cli, gallery, "--looseness", 1)[0]) == 2
    assert len(gallery.motifs("sung")) == 1


def test_another_search_replaces_the_gallery_only_when_asked(gallery, cli):
    def phrase_s():
        with Store(gallery.path) as window:
            return motifs.settings_of(motifs.stored_discovery(window, 1)[0]).phrase_s

    before = phrase_s()
    assert "--replace" in discovered(cli, gallery, "--phrase", 8)[1]
    discovered(cli, gallery, "--phrase", 8, "--tonic", 2 * TONIC_HZ)
    assert phrase_s() == before != 8
    discovered(cli, gallery, "--phrase", 8, "--replace")
    assert phrase_s() == 8


def test_a_stale_gallery_is_given_with_a_warning(gallery, cli):
    gallery.set_tonic("sung", TONIC_HZ + 3)
    assert "has changed" in discovered(cli, gallery)[1]
    with pytest.warns(UserWarning, match="has changed"):
        gallery.motifs("sung")


def test_the_two_todis_are_kept_apart(cli, tmp_path):
    rows = [(f"{n}.csv", 140 + n, "Todi", tradition) for n, tradition in enumerate(["carnatic", "hindustani"] * 2)]
    for name, tonic_hz, *_ in rows:
        write_scale(tmp_path / name, tonic_hz)
    with (listing := tmp_path / "all.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("file", "tonic_hz", "raga", "tradition"), *rows])
    performances = [rs.Performance(rs.load_melody(each), raga=each.raga) for each in rs.load_collection(listing)]
    groups = set(rs.compare_performances(performances).groups)
    assert groups == {"Todi (Carnatic)", "Todi (Hindustani)"}
    printed = cli("compare", listing, "--only", "no such group").err
    assert all(group in printed for group in groups)
