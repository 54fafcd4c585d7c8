"""Any number of digits, against identities that the evaluators do not use."""

from decimal import Decimal
from fractions import Fraction

import mpmath as mp
import pytest

from suprema import laws
from suprema.derivations import evaluate
from suprema.derivations.digits.certify import prover
from suprema.laws.law import LawWithDensity


def rounded(value, digits):
    return Decimal(mp.nstr(value, digits))


@pytest.mark.parametrize("alpha", ["0.05", "0.999", "1e-400"])
def test_a_hundred_digits_of_a_critical_value(alpha):
    found = evaluate(laws.CrossingHazards, "isf", alpha, sides=1, p="0.3", digits=100, certify=True)
    with mp.workdps(130):
        root = mp.findroot(
            lambda x: mp.log(mp.gammainc(1.5, x**2 / mp.mpf("0.6"), regularized=True) / mp.mpf(alpha)),
            float(found),
        )
        assert found == rounded(root, 100)


@pytest.mark.parametrize("x", ["0.4", "1.9", "2.1", "9"])
def test_the_two_sided_law_is_a_theta_function(x):
    with mp.workdps(120):
        expected = rounded(mp.jtheta(4, 0, mp.exp(-((mp.pi / mp.mpf(x)) ** 2) / 2)), 60)
    assert evaluate(laws.CrossingHazards, "sf", x, digits=60, certify=True) == expected


def test_typed_decimals_are_exact():
    for x in ("0.1", 0.1, Fraction(1, 10), Decimal("0.1")):
        assert evaluate(laws.Kolmogorov, "sf", x, n=2, sides=1, digits=50) == Decimal("0.89")  # 1 − x − x²
    assert evaluate(laws.Kolmogorov, "isf", "1e-60", n=2, sides=1, digits=40, certify=True) == Decimal(
        "0." + "9" * 30
    )
    assert evaluate(laws.Kolmogorov, "cdf", "0.05", n=10) == 0
    assert evaluate(laws.Kolmogorov, "cdf", "0.2500000000000000000001", n=2) == Decimal(
        "8e-44"
    )  # n!(2x − 1/n)ⁿ


CASES = [
    (laws.CrossingHazards, {"p": 0.5}, 2.0),
    (laws.Kolmogorov, {"n": 40, "sides": 1}, 0.2),
    (laws.Kolmogorov, {"n": 12}, 0.3),
    (laws.BrownianMax, {"m": 3, "slope": 0.5, "drift": 0.1}, 2.0),
    (laws.BrownianMax, {"m": 3, "slope": 1, "end": 4}, 2.0),
    (laws.ChangePointError, {"delta": 2}, 1.5),
    (laws.OrnsteinUhlenbeckMax, {"duration": 2, "sides": 1}, 2.5),
    (laws.StandardizedBridgeMax, {"t0": 0.1, "t1": 0.9, "df": 3}, 3.5),
]


@pytest.mark.parametrize(("law", "parameters", "x"), CASES)
def test_every_method_has_digits_that_agree_with_its_floats(law, parameters, x):
    for method in law.methods:
        floating = law(**parameters, method=method)
        for function in ("sf", "cdf", "logsf", "pdf") if method == "exact" else ("sf",):
            if function != "pdf" or issubclass(law, LawWithDensity):
                precise = evaluate(law, function, x, digits=16, method=method, **parameters)
                assert float(precise) == pytest.approx(getattr(floating, function)(x), rel=1e-10, abs=0)


@pytest.mark.parametrize(("law", "parameters", "x"), CASES[:-1])
def test_quantiles_return_to_their_point(law, parameters, x):
    tail = evaluate(law, "sf", x, digits=28, **parameters)
    assert evaluate(law, "isf", tail, digits=22, **parameters) == Decimal(str(x))


@pytest.mark.parametrize(("law", "parameters", "x"), CASES)
def test_tails_and_quantiles_are_certified(law, parameters, x):
    for function, argument in (("sf", x), ("cdf", x / 4), ("isf", 1e-9), ("ppf", 1e-30)):
        found = evaluate(law, function, argument, digits=25, certify=True, **parameters)
        assert float(found) == pytest.approx(getattr(law(**parameters), function)(argument), rel=1e-11)


@pytest.mark.parametrize(
    ("p", "right"), [(6.08e-22, "5.7856"), (1e-15, "5.7856000000000001953"), ("1e-400", "5.7856")]
)
def test_a_quantile_beside_the_end_of_the_support(p, right):
    found = evaluate(laws.BrownianMax, "ppf", p, m=2.26, end=0.0, slope=-2.56, digits=20, certify=True)
    assert found == Decimal(right)  # 5.7856 + p/5.12


@pytest.mark.parametrize(("x", "sides"), [(3, 2), (-1, 1)])
def test_a_very_short_duration(x, sides):
    found = evaluate(laws.OrnsteinUhlenbeckMax, "sf", x, duration=1e-12, rate=1, sides=sides, digits=20)
    with mp.workdps(30):  # Brownian motion of variance 2 passes 2√(t/π) on average; the drift adds xt/2
        t = mp.mpf(10) ** -12
        expected = sides * (mp.ncdf(-x) + mp.npdf(x) * (2 * mp.sqrt(t / mp.pi) + x * t / 2))
        assert abs(mp.mpf(str(found)) / expected - 1) < 1e-16


def test_a_large_sample_is_certified():
    found = evaluate(laws.Kolmogorov, "isf", 0.05, n=100_000, sides=1, digits=25, certify=True)
    assert float(found) == pytest.approx(laws.Kolmogorov(100_000, sides=1).isf(0.05), rel=1e-14)


@pytest.mark.parametrize(
    ("law", "settings", "right"),
    [
        ("CrossingHazards", {"p": 1, "sides": 2}, "3.0230272330359784661"),
        ("CrossingHazards", {"p": 1, "sides": 1}, "2.7954834829151074695"),
        ("Kolmogorov", {"n": 2, "sides": 1}, "0.77639320225002103036"),
        ("Kolmogorov", {"n": 141, "sides": 2}, "0.11312149730792088164"),
        ("BrownianMax", {"m": 1, "slope": 0, "drift": 0, "end": None}, "1.9599639845400542355"),
        ("BrownianMax", {"m": 1, "slope": 0, "drift": 0, "end": 0}, "1.2238734153404082732"),
        ("ChangePointError", {"delta": 2}, "1.9218188865728316514"),
        (
            "OrnsteinUhlenbeckMax",
            {"duration": 2, "rate": Fraction(1, 2), "sides": 1},
            "2.5201642344784208782",
        ),
        (
            "StandardizedBridgeMax",
            {"t0": Fraction(3, 20), "t1": Fraction(17, 20), "sides": 2, "df": 2},
            "3.4456009133497112748",
        ),
    ],
)
def test_a_certificate_is_refused_for_a_wrong_last_digit(law, settings, right):
    prove, value = prover(law, "isf", settings | {"method": "exact"}), Decimal(right)
    prove(Fraction(1, 20), value, 20)
    for step in (-1, 1):
        with pytest.raises(ValueError, match="wrong in its last digit"):
            prove(Fraction(1, 20), value + step * Decimal(10) ** value.as_tuple().exponent, 20)


@pytest.mark.parametrize(
    ("law", "arguments", "message"),
    [
        (laws.Kolmogorov, {"n": 5, "method": "limit", "certify": True}, "cannot be certified"),
        (laws.Kolmogorov, {"n": 10**6, "digits": 5, "certify": True}, "up to nc = 500"),
        (laws.Kolmogorov, {"n": 1, "sides": 1, "digits": 1, "certify": True}, "half-way"),
        (laws.Kuiper, {"n": 5, "certify": True}, "cannot be certified"),
        (laws.OrnsteinUhlenbeckMax, {"duration": 1e-9, "digits": 5, "certify": True}, "too long"),
        (laws.RandomWalkMax, {"m": 5}, "floating|double"),
        (laws.CrossingHazards, {"digits": 101}, "from 1 to 100"),
        (laws.CrossingHazards, {"p": 2}, "p must be in"),
        (laws.CrossingHazards, {"p": [0.5, 1]}, "one finite number"),
    ],
)
def test_what_cannot_be_done_is_said(law, arguments, message):
    with pytest.raises(ValueError, match=message):
        evaluate(law, "isf", 0.05, **arguments)
