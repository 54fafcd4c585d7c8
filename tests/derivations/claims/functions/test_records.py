"""Every statement of every function record, against mpmath at seeded random arguments.

After changing a record, search further: `RECORD_DRAWS=100 RECORD_SEED=1 pytest THIS_FILE -k NAME`.
"""

import os
from dataclasses import replace

import pytest
from flint import arb

from suprema.derivations.claims.functions.numbers import ball
from suprema.derivations.claims.functions.record import ALWAYS
from suprema.derivations.claims.functions.table import FUNCTIONS
from tests.derivations.claims.engine import decided
from tests.derivations.claims.functions.tester import faults, statements

DRAWS, SEED = int(os.environ.get("RECORD_DRAWS", "2")), os.environ.get("RECORD_SEED", "0")
#: Those of more arguments are made by the same rule.
RECORDS = [f for (name, count), f in FUNCTIONS.items() if name not in ("min", "max") or count <= 3]


@pytest.mark.parametrize("function", RECORDS, ids=lambda function: function.call.replace(" ", ""))
def test_every_statement_holds(function):
    assert [x for statement in statements(function) for x in faults(function, statement, DRAWS, SEED)] == []


@pytest.mark.parametrize(
    ("key", "name", "mistake"),
    [
        (("zeta", 1), "positive", {"positive": "s > 0"}),
        (("zeta", 1), "monotone", {"monotone": ALWAYS}),
        (("zeta", 1), "nonoscillatory", {"nonoscillatory": ALWAYS}),
        (("loggamma", 1), "real", {"real": "x > -2"}),
        (("loggamma", 1), "not real", {"real": "x > 1"}),
        (("abs", 1), "analytic", {"analytic": ALWAYS}),
        (("erf", 1), "derivative", {"derivative": "exp(-x^2)/sqrt(pi)"}),
        (("erf", 1), "value", {"value": lambda x: ball(x).erf() * arb("1.00000000000000000001")}),
        (("sin", 1), "in intervals", {"span": None, "monotone": ALWAYS}),
        (("gamma", 1), "reductions: x > 0", {"reductions": {"x > 0": "x!"}}),
        (("erfc", 1), "expansions: x -> oo", {"expansions": {"x -> oo": "theta*exp(-x^2)/(2*x)"}}),
    ],
)
def test_a_planted_mistake_is_found(key, name, mistake):
    function = replace(FUNCTIONS[key], **mistake)
    [statement] = [statement for statement in statements(function) if statement.name == name]
    assert "no draw" not in next(faults(function, statement, 200))


@pytest.mark.parametrize(
    "line",
    [
        "trigamma(1) = pi^2/6",
        "gammaln(-1/2) = log(2*sqrt(pi))",
        "erfcx(x) ~ 1/(x*sqrt(pi)) as x -> oo",
        "log_ndtr(-x) ~ -x^2/2 as x -> oo",
        "i0e(x) ~ 1/sqrt(2*pi*x) as x -> oo",
        "spherical_jn(1, -2) < 0",
        "loggamma(m + 1) + m - m*log(m) = log(2*pi*m)/2"
        " + sum(m^(1 - 2*k)*bernoulli(2*k)/(2*k*(2*k - 1)), k, 1, 6) + Theta(m^-13) as m -> oo",
    ],
)
def test_scipys_names_and_a_symbolic_index_are_proved(line):
    assert decided(line).verdict == "proved"


@pytest.mark.parametrize(
    "line", ["laguerre(2, -22, -4) = 138", "hyp1f1(-2, -21, -4) = 23/35", "hyp2f1(-1, 3, -2, -8) = -11"]
)
def test_a_series_that_ends_before_a_pole_is_its_polynomial(line):
    assert decided(line).verdict == "proved"


@pytest.mark.parametrize("line", ["bell(-1, 2) = 0", "besseli(2, 1, -2) = 0", "stieltjes(1, -1/2) = 0"])
def test_a_formula_is_not_used_outside_its_condition(line):
    assert decided(line).verdict not in ("proved", "supported")
