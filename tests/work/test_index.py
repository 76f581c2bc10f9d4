"""The search index gives what a full scan gives, follows every change, and can be damaged with nothing lost."""

import os
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import ragastudio as rs
from ragastudio.errors import Cancelled
from ragastudio.model import Contour, Mark, Piece, frame_at
from ragastudio.phrases import collection
from ragastudio.phrases.index import shapes
from ragastudio.phrases.index.kinds import KINDS, SHAPES
from ragastudio.project.index_file import IndexFile, delete_orphans, index_path
from ragastudio.project.store import Store
from ragastudio.work import collection_search, indexing
from tests.singer.scenes import MAJOR, PHRASES, paced, sung, tune
from tests.singer.voice import TONIC_HZ, carnatic, hindustani, perform, performance, write_collection

REFRAIN = sung((2, 4, 5, 7, 5, 4, 2, -1, 0), 0.3)
# Each recording's refrain: how much longer it is than the first, and the cents by which it is moved.
RENDERINGS = {0: (1.0, 0), 2: (1.2, 0), 3: (0.55, 0), 5: (1.9, 0), 6: (1.0, -1200)}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    performances, spans = [], {}
    for number in range(8):
        stretch, shift = RENDERINGS.get(number, (1, None))
        middle = sung(PHRASES["rise"]) if shift is None else paced(REFRAIN, stretch) + shift
        melody, parts = perform([tune((number, 0), 9 + number, MAJOR), middle, tune((number, 1), 12, MAJOR)])
        spans[f"r{number}"] = parts[1]
        performances.append(performance(melody.cents, f"r{number}", raga="Sankarabharanam", artist=f"Singer {number}"))
    return write_collection(tmp_path_factory.mktemp("archive"), performances), spans


@pytest.fixture
def spans(files):
    return files[1]


@pytest.fixture(scope="module")
def indexed(files, tmp_path_factory):
    """A project's file and its index's, for tests to copy."""
    home = tmp_path_factory.mktemp("indexed")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAGASTUDIO_HOME", str(home))
        with rs.Project(home / "a.ragastudio", create=True) as made:
            made.add_recordings(files[0])
        assert rs.index_collection(made.path).indexed == 8
        return made.path, index_path(made.path)


@pytest.fixture
def project(indexed, tmp_path, monkeypatch):
    """Indexed. Nothing is scanned as well, as the best few hours of a real archive would be."""
    unscanned = SHAPES._replace(scanned_s=0)
    monkeypatch.setattr(
        collection_search, "kind_for", lambda examples: KINDS[1] if examples[0].semitones else unscanned
    )
    path = shutil.copy(indexed[0], tmp_path / "a.ragastudio")
    index_path(path).parent.mkdir()
    shutil.copy(indexed[1], index_path(path))
    with closing(sqlite3.connect(index_path(path))) as connection, connection:
        connection.execute("UPDATE collection SET path = ?", (os.fsencode(path.resolve()),))
    assert rs.index_collection(path).indexed == 8
    return path


@pytest.fixture
def scanned(monkeypatch):
    """The names of the recordings that were read in full."""
    names, find = [], collection.find
    monkeypatch.setattr(
        collection, "find", lambda melody, *given, **named: names.append(melody.name) or find(melody, *given, **named)
    )
    return names


@pytest.fixture
def singers(files):
    """Searches for the refrain, and gives the hits that are close."""
    melody, mark = rs.load_melody(files[0].with_name("r0.csv"), tonic_hz=TONIC_HZ), Mark(*files[1]["r0"], "refrain")

    def search(path, **options):
        asked = [(melody, [mark])]
        return rs.search_collection(path, rs.examples_of(asked), leave_out=asked, top=4, **options)

    return search


def names_of(hits, spans):
    return sorted(hit.extra["recording"] for hit in hits if hit.span.overlap(spans[hit.extra["recording"]]) > 0.6)


def test_the_index_finds_what_the_full_scan_does_at_any_tempo_and_octave(project, singers, spans, scanned):
    hits = singers(project)
    assert not scanned
    assert names_of(hits, spans) == ["r2", "r3", "r5", "r6"]
    whole = singers(project, full_scan=True)
    assert len(scanned) == 8
    assert [hit.extra for hit in hits] == [hit.extra for hit in whole]
    assert [hit.distance for hit in hits] == pytest.approx([hit.distance for hit in whole], rel=0.08)
    assert {hit.extra["artist"] for hit in hits} == {"Singer 2", "Singer 3", "Singer 5", "Singer 6"}


@pytest.mark.parametrize("raga", [carnatic("Mohanam"), hindustani("Bhupali")], ids=["carnatic", "hindustani"])
def test_sargam_is_found_through_the_index(project, spans, scanned, raga):
    hits = rs.search_collection(project, [rs.example_from_sargam("S R G P D S'", raga)], top=3)
    assert not scanned
    assert sorted(hit.extra["recording"] for hit in hits if hit.span.overlap(spans[hit.extra["recording"]]) > 0.5) == [
        "r1",
        "r4",
        "r7",
    ]


def test_svaras_that_no_raga_of_the_collection_has_are_scanned_for(project, scanned):
    assert rs.search_collection(project, [rs.example_from_sargam("S R G M P", carnatic("Kalyani"))], top=3)
    assert len(scanned) == 8


def test_numbered_sargam_is_carnatic_in_a_collection_without_being_told(project, cli):
    asked = "search", "--sargam", "S R2 G3 P D2 S'", "--in", project, "--top", 3
    assert cli(*asked).out == cli(*asked, "--tradition", "carnatic").out != cli(*asked, "--tradition", "hindustani").out


def silence(edit, melody, span):
    edit.patch_pitch(3, frame_at(span.start_s), np.full(frame_at(span.duration_s), np.nan))


def import_other_pitch(edit, melody, span):
    edit.import_contour(3, Contour(melody.contour.hz * 1.2))


def move_sa(edit, melody, span):
    edit.set_tonic(3, TONIC_HZ * 1.2)


def move_a_pieces_sa(edit, melody, span):
    edit.add_marks(3, [Piece(0, melody.duration_s, tonic_hz=TONIC_HZ * 1.2).to_mark()])


@pytest.mark.parametrize("change", [silence, import_other_pitch, move_sa, move_a_pieces_sa])
def test_a_changed_recording_is_scanned_until_it_alone_is_indexed_again(project, singers, spans, scanned, change):
    melody = rs.load_melody(f"{project}#r2")
    with Store(project) as store:
        with store.edit("Import") as edit:
            edit.import_contour(3, melody.contour)
        rs.index_collection(project)
        with store.edit("Change") as edit:
            change(edit, melody, spans["r2"])
        members = list(indexing.project_members(store).values())
        assert indexing.index_state(project, members).indexed == 7
        for _ in range(2):
            assert [hit for hit in singers(project)[:3] if hit.extra["recording"].startswith("r2")] == []
            assert scanned == ["r2"]
            assert indexing.update_index(project, members).indexed == 8
        store.undo()
        assert "r2" in names_of(singers(project), spans)


def test_marks_and_names_leave_the_index_fresh_and_a_removed_recording_leaves_it(project):
    with Store(project) as store:
        with store.edit("Work") as edit:
            edit.add_marks(1, [Mark(1, 2, "a")])
            edit.describe_recording(1, name="new", artist="someone", composition="")
            edit.remove_recording(8)
        assert indexing.index_state(project, list(indexing.project_members(store).values())).indexed == 7
    rs.index_collection(project)
    with IndexFile(project) as index:
        assert len(index.stamps(SHAPES.name)) == 7


def test_an_interrupted_index_goes_on_where_it_stopped(project, singers, spans, scanned):
    def stop(share):
        if share > 0.019:  # Half way through the first pass.
            raise Cancelled

    rs.delete_index(project)
    with pytest.raises(Cancelled):
        rs.index_collection(project, progress=stop)
    assert names_of(singers(project), spans) == ["r2", "r3", "r5", "r6"]
    assert sorted(scanned) == ["r4", "r5", "r6", "r7"]
    with Store(project) as store:
        loaded = []
        members = [
            each._replace(load=lambda progress, each=each: loaded.append(each.key) or each.load(progress))
            for each in indexing.project_members(store).values()
        ]
        indexing.update_index(project, members, kinds=[SHAPES])
    assert loaded == ["5", "6", "7", "8"]


def test_graphs_follow_the_recordings_and_find_hits_by_themselves(project, singers, spans, monkeypatch):
    def graphs_after_updating():
        members = list(indexing.project_members(store).values())
        assert indexing.update_index(project, members, kinds=[SHAPES]).by_example == 8
        with IndexFile(project) as index:
            return list(indexing.shelf_of(index, SHAPES, members).graphs.values())

    def change(*recording_ids):
        with store.edit("Change") as edit:
            for each in recording_ids:
                edit.set_tonic(each, TONIC_HZ * 1.001)

    monkeypatch.setattr(indexing, "GRAPH_S", 75)
    run_sql("DELETE FROM graphs")(index_path(project))
    with Store(project) as store:
        assert indexing.index_state(project, list(indexing.project_members(store).values())).indexed == 0
        assert graphs_after_updating() == [[0, 1, 2], [3, 4, 5], [6, 7]]
        change(1)
        assert graphs_after_updating() == [[-1, 1, 2], [3, 4, 5], [6, 7, 0]]
        change(4, 5)
        assert graphs_after_updating() == [[6, 7, 0], [-1, 1, 2, 3], [4, 5]]
    monkeypatch.setattr(shapes, "_likeliest", lambda *_: np.empty((0, 3), int))
    assert {"r2", "r6"} <= set(names_of(singers(project), spans))


def run_sql(sql):
    def damage(path):
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(sql)

    return damage


def scribble(path):
    content = bytearray(path.read_bytes())
    for at in range(40_000, len(content), 1500):
        content[at] ^= 0xFF
    path.write_bytes(content)


DAMAGES = {
    "deleted": lambda path: path.unlink(),
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:50_000]),
    "overwritten": lambda path: path.write_text("not an index" * 999),
    "scribbled on": scribble,
    "a chunk lost": run_sql("DELETE FROM chunks WHERE place = 3 << 24"),
    "a chunk changed": run_sql("UPDATE chunks SET content = zeroblob(length(content)) WHERE place = (3 << 24) + 1"),
    "a graph changed": run_sql("UPDATE graphs SET content = zeroblob(length(content))"),
    "a graph made text": run_sql("UPDATE graphs SET content = 'text'"),
    "a graph's list changed": run_sql("UPDATE graphs SET entries = '2 1 3 4 5 6 7 8'"),
    "a table lost": run_sql("DROP TABLE entries"),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_index_loses_no_hit_and_is_made_again(project, singers, spans, scanned, damage):
    before = project.read_bytes()
    DAMAGES[damage](index_path(project))
    assert names_of(singers(project), spans) == ["r2", "r3", "r5", "r6"]
    assert rs.index_collection(project).indexed == 8
    scanned.clear()
    assert names_of(singers(project), spans) == ["r2", "r3", "r5", "r6"]
    assert not scanned
    assert project.read_bytes() == before


def test_a_list_of_files_is_indexed_by_command_and_follows_a_changed_file(files, project, cli, tmp_path, scanned):
    folder = shutil.copytree(files[0].parent, tmp_path / "files")
    listing = folder / files[0].name
    (folder / "r7.csv").write_text("no pitch here")
    done = cli("index", listing)
    assert "7 of 8 recordings are indexed" in done.out
    assert "Not indexed" in done.err
    assert "r7.csv" in done.err
    shutil.copyfile(folder / "r2.csv", folder / "r1.csv")
    assert "6 of 8" in cli("index", listing, "--status").out
    rs.write_marks(tmp_path / "q.csv", [Mark(*files[1]["r0"], "refrain")])
    asked = "search", folder / "r0.csv", "--tonic", TONIC_HZ, "--queries", tmp_path / "q.csv", "--in", listing
    assert cli(*asked, "--top", 5, "-o", tmp_path / "hits.csv").status == 0
    hits = rs.read_marks(tmp_path / "hits.csv")
    assert sorted(hit.extra["recording"] for hit in hits) == ["r1", "r2", "r3", "r5", "r6"]
    assert len(scanned) == 1
    assert cli(*asked, "--full-scan").status == 0
    assert len(scanned) == 8
    assert "deleted" in cli("index", listing, "--delete").out
    assert "0 of 8" in cli("index", listing, "--status").out


def test_adding_many_recordings_indexes_them(files, cli, tmp_path):
    assert cli("add", files[0], "--project", tmp_path / "b.ragastudio").status == 0
    assert "8 of 8" in cli("index", tmp_path / "b.ragastudio", "--status").out


def test_silent_and_tiny_recordings_are_indexed_and_give_no_hit(project, singers, spans):
    with Store(project) as store, store.edit("Import") as edit:
        edit.import_contour(2, Contour(np.full(500, np.nan)))
        edit.import_contour(5, Contour(np.full(3, 150.0)))
    assert rs.index_collection(project).indexed == 8
    assert names_of(singers(project), spans) == ["r2", "r3", "r5", "r6"]


def test_only_the_old_index_of_a_collection_that_has_gone_is_cleared_away(project):
    path = index_path(project)
    os.utime(path, (0, 0))
    delete_orphans()
    project.unlink()
    path.touch()
    delete_orphans()
    assert path.exists()
    os.utime(path, (0, 0))
    delete_orphans()
    assert not path.exists()


def test_the_quick_first_pass_is_counted_and_is_a_small_part_of_the_progress(project, cli):
    rs.delete_index(project)
    with Store(project) as store:
        members = list(indexing.project_members(store).values())

        def stop_at_a_quarter(share):
            if share > 0.25:
                raise Cancelled

        with pytest.raises(Cancelled):
            indexing.update_index(project, members, progress=stop_at_a_quarter)
        state = indexing.index_state(project, members)
    assert state.by_example == 8 and state.indexed < 4
    said = cli("index", project, "--status").out
    assert "by example is ready in all 8 recordings" in said and said.endswith(f"to index, in {state.indexed}.\n")
