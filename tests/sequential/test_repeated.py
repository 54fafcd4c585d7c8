import math

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from suprema.derivations.references.random_walk.recursion import exits
from suprema.sequential import after_stopping, repeated_significance_bounds, repeated_significance_size


def plainly(upper, lower, drift=0):
    n = np.arange(1, len(upper) + 1)
    return exits(list(n), np.multiply(lower, np.sqrt(n)), np.multiply(upper, np.sqrt(n)), drift)


@pytest.mark.parametrize("given", [{}, {"b": 2.8}, {"c": 2.05}])
def test_the_free_bound_is_solved_for_the_level(given):
    design = repeated_significance_bounds(7, 0.05, m0=2, **given)
    b, c = design.bounds[1], design.bounds[-1]
    assert (b, c) == (given.get("b", b), given.get("c", c if given else b))
    upper = np.array([math.inf, *[b] * 5, c])
    assert plainly(upper, -upper).total == pytest.approx(0.05, rel=1e-10)


def test_the_lower_boundary_binds():
    design = repeated_significance_bounds(5, b=2.71, c=2.02, sides=1, delta=1.759)
    upper, lower = [2.71] * 4 + [2.02], 1.759 * np.sqrt(np.arange(1, 6)) - 2.71
    for drift in (0, 1):
        assert design.power(drift) == pytest.approx(plainly(upper, lower, drift).upper.sum(), rel=1e-10)


def test_the_size_is_the_least_that_has_the_power():
    design = repeated_significance_size(0.9, 0.9, m0=3, c=2.05)
    shorter = repeated_significance_bounds(design.looks - 1, m0=3, c=2.05)
    assert (
        plainly(design.bounds, design.lower, 0.9).total
        >= 0.9
        > plainly(shorter.bounds, shorter.lower, 0.9).total
    )


@pytest.mark.parametrize("z", [3.5, -3.1])
def test_a_stop_at_the_first_look_is_a_fixed_sample_analysis(z):
    result = after_stopping([4, 8], 3, -3, z=z, look=1)
    assert result.pvalue == pytest.approx(2 * ndtr(-abs(z)), rel=1e-12)
    reach = ndtri(0.975)
    np.testing.assert_allclose(
        [result.low, result.estimate, result.high], (z + np.array([-reach, 0, reach])) / 2
    )


@pytest.mark.parametrize(("z", "look"), [(2.9, 2), (-0.4, 2), (1.0, 3)])
def test_the_limits_and_the_estimate_leave_their_tails(z, look):
    upper, lower = [3, 2.5, 2], [-1, 0, 2]
    result = after_stopping([1, 2, 3], upper, lower, z=z, look=look, sides=1, confidence=0.9)

    def ranks_higher(drift):
        return plainly([*upper[: look - 1], z], [*lower[: look - 1], z], drift).upper.sum()

    tails = [ranks_higher(drift) for drift in (0, result.low, result.estimate, result.high)]
    np.testing.assert_allclose(tails, [result.pvalue, 0.05, 0.5, 0.95], rtol=1e-10)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: after_stopping([1, 2], 3, -3, z=1, look=1), "the trial goes on"),
        (lambda: after_stopping([1, 2], 3, z=4, look=3), "look"),
        (lambda: repeated_significance_bounds(5, b=2, c=3), "c must be at most b"),
        (lambda: repeated_significance_bounds(5, 0.05, c=1.9), "last look alone"),
        (lambda: repeated_significance_bounds(5, delta=1), "sides=1"),
        (lambda: repeated_significance_size(0.001, 0.9), "more than 10,000 looks"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
