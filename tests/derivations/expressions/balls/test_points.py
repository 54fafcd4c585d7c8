"""Every function in balls against mpmath's function of the same name."""

import random
from fractions import Fraction

import mpmath as mp
import pytest

from suprema.derivations.claims.reading import read_expression
from suprema.derivations.claims.reading.vocabulary import FUNCTIONS
from suprema.derivations.expressions.balls import Unenclosable, enclose, precision
from suprema.derivations.expressions.tree import BINDERS, Node, number

OURS = {
    "Phi": mp.ncdf,
    "phi": mp.npdf,
    "abs": abs,
    "min": min,
    "max": max,
    "uppergamma": mp.gammainc,
    "lowergamma": lambda s, x: mp.gammainc(s, 0, x),
    "root": lambda x, n: x ** (1 / mp.mpf(n)),
}
VALUES = [Fraction(k) for k in (-3, -1, 0, 1, 1, 2, 2, 3, 4, 7)] + [
    Fraction(k, 8) for k in (-21, -3, 1, 3, 4, 7, 19)
]


def of(text, **point):
    ranges = " for " + ", ".join(f"{name} = 0" for name in point) if point else ""
    with precision(200):
        return enclose(read_expression(text + ranges).left, point)


@pytest.mark.parametrize("head", sorted(set(FUNCTIONS) - {*BINDERS, "hyper", "partition"}))
def test_a_finite_ball_holds_mpmath_s_value(head):
    generator = random.Random(head)
    for _ in range(40):
        point = generator.choices(VALUES, k=generator.choice(FUNCTIONS[head][:3]))
        if head in ("gegenbauer", "jacobi") and point[1] <= 0:  # mpmath gives 0, or takes another branch
            continue
        try:
            with precision(100):
                found = enclose(Node(head, tuple(map(number, point))), {})
        except Unenclosable:
            continue
        if found.is_finite() and (head != "lerchphi" or 0 < abs(point[0]) < 0.4):  # mpmath's is slow
            with mp.workdps(20):
                arguments = [int(x) if x.denominator == 1 else mp.mpf(float(x)) for x in point]
                try:
                    expected = (OURS.get(head) or getattr(mp, head))(*arguments)
                except (
                    ValueError,
                    ZeroDivisionError,
                ):  # mpmath cannot tell some exact zeros from cancellation
                    expected = 0
                if mp.isnan(expected):  # a limit that mpmath does not take
                    continue
                gap = abs(mp.mpf(found.mid().str(25, radius=False)) - expected)
                assert gap <= 1e-17 * (1 + abs(expected)) + float(found.rad()), point
                assert mp.isfinite(expected), point


@pytest.mark.parametrize(
    "text",
    [
        "0*log(0)",
        "(1/0)^0",
        "exp(-1/0)",
        "sqrt(-1)",
        "(-8)^(1/3)",
        "gamma(-2)",
        "1/gamma(0)",
        "zeta(1)",
        "hyperu(2, 1, 0)",
    ],
)
def test_a_part_without_a_value_is_never_lost(text):
    assert not of(text).is_finite()


@pytest.mark.parametrize("text", ["integral(t, t, 0, 1)", "sum(2^-k, k, 0, oo)", "Kolmogorov(3).sf(1/2)"])
def test_what_has_no_rigorous_route_is_refused(text):
    with pytest.raises(Unenclosable):
        of(text)


def test_rationals_stay_exact():
    assert of("sum(binomial(n, k)^2/3, k, 0, n) - (2*n)!/(3*n!^2)", n=Fraction(60)).is_zero()
    assert of("floor(3*(1/3)) + sqrt(4/9)*3 + partition(100) + legendre(2, 1/3)*3") == 190569294
