"""Special functions that sympy leaves alone until a proof asks for their definition.

Sympy would turn erfc(−z) into 2 − erfc(z) on sight, which cancels in floating point.
"""

from functools import reduce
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
        return reduce(lambda inner, c: f"{c} + {x} * ({inner})", reversed(coefficients))
