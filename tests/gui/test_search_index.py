import threading
from functools import partial

import pytest

from ragastudio.gui.features.files.search_index import indexer
from ragastudio.gui.features.files.search_index.dialog import IndexDialog
from ragastudio.model import Mark, Source
from ragastudio.phrases.index.kinds import KINDS, SHAPES
from ragastudio.project.index_file import index_path
from ragastudio.work import indexing
from ragastudio.work.adding import add_incoming, read_incoming
from tests.singer.scenes import concert as generated
from tests.singer.voice import written_out

FEATURES = ("search_index",)


@pytest.fixture
def start(start_window, monkeypatch):
    monkeypatch.setattr(indexing, "LEAST_RECORDINGS", 3)
    # Listening for svaras is slow, and has no bearing on when the index is built.
    monkeypatch.setattr(indexing, "KINDS", [SHAPES])
    monkeypatch.setattr(indexing, "update_index", partial(indexing.update_index, kinds=[SHAPES]))
    monkeypatch.setattr(indexer, "QUIET_MS", 10)

    def start():
        user = start_window(FEATURES)
        user.indexer = user.studio.features["search_index"]
        return user

    return start


@pytest.fixture
def held(monkeypatch):
    """Loading the recordings in `ids` goes on until it is cancelled, or they are taken out."""

    class Held:
        ids, reached, loaded = set(), threading.Event(), []

    def load(project, recording_id, progress):
        while recording_id in Held.ids:
            Held.reached.set()
            progress(0)
            threading.Event().wait(0.002)
        Held.loaded.append(recording_id)
        return real(project, recording_id, progress)

    real = indexing.recording_melody
    monkeypatch.setattr(indexing, "recording_melody", load)
    return Held


def add(user, folder, *seeds):
    melodies = {seed: generated(rounds=1, seed=seed) for seed in seeds}
    paths = {seed: written_out(folder, f"concert {seed}", *each)[0] for seed, each in melodies.items()}
    return add_sources(user, [Source(paths[seed], tonic_hz=melodies[seed][0].tonic_hz) for seed in seeds])


def add_sources(user, sources):
    return add_incoming(user.session.project, read_incoming(user.session.project, sources)[0])


def indexed(user):
    project = user.session.project
    return indexing.index_state(project.path, list(indexing.project_members(project).values())).indexed


def rest(user):
    for _ in range(3):
        user.pause(0.03)
        user.settle()


def test_it_is_built_once_there_are_enough_and_follows_sa(start, held, tmp_path):
    user = start()
    add(user, tmp_path, 0, 1)
    rest(user)
    assert not index_path(user.session.project.path).exists()
    add(user, tmp_path, 2)
    rest(user)
    assert indexed(user) == 3
    held.loaded.clear()
    with user.session.edit("Sa") as edit:
        edit.set_tonic(2, 161.0)
    assert indexed(user) == 2
    rest(user)
    assert indexed(user) == 3 and set(held.loaded) == {2}


def test_it_rests_after_an_edit_and_then_goes_on(start, held, tmp_path, monkeypatch):
    user = start()
    held.ids.add(2)
    add(user, tmp_path, 0, 1, 2)
    user.wait(held.reached.is_set, 60)
    monkeypatch.setattr(indexer, "REST_S", 1000)
    with user.session.edit("Mark") as edit:
        edit.add_marks(1, [Mark(1, 2, "a")])
    held.ids.clear()
    user.pause(0.4)
    assert user.indexer.job and 3 not in held.loaded
    monkeypatch.setattr(indexer, "REST_S", 0)
    rest(user)
    assert indexed(user) == 3


def test_closing_stops_it_and_the_next_launch_goes_on(start, held, tmp_path):
    user = start()
    held.ids.add(3)
    add(user, tmp_path, 0, 1, 2)
    user.wait(held.reached.is_set, 60)
    user.close()
    held.ids.clear()
    rest(again := start())
    assert indexed(again) == 3


def test_once_cancelled_it_stays_off_until_a_recording_arrives(start, held, tmp_path):
    user = start()
    held.ids.add(1)
    add(user, tmp_path, 0, 1, 2)
    user.wait(held.reached.is_set, 60)
    user.studio.jobs.dismiss(user.indexer.job)
    user.close()
    held.ids.clear()
    rest(again := start())
    assert indexed(again) == 0
    add(again, tmp_path, 3)
    rest(again)
    assert indexed(again) == 4


def test_it_waits_for_other_work(start, tmp_path):
    user, done = start(), threading.Event()
    user.studio.jobs.start("Something else", lambda _: done.wait(30), whole_project=True)
    add(user, tmp_path, 0, 1, 2)
    user.pause(0.1)
    waited = user.indexer.job is None and not index_path(user.session.project.path).exists()
    done.set()
    rest(user)
    assert waited and indexed(user) == 3


def test_pitch_is_found_last_and_left_to_the_loader_when_that_recording_is_opened(start, held, concert, tmp_path):
    user = start()
    held.ids.add(1)
    add_sources(user, [Source(concert.path, tonic_hz=concert.tonic_hz)])
    add(user, tmp_path, 0, 1)
    user.wait(held.reached.is_set, 60)
    assert indexed(user) == 2 and user.indexer.job.title == "Finding melodies to index"
    user.session.open_recording(1)
    user.wait(lambda: user.indexer.job is None)
    held.ids.clear()
    rest(user)
    assert user.session.melody is not None and indexed(user) == 3


def test_a_missing_file_is_named_and_not_tried_again_and_again(start, held, concert, tmp_path):
    user, gone = start(), tmp_path / f"gone{concert.path.suffix}"
    gone.write_bytes(concert.path.read_bytes() + bytes(4))  # An exact copy would be found again.
    add_sources(user, [Source(gone)])
    gone.unlink()
    add(user, tmp_path, 0, 1)
    rest(user)
    rest(user)
    dialog = IndexDialog(user.studio, user.indexer)
    user.settle()
    assert held.loaded.count(1) == 1 and "gone" in dialog.doing.text() and dialog.state.text().startswith("2 of 3")
    dialog.reject()


def test_the_dialog_updates_and_deletes_with_background_indexing_off(start, tmp_path):
    user = start()
    user.studio.actions.trigger("search-index")
    dialog = user.studio.window.findChild(IndexDialog)
    dialog.automatic.click()
    dialog.reject()
    add(user, tmp_path, 0, 1, 2)
    dialog = IndexDialog(user.studio, user.indexer)
    rest(user)
    assert dialog.state.text().startswith("0 of 3 recordings")
    dialog.updating.click()
    rest(user)
    assert dialog.state.text().startswith("3 of 3 recordings") and "MB" in dialog.state.text()
    dialog.automatic.click()
    dialog.deleting.click()
    rest(user)
    assert dialog.state.text() == "0 of 3 recordings indexed" and not index_path(user.session.project.path).exists()
    dialog.reject()


def test_the_dialog_counts_the_first_pass_and_stops_it(start, held, tmp_path, monkeypatch):
    monkeypatch.setattr(indexing, "KINDS", KINDS)
    user = start()
    held.ids.add(3)
    add(user, tmp_path, 0, 1, 2)
    user.wait(held.reached.is_set, 60)
    dialog = IndexDialog(user.studio, user.indexer)
    user.wait(dialog.stopping.isEnabled)
    assert dialog.state.text().startswith("2 of 3 recordings indexed for search by example\n0 of them also")
    dialog.stopping.click()
    rest(user)
    assert "off until" in dialog.doing.text() and not dialog.stopping.isEnabled() and dialog.updating.isEnabled()
    dialog.reject()
