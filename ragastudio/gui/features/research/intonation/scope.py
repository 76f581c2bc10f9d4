"""What the panel measures: the recording, a part of it, or a group that it belongs to."""

from dataclasses import dataclass, replace

from ragastudio.errors import RagaStudioError
from ragastudio.gui.session import Session
from ragastudio.intonation.describe import Intonation, describe_intonation
from ragastudio.intonation.histogram import Histogram, HistogramSettings, pitch_histogram
from ragastudio.model import Span, Status, TierKind
from ragastudio.progress import Progress, part
from ragastudio.project.store import Store
from ragastudio.wording import clock
from ragastudio.work.performances import Loaded, by_artist, by_raga, project_performances


@dataclass(frozen=True)
class Scope:
    """`key` stays the same while the selection moves or the list is rebuilt."""

    key: str
    title: str
    recording_ids: tuple[int, ...]
    within: tuple[Span, ...] = ()
    guide_ids: tuple[int, ...] = ()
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
    own = (recording.id,)
    scopes = [
        Scope("whole", "The whole recording", own),
        Scope("selection", "The selection", own if selection else (), (selection,) if selection else ()),
    ]
    for mark in session.marks:
        if mark.kind is TierKind.SECTIONS and mark.duration_s and mark.status is not Status.REJECTED:
            title = f"{mark.label or 'Section'}, from {clock(mark.start_s, 0)}"
            scopes.append(Scope(f"section {mark.id}", title, own, (mark.span,), is_section=True))
    every = session.project.recordings()
    in_raga, of_artist = (
        tuple(one.id for group in groups.values() if any(one.id == recording.id for one in group) for one in group)
        for groups in (by_raga(every), by_artist(every))
    )
    for key, name, word, ids in ("raga", recording.raga, "in", in_raga), ("artist", recording.artist, "by", of_artist):
        if name and len(ids) > 1:
            scopes.append(Scope(key, f"All {len(ids)} recordings {word} {name}", ids))
    if recording.raga and (others := tuple(other for other in in_raga if other != recording.id)):
        scopes.append(Scope("guided", f"This recording, at the usual peaks of {recording.raga}", own, (), others))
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
        intonation = describe_intonation(parts, settings=settings, guide=guide, progress=part(progress, 0.6, 1))
    except RagaStudioError as error:
        return str(error)
    unfolded = pitch_histogram(*intonation.counted, settings=HistogramSettings(settings.bin_cents, folded=False))
    return Measured(loaded, intonation, unfolded)
