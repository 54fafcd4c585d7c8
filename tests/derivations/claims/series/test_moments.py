"""Integrals in closed form, against mpmath's quadrature."""

import mpmath as mp
import pytest

from suprema.derivations.claims.arithmetic.forms import Forms
from suprema.derivations.claims.arithmetic.points import Points
from suprema.derivations.claims.functions.numbers import NoValue
from suprema.derivations.claims.series.moments import integrated
from tests.derivations.claims.engine import decided, tree, value, working


def closed(body, low, high="oo"):
    with working():
        return integrated(tree(f"integral({body}, t, {low}, {high})"), Forms(Points(), {}))


@pytest.mark.parametrize(
    ("body", "low", "integrand"),
    [
        ("t^(3/2)*exp(-2*t^3)", "0", lambda t: t**1.5 * mp.exp(-2 * t**3)),
        ("(t - 1)^2/3^t", "0", lambda t: (t - 1) ** 2 / 3**t),
        ("t^pi*exp(-sqrt(t))", "0", lambda t: t**mp.pi * mp.exp(-mp.sqrt(t))),
        ("t^5*phi(t, 2, 3)", "-oo", lambda t: t**5 * mp.npdf(t, 2, 3)),
        ("(1 + t^4)*exp(-t^2)", "-oo", lambda t: (1 + t**4) * mp.exp(-(t**2))),
    ],
)
def test_the_closed_form_is_the_integral(body, low, integrand):
    with mp.workdps(25):
        expected = mp.quad(integrand, [-mp.inf if low == "-oo" else 0, 1, 10, 100, mp.inf])
    assert float(value(closed(body, low))) == pytest.approx(float(expected), rel=1e-13)


@pytest.mark.parametrize(
    ("body", "low"),
    [
        ("exp(-t)/t", "0"),
        ("t*exp(t)", "0"),
        ("t^2", "0"),
        ("exp(-1/t)", "0"),
        ("exp(-t - t^3)", "0"),
        ("exp(-t)", "-oo"),
        ("exp(-t)/t^2", "-1"),
        ("exp(t^3 - t^2)", "-oo"),
    ],
)
def test_what_is_no_convergent_moment_has_none(body, low):
    with pytest.raises(NoValue):
        closed(body, low)


def test_a_parameter_must_keep_it_convergent():
    line = "integral(t^(a - 1)*exp(-x*t), t, 0, oo) = gamma(a)/x^a for a in {}, x in (0, oo)"
    assert decided(line.format("(0, oo)")).verdict == "proved"
    assert decided(line.format("(-1, 0)")).verdict == "undecided"


@pytest.mark.parametrize(("low", "high"), [(0, 2), (3, 1), (0.5, mp.inf), (-2, 1), (-mp.inf, -1)])
def test_between_any_ends(low, high):
    ends = [str(end).replace("+", "").replace("inf", "oo") for end in (low, high)]
    cases = {"(t^3 - 2)*phi(t, 1, 2)": lambda t: (t**3 - 2) * mp.npdf(t, 1, 2)}
    if low >= 0:
        cases["sqrt(t)*exp(-2*t^3)"] = lambda t: mp.sqrt(t) * mp.exp(-2 * t**3)
    for body, integrand in cases.items():
        with mp.workdps(25):
            expected = float(mp.quad(integrand, [low, high]))
        assert float(value(closed(body, *ends))) == pytest.approx(expected, rel=1e-13)


def test_a_normal_tail_that_is_defined_by_its_integral_is_proved():
    where = "where F(x) = integral(f(t), t, -oo, x), f(x) = exp(-x^2/2)/sqrt(2*pi)"
    assert decided(f"1 - F(x) ~ f(x)/x*(1 - 1/x^2) as x -> oo {where}").verdict == "proved"
    assert decided(f"1 - F(x) = F(-x) for x in (0, oo) {where}").verdict == "proved"
