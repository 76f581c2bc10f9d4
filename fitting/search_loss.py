"""Average precision as a smooth function of the cues' weights."""

import numpy as np
from scipy.special import expit

from fitting.search_trials import NO_MARK
from ragastudio.phrases.scan import apart
from ragastudio.phrases.search import MOST_SHARED

MOST_MARKS, PLACES = 20, 40
# A place scores as the soft minimum of its candidates, at this sharpness.
READING_SHARPNESS = 3


class Contests:
    """The judged candidates of every trial, gathered into places: the wanted marks, and the closest wrong ones."""

    def __init__(self, parts, counts, first_distances):
        """`counts` is what each part counts for."""
        cues, places, shares, marked, worth = [], [], [], [], []
        for part, count in zip(parts, counts, strict=True):
            for trial in (trial for trial in part.trials if (trial.marks[trial.judged] != NO_MARK).any()):
                own, marks = _places(trial, first_distances(trial))
                kept = trial.cues[own >= 0]
                cues.append(kept - kept.mean(axis=0))
                places.append(len(marked) * PLACES + own[own >= 0])
                shares.append(np.tile(trial.shares, (len(kept), 1)))
                marked.append(np.arange(PLACES) < marks)
                worth.append(count / len(part.trials) / trial.wanted)
        self.cues, self._places, self._shares = map(np.concatenate, (cues, places, shares))
        self._marked, self._worth = np.array(marked), np.array(worth)

    def loss(self, weights):
        """Less is better. Also gives the gradient. `weights` has a row for each cue and a column for each share."""
        scores = np.einsum("ij,ij->i", self.cues @ weights, self._shares)
        odds = np.exp(np.clip(-READING_SHARPNESS * scores, -200, 200))
        totals = np.bincount(self._places, odds, self._marked.size) + 1e-100
        places = (-np.log(totals) / READING_SHARPNESS).reshape(self._marked.shape)
        trials, marks = np.nonzero(self._marked)
        ahead = expit(places[trials, marks][:, None] - places[trials])
        ahead[np.arange(len(marks)), marks] = 0
        right, worth = self._marked[trials], self._worth[trials, None]
        ranks = 1 + ahead.sum(axis=1, keepdims=True)
        precisions = (1 + (ahead * right).sum(axis=1, keepdims=True)) / ranks
        pulls, by_place = worth * (right - precisions) / ranks * ahead * (1 - ahead), np.zeros_like(places)
        np.add.at(by_place, trials, pulls)
        by_place[trials, marks] -= pulls.sum(axis=1)
        by_score = by_place.ravel()[self._places] * odds / totals[self._places]
        return -(worth * precisions).sum(), self.cues.T @ (by_score[:, None] * self._shares)


def _places(trial, distances):
    """Each candidate's place, or -1, and how many of the first places are marks."""
    places, spans = np.full(len(distances), -1), trial.spans
    marks = np.unique(trial.marks[trial.judged & (trial.marks != NO_MARK)])[:MOST_MARKS]
    for place, mark in enumerate(marks):
        places[trial.judged & (trial.marks == mark)] = place
    wrong = np.flatnonzero(trial.judged & (trial.marks == NO_MARK))
    if len(wrong):
        own = spans[wrong]
        heads = own[apart(*own.T.copy(), np.argsort(distances[wrong]), PLACES - len(marks), MOST_SHARED)]
        shared = np.minimum(own[:, 1:], heads[:, 1]) - np.maximum(own[:, :1], heads[:, 0])
        joins = shared > MOST_SHARED * np.minimum(np.diff(own), np.diff(heads).T)
        places[wrong] = np.where(joins.any(axis=1), len(marks) + joins.argmax(axis=1), -1)
    return places, len(marks)
