"""A true claim of each class gets a sharp bound that mpmath confirms, and its false twin is refuted."""

import pytest

from tests.benchmarks.claims.bounds import largest_share
from tests.derivations.claims.engine import decided

CLASSES = [
    ("Phi(-x) ~ phi(x)/x*(1 - 1/x^2 + 3/x^4 - {}/x^6) as x -> oo", 15, 16),
    ("binomial(2*n, n) ~ 4^n/sqrt(pi*n)*(1 - 1/(8*n) + 1/({}*n^2)) as n -> oo", 128, 127),
    ("erfc(x) ~ exp(-x^2)/(x*sqrt(pi))*sum({}*fac2(2*k - 1)/(2*x^2)^k, k, 0, oo) as x -> oo", "(-1)^k", 1),
    ("besselj(0, x) = sqrt(2/(pi*x))*cos(x - pi/{}) + O(x^(-3/2)) as x -> oo", 4, 3),
    ("sum(1/k, k, 1, n) ~ log(n) + euler + 1/(2*n) - 1/({}*n^2) as n -> oo", 12, 6),
    ("sum(k*log(k), k, 1, n) ~ (n^2/2 + n/2 + 1/12)*log(n) - n^2/4 + log({}) as n -> oo", "glaisher", "9/7"),
    ("integral(exp(-x*t)/(1 + t), t, 0, oo) ~ 1/x - 1/x^2 + 2/x^3 - {}/x^4 as x -> oo", 6, 5),
    ("integral(exp(-x*t)*sqrt(1 + t), t, 0, 1/2) ~ 1/x + 1/({}*x^2) as x -> oo", 2, 3),
]


@pytest.mark.parametrize(("pattern", "right", "wrong"), CLASSES)
@pytest.mark.parametrize("start", [None, 4])
def test_a_bound_holds_and_is_sharp(pattern, right, wrong, start):
    decision = decided(pattern.format(right), explains=True, start=start)
    assert (decision.verdict, decision.method) == ("proved", "series")
    assert (
        (1 / 4 if "1/2)" in pattern else 1 / 1.1) < largest_share(decision.claim, decision.error_bound) <= 1
    )
    assert decided(decision.error_bound).verdict == "proved"
    assert decided(pattern.format(wrong)).verdict == "refuted"


@pytest.mark.parametrize(
    "line",
    [
        "besselk(v, x) ~ sqrt(pi/(2*x))*exp(-x)*(1 + (4*v^2 - 1)/(8*x)) as x -> oo for v in [1, 3]",
        "lambertw(x) ~ log(x) - log(log(x)) + log(log(x))/log(x) as x -> oo",
        "zeta(1 + s) ~ 1/s + euler as s -> 0",
        "tan(x) ~ x + x^3/3 as x -> 0",
        "integral(exp(-x*cosh(t))*t^2, t, -oo, oo) ~ sqrt(2*pi)*exp(-x)/x^(3/2)*(1 - 5/(8*x)) as x -> oo",
    ],
)
def test_a_bound_with_parameters_logarithms_or_a_finite_limit(line):
    decision = decided(line, explains=True)
    assert 1 / 4 < largest_share(line, decision.error_bound) <= 1


def test_no_bound_is_offered_from_where_there_is_none():
    decision = decided("1/(x - 5) ~ 1/x as x -> oo", explains=True, start=1)
    assert (decision.verdict, decision.error_bound) == ("proved", None)
    assert "no error bound was proved from 1" in decision.reason
