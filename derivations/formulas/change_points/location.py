"""Where is the change? Siegmund's section 3.5 for Brownian motion whose drift changes by a known δ at time ρ.

On each side of ρ the log likelihood ℓ(t) − ℓ(ρ) is Brownian motion with variance δ² and drift −δ²/2, so its
maximum there is exponential with mean 1. Times scale as 1/δ², and the derivations take δ = 1.
"""

from collections.abc import Collection
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from ...checks import Entry, Form, PreciseTail, Precision, Published, Simulation, Symbolic
from ...checks.tail import TailCase, X
from ...expressions.algebra import POSITIVE, UNIT, grid
from ...expressions.functions import Phi, erfcx, phi, unfold
from ...expressions.precise import value_at
from ...references.change_points.maximum import error_tail, likelihood_set_size
from ...simulation.change_point import STEP, likelihood_sides, set_sizes

PAPER = "Siegmund (1985)"

u, x, y, t, delta = sp.symbols("u x y t delta", positive=True)
alpha = sp.Symbol("alpha", positive=True)
a, b, p, q = sp.symbols("a b p q", positive=True)

# The error of the maximum likelihood estimate ------------------------------------------------------------

PASSAGE = x * t ** sp.Rational(-3, 2) * phi(x / sp.sqrt(t) + sp.sqrt(t) / 2)


def stays_below(level: sp.Expr, start: sp.Expr = sp.S.Zero, floor: sp.Expr = -sp.oo) -> sp.Expr:
    """The chance that ℓ falls from `start` to `floor` before it reaches `level`: exp(ℓ) is a martingale."""
    reaches = sp.Dummy()
    (chance,) = sp.solve(reaches * sp.exp(level) + (1 - reaches) * sp.exp(floor) - sp.exp(start), reaches)
    return 1 - chance


def is_the_first_passage() -> sp.Expr:
    """By reflection, tilted to the drift −½, ℓ has reached x by the time t with this chance."""
    reached = Phi((-x - t / 2) / sp.sqrt(t)) + sp.exp(-x) * Phi((t / 2 - x) / sp.sqrt(t))
    return reached.diff(t) - PASSAGE


def density(tail: sp.Expr) -> sp.Expr:
    """In the time t = 4u²."""
    return -tail.diff(u) / (8 * u)


@cache
def marginal_density() -> sp.Expr:
    """The joint density integrated over the maximum x = 2uy. Each of its two terms is y exp(−y²/2 − ay)."""
    moment = sp.integrate(y * sp.exp(-(y**2) / 2 - a * y), (y, 0, sp.oo)).rewrite(sp.erf)
    joint = unfold(PASSAGE) * stays_below(y).diff(y).subs(y, 0) * stays_below(x)
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(2 * u * joint.subs(t, 4 * u**2).subs(x, 2 * u * y))):
        constant, varying = term.as_independent(y)
        rate = sp.simplify(1 / y - y - varying.diff(y) / varying)
        total += constant * moment.subs(a, rate)
    return total


def mills(z: sp.Expr) -> sp.Expr:
    """Mills's ratio Φ(−z)/φ(z) = 1/(z + 1/(z + 2/(z + 3/(z + …))))."""
    return sp.sqrt(sp.pi / 2) * erfcx(z / sp.sqrt(2))


def with_fractions(difference: sp.Expr) -> sp.Expr:
    """a and b are the continued fraction 2/(z + 3/(z + …)) at u and 3u: write Φ in terms of them."""
    ratios = {Phi(-z): phi(z) / (z + 1 / (z + rest)) for z, rest in ((u, a), (3 * u, b))}
    return sp.factor(sp.expand(unfold(difference.xreplace(ratios))))


SCALED_MOMENTS = {p: 1 / (1 + (a + 1 / u) / u), q: 1 / (9 + (3 * b + 1 / u) / u)}
LOG_PHI = -(u**2) / 2 - sp.log(sp.sqrt(2 * sp.pi))
ERRORS = [2.0, 6.0, 12.0, 24.0]


def error_exceeds(rng: np.random.Generator, size: int) -> Any:
    _, (left, right) = likelihood_sides(rng, size, STEP)
    end_of_step = STEP * (right.argmax(axis=1) + 1) * (right.max(axis=1) > left.max(axis=1))
    return end_of_step[:, None] > ERRORS


def interval_length(entry: Entry, alpha: float) -> Any:
    tail = entry.lambdify("mpmath")
    return 8 * mp.findroot(lambda u: tail(u) - alpha / 2, (1, 3), solver="anderson") ** 2


error = Entry(
    id="change_point.error",
    claim="P(ρ̂ − ρ > r) for the maximum likelihood estimate ρ̂, at u = δ√r/2; the law is symmetric",
    domain={u: POSITIVE},
    expression=Phi(-u) * (2 * u**2 + sp.Rational(5, 2))
    - 2 * u * phi(u)
    - sp.Rational(3, 2) * sp.exp(4 * u**2) * Phi(-3 * u),
    source=f"{PAPER}, (3.13)",
    steps=(
        "The maximum is x at time t if ℓ first reaches x at t, never passes it later, and stays below x on "
        "the other side of ρ. The joint density is x t^(−3/2) (1 − exp(−x)) φ(x/√t + √t/2).",
        "Integrating over x gives the density of ρ̂ − ρ. It is minus the formula's derivative, and "
        "the formula is ½ at r = 0.",
        "The three terms are about u⁴ times their sum. In terms of the tail of Laplace's continued fraction "
        "for Mills's ratio, the cancelling parts drop out exactly.",
    ),
    forms=(
        Form(
            "error_log",
            LOG_PHI + sp.log((2 * u**2 + sp.Rational(5, 2)) * mills(u) - 2 * u - 3 * mills(3 * u) / 2),
            of=sp.log,
            region="u < 2.5",
        ),
        Form(
            "error_far_log",
            LOG_PHI - 3 * sp.log(u) + sp.log(2 * a * u * p - (p - q) / 2),
            let=SCALED_MOMENTS,
            of=sp.log,
            arguments=(u, a, b),
            proof=with_fractions,
            region="u ≥ 2.5, with a and b the continued fraction 2/(z + 3/(z + …)) at u and 3u",
        ),
        Form(
            "error_log_density",
            LOG_PHI + sp.log((3 * mills(3 * u) - mills(u)) / 2),
            of=lambda tail: sp.log(density(tail)),
            region="u < 2.5",
        ),
        Form(
            "error_far_log_density",
            LOG_PHI - 3 * sp.log(u) + sp.log((p - q) / 2),
            let=SCALED_MOMENTS,
            of=lambda tail: sp.log(density(tail)),
            arguments=(u, a, b),
            proof=with_fractions,
            region="u ≥ 2.5",
        ),
    ),
    checks=(
        Symbolic(
            "integrating the joint density of the maximum and its time",
            lambda f: [density(f) - marginal_density(), f.subs(u, 0) - sp.S.Half, is_the_first_passage()],
            shows="derivation",
        ),
        Precision(
            "quadrature of the joint density", error_tail, [{"u": "0.7"}], deeper=grid(u=["0.05", 2, 4])
        ),
        Simulation(
            "the likelihood, with exact maxima",
            error_exceeds,
            grid(u=np.sqrt(ERRORS) / 2),
            paths=20_000,
            shard=1000,
        ),
        Published("the length 22/δ² of the 95% interval", [({"alpha": 0.05}, "22")], value=interval_length),
    ),
)

# The likelihood set {t: ℓ(t) > ℓ(ρ̂) − x} ----------------------------------------------------------------

DEPTHS = [0.5, 2.0, 3.676]


def covers(rng: np.random.Generator, size: int) -> Any:
    return likelihood_sides(rng, size, STEP)[1].max(axis=(0, 2))[:, None] < DEPTHS


coverage = Entry(
    id="change_point.likelihood_coverage",
    claim="the chance that the set of t with ℓ(t) > ℓ(ρ̂) − x holds ρ",
    domain={x: POSITIVE},
    expression=(1 - sp.exp(-x)) ** 2,
    source=f"{PAPER}, section 3.5",
    steps=("The set holds ρ when ℓ − ℓ(ρ) stays below x on both sides, which are independent.",),
    checks=(
        Symbolic(
            "stopping the martingale exp(ℓ) on each side",
            lambda f: f - stays_below(x) ** 2,
            shows="derivation",
        ),
        Simulation("the likelihood, with exact maxima", covers, grid(x=DEPTHS), paths=10_000, shard=1000),
    ),
)


@cache
def by_the_green_function() -> sp.Expr:
    """Integrate, over the value v of ℓ(t), the time spent at v while no side ever reaches v + x."""
    v = sp.Symbol("v", real=True)
    # The time at v, from v + y and before v + x: constant for y < 0, harmonic above, with a kink of −2 at 0.
    harmonic = stays_below(x, start=y)
    time_at_v = (-2 * harmonic / harmonic.diff(y)).subs(y, 0) * sp.exp(-x)
    rest = time_at_v * stays_below(x) * stays_below(v + x)
    reached_above, reached_below = 1 - stays_below(v), stays_below(v + x, floor=v)
    higher = sp.integrate(sp.expand(reached_above * rest), (v, 0, sp.oo))
    lower = sp.integrate(sp.expand(sp.simplify(reached_below * rest)), (v, -x, 0))
    return 2 * (higher + lower) / delta**2


size = Entry(
    id="change_point.likelihood_size",
    claim="the expected Lebesgue measure of the set of t with ℓ(t) > ℓ(ρ̂) − x",
    domain={x: POSITIVE, delta: POSITIVE},
    expression=4 / delta * (1 - sp.exp(-x)) * (x / delta - (1 - sp.exp(-x)) / (2 * delta)),
    source=f"{PAPER}, (3.14), first line",
    steps=(
        "A time at which ℓ = v is in the set if ℓ stays below v + x before it, "
        "after it and on the other side.",
        "The expected time at v before v + x is reached is a Green's function; the other two are chances.",
        "Integrate their product over v > −x, and double it for the two sides.",
    ),
    checks=(
        Symbolic(
            "integrating the Green's function", lambda f: f - by_the_green_function(), shows="derivation"
        ),
        Precision(
            "Williams's decomposition at the maximum, by quadrature",
            lambda x, delta: likelihood_set_size(x) / delta**2,
            grid(x=["0.5"], delta=[3]),
            deeper=grid(x=["3.676", 8], delta=[1]),
        ),
        Simulation(
            "the likelihood, with exact maxima",
            lambda rng, size: set_sizes(rng, size, DEPTHS),
            grid(x=DEPTHS, delta=[1]),
            paths=10_000,
            shard=1000,
        ),
    ),
)

ROOT = sp.sqrt(1 - alpha)


def drops_the_half(printed: sp.Expr) -> sp.Expr:
    """At coverage 1 − α, the first line less the printed one is the half that was dropped."""
    return size.expression.subs(x, -sp.log(1 - ROOT)) - printed - 2 * ROOT**2 / delta**2


size_published = Entry(
    id="change_point.likelihood_size_published",
    claim="the expected size of the likelihood set with coverage 1 − α, as printed",
    domain={alpha: UNIT, delta: POSITIVE},
    expression=4 / delta**2 * ROOT * (-sp.log(1 - ROOT) - ROOT),
    source=f"{PAPER}, (3.14), second line",
    standing="misprint",
    correction=(
        "The last √(1 − α) should be halved, as in the first line: see change_point.likelihood_size. The 95% "
        "set has expected size 12.43/δ², not 10.5/δ². That is 56% of the interval's 22.07/δ², "
        "not less than half."
    ),
    steps=("Put x = −ln(1 − √(1 − α)) in the first line. The printed result is smaller by 2(1 − α)/δ².",),
    checks=(
        Symbolic("it is the first line without its ½", drops_the_half),
        Published("the size 10.5/δ² of the 95% set", [({"alpha": 0.05, "delta": 1}, "10.5")]),
        Symbolic(
            "integrating the Green's function",
            lambda f: f - by_the_green_function().subs(x, -sp.log(1 - ROOT)),
            refutes=True,
        ),
        Simulation(
            "the likelihood, with exact maxima",
            lambda rng, size: set_sizes(rng, size, [-np.log(1 - np.sqrt(0.95))]),
            [{"alpha": 0.05, "delta": 1}],
            paths=5000,
            shard=1000,
            refutes=True,
        ),
    ),
)

ENTRIES = (error, coverage, size, size_published)


def precise_tail(r: Any, upper: bool, *, delta: Any, method: str) -> Any:
    """`ChangePointError` at the working precision."""
    beyond = value_at(error.expression, {"u": delta * mp.sqrt(abs(r)) / 2})
    return beyond if upper == (r > 0) else 1 - beyond


def cases(method: str, parameters: Collection[str]) -> list[TailCase]:
    delta = sp.Symbol("delta", positive=True)
    above, below = (error.expression.subs(u, delta * sp.sqrt(r) / 2) for r in (X, -X))
    return [TailCase("delta > 0 and x >= 0", above, None), TailCase("delta > 0 and x <= 0", 1 - below, None)]


TAIL = PreciseTail(precise_tail, cases)
