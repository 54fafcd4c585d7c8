"""Sequences whose limit is known by construction."""

from fractions import Fraction

import pytest
from flint import arb

from suprema.derivations.claims.estimate.fitting import Sample
from suprema.derivations.claims.estimate.trends import envelope, leading, trend
from suprema.derivations.claims.functions.numbers import precision

NEAR = [arb(12 * k) for k in range(2, 26)]
FAR = [arb(3 * 1.25**k).exp().mid() for k in range(28)]


def sampled(function, grid, error=1e-50):
    with precision(4000):
        return [Sample(x, function(x) * arb(1, error)) for x in grid]


@pytest.mark.parametrize(
    "function",
    [
        lambda x: 3 + 1 / (x + 1),
        lambda x: 3 + 1 / (x.sqrt() + 1),
        lambda x: 3 + x.log() / (x + 1),
        lambda x: 3 + (-x).exp(),
    ],
)
@pytest.mark.parametrize(
    ("grid", "error", "resolved"), [(NEAR, 1e-50, 1e-9), ([arb(12 * 2**k) for k in range(12)], 1e-13, 1e-3)]
)
def test_the_limit_is_within_its_error(function, grid, error, resolved):
    """Doubles need points that are far apart."""
    found = trend(sampled(function, grid, error))
    assert found.kind == "settles"
    assert found.limit.contains(3)
    assert found.limit.rad() < resolved


@pytest.mark.parametrize("function", [lambda x: 3 + 1 / x.log(), lambda x: 3 + x.log().log() / 1000])
def test_a_slow_logarithm_is_not_taken_for_a_limit(function):
    assert trend(sampled(function, NEAR)) is None


def test_far_out_a_limit_shows_beneath_logarithms_that_no_series_fits():
    assert trend(sampled(lambda x: 3 + x.log().log().sqrt() / x.log(), FAR)).limit.contains(3)
    assert trend(sampled(lambda x: 3 + x.log().log().log() / 100, FAR)) is None


@pytest.mark.parametrize("grid", [NEAR, FAR])
def test_the_leading_term_has_its_power_and_its_logarithm(grid):
    term = leading(sampled(lambda x: (5 * x.log() + 1 + 1 / x) / x.sqrt() ** 3, grid))
    assert term.powers[:2] == (Fraction(-3, 2), 1)
    assert term.coefficient.contains(5)


@pytest.mark.parametrize(
    ("size", "kind"), [(lambda x: arb(2), "oscillates"), (arb.sqrt, "grows"), (lambda x: 1 / x, "settles")]
)
def test_an_envelope(size, kind):
    assert envelope(sampled(size, FAR[12::3])).kind == kind


def test_an_envelope_that_moves_like_a_logarithm_shows_nothing():
    assert envelope(sampled(arb.log, FAR[12::3])) is None
