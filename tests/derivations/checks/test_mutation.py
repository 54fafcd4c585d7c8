import json

import sympy as sp

from suprema.derivations import Phi
from suprema.derivations.checks.mutants import mutants

FORMULA = """
import sympy as sp
from suprema.derivations import *

x = sp.Symbol("x", real=True)
entry = Entry(id="mine", claim="", domain={{x: sp.S.Reals}}, expression={expression}, checks=[{check}])
"""


def mutate(cli, tmp_path, expression, check):
    (tmp_path / "mine.py").write_text(FORMULA.format(expression=expression, check=check))
    done = cli("verify mine.py --mutate --json --jobs 1")
    return done.status, json.loads(done.out)["mutation"][0]


def test_signs_constants_exponents_and_terms_are_altered():
    x, y = sp.symbols("x y")
    found = {mutant.expression for mutant in mutants(3 * x**2 + y)}
    assert {3 * x**2 - y, 4 * x**2 + y, 3 * x**3 + y, y, 3 * x**2} <= found
    assert 3 * x**2 + y not in found


def test_what_claims_cannot_write_is_altered_too():
    x, k, f = *sp.symbols("x k"), sp.Function("f")

    def formula(sign=-1, first=1, z=x, power=2):
        total = sp.Sum(sign**k * f(k, z), (k, first, sp.oo))
        return sp.Piecewise((total, x > 0), (Phi(x) ** power, True))

    found = {mutant.expression: mutant.change for mutant in mutants(formula())}
    assert {formula(sign=1), formula(first=2), formula(power=3)} <= found.keys()
    assert found[formula(z=-x)] == "f(k, x) → f(k, -x)"


def test_no_bound_variable_is_set_free():
    s, t = sp.symbols("s t")
    found = list(mutants(sp.InverseLaplaceTransform(1 / (s + 1), s, t, None)))
    assert found and all(mutant.expression.free_symbols <= {t} for mutant in found)


def test_a_weak_check_lets_mutants_survive(cli, tmp_path):
    status, result = mutate(cli, tmp_path, "x**2 + 1", "Published('at 1', [({'x': 1}, '2.0')])")
    assert status == 1
    assert "x**3 + 1" in [survivor["expression"] for survivor in result["survivors"]]


def test_an_export_check_kills_nothing(cli, tmp_path):
    status, result = mutate(cli, tmp_path, "x**2", "Export('itself', lambda x: x**2, [{'x': 3.0}])")
    assert (status, result["killed"]) == (1, 0)


def test_equal_mutants_do_not_count(cli, tmp_path):
    # The integral of x + t from −1 to 1 does not notice if its odd term is dropped or negated.
    t = "sp.Symbol('t')"
    integral = f"sp.Integral(x + {t}, ({t}, -1, 1))"
    status, result = mutate(cli, tmp_path, integral, "Symbolic('', lambda f: f.doit() - 2 * x)")
    assert (status, result["survivors"]) == (0, [])
    assert result["equivalent"] == 2


def test_a_formula_that_fails_its_checks_is_not_mutated(cli, tmp_path):
    status, result = mutate(cli, tmp_path, "x", "Published('wrong', [({'x': 1}, '2.0')])")
    assert (status, result["tested"]) == (1, False)


def test_a_bare_definition_is_not_mutated(cli):
    done = cli("verify law.density --mutate --jobs 1")
    assert done.status == 0 and done.out.startswith("defined")
