import mpmath as mp
import pytest

from suprema.derivations import expand
from suprema.derivations.claims.reading import read_expression
from tests.derivations.claims.engine import value


@pytest.mark.parametrize(
    ("expression", "terms", "expected"),
    [
        ("binomial(2*x, x) as x -> oo", 3, "4^x/sqrt(pi*x)*(1 - 1/(8*x) + 1/(128*x^2))"),
        ("binomial(3*x, x) as x -> oo", 2, "sqrt(3/(4*pi*x))*(27/4)^x*(1 - 7/(72*x))"),
        ("sum(1/binomial(x, k), k, 0, x) as x -> oo", 4, "2 + 2/x + 4/x^2 + 16/x^3"),
        ("Phi(-x) as x -> oo", 3, "phi(x)/x*(1 - 1/x^2 + 3/x^4)"),
        ("sum(1/k, k, 1, x) as x -> oo", 5, "log(x) + euler + 1/(2*x) - 1/(12*x^2) + 1/(120*x^4)"),
        ("sum((-1)^k*2^k/k, k, 1, x) as x -> oo", 2, "(-2)^x*2/(3*x)*(1 - 1/(3*x))"),
        ("zeta(x) as x -> oo", 3, "1 + 2^(-x) + 3^(-x)"),
        ("besselk(0, x) as x -> 0+", 3, "-log(x/2) - euler - x^2*log(x)/4"),
        ("integral(exp(-x*t)/(a + t), t, 0, oo) as x -> oo for a = 2", 2, "1/(2*x) - 1/(4*x^2)"),
    ],
)
def test_the_terms_are_exact(expression, terms, expected):
    found = expand(expression, terms)
    ratio = read_expression(f"({found.expansion})/({expected}) as x -> oo").left
    assert [term.recognised for term in found.terms] == [True] * terms
    assert all(abs(value(ratio, 50, x=x) - 1) < 1e-45 for x in (3, 10))


def test_a_letter_with_no_range_is_a_real_parameter():
    found = expand("besseli(v + 1, x)/besseli(v, x) as x -> oo", 3)
    assert (found.expansion, found.method) == ("1 - (2*v + 1)/(2*x) + (4*v^2 - 1)/(8*x^2)", "series")


def test_a_series_goes_beyond_what_values_resolve():
    last = expand("psi(1, x) as x -> oo", 60).terms[-1].term
    with mp.workdps(60):
        assert mp.mpf(value(last, 50, x=1).mid().str(50, radius=False)) / mp.bernoulli(116) == pytest.approx(
            1, abs=1e-15
        )


def test_a_decimal_has_only_digits_that_are_right():
    found = expand("sum(1/(k^3 + 1), k, 1, n) as n -> oo", 2)
    constant = found.terms[0].term
    assert [term.recognised for term in found.terms] == [False, True]
    with mp.workdps(50):
        assert len(constant) > 20
        assert abs(mp.mpf(constant) - mp.nsum(lambda k: 1 / (k**3 + 1), [1, mp.inf])) < 10.0 ** (
            2 - len(constant)
        )


def test_fewer_terms_and_one_side_are_said():
    assert expand("x^2 + 1 as x -> oo").note.startswith("2 of 4 terms")
    assert expand("sqrt(1 - cos(x)) as x -> 0", 1).note == "it holds from above only"


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("mangoldt(x) as x -> oo", "jumps"),
        ("x^a + sqrt(x) as x -> oo for a in [0, 1]", "fix the value"),
        ("x for x in [0, 1]", "needs a limit"),
    ],
)
def test_what_has_no_expansion_is_refused(expression, message):
    with pytest.raises(ValueError, match=message):
        expand(expression)
