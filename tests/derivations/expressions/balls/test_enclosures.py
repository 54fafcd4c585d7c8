"""Whatever encloses a function over a set must hold its value at each point of the set."""

import random
from fractions import Fraction

import pytest
import sympy as sp
from flint import arb, fmpq

from suprema.derivations.claims.reading import read_expression
from suprema.derivations.claims.reading.vocabulary import FUNCTIONS
from suprema.derivations.expressions.balls import (
    Unenclosable,
    ball,
    enclose,
    intervals,
    jets,
    precision,
    scales,
)
from suprema.derivations.expressions.balls.evaluation import evaluate
from suprema.derivations.expressions.balls.germs import Germs
from suprema.derivations.expressions.tree import BINDERS, Node, number, symbol

HEADS = sorted(set(FUNCTIONS) - {*BINDERS, "hyper", "lerchphi", "coulombf", "coulombg", "whitm"})
VALUES = [Fraction(k, 4) for k in (-25, -11, -4, -1, 0, 1, 2, 4, 6, 8, 12, 13, 30)]


def tree(line):
    return read_expression(f"{line} for x, y, z in [0, 1]").left


def attempt(function, *arguments):
    try:
        return function(*arguments)
    except Unenclosable:
        return None


def over_box(function, centre, radii):
    box = {
        name: intervals.Interval(centre[name] - radius, centre[name] + radius)
        for name, radius in radii.items()
    }
    plain = attempt(evaluate, function, box, intervals.apply)
    smooth = attempt(jets.expansion, function, centre, radii)
    return ([] if plain is None else [intervals.interval(plain).ball()]) + ([smooth.range] if smooth else [])


def assert_holds(enclosure, function, point):
    with precision(300):
        value = attempt(enclose, function, point)
    assert value is None or (value.is_finite() and enclosure.overlaps(value)), (function, point)


@pytest.mark.parametrize("head", [*HEADS, "^", "/"])
def test_every_function_over_an_interval(head):
    generator = random.Random(head)
    for _ in range(30):
        parts = [
            number(v) for v in generator.choices(VALUES, k=generator.choice(FUNCTIONS.get(head, (2,))[:2]))
        ]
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
        found = jets.expansion(tree("sin(x)^2 + cos(x)^2"), {"x": fmpq(1)}, {"x": fmpq(1, 8)})
    assert abs(found.range - 1) < 1e-12


@pytest.mark.parametrize(
    ("line", "point", "side"),
    [
        ("sin(x) - x + x^3/6", 0, 1),
        ("tan(x)*(pi/2 - x) - 1", sp.pi / 2, -1),
        ("x^x - 1", 0, 1),
        ("x*log(x) + 1/E", 1 / sp.E, -1),
        ("acos(x) - sqrt(2 - 2*x)", 1, -1),
        ("gamma(x) - 1/x + euler", 0, -1),
        ("exp(-1/x)*x^-3 + abs(x)*log(x)^2", 0, 1),
        ("Phi(-x) - phi(x)/x*(1 - 1/x^2)", None, 1),
        ("erfc(x) - 2 + atan(x)*exp(-x^2)", None, -1),
        ("gamma(x + 1) - sqrt(2*pi*x)*(x/E)^x*(1 + 1/(12*x))", None, 1),
        ("harmonic(x) - log(x + 1/2) - euler", None, 1),
        ("(1 + 1/x)^x - E", None, 1),
        ("2^x - x^3 + sin(x)", None, 1),
        ("e1(x) - exp(-x)*log(1 + 1/x)", None, 1),
        ("x^pi - max(x^3, floor(x)^2)", None, 1),
    ],
)
@pytest.mark.parametrize("terms", [4, 8])
def test_a_germ_holds_the_function_beyond_its_start(line, point, side, terms):
    point = None if point is None else sp.sympify(point)
    with precision(400):
        germ = Germs(16, terms).of(tree(line), "x", point, side)
        for t in (arb(16), arb(17), arb(40), arb(1000)):
            value = enclose(
                tree(line), {"x": side * t if point is None else scales.enclosed(point) + side / t}
            )
            total = arb(0)
            for scale, coefficient in germ:
                size = sum(
                    scales.enclosed(a) * t ** ball(p) * t.log() ** ball(q) for (p, q), a in scale.growth
                )
                p, q = map(ball, scale.powers)
                total += scales.enclosed(coefficient) * arb(size).exp() * t**p * t.log() ** q
            assert total.overlaps(value)
            span = Germs(16, terms).range(germ)
            assert not (value < span.low or value > span.high)
        far = Germs(1024, 8)
        assert not far.factor(far.of(tree(line), "x", point, side)).contains(0)
