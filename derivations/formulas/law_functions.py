"""What users call on a law, for each side and method, against a route that shares no code with it.

A method that is a formula is held against that formula in mpmath, and a recursion against a plain one. The
checks of each entry go on into the far tails; these stay near the middle, and reach every function.
"""

import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from scipy import special

from suprema import laws

from ..checks import Call, Entry, catalogue, law_calls
from ..expressions.algebra import UNIT, grid
from ..expressions.precise import Point, value_at, working
from ..references.change_points import epidemic
from ..references.change_points import maximum as change_point
from ..references.kolmogorov import exact as kolmogorov
from ..references.random_walk import overshoot
from ..references.random_walk import recursion as random_walk
from ..references.sequential import recursion as sequential


def by_formula(name: str) -> Callable[..., Any]:
    """The law's tail as `--digits` computes it, from the entries in mpmath."""

    def tail(x: Any, **arguments: Any) -> Any:
        given = inspect.signature(getattr(laws, name)).bind(**arguments)
        given.apply_defaults()
        return catalogue.precise_tail(name).value(mp.mpf(x), True, **working(given.arguments))

    return tail


def formula_calls(name: str, points: Sequence[Point], density: Sequence[Point] = ()) -> tuple[Call, ...]:
    return law_calls(name, by_formula(name), points, density=density)


def formula(id: str, **point: Any) -> Any:
    return value_at(catalogue.entry(id).expression, point)


def kolmogorov_tail(x: float, n: int, sides: int, method: str) -> Any:
    if method != "exact":
        return by_formula("Kolmogorov")(x, n=n, sides=sides, method=method)
    if sides == 1:
        return float(kolmogorov.integrate_order_statistics(n, kolmogorov.fraction(x)))
    return float(1 - kolmogorov.two_sided_rational(n, kolmogorov.fraction(x)))


def walk_tail(x: float, **law: Any) -> Any:
    if law["method"] != "exact":
        return by_formula("RandomWalkMax")(x, **law)
    line = x + law["slope"] * np.arange(1, law["m"] + (law["end"] is None))
    return random_walk.long_exits(-math.inf, line, law["drift"], law["end"]).total


def repeated_tail(x: float, **law: Any) -> Any:
    if law["method"] != "exact":
        return by_formula("RepeatedSignificance")(x, **law)
    return sequential.repeated_stops(x, law["m"], law["m0"], law["drift"], law["sides"]).total


def splits_tail(x: float, **law: Any) -> Any:
    if law["method"] == "siegmund":
        return by_formula("ChangePointMax")(x, **law)
    return change_point.stepwise(x, law["m"], law["m0"], law["m1"], law["sides"]).total


def stays_within_thinned_bounds(x: float, m: int) -> Any:
    """The plain recursion on 200 splits to a unit of ln(k/(m − k)), under change_point_max.thinned."""
    reach = math.log(m - 1)
    k = np.unique(np.rint(m * special.expit(np.linspace(-reach, reach, math.ceil(400 * reach) // 2 * 2 + 1))))
    lowered, odds = catalogue.entry("change_point_max.thinned").expression, k / (m - k)
    with mp.workdps(15):
        bounds = np.sqrt(odds) * [
            float(value_at(lowered, {"b": x, "s": math.sqrt(m / (split * (m - split))), "g": gap}))
            for split, gap in zip(k, np.gradient(k), strict=True)
        ]
    return random_walk.exits(odds, -bounds, bounds).staying


def epidemic_tail(x: float, m: int, delta: float, statistic: int, method: str) -> Any:
    if method == "exact":
        return epidemic.cusum_tails(m, delta / 2, x)[0]
    if statistic == 1:
        return formula("epidemic.cusum_large_deviation", m=m, delta=delta, b=x)
    name = "levin_kline" if statistic == 2 else f"likelihood_ratio_{'low' if m * delta > 8 * x else 'high'}"
    return formula(f"epidemic_bridge.{name}", m=m, zeta=x / m, xi0=delta / 2)


def simulated(runs: int = 20_000, rng: int | None = None) -> Any:
    return laws.EpidemicMax(20, 1, statistic=2, method="simulation", runs=runs, rng=rng)


def spread_over_seeds(x: float) -> Any:
    """From 50 seeds, so to within 10%."""
    return np.std([simulated(1000, seed).sf(x) for seed in range(50)], ddof=1)


SIDES = [1, 2]
LINES = grid(x=[0.6, 3.0], m=[3.0], slope=[0.2], drift=[0.7], end=[None, 0.9])
ERRORS = grid(x=[-30.0, 0.4], delta=[1.3])
HAZARDS = grid(x=[0.7, 2.1], p=[0.6], sides=SIDES)
WALKS: dict[str, Any] = {"x": [0.9, 5.0], "m": [12], "slope": [0.1], "drift": [0.2]}
LOOKS: dict[str, Any] = {"m": [6], "m0": [2], "drift": [0.0, 0.3], "sides": SIDES}
SPLITS: dict[str, Any] = {"m": [12], "m0": [2], "m1": [9], "sides": SIDES}

CALLS = (
    Call("nu", lambda mu: laws.nu(mu), overshoot.nu_by_integral, grid(mu=[0.7, 5.0])),
    *formula_calls("BrownianMax", LINES, LINES),
    *formula_calls("ChangePointError", ERRORS, ERRORS),
    *law_calls(
        "ChangePointMax",
        splits_tail,
        grid(x=[0.7, 2.6], **SPLITS, method=["auto"])
        + grid(x=[2.4], **SPLITS, method=["exact", "thinned", "siegmund"]),
    ),
    Call(
        "ChangePointMax.cdf, method thinned, with splits left out",
        lambda x, m: laws.ChangePointMax(m, method="thinned").cdf(x),
        stays_within_thinned_bounds,
        [{"x": 0.8, "m": 2002}],
    ),
    *formula_calls(
        "CrossingHazards", HAZARDS + grid(x=[1.3, 2.1], p=[0.6], method=["published", "leading"]), HAZARDS
    ),
    *law_calls(
        "EpidemicMax",
        epidemic_tail,
        grid(x=[-0.2, 1.2, 5.0], m=[15], delta=[1.0], statistic=[1], method=["exact"])
        + grid(x=[4.5], m=[60], delta=[0.5, 1.0], statistic=[1, 2, 3], method=["siegmund"]),
    ),
    Call(
        "EpidemicMax.sf, method simulation, to four standard errors",
        lambda x: simulated().sf(x),
        lambda x: epidemic.bridge_cusum_tail(20, 0.5, x),
        [{"x": 1.5}],
        tolerance=0.027,
    ),
    Call(
        "EpidemicMax.isf, method simulation, inverts the simulated tail",
        lambda x: simulated().isf(simulated().sf(x)),
        lambda x: x,
        [{"x": 1.5}],
    ),
    Call(
        "EpidemicMax.standard_error, against the spread over seeds",
        lambda x: simulated(1000).standard_error(x),
        spread_over_seeds,
        [{"x": 1.5}],
        deeper=grid(x=[0.8, 6.0]),
        tolerance=0.4,
    ),
    *law_calls(
        "Kolmogorov",
        kolmogorov_tail,
        grid(x=[0.125, 0.375], n=[15], sides=SIDES, method=["exact", "limit", "corrected"]),
    ),
    *formula_calls(
        "OrnsteinUhlenbeckMax",
        grid(x=[1.0, 2.7], duration=[2.0], rate=[0.6], sides=SIDES)
        + grid(x=[2.2], duration=[2.0], rate=[0.6], sides=SIDES, method=["mandl", "siegmund"]),
    ),
    *law_calls(
        "RandomWalkMax",
        walk_tail,
        grid(**WALKS, end=[None, 1.5], method=["exact", "diffusion", "corrected"])
        + grid(**WALKS, end=[1.5], method=["large_deviation"]),
    ),
    *law_calls(
        "RepeatedSignificance",
        repeated_tail,
        grid(x=[0.6, 2.6], **LOOKS, method=["exact"]) + grid(x=[2.6], **LOOKS, method=["siegmund"]),
    ),
    *formula_calls(
        "StandardizedBridgeMax",
        grid(x=[1.8, 3.8], t0=[0.1], t1=[0.7], df=[3])
        + grid(x=[3.5], t0=[0.1], t1=[0.7], df=[3], method=["mandl", "siegmund"])
        + grid(x=[2.0], t0=[0.1], t1=[0.7], sides=[1], method=["exact", "siegmund"]),
    ),
)

p = sp.Symbol("p", positive=True)

lower_tail = Entry(
    id="law.functions",
    claim="A law's cdf where its sf is p. Its logsf is ln p, its pdf the slope, and isf and ppf the inverses",
    domain={p: UNIT},
    expression=1 - p,
    source="the functions that every law has",
    standing="definition",
    steps=("sf(x) is P(X ≥ x) and cdf(x) is P(X < x), so one upper tail settles every function of a law.",),
    checks=CALLS,
)

ENTRIES = (lower_tail,)
