"""What the network makes of a melody: the evidence that every use of the model starts from."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ragastudio.caching import cached_property
from ragastudio.contour.frames import bridged, singable
from ragastudio.progress import Progress, silent
from ragastudio.svaras import network
from ragastudio.svaras.model import SvaraModel, shipped_model
from ragastudio.svaras.network import CAME, GOES, OUTPUTS, REACH_STEPS, STEP_FRAMES, SUNG, Steps, log_shares
from ragastudio.svaras.pulse import Pulse, pulse_of
from ragastudio.svaras.scale import Place, place_of
from ragastudio.theory.raga import Raga

BREATH_FRAMES = 30
_CONTEXT_STEPS = 200  # Enough to hear the pulse by.
_BLOCK_STEPS = 600  # Small enough to stay in the processor's cache.


@dataclass(frozen=True, eq=False)
class SvaraHearing:
    """`cues` are the network's outputs by step and by svara, of which `positions` has one for each column.

    All but the onset are logarithms of chances. `cents` start at frame `first` of their recording.
    """

    cents: np.ndarray
    first: int
    raga: Raga
    positions: tuple[int, ...]
    cues: np.ndarray
    model: SvaraModel
    pulse: Pulse

    def __len__(self) -> int:
        return len(self.cues)

    @cached_property
    def sounding(self) -> np.ndarray:
        """For each frame, false in a breath."""
        return _sounding(self.cents)

    @cached_property
    def sounding_steps(self) -> np.ndarray:
        return self.sounding[::STEP_FRAMES]

    def part(self, start: int, stop: int) -> "SvaraHearing":
        """From one step up to another."""
        cents = self.cents[STEP_FRAMES * start : STEP_FRAMES * stop]
        pulse = Pulse(self.pulse.paces[start:stop], self.pulse.beats[start:stop])
        return replace(
            self, cents=cents, first=self.first + STEP_FRAMES * start, cues=self.cues[start:stop], pulse=pulse
        )


def hear(
    cents: np.ndarray,
    raga: Raga,
    start: int = 0,
    stop: int | None = None,
    *,
    foreign: Iterable[int] = (),
    model: SvaraModel | None = None,
    habits: np.ndarray | None = None,
    progress: Progress = silent,
) -> SvaraHearing:
    """Listens between two frames, with what is sung around them, for the raga's svaras and any `foreign` positions.

    `habits` are what `learning.habits_of` gives.
    """
    model, positions = model or shipped_model(), tuple(sorted({*raga.semitones, *foreign}))
    own = singable(cents[start:stop])
    lead = min(_CONTEXT_STEPS, start // STEP_FRAMES) if len(own) else 0
    around = singable(
        cents[start - STEP_FRAMES * lead : start + len(own) + STEP_FRAMES * _CONTEXT_STEPS * bool(len(own))]
    )
    cues = np.zeros((0, len(positions), OUTPUTS), np.float32)
    if len(around):
        cues = _cues(model, network.steps_of(around), [place_of(raga, at) for at in positions], habits, progress)
    kept = slice(lead, lead - (-len(own) // STEP_FRAMES))
    paces, beats = pulse_of(cues, _sounding(around)[::STEP_FRAMES])
    return SvaraHearing(own, start, raga, positions, cues[kept], model, Pulse(paces[kept], beats[kept]))


def _cues(
    model: SvaraModel, steps: Steps, places: Sequence[Place], habits: np.ndarray | None, progress: Progress
) -> np.ndarray:
    telling, positions = steps.telling(), [place.position for place in places]
    cues = np.empty((telling.sum(), len(places), OUTPUTS), np.float32)
    for at, units in units_in_blocks(model, steps.part(telling), places):
        progress(at / len(cues))
        block = network.outputs(model.weights, units)
        if habits is not None:
            block[..., SUNG] += np.einsum("tku,ku->tk", units, habits[positions, :-1]) + habits[positions, -1]
        for part in (SUNG, CAME, GOES):
            block[..., part] = log_shares(block[..., part])
        cues[at : at + len(units)] = block
    return cues[telling.cumsum() - 1]


def units_in_blocks(model: SvaraModel, steps: Steps, places: Sequence[Place]) -> Iterator[tuple[int, np.ndarray]]:
    """The first step of each block and its hidden units, which are those of one pass over the whole."""
    for at in range(0, len(steps.bins), _BLOCK_STEPS):
        lead = min(at, REACH_STEPS)
        units = network.hidden_units(
            model.weights, steps.part(slice(at - lead, at + _BLOCK_STEPS + REACH_STEPS)), places
        )
        yield at, units[lead : lead + _BLOCK_STEPS]


def _sounding(cents: np.ndarray) -> np.ndarray:
    return np.isfinite(bridged(cents, BREATH_FRAMES))
