import pytest

from ragastudio.project.store import Store
from tests.project.helpers import add, write_scale


@pytest.fixture
def project(tmp_path):
    with Store(tmp_path / "work.ragastudio", create=True) as opened:
        yield opened


@pytest.fixture
def recording_id(project, tmp_path):
    return add(project, write_scale(tmp_path / "scale.csv"))[0]
