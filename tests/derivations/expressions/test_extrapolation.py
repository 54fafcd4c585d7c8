"""Sequences whose limit is known by construction."""

from fractions import Fraction

import pytest
from flint import arb

from suprema.derivations.expressions.balls import precision
from suprema.derivations.expressions.extrapolation import Sample, envelope, leading, trend

NEAR = [arb(12 * k) for k in range(2, 26)]
FAR = [arb(3 * 1.25**k).exp().mid() for k in range(28)]


def sampled(function, stops, error=1e-50):
    with precision(4000):
        return [Sample(x, function(x) * arb(1, error)) for x in stops]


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
    ("stops", "error", "resolved"), [(NEAR, 1e-50, 1e-9), ([arb(12 * 2**k) for k in range(12)], 1e-13, 1e-3)]
)
def test_the_limit_is_within_its_error(function, stops, error, resolved):
    """Doubles need stops that are far apart."""
    found = trend(sampled(function, stops, error))
    assert found.kind == "settles"
    assert found.limit.contains(3)
    assert found.limit.rad() < resolved


@pytest.mark.parametrize("function", [lambda x: 3 + 1 / x.log(), lambda x: 3 + x.log().log() / 1000])
def test_a_slow_logarithm_is_not_taken_for_a_limit(function):
    assert trend(sampled(function, NEAR)) is None


def test_far_out_a_limit_shows_beneath_logarithms_that_no_series_fits():
    assert trend(sampled(lambda x: 3 + x.log().log().sqrt() / x.log(), FAR)).limit.contains(3)
    assert trend(sampled(lambda x: 3 + x.log().log().log() / 100, FAR)) is None


@pytest.mark.parametrize("stops", [NEAR, FAR])
def test_the_leading_term_has_its_power_and_its_logarithm(stops):
    term = leading(sampled(lambda x: (5 * x.log() + 1 + 1 / x) / x.sqrt() ** 3, stops))
    assert term.powers[:2] == (Fraction(-3, 2), 1)
    assert term.coefficient.contains(5)


@pytest.mark.parametrize(
    ("size", "kind"),
    [(lambda x: arb(2), "oscillates"), (arb.log, "grows"), (lambda x: 1 / x.log(), "settles")],
)
def test_an_envelope(size, kind):
    assert envelope(sampled(size, FAR[12::3])).kind == kind
