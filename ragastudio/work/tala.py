"""A recording's tala, and its times of sama."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.melody.accents import melody_accents, sound_accents
from ragastudio.melody.cycle_tracking import Following, follow_cycles
from ragastudio.model import HOP_S, SAMA_TIER, Contour, Mark, Piece, Status, frame_at, pieces_in
from ragastudio.progress import Progress, part, silent
from ragastudio.project.edit import Edit
from ragastudio.project.locating import MissingFileError
from ragastudio.project.records import Recording
from ragastudio.project.store import Store
from ragastudio.resources import fitted
from ragastudio.theory.tala import Tala, find_tala
from ragastudio.work.melodies import corrected, ensure_contour, recording_audio

TALA = "tala"
CONTINUE = "Continue the tala"
_ENDS = "ends"
_SAME_TAP_S = 0.4
_FURTHEST_S = 600.0
_MARGIN_FRAMES = 50


@dataclass(frozen=True)
class Taps:
    """All that a person has said of the samas: where they are, where the tala ends, and which proposals were wrong."""

    given_s: tuple[float, ...]
    ends_s: tuple[float, ...] = ()
    refused_s: tuple[float, ...] = ()


def stored_tala(project: Store, recording_id: int) -> Tala | None:
    stored = project.document(TALA, "", recording_id=recording_id)
    return known_tala(str(stored.body.get("name"))) if stored else None


@lru_cache(64)
def known_tala(name: str) -> Tala | None:
    try:
        return find_tala(name) if name else None
    except RagaStudioError:
        return None  # A later version's catalogue may have named it.


def set_tala(project: Store, recording_id: int, name: str) -> None:
    """A blank name takes the tala away."""
    with project.edit("Set the tala") as edit:
        if name.strip():
            edit.put_document(TALA, "", {"name": find_tala(name).name}, recording_id=recording_id)
        else:
            edit.remove_document(TALA, "", recording_id=recording_id)


def set_piece_tala(project: Store, piece: Piece, name: str) -> None:
    """With a blank name the piece has the recording's tala."""
    with project.edit("Set the tala") as edit:
        edit.update_marks([replace(piece, tala=find_tala(name).name if name.strip() else "").to_mark()])


def place_sama(project: Store, recording_id: int, title: str, times_s: Sequence[float]) -> None:
    """A time close to an earlier sama moves it."""
    with project.edit(title) as edit:
        _place(project, edit, recording_id, times_s)


def end_tala(project: Store, recording_id: int, end_s: float) -> None:
    """Nothing is proposed from there until a person gives samas again. It moves the end that those taps had."""
    with project.edit("End the tala") as edit:
        _end(project, edit, recording_id, end_s)


def stored_taps(project: Store, recording_id: int, marks: Iterable[Mark]) -> Taps:
    """`marks` hold all the recording's samas and pieces. A tala also ends with its piece."""
    marks = list(marks)
    samas = [mark for mark in marks if mark.tier == SAMA_TIER]
    return Taps(
        tuple(sorted(mark.start_s for mark in samas if mark.confirmed)),
        tuple(sorted([*_stored_ends(project, recording_id), *(piece.end_s for piece in pieces_in(marks))])),
        tuple(sorted(mark.start_s for mark in samas if mark.status is Status.REJECTED)),
    )


def propose_samas(heard: Audio | Contour, taps: Taps, progress: Progress = silent) -> list[float]:
    """The samas between and after the given ones, for up to ten minutes from each."""
    proposed_s, runs = [], list(_runs(taps, heard.duration_s))
    for index, (given_s, end_s) in enumerate(runs):
        share = part(progress, index / len(runs), (index + 1) / len(runs))
        first, stop = max(0, frame_at(given_s[0]) - _MARGIN_FRAMES), frame_at(end_s)
        following = Following(**fitted("cycles"))
        if isinstance(heard, Audio):
            accents = sound_accents(heard, first, stop, part(share, 0, 0.5))
        else:
            accents = melody_accents(heard, first, stop)
        if not len(accents):
            continue
        origin_s = first * HOP_S
        found_s = follow_cycles([time_s - origin_s for time_s in given_s], accents, following, part(share, 0.5, 1))
        proposed_s += [round(origin_s + time_s, 3) for time_s in found_s]
    return [time_s for time_s in proposed_s if not _is_near(time_s, taps.given_s + taps.refused_s)]


def replace_proposals(project: Store, edit: Edit, recording_id: int, times_s: Sequence[float]) -> None:
    """A person's samas are never touched."""
    old = [mark for mark in project.marks(recording_id, SAMA_TIER) if mark.status is Status.PROPOSED]
    edit.remove_marks([mark for mark in old if mark.start_s not in times_s])
    edit.add_marks(recording_id, _samas(sorted(set(times_s) - {mark.start_s for mark in old}), Status.PROPOSED))


def continue_tala(
    project: Store, recording: Recording, sama_s: Sequence[float], until_s: float | None, progress: Progress = silent
) -> None:
    """Adds a person's samas and the tala's end, and proposes the rest, in one step of undo."""
    try:
        audio = recording_audio(project, recording)
    except MissingFileError:
        audio = None
    heard = audio or corrected(project, recording, ensure_contour(project, recording))
    taps = stored_taps(project, recording.id, project.marks(recording.id))
    given_s = sorted([*sama_s, *(time_s for time_s in taps.given_s if not _is_near(time_s, sama_s))])
    _check(heard, recording.name, given_s, until_s)
    if until_s is not None:
        ends_s = _stored_ends(project, recording.id)
        moved_s = set(ends_s) - set(_ends_with(until_s, ends_s, given_s))
        taps = replace(taps, ends_s=(*(end_s for end_s in taps.ends_s if end_s not in moved_s), until_s))
    proposed_s = propose_samas(heard, replace(taps, given_s=tuple(given_s)), progress)
    with project.edit(CONTINUE) as edit:
        _place(project, edit, recording.id, sorted(set(sama_s)))
        if until_s is not None:
            _end(project, edit, recording.id, until_s)
        replace_proposals(project, edit, recording.id, proposed_s)


def all_samas(
    heard: Audio | Contour, name: str, given_s: Sequence[float], until_s: float | None, progress: Progress = silent
) -> list[Mark]:
    """The given and the proposed samas of a recording that is in no project."""
    given_s = sorted(set(given_s))
    _check(heard, name, given_s, until_s)
    proposed_s = propose_samas(heard, Taps(tuple(given_s), () if until_s is None else (until_s,)), progress)
    return sorted([*_samas(given_s), *_samas(proposed_s, Status.PROPOSED)], key=lambda mark: mark.start_s)


def _check(heard: Audio | Contour, name: str, given_s: Sequence[float], until_s: float | None) -> None:
    for time_s in given_s:
        if not 0 <= time_s <= heard.duration_s:
            raise RagaStudioError(f"{name}: the sama at {time_s:g} s is outside its {heard.duration_s:.2f} s.")
    if len(_distinct(given_s)) < 2:
        raise RagaStudioError(f"{name}: the tala can go on only from two or more samas in a row.")
    if until_s is not None and not given_s[0] < until_s < math.inf:
        raise RagaStudioError(f"{name}: the tala cannot end at {until_s:g} s, as it begins at {given_s[0]:g} s.")


def _runs(taps: Taps, duration_s: float) -> Iterator[tuple[list[float], float]]:
    """The given samas that belong to one unbroken tala, each lot with the time at which it stops."""
    given_s, run_s = _distinct(taps.given_s), []
    for time_s, next_s in zip(given_s, [*given_s[1:], math.inf], strict=False):
        run_s.append(time_s)
        end_s = min(duration_s, time_s + _FURTHEST_S, *(end_s for end_s in taps.ends_s if end_s >= time_s))
        if end_s < next_s:
            if len(run_s) > 1 and run_s[0] < end_s:
                yield run_s, end_s
            run_s = []


def _distinct(times_s: Iterable[float]) -> list[float]:
    kept_s: list[float] = []
    for time_s in sorted(times_s):
        if not _is_near(time_s, kept_s[-1:]):
            kept_s.append(time_s)
    return kept_s


def _is_near(time_s: float, others_s: Iterable[float]) -> bool:
    return any(abs(time_s - other_s) < _SAME_TAP_S for other_s in others_s)


def _samas(times_s: Iterable[float], status: Status = Status.MANUAL) -> list[Mark]:
    return [Mark(time_s, time_s, tier=SAMA_TIER, status=status) for time_s in times_s]


def _place(project: Store, edit: Edit, recording_id: int, times_s: Sequence[float]) -> None:
    samas = project.marks(recording_id, SAMA_TIER)
    edit.remove_marks(mark for mark in samas if mark.duration_s == 0 and _is_near(mark.start_s, times_s))
    edit.add_marks(recording_id, _samas(times_s))
    edit.hide_tier(recording_id, SAMA_TIER, False)


def _end(project: Store, edit: Edit, recording_id: int, end_s: float) -> None:
    given_s = [mark.start_s for mark in project.marks(recording_id, SAMA_TIER) if mark.confirmed]
    edit.put_document(
        TALA, _ENDS, _ends_with(end_s, _stored_ends(project, recording_id), given_s), recording_id=recording_id
    )


def _ends_with(end_s: float, ends_s: Sequence[float], given_s: Sequence[float]) -> list[float]:
    """The new end replaces one that follows the same sama."""
    place = np.searchsorted(given_s, end_s)
    return sorted([end_s, *(other_s for other_s in ends_s if np.searchsorted(given_s, other_s) != place)])


def _stored_ends(project: Store, recording_id: int) -> list[float]:
    stored = project.document(TALA, _ENDS, recording_id=recording_id)
    return list(stored.body) if stored else []
