import random
from fractions import Fraction

import pytest
from flint import arb

from suprema.derivations.claims.arithmetic.recognition import short_form, simple_fraction
from suprema.derivations.claims.estimate.constants import closed_form
from suprema.derivations.claims.functions.numbers import precision
from tests.derivations.claims.engine import tree, value


def to_digits(x, digits):
    with precision(600):
        return x + arb(0, abs(x).upper() * arb(10) ** -digits)


@pytest.mark.parametrize(
    "text",
    [
        "-139/51840",
        "7*pi^4/640",
        "1/(540*sqrt(2*pi))",
        "(1 + sqrt(5))/2",
        "log(11/7)",
        "euler^2/2 + pi^2/12",
        "1/12 - log(glaisher)",
        "gamma(1/3)/(2^(2/3)*3^(1/6)*pi)",
        "sqrt(3/2)/pi + pi/(24*sqrt(6))",
    ],
)
def test_a_usual_constant_is_recognised(text):
    with precision(600):
        exact = value(text, 150)
        assert abs(value(closed_form(to_digits(exact, 45)), 150) / exact - 1) < 1e-140


@pytest.mark.parametrize("digits", [12, 20, 45, 100])
def test_an_arbitrary_number_is_not(digits):
    generator = random.Random(digits)
    with precision(600):
        numbers = [arb(generator.getrandbits(500)) / 2**498 for _ in range(5)]
        rough_hint = [(tree("sqrt(2)"), to_digits(arb(2).sqrt(), 9))]
    assert [closed_form(to_digits(x, digits), rough_hint) for x in numbers] == [None] * 5


@pytest.mark.parametrize("text", ["-7/2", "3*pi/4", "-1/sqrt(3)", "exp(-1/2)", "log(7/3)"])
def test_a_guess_takes_few_digits(text):
    with precision(200):
        exact = value(text, 50)
        assert abs(value(short_form(to_digits(exact, 9)), 50) / exact - 1) < 1e-45


def test_a_tiny_number_is_not_the_logarithm_of_1():
    with precision(600):
        assert closed_form(to_digits(arb(-800).exp() * arb(3).sin(), 20)) is None


def test_a_fraction_needs_more_digits_than_it_has():
    with precision(200):
        x = arb(-355) / 113
    assert (simple_fraction(to_digits(x, 12)), simple_fraction(to_digits(x, 6))) == (
        Fraction(-355, 113),
        None,
    )
