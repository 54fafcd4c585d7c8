"""`python -m tests.benchmarks.claims.expansions` counts the exact terms of `expand` and PARI's `asympnum`.

PARI is given each sequence divided by its leading factor, and the step of the powers. We are given neither.
Of a list we get the first 60 terms, and PARI, which needs terms far out, gets the recurrence.
"""

import subprocess
import time
from fractions import Fraction
from math import comb

from docs.generate.markdown import table
from suprema.derivations import expand
from suprema.derivations.claims.arithmetic.recognition import simple_fraction
from suprema.derivations.claims.functions.numbers import precision
from tests.derivations.claims.engine import tree, value

#: More than PARI finds.
TERMS = 100
#: Where it finds few, it also gets every 16th and every 100th term, which a smaller exponential spoils less.
FEW, STRIDES = 10, (16, 100)
#: The digits of our values. PARI takes values to more than the precision that it is asked for.
DIGITS = 280
#: How many terms a list has.
LISTED = 60


def recurrence(first, second, step):
    """The nth term in PARI, from a(0), a(1) and a(k) in terms of u = a(k − 2) and v = a(k − 1)."""
    return f"my(u={first}.,v={second}.);for(k=2,n,[u,v]=[v,{step}]);v"


#: A name, our expression or the nth term of a list, PARI's quotient, and the step.
SEQUENCES = [
    ("n!", "factorial(n)", "n!/(sqrt(2*Pi*n)*(n/exp(1))^n)", "1"),
    ("Catalan numbers", "binomial(2*n, n)/(n + 1)", "binomial(2*n,n)/(n+1)*sqrt(Pi*n^3)/4^n", "1"),
    ("C(3n, n)", "binomial(3*n, n)", "binomial(3*n,n)*sqrt(4*Pi*n/3)*(4/27)^n", "1"),
    ("K₁(n)", "besselk(1, n)", "besselk(1,n)*exp(n)*sqrt(2*n/Pi)", "1"),
    ("Mills' ratio", "Phi(-n)", "erfc(n/sqrt(2))*exp(n^2/2)*n*sqrt(Pi/2)", "2"),
    ("Wallis's product", "product(4*k^2/(4*k^2 - 1), k, 1, n)", "prod(k=1,n,4*k^2/(4*k^2-1))*2/Pi", "1"),
    (
        "Franel numbers",
        "sum(binomial(n, k)^3, k, 0, n)",
        recurrence(1, 2, "((7*k^2-7*k+2)*v+8*(k-1)^2*u)/k^2") + "*sqrt(3)*Pi*n/2/8^n",
        "1",
    ),
    (
        "Laguerre's Lₙ(−1)",
        "sum(binomial(n, k)/factorial(k), k, 0, n)",
        recurrence(1, 2, "(2*k*v-(k-1)*u)/k") + "*2*sqrt(Pi)*n^(1/4)/exp(2*sqrt(n)-1/2)",
        "1/2",
    ),
    (
        "Motzkin numbers, a list",
        lambda n: sum(comb(n, 2 * k) * comb(2 * k, k) // (k + 1) for k in range(n + 1)),
        recurrence(1, 1, "((2*k+1)*v+3*(k-1)*u)/(k+2)") + "*2*sqrt(Pi*n^3/27)/3^n",
        "1",
    ),
    (
        "Domb numbers, a list",
        lambda n: sum(comb(n, k) ** 2 * comb(2 * k, k) * comb(2 * n - 2 * k, n - k) for k in range(n + 1)),
        recurrence(1, 4, "(2*(2*k-1)*(5*k^2-5*k+2)*v-64*(k-1)^3*u)/k^3") + "*sqrt(Pi^3*n^3)/2/16^n",
        "1",
    ),
    (
        "Apéry numbers, a list",
        lambda n: sum((comb(n, k) * comb(n + k, k)) ** 2 for k in range(n + 1)),
        recurrence(1, 5, "((34*k^3-51*k^2+27*k-5)*v-(k-1)^3*u)/k^3")
        + "*2^(9/4)*sqrt(Pi^3*n^3)/(1+sqrt(2))^(4*n+2)",
        "1",
    ),
    (
        "Involutions, a recurrence",
        "t(n) where t(0) = 1, t(1) = 1, t(n) = t(n - 1) + (n - 1)*t(n - 2)",
        recurrence(1, 1, "v+(k-1)*u") + "*sqrt(2)/(n/exp(1))^(n/2)/exp(sqrt(n)-1/4)",
        "1/2",
    ),
    (
        "Central trinomial coefficients, a generating function",
        "coefficient(1/sqrt(1 - 2*z - 3*z^2), z, n)",
        recurrence(1, 1, "((2*k-1)*v+3*(k-1)*u)/k") + "*2*sqrt(Pi*n/3)/3^n",
        "1",
    ),
]


def ours(expression, count=TERMS):
    """The exact coefficients, over the first."""
    where = {"a": [*map(expression, range(LISTED))]} if callable(expression) else None
    start = time.perf_counter()
    terms = expand(f"{'a(n)' if where else expression} as n -> oo", count, timeout=120, where=where).terms
    seconds, found = time.perf_counter() - start, []
    for term in terms:
        if not term.recognised:
            break
        with precision(1400):
            found.append(simple_fraction(value(tree(f"({term.term})/({terms[0].term})", "n"), 400, n=1)))
    return found, seconds


def theirs(quotient, step, stride):
    script = f"default(realprecision,{DIGITS});f=(n->{quotient}*1.);print(asympnum(n->f({stride}*n),{step}))"
    start = time.perf_counter()
    done = subprocess.run(
        ["gp", "-q", "-s", "500M"], input=script, capture_output=True, text=True, check=True
    )
    unit = Fraction(stride ** Fraction(step))
    found = [Fraction(x) * unit**k for k, x in enumerate(done.stdout.strip("[]\n").split(",")) if x]
    return [x for x in found if x], time.perf_counter() - start


def row(name, expression, quotient, step):
    mine, seconds = ours(expression)
    other, other_seconds = theirs(quotient, step, 1)
    for stride in STRIDES if len(other) < FEW else ():
        other, other_seconds = max(
            (other, other_seconds), theirs(quotient, step, stride), key=lambda x: len(x[0])
        )
    differ = sum(a != b for a, b in zip(mine, other, strict=False))
    ratio = f"{other_seconds / ours(expression, len(other))[1]:.2g}×" if len(other) >= FEW else ""
    return (
        name,
        f"{len(mine)} in {seconds:.2g} s",
        f"{len(other)} in {other_seconds:.2g} s",
        str(differ),
        ratio,
    )


if __name__ == "__main__":
    heads = ["sequence", "`expand`", "`asympnum`", "that differ", "our speed for as many terms"]
    print(table(heads, [row(*case) for case in SEQUENCES]))
