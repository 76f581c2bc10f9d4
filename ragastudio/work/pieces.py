"""Dividing a project's recording into pieces, describing them, and saying what is wrong with a row of them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ragastudio.audio.clips import write_clip
from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.files import safe_file_name
from ragastudio.model import HOP_S, PIECE_TIER, Contour, Mark, Part, Piece, Span, TierKind, frame_at
from ragastudio.model.pieces import NOTE, RAGA, RUNNERS_UP, TONIC_HZ
from ragastudio.progress import Progress, in_turn, silent
from ragastudio.project.edit import Edit
from ragastudio.project.store import Store
from ragastudio.theory.names import name_sound, plain_name
from ragastudio.theory.raga import Raga
from ragastudio.wording import clock
from ragastudio.work.boundaries import Side, made_own, neighbour, split_mark

SHORTEST_PIECE_S = 1.0
# Typed times are rounded to the second, and edges that were dragged together may cross by a frame or two.
_OVERHANG_S, _OVERLAP_S = 1.0, 0.05
_LEAST_MELODY_S = 0.5


def faults_of(pieces: Sequence[Piece], duration_s: float) -> list[str]:
    """A sentence for each piece that overlaps the next, leaves the recording, or has a Sa that cannot be read."""
    faults = []
    for number, piece in enumerate(pieces, 1):
        if piece.start_s < -_OVERHANG_S or piece.end_s > duration_s + _OVERHANG_S or piece.start_s >= duration_s:
            where = f"{'-' * (piece.start_s < 0)}{clock(abs(piece.start_s))} to {clock(piece.end_s)}"
            faults.append(f"“{piece.numbered(number)}”, {where}, is outside the recording's {clock(duration_s)}.")
        if piece.mark and piece.tonic_hz is None and (text := piece.mark.extra.get(TONIC_HZ)):
            faults.append(f"“{piece.numbered(number)}” has {text[:40]!r} for Sa. Write it as 138.6 or C#3.")
    for number, (piece, following) in enumerate(pairwise(pieces), 1):
        if piece.end_s > following.start_s + _OVERLAP_S:
            shared = f"{clock(following.start_s)} to {clock(min(piece.end_s, following.end_s))}"
            faults.append(f"“{piece.numbered(number)}” and “{following.numbered(number + 1)}” overlap, {shared}.")
    return faults


def check_pieces(pieces: Iterable[Piece], duration_s: float, name: str) -> list[Piece]:
    """In order of time. `name` says whose they are."""
    ordered = sorted(pieces, key=lambda piece: piece.span)
    if faults := faults_of(ordered, duration_s):
        raise RagaStudioError(f"{name}: {faults[0]}")
    return ordered


def has_melody(contour: Contour, piece: Piece | Part) -> bool:
    voiced = np.isfinite(contour.hz[frame_at(piece.start_s) : frame_at(piece.end_s)])
    return bool(np.count_nonzero(voiced) * HOP_S >= _LEAST_MELODY_S)


def piece_number(pieces: Sequence[Piece], wanted: int | str, name: str) -> int:
    """Of the piece with this number, title or raga. `name` says whose they are."""
    text, numbered = str(wanted).strip(), list(enumerate(pieces, 1))
    found = (
        [number for number, piece in numbered if text in (str(number), piece.numbered(number))]
        or [number for number, piece in numbered if piece.title and plain_name(piece.title) == plain_name(text)]
        or [number for number, piece in numbered if piece.raga and name_sound(piece.raga) == name_sound(text)]
        or [number for number, piece in numbered if _begins_with(piece.title, text)]
    )
    if len(found) == 1:
        return found[0]
    if not pieces:
        raise RagaStudioError(
            f"{name}: it has not been divided into pieces. `ragastudio pieces` finds them; "
            "for a file, write them beside it with `-o NAME.pieces.csv`."
        )
    listed = "; ".join(piece.numbered(number) for number, piece in numbered[:40] if number in found or not found)
    cause = f"several pieces are called {text[:40]!r}" if found else f"it has no piece {text[:40]!r}"
    raise RagaStudioError(f"{name}: {cause}. Give the number of one of these: {listed}.")


def _begins_with(title: str, text: str) -> bool:
    """A composition goes by its first words."""
    words = title.split()
    return any(plain_name(" ".join(words[:count])) == plain_name(text) != "" for count in range(1, len(words)))


def placed_in_pieces(marks: Iterable[Mark], pieces: Sequence[Piece]) -> list[Mark]:
    """Each mark of a concert with its piece, raga and Sa in `extra`, for a table."""

    def placed(mark: Mark) -> Mark:
        for number, piece in enumerate(pieces, 1):
            if piece.holds(mark.span) and mark.kind is not TierKind.PIECES:
                mark = mark.with_extra("piece", piece.numbered(number)).with_extra(RAGA, piece.raga)
                return mark.with_extra(TONIC_HZ, f"{piece.tonic_hz:g}" if piece.tonic_hz else "")
        return mark

    return list(map(placed, marks))


def in_raga(piece: Piece, raga: Raga) -> Piece:
    return replace(piece, raga=raga.name, tradition=raga.tradition)


def piece_now(project: Store, recording_id: int, piece: Piece) -> Piece:
    """As it now stands, since it may have been changed while a question was open."""
    for each in project.pieces(recording_id):
        if each.to_mark().id == piece.to_mark().id:
            return each
    raise RagaStudioError("This piece is no longer in the project.")


def set_raga(edit: Edit, recording_id: int, piece: Piece | None, raga: Raga, tonic_hz: float | None = None) -> None:
    """Of a piece, or with none of the recording. Its Sa changes too, if one is given."""
    if piece:
        change_piece(edit, replace(in_raga(piece, raga), tonic_hz=tonic_hz or piece.tonic_hz))
        return
    edit.set_raga(recording_id, raga)
    if tonic_hz:
        edit.set_tonic(recording_id, tonic_hz)


def change_piece(edit: Edit, piece: Piece) -> None:
    """It replaces the piece that it was made from. To change a proposed piece is to accept it."""
    mark = piece.to_mark()
    if piece.mark and Piece.from_mark(piece.mark).tonic_hz != piece.tonic_hz:
        mark = mark.with_extra(NOTE, "").with_extra(RUNNERS_UP, "")
    edit.update_marks([made_own(mark)])


def redescribe_piece(project: Store, recording_id: int, piece: Piece, duration_s: float) -> None:
    """As `change_piece`. If an edge has moved, a piece that touched it follows, and an overlap is refused."""
    before = project.pieces(recording_id)
    row = [each.to_mark() for each in before]
    mark = piece_now(project, recording_id, piece).to_mark()
    moved = {mark.id: piece}
    sides: tuple[Side, Side] = ("start", "end")
    for side, old_s, new_s in zip(sides, mark.span, piece.span, strict=True):
        other = neighbour(row, mark, side)
        if other and old_s != new_s and abs(other.span[side == "start"] - old_s) <= _OVERLAP_S:
            span = Span(other.start_s, new_s) if side == "start" else Span(new_s, other.end_s)
            if span.duration_s >= SHORTEST_PIECE_S:
                moved[other.id] = replace(Piece.from_mark(other), start_s=span.start_s, end_s=span.end_s)
    after = sorted((moved.get(each.to_mark().id, each) for each in before), key=lambda each: each.span)
    faults, old_faults = faults_of(after, duration_s), faults_of(before, duration_s)
    if len(faults) > len(old_faults):
        raise RagaStudioError(next(fault for fault in faults if fault not in old_faults))
    with project.edit("Change the piece") as edit:
        for each in moved.values():
            change_piece(edit, each)


def put_pieces(
    project: Store, edit: Edit, recording_id: int, pieces: Iterable[Piece], keeping: Sequence[Piece] = ()
) -> None:
    """They become the recording's pieces, in place of any that it had and is not `keeping`."""
    tier = _tier_of_pieces(project, edit, recording_id)
    edit.remove_marks(piece.to_mark() for piece in project.pieces(recording_id) if piece not in keeping)
    edit.add_marks(recording_id, [replace(piece.to_mark(), tier=tier) for piece in pieces])


def start_piece(project: Store, recording_id: int, time_s: float, duration_s: float) -> None:
    """Divides the piece there, or the undivided recording, in two. Between pieces, it fills the rest of the gap."""
    pieces = project.pieces(recording_id) or [Piece(0, duration_s)]
    holder = next((piece for piece in reversed(pieces) if piece.start_s <= time_s < piece.end_s), None)
    next_s = min([duration_s, *(piece.start_s for piece in pieces if piece.start_s > time_s)])
    end_s = holder.end_s if holder else next_s
    if end_s - time_s < SHORTEST_PIECE_S or (holder and time_s - holder.start_s < SHORTEST_PIECE_S):
        raise RagaStudioError("A piece already starts or ends here. Click where the new one starts, and try again.")
    with project.edit("Start a piece") as edit:
        mark = holder.mark if holder else None
        if mark is None:
            tier = _tier_of_pieces(project, edit, recording_id)
            [mark] = edit.add_marks(recording_id, [Mark(0 if holder else time_s, end_s, tier=tier)])
        if holder:
            split_mark(edit, recording_id, mark, time_s)


def export_pieces(
    audio: Audio,
    pieces: Sequence[Piece],
    folder: Path | str,
    *,
    suffix: str = ".flac",
    first: int = 1,
    progress: Progress = silent,
) -> list[Path]:
    """A sound file for each, named by its number, from `first`, and its title. No file is replaced."""
    folder = Path(folder)
    paths = [folder / piece_file_name(piece, number, suffix) for number, piece in enumerate(pieces, first)]
    if taken := [path for path in paths if path.exists()]:
        raise RagaStudioError(f"{taken[0]}: this file exists. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RagaStudioError(f"{folder}: cannot be made ({error.strerror}).") from error
    for (piece, path), step in in_turn(list(zip(pieces, paths, strict=True)), progress):
        write_clip(path, audio, piece.span, step)
    return paths


def piece_file_name(piece: Piece, number: int, suffix: str) -> str:
    return safe_file_name(f"{number:02} {' - '.join(filter(None, (piece.title, piece.raga)))}") + suffix


def _tier_of_pieces(project: Store, edit: Edit, recording_id: int) -> str:
    """It is made if there is none, under another name if a tier of another kind has the usual one."""
    kinds = {tier.name: tier.kind for tier in project.tiers(recording_id)}
    name = next((name for name, kind in kinds.items() if kind is TierKind.PIECES), PIECE_TIER)
    while kinds.get(name, TierKind.PIECES) is not TierKind.PIECES:
        name = f"concert {name}"
    edit.add_tier(recording_id, name, TierKind.PIECES)
    return name
