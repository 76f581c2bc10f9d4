"""Turns what a user names (audio, a pitch file, PROJECT#NAME, a collection) into values for analysis."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ragastudio import formats
from ragastudio.audio.decode import Audio, content_hash, open_audio
from ragastudio.choices import choice
from ragastudio.errors import RagaStudioError
from ragastudio.files import cache_folder, replacing
from ragastudio.formats import Kind
from ragastudio.melody import pitch
from ragastudio.model import Contour, Mark, Melody, Source, Status
from ragastudio.progress import Progress, part, silent
from ragastudio.project.records import Recording
from ragastudio.project.store import Store
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.raga import Raga, all_svaras
from ragastudio.theory.svara import Tradition
from ragastudio.work import melodies

Reference = str | Path | Source
_CONTENTS = {Kind.MARKS: "annotations", Kind.COLLECTION: "a collection", Kind.PROJECT: "a project"}


def split_reference(reference: str | Path) -> tuple[Path, str | None]:
    """`PROJECT#NAME` as its file and name. A file that has `#` in its own name is taken whole."""
    text = str(reference)
    if not Path(text).exists():
        for at in (index for index, letter in enumerate(text) if letter == "#"):
            if Path(text[:at]).is_file():
                return Path(text[:at]), text[at + 1 :]
    return Path(text), None


def as_source(reference: Reference) -> Source:
    if isinstance(reference, Source):
        return reference
    path, name = split_reference(reference)
    if name is None and formats.identify(path) is not Kind.PROJECT:
        return Source(path)
    sources = _project_sources(path)
    named = [source for source in sources if name in (None, source.name)]
    if len(named) != 1:
        names = ", ".join(source.name for source in sources[:8]) or "none"
        raise RagaStudioError(f"{path}: name one of its recordings, as {path.name}#NAME. It has: {names}.")
    return named[0]


def load_collection(path: str | Path) -> list[Source]:
    """The recordings of a project, a folder, or a CSV of `file,tonic_hz,raga,artist`."""
    path = Path(path)
    return _project_sources(path) if formats.identify(path) is Kind.PROJECT else formats.read_collection(path)


def load_audio(reference: Reference) -> Audio | None:
    """None if the recording is only a pitch file."""
    source = as_source(reference)
    if source.recording_id is not None:
        with Store(source.path) as project:
            return melodies.recording_audio(project, project.recording(source.recording_id))
    return open_audio(source.path) if is_audio_recording(source.path) else None


def load_marks(reference: Reference) -> list[Mark]:
    """The marks that a project or a collection holds for a recording, less those that were rejected."""
    source = as_source(reference)
    if source.recording_id is None:
        marks = [mark for path in source.mark_paths for mark in formats.read_marks(path)]
    else:
        with Store(source.path) as project:
            marks = project.marks(source.recording_id)
    return [mark for mark in marks if mark.status is not Status.REJECTED]


def load_contour(reference: Reference, *, progress: Progress = silent) -> Contour:
    """Pitch read from a pitch file or a project, or extracted from audio."""
    source = as_source(reference)
    if source.recording_id is not None:
        with Store(source.path) as project:
            recording = project.recording(source.recording_id)
            return melodies.corrected(project, recording, melodies.ensure_contour(project, recording, progress))
    if source.pitch_path is None and is_audio_recording(source.path):
        return _extracted_once(source.path, progress)
    return formats.read_pitch(source.pitch_path or source.path, formats.Reading(tonic_hz=source.tonic_hz))


def load_melody(
    reference: Reference,
    *,
    tonic_hz: float | None = None,
    raga: str | None = None,
    tradition: Tradition | str | None = None,
    progress: Progress = silent,
    remark: Callable[[str], None] = warnings.warn,
) -> Melody:
    """A recording's contour with its Sa and raga. Sa is estimated if neither the caller nor the source gives it.

    `remark` is told of whatever had to be decided without certainty.
    """
    source = as_source(reference)
    ragas = _ragas(source, raga, choice(Tradition, tradition) if tradition else None, remark)
    tonic_hz = source.tonic_hz if tonic_hz is None else tonic_hz
    if source.recording_id is not None:
        with Store(source.path) as project:
            stored = melodies.recording_melody(project, source.recording_id, progress, tonic_hz=tonic_hz)
        contour, tonic_hz = stored.contour, stored.tonic_hz
        ragas = ragas or [stored.raga]
    else:
        contour = load_contour(replace(source, tonic_hz=tonic_hz), progress=part(progress, 0, 0.95))
    name = source.name or source.path.name
    if tonic_hz is None:
        estimate = melodies.estimate_tonic_of(name, contour, load_audio(source), part(progress, 0.95, 1))
        tonic_hz = estimate.tonic_hz
        if not estimate.sure:
            others = " or ".join(f"{hz:.1f}" for hz in estimate.alternatives[:2])
            remark(f"{name}: Sa is taken as {tonic_hz:.1f} Hz, but it may be {others} Hz. Give the tonic to settle it.")
    melody = melodies.build_melody(contour, tonic_hz, ragas or [all_svaras()], name)
    if len(ragas) > 1:
        tradition_name = melody.raga.tradition.title()
        remark(f"{name}: both traditions have a {melody.raga.name}. The melody fits the {tradition_name} one.")
    return melody


def is_audio_recording(path: Path) -> bool:
    """True for audio and false for a pitch file. Anything else is refused."""
    kind = formats.identify(path)
    if kind not in (Kind.AUDIO, Kind.PITCH):
        raise RagaStudioError(f"{path}: this holds {_CONTENTS[kind]}, where audio or a pitch file is needed.")
    return kind is Kind.AUDIO


def project_source(project: Store, recording: Recording) -> Source:
    return Source(
        project.path,
        name=recording.name,
        tonic_hz=recording.tonic_hz,
        raga=recording.raga,
        tradition=recording.tradition,
        artist=recording.artist,
        composition=recording.composition,
        recording_id=recording.id,
    )


def _project_sources(path: Path) -> list[Source]:
    with Store(path) as project:
        return [replace(project_source(project, recording), path=path) for recording in project.recordings()]


def _ragas(source: Source, name: str | None, tradition: Tradition | None, remark: Callable[[str], None]) -> list[Raga]:
    """The ragas that the melody may be in; none if the project's own choice stands."""
    if name:
        return find_ragas(name, tradition)
    if source.recording_id is not None and tradition in (None, source.tradition):
        return []
    tradition = tradition or source.tradition
    if source.raga:
        try:
            return find_ragas(source.raga, tradition)
        except RagaStudioError:
            # A collection may name any raga; that must not stop the rest of its recordings.
            remark(f"{source.title}: the catalogue has no raga “{source.raga}”, so all twelve svaras are used.")
    return [replace(all_svaras(tradition or Tradition.HINDUSTANI), name=source.raga)]


def _extracted_once(path: Path, progress: Progress) -> Contour:
    """Several commands on one concert share one extraction."""
    cached = cache_folder() / "contours" / f"{content_hash(path)}-{pitch.VERSION}.npy"
    with suppress(OSError, ValueError, EOFError):
        return Contour(np.load(cached))
    contour = pitch.extract_pitch(open_audio(path), progress=progress)
    with suppress(OSError, RagaStudioError):
        cached.parent.mkdir(exist_ok=True)
        with replacing(cached) as temporary:
            np.save(temporary, contour.hz)
    return contour
