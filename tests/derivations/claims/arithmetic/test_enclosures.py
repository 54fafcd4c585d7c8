"""Whatever encloses a function over a set must hold its value at each point of the set."""

import random
from contextlib import suppress
from fractions import Fraction

import pytest
from flint import fmpq

from suprema.derivations.claims.arithmetic.intervals import Interval, Intervals, interval
from suprema.derivations.claims.arithmetic.points import Points
from suprema.derivations.claims.arithmetic.taylor import Taylor, taylor_model
from suprema.derivations.claims.functions.numbers import Imprecise, NoValue, ball, precision
from suprema.derivations.claims.functions.table import FUNCTIONS
from suprema.derivations.claims.syntax.tree import Node, number, symbol
from tests.derivations.claims.engine import tree

CALLS = sorted(
    key for key, function in FUNCTIONS.items() if key[1] and not (function.hidden or function.lists)
)
VALUES = [Fraction(k, 4) for k in (-25, -11, -4, -1, 0, 1, 2, 4, 6, 8, 12, 13, 30)]


def over_box(function, centre, radii):
    box = {name: Interval(centre[name] - radius, centre[name] + radius) for name, radius in radii.items()}
    found = []
    with suppress(NoValue):
        found.append(interval(Intervals(Points()).evaluate(function, box)).ball())
    with suppress(NoValue):
        found.append(taylor_model(Taylor(Points()), function, centre, radii).range)
    return found


def assert_holds(enclosure, function, point):
    with precision(300), suppress(Imprecise):  # flint has no value at some exact points
        assert enclosure.overlaps(ball(Points().evaluate(function, point))), (function, point)


@pytest.mark.parametrize(("head", "count"), [*CALLS, ("^", 2), ("/", 2)])
def test_every_function_over_an_interval(head, count):
    generator = random.Random(head)
    for _ in range(20):
        parts = [number(v) for v in generator.choices(VALUES, k=count)]
        parts[generator.choice([0, -1, -1])] = symbol("x")
        function = Node(head, tuple(parts))
        centre = fmpq(*generator.choice(VALUES).as_integer_ratio())
        radius = fmpq(1, generator.choice([1, 4, 32]))
        with precision(80):
            found = over_box(function, {"x": centre}, {"x": radius})
        for enclosure in found:
            for step in range(-2, 3):
                assert_holds(enclosure, function, {"x": centre + radius * step / 2})


@pytest.mark.parametrize("line", ["x^y - y^x", "sin(3*x*y)/(x + y^2)", "exp(x*y*z) - gamma(x + z)*y"])
def test_several_variables(line):
    function, generator = tree(line), random.Random(line)
    centre = {name: fmpq(generator.randint(9, 30), 10) for name in "xyz" if name in line.replace("exp", "")}
    radii = {name: fmpq(1, 10 + 7 * at) for at, name in enumerate(centre)}
    with precision(80):
        found = over_box(function, centre, radii)
    assert len(found) == 2
    for enclosure in found:
        for _ in range(30):
            assert_holds(
                enclosure, function, {v: centre[v] + radii[v] * generator.randint(-1, 1) for v in centre}
            )


def test_taylor_s_theorem_sees_through_cancellation():
    with precision(80):
        found = taylor_model(Taylor(Points()), tree("sin(x)^2 + cos(x)^2"), {"x": fmpq(1)}, {"x": fmpq(1, 8)})
    assert abs(found.range - 1) < 1e-12
