"""The enclosures of `bound` hold extremes that are known otherwise."""

from decimal import Decimal

import mpmath as mp
import pytest

from suprema.derivations import bound


@pytest.mark.parametrize(
    ("line", "least", "greatest"),
    [
        ("gamma(x) for x in [1/2, 4]", mp.gamma(mp.findroot(mp.digamma, 1.4)), 6),
        ("sin(x)/x for x in [-10, 10]", mp.cos(mp.findroot(lambda x: mp.tan(x) - x, 4.49)), 1),
        ("x*exp(-x) for x >= 0", 0, mp.exp(-1)),
        ("x^x for x in (0, 2]", mp.exp(-mp.exp(-1)), 4),
        ("1/x for x in (0, 1]", 1, mp.inf),
        ("n^2/2^n for n in 1..oo", 0, 1.125),
        ("exp(-10^12*(x - 0.377)^2) - 2 for x in [0, 1]", -2, -1),
        ("hyp1f1(1/2, 3/2, -x^2) for x in [0, 3]", mp.sqrt(mp.pi) * mp.erf(3) / 6, 1),
        ("x*y*exp(-x - 2*y) for x, y in [0, 3]", 0, mp.exp(-2) / 2),
        ("(1 - x)^2 + 100*(y - x^2)^2 for x, y in [-2, 2]", 0, 3609),
        ("integral(exp(t), t, 0, x) for x in [0, 1]", 0, mp.e - 1),
        ("hyp2f1(-2, 3, 4, x) for x in [0, 3]", 0.0625, 1.9),
        ("x*psi(1, x) for x in [1, oo)", 1, mp.pi**2 / 6),
        ("besseli(1, x)/besseli(0, x) for x in [1, oo)", mp.besseli(1, 1) / mp.besseli(0, 1), 1),
        (
            "besseli(1, x)/besseli(0, x) - (1 - 1/(2*x)) for x in [60, 1000]",
            *(mp.besseli(1, x) / mp.besseli(0, x) - 1 + 0.5 / x for x in (60, 1000)),
        ),
        ("x - 2*y for x in [0, 1], y in [0, x]", -1, 1),
    ],
)
def test_the_enclosures_are_narrow_and_hold_the_extremes(line, least, greatest):
    found = bound(line)
    assert found.converged
    for (low, high), exact in ((found.minimum, least), (found.maximum, greatest)):
        assert low <= Decimal(float(exact)) <= high
        assert low == high or high - low <= abs(high) * Decimal("1e-6") + Decimal("1e-29")


def test_a_relative_error_far_below_a_double_s():
    line = "(-x^2/2 - log(x) - log(2*pi)/2 - 1/x^2 + 5/(2*x^4) - 37/(3*x^6) + 353/(4*x^8))/log(Phi(-x)) - 1"
    low, high = bound(f"abs({line}) for x in [64, 1000]").maximum
    with mp.workdps(50):
        terms = [mp.mpf(p) / q for p, q in ((-1, 1), (5, 2), (-37, 3), (353, 4))]
        series = (
            -2048 - mp.log(64 * mp.sqrt(2 * mp.pi)) + sum(c / 4096 ** (k + 1) for k, c in enumerate(terms))
        )
        assert (
            low <= Decimal(float(abs(series / mp.log(mp.ncdf(-64)) - 1))) <= high < low * Decimal("1.000001")
        )


def test_it_says_where():
    found = bound("x*y*exp(-x - 2*y) for x, y in [0, 3]")
    assert {name: float(x) for name, x in found.maximum_at.items()} == pytest.approx({"x": 1, "y": 0.5}, 2e-3)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tan(x) for x in [0, 2]", "near x = 1.5708"),
        ("sqrt(x) for x in [-1, 1]", "not real"),
        ("x + y + z for x, y, z in [0, 1]", "one or two variables"),
        ("x*y for x, y > 0", "finite ranges"),
        ("y for x in [0, 2], y in [1, x]", "may be empty"),
        ("1/x as x -> oo", "no limit"),
    ],
)
def test_what_cannot_be_proved_is_refused(line, message):
    with pytest.raises(ValueError, match=message):
        bound(line)
