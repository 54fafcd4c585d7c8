"""Special functions that sympy leaves alone until a proof asks for their definition.

Sympy would turn erfc(−z) into 2 − erfc(z) on sight, which cancels in floating point.
"""

import math
from functools import cache, lru_cache, reduce
from typing import Any, ClassVar

import mpmath as mp
import sympy as sp


class Special(sp.Function):
    """A function with an mpmath value and, where they exist, a definition and numpy code.

    Subclasses need distinct names: printed code calls them by name.
    """

    #: Code over `np` and `special`, with `{0}`, `{1}`… for the arguments. By default, the definition's.
    numpy: ClassVar[str | None] = None
    #: How it is shown, in text and in LaTeX, if not by its name. The docstring's first sentence explains it.
    symbol: ClassVar[tuple[str, str] | None] = None

    @staticmethod
    def value(*arguments: Any, **unused: Any) -> Any:
        """The value at mpmath's working precision."""
        raise NotImplementedError

    def definition(self) -> sp.Expr | None:
        """The same in sympy's own terms, for proofs and derivatives. None keeps the function opaque."""
        return None

    def code(self, *arguments: Any, **unused: Any) -> str | None:
        """The numpy code, given that of the arguments."""
        return self.numpy and self.numpy.format(*arguments)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        variable = sp.Dummy(real=True)
        arguments = [variable if i == argindex else a for i, a in enumerate(self.args, 1)]
        definition = self.func(*arguments).definition()
        if definition is None:
            return super().fdiff(argindex)
        return definition.diff(variable).subs(variable, self.args[argindex - 1])

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not all(argument.is_number for argument in self.args):
            return None
        with mp.workprec(prec + 20):
            return sp.Expr._from_mpmath(self.value(*(a._to_mpmath(prec + 20) for a in self.args)), prec)


def unfold(expression: sp.Expr) -> sp.Expr:
    """Replace special functions by their definitions, and release unevaluated subexpressions."""
    expression = sp.sympify(expression).replace(sp.UnevaluatedExpr, lambda held: held)
    while definitions := {f: d for f in expression.atoms(Special) if (d := f.definition()) is not None}:
        expression = expression.xreplace(definitions)
    return expression


class phi(Special):
    """The standard normal density."""

    value = staticmethod(mp.npdf)

    def definition(self) -> sp.Expr:
        return sp.exp(-(self.args[0] ** 2) / 2) / sp.sqrt(2 * sp.pi)


class Phi(Special):
    """The standard normal distribution function. Write an upper tail as `Phi(-z)`."""

    numpy = "special.ndtr({0})"
    value = staticmethod(mp.ncdf)

    def definition(self) -> sp.Expr:
        return (1 + sp.erf(self.args[0] / sp.sqrt(2))) / 2

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return phi(self.args[0])


class log_Phi(Special):
    """log Φ(z), which does not underflow."""

    numpy = "special.log_ndtr({0})"
    symbol = ("ln Φ", r"\ln\Phi")

    @staticmethod
    def value(z: Any) -> Any:
        return mp.log(mp.ncdf(z)) if z < 0 else mp.log1p(-mp.ncdf(-z))

    def definition(self) -> sp.Expr:
        return sp.log(Phi(self.args[0]))


class Phi_inverse(Special):
    """The standard normal quantile."""

    numpy = "special.ndtri({0})"
    symbol = ("Φ⁻¹", r"\Phi^{-1}")

    @staticmethod
    def value(p: Any) -> Any:
        with mp.extraprec(max(0, -mp.mag(p))):  # 2p − 1 must keep the digits of a tiny p
            return mp.sqrt(2) * mp.erfinv(2 * p - 1)

    def definition(self) -> sp.Expr:
        return sp.sqrt(2) * sp.erfinv(2 * self.args[0] - 1)


class erfcx(Special):
    """exp(x²)·erfc(x), which does not underflow."""

    numpy = "special.erfcx({0})"

    @staticmethod
    def value(x: Any) -> Any:
        return mp.exp(x**2) * mp.erfc(x)

    def definition(self) -> sp.Expr:
        return sp.exp(self.args[0] ** 2) * (1 - sp.erf(self.args[0]))


class nu(Special):
    """The overshoot function ν(μ) = 2μ⁻²·exp(−2 Σ Φ(−μ√n/2)/n). It is opaque to proofs.

    The entries `overshoot.*` derive its two series from Siegmund (1985), and check this value.
    """

    #: Below it the power series of ln ν is the faster, and above it the defining series.
    SWITCH = 4

    @staticmethod
    def value(drift: Any) -> Any:
        if drift < 0:
            raise ValueError(f"ν is defined from 0 up, not at {mp.nstr(drift, 6)}")
        return _nu(mp.mpf(drift), mp.mp.prec)

    @staticmethod
    def coefficient(k: sp.Expr | int) -> sp.Expr:
        """That of μ²ᵏ⁺¹ in ln ν(μ)."""
        return sp.zeta(sp.S.Half - k) / (sp.sqrt(2 * sp.pi) * (-8) ** k * sp.factorial(k) * (2 * k + 1))


@lru_cache(maxsize=4096)
def _nu(drift: Any, bits: int) -> Any:
    if drift > nu.SWITCH:
        count = math.ceil(8 * math.log(2) * (bits + 4) / drift**2)  # the nth term is below exp(−nμ²/8)
        tails = (mp.ncdf(-drift * mp.sqrt(n) / 2) / n for n in range(1, count + 1))
        return 2 / drift**2 * mp.exp(-2 * mp.fsum(tails))
    # The terms fall faster than the powers of μ²/(16π).
    count = math.ceil((bits + 4) / math.log2(16 * math.pi / max(float(drift) ** 2, 1e-9)))
    coefficients = [_nu_coefficient(k, 256 * (bits // 256 + 1)) for k in range(count, -1, -1)]
    return mp.exp(drift * mp.polyval(coefficients, drift**2))


@cache
def _nu_coefficient(k: int, bits: int) -> Any:
    """Quadrature calls ν many times, and ζ is slow."""
    return nu.coefficient(sp.Integer(k))._to_mpmath(bits)


class log1p(Special):
    """log(1 + x), accurate near 0."""

    numpy = "np.log1p({0})"
    value = staticmethod(mp.log1p)

    def definition(self) -> sp.Expr:
        return sp.log(1 + self.args[0])


class expm1(Special):
    """exp(x) − 1, accurate near 0."""

    numpy = "np.expm1({0})"
    value = staticmethod(mp.expm1)

    def definition(self) -> sp.Expr:
        return sp.exp(self.args[0]) - 1


class horner(Special):
    """c₀ + x(c₁ + x(c₂ + …)) from x, c₀, c₁…. Sympy can take minutes over the sign of the nested sum."""

    @staticmethod
    def value(x: Any, *coefficients: Any) -> Any:
        return reduce(lambda inner, c: c + x * inner, reversed(coefficients))

    def code(self, x: str, *coefficients: str) -> str:
        return reduce(lambda inner, c: f"{c} + {x}*({inner})", reversed(coefficients))
