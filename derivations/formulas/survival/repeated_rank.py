"""Slud and Wei's repeated Gehan test: its covariance under staggered entry.

x is the time from entry and s ≤ t are calendar times. Λ_As stands for Λ_A(s), the mean number in arm A by s,
and M_As for Λ_A(s − x), the mean number who could have been followed for x by then.
"""

from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

import suprema
from suprema import sequential
from suprema.inference.survival.interim import Trial, scores_at

from ...checks import Entry, LevelSimulation, Simulation, Symbolic
from ...expressions.algebra import POSITIVE, UNIT, grid
from ...expressions.precise import value_at
from ...simulation.staggered import Design, gehan_statistics, trials

PAPER = "Slud and Wei (1982)"

# Theorem 2 -----------------------------------------------------------------------------------------------

F, G_A, G_B = sp.symbols("Fbar Gbar_A Gbar_B", positive=True)  # survival, and not being lost, to x
L_As, L_Bs, L_At, L_Bt = TOTALS = sp.symbols("Lambda_As Lambda_Bs Lambda_At Lambda_Bt", positive=True)
M_As, M_Bs, M_At, M_Bt = FOLLOWED = sp.symbols("M_As M_Bs M_At M_Bt", positive=True)
SCALE = sp.sqrt((L_As + L_Bs) * (L_At + L_Bt) * L_As * L_At * L_Bs * L_Bt)

# Unequal arms and losses, with entry that speeds up and then closes; and steady entry that never does.
UNEVEN = Design(rate=300, closing=1.0, power=1.5, share=0.35, losses=(0.2, 1.0))
STEADY = Design(rate=40, closing=np.inf, power=1.0, share=0.4, losses=(0.1, 0.5))
LOOKS, STEADY_LOOKS = (0.7, 1.0, 1.4, 2.0), (2.0, 4.0, 6.0, 8.0)
LEVEL = 0.05
PAIRS = [{"s": s, "t": t} for s in LOOKS for t in LOOKS if s <= t]
# Pairs of subjects add a term in 1/N that the limit lacks: here about 1% of a covariance and 3% of a level.
FINITE_SIZE = 0.04


def from_the_martingales(integrand: sp.Expr) -> sp.Expr:
    """A death at x scores the number at risk in the other arm. It counts in both statistics if seen by s."""
    at_risk = {
        (0, "s"): M_As * F * G_A,
        (1, "s"): M_Bs * F * G_B,
        (0, "t"): M_At * F * G_A,
        (1, "t"): M_Bt * F * G_B,
    }
    shared = sum(at_risk[arm, "s"] / F * at_risk[1 - arm, "s"] * at_risk[1 - arm, "t"] for arm in (0, 1))
    return integrand - shared / sp.sqrt((L_As + L_Bs) * L_As * L_Bs) / sp.sqrt((L_At + L_Bt) * L_At * L_Bt)


def limit_covariance(design: Design, entry: Entry, s: float, t: float) -> float:
    """Theorem 2's integral for a design, split where entry closes."""
    edges = np.unique(np.clip([0, s - design.closing, t - design.closing, s], 0, s))
    (nodes, unit), half = np.polynomial.legendre.leggauss(48), np.diff(edges)[:, None] / 2
    x, weights = (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * unit).ravel()
    shares = (design.share, 1 - design.share)
    totals = [share * design.entered(look) for look in (s, t) for share in shares]
    followed = [share * design.entered(look - x) for look in (s, t) for share in shares]
    kept = [np.exp(-loss * x) for loss in design.losses]
    return float(_integrand(entry)(np.exp(-x), *kept, *followed, *totals) * np.exp(-x) @ weights)


@cache
def _integrand(entry: Entry) -> Any:
    return sp.lambdify(list(entry.domain), entry.expression)


def steady_matrix(entry: Entry) -> Any:
    return np.array(
        [[limit_covariance(STEADY, entry, *sorted((s, t))) for t in STEADY_LOOKS] for s in STEADY_LOOKS]
    )


def products(rng: np.random.Generator, size: int) -> Any:
    statistics = gehan_statistics(UNEVEN, LOOKS, rng, size)
    earlier, later = np.triu_indices(len(LOOKS))
    return statistics[:, earlier] * statistics[:, later]


@cache
def steady_bounds(independent: bool) -> Any:
    """Bounds on W meant to spend 5% evenly, under the right covariance or under independent increments."""
    matrix = steady_matrix(covariance)
    assumed = np.minimum.outer(matrix.diagonal(), matrix.diagonal()) if independent else matrix
    return sequential.correlated_bounds(assumed, LEVEL / len(matrix)).bounds * np.sqrt(matrix.diagonal())


def steady_level(entry: Entry, independent: bool) -> float:
    matrix = steady_matrix(entry)
    bounds = steady_bounds(independent) / np.sqrt(matrix.diagonal())
    return sequential.correlated_crossing_probability(matrix, bounds).total


def rejections(independent: bool, rng: np.random.Generator, size: int) -> Any:
    return (abs(gehan_statistics(STEADY, STEADY_LOOKS, rng, size)) >= steady_bounds(independent)).any(axis=1)


def decisions(weights: str, rng: np.random.Generator, size: int) -> Any:
    """Whether the test itself rejects. No bound is below that of a single look, so few trials need theirs."""
    rejected, looks = np.zeros(size), np.array(STEADY_LOOKS)
    for k, padded in enumerate(zip(*trials(STEADY, looks[-1], rng, size), strict=True)):
        columns = [column[np.isfinite(padded[0])] for column in padded]
        seen = scores_at(Trial(*columns), looks, weights)
        if (seen.scores**2 >= special.chdtri(1, LEVEL) * seen.covariance.diagonal()).any():
            result = suprema.repeated_rank_test(
                *columns, looks=looks, alpha_per_look=LEVEL / looks.size, weights=weights, method="asymptotic"
            )
            rejected[k] = result.stopped_at is not None
    return rejected


covariance: Entry = Entry(
    id="repeated_rank.covariance",
    claim="the limit of the covariance of Gehan's W(s) and W(t) is this, integrated against dF(x) up to s",
    domain={F: UNIT, G_A: UNIT, G_B: UNIT} | dict.fromkeys(FOLLOWED + TOTALS, POSITIVE),
    expression=F**2 * M_As * M_Bs * G_A * G_B * (M_Bt * G_B + M_At * G_A) / SCALE,
    source=f"{PAPER}, Theorem 2",
    steps=(
        "At calendar time s, arm A has Λ_A(s − x)·F̄(x)·Ḡ_A(x) at risk at x; M_As stands for Λ_A(s − x).",
        "W sums the subjects' death martingales, each weighted by the number at risk in the other arm.",
        "Two looks share the deaths seen by the earlier one, which come at the rate (number at risk)·dF/F̄.",
    ),
    checks=(
        Symbolic("the covariation of the subjects' martingales", from_the_martingales, shows="derivation"),
        Simulation(
            "trials with Poisson entry and unequal loss to follow-up",
            products,
            PAIRS,
            value=partial(limit_covariance, UNEVEN),
            paths=6000,
            shard=500,
            bias=FINITE_SIZE,
        ),
        *(
            kind(
                f"the level of 5% bounds that {assumption}",
                partial(rejections, independent),
                [{"independent": independent}],
                value=steady_level,
                paths=6000,
                shard=500,
                bias=bias,
                thorough=independent,
            )
            for independent, assumption, kind, bias in [
                (False, "use it", Simulation, FINITE_SIZE),
                (True, "wrongly assume independent increments, to a tenth", LevelSimulation, 0.1),
            ]
        ),
        *(
            Simulation(
                f"the level of repeated_rank_test at 5%, with {weights} weights and its own estimate",
                partial(decisions, weights),
                [{}],
                value=lambda _: LEVEL,
                paths=800,
                shard=500,
                bias=FINITE_SIZE,
                thorough=True,
            )
            for weights in ("gehan", "tarone-ware", "logrank")
        ),
    ),
)

# Lemma A.5 -----------------------------------------------------------------------------------------------

x, t, u, eta, r = sp.symbols("x t u eta r", positive=True)
DEATHS = F**2 * G_A * G_B * (eta * G_A + (1 - eta) * G_B)  # times dF, what the lemma takes to be falling


def steady_integrand(later: sp.Expr) -> sp.Expr:
    """Theorem 2's integrand at (t, later) for Λ(v) = v, with the arms' shares as symbols of their own."""
    shares = sp.symbols("p q", positive=True)
    times = (t, later, t - x, later - x)
    values = dict(zip(TOTALS + FOLLOWED, (share * time for time in times for share in shares), strict=True))
    return sp.factor(covariance.expression.subs(values)).subs({shares[0]: eta, shares[1]: 1 - eta})


def is_negative_on_the_whole(gap: sp.Expr) -> list[Any]:
    """The kernel is a square times a line that is negative at 0 and positive at t. Its integral is negative.

    Here t = 1 and u = (1 + r)², which is no loss by scaling.
    """
    kernel = sp.cancel(sp.factor(gap / DEATHS).subs({t: 1, u: (1 + r) ** 2}))
    line = sp.cancel(kernel / (1 - x) ** 2)
    signs = [-line.subs(x, 0), line.subs(x, 1), -sp.Poly(kernel, x).integrate().eval(1)]
    return [line.diff(x, 2), *(bool(sp.factor(value).is_positive) for value in signs)]


def increment_covariance(entry: Entry, t: float, u: float) -> Any:
    kept = dict(zip((G_A, G_B), (sp.exp(-loss * x) for loss in STEADY.losses), strict=True))
    integrand = entry.expression.subs({F: sp.exp(-x), **kept}) * sp.exp(-x)
    return value_at(sp.Integral(integrand, (x, 0, t)), {"u": u, "t": t, "eta": STEADY.share})


def increment_products(rng: np.random.Generator, size: int) -> Any:
    statistics = gehan_statistics(STEADY, STEADY_LOOKS[:3], rng, size)
    return statistics[:, :1] * (statistics[:, 1:] - statistics[:, :1])


increments = Entry(
    id="repeated_rank.increments",
    claim=(
        "with steady entry, a share η in arm A, and t < u, the covariance of W(t) and W(u) − W(t) is this, "
        "integrated against dF(x) up to t; it is negative if F̄²Ḡ_AḠ_B(ηḠ_A + (1 − η)Ḡ_B)F′ does not rise"
    ),
    domain={F: UNIT, G_A: UNIT, G_B: UNIT, eta: UNIT, x: POSITIVE, t: POSITIVE, u: POSITIVE},
    expression=DEATHS * (1 - x / t) ** 2 * (sp.sqrt(t / u) * (1 - x / u) - (1 - x / t)),
    source=f"{PAPER}, Lemma A.5",
    steps=(
        "Put Λ(v) proportional to v in Theorem 2, and subtract σ(t, t) from σ(t, u).",
        "The kernel in x changes sign once, from minus to plus, and its integral over (0, t) is negative.",
        "A weight that does not rise favours the negative part, so the weighted integral is negative too.",
    ),
    checks=(
        Symbolic(
            "Theorem 2 with steady entry",
            lambda gap: gap - (steady_integrand(u) - steady_integrand(t)),
            shows="derivation",
        ),
        Symbolic("the kernel changes sign once and has a negative integral", is_negative_on_the_whole),
        Simulation(
            "trials with steady Poisson entry and loss to follow-up",
            increment_products,
            grid(t=STEADY_LOOKS[:1], u=STEADY_LOOKS[1:3]),
            value=increment_covariance,
            paths=6000,
            shard=500,
            bias=FINITE_SIZE,
        ),
    ),
)

ENTRIES = (covariance, increments)
