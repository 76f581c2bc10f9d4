"""Recordings as an export's record gives them."""

from collections.abc import Iterable

from ragastudio.model import Melody, Performance, Source
from ragastudio.provenance import Provenance


def of_melody(melody: Melody, source: Source | None = None) -> Provenance:
    """Its files, and the Sa and raga that were used, piece by piece."""
    recordings = {
        melody.name_of(part) or "the recording": {"tonic_hz": round(float(part.tonic_hz), 2), "raga": part.raga.name}
        for part in melody.parts or melody.throughout
    }
    files = [path for path in (source.path, source.pitch_path, *source.mark_paths) if path] if source else []
    return Provenance(files=files, recordings=recordings, owners=dict.fromkeys(files, melody.name))


def of_performances(performances: Iterable[Performance]) -> Provenance:
    whole = Provenance()
    for one in performances:
        whole |= of_melody(one.melody, one.source)
    return whole
