"""Claims with a limit: the verdict, the correction, and what is said of a true one."""

import mpmath as mp
import pytest

from suprema.derivations.claims.reading import read_claim
from tests.derivations.claims.engine import decided

MILLS = "Phi(-x) ~ phi(x)/x*(1 - 1/x^2 + 3/x^4 - {}/x^6) as x -> oo"


def explained(text):
    return decided(text, explains=True)


def verdict(text):
    return decided(text).verdict


@pytest.mark.parametrize(
    ("pattern", "right", "wrong"),
    [
        (MILLS, "15", "12"),
        ("sum(1/k, k, 1, n) ~ log(n) + euler + 1/(2*n) - 1/({}*n^2) as n -> oo", "12", "13"),
        ("sum(1/k, k, 1, n) ~ log(n) + {} as n -> oo", "euler", "0.57721566490153286060651209"),
        ("integral(sin(t)^n, t, 0, pi/2) ~ sqrt(pi/(2*n))*(1 - 1/({}*n)) as n -> oo", "4", "2"),
        (
            "besselk(v, x) ~ sqrt(pi/(2*x))*exp(-x)*(1 + (4*v^2 - {})/(8*x)) as x -> oo for v in [1, 3]",
            "1",
            "3",
        ),
        ("besselj(0, x) = sqrt(2/(pi*x))*cos(x {} pi/4) + O(x^(-3/2)) as x -> oo", "-", "+"),
        ("Si(x) ~ pi/2 - cos(x)/x - sin(x)/x^2 + {}*cos(x)/x^3 as x -> oo", "2", "3"),
        ("partition(n) ~ exp(pi*sqrt(2*n/3))/({}*n*sqrt(3)) as n -> oo", "4", "2"),
        ("ellipk(1 - h) = log(16/h)/2 + O({}) as h -> 0+", "h*log(h)", "h"),
        ("erf(x) = 1 + O(exp(-x^2)/{}) as x -> oo", "x", "x^2"),
        ("sqrt(1 - cos(x)) ~ x/sqrt(2) as x -> {}", "0+", "0"),
        # Terms that cancel are one term, and the error must be smaller than their sum.
        ("acos(x) ~ sqrt(2*(1 - x))*(1 + (1 - x)/{}) as x -> 1-", "12", "6"),
        ("x^2 ~ 1 + {} as x -> 1", "2*(x - 1)", "(x - 1)"),
        ("log(x) ~ {} as x -> 1", "x - 1", "1 - x"),
    ],
)
def test_a_misprint_is_refuted_and_corrected(pattern, right, wrong):
    assert verdict(pattern.format(right)) in ("proved", "supported")
    decision = explained(pattern.format(wrong))
    assert decision.verdict == "refuted"
    assert decision.corrected == read_claim(pattern.format(right)).text


def test_a_divergent_series_gets_its_signs_back():
    line = "Phi(-x)/phi(x) ~ sum({}fac2(2*k - 1)/x^(2*k + 1), k, 0, oo) as x -> oo"
    assert decided(line.format(""), explains=True).corrected == line.format("(-1)^k*")


def test_the_first_wrong_term_is_named_and_all_are_corrected():
    decision = explained("digamma(x) ~ log(x) + 1/(2*x) + 1/(120*x^4) as x -> oo")
    assert decision.reason == "the term in 1/x is -1/(2*x), not 1/(2*x)"
    assert decision.corrected == "digamma(x) ~ log(x) - 1/(2*x) - 1/(12*x^2) + 1/(120*x^4) as x -> oo"


def test_a_true_expansion_gets_its_next_term_and_its_range():
    decision = explained(MILLS.format(15))

    def error(x):
        return abs(mp.npdf(x) / x * (1 - x**-2 + 3 * x**-4 - 15 * x**-6) / mp.ncdf(-x) - 1)

    assert (decision.next_term, decision.range) == ("+105/x^8", "within 1% from x = 2.97")
    assert error(mp.mpf("2.97")) < 0.01 < error(mp.mpf("2.96"))


def test_a_refutation_names_the_difference_and_the_leading_order():
    assert (
        explained("x*log(1 + 1/x) + 1/x = (2 + x)*log(1 + 1/x) + O(1/x^2) as x -> oo").reason
        == "the sides differ by -1/x"
    )
    assert explained(MILLS.format(12)).leading_order is True
    assert explained("Phi(-x) ~ 2*phi(x)/x*(1 - 1/x^2) as x -> oo").leading_order is False


def test_a_law_in_doubles_says_so():
    decision = explained("RepeatedSignificance(2).sf(z) = O(phi(z)) as z -> oo")
    assert decision.verdict != "refuted"
    assert "only in doubles" in decision.reason


@pytest.mark.parametrize(
    "text",
    [
        "log(log(log(x))) = O(1) as x -> oo",
        "x + x^2/10^40 ~ x as x -> oo",
        "gamma(x + 1 + 10^-30) ~ gamma(x + 1) as x -> oo",
        "x*sin(pi*x) = O(1) as x -> oo",
        "frac(x) = o(1) as x -> oo",
        "sin(log(x)) = o(1) as x -> oo",
        "sum((-1)^k, k, 0, n) ~ 1 as n -> oo",
        "sum(cos(pi*k/6), k, 1, n) = o(1) as n -> oo",
        "sum(1 - (1 - 2^(-k))^n, k, 0, oo) = (log(n) + euler)/log(2) + 1/2 + o(1) as n -> oo",
        "exp(1/x) = O(1) as x -> 0",
        "erf(log(log(x)) - 100) ~ -1 as x -> oo",
        "x^a = O(x^2) as x -> oo for a in (0, 2.001)",
        "(x*(a - 0.7321)^2 + 2)/(x*(a - 0.7321)^2 + 1) ~ 1 as x -> oo for a in [0, 1]",
    ],
)
def test_a_near_miss_is_refuted(text):
    assert verdict(text) == "refuted"


@pytest.mark.parametrize(
    "text",
    [
        # False, between the samples or beyond them.
        "tan(x) = O(x) as x -> oo",
        "exp(-x*sin(x)^2) = o(1) as x -> oo",
        # True or false by how it is read.
        "besselj(0, x) ~ sqrt(2/(pi*x))*cos(x - pi/4) as x -> oo",
        "gamma(x + 1) ~ sqrt(2*pi*x)*(x/E)^x*exp(1/(12*x) + 1/(360*x^3)) as x -> oo",
    ],
)
def test_what_samples_cannot_show_is_undecided(text):
    assert verdict(text) == "undecided"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gamma(x)*(3 - 1/sqrt(log(x)) + log(log(log(x)))/1000) = O(gamma(x)) as x -> oo", "refuted"),
        ("erf(log(x) - 10000) ~ -1 as x -> oo", "refuted"),
        ("a*x^2 + x ~ a*x^2 as x -> oo for a in [-1, 1]", "refuted"),
        ("gamma(x)*exp(log(x)^(1/5)) = O(gamma(x)*log(x)^10) as x -> oo", "refuted"),
        ("log(log(x))^40*sin(x) = O(log(x)^(1/3)) as x -> oo", "proved"),
        ("sum(abs(1/k), k, 1, n)^8 = O(n^(1/3)) as n -> oo", "proved"),
        ("gamma(x)*x^1000 = O(gamma(x)*exp(x^(1/1000))) as x -> oo", "proved"),
    ],
)
def test_series_see_beyond_any_sample(text, expected):
    assert verdict(text) == expected


def test_a_series_with_an_estimated_coefficient_is_no_proof():
    assert verdict("besselj(0, 1)*x -> oo as x -> oo") == "proved"
    assert verdict("ber(0, 1)*x -> oo as x -> oo") == "supported"
