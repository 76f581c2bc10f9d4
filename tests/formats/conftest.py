import pytest


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name whose suffix says nothing, and gives the path."""

    def save(content, name="file.dat", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save
