"""Integrals of waves over a power, against tables."""

import pytest

from suprema.derivations.claims.functions.numbers import NoValue
from tests.derivations.claims.engine import value

BORWEIN = "467807924713440738696537864469/935615849440640907310521750000*pi"  # D. and J. Borwein (2001)


@pytest.mark.parametrize(
    "line",
    [
        "integral(sin(-3*x)/x, x, 0, oo) = -pi/2",
        "integral(sinc(x)^4, x, -oo, oo) = 2*pi/3",
        "integral(sin(x)^3/x^2, x, 0, oo) = 3*log(3)/4",
        "integral(sin(x)^3/x^2, x, -oo, oo) = 0",
        "integral((cos(2*x) - cos(5*x))/x, x, 0, oo) = log(5/2)",
        "integral((x - sin(x))/x^3, x, 0, oo) = pi/4",
        "integral((sin(x) - x*cos(x))/x^2, x, 0, oo) = 1",
        "integral(sin(x)*cos(x)/x, x, 0, oo) = pi/4",
        f"integral(product(sinc(x/(2*k + 1)), k, 0, 7), x, 0, oo) = {BORWEIN}",
    ],
)
def test_exact_values(line):
    found, exact = (value(side, 90) for side in line.split(" = "))
    assert found.overlaps(exact)
    assert found.rad() < 1e-80


@pytest.mark.parametrize("body", ["sin(x)", "cos(x)/x", "sin(x)^2/x", "sin(x)/x^2", "1"])
def test_no_value_for_what_diverges(body):
    with pytest.raises(NoValue):
        value(f"integral({body}, x, 0, oo)")
