"""The generated concert, as a recording to add to a project."""

from ragastudio.audio.demo import write_demo
from ragastudio.files import data_folder
from ragastudio.model import Source

DEMO_NAME = "Demo concert (generated)"


def demo_source() -> Source:
    """Only its raga is given. Pitch, Sa and phrases are found by the same code as for any recording."""
    concert = write_demo(data_folder() / "demo")
    return Source(concert.path, name=DEMO_NAME, raga=concert.raga, tradition=concert.tradition)
