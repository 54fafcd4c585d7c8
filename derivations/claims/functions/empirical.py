"""The tails of Kolmogorov's statistics, and the theta series of their limit.

**The expansion of P(D⁺ₙ ≥ c).** Let x = nc < n and z = c√n. Abel's complement of Birnbaum and Tingey's sum is
n!/nⁿ times the coefficient of tⁿ in exp(xT)·S, where T = t·exp(T) and S = Σ (k − x)ᵏtᵏ/k! over k ≤ x. Take
that coefficient along the cut t > 1/e, where T = θ·cot θ + iθ and t = exp(g − 1), with

    g = 1 − θ·cot θ + log(θ/sin θ) = θ²/2 + q,    b = 1/θ − cot θ,    0 < θ < π.

In x, S has the Laplace transform 1/(s + t·exp(−s)). So it is the sum of exp(−xw)/(1 − w) over the roots of
w = t·exp(w). With κ = n!·(e/n)ⁿ, the roots T and T̄ give the tail as

    κ/π·∫ exp(−ng)·(cos 2xθ − b·sin 2xθ) dθ.

- The other roots have |Im w| > 2kπ, a pair for each k ≥ 1, and |exp(x(T − w))| = |T/w|ˣ. As log|T| ≤ g/3 and
  κ ≤ e√n, they add at most (1 + 1/x)·(2π)⁻ˣ/(2√n).
- Put θ = s/√n, and expand (1 + b)·exp(−nq) in 1/√n. The coefficients of b and q are positive, so by their
  values at θ = 2 all terms from the N-th on, or else all before it, add up to at most 2(θ/2)ᴺ·exp(0.18s²).
  Past θ = 2 the function itself is below 2. Against exp(−s²/2) that leaves 3Γ((N + 1)/2)·n^(−N/2), times
  κ/√(2πn). Each power sᵐ integrates to ±Heₘ(2z)·exp(−2z²).
"""

import math
from functools import cache

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from .numbers import Number, Unsupported, ball, is_short, real_power
from .record import ALWAYS, SPECIAL, Function, by_ends

#: The polynomials of the two-sided law have the degree 2nc, and lose two bits for each.
_MOST_DEGREE = 1000
#: The expansion in n stops at so many terms, as the k-th is a polynomial of degree 2k.
_MOST_TERMS = 16
#: What a term of Birnbaum and Tingey's sum costs.
_TERM_COST = 8


def _terms(n: int, c: Number, indices: range) -> Number:
    """The sum of these terms of Birnbaum and Tingey's, each without its factor c."""
    total, exact = fmpq(0), type(c) is fmpq and is_short(fmpq(n)) and n * c.height_bits() < 16 * ctx.prec
    for j in indices:
        level = c + fmpq(j, n) if exact else ball(c + fmpq(j, n))
        ways = math.comb(n, j) if exact else arb.bin_uiui(n, j)
        total += ways * real_power(1 - level, fmpq(n - j)) * real_power(level, fmpq(j - 1))
    return total


def _cancelled(n: Number, c: Number) -> float:
    """The bits that the terms of Abel's complement, and then the 1, cancel."""
    return float(n * c * (2 + 3 * c))


def _costs(n: Number, c: Number) -> tuple[float, float]:
    """Of the sum, and of its complement."""
    return float(n * (1 - c)), float(n * c) * (1 + _cancelled(n, c) / 200) * (1 + _cancelled(n, c) / 2000)


def _one_sided_at(n: fmpq, c: fmpq) -> Number:
    if not 0 < c < 1:
        return fmpq(c <= 0)
    size, last = int(n.p), int((n * (1 - c)).floor())
    direct, complement = _costs(n, c)
    if direct <= complement:
        return c * _terms(size, c, range(last + 1))
    with ctx.workprec(ctx.prec + int(_cancelled(n, c))):  # by Abel's identity all n + 1 terms add up to 1
        return 1 - c * _terms(size, c, range(last + 1, size + 1))


def _two_sided_at(n: fmpq, c: fmpq) -> Number:
    """Raising the sample lowers D⁺ and raises D⁻. So by Harris's inequality both pass c with at most p²."""
    if 2 * n * c <= 1:
        return fmpq(1)
    if 2 * c >= 1:
        return 2 * _one_sided_at(n, c)
    if _is_far(n, c):
        p = ball(_one_sided_at(n, c))
        return (2 * p).union(2 * p - p * p)
    if 2 * n * c > _MOST_DEGREE:
        raise Unsupported(f"the two-sided law can be certified up to nc = {_MOST_DEGREE // 2:,}")
    with ctx.workprec(ctx.prec + int((4 * n * c).ceil()) + 2 * n.p.bit_length()):
        half = _scale(n * c)
        ways = _coefficient(half * half, _scale(2 * n * c), int(n.p))
        return 1 - ways * ball(n + 1).gamma() / ball(n) ** int(n.p)


def _is_far(n: Number, c: Number) -> bool:
    """As p < exp(−2nc²), a relative error of p then leaves about half of the bits."""
    return bool(6 * n * c * c > ctx.prec)


def _scale(x: fmpq) -> arb_poly:
    """The polynomial S."""
    return arb_poly([ball(k - x) ** k / arb.fac_ui(k) if k else 1 for k in range(int(x.floor()) + 1)])


def _coefficient(above: arb_poly, below: arb_poly, degree: int) -> arb:
    """That of a power of t in a quotient. A factor below(−t) makes the divisor even, and halves the power."""
    while degree:
        mirrored = arb_poly([-a if k % 2 else a for k, a in enumerate(below.coeffs())])
        above = arb_poly((above * mirrored).coeffs()[degree % 2 : degree + 1 : 2])
        below = arb_poly((below * mirrored).coeffs()[: degree + 1 : 2])
        degree //= 2
    return above[0] / below[0]


def _one_sided_cost(n: Number, c: Number) -> float:
    return SPECIAL + (_TERM_COST * min(_costs(n, c)) * (1 if type(c) is fmpq else 2) if 0 < c < 1 else 0)


def _two_sided_cost(n: Number, c: Number) -> float:
    if not c > 0 or 2 * c >= 1 or _is_far(n, c):
        return _one_sided_cost(n, c)
    degree = float(2 * n * c)
    return SPECIAL + (degree * (10 + degree / 20) * n.p.bit_length() if degree <= _MOST_DEGREE else 0)


@cache
def _expansion(k: int) -> fmpq_poly:
    """The polynomial in z beside exp(−2z²)·n^(−k/2), before the factor κ/√(2πn)."""
    s = fmpq_poly([0, 1])

    def cotangent(m: int) -> fmpq:
        """The coefficient of θ²ᵐ in 1 − θ·cot θ."""
        return abs(fmpq.bernoulli(2 * m)) * 4**m / math.factorial(2 * m)

    weights = [fmpq_poly([1])]  # of the powers of 1/n in exp(−nq), by its differential equation
    for m in range(1, k // 2 + 1):
        slopes = (
            i * cotangent(i + 1) * fmpq(2 * i + 3, 2 * i + 2) * s ** (2 * i + 2) for i in range(1, m + 1)
        )
        weights.append(-sum(slope * w for slope, w in zip(slopes, reversed(weights), strict=True)) / m)
    term = weights[-1]
    if k % 2:
        term = sum(cotangent(i + 1) * s ** (2 * i + 1) * w for i, w in enumerate(reversed(weights)))
    total, hermite, before = fmpq_poly(), fmpq_poly([1]), fmpq_poly()
    for m, coefficient in enumerate(term.coeffs()):
        total += (-1) ** ((m + 1) // 2) * coefficient * hermite
        hermite, before = 2 * s * hermite - m * before, hermite
    return total


def _gaussian_count(j: Number, u: Number) -> float:
    """So many terms reach the working precision, and each after them is below half of the one before."""
    least = max(float(ball(u).lower().min(arb(ctx.prec))), 1e-300)
    return 1 + math.sqrt((ctx.prec + 16 * float(j)) / least) + (float(j) + 1) / least


def _gaussian_sum(j: Number, u: Number) -> arb:
    count, u = int(_gaussian_count(j, u)), ball(u)
    terms = [arb(k) ** (2 * int(j.p)) * (-k * k * u).exp() for k in range(1, count + 2)]
    return sum(terms) + arb(0, terms[-1].upper())


_TERMS = f"min(terms, {_MOST_TERMS})"

FUNCTIONS = [
    Function(
        "one_sided_tail(n, c)",
        hidden=True,
        integers="n",
        real="n >= 1",
        analytic="n*c noninteger",
        monotone=ALWAYS,
        positive="c < 1",
        value=by_ends(_one_sided_at),
        cost=_one_sided_cost,
        reductions={
            "c <= 0": "1",
            "c >= 1": "0",
            "c >= 0 and n*c <= 1": "1 - c*(1 + c)^(n - 1)",
            "c <= 1 and n*(1 - c) <= 1 and c >= 0": "(1 - c)^n",
        },
        definition="""max(1 - max(c, 0), 0)^n + max(c, 0)
            *sum(binomial(n, j)*max(1 - c - j/n, 0)^(n - j)*(c + j/n)^(j - 1), j, 1, n - 1)""",
        expansions={
            "n*c -> oo and n*c^3 -> 0 and c > 0 and c < 1": f"""exp(stirling_series(1/n^2)/n)
                *(exp(-2*n*c^2)*sum(one_sided_term(k, c*sqrt(n))/sqrt(n)^k, k, 0, {_TERMS} - 1)
                    + (2*theta - 1)*3*gamma(({_TERMS} + 1)/2)/sqrt(n)^{_TERMS})
                + (theta - 1/2)*(1 + 1/(n*c))*(2*pi)^(-n*c)/sqrt(n)"""
        },
        public="Kolmogorov(n, sides=1).sf(c)",
    ),
    Function(
        "one_sided_term(k, z)",
        hidden=True,
        definition="sum(one_sided_coefficient(k, i)*z^i, i, 0, 2*k)",
    ),
    Function("one_sided_coefficient(k, i)", hidden=True, value=lambda k, i: _expansion(int(k.p))[int(i.p)]),
    Function(
        "two_sided_tail(n, c)",
        hidden=True,
        integers="n",
        real="n >= 1",
        monotone=ALWAYS,
        positive="c < 1",
        value=by_ends(_two_sided_at),
        cost=_two_sided_cost,
        reductions={
            "2*n*c <= 1": "1",
            "2*c >= 1": "2*one_sided_tail(n, c)",
            "2*n*c >= 1 and n*c <= 1": "1 - n!*(2*c - 1/n)^n",
        },
        public="Kolmogorov(n).sf(c)",
    ),
    Function(
        "gaussian_sum(j, u)",
        hidden=True,
        integers="j",
        real="j >= 0 and u > 0",
        analytic="u > 0",
        monotone=ALWAYS,
        positive="u > 0",
        nonoscillatory=ALWAYS,
        value=_gaussian_sum,
        cost=lambda j, u: 3 * _gaussian_count(j, u),
        derivative="-gaussian_sum(j + 1, u)",
        # The ratio of a term to the one before falls, so the rest is below a geometric series.
        expansions={
            "u -> oo and u > j": """sum(k^(2*j)*exp(-k^2*u), k, 1, terms) + theta*(terms + 1)^(2*j)
                *exp(-(terms + 1)^2*u)/(1 - (1 + 1/(terms + 1))^(2*j)*exp(-(2*terms + 3)*u))"""
        },
        public="sum(k^(2*j)*exp(-k^2*u), k, 1, oo)",
    ),
]
