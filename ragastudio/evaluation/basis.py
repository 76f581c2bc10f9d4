"""What a figure rests on, and what besides the labels might explain it."""

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from ragastudio.evaluation.chance import numbered
from ragastudio.model import Melody, Performance
from ragastudio.theory.names import plain_name
from ragastudio.wording import counted, listed


def basis_of(performances: Sequence[Performance]) -> str:
    """As `21 recordings by 9 artists`."""
    artists = {plain_name(one.artist) for one in performances}
    recordings, named = counted(len(performances), "recording"), len(artists - {""})
    if not named:
        return recordings
    return f"{recordings} by {'at least ' if '' in artists else ''}{counted(named, 'artist')}"


def recording_numbers(melodies: Sequence[Melody]) -> np.ndarray:
    """One number for each recording, though it be given twice under other names."""
    keys = {melody: hash(melody.contour.hz.tobytes()) for melody in dict.fromkeys(melodies)}
    return numbered([keys[melody] for melody in melodies])


def work_numbers(performances: Sequence[Performance]) -> np.ndarray:
    """One number for the recordings of a composition, and for copies of a recording that names none."""
    recordings = recording_numbers([one.melody for one in performances]).tolist()
    works: list[Hashable] = [
        plain_name(one.composition) or (recording, one.within)
        for one, recording in zip(performances, recordings, strict=True)
    ]
    return numbered(works)


def raga_confounds(performances: Sequence[Performance], ragas: Sequence[str]) -> list[str]:
    """Warnings of the ragas whose recordings all share an artist or a composition, which shuffling cannot tell."""
    sizes, warnings = Counter(ragas), []
    for what, values in (
        ("artist", [plain_name(one.artist) or one for one in performances]),
        ("composition", work_numbers(performances).tolist()),
    ):
        kinds = Counter(raga for raga, _ in set(zip(ragas, values, strict=True)))
        if alike := [raga for raga, size in sizes.items() if size > 1 and kinds[raga] == 1]:
            warnings.append(
                f"The recordings of {listed(alike)} have one {what}, so a finding may be the {what}'s, not the raga's."
            )
    return warnings
