"""Stopping for futility, and what a running trial shows.

The formulas are for a look at the fraction s and another at the end, where Z has mean θ. The density
recursion repeats their step at every further look, and the checks follow it there.
"""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from suprema import sequential

from ...checks import Entry, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import REALS, UNIT, grid
from ...expressions.functions import Phi, phi, unfold
from ...references.sequential import trials
from ...simulation.sequential import run_trials

a, b, c, x, z, theta = sp.symbols("a b c x z theta", real=True)
s = sp.Symbol("s", positive=True)

# How many standard deviations of the data still to come take Z from x at the look to c at the end.
STILL_NEEDED = (c - x * sp.sqrt(s) - theta * (1 - s)) / sp.sqrt(1 - s)

# gsDesign's default design.
ALPHA, POWER, THIRDS = 0.025, 0.9, np.arange(1, 4) / 3


def protocol(binding: bool, information: Any = THIRDS, final: bool = False) -> Any:
    name = "hwang-shih-decani"
    functions: dict[str, Any] = {
        "spending": name,
        "parameter": -4,
        "futility": name,
        "futility_parameter": -2,
    }
    return sequential.spending_bounds(
        information, ALPHA, sides=1, power=POWER, binding=binding, final=final, **functions
    )


def printed(binding: bool, field: str, *texts: str) -> list[tuple[dict[str, Any], str]]:
    return [({"binding": binding, "field": field, "look": k}, text) for k, text in enumerate(texts)]


# Whether the bound binds, whether the trials obey it, and whether they have the planned drift or none.
RUNS = [(False, False, False), (True, True, False), (False, True, True), (True, True, True)]


def rejections(rng: np.random.Generator, size: int) -> Any:
    columns = []
    for binding, obeyed, effective in RUNS:
        design = protocol(binding)
        rule = design if obeyed else replace(design, lower=np.full(design.looks, -np.inf))
        look, last = run_trials(rng, size, rule, design.drift * effective)
        columns.append(last >= design.bounds[look])
    return np.column_stack(columns)


beta_spent = Entry(
    id="futility.beta_spent",
    claim="The chance of going on at the fraction s, where a < Z < b, and giving up with Z ≤ c at the end",
    domain={a: REALS, b: REALS, c: REALS, s: UNIT, theta: REALS},
    expression=sp.Integral(phi(x - theta * sp.sqrt(s)) * Phi(STILL_NEEDED), (x, a, b)),
    source="Beta spending, as in rpact's typeBetaSpending",
    steps=(
        "Each futility bound makes this chance, at the planned θ, what a function spends of 1 − power.",
        "The bounds rise with θ. The planned θ is that at which the last one meets the efficacy bound.",
        "Efficacy bounds that do not bind are solved for as if a were −∞, so overruling costs no level.",
    ),
    checks=(
        Precision(
            "conditioning on the second look instead",
            trials.gives_up_second,
            grid(a=["-0.3"], b=["2.1"], c=["1.9"], s=["0.4"], theta=["2.8"]),
        ),
        Published(
            "rpact 3.3.4's bounds and inflation for gsDesign's default design, to rpact's own accuracy",
            [
                *printed(False, "bounds", "3.0107395", "2.5465306", "1.9992264"),
                *printed(False, "lower", "-0.238724", "0.941067"),
                *printed(False, "inflation", "1.069883"),
                *printed(True, "lower", "-0.257924", "0.913905", "1.9643368"),
                *printed(True, "inflation", "1.048765"),
            ],
            value=lambda entry, binding, field, look: np.ravel(getattr(protocol(binding), field))[look],
            within=1e-6,
        ),
        Simulation(
            "the level and power of trials with that design, binding or not",
            rejections,
            [{"run": k} for k in range(len(RUNS))],
            value=lambda entry, run: POWER if RUNS[run][2] else ALPHA,
            paths=100_000,
            shard=100_000,
        ),
    ),
)

# At a look -----------------------------------------------------------------------------------------------


@cache
def chance_of_a_large_increment() -> sp.Expr:
    """The sum of the data to come is normal, with mean θ(1 − s) and variance 1 − s."""
    rest = sp.Symbol("rest", positive=True)
    below = sp.integrate(unfold(phi((x - theta * rest) / sp.sqrt(rest))) / sp.sqrt(rest), x)
    return (sp.limit(below, x, sp.oo) - below.subs(x, c - z * sp.sqrt(s))).subs(rest, 1 - s)


def misses(rng: np.random.Generator, size: int) -> Any:
    """Whether any interval of a trial that never stops misses the drift. Their widths do not depend on z."""
    design = protocol(True)
    widths = np.array([design.at_look(0.0, look=k + 1).high for k in range(design.looks)])
    errors = rng.normal(0, np.sqrt(np.diff(THIRDS, prepend=0.0)), (size, THIRDS.size)).cumsum(axis=1) / THIRDS
    return np.column_stack([(errors >= widths).any(axis=1), (errors <= -widths).any(axis=1)])


conditional_power = Entry(
    id="futility.conditional_power",
    claim="The chance of Z ≥ c at the end, given Z = z at the fraction s",
    domain={z: REALS, c: REALS, s: UNIT, theta: REALS},
    expression=Phi(-STILL_NEEDED.subs(x, z)),
    source="Conditional power and repeated confidence intervals, as in rpact's getAnalysisResults",
    steps=(
        "Z√s has independent increments, so what is still to come is normal, with mean θ(1 − s).",
        "Z − θ√s has the null law. So the θ for which it stays inside the efficacy bounds, mirrored, form "
        "intervals that cover at all the looks together.",
    ),
    checks=(
        Symbolic(
            "the tail of the increment",
            lambda f: unfold(f) - chance_of_a_large_increment(),
            shows="derivation",
        ),
        Precision(
            "Bayes' rule", trials.ends_above_given, grid(z=["1.2"], c=["2.1"], s=["0.4"], theta=["2.8"])
        ),
        Simulation(
            "how often the repeated intervals of a binding design miss, on each side",
            misses,
            grid(side=[1, -1]),
            value=lambda entry, side: ALPHA,
            paths=100_000,
            shard=100_000,
        ),
    ),
)

ENTRIES = (beta_spent, conditional_power)
