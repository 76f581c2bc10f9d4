import numpy as np
import pytest
from scipy.signal import peak_prominences

from ragastudio.intonation.peaks import prominences, smoothed_counts, summits


@pytest.mark.parametrize("seed", range(3))
def test_prominence_is_that_of_scipy_round_the_octave(seed):
    curve = smoothed_counts(np.random.default_rng(seed).exponential(size=1200))
    tops = summits(curve)
    expected = peak_prominences(np.pad(curve, 100, mode="wrap"), tops + 100, wlen=201)[0]
    assert len(tops) > 10
    assert prominences(curve, tops) == pytest.approx(expected)
