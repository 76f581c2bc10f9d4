"""Tells repeats from the likenesses that any long performance holds by chance.

The measure of chance is a decoy: the same melody cut into half seconds and joined in another order. It has the singer's
svaras and gestures, and is as long, but has no phrases.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from ragastudio.contour.quick_warping import match_costs
from ragastudio.discovery.echoes import Echoes, sampled_echoes
from ragastudio.discovery.outline import Outline
from ragastudio.evaluation.chance import SIGNIFICANCE
from ragastudio.progress import Progress, part, tracked

_SCRAP_STEPS = 10
_JOIN_CENTS = 50.0
_SPARSEST_SEEDS = 12
_STEPS_PER_SKIPPED_SEED = 300
_TAIL_ECHOES = 30
_MOTION_STEPS = 9
_FULL_MOTION_CENTS = 25.0
_LEAP_CENTS = 60.0
_REPEAT_CENTS = 85.0
_MEMBERS_TRIED = 4
# One repeat that is 2.7 times as close as any decoy, or two that are 1.65 times as close, and so on.
_LEAST_LEAD = 1.0


def lucky_phrases(
    outline: Outline, echoes: Echoes, phrases: np.ndarray, groups: Sequence[Sequence[int]], progress: Progress
) -> list[int]:
    """The places in `phrases` of those whose repeats chance would explain. One proven member proves its group.

    A phrase is proven by lying in a repeat that is too long for chance, or by having repeats that are too close for it.
    """
    decoy = scrambled(outline.cents)
    telling = _too_long_for_chance(outline, echoes, decoy, part(progress, 0, 0.6))
    proven = np.array([(echoes.repeating(start, stop, telling)[1] < _REPEAT_CENTS).any() for start, stop in phrases])
    # Backwards, the melody keeps longer gestures than the scraps do, and the scraps keep their direction.
    decoys = np.concatenate([decoy, outline.cents[::-1]])
    for group in tracked(groups, part(progress, 0.6, 1)):
        leads = (_lead(outline, echoes, decoys, *phrases[member]) for member in group[:_MEMBERS_TRIED])
        proven[list(group)] = proven[list(group)].any() or any(lead > _LEAST_LEAD for lead in leads)
    return np.flatnonzero(~proven).tolist()


def scrambled(cents: np.ndarray) -> np.ndarray:
    """Each scrap once, followed by one that begins near the pitch where it ends."""
    scraps = cents[: len(cents) // _SCRAP_STEPS * _SCRAP_STEPS].reshape(-1, _SCRAP_STEPS)
    firsts, lasts = scraps[:, [0, -1]].T + np.random.default_rng(0).normal(0, _JOIN_CENTS, (2, len(scraps)))
    following = np.argsort(firsts)[np.argsort(np.argsort(lasts))].tolist()
    order: dict[int, None] = {}
    for scrap in range(len(scraps)):
        while scrap not in order:
            order[scrap], scrap = None, following[scrap]
    return scraps[list(order)].ravel()


def _too_long_for_chance(outline: Outline, echoes: Echoes, decoy: np.ndarray, progress: Progress) -> np.ndarray:
    """The best echoes, as many as leave chance one of them or one in twenty.

    Only some seeds are looked up in the decoy. The gains of chance alignments have an exponential tail (Karlin and
    Altschul 1990), which tells what all the seeds would find.
    """
    one_seed_in = min(1 + len(outline) // _STEPS_PER_SKIPPED_SEED, _SPARSEST_SEEDS)
    by_chance = sampled_echoes(outline, decoy, one_seed_in, progress)
    count = min(_TAIL_ECHOES, len(by_chance) // 2)
    if not count:
        return np.arange(len(echoes.starts))
    # Held svaras and silences match each other anywhere, so a step counts as far as the melody moves.
    moves = np.minimum(np.abs(np.diff(outline.cents, prepend=outline.cents[0])), _LEAP_CENTS) * outline.voiced
    weights = np.minimum(uniform_filter1d(moves, _MOTION_STEPS) / _FULL_MOTION_CENTS, 1)
    foot, *tail = np.sort(Echoes(by_chance).gains(weights))[-count - 1 :]
    gains = echoes.gains(weights)
    best_first = np.argsort(-gains)
    log_expected = np.log(one_seed_in * count) - (gains[best_first] - foot) / max(np.mean(tail) - foot, 1)
    rare = np.flatnonzero(log_expected <= np.log(np.maximum(1, SIGNIFICANCE * np.arange(len(gains)))))
    return best_first[: rare.max(initial=-1) + 1]


def _lead(outline: Outline, echoes: Echoes, decoys: np.ndarray, start: int, stop: int) -> float:
    """The sum, over a phrase's repeats, of the log of how many times closer each is than the closest decoy."""
    closest = match_costs(outline.cents[start:stop], decoys).min()
    return float(np.log(np.maximum(closest / np.maximum(echoes.repeating(start, stop)[1], 1), 1)).sum())
