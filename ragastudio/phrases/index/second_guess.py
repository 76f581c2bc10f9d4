"""Works out from a sketch those of search's own cues that it can give, with search's own weights."""

from dataclasses import replace

import numpy as np

from ragastudio.contour.frames import nearest_among
from ragastudio.phrases import likeness
from ragastudio.phrases.example import Example
from ragastudio.phrases.index.sketch import STEP_FRAMES, Places, Sketch
from ragastudio.phrases.outline import classes_of, outline_of
from ragastudio.phrases.track import BRIDGED_GAP_FRAMES, FULL_PAUSE_FRAMES

_EVERY, _LEAST_SAMPLES, _BATCH = 3, 3, 2048
# How far, in its own lengths, a place's start may move to a breath, and how far its end may move back and on.
_START_REACH, _END_REACH = 0.5, (-0.3, 1.5)


def second_guesses(example: Example, sketch: Sketch, places: Places, guesses: np.ndarray) -> np.ndarray:
    """Betters the first `guesses`: by the outline in ornamented singing, and by the breaths among held svaras.

    For sargam, the first are `plain_guesses`.
    """
    starts, stops, _ = places
    if example.written:
        return _best_reading(example, sketch, starts, stops, guesses)
    ornamented = likeness.ornamentation(example.features, None, elsewhere=True)
    if ornamented > 0 and len(starts):
        outlines = outline_of(sketch.trusted_pitch, starts * STEP_FRAMES, stops * STEP_FRAMES)
        guesses = guesses + likeness.outline_share(example.features, outlines, (stops - starts) * STEP_FRAMES)
    if ornamented < 1:
        as_found = plain_guesses(example, sketch, starts, stops)
        guesses = guesses + (1 - ornamented) * _best_reading(example, sketch, starts, stops, as_found)
    return guesses


def _best_reading(
    example: Example, sketch: Sketch, starts: np.ndarray, stops: np.ndarray, as_found: np.ndarray
) -> np.ndarray:
    """The least `plain_guesses` of each place: `as_found`, with its end at a breath, or with both edges at breaths."""
    onsets, pauses = sketch.breaths
    firsts, lasts = onsets[nearest_among(onsets, starts)], pauses[nearest_among(pauses, stops)]
    firsts = np.where(np.abs(firsts - starts) < _START_REACH * (stops - starts), firsts, starts)
    moves = (lasts - stops) / (stops - starts)
    lasts = np.where((_END_REACH[0] < moves) & (moves < _END_REACH[1]), lasts, stops)
    least = as_found.copy()
    for own_starts, new in ((starts, lasts != stops), (firsts, firsts != starts)):
        least[new] = np.minimum(least[new], plain_guesses(example, sketch, own_starts[new], lasts[new]))
    return least


def plain_guesses(example: Example, sketch: Sketch, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """By shape, length and pauses, which is all that there is to sargam."""
    own = replace(example.features, even=example.features.even[:, _EVERY // 2 :: _EVERY].copy())
    steps, found = (np.arange(own.even.shape[1])[:, None] + 0.5) / own.even.shape[1], [np.empty(0)]
    for at in range(0, len(starts), _BATCH):
        firsts = starts[at : at + _BATCH]
        lengths = np.maximum(stops[at : at + _BATCH] - firsts, _LEAST_SAMPLES)
        frames = ((firsts + steps * lengths) * STEP_FRAMES).astype(int)
        gaps = sketch.gap_frames.take(frames // STEP_FRAMES, mode="clip")
        pitch = classes_of(sketch.trusted_pitch(frames)[0], gaps <= BRIDGED_GAP_FRAMES)
        before, after = 1 - sketch.near_pause.take([firsts, firsts + lengths], mode="clip") / FULL_PAUSE_FRAMES
        others = replace(
            own, even=np.array([pitch, np.zeros_like(pitch)]), ending=likeness.ending_of(pitch),
            frames=lengths * STEP_FRAMES, inner_pause=likeness.inner_pause_of(gaps[1:-1].max(axis=0)),
            no_pause_before=before, no_pause_after=after,
        )  # fmt: skip
        found.append(likeness.plain_share(own, others, example.written))
    return np.concatenate(found)
