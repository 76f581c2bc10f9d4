"""What the panel measures: the recording, a part of it, or a group that it belongs to."""

from dataclasses import dataclass, replace

from ragastudio.errors import RagaStudioError
from ragastudio.gui.session import Session
from ragastudio.intonation.describe import Intonation, describe_intonation
from ragastudio.intonation.histogram import Histogram, HistogramSettings, pitch_histogram
from ragastudio.model import Span, Status, TierKind
from ragastudio.progress import Progress, part, unheard
from ragastudio.project.store import Store
from ragastudio.wording import clock
from ragastudio.work.performances import Loaded, Place, by_artist, by_raga, listed, place_of, project_performances


@dataclass(frozen=True)
class Scope:
    """`key` stays the same while the selection moves or the list is rebuilt."""

    key: str
    title: str
    recording_ids: tuple[Place, ...]
    within: tuple[Span, ...] = ()
    guide_ids: tuple[Place, ...] = ()
    is_section: bool = False


@dataclass(frozen=True, eq=False)
class Measured:
    loaded: Loaded
    intonation: Intonation
    unfolded: Histogram


def scopes_of(session: Session) -> list[Scope]:
    recording, selection = session.recording, session.selection
    if recording is None:
        return []
    melody, here = session.melody, place_of(recording.id, session.part)

    def holding(span: Span) -> tuple[Place, ...]:
        parts = [part for part in melody.parts if part.span.overlap(span)] if melody else []
        return tuple(place_of(recording.id, part) for part in parts) or (recording.id,)

    scopes = [Scope("whole", "The whole concert" if session.pieces else "The whole recording", (recording.id,))]
    if session.pieces:
        title = session.part and session.part.title
        scopes.insert(0, Scope("piece", f"This piece: {title}" if title else "Between pieces: the concert", (here,)))
    scopes.append(
        Scope("selection", "The selection", holding(selection) if selection else (), (selection,) if selection else ())
    )
    for mark in session.marks:
        if mark.kind is TierKind.SECTIONS and mark.duration_s and mark.status is not Status.REJECTED:
            title = f"{mark.label or 'Section'}, from {clock(mark.start_s, 0)}"
            scopes.append(Scope(f"section {mark.id}", title, holding(mark.span), (mark.span,), is_section=True))
    every = listed(session.project)
    if (own := next((one for one in every if one.id == here), None)) is None:
        return scopes
    in_raga, of_artist = (
        tuple(one.id for group in groups.values() if own in group for one in group)
        for groups in (by_raga(every), by_artist(every))
    )
    noun = "piece" if own.piece else "recording"
    for key, name, word, ids in ("raga", own.raga, "in", in_raga), ("artist", own.artist, "by", of_artist):
        if name and len(ids) > 1:
            scopes.append(Scope(key, f"All {len(ids)} {noun}s {word} {name}", ids))
    if own.raga and (others := tuple(other for other in in_raga if other != here)):
        scopes.append(Scope("guided", f"This {noun}, at the usual peaks of {own.raga}", (here,), (), others))
    return scopes


def measure(project: Store, scope: Scope, settings: HistogramSettings, progress: Progress) -> Measured | str:
    """A selection over a pause is no mistake, so the reason is given back for the panel to show."""
    try:
        loaded = project_performances(project, scope.recording_ids, part(progress, 0, 0.3))
        guide = project_performances(project, scope.guide_ids, part(progress, 0.3, 0.6)).performances
        # A part that was picked on purpose counts even if its section is named for an instrument.
        parts = [
            replace(one, within=scope.within, every_section=True) if scope.within else one
            for one in loaded.performances
        ]
        intonation = describe_intonation(
            parts, settings=settings, guide=guide, progress=part(progress, 0.6, 1), remark=unheard
        )
    except RagaStudioError as error:
        return str(error)
    unfolded = pitch_histogram(*intonation.counted, settings=HistogramSettings(settings.bin_cents, folded=False))
    return Measured(loaded, intonation, unfolded)
