"""`python -m tests.benchmarks.claims.bounds [WORD ...]` holds each error bound against mpmath.

Claims on laws and on users' functions, which mpmath lacks, are left out.
It prints the bounds that are missing, false or loose, and how sharp they all are. `--from=X` sets the start.
"""

import itertools
import statistics
import sys

import mpmath as mp
import sympy

from suprema.derivations.claims.reading import read_claim
from suprema.derivations.claims.syntax.tree import walk
from tests.derivations.claims.engine import decided

from .cases import cases

_NAMED = {
    "+": mp.fadd,
    "-": mp.fsub,
    "*": mp.fmul,
    "/": mp.fdiv,
    "^": mp.power,
    "neg": mp.fneg,
    "abs": abs,
    "exp": lambda x: (
        mp.exp(x) if x > -1e60 else mp.mpf(0)
    ),  # which quadrature reaches, and would take for ever
    "Phi": mp.ncdf,
    "phi": mp.npdf,
    "uppergamma": mp.gammainc,
    "lowergamma": lambda s, x: mp.gammainc(s, 0, x),
    "erfcinv": lambda p: mp.findroot(lambda y: mp.log(mp.erfc(y) / p), mp.sqrt(abs(mp.log(p)))),
    "totient": lambda k: int(sympy.totient(int(k))),
    "airyaiprime": lambda x: mp.airyai(x, 1),
    "harmonic": lambda n, s=1: mp.harmonic(n) if s == 1 else mp.zeta(s) - mp.zeta(s, n + 1),
    "log2": lambda x: mp.log(x, 2),
    "ndtri": lambda p: mp.sqrt(2) * mp.erfinv(2 * p - 1),
    "gammaincc": lambda s, x: mp.gammainc(s, x, regularized=True),
    "list": lambda *items: list(items),
}
_CONSTANTS = {"E": mp.e, "oo": mp.inf}
#: The factors by which the samples near the limit. A sum or an integral takes only the first few.
_FACTORS, _FEW = (
    (1, 1.1, 1.5, 5, 30, 1.01, 1.02, 1.03, 1.04, 1.05, 1.2, 1.35, 2, 3.1, 10**2, 10**4, 10**12),
    5,
)
_SLOW = ("sum", "product", "integral", "primepi", "fibonacci", "fib", "struveh")
_INSET = 1e-3


def in_mpmath(node, values):
    if node.head == "number":
        return mp.mpf(node.value.numerator) / node.value.denominator
    if node.head == "symbol":
        return values[node.value]
    if node.head == "constant":
        return +(_CONSTANTS.get(node.value) or getattr(mp, node.value))
    if node.head not in ("sum", "product", "integral"):
        return (_NAMED.get(node.head) or getattr(mp, node.head))(*(in_mpmath(x, values) for x in node.args))
    low, high = (in_mpmath(end, values) for end in node.args[2:])

    def body(k):
        return in_mpmath(node.args[0], {**values, node.args[1].value: mp.mpf(k)})

    if node.head == "integral":
        cuts = {way * mp.mpf(4) ** k for k in range(-6, 7) for way in (-1, 0, 1)}
        inside = sorted(cut for cut in cuts if low < cut < high)
        peak = max(filter(None, inside), key=lambda t: abs(body(t)))
        if peak == max(cuts):
            inside.append(peak := _peak_beyond(body, peak, high))
        scale = abs(body(peak))  # mpmath's tolerance is absolute
        return scale * mp.quad(lambda t: body(t) / scale, [low, *inside, high])
    if mp.isinf(high):
        first = min(low, 1)  # Richardson extrapolation fails on a tail that starts far out
        if node.head == "sum":
            return mp.nsum(body, [first, high]) - mp.fsum(map(body, range(int(first), int(low))))
        return mp.nprod(body, [low, high])
    return (mp.fsum if node.head == "sum" else mp.fprod)(map(body, range(int(low), int(mp.floor(high)) + 1)))


def _peak_beyond(body, low, high):
    """By ternary search in log t."""
    high = min(high, low**4)
    for _ in range(100):
        near, far = (low * (high / low) ** (mp.mpf(k) / 3) for k in (1, 2))
        low, high = (near, high) if abs(body(near)) < abs(body(far)) else (low, far)
    return low


def _points(bound, limit):
    """From the start towards the limit, across each parameter's range."""
    is_slow = any(node.head in _SLOW for node in walk(bound.left))
    point, axes = in_mpmath(limit.point, {}), {}
    for name, span in bound.ranges.items():
        low, high = (in_mpmath(end, {}) for end in span[:2])
        if name != limit.variable:
            axes[name] = (
                mp.linspace(low + _INSET, high - _INSET, 3 if is_slow else 6) if low < high else [low]
            )
        else:
            starts = [end for end in (low, high) if end != point]
            factors = _FACTORS[: _FEW if is_slow else None]
            axes[name] = [
                x * k if mp.isinf(point) else point + (x - point) / k for x in starts for k in factors
            ]
        axes[name] = dict.fromkeys(map(mp.nint, axes[name]) if span.integer else axes[name])
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def largest_share(claim, error_bound):
    """The largest error that mpmath finds, over its bound. Above 1 the bound is false."""
    bound, shares = read_claim(error_bound), []
    is_slow = any(node.head == "integral" for node in walk(bound.left))
    with mp.workdps(30 if is_slow else 160):
        for point in _points(bound, read_claim(claim).limit):
            error, most = in_mpmath(bound.left, point), in_mpmath(bound.right, point)
            # What mpmath's own rounding leaves shows nothing.
            if most > mp.eps * 10**6 * max(abs(in_mpmath(x, point)) for x in bound.left.args[0].args):
                shares.append(float(error / most))
    return max(shares, default=None)


def main():
    start = next((word[7:] for word in sys.argv if word.startswith("--from=")), None)
    shares, proofs = [], 0
    for case in cases([word for word in sys.argv[1:] if not word.startswith("--")]):
        is_limit = " as " in case.text and case.kind != "definitions" and ").sf(" not in case.text
        if case.is_true and is_limit and not (start and "-> oo" not in case.text):
            if decided(case.text).verdict != "proved":
                continue
            proofs, found = proofs + 1, decided(case.text, explains=True, start=start).error_bound
            share = found and largest_share(case.text, found)
            shares += [share] if share else []
            if not (share and 0.9 < share <= 1):
                print(f"{share and round(share, 3)}: {found or case.text}", flush=True)
    sharp, near = (sum(share > least for share in shares) for least in (1 / 1.1, 1 / 4))
    print(f"{proofs} proofs, {len(shares)} bounds tested, {sum(share > 1 for share in shares)} false")
    print(
        f"{sharp} within 10%, {near} within 4 times; the median is {1 / statistics.median(shares):.3f} times"
    )


if __name__ == "__main__":
    main()
