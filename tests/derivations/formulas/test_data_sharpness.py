"""The checks of the formulas for data resolve what their entries claim: a near miss fails."""

from dataclasses import replace
from functools import cache

import pytest
import sympy as sp

from suprema import derivations
from suprema.derivations.checks import LevelSimulation
from suprema.derivations.checks.evidence import RunContext
from suprema.derivations.checks.running.runner import run_check
from suprema.derivations.expressions.functions import Phi, nu, phi
from suprema.derivations.formulas.change_points.maximum import b
from suprema.derivations.formulas.one_sample.binomial_design import A, delta
from suprema.derivations.formulas.survival.crossing_hazards import z


@cache
def context(id):
    return RunContext(seed=0, thorough=False, threshold=5.0)


def levin_chen(half_counts):
    return A / delta**2 / 4 * (1 + sp.sqrt(1 + half_counts * 2 * delta / A)) ** 2


TENTH_MORE = sp.Rational(11, 10)
#: The entry, the kind of check, and a wrong formula as a function of the right one.
NEAR_MISSES = [
    ("binomial_design.levin_chen", "order", lambda f: levin_chen(0)),
    ("binomial_design.levin_chen", "order", lambda f: levin_chen(TENTH_MORE)),
    ("crossing_hazards.two_sided_leading", "claim", lambda f: 4 * z * phi(z)),
    ("crossing_hazards.two_sided_leading", "claim", lambda f: f + Phi(-z) / 100),
    ("binomial.critical_high_normal", "order", lambda f: f - sp.Rational(1, 20)),
    ("change_point_max.thinned", "order", lambda f: b),
    ("change_point_max.thinned", "order", lambda f: b + (f - b) * TENTH_MORE),
    ("epidemic.upper_bound", "simulation", lambda f: f * 51 / 50),
    ("epidemic_bridge.likelihood_ratio_low", "simulation", lambda f: f * TENTH_MORE),
    (
        "epidemic_bridge.likelihood_ratio_high",
        "simulation",
        lambda f: f.replace(nu, lambda x: nu(x * TENTH_MORE)),
    ),
    ("hazard_change_level.default", "simulation", lambda f: f * 3 / 2),
    ("hazard_change_level.default", "simulation", lambda f: f / 2),
    ("hazard_change_level.by_the_limit_law", "simulation", lambda f: f * 3 / 2),
    ("hazard_change_level.by_the_limit_law", "simulation", lambda f: f * 2 / 3),
    ("mean_change.coverage", "simulation", lambda f: 1 - (1 - f) * TENTH_MORE),
    ("mean_change.coverage", "simulation", lambda f: 1 - (1 - f) / TENTH_MORE),
]


@pytest.mark.parametrize(("id", "kind", "alter"), NEAR_MISSES)
def test_a_near_miss_fails(id, kind, alter):
    right = derivations.entry(id)
    wrong = replace(right, expression=alter(right.expression))
    check = next(check for check in right.checks if check.kind == kind and not check.thorough)
    outcomes = [run_check(check, entry, context(id), perturb=False).outcome for entry in (right, wrong)]
    assert outcomes == ["passed", "failed"]


@pytest.mark.parametrize(
    ("rate", "paths", "relation", "outcome"),
    [
        (0.05, 10_000, "equal", "passed"),
        (0.05, 100, "equal", "undecided"),
        (0.06, 10_000, "equal", "undecided"),
        (0.07, 10_000, "equal", "failed"),
        (0.01, 10_000, "equal", "failed"),
        (0.01, 10_000, "at_least", "passed"),
        (0.06, 10_000, "at_least", "undecided"),
    ],
)
def test_a_level_passes_only_when_it_is_shown_to_be_in_its_range(rate, paths, relation, outcome):
    check = LevelSimulation(
        "4–6%", lambda rng, size: rng.random(size) < rate, [{}], paths=paths, bias=0.2, relation=relation
    )
    entry = derivations.Entry(id="level", claim="", domain={}, expression=sp.Rational(1, 20))
    assert run_check(check, entry, RunContext(seed=0, thorough=True, threshold=5.0)).outcome == outcome
