"""Sums, products and integrals against their closed forms, which ball arithmetic evaluates."""

import pytest

from suprema.derivations.claims.functions.numbers import NoValue
from tests.derivations.claims.engine import value

EQUAL = """
integral(exp(-7*t)/(1 + t), t, 0, oo) = exp(7)*e1(7)
integral(exp(-10^12*t)/(1 + t), t, 0, oo) = hyperu(1, 1, 10^12)
integral(t^20000*exp(-t), t, 0, oo) = factorial(20000)
integral(1 + exp(-10^14*(t - 3/10)^2), t, 0, 1) = 1 + sqrt(pi)/10^7
integral(exp(-(t - 10^6)^2), t, -oo, oo) = sqrt(pi)
integral(t^(-9/10)*(1 - t)^(-2/3), t, 0, 1) = beta(1/10, 1/3)
integral(log(sin(t)), t, 0, pi) = -pi*log(2)
integral(abs(t - 1/3)^(1/2), t, 0, 1) = 2/3*((1/3)^(3/2) + (2/3)^(3/2))
integral(1/(exp(t) - 1) - exp(-t)/t, t, 0, oo) = euler
integral(sin(t)/t, t, 0, oo) = pi/2
integral(cos(3*t)/(1 + t^2), t, -oo, oo) = pi*exp(-3)
integral(cos(t^2), t, 0, oo) = sqrt(pi/8)
integral(cos(200*sin(t)), t, 0, pi) = pi*besselj(0, 200)
integral(1/log(t), t, 2, 10^30) = li(10^30) - li(2)
integral(t, t, 3, 1) = -4
sum(1/k^2, k, 1, oo) = pi^2/6
sum(log(k)/k^(11/10), k, 1, oo) - sum(log(k)/k^(11/10), k, 3, oo) = log(2)/2^(11/10)
sum(1/k - log(1 + 1/k), k, 1, oo) = euler
sum((-1)^k/(2*k + 1), k, 0, oo) = pi/4
sum(sin(k/3)/k, k, 1, oo) = (pi - 1/3)/2
sum(50000^k/factorial(k), k, 0, oo) = exp(50000)
sum((-30)^k/factorial(k), k, 0, oo) = exp(-30)
sum(binomial(k, 40)/2^k, k, 0, oo) = 2
sum(exp(-k^2/10^8), k, -oo, oo) = 10^4*sqrt(pi)
sum(exp(-(k - 900)^2), k, 0, oo) = jtheta(3, 0, exp(-1))
sum(1/k, k, 1, 10^20) = harmonic(10^20)
sum(binomial(20000, k)^2, k, 0, 20000) = binomial(40000, 20000)
sum(bernoulli(k)/factorial(k), k, 0, oo) = 1/(E - 1)
product(1 - 1/(4*k^2), k, 1, oo) = 2/pi
product(1 - (17/2)^2/k^2, k, 1, oo) = 2/(17*pi)
product(1 - 1/2^k, k, 1, oo) = qp(1/2)
product(1 + 1/k, k, 1, 10^9) = 10^9 + 1
Kolmogorov(2, sides=1).sf(3/4) = 1/16
""".strip().splitlines()
ROUGHLY = """
sum(sin(k)^2/k^2, k, 1, oo) = (pi - 1)/2
integral(sin(t)^2/t^2, t, 0, oo) = pi/2
integral(1/(t*log(t)^3), t, E, oo) = 1/2
sum(sum(1/j, j, 1, k)/k^2, k, 1, oo) = 2*zeta(3)
""".strip().splitlines()


@pytest.mark.parametrize(("line", "digits"), [(x, 28) for x in EQUAL] + [(x, 8) for x in ROUGHLY])
def test_the_ball_is_narrow_and_holds_the_closed_form(line, digits):
    found, exact = map(value, line.split(" = "))
    assert found.overlaps(exact)
    assert found.rad() < abs(exact) / 10**digits


@pytest.mark.parametrize(
    "text",
    [
        "sum(1/k, k, 1, oo)",
        "sum((-1)^k, k, 0, oo)",
        "sum((-1)^k*k, k, 0, oo)",
        "sum((-1)^k*factorial(k)/100^k, k, 0, oo)",
        "sum((-1)^k*bell(k)/100^k, k, 0, oo)",
        "sum(1/(k*log(k)), k, 2, oo)",
        "integral(sin(t), t, 0, oo)",
        "integral(1/t, t, 0, 1)",
        "integral(1/(t - 1/3), t, 0, 1)",
        "integral(sqrt(t), t, -1, 1)",
    ],
)
def test_what_diverges_has_no_value(text):
    with pytest.raises(NoValue):
        value(text)
