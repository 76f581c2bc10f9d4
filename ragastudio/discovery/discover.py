"""The repeated phrases of one performance, found with no example given."""

from ragastudio.audio.decode import Audio
from ragastudio.discovery.groups import Discovery
from ragastudio.discovery.settings import Method
from ragastudio.model import Melody
from ragastudio.progress import Progress, silent


def discover(
    melody: Melody, *, method: Method = Method.PITCH, audio: Audio | None = None, progress: Progress = silent
) -> Discovery:
    """Read the result with `.groups()` or `.marks()`. With no repeats, both are empty."""
    from ragastudio.discovery import from_pitch

    phrases, links = from_pitch.repeats_in_pitch(melody, progress)
    return Discovery(tuple(phrases), tuple(links), {"method": str(method), "version": from_pitch.VERSION})
