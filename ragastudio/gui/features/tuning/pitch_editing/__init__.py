"""Mending the contour by hand, and extracting it again with another range or method."""

from typing import NamedTuple

from ragastudio.gui.features.tuning.pitch_editing.candidates import Candidates
from ragastudio.gui.features.tuning.pitch_editing.corrections import Corrections
from ragastudio.gui.features.tuning.pitch_editing.pencil import Pencil
from ragastudio.gui.features.tuning.pitch_editing.settings import ExtractAgain
from ragastudio.gui.studio import Studio


class PitchEditing(NamedTuple):
    corrections: Corrections
    candidates: Candidates
    pencil: Pencil
    extract_again: ExtractAgain


def install(studio: Studio) -> PitchEditing:
    corrections = Corrections(studio)
    return PitchEditing(corrections, Candidates(studio, corrections), Pencil(studio, corrections), ExtractAgain(studio))
