"""Ball arithmetic at a point."""

import pytest
from flint import fmpq

from suprema.derivations.claims.arithmetic.points import Points
from suprema.derivations.claims.functions.numbers import NotReal, NoValue, Overflow, Pole, Unsupported
from tests.derivations.claims.engine import tree, working


def of(text, **point):
    with working():
        return Points().evaluate(tree(text), point)


@pytest.mark.parametrize(
    ("text", "outcome"), [("log(-1)", NotReal), ("1/(1 - 1)", Pole), ("exp(exp(exp(x)))", Overflow)]
)
def test_the_ways_to_have_no_value_are_told_apart(text, outcome):
    with pytest.raises(outcome):
        of(text, x=fmpq(100))


@pytest.mark.parametrize(
    "text",
    [
        "0*log(0)",
        "(1/0)^0",
        "exp(-1/0)",
        "sqrt(-1)",
        "(-8)^(1/3)",
        "gamma(-2)",
        "1/gamma(0)",
        "zeta(1)",
        "hyperu(2, 1, 0)",
    ],
)
def test_a_part_without_a_value_is_never_lost(text):
    with pytest.raises(NoValue):
        of(text)


@pytest.mark.parametrize("text", ["integral(t, t, 0, 1)", "sum(2^-k, k, 0, oo)", "Kuiper(3).sf(1/2)"])
def test_what_has_no_rigorous_route_is_refused(text):
    with pytest.raises(Unsupported):
        of(text)


def test_rationals_stay_exact():
    assert of("sum(binomial(x, k)^2/3, k, 0, x) - (2*x)!/(3*x!^2)", x=fmpq(60)) == 0
    assert of("floor(3*(1/3)) + sqrt(4/9)*3 + partition(100)") == 190569295
