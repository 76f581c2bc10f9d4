"""Finds phrases in uncut recordings."""

from collections.abc import Sequence

import numpy as np

from ragastudio.model import HOP_S, Mark, Melody, Status
from ragastudio.phrases.example import by_label, example_of
from ragastudio.phrases.scan import scan
from ragastudio.progress import Progress, silent

VERSION = 1
STRIDE = 3


def search(melody: Melody, queries: Sequence[Mark], *, top: int = 20, progress: Progress = silent) -> list[Mark]:
    """For each label among `queries`, its `top` closest other occurrences, closest first."""
    phrases, hits = by_label(example_of(melody, query) for query in queries), []
    for done, (label, examples) in enumerate(phrases.items()):
        progress(done / len(phrases))
        scans = [scan(example.cents[::STRIDE], melody.cents[::STRIDE]) for example in examples]
        costs, starts = (np.array(values) for values in zip(*scans, strict=True))
        starts, costs = starts[costs.argmin(axis=0), np.arange(costs.shape[1])], costs.min(axis=0)
        taken = [query for query in queries if query.label == label]
        known = len(taken)
        for end in np.argsort(costs)[: 100 * top]:
            span = (float(starts[end] * STRIDE * HOP_S), float((end + 1) * STRIDE * HOP_S))
            hit = Mark(*span, label, status=Status.PROPOSED, distance=float(costs[end]))
            if np.isfinite(costs[end]) and all(hit.span.overlap(other.span) < 0.3 for other in taken):
                taken.append(hit)
            if len(taken) == known + top:
                break
        hits += taken[known:]
    return hits
