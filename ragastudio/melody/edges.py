"""Moves the rough edges of marks to where a musician would put them. `docs/methods/edges.md` says how."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import correlate1d

from ragastudio.audio.decode import Audio
from ragastudio.contour.frames import blurred
from ragastudio.contour.held import held_svaras
from ragastudio.melody.edge_beliefs import STEP_S, Beliefs, RoughEdge, propagate
from ragastudio.melody.edge_cues import Cue, named_svaras
from ragastudio.melody.edge_habits import learn_habits
from ragastudio.melody.edge_settings import EdgeMethod, EdgeSettings, EventKind
from ragastudio.melody.svara_events import svara_events
from ragastudio.model import Mark, Melody, Status
from ragastudio.progress import Progress, part, silent
from ragastudio.shown import Shown
from ragastudio.svaras.transcription import sargam_of

VERSION = 4
REACTION_S = 0.2
IN_SILENCE = "left where it was: the mark is in silence"

_NEAR_STEPS = 5  # Places this close together are one candidate.
_MOST_CANDIDATES = 4
_LEAST_EVIDENCE = 0.5  # In the cues' logarithmic units: the best place must be 1.6 times as likely as the worst.
_SHORTEST_NYAS_S = 0.4
_SHORTEST_REMAINDER_S = 0.2
_LONGEST_NAMED_S = 30.0

_REASONS = {
    Cue.PAUSE: ("the voice comes in here", "the voice stops here"),
    Cue.SILENCE: ("there is a break in the voice here",) * 2,
    Cue.HELD: ("a held svara begins here", "a held svara ends here"),
    Cue.NAMED_SVARA: ("the phrase's first svara begins here", "the phrase's last svara ends here"),
    Cue.DIP: ("the melody turns here",) * 2,
    Cue.SYLLABLE: ("a syllable begins here", "the next syllable begins here"),
    Cue.REPEATS: ("this phrase's other marks start at this point", "this phrase's other marks end at this point"),
    Cue.LENGTH: ("this phrase's other marks are this long",) * 2,
    Cue.NEIGHBOUR: ("the mark before ends here", "the next mark starts here"),
}
_EVENT_REASONS = {
    EventKind.FROM_BELOW: "{} is reached from below",
    EventKind.FROM_ABOVE: "{} is reached from above",
    EventKind.LEAVING_UP: "{} is left going up",
    EventKind.LEAVING_DOWN: "{} is left going down",
}
_NO_EVIDENCE = "left where it was: nothing near it looks like an edge"


@dataclass(frozen=True)
class Edge(Shown):
    """`candidates_s` are the places that it could go, best first, and `reasons` says why for each."""

    time_s: float
    rough_s: float
    reason: str
    candidates_s: tuple[float, ...] = ()
    reasons: tuple[str, ...] = ()


@dataclass(frozen=True)
class Refinement:
    mark: Mark
    start: Edge
    end: Edge


def refine_marks(
    melody: Melody,
    marks: Sequence[Mark],
    *,
    settings: EdgeSettings = EdgeSettings(),
    context: Sequence[Mark] = (),
    audio: Audio | None = None,
    progress: Progress = silent,
) -> list[Refinement]:
    """The marks in the same order, with their edges settled. Exact edges, points and marks in silence stay.

    Marks with one label inform each other, as do marks that nearly meet. `context` marks inform but are not moved.
    """
    return _refined(melody, marks, settings, context, audio, progress, alone=False)


def refine_each(melody: Melody, marks: Sequence[Mark], guides: Sequence[Mark], progress: Progress) -> list[Mark]:
    """As `refine_marks` gives each mark when it is the only one, with the `guides` for context, but much sooner."""
    return [one.mark for one in _refined(melody, marks, EdgeSettings(), guides, None, progress, alone=True)]


def _refined(
    melody: Melody,
    marks: Sequence[Mark],
    settings: EdgeSettings,
    context: Sequence[Mark],
    audio: Audio | None,
    progress: Progress,
    *,
    alone: bool,
) -> list[Refinement]:
    for mark in marks:
        melody.check_inside(*mark.span)
    obstacles = [_obstacle(melody, mark, settings) for mark in marks]
    sides = [_rough(melody, mark, settings, movable=not why) for mark, why in zip(marks, obstacles, strict=True)]
    own = [edge for pair, why in zip(sides, obstacles, strict=True) if not why for edge in pair]
    if settings.method == EdgeMethod.AUTO:
        guides = _informative(context, marks, settings.reach_s + settings.reaction_s)
        guiding = [edge for mark in guides for edge in _rough(melody, mark, settings, movable=False)]
        beliefs = Beliefs(melody, own + guiding, settings.reach_s)
        beliefs.listen(audio, part(progress, 0, 0.3))
        if not alone:
            learn_habits(beliefs)
        propagate(beliefs, np.arange(len(beliefs.edges)) >= (len(own) if alone else 0), part(progress, 0.3, 0.9))
        found = _likeliest(beliefs)
    else:
        beliefs = Beliefs(melody, own, settings.reach_s)
        found = (_nearest_events(beliefs, row, settings) for row in np.flatnonzero(beliefs.movable).tolist())
    refinements = []
    for mark, why, pair in zip(marks, obstacles, sides, strict=True):
        start, end = (_settle(edge, next(found), settings) if edge.movable else _unmoved(edge, why) for edge in pair)
        if settings.leave_out_final_held and pair[1].movable:
            end = _before_final_held(melody, start, end, settings)
        refinements.append(Refinement(replace(mark, start_s=start.time_s, end_s=end.time_s), start, end))
        progress(0.9 + 0.1 * len(refinements) / len(marks))
    return refinements


def _obstacle(melody: Melody, mark: Mark, settings: EdgeSettings) -> str:
    if mark.duration_s == 0:
        return "left where it was: a point has no edges"
    if np.isnan(melody.between(mark.start_s - settings.reaction_s, mark.end_s - settings.reaction_s)).all():
        return IN_SILENCE
    return ""


def _rough(melody: Melody, mark: Mark, settings: EdgeSettings, *, movable: bool) -> list[RoughEdge]:
    free = (movable and not mark.start_exact, movable and not mark.end_exact)
    start_s, end_s = (
        min(max(time_s - settings.reaction_s, 0.0), melody.duration_s) if moves else time_s
        for time_s, moves in zip(mark.span, free, strict=True)
    )
    heard = (
        replace(mark, start_s=start_s, end_s=end_s)
        if movable and start_s < end_s and (start_s, end_s) != mark.span
        else mark
    )
    raga = melody.raga_at(*mark.span)
    named = named_svaras(mark.label, raga) if movable else ((), ())
    if any(named) and _names_itself(melody, mark):
        named = (), ()
    return [RoughEdge(heard, end, heard.span[end], mark.span[end], free[end], named[end]) for end in (False, True)]


def _names_itself(melody: Melody, mark: Mark) -> bool:
    """A label that was read off the rough mark would only pull the edges back to where they were."""
    if " " not in mark.label or mark.duration_s >= _LONGEST_NAMED_S:
        return False
    return not mark.named or mark.label == sargam_of(melody, *mark.span)


def _informative(context: Sequence[Mark], marks: Sequence[Mark], reach_s: float) -> list[Mark]:
    """The other marks that share a label with one of these, or lie among them."""
    if not marks:
        return []
    labels, own = {mark.label.strip() for mark in marks} - {""}, {mark.span for mark in marks}
    first_s, last_s = min(own)[0] - 2 * reach_s, max(end_s for _, end_s in own) + 2 * reach_s
    return [
        mark
        for mark in context
        if (mark.label.strip() in labels or (mark.end_s > first_s and mark.start_s < last_s))
        and mark.status is not Status.REJECTED
        and mark.duration_s > 0
        and mark.span not in own
    ]


def _unmoved(edge: RoughEdge, obstacle: str) -> Edge:
    exact = edge.mark.end_exact if edge.is_end else edge.mark.start_exact
    return Edge(edge.given_s, edge.given_s, "placed exactly" if exact else obstacle)


def _settle(edge: RoughEdge, candidates: list[tuple[float, str]], settings: EdgeSettings) -> Edge:
    if not candidates:
        allowed = "moved back by your reaction time" if settings.reaction_s else "kept within the recording"
        return Edge(edge.rough_s, edge.given_s, _NO_EVIDENCE if edge.rough_s == edge.given_s else allowed)
    times_s, reasons = zip(*candidates[:_MOST_CANDIDATES], strict=True)
    return Edge(times_s[0], edge.given_s, reasons[0], times_s, reasons)


def _likeliest(beliefs: Beliefs) -> Iterator[list[tuple[float, str]]]:
    """For each movable edge, the centres of the neighbourhoods that most likely hold it, each with its chief cue."""
    evidence, prior, cues = beliefs.evidence(), beliefs.prior, list(beliefs.scores)
    spreads = evidence.max(axis=1, where=prior > 0.1, initial=-np.inf) - evidence.min(
        axis=1, where=prior > 0.1, initial=np.inf
    )
    near = correlate1d(beliefs.chances(), np.ones(2 * _NEAR_STEPS + 1), mode="constant")
    masses = blurred(near, 1) * (prior > 0) * (spreads >= _LEAST_EVIDENCE)[:, None]
    scores = np.array([beliefs.scores[cue] for cue in cues])
    usual = (scores * prior).sum(axis=2) / prior.sum(axis=1)
    for row in np.flatnonzero(beliefs.movable).tolist():
        candidates: list[tuple[float, str]] = []
        while masses[row, at := int(masses[row].argmax())] > 0.02 and len(candidates) < _MOST_CANDIDATES:
            lifts = scores[:, row, at] - usual[:, row]
            chief = lifts.argmax()
            no_cue = "another place near by" if candidates else "nothing speaks for moving it further"
            reason = _REASONS[cues[chief]][beliefs.edges[row].is_end] if lifts[chief] > 0.1 else no_cue
            candidates.append(
                (round(min(max(beliefs.times_s.item(row, at), 0.0), beliefs.melody.duration_s), 3), reason)
            )
            masses[row, max(0, at - 2 * _NEAR_STEPS) : at + 2 * _NEAR_STEPS + 1] = 0
        yield candidates


def _nearest_events(beliefs: Beliefs, row: int, settings: EdgeSettings) -> list[tuple[float, str]]:
    """Rao's rule: the nearest event of the wanted kind, on the label's first or last svara if there is one."""
    melody, edge = beliefs.melody, beliefs.edges[row]
    wanted = settings.end_event if edge.is_end else settings.start_event
    possible_s = beliefs.times_s[row, beliefs.prior[row] > 0]
    events = [
        event
        for event in svara_events(melody, possible_s.min() - 1, possible_s.max() + 1)
        if possible_s.min() <= event.time_s <= possible_s.max()
        and (event.kind == wanted if wanted else event.kind.is_onset != edge.is_end)
    ]
    raga = melody.raga_at(*edge.mark.span)
    events.sort(key=lambda event: (event.semitone % 12 not in edge.named, abs(event.time_s - edge.rough_s)))
    return [
        (round(event.time_s, 3), _EVENT_REASONS[event.kind].format(raga.svara_name(event.semitone))) for event in events
    ]


def _before_final_held(melody: Melody, start: Edge, end: Edge, settings: EdgeSettings) -> Edge:
    """A resting svara lasts as long as the singer likes, so phrases compare better without it."""
    # Rao's nearest offset may belong to the svara before the one that the mark was ended in.
    near_s = end.rough_s - settings.reaction_s if settings.method == EdgeMethod.RAO else end.time_s
    held = held_svaras(melody, start_s=start.time_s, end_s=max(near_s, 0) + 2, shortest_s=_SHORTEST_NYAS_S)
    final = [svara for svara in held if svara.start_s < near_s + 0.1 < svara.end_s + settings.reach_s]
    if not final or final[-1].start_s < start.time_s + _SHORTEST_REMAINDER_S:
        return end
    time_s, semitone = final[-1].start_s, round(final[-1].cents / 100)
    if settings.method == EdgeMethod.RAO:
        events = svara_events(melody, max(time_s - 0.2, start.time_s + STEP_S), time_s + 0.2)
        onsets_s = [event.time_s for event in events if event.kind.is_onset and event.semitone == semitone]
        time_s = min(onsets_s, key=lambda onset_s: abs(onset_s - final[-1].start_s), default=time_s)
    time_s, reason = round(time_s, 3), f"the final held {melody.raga_at(time_s).svara_name(semitone)} is left out"
    return Edge(time_s, end.rough_s, reason, (time_s, *end.candidates_s), (reason, *end.reasons))
