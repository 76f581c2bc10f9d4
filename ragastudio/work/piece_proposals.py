"""What the machine offers for a concert: its pieces, what is heard in them, and each one's Sa and raga."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.melody.tonic import TonicEstimate, estimate_tonic
from ragastudio.model import SECTION_TIER, Contour, Mark, Melody, Piece, Status, TierKind
from ragastudio.progress import Progress, part, silent, tracked
from ragastudio.project.edit import Edit
from ragastudio.project.records import Recording, mark_to_row, row_to_mark
from ragastudio.project.store import Store
from ragastudio.theory.svara import Tradition
from ragastudio.work.boundaries import made_own
from ragastudio.work.melodies import contour_key
from ragastudio.work.pieces import SHORTEST_PIECE_S, has_melody, in_raga, put_pieces

LONG_S = 6 * 60
_FOUND, _OFFERED = "pieces", "pieces-offered"


def found_pieces(
    project: Store, recording: Recording, contour: Contour, audio: Audio | None, progress: Progress = silent
) -> list[Piece]:
    """They are kept as a result, and change nothing in the project until they are proposed."""
    from ragastudio.concert.pieces import VERSION, find_pieces

    key = f"{contour_key(contour)} {VERSION} {recording.tradition} {audio is not None}"
    stored = project.result(recording.id, _FOUND)
    if stored is not None and stored.key == key:
        return [Piece.from_mark(row_to_mark(row | {"id": None})) for row in stored.body]
    try:
        found = find_pieces(contour, audio, tradition=recording.tradition, progress=progress)
    except RagaStudioError as error:
        raise RagaStudioError(f"{recording.name}: {error}") from error
    project.store_result(recording.id, _FOUND, key, [mark_to_row(each.mark()) for each in found])
    return [each.piece for each in found]


def heard_passages(contour: Contour, audio: Audio | None, progress: Progress = silent) -> list[Mark]:
    """None can be told from pitch alone."""
    from ragastudio.concert.passages import find_passages

    return find_passages(contour, audio, progress=progress) if audio else []


def was_offered(project: Store, recording_id: int) -> bool:
    return project.result(recording_id, _OFFERED) is not None


def note_offer(project: Store, recording_id: int) -> None:
    project.store_result(recording_id, _OFFERED, "", {})


def propose_pieces(project: Store, recording_id: int, found: Sequence[Piece]) -> int:
    """They replace earlier proposals, and keep clear of a person's pieces. Gives how many were added."""
    own = [piece for piece in project.pieces(recording_id) if not piece.proposed]
    clear = [fitted for piece in found if (fitted := _clear_of(piece, own))]
    with project.edit("Propose the pieces") as edit:
        put_pieces(project, edit, recording_id, clear, keeping=own)
    return len(clear)


def propose_passages(project: Store, edit: Edit, recording_id: int, passages: Sequence[Mark]) -> int:
    """They replace earlier proposals, and are left out where a person has marked or rejected a section."""
    present = project.marks(recording_id, SECTION_TIER)
    judged = [mark for mark in present if mark.status is not Status.PROPOSED]
    new = [mark for mark in passages if not any(mark.span.overlap(other.span) for other in judged)]
    edit.remove_marks(mark for mark in present if mark.status is Status.PROPOSED)
    edit.add_marks(recording_id, [replace(mark, tier_kind=TierKind.SECTIONS) for mark in new])
    return len(new)


def accept_pieces(project: Store, recording_id: int) -> None:
    with project.edit("Accept the pieces") as edit:
        edit.update_marks(made_own(piece.mark) for piece in project.pieces(recording_id) if piece.mark)


def discard_proposed_pieces(project: Store, recording_id: int) -> None:
    with project.edit("Discard the proposed pieces") as edit:
        edit.remove_marks(piece.to_mark() for piece in project.pieces(recording_id) if piece.proposed)


def completed(
    pieces: Sequence[Piece],
    contour: Contour,
    audio: Audio | None,
    tradition: Tradition | None = None,
    progress: Progress = silent,
) -> list[Piece]:
    """With the likeliest Sa and raga for each sung piece that lacks them. The pieces lend each other evidence of Sa."""
    from ragastudio.concert.sruti import decide_srutis, gather_evidence

    sung = [piece for piece in pieces if has_melody(contour, piece)]
    done = {piece: piece for piece in sung}
    if not all(piece.tonic_hz for piece in sung):
        heard = tracked(sung, part(progress, 0, 0.7))
        srutis = decide_srutis([gather_evidence(contour, audio, one.span, one.tradition or tradition) for one in heard])
        for piece, sruti in zip(sung, srutis, strict=True):
            done[piece] = replace(piece, tonic_hz=piece.tonic_hz or round(sruti.tonic_hz, 2))
    for piece in tracked(sung, part(progress, 0.7, 1)):
        done[piece] = _with_raga(done[piece], contour, tradition)
    return [done.get(piece, piece) for piece in pieces]


def piece_tonic(piece: Piece, contour: Contour, audio: Audio | None, progress: Progress = silent) -> TonicEstimate:
    sound = audio and audio.between(max(0, piece.start_s), piece.end_s)
    return estimate_tonic(contour.cut(*piece.span), sound, progress=progress)


def _with_raga(piece: Piece, contour: Contour, tradition: Tradition | None) -> Piece:
    from ragastudio.ragas.naming import suggest_ragas

    if piece.tonic_hz and not piece.raga:
        with suppress(RagaStudioError):  # Too little is sung to name it.
            own = Melody(contour.cut(*piece.span), piece.tonic_hz)
            for best in suggest_ragas(own, tradition=piece.tradition or tradition, top=1):
                return in_raga(piece, best.raga)
    return piece


def _clear_of(piece: Piece, others: Sequence[Piece]) -> Piece | None:
    if any(other.holds(piece.span) for other in others):
        return None
    middle_s = sum(piece.span) / 2
    start_s = max([piece.start_s, *(other.end_s for other in others if other.end_s <= middle_s)])
    end_s = min([piece.end_s, *(other.start_s for other in others if other.start_s > middle_s)])
    return replace(piece, start_s=start_s, end_s=end_s) if end_s - start_s >= SHORTEST_PIECE_S else None
