import pytest

from ragastudio.audio.demo import write_demo
from ragastudio.model import Melody
from ragastudio.teaching.phrase import model_phrase
from ragastudio.theory.catalogue import find_ragas
from tests.audio.null_sink import sink

__all__ = ["sink"]


@pytest.fixture(scope="package")
def demo(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo"))


@pytest.fixture
def melody(demo):
    return Melody(demo.contour, demo.tonic_hz, find_ragas(demo.raga, demo.tradition)[0], "demo")


@pytest.fixture
def model(demo, melody):
    """G P D Ṡ D Ṡ, with a gamaka on the first D."""
    return model_phrase(melody, demo.marks[0].span, marks=demo.svaras)
