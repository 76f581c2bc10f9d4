"""Each phrase's variants, worked out from its marks and kept in the project until they change."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ragastudio.contour.frames import singable
from ragastudio.model import Melody, Span
from ragastudio.phrases.example import cents_to_json
from ragastudio.progress import Progress
from ragastudio.project.store import Store
from ragastudio.work.melodies import stored_contour
from ragastudio.work.phrasebook import Placed, evenly_chosen, instances_at

KIND, FORMAT = "phrase shapes", "1"
MOST_EXAMPLES, SAMPLES = 24, 120


class Variant(NamedTuple):
    """Its most typical instance, or else the phrase's model, and its share of the phrase's instances."""

    recording_id: int
    span: Span
    share: float
    cents: np.ndarray


def variants_in(
    project: Store,
    labels: Sequence[str],
    ready: Mapping[int, Melody],
    on_phrase: Callable[[str, list[Variant]], None],
    progress: Progress,
) -> None:
    """Recordings whose pitch has yet to be found are left out: a glance at the phrasebook must not start that."""
    stored = project.result(None, KIND)
    before: dict[str, Any] = stored.body if stored and stored.key == FORMAT else {}
    recordings = {recording.id: recording for recording in project.recordings()}
    pieces = {recording_id: project.pieces(recording_id) for recording_id in recordings}
    kept = {label: before[label] for label in project.phrase_counts() if label in before}
    for label in labels:
        progress(0)
        placed = evenly_chosen([Placed(*each) for each in project.instances(label)], MOST_EXAMPLES)
        sources = [(recordings.get(owner), mark.span) for owner, mark in placed]
        model_id = project.model_id(label)
        tonics = [piece.tonic_hz for owner, mark in placed for piece in pieces.get(owner, ()) if piece.holds(mark.span)]
        signature = hashlib.sha256(repr([model_id, sources, *tonics]).encode()).hexdigest()[:16]
        if label not in kept or kept[label]["signature"] != signature:
            owners = {owner for owner, _ in placed if owner in recordings}
            analysed = {owner for owner in owners if owner in ready or stored_contour(project, recordings[owner])}
            found = _variants(
                project, [each for each in placed if each.recording_id in analysed], model_id, ready, progress
            )
            kept[label] = {"signature": signature if analysed == owners else "", "variants": found}
        rows = kept[label]["variants"]
        on_phrase(label, [Variant(at, Span(*span), share, np.array(cents, float)) for at, span, share, cents in rows])
    if kept != before:
        project.store_result(None, KIND, FORMAT, kept)


def _variants(
    project: Store, placed: list[Placed], model_id: int | None, ready: Mapping[int, Melody], progress: Progress
) -> list[Any]:
    if not (instances := instances_at(project, placed, ready, progress)):
        return []
    from ragastudio.contour.frames import octave_shift, resampled
    from ragastudio.phrases.variants import variants_of

    groups, rows = variants_of([each.example for each in instances]), []
    if instances[0].mark.id == model_id:
        groups = sorted((sorted(group, key=bool) for group in groups), key=lambda group: group[0] != 0)
    for group in groups:
        owner, mark, example = instances[group[0]]
        cents = resampled(singable(example.cents), SAMPLES)
        cents += octave_shift(singable(instances[groups[0][0]].example.cents), cents)
        rows.append([owner, list(mark.span), len(group) / len(instances), cents_to_json(cents)])
    return rows
