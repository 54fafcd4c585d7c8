"""A series with its remainder holds the function from its threshold on."""

import pytest
from flint import fmpq

from suprema.derivations.claims.arithmetic.forms import Forms
from suprema.derivations.claims.arithmetic.points import Points
from suprema.derivations.claims.functions.numbers import ball
from suprema.derivations.claims.series.approach import Approach
from suprema.derivations.claims.series.path import Path
from suprema.derivations.claims.syntax.tree import INFINITY
from tests.derivations.claims.engine import tree, working


@pytest.mark.parametrize(
    ("line", "point", "side"),
    [
        ("sin(x) - x + x^3/6", "0", 1),
        ("tan(x)*(pi/2 - x) - 1", "pi/2", -1),
        ("x^x - 1", "0", 1),
        ("x*log(x) + 1/E", "1/E", -1),
        ("acos(x) - sqrt(2 - 2*x)", "1", -1),
        ("gamma(x) - 1/x + euler", "0", -1),
        ("exp(-1/x)*x^-3 + abs(x)*log(x)^2", "0", 1),
        ("Phi(-x) - phi(x)/x*(1 - 1/x^2)", "oo", 1),
        ("erfc(x) - 2 + atan(x)*exp(-x^2)", "oo", -1),
        ("gamma(x + 1) - sqrt(2*pi*x)*(x/E)^x*(1 + 1/(12*x))", "oo", 1),
        ("harmonic(x) - log(x + 1/2) - euler", "oo", 1),
        ("(1 + 1/x)^x - E", "oo", 1),
        ("2^x - x^3 + sin(x)", "oo", 1),
        ("e1(x) - exp(-x)*log(1 + 1/x)", "oo", 1),
        ("x^pi - max(x^3, floor(x)^2)", "oo", 1),
    ],
)
@pytest.mark.parametrize("count", [4, 7])
def test_a_series_holds_the_function_beyond_its_start(line, point, side, count):
    path, points = Path("x", INFINITY if point == "oo" else tree(point), side), Points()
    approach = Approach(path, Forms(points, {}), ())
    with working(400):
        series = approach.expanded(tree(line), count, fmpq(16))
        span = approach.arithmetic(count, fmpq(16)).algebra.range(series)
        for t in map(fmpq, (16, 17, 40, 1000)):
            value = ball(points.evaluate(tree(line), {"x": path.variable(points, t, {})}))
            total, order = series.at(points, t, lambda name: None)
            assert (ball(total) + ball(order) * (series.bound if series.order else 0)).overlaps(value)
            assert not (value < span.low or value > span.high)
        assert approach.expanded(tree(line), 7).terms
