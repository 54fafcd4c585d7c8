"""Functions of combinatorics and of number theory. The latter are erratic, so none is analytic."""

import math
from functools import partial
from typing import Any

from flint import arb, fmpz

from .numbers import Imprecise, Number, is_integer, is_short, settled
from .record import ALWAYS, SPECIAL, Function, on


def _factoring(n: Number, *others: Number) -> float:
    """Pollard's method takes about the fourth root."""
    return float(5 + 2 ** min(n.p.bit_length() / 4, 100) / 100)


NumberTheoretic = partial(Function, integers="n", real="n >= 1", jumps=True, cost=_factoring)

#: By function, its sum from 1 to x. The first two follow from |⌊y⌋(⌊y⌋ + 1) − y²| ≤ y, summed over y = x/d,
#: and the third from Dirichlet's hyperbola method.
SUMS = {
    "totient": "3*x^2/pi^2 + (2*theta - 1)*x*(log(x) + 3)/2",
    "divisor_sigma": "pi^2*x^2/12 + (2*theta - 1)*x*(log(x) + 3)/2",
    "divisor_count": "x*log(x) + (2*euler - 1)*x + 4*(2*theta - 1)*sqrt(x)",
}


def _primepi(x: Number) -> Any:
    import sympy

    if not is_integer(count := settled(x.floor())):
        raise Imprecise("the argument of primepi is too near an integer")
    return int(sympy.primepi(int(count.p))) if count > 1 else 0


def _prime(n: Number) -> int:
    import sympy

    return int(sympy.prime(int(n.p)))


def _mangoldt(n: Number) -> Any:
    factors = n.p.factor()
    return arb(factors[0][0]).log() if len(factors) == 1 else 0


def _subfactorial(n: Number) -> Any:
    if not is_short(n):
        # The integer nearest to n!/e.
        return arb(n + 1).gamma() / arb.const_e() + arb(0, 1)
    count = 1
    for k in range(1, int(n.p) + 1):
        count = k * count + (-1) ** k
    return count


def _by_table(n: Number, k: Number) -> float:
    return SPECIAL + float(n) ** 2


FUNCTIONS = [
    Function(
        "fib(n)",
        counts="n",
        aliases="fibonacci",
        latex="F_{#1}",
        value=lambda n: fmpz.fib_ui(int(n.p)) if is_short(n) else NotImplemented,
        definition="(((1 + sqrt(5))/2)^n - cospi(n)*((1 + sqrt(5))/2)^(-n))/sqrt(5)",
        sympy="fibonacci",
    ),
    Function("lucas(n)", counts="n", definition="fib(n - 1) + fib(n + 1)", sympy="lucas"),
    Function("catalan(n)", counts="n", definition="binomial(2*n, n)/(n + 1)", sympy="catalan"),
    Function(
        "subfactorial(n)",
        aliases="derangements",
        integers="n",
        **on("n >= 0"),
        value=_subfactorial,
        expansions={
            "n -> oo": """n!/E
                + (-1)^n*(sum((-1)^k/rf(n + 1, k + 1), k, 0, 2*terms - 1) + theta/n^(2*terms + 1))"""
        },
        source="the tail of the alternating series for 1/e",
        sympy="subfactorial",
    ),
    Function(
        "partition(n)",
        aliases="npartitions",
        counts="n",
        integers="n",
        **on(ALWAYS, "nonoscillatory"),
        value=lambda n: 0 if n < 0 else n.p.partitions_p() if n < 10**6 else arb.partitions_p(n.p),
        cost=300,
        sympy="partition",
    ),
    Function(
        "bell(n)",
        latex="B_{#1}",
        integers="n",
        **on("n >= 0", "positive", "nonoscillatory"),
        value=lambda n: fmpz.bell_number(int(n.p)) if is_short(n) else arb.bell_number(n.p),
        cost=lambda n: 1000 + 300 * n.p.bit_length() ** 2,
        expansions={
            "n -> oo and n >= 5": "exp(n*(lambertw(n) - 1 + 1/lambertw(n)) + (2*theta - 1)*(3 + log(n)))"
        },
        source="Dobiński's series, between its largest term and n + 1 times that",
        sympy="bell",
    ),
    Function("bell(n, x)", integers="n", reductions={"n >= 0": "sum(stirling2(n, k)*x^k, k, 0, n)"}),
    Function(
        "stirling1(n, k)",
        integers="n k",
        **on("n >= 0 and k >= 0"),
        value=lambda n, k: fmpz.stirling_s1(int(n.p), int(min(k, n + 1).p)),
        cost=_by_table,
    ),
    Function(
        "stirling2(n, k)",
        integers="n k",
        **on("n >= 0 and k >= 0", "nonoscillatory"),
        value=lambda n, k: fmpz.stirling_s2(int(n.p), int(min(k, n + 1).p)),
        cost=_by_table,
    ),
    Function(
        "eulerian(n, k)",
        integers="n k",
        definition="sum((-1)^j*binomial(n + 1, j)*(k + 1 - j)^n, j, 0, k)",
    ),
    Function("fubini(n)", integers="n", definition="sum(k!*stirling2(n, k), k, 0, n)"),
    Function("motzkin(n)", integers="n", definition="sum(binomial(n, 2*k)*catalan(k), k, 0, floor(n/2))"),
    Function(
        "primepi(x)",
        real=ALWAYS,
        monotone=ALWAYS,
        jumps=True,
        value=_primepi,
        cost=lambda x: 10**5 + 2 * float(abs(arb(x)).upper()) ** 0.75,
        expansions={"x -> oo and x >= 599": "x/log(x)*(1 + (1 + 0.2762*theta)/log(x))"},
        source="Dusart (1999), Mathematics of Computation 68",
        sympy="primepi",
    ),
    NumberTheoretic("prime(n)", value=_prime, cost=lambda n: 10**5 + 500 * float(n) ** 0.75, sympy="prime"),
    NumberTheoretic("isprime(n)", value=lambda n: int(n.p.is_prime()), expansions={"n -> oo": "theta"}),
    NumberTheoretic(
        "totient(n)",
        aliases="eulerphi euler_phi",
        value=lambda n: n.p.euler_phi(),
        expansions={"n -> oo": "theta*n"},
        sympy="totient",
    ),
    NumberTheoretic(
        "moebius(n)",
        aliases="mobius",
        latex=r"\mu(#1)",
        value=lambda n: int(n.p.moebius_mu()),
        expansions={"n -> oo": "2*theta - 1"},
        sympy="mobius",
    ),
    NumberTheoretic(
        "mangoldt(n)", latex=r"\Lambda(#1)", value=_mangoldt, expansions={"n -> oo": "theta*log(n)"}
    ),
    NumberTheoretic(
        "divisor_count(n)",
        aliases="numdiv",
        value=lambda n: n.p.divisor_sigma(0),
        expansions={"n -> oo": "2*theta*sqrt(n)"},
    ),
    Function("divisor_sigma(n)", integers="n", definition="divisor_sigma(n, 1)"),
    NumberTheoretic(
        "divisor_sigma(n, k)",
        integers="n k",
        real="n >= 1 and k >= 0",
        value=lambda n, k: n.p.divisor_sigma(int(k.p)),
        cost=lambda n, k: _factoring(n) + float(k),
        sympy="divisor_sigma",
    ),
    NumberTheoretic("primenu(n)", value=lambda n: len(n.p.factor()), sympy="primenu"),
    NumberTheoretic(
        "primeomega(n)",
        aliases="bigomega",
        value=lambda n: sum(k for _, k in n.p.factor()),
        sympy="primeomega",
    ),
    NumberTheoretic(
        "liouville(n)",
        value=lambda n: (-1) ** sum(k for _, k in n.p.factor()),
        expansions={"n -> oo": "2*theta - 1"},
    ),
    NumberTheoretic(
        "radical(n)", value=lambda n: math.prod(p for p, _ in n.p.factor()), expansions={"n -> oo": "theta*n"}
    ),
    Function("mertens(n)", counts="n", definition="sum(moebius(k), k, 1, n)"),
    NumberTheoretic(
        "jacobi_symbol(m, n)",
        integers="m n",
        real="n >= 1 and (n + 1)/2 integer",
        value=lambda m, n: m.p.jacobi(n.p),
        cost=2,
        sympy="jacobi_symbol",
    ),
    NumberTheoretic("gcd(n, m)", integers="n m", real=ALWAYS, value=lambda n, m: n.p.gcd(m.p), cost=2),
    NumberTheoretic(
        "lcm(n, m)", integers="n m", real=ALWAYS, value=lambda n, m: math.lcm(int(n.p), int(m.p)), cost=2
    ),
    Function("cyclotomic(n, x)", integers="n", jumps=True),
]
