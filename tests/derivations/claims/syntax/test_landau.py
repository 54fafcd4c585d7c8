"""O, o, Theta and Omega anywhere in a claim, and chains, as the plain claims that they make."""

import pytest

from suprema.derivations.claims.reading import read_claim


@pytest.mark.parametrize(
    ("written", "solved"),
    [
        ("A = exp(1 + O(1/x))", "log(A) = 1 + O(1/x)"),
        ("A = x^(2 + o(1))", "log(A) = 2*log(x) + o(log(x))"),
        ("A = 1 + x*E^O(1)", "log((A - 1)/x) = O(1)"),
        ("A = 1/(1 + O(1/x))", "1/A = 1 + O(1/x)"),
        ("A = 1 - log(x + O(1))", "exp(1 - A) = x + O(1)"),
        ("A = (2 + o(1))^x", "A^(1/x) = 2 + o(1)"),
        ("A = (O(1) - x)^2", "A^(1/2) = abs(-x) + O(1)"),
        ("A = (x + O(1))^3", "sign(A)*abs(A)^(1/3) = x + O(1)"),
        ("A = sqrt(x + O(1))", "sqrt(A)^4 = x + O(1)"),
        ("A = x*(1 + O(1/x))*(1 + O(1/log(x)))", "A = x + O(x*(1/log(x)))"),
        ("A = (1 + O(A))*(1 + O(x))", "A = 1 + O(abs(x) + abs(A*x))"),
        ("A = (1 + o(1))*x*log(x) + O(x)", "A = x*log(x) + o(x*log(x))"),
        ("A = o(x) + O(2*x)", "A = O(2*x)"),
        ("A = O(x)*o(1/x)", "A = o(x*(1/x))"),
        ("A = (2 + O(1/x))/(3 + O(1/x))", "A*3 = 2 + O(abs(1/x) + abs(A*(1/x)))"),
        ("A = 2^Theta(x)", "max(log(A)/(x*log(2)), 0) = Theta(1)"),
        ("A = 1 - Omega(A)", "max((A - 1)/(-abs(A)), 0) = Omega(1)"),
        ("A <= x + O(1)", "max(A - x, 0) = O(1)"),
        ("A > x + o(1)", "max(x - A, 0) = o(1)"),
        ("A + O(1) = O(x)", "A = O(x)"),
        ("A + O(x) = O(1)", "abs(A - 0) + abs(x) = O(1)"),
        ("A -> -oo", "atan(A) = -pi/2 + o(1)"),
    ],
)
def test_solved_for_one_remainder(written, solved):
    statement = read_claim(f"{written} as x -> oo", names=["A"])
    assert statement.text == f"{written} as x -> oo"
    assert statement.solved().text == f"{solved} as x -> oo"
    assert statement.links() == [statement.solved()] == [read_claim(statement.solved().text, names=["A"])]


def test_towards_0_the_lower_power_is_the_larger():
    assert read_claim("x = O(x^2) + o(x) as x -> 0").solved().text == "x = o(x) as x -> 0"


def test_a_side_on_which_an_exponential_would_be_negative_is_not_passed_over():
    assert read_claim("x = exp(O(1)) as x -> 0").solved().text == "log(max(x, 0)) = O(1) as x -> 0"


@pytest.mark.parametrize("kind", ["O", "o", "Theta", "Omega"])
def test_one_added_term_is_the_remainder(kind):
    statement = read_claim(f"x = 1 + {kind}(x) as x -> oo")
    assert (statement.remainder.kind, statement.solved()) == (kind, statement)


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("x = sin(O(1))", "cannot be solved"),
        ("x = sum(O(k), k, 1, x)", "cannot be solved"),
        ("x = exp(O(1)) + O(1)", "cannot be solved"),
        ("x = (O(1) - 1)^x", "cannot be solved"),
        ("x < exp(O(1))", "cannot be solved"),
        ("x = O(sin(x)) + o(1)", "which is larger"),
        ("x = Theta(x) + O(1)", "or one Theta or Omega"),
        ("O(x) = x", "stand on the right"),
        ("x = x ~ x", "exact links of this chain need a range"),
    ],
)
def test_what_has_no_plain_form_is_refused(claim, message):
    with pytest.raises(ValueError, match=message):
        read_claim(f"{claim} as x -> oo")


@pytest.mark.parametrize(
    ("chain", "links"),
    [
        ("1 < 2 = 4/2 ≈ 2.0", ["1 < 2", "2 = 4/2", "4/2 ≈ 2.0"]),
        (
            "x + 1 = 1 + x ~ x as x -> oo for x > 2",
            ["x + 1 = 1 + x for x in (2, oo)", "1 + x ~ x as x -> oo for x in (2, oo)"],
        ),
        ("x -> 2/2 = 1 as x -> 1", ["x = 2/2 + o(1) as x -> 1", "2/2 = 1"]),
        (
            "x -> x^2 -> oo as x -> oo",
            ["atan(x) = pi/2 + o(1) as x -> oo", "atan(x^2) = pi/2 + o(1) as x -> oo"],
        ),
        ("x = x + O(1) = O(x) as x -> oo", ["x = x + O(1) as x -> oo", "x = O(x) as x -> oo"]),
    ],
)
def test_the_links_of_a_chain(chain, links):
    statement = read_claim(chain)
    assert [link.text for link in statement.links()] == links
    assert read_claim(statement.text) == statement
