"""The lead melody of a recording, as a pitch every 10 ms."""

from ragastudio.melody.pitch.candidates import pitch_candidates
from ragastudio.melody.pitch.extraction import VERSION, extract_pitch
from ragastudio.melody.pitch.settings import PitchMethod, PitchSettings

__all__ = ["VERSION", "PitchMethod", "PitchSettings", "extract_pitch", "pitch_candidates"]
