import math
from fractions import Fraction

import mpmath as mp
import pytest
import sympy as sp
from scipy import special

from suprema.derivations import Entry, Order, verify

x = sp.Symbol("x", positive=True)


def checked(expression, exact, sizes, exponent, **options):
    order = Order(
        "the exact value", exact, [{"x": v} for v in sizes], along="x", exponent=exponent, **options
    )
    entry = Entry(
        id="mine", claim="", domain={x: sp.Interval.open(0, sp.oo)}, expression=expression, checks=[order]
    )
    (result,) = verify(entry)
    return result.verdict, result.checks[0].summary


def mills(c):
    return 1 / x - 1 / x**3 + 3 / x**5 - 15 / x**7 + c / x**9


def mills_ratio(x):
    return mp.ncdf(-x) / mp.npdf(x)


def mills_in_doubles(x):
    return special.erfcx(x / math.sqrt(2)) * math.sqrt(math.pi / 2)


def stirling(last):
    return (
        (x - sp.S.Half) * sp.log(x)
        - x
        + sp.log(2 * sp.pi) / 2
        + 1 / (12 * x)
        - 1 / (360 * x**3)
        + last / x**5
    )


@pytest.mark.parametrize("exact", [mills_ratio, mills_in_doubles])
def test_the_right_series_for_mills_ratio_passes(exact):
    verdict, summary = checked(mills(105), exact, (4, 8, 16), -11)
    assert verdict == "verified"
    assert "→ 94" in summary or "→ 95" in summary


def test_a_misprint_in_the_last_term_is_named():
    verdict, summary = checked(mills(104), mills_ratio, (4, 8, 16), -11)
    assert verdict == "failed"
    assert "the x⁻⁹ coefficient is 105; you wrote 104" in summary


@pytest.mark.parametrize(
    ("formula", "exact", "options", "words"),
    [
        (1 / x - 1 / x**3 + 2 / x**5, mills_in_doubles, {}, "the x⁻⁵ coefficient is 3; you wrote 2"),
        (1 / x - 1 / x**3, mills_ratio, {}, "the x⁻⁵ coefficient is 3; you wrote 0"),
        (1 / x + sp.sqrt(2) * (2 / 3) / x**3, mills_ratio, {}, "is -1; you wrote 0.942809"),
        (sp.exp(-x), mills_ratio, {"relative": True}, "error has a constant term, with the coefficient -1"),
    ],
)
def test_a_coefficient_is_named_as_exactly_as_it_is_known(formula, exact, options, words):
    verdict, summary = checked(formula, exact, (10, 20, 40), -7, **options)
    assert verdict == "failed"
    assert summary.endswith(words)


def test_a_misprint_does_not_pass_on_doubles():
    assert checked(mills(104), mills_in_doubles, (4, 8, 16), -11)[0] != "verified"
    misprint = 1 / x - 1 / x**3 + sp.Rational("2.999") / x**5
    assert checked(misprint, lambda x: float(mills_in_doubles(float(x))), (10, 20, 40), -7)[0] != "verified"


def test_a_misprint_is_named_in_a_relative_error():
    _, summary = checked(mills(106), mills_ratio, (4, 8, 16), -10, relative=True)
    assert "the x⁻⁸ coefficient is 105; you wrote 106" in summary


def test_stirlings_series_is_decided_far_below_a_double():
    sizes = (100, 1000, 10_000)
    assert checked(stirling(sp.Rational(1, 1260)), lambda x: mp.loggamma(x), sizes, -7)[0] == "verified"
    verdict, summary = checked(stirling(sp.Rational(1, 1261)), lambda x: mp.loggamma(x), sizes, -7)
    assert verdict == "failed"
    assert "is 1/1260; you wrote 1/1261" in summary


def test_an_error_that_doubles_cannot_see_is_undecided():
    sizes = (100, 1000, 10_000)
    verdict, summary = checked(stirling(sp.Rational(1, 1260)), lambda x: math.lgamma(x), sizes, -7)
    assert verdict == "undecided"
    assert "rounding" in summary


def test_a_float_inside_a_precise_reference_fails_nothing():
    def exact(x):
        return mp.loggamma(x) + math.log(2) - mp.log(2)

    assert checked(stirling(sp.Rational(1, 1260)), exact, (10, 20, 40), -7)[0] == "undecided"


@pytest.mark.parametrize(("rate", "exponent", "verdict"), [
    ("O", -1, "verified"), ("o", -1, "verified"), ("O", -2, "verified"),
    ("o", -2, "failed"), ("O", -2.1, "failed"), ("O", Fraction(-5, 2), "failed"),
])  # fmt: skip
def test_a_true_order_need_not_be_sharp(rate, exponent, verdict):
    found, _ = checked(1 + 1 / x, lambda x: mp.exp(1 / mp.mpf(x)), (10, 20, 40), exponent, rate=rate)
    assert found == verdict


@pytest.mark.parametrize("log", [mp.log, math.log])
def test_a_logarithm_in_the_error_is_seen(log):
    def exact(x):
        return 1 + x * log(x) + 5 * x

    verdict, summary = checked(sp.S.One + 0 * x, exact, (1e-2, 1e-3, 1e-4), 1)
    assert verdict == "failed"
    assert "x·ln(1/x)" in summary
    assert checked(sp.S.One + 0 * x, exact, (1e-2, 1e-3, 1e-4), 0.5)[0] == "verified"


def test_a_sequence_that_has_not_settled_is_undecided():
    verdict, summary = checked(1 / x, lambda x: (1 + mp.sin(x) / x) / x, (10, 20, 40), -2)
    assert verdict == "undecided"
    assert "has not settled" in summary


@pytest.mark.parametrize(
    ("right", "wrong", "exact", "exponent"),
    [
        (x**2 / 2, x**2 / 2 + x**3 / 100, lambda x: 1 - math.cos(x), 4),
        (1 + x / 2, 1 + x * 100 / 201, lambda x: (math.exp(x) - 1) / x, 2),
    ],
)
def test_the_rounding_of_a_reference_that_cancels_is_measured(right, wrong, exact, exponent):
    verdicts = [checked(formula, exact, (0.1, 0.01, 0.001), exponent)[0] for formula in (right, wrong)]
    assert verdicts == ["verified", "failed"]


def harmonic(kind):
    return lambda x: sum(kind(1) / k for k in range(1, x + 1))


HARMONIC = sp.log(x) + sp.EulerGamma + 1 / (2 * x) - 1 / (12 * x**2)


def test_a_reference_in_fractions_has_all_its_digits():
    _, summary = checked(HARMONIC + 1 / (119 * x**4), harmonic(Fraction), (10, 20, 40), -6)
    assert "the x⁻⁴ coefficient is 1/120; you wrote 1/119" in summary


def test_a_quotient_that_settles_into_the_rounding_passes():
    assert checked(HARMONIC, harmonic(float), (10, 20, 30, 40), -4)[0] == "verified"


def test_the_top_of_a_slow_hump_is_not_taken_for_a_limit():
    _, summary = checked(-sp.log(x / 2) - sp.EulerGamma, lambda x: mp.besselk(0, x), (0.1, 0.01, 0.001), 1.9)
    assert "→ -1" not in summary


def test_a_small_negative_power_is_not_taken_for_a_logarithm():
    def exact(x, step):
        return 1 + (6.7266 + 1.2842 * mp.log(x) / mp.root(x, 10) + 0.2696 / (x + 3)) / mp.sqrt(x)

    # The steps follow no pattern, so that no point is added.
    points = [{"x": round(50 * 1.5**k), "step": k * k % 7} for k in range(8)]
    order = Order("the exact value", exact, points, along="x", exponent=-0.4)
    domain = {x: sp.Interval.open(0, sp.oo)}
    (result,) = verify(Entry(id="mine", claim="", domain=domain, expression=sp.S.One, checks=[order]))
    assert result.checks[0].outcome != "failed"
