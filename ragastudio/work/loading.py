"""Turns what a user names (audio, a pitch file, PROJECT#NAME, REC#PIECE, a collection) into values for analysis."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ragastudio import formats
from ragastudio.audio.decode import Audio, content_hash, open_audio
from ragastudio.choices import choice
from ragastudio.errors import RagaStudioError
from ragastudio.files import cache_folder, replacing
from ragastudio.formats import Kind
from ragastudio.formats.detect import log_notes
from ragastudio.formats.side_files import MarksOnce
from ragastudio.formats.track_lists import chapter_pieces, pieces_file, read_pieces
from ragastudio.melody import pitch
from ragastudio.melody.tonic import TonicEstimate
from ragastudio.model import Contour, Mark, Melody, Performance, Piece, Source, Status
from ragastudio.progress import Progress, part, silent
from ragastudio.project.locating import sound_path, take_news_of_change
from ragastudio.project.records import Recording
from ragastudio.project.store import Store
from ragastudio.provenance import note
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.raga import Raga, all_svaras
from ragastudio.theory.svara import Tradition
from ragastudio.wording import clock
from ragastudio.work import melodies
from ragastudio.work.pieces import check_pieces, faults_of, has_melody, piece_number
from ragastudio.work.provenance import of_melody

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
    if formats.identify(path) is not Kind.PROJECT:
        return Source(path) if name is None else piece_source(Source(path), name)
    with Store(path, check_later=True) as project:
        wanted = None
        if name is not None and all(recording.name != name for recording in project.recordings()):
            name, wanted = _recording_and_piece(project, name)
        source = replace(project_source(project, named_recording(project, name)), path=path)
    return source if wanted is None else piece_source(source, wanted)


def _recording_and_piece(project: Store, text: str) -> tuple[str | None, str | None]:
    """Either may have `#` in its own name. With one recording that has pieces, its name may be left out."""
    recordings = project.recordings()
    if names := [recording.name for recording in recordings if text.startswith(f"{recording.name}#")]:
        return (name := max(names, key=len)), text[len(name) + 1 :]
    pieces = project.pieces(recordings[0].id) if len(recordings) == 1 else []
    return (None, text) if pieces and ("#" not in text or any("#" in one.title for one in pieces)) else (text, None)


def piece_source(source: Source, wanted: int | str) -> Source:
    """One piece of a recording, by its number, title or raga."""
    pieces = load_pieces(source, listed=True)
    number = piece_number(pieces, wanted, source.title)
    return source.of_piece(pieces[number - 1], number)


def load_pieces(source: Source, *, listed: bool = False) -> list[Piece]:
    """A project's; or those in `NAME.pieces.csv` beside a file. If `listed`, a cue sheet or chapters will also do."""
    if source.recording_id is not None:
        with opened(source) as (project, recording):
            return project.pieces(recording.id)
    if path := pieces_file(source.path, cue_sheet=listed):
        duration_s = length_s(source)
        return check_pieces(read_pieces(path, duration_s), duration_s, str(path))
    return chapter_pieces(source.path, length_s(source)) if listed and is_audio_recording(source.path) else []


def length_s(source: Source) -> float:
    """Of the whole recording, without extracting its pitch."""
    if source.recording_id is not None:
        with opened(source) as (project, recording):
            if (contour := melodies.stored_contour(project, recording)) is not None:
                return contour.duration_s
    audio = load_audio(source)
    return audio.duration_s if audio else load_contour(replace(source, piece=None)).duration_s


def named_recording(project: Store, name: str | None) -> Recording:
    """With no name, the project's only recording."""
    recordings, path = project.recordings(), project.path
    named = [recording for recording in recordings if name in (None, recording.name)]
    if len(named) != 1:
        names = ", ".join(recording.name for recording in recordings[:8]) or "none"
        raise RagaStudioError(f"{path}: name one of its recordings, as {path.name}#NAME. It has: {names}.")
    return named[0]


@contextmanager
def opened(reference: Reference) -> Iterator[tuple[Store, Recording]]:
    """The project and the recording that `PROJECT#NAME` stands for."""
    source = as_source(reference)
    if source.recording_id is None:
        raise RagaStudioError(f"{source.path}: this is not a project. Name a project's recording, as PROJECT#NAME.")
    with Store(source.path, check_later=True) as project:
        yield project, project.recording(source.recording_id)


def is_collection(path: Path) -> bool:
    file, name = split_reference(path)
    return name is None and formats.identify(file) in (Kind.COLLECTION, Kind.PROJECT)


def load_collection(path: str | Path) -> list[Source]:
    """The recordings of a project, a folder, or a CSV of `file,tonic_hz,raga,artist`. A concert gives its pieces."""
    path = Path(path)
    if formats.identify(path) is not Kind.PROJECT:
        return [each for source in formats.read_collection(path) for each in _divided(source, _readable_pieces(source))]
    with Store(path, check_later=True) as project:
        return [replace(source, path=path) for source in project_sources(project)]


def project_sources(project: Store) -> list[Source]:
    """One for each piece, and for each recording that has no pieces."""
    wholes = ((project_source(project, one), project.pieces(one.id)) for one in project.recordings())
    return [each for source, pieces in wholes for each in _divided(source, pieces)]


def _divided(source: Source, pieces: list[Piece]) -> list[Source]:
    return [source.of_piece(piece, number) for number, piece in enumerate(pieces, 1)] or [source]


def _readable_pieces(source: Source) -> list[Piece]:
    """A fault is left for the loading of that recording to tell, so that it does not stop the others."""
    with suppress(RagaStudioError):
        return load_pieces(source)
    return []


def load_audio(reference: Reference) -> Audio | None:
    """None if the recording is only a pitch file."""
    source = as_source(reference)
    if source.recording_id is not None:
        with opened(source) as (project, recording):
            return melodies.recording_audio(project, recording)
    return open_audio(source.path) if is_audio_recording(source.path) else None


def sound_file(reference: Reference) -> Path | None:
    """The audio that an export links to. None if the recording is only pitch, or its file has gone."""
    source = as_source(reference)
    if source.recording_id is not None:
        with opened(source) as (project, recording):
            return sound_path(project, recording)
    return source.path if formats.identify(source.path) is Kind.AUDIO else None


def load_marks(reference: Reference) -> list[Mark]:
    """The marks that a project or a collection holds for a recording, less those that were rejected."""
    source = as_source(reference)
    if source.recording_id is None or source.mark_paths:
        once = MarksOnce()
        marks = [mark for path in source.mark_paths for mark in once.new(unrejected(formats.read_marks(path)))]
    else:
        with opened(source) as (project, recording):
            marks = unrejected(project.marks(recording.id))
    return source.piece.own_marks(marks) if source.piece else marks


def unrejected(marks: Iterable[Mark]) -> list[Mark]:
    return [mark for mark in marks if mark.status is not Status.REJECTED]


def load_contour(reference: Reference, *, progress: Progress = silent) -> Contour:
    """Pitch read from a pitch file or a project, or extracted from audio."""
    source = as_source(reference)
    if source.piece is not None:
        return load_contour(replace(source, piece=None), progress=progress).only(*source.piece.span)
    if source.recording_id is not None:
        with opened(source) as (project, recording):
            return melodies.corrected(project, recording, melodies.ensure_contour(project, recording, progress))
    reading = formats.Reading(tonic_hz=source.tonic_hz)
    if source.pitch_path is not None:
        try:
            return formats.read_pitch(source.pitch_path, reading)
        except RagaStudioError as error:
            log_notes(source.path, [f"Passed over {error}"])
    if is_audio_recording(source.path):
        return _extracted_once(source.path, progress)
    return formats.read_pitch(source.path, reading)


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

    A concert's pieces keep their own Sa and raga, unless the caller gives one for them all. `remark` is told of
    whatever had to be decided without certainty.
    """
    source = as_source(reference)
    chosen = choice(Tradition, tradition) if tradition else None
    source = source if tonic_hz is None else replace(source, tonic_hz=tonic_hz)
    if source.recording_id is not None:
        with opened(source) as (project, recording):
            own = not raga and chosen in (None, recording.tradition)
            ragas = None if own else _ragas(project_source(project, recording), raga, chosen, remark)
            melody = project_melody(project, recording, source.tonic_hz, ragas, progress=progress, remark=remark)
            pieces = _overruled(project.pieces(recording.id), source.tonic_hz, raga, chosen)
        return _noted(piece_of(melodies.with_pieces(melody, pieces), source), source)
    ragas, name = (
        _ragas(source, raga, chosen, remark),
        source.title if source.piece else source.name or source.path.name,
    )
    pieces = [] if source.piece else _overruled(load_pieces(source), tonic_hz, raga, chosen)
    contour = load_contour(source, progress=part(progress, 0, 0.95))
    if source.piece:
        _check_melody(contour, source.piece, name)
    if (tonic_hz := _common_tonic_hz(pieces) if source.tonic_hz is None else source.tonic_hz) is None:
        estimate = melodies.estimate_tonic_of(name, contour, load_audio(source), part(progress, 0.95, 1))
        tonic_hz = _taken(estimate, name, remark)
    melody = _told(melodies.build_melody(contour, tonic_hz, ragas, name), remark)
    return _noted(melodies.with_pieces(melody, pieces), source)


def load_melody_in(project: Store, source: Source, progress: Progress, remark: Callable[[str], None]) -> Melody:
    """As `load_melody`, for a whole recording of a project that is open."""
    recording = project.recording(source.recording_id or 0)
    return _noted(project_melody(project, recording, progress=progress, remark=remark), source)


def load_performance(
    reference: Reference, *, progress: Progress = silent, remark: Callable[[str], None] = warnings.warn
) -> Performance:
    """A recording with the labels and marks that its collection or project has for it."""
    source = as_source(reference)
    return Performance.from_source(source, load_melody(source, progress=progress, remark=remark), load_marks(source))


def _noted(melody: Melody, source: Source) -> Melody:
    note(of_melody(melody, source))
    return melody


def piece_of(melody: Melody, source: Source) -> Melody:
    """Of a project's whole recording, the piece that the source stands for, as it is now."""
    if source.piece is None:
        return melody
    for each in melody.parts:
        if each.piece and each.piece.to_mark().id == source.piece.to_mark().id:
            _check_melody(melody.contour, each.piece, source.title)
            return melody.only(each)
    raise RagaStudioError(f"{source.title}: this piece lies outside the recording, or is no longer in the project.")


def _check_melody(contour: Contour, piece: Piece, name: str) -> None:
    if not has_melody(contour, piece):
        raise RagaStudioError(f"{name}: this piece, {clock(piece.start_s)} to {clock(piece.end_s)}, has no melody.")


def _overruled(
    pieces: list[Piece], tonic_hz: float | None, raga: str | None, tradition: Tradition | None
) -> list[Piece]:
    """With the caller's Sa and raga, and the caller's tradition for a raga that has none."""
    return [
        replace(
            piece,
            tonic_hz=tonic_hz or piece.tonic_hz,
            raga="" if raga else piece.raga,
            tradition=None if raga else piece.tradition or (tradition if piece.raga else None),
        )
        for piece in pieces
    ]


def _common_tonic_hz(pieces: list[Piece]) -> float | None:
    """If every piece has a Sa, the recording needs no estimate: the longest piece's will do between them."""
    if pieces and all(piece.tonic_hz for piece in pieces):
        return max(pieces, key=lambda piece: piece.span.duration_s).tonic_hz
    return None


def project_melody(
    project: Store,
    recording: Recording,
    tonic_hz: float | None = None,
    ragas: list[Raga] | None = None,
    *,
    progress: Progress,
    remark: Callable[[str], None],
) -> Melody:
    """As `recording_melody`, with remarks in place of the window's notices. Sa and ragas overrule the project's."""
    melody = melodies.recording_melody(project, recording.id, progress, tonic_hz=tonic_hz)
    if take_news_of_change(project, recording, "script"):
        remark(f"{recording.name}: its audio has changed since it was added. Its marks were kept, and may not fit.")
    pieces = project.pieces(recording.id)
    for fault in faults_of(pieces, melody.duration_s):
        remark(f"{recording.name}: {fault}")
    if tonic_hz is None and recording.tonic_hz is None and _common_tonic_hz(pieces) is None:
        estimate = melodies.ensure_tonic(project, recording, melodies.ensure_contour(project, recording))
        _taken(estimate, recording.name, remark)
    if ragas:
        melody = melodies.with_pieces(
            melodies.build_melody(melody.contour, melody.tonic_hz, ragas, melody.name), pieces
        )
    return _told(melody, remark)


def load_tonic_estimate(reference: Reference, progress: Progress) -> TonicEstimate:
    """For a project's recording, the one that the window offers."""
    source, first, last = as_source(reference), part(progress, 0, 0.9), part(progress, 0.9, 1)
    if source.recording_id is None or source.piece:
        return melodies.estimate_tonic_of(
            str(reference), load_contour(source, progress=first), load_audio(source), last
        )
    with opened(source) as (project, recording):
        return melodies.ensure_tonic(project, recording, melodies.ensure_contour(project, recording, first), last)


def is_audio_recording(path: Path) -> bool:
    """True for audio and false for a pitch file. Anything else is refused."""
    kind = formats.identify(path)
    if kind not in (Kind.AUDIO, Kind.PITCH):
        raise RagaStudioError(f"{path}: this holds {_CONTENTS[kind]}, where audio or a pitch file is needed.")
    return kind is Kind.AUDIO


def project_source(project: Store, recording: Recording) -> Source:
    """It carries no Sa, which is read from the project each time, so that a reference never goes stale."""
    return Source(
        project.path,
        name=recording.name,
        raga=recording.raga,
        tradition=recording.tradition,
        artist=recording.artist,
        composition=recording.composition,
        recording_id=recording.id,
    )


def _taken(estimate: TonicEstimate, name: str, remark: Callable[[str], None]) -> float:
    if not estimate.sure:
        taken, others = f"{estimate.tonic_hz:.1f}", " or ".join(f"{hz:.1f}" for hz in estimate.alternatives[:2])
        remark(f"{name}: Sa is taken as {taken} Hz, but it may be {others} Hz. Give the tonic to settle it.")
    return estimate.tonic_hz


def _told(melody: Melody, remark: Callable[[str], None]) -> Melody:
    if melody.tradition_guessed:
        raga = melody.raga
        remark(f"{melody.name}: both traditions have a {raga.name}. The melody fits the {raga.tradition.title()} one.")
    return melody


def _ragas(source: Source, name: str | None, tradition: Tradition | None, remark: Callable[[str], None]) -> list[Raga]:
    """The ragas that the melody may be in."""
    if name:
        return find_ragas(name, tradition)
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
