"""The exact laws settle each coefficient of the laws' approximations, with no help from a derivation."""

import math
from dataclasses import replace

import mpmath as mp
import pytest
import sympy as sp

from suprema.derivations.checks.catalogue import entry
from suprema.derivations.checks.evidence import RunContext
from suprema.derivations.checks.running.runner import run_check
from suprema.derivations.formulas.diffusion import ornstein_uhlenbeck, standardized_bridge
from suprema.derivations.formulas.diffusion.brownian import m
from suprema.derivations.formulas.kolmogorov.one_sided import c, n, z
from suprema.derivations.references.diffusion import ornstein_uhlenbeck as by_transform
from suprema.derivations.references.diffusion import renewal
from suprema.derivations.references.sequential import repeated_significance

HALF = sp.S.Half


def off(part, share):
    return lambda formula: formula.subs(part, part * (1 + sp.Rational(share)))


def times(term):
    return lambda formula: formula * (1 + term)


MISPRINTS = {
    "ρ": ("random_walk.corrected", "order", off(sp.zeta(HALF), "1e-4")),
    "the term in ρ²/m": ("random_walk.corrected", "order", times(-1 / (100 * m))),
    "the term in m^(−3/2)": ("random_walk.expansion", "order", off(sp.zeta(-HALF), "1e-2")),
    "the term in m^(−5/2)": ("random_walk.expansion", "order", off(sp.zeta(-3 * HALF), "0.5")),
    "the quarter step": ("random_walk.expansion_free", "order", lambda f: f.subs(m, m + sp.Rational("1e-2"))),
    "Mandl's Z": ("ornstein_uhlenbeck.mandl", "precision", lambda f: f + (f - 1) / 10**20),
    "Mandl's n₀": ("ornstein_uhlenbeck.mandl", "precision", off(ornstein_uhlenbeck.t, "1e-20")),
    "the ⅓ of one side": ("kolmogorov.corrected", "claim", times(c / 1000)),
    "the ⅙ of two sides": ("kolmogorov_two_sided.corrected", "claim", times(c / 1000)),
    "the term in n⁻³": ("kolmogorov.expansion", "claim", times(z / (10**6 * n**3))),
    "the term in b⁻⁵": ("standardized_bridge.expansion", "claim", times(standardized_bridge.b**-6 / 10)),
}


def by_the_last_check(id, kind, expression):
    right = entry(id)
    last = [check for check in right.checks if check.kind == kind and not check.thorough][-1]
    context = RunContext(seed=0, thorough=False, threshold=math.inf, probing=kind == "claim")  # no correction
    result = run_check(last, replace(right, expression=expression), context, perturb=False)
    assert not result.raised
    return result.outcome


@pytest.mark.parametrize(("id", "kind", "misprint"), MISPRINTS.values(), ids=MISPRINTS)
def test_the_values_alone_let_no_misprint_pass(id, kind, misprint):
    assert by_the_last_check(id, kind, misprint(entry(id).expression)) != "passed"


@pytest.mark.parametrize(
    ("id", "coarser"),
    [
        ("random_walk.corrected", "random_walk.diffusion"),
        ("random_walk.expansion", "random_walk.corrected"),
        ("random_walk.large_deviation", "random_walk.diffusion"),
        ("random_walk.expansion_free", "random_walk.corrected_free"),
        ("kolmogorov.corrected", "kolmogorov.limit"),
        ("kolmogorov_two_sided.corrected", "kolmogorov_two_sided.limit"),
        ("standardized_bridge.expansion", "standardized_bridge.siegmund_norm"),
    ],
)
def test_an_order_fails_without_the_correction(id, coarser):
    kind = "order" if id.startswith("random_walk") else "claim"
    assert by_the_last_check(id, kind, entry(coarser).expression) == "failed"


@pytest.mark.parametrize(("level", "time"), [(-1.25, 0.5), (0.5, 0.0625), (4, 0.75)])
def test_the_renewal_equation_and_the_transform_agree(level, time):
    with mp.workdps(25):
        level, time = mp.mpf(level), mp.mpf(time)
        assert abs(renewal.upper_tail(level, time) / by_transform.upper_tail(level, time, None) - 1) < 1e-22


def test_the_forward_recursion_agrees_with_the_backward_one():
    b, c, m, m0 = 7.5, 6.0, 14, 4
    events = repeated_significance
    backward = [events.crosses_and_ends((-b, b), (-c, c), m, m0, mu) for mu in (0, -1.2)]
    backward.append(events.crosses_given_the_end(b, m, m0, 21.0))
    forward = [events.far_crossing_only(b, c, m, m0, mu) for mu in (0, -1.2)]
    forward.append(events.far_crossing_given_the_end(b, m, m0, 21.0))
    assert forward == pytest.approx(backward, rel=1e-12, abs=0)
