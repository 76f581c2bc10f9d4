import gc
import threading

import pytest

from ragastudio.audio.demo import write_demo
from ragastudio.gui.studio import Studio
from ragastudio.project.store import Store
from tests.gui.driver import Driver


@pytest.fixture(scope="session")
def concert(tmp_path_factory):
    """The generated concert, with its true contour, Sa and marks."""
    return write_demo(tmp_path_factory.mktemp("concert"))


@pytest.fixture(scope="module")
def _no_window_left():
    """pytest holds each test's window a little longer than the test, and no other thread may be the one to free it."""
    yield
    gc.collect()


@pytest.fixture
def start_window(qapp, tmp_path, _no_window_left):
    """Shows real windows on one project, and fails the test if a thread outlives them."""
    drivers, threads_before = [], set(threading.enumerate())
    # As in the application, garbage is collected on this thread alone.
    gc.disable()

    def start(only=None):
        drivers.append(Driver(Studio(Store(tmp_path / "test.ragastudio", create=True), only=only)))
        return drivers[-1]

    yield start
    for driver in drivers:
        driver.close()
    drivers.clear()
    gc.collect(1)  # All that the test made. A pass over the libraries too takes longer than many a test.
    gc.enable()
    assert (
        not {thread for thread in threading.enumerate() if thread.name.startswith(("job", "player"))} - threads_before
    )


@pytest.fixture
def user(start_window):
    """A window with nothing open."""
    return start_window()


@pytest.fixture
def singing(user, concert):
    """A window on the generated concert, with its true pitch, Sa and raga, so that nothing has to be extracted."""
    user.open_analysed(concert.path, concert.contour, concert.tonic_hz, concert.raga)
    return user
