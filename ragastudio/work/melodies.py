"""A project's recordings as melodies. Pitch and Sa are computed once, and kept in the project."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from weakref import WeakKeyDictionary

import numpy as np

from ragastudio.audio.decode import Audio, open_audio
from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_pitch
from ragastudio.melody import pitch, tonic
from ragastudio.model import Contour, Melody, Part, Piece, frame_at
from ragastudio.progress import Progress, part, silent
from ragastudio.project.locating import locate, notice_overwriting, stored_hash
from ragastudio.project.records import IMPORTED_PITCH, Recording, bytes_to_hz, hz_to_bytes, to_json
from ragastudio.project.store import Store
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.raga import Raga, all_svaras
from ragastudio.theory.svara import Tradition

CONTOUR, TONIC = "contour", "tonic"
_part_keys: WeakKeyDictionary[Melody, dict[Part, str]] = WeakKeyDictionary()


def recording_audio(project: Store, recording: Recording) -> Audio | None:
    """None for a recording that is only a pitch file."""
    return open_audio(locate(project, recording).path) if recording.is_audio else None


def stored_contour(project: Store, recording: Recording) -> Contour | None:
    """The imported or extracted contour, before corrections. None if it has yet to be extracted."""
    stored = project.document(IMPORTED_PITCH, "", recording_id=recording.id)
    if stored is None:
        stored = project.result(recording.id, CONTOUR)
        if stored is None or stored.key != _contour_key(project, recording):
            return None
    return Contour(bytes_to_hz(stored.blob or b""))


def ensure_contour(
    project: Store,
    recording: Recording,
    progress: Progress = silent,
    *,
    on_block: Callable[[int, np.ndarray], None] | None = None,
    focus: Callable[[], float] | None = None,
) -> Contour:
    notice_overwriting(project, recording)
    if (contour := stored_contour(project, recording)) is not None:
        return contour
    path = locate(project, recording).path
    if recording.is_audio:
        settings = pitch.PitchSettings(**recording.pitch_settings)
        contour = pitch.extract_pitch(
            open_audio(path), settings=settings, progress=progress, on_block=on_block, focus=focus
        )
    else:
        contour = read_pitch(path)
    key = _contour_key(project, recording)
    project.store_result(recording.id, CONTOUR, key, {"version": pitch.VERSION}, hz_to_bytes(contour.hz))
    return contour


def corrected(project: Store, recording: Recording, contour: Contour) -> Contour:
    patches = project.pitch_patches(recording.id)
    if not patches:
        return contour
    hz = contour.hz.copy()
    for first_frame, values in patches:
        stretch = hz[first_frame : first_frame + len(values)]
        stretch[:] = values[: len(stretch)]
    return Contour(hz)


def ensure_tonic(
    project: Store, recording: Recording, contour: Contour, progress: Progress = silent
) -> tonic.TonicEstimate:
    """The suggestion for Sa, from the contour before corrections, so that correcting it does not move the grid."""
    key = contour_key(contour)
    stored = project.result(recording.id, TONIC)
    if stored is not None and stored.key == key:
        alternatives, margins = (tuple(stored.body.get(name, ())) for name in ("alternatives", "margins"))
        return tonic.TonicEstimate(stored.body["tonic_hz"], alternatives, stored.body["sure"], margins)
    estimate = estimate_tonic_of(recording.name, contour, recording_audio(project, recording), progress)
    project.store_result(recording.id, TONIC, key, asdict(estimate) | {"version": tonic.VERSION})
    return estimate


def estimate_tonic_of(name: str, contour: Contour, audio: Audio | None, progress: Progress) -> tonic.TonicEstimate:
    """As `estimate_tonic`, with the recording named in its complaint."""
    try:
        return tonic.estimate_tonic(contour, audio, progress=progress)
    except RagaStudioError as error:
        raise RagaStudioError(f"{name}: {error}") from error


def raga_choices(recording: Recording) -> list[Raga]:
    return ragas_named(recording.raga, recording.tradition, recording.raga_svaras)


def ragas_named(name: str, tradition: Tradition | None, svaras: str = "") -> list[Raga]:
    """Two, if both traditions use the name and none is given. One that the catalogue lacks has `svaras`, or all."""
    plain = all_svaras(tradition or Tradition.HINDUSTANI)
    try:
        return find_ragas(name, tradition) if name else [plain]
    except RagaStudioError:
        return [Raga(name, plain.tradition, tuple(svaras.split()) or plain.svaras)]


def build_melody(contour: Contour, tonic_hz: float, ragas: list[Raga], name: str) -> Melody:
    """Of several ragas, the melody gets the one whose svaras it fits best."""
    melody = Melody(contour, tonic_hz, ragas[0], name)
    if len(ragas) == 1:
        return melody
    from ragastudio.ragas.scale_fit import best_fitting

    return Melody(contour, tonic_hz, best_fitting(melody, ragas), name, tradition_guessed=True)


def with_pieces(melody: Melody, pieces: Sequence[Piece]) -> Melody:
    """The melody as a concert. Where pieces overlap the later one holds, and what lies outside it is left off."""
    parts = []
    for number, piece in enumerate(pieces, 1):
        next_s = pieces[number].start_s if number < len(pieces) else np.inf
        start_s, end_s = max(0.0, piece.start_s), min(piece.end_s, next_s, melody.duration_s)
        if frame_at(start_s) >= frame_at(end_s):
            continue
        part = Part(start_s, end_s, piece.tonic_hz or melody.tonic_hz, melody.raga, piece, number)
        if not (piece.raga or piece.tradition):
            parts.append(part._replace(tradition_guessed=melody.tradition_guessed))
            continue
        own = build_melody(
            melody.contour.cut(start_s, end_s), part.tonic_hz, ragas_named(piece.raga, piece.tradition), ""
        )
        parts.append(part._replace(raga=own.raga, tradition_guessed=own.tradition_guessed))
    return replace(melody, parts=tuple(parts)) if parts or melody.parts else melody


def recording_melody(
    project: Store, recording_id: int, progress: Progress = silent, *, tonic_hz: float | None = None
) -> Melody:
    """With its corrections, Sa, raga and pieces. It extracts the pitch if need be, so it may be slow."""
    recording = project.recording(recording_id)
    contour = ensure_contour(project, recording, part(progress, 0, 0.95))
    if tonic_hz is None:
        tonic_hz = recording.tonic_hz or ensure_tonic(project, recording, contour, part(progress, 0.95, 1)).tonic_hz
    melody = build_melody(corrected(project, recording, contour), tonic_hz, raga_choices(recording), recording.name)
    return with_pieces(melody, project.pieces(recording_id))


def contour_key(contour: Contour) -> str:
    return hashlib.sha256(contour.hz.data).hexdigest()[:24]


def melody_key(melody: Melody) -> str:
    """Changes with the contour and with Sa. A stored result whose key differs is stale."""
    others = (part for part in melody.parts if part.tonic_hz != melody.tonic_hz)
    moved = "".join(f" {frame_at(part.start_s)}-{frame_at(part.end_s)}@{part.tonic_hz:.3f}" for part in others)
    return f"{contour_key(melody.contour)}@{melody.tonic_hz:.3f}{moved}"


def part_keys(melody: Melody) -> dict[Part, str]:
    """As `melody_key`, for each piece and each stretch between, so that a change to one leaves the others fresh."""
    if (keys := _part_keys.get(melody)) is None:
        keys = _part_keys[melody] = {
            part: melody_key(melody.cut(part)) + (f"+{frame_at(part.start_s)}" if melody.parts else "")
            for part in melody.throughout
        }
    return keys


def _contour_key(project: Store, recording: Recording) -> str:
    """The method's version is no part of it: an update must not change a contour that marks were placed on."""
    return stored_hash(project, recording) + to_json(dict(sorted(recording.pitch_settings.items())))
