"""Stopping for futility, and what a running trial shows.

The formulas are for a look at the fraction s and another at the end, where Z has mean θ. The density
recursion repeats their step at every further look, and the checks follow it there.
"""

from dataclasses import replace
from functools import cache
from operator import attrgetter
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from suprema import sequential

from ...checks import Call, Entry, Export, Precision, Published, Simulation, Symbolic
from ...checks.runtime.results import numbers
from ...expressions.algebra import REALS, UNIT, grid
from ...expressions.functions import Phi, phi, unfold
from ...references.sequential import designs, trials
from ...simulation.sequential import run_trials

a, b, c, x, z, theta = sp.symbols("a b c x z theta", real=True)
s = sp.Symbol("s", positive=True)

# How many standard deviations of the data still to come take Z from x at the look to c at the end.
STILL_NEEDED = (c - x * sp.sqrt(s) - theta * (1 - s)) / sp.sqrt(1 - s)

# gsDesign's default design.
ALPHA, POWER, THIRDS = 0.025, 0.9, np.arange(1, 4) / 3
ALPHA_SPENT, BETA_SPENT = trials.hwang_shih_decani(-4), trials.hwang_shih_decani(-2)
UNEVEN = np.array([0.4, 0.9])
design_fields = attrgetter(
    *("information", "bounds", "lower", "sides"),
    *("alpha_per_look", "alpha_spent", "beta_spent", "drift", "inflation"),
)


def interim_fields(seen: Any) -> Any:
    names = "bound", "futility_bound", "estimate", "low", "high", "confidence", "repeated_pvalue"
    return numbers(attrgetter(*names, "conditional_power", "conditional_power_observed")(seen))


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


def spent(times: Any) -> tuple[Any, Any]:
    return ALPHA_SPENT(times, ALPHA), BETA_SPENT(times, 1 - POWER)


def fields_of(test: designs.Plan, times: Any, drift: float) -> list[Any]:
    """What `design_fields` gives."""
    alphas, alone = spent(times)[0], -special.ndtri([ALPHA, 1 - POWER]).sum()
    gave_up, inflation = test.crossing(drift)[1].cumsum(), test.information[-1] * (drift / alone) ** 2
    return [*test, np.diff(alphas, prepend=0.0), alphas, gave_up, drift, inflation]


def planned(binding: bool, information: Any, final: bool = False) -> list[Any]:
    times = np.append(information[:-1], 1)
    drift = trials.drift_with_power(information, *spent(times), binding)
    return fields_of(trials.corridor(information, *spent(times), binding, drift), times, drift)


def moved(binding: bool, reached: list[float], final: bool) -> list[Any]:
    information, drift = np.append(reached, [] if final else THIRDS[len(reached) :]), protocol(binding).drift
    times = np.append(information[:-1], 1)
    return fields_of(trials.corridor(information, *spent(times), binding, drift), times, drift)


def as_plan(design: Any) -> designs.Plan:
    return designs.Plan(design.information, design.bounds, design.lower, design.sides)


def beta_by_the_formula(entry: Entry, binding: bool) -> Any:
    design = protocol(binding, [0.4, 1])
    return entry.at(13, a=design.lower[0], b=design.bounds[0], c=design.bounds[1], s=0.4, theta=design.drift)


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


def without_futility(look: int, z: float) -> list[float]:
    """The p-value, estimate and interval of the efficacy bounds alone."""
    pvalue, _, *drifts, _ = trials.efficacy(THIRDS, spent(THIRDS)[0]).analysis(look, z, 0.95)
    return [pvalue, *drifts]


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
        Export(
            "spending_bounds, the beta that two looks leave for the second",
            lambda binding: (1 - POWER) - BETA_SPENT(0.4, 1 - POWER),
            grid(binding=[False, True]),
            value=beta_by_the_formula,
            tolerance=1e-10,
        ),
        Call(
            "spending_bounds, with futility",
            lambda **plan: design_fields(protocol(**plan)),
            planned,
            [
                {"binding": False, "information": UNEVEN, "final": True},
                {"binding": True, "information": [0.6, 1]},
            ],
            deeper=grid(binding=[False, True], information=[THIRDS, [0.15, 0.4, 0.5, 0.8, 1]]),
            tolerance=1e-10,
        ),
        Call(
            "Design.with_looks",
            lambda binding, reached, final: design_fields(protocol(binding).with_looks(reached, final=final)),
            moved,
            [
                {"binding": True, "reached": [0.4], "final": False},
                {"binding": False, "reached": [0.3, 0.95], "final": True},
            ],
            tolerance=1e-10,
        ),
        Call(
            "Design.after_stopping, with a futility bound that does not bind",
            lambda **stop: attrgetter("pvalue", "estimate", "low", "high")(
                protocol(False).after_stopping(**stop)
            ),
            without_futility,
            [{"look": 2, "z": 0.4}, {"look": 3, "z": 2.3}],
            tolerance=1e-10,
        ),
        Call(
            "Design.power, of an array",
            lambda drifts: protocol(False).power(drifts),
            lambda drifts: [as_plan(protocol(False)).power(drift) for drift in drifts],
            [{"drifts": [-1.0, 0.0, 2.5]}],
            tolerance=1e-10,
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


def two_looks(z: float, c: float, s: float, theta: float) -> Any:
    """Under Haybittle and Peto's rule with a first bound that no path reaches, the last is c."""
    design = sequential.classical_bounds([s, 1], float(Phi(-c)), shape="haybittle-peto", sides=1, interim=30)
    return design.at_look(z, look=1, drift=theta).conditional_power


def design_of(kind: str) -> Any:
    if kind == "two-sided":
        return sequential.spending_bounds(THIRDS, 2 * ALPHA)
    if kind == "classical":
        return sequential.classical_bounds(3, ALPHA, shape="obrien-fleming", sides=1)
    return protocol(kind == "binding")


def seen_at(kind: str, look: int, z: float, drift: float) -> list[float]:
    def family(level: float) -> designs.Plan:
        if kind == "two-sided":
            return trials.efficacy(THIRDS, 2 * trials.obrien_fleming(THIRDS[:look], level / 2), 2)
        if kind == "classical":
            profile = THIRDS**-0.5
            factor = designs.root(lambda k: designs.plan(THIRDS, k * profile, 1).power() - level, -1, 5)
            return designs.plan(THIRDS, factor * profile, 1)
        return trials.efficacy(THIRDS, ALPHA_SPENT(THIRDS[:look], level))

    design = design_of(kind)
    return trials.interim(as_plan(design), family, design.sides * ALPHA, look, z, drift)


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
        Export(
            "Design.at_look, conditional power",
            two_looks,
            grid(z=[-6.0, 1.5], c=[2.0], s=[0.1, 0.7], theta=[3.0]),
            tolerance=1e-10,
        ),
        Call(
            "Design.at_look",
            lambda kind, **look: interim_fields(design_of(kind).at_look(**look)),
            seen_at,
            [
                {"kind": "binding", "look": 2, "z": 1.7, "drift": 2.0},
                {"kind": "two-sided", "look": 1, "z": -2.2, "drift": 1.0},
                {"kind": "classical", "look": 1, "z": 1.9, "drift": 2.5},
            ],
            deeper=grid(kind=["advisory", "two-sided"], look=[1, 2], z=[2.0], drift=[3.0]),
            tolerance=1e-10,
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
