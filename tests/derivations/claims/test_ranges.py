"""Verdicts on identities and inequalities, and above all on near misses."""

from fractions import Fraction

import mpmath as mp
import pytest

from tests.derivations.claims.engine import decided


@pytest.mark.parametrize(
    ("line", "proof"),
    [
        ("x/(1 + x) <= log(1 + x) <= x for x in (-1, oo)", "covers the whole range"),
        ("gamma(x) > 0.8856031944108 for x in (0, oo)", "covers the whole range"),
        ("(1 + 1/n)^n < E for n in 1..oo", "covers the whole range"),
        ("x*y*exp(-x - y) < 0.1354 for x, y in [0, 3]", "covers the whole range"),
        ("x > 1 for x in [1e400, oo)", "normal form"),
        ("sum(k^3, k, 1, n) = (n*(n + 1)/2)^2 for n in 1..30", "each of the 30 points"),
        ("abs(zeta(s, x) - x^(1 - s)/(s - 1)) <= 0.6*x^(-s) for s in (1, 5), x in [10, oo)", "a series"),
        ("gegenbauer(2, -3/2, x) = 3*(x^2 + 1)/2 for x in [-1, 1]", "same normal form"),
        ("binomial(-2, n) = (-1)^n*(n + 1) for n in 0..oo", "same normal form"),
        ("abs((-1)^n - (-1)^(n + 1)) = 2 for n in 1..oo", "same normal form"),
        ("sin(x*exp(2^(-20000)))^2 + cos(x*exp(2^(-20000)))^2 = 1 for x in [0, 1]", "same normal form"),
        ("(x^2 - 1)/(x - 1) = x + 1 for x in (1, oo)", "same normal form"),
    ],
)
def test_proofs(line, proof):
    found = decided(line)
    assert found.verdict == "proved"
    assert proof in found.reason


@pytest.mark.parametrize(
    "line",
    [
        "polylog(2, x) + polylog(2, 1 - x) = pi^2/6 - log(x)*log(1 - x) for x in (0, 1)",
        "lambertw(x)*exp(lambertw(x)) = x for x in [-1/E, oo)",
    ],
)
def test_support_names_its_points_and_digits(line):
    found = decided(line)
    assert found.verdict == "supported"
    assert all(word in found.reason for word in ("digits", "points", "x from"))


@pytest.mark.parametrize(
    ("line", "fails"),
    [
        ("gamma(x) > 0.8856031944109 for x > 0", lambda x: mp.gamma(x) < mp.mpf("0.8856031944109")),
        ("log(x)^50 < x + 1e100 for x >= 2", lambda x: mp.log(x) ** 50 > x + 10**100),
        ("sum(1/k, k, 1, n) < 100 for n in 1..oo", lambda n: mp.harmonic(n) > 100),
        ("abs(sin(n)) > 1e-9 for n in 1..oo", lambda n: abs(mp.sin(n)) < 1e-9),
        ("sqrt(x^2) = x for x in [-1e-30, 1000]", lambda x: x < 0),
        ("exp(x) > 1 + x for x in (-oo, oo)", lambda x: x == 0),
        ("(x*y - 1)^2 + x^2 > 1e-6 for x, y in R", lambda x, y: (x * y - 1) ** 2 + x**2 < 1e-6),
        (
            "2*exp(-10^8*(x^2 - 0.62*x + y^2 - 1.54*y + 0.689)) < 1 for x, y in [0, 1]",
            lambda x, y: mp.hypot(x - 0.31, y - 0.77) < 1e-4,
        ),
        ("integral(product(sinc(x/(2*k + 1)), k, 0, n), x, 0, oo) = pi/2 for n in 0..oo", lambda n: n == 7),
    ],
)
def test_the_counterexample_is_one(line, fails):
    found = decided(line)
    assert found.verdict == "refuted"
    with mp.workdps(60):
        point = {name: Fraction(value) for name, value in found.counterexample.items()}
        assert fails(**{name: mp.mpf(x.numerator) / x.denominator for name, x in point.items()})


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("exp(pi*sqrt(163)) = 640320^3 + 744", "agree to 30 digits"),
        ("sqrt(tanh(x)) = 1 for x >= 10000", "differ by -exp(-2*x)"),
        ("zeta(s) = 1 + 2^(-s) for s in [5000, 6000]", "s = "),
        ("besseli(1/3, x) = besseli(-1/3, x) for x in [2000, 3000]", "x = "),
        ("abs(x - pi) > 0 for x in [0, 4]", "equal at x = pi"),
        ("sin(x) + cos(x) < sqrt(2) for x in (-oo, oo)", "equal at x = pi/4"),
        ("log(x*y) = log(x) + log(y) for x, y in [-2, -1]", "not real"),
    ],
)
def test_near_misses_are_refuted(line, reason):
    found = decided(line)
    assert found.verdict == "refuted"
    assert reason in found.reason


@pytest.mark.parametrize(
    ("line", "doubt"),
    [
        ("(x^2 - 2)/(x - sqrt(2)) = x + sqrt(2) for x in [0, 3]", "no value"),
        ("(cos(x) - x)^2 > 0 for x in [0, 1]", "touch near x = 0.739085"),
        ("sign(cos(x) - x)^2 = 1 for x in [0, 1]", "has jumps"),
        ("floor(x^2) + floor(-x^2) = -1 for x in [1.1, 1.7]", "has jumps"),
        ("sum(exp(-k^2/10000), k, -oo, oo) = 100*sqrt(pi)", "exponentially small"),
        ("ceil(2/(2^(1/n) - 1)) = floor(2*n/log(2)) for n in 2..oo", "has jumps"),
        ("primepi(x) < li(x) for x >= 2", "samples cannot show"),
        ("abs(n^2 - 61*m^2 - 1) > 0 for n, m in 1..oo", "may be equal there"),
        ("sum((-1)^(k + 1)*x^k/k, k, 1, oo) = log(1 + x) for x in (0, 1.01)", "diverges"),
    ],
)
def test_what_is_false_out_of_sight_is_not_supported(line, doubt):
    found = decided(line)
    assert found.verdict == "undecided"
    assert doubt in found.reason


@pytest.mark.parametrize(
    ("line", "right", "wrong"),
    [
        ("sin(3*x) = 3*sin(x) # 4*sin(x)^3 for x in [0, 1]", "-", "+"),
        ("cos(2*x) = 1 - 2*sin(x)^# for x in [0, 1]", "2", "3"),
        ("zeta(6) = pi^6/#", "945", "954"),
        ("exp(x) # 1 + x for x in [-1, 1]", ">=", ">"),
        ("x*sin(1/x) > # for x in [0.1, 1]", "-0.2173", "-0.2172"),
    ],
)
def test_corrections(line, right, wrong):
    assert decided(line.replace("#", wrong), explains=True).corrected == line.replace("#", right)


@pytest.mark.parametrize(
    "line",
    [
        "integral(frac(t)/t^3, t, 1, oo) = 1 - pi^2/12",
        "integral(floor(t)*exp(-t), t, 0, oo) = 1/(E - 1)",
        "gamma(1/4)^4 = 32*pi^3/sqrt(33)*hyper([1/2, 1/6, 5/6], [1, 1], 8/1331)",
        "qp(1) = 0",
    ],
)
def test_steps_lists_and_exact_estimates_have_values(line):
    assert decided(line).verdict == "supported"


def test_a_correction_that_only_hides_the_fault_is_not_offered():
    found = decided("tanh(x) = 1 for x >= 1000", explains=True)
    assert (found.verdict, found.corrected) == ("refuted", None)
