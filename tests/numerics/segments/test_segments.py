import numpy as np
import pytest

from suprema.numerics.segments.best import best_gains, best_segment


def every_pair(walk, slope, bend):
    i, j = np.triu_indices(len(walk), 1)
    return (walk[j] - walk[i] - slope * (j - i) + bend * (j - i) ** 2).max()


def walks(m):
    """Noise, a bump, a dip, a wave and noise-free trends of both signs, one a column."""
    t = np.linspace(0, 1, m)
    noise = np.random.default_rng(m).standard_normal((m, 12))
    bump = 2.0 * (abs(t - 0.4) < 0.2)
    steps = np.column_stack([noise, noise[:, 0] + bump, noise[:, 1] - bump, np.sin(9 * t), t, -t, 0 * t])
    return np.vstack([np.zeros(steps.shape[1]), np.cumsum(steps - steps.mean(axis=0), axis=0)])


@pytest.mark.parametrize("m", [2, 3, 17, 255, 256, 300])
@pytest.mark.parametrize("slope", [0.0, 1e-300, 0.02, 0.5, 4.0])
@pytest.mark.parametrize("bent", [False, True])
def test_both_searches_find_the_best_of_all_pairs(m, slope, bent):
    bend = slope / m if bent else 0.0
    paths = walks(m)
    expected = [every_pair(walk, slope, bend) for walk in paths.T]
    assert best_gains(paths, slope, bent) == pytest.approx(expected, abs=1e-11)
    for walk, gain in zip(paths.T, expected, strict=True):
        i, j = best_segment(walk, slope, bent)
        assert i < j
        assert walk[j] - walk[i] - slope * (j - i) + bend * (j - i) ** 2 == pytest.approx(gain, abs=1e-11)
