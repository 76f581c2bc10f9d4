"""Pairs of recordings in one raga, for phrases that one singer shows and another sings."""

from itertools import permutations

from fitting import recordings
from fitting.recordings import Recording, read_recordings
from fitting.svaras.data import as_phrase, runs_of_svaras
from fitting.varnam_lines import read_singings
from ragastudio.model import Mark
from ragastudio.theory.svara import Tradition

CREDIT = f"{recordings.CREDIT} Varnams: CompMusic's Carnatic Varnam set (Koduri, Ishwar, Serrà and Serra)."
VARNAM = "varnam"
PHRASE_SVARAS = 6


def read_with_varnams(data):
    """The recordings, and the varnams if there are any. In a varnam every run of six svaras is a phrase."""
    varnams = read_singings(data) if (data / "varnams.csv").is_file() else []
    return read_recordings(data) + [_as_recording(singing) for singing in varnams]


def pairs_of(every):
    """Each ordered pair of one raga that shares a phrase. Varnams pair only with each other."""
    return [
        (shown, sung)
        for shown, sung in permutations(every, 2)
        if raga_of(shown) == raga_of(sung) and (shown.kind == VARNAM) == (sung.kind == VARNAM)
        if phrases_of(shown).keys() & phrases_of(sung).keys()
    ]


def kind_of(shown, sung):
    """The set whose figure a search or a naming counts in."""
    return (
        sung.kind if shown.folder == sung.folder else "same_composition" if sung.kind == VARNAM else "other_composition"
    )


def raga_of(recording):
    return recording.tradition, recording.raga_name


def phrases_of(recording):
    """The marks of each phrase. Annotators space their sargam differently."""
    phrases = {}
    for mark in recording.marks:
        phrases.setdefault("".join(mark.label.split()), []).append(mark)
    return phrases


def _as_recording(singing):
    runs = runs_of_svaras(sorted((Mark(*m.span, m.label[0].upper()) for m in singing.svaras), key=lambda m: m.span))
    marks = [as_phrase(run[at : at + PHRASE_SVARAS]) for run in runs for at in range(len(run) - PHRASE_SVARAS + 1)]
    labelled = tuple(as_phrase(run).span for run in runs)
    return Recording(
        singing.folder, VARNAM, Tradition.CARNATIC, singing.raga, singing.melody.tonic_hz, tuple(marks), labelled
    )


OPTIONS = {"read": read_with_varnams, "credit": CREDIT}
