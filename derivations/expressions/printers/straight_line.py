"""What the printers of all languages share: which functions they may print, and how."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import mpmath as mp
import sympy as sp
from sympy.codegen import cfunctions, numpy_nodes, scipy_nodes
from sympy.printing.codeprinter import CodePrinter
from sympy.printing.precedence import PRECEDENCE

from ..beta import I_beta, I_beta_complement
from ..functions import Special, expm1, horner, log1p
from .cancellation import Known, known_on, logarithm, without_cancellation
from .logarithms import held_exp, in_logarithms


class P_gamma(Special):
    """The regularised lower incomplete gamma function."""

    numpy = "special.gammainc({0}, {1})"

    @staticmethod
    def value(a: Any, x: Any) -> Any:
        return mp.gammainc(a, 0, x, regularized=True)


class Q_gamma(Special):
    """The regularised upper incomplete gamma function."""

    numpy = "special.gammaincc({0}, {1})"

    @staticmethod
    def value(a: Any, x: Any) -> Any:
        return mp.gammainc(a, x, regularized=True)


def _beta_between(a: sp.Expr, b: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    if high == 1:
        return I_beta_complement(a, b, low)
    return I_beta(a, b, high) - (0 if low == 0 else I_beta(a, b, low))


#: Replaced before anything is printed, so that their gamma functions meet those around them.
FACTORED: dict[type, Callable[..., sp.Expr]] = {
    sp.lowergamma: lambda a, x: sp.gamma(a) * P_gamma(a, x),
    sp.uppergamma: lambda a, x: sp.gamma(a) * Q_gamma(a, x),
    sp.betainc: lambda a, b, low, high: sp.beta(a, b) * _beta_between(a, b, low, high),
    sp.betainc_regularized: _beta_between,
    sp.catalan: lambda n: sp.binomial(2 * n, n) / (n + 1),
}
#: For a language that has no function of its own.
DEFINED: dict[type, Callable[..., sp.Expr]] = {
    sp.cot: lambda x: 1 / sp.tan(x),
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.coth: lambda x: 1 / sp.tanh(x),
    sp.sech: lambda x: 1 / sp.cosh(x),
    sp.csch: lambda x: 1 / sp.sinh(x),
    sp.acot: lambda x: sp.atan(1 / x),
    sp.asec: lambda x: sp.acos(1 / x),
    sp.acsc: lambda x: sp.asin(1 / x),
    sp.acoth: lambda x: sp.atanh(1 / x),
    sp.asech: lambda x: sp.acosh(1 / x),
    sp.acsch: lambda x: sp.asinh(1 / x),
    sp.frac: lambda x: x - sp.floor(x),
    sp.Mod: lambda x, y: x - y * sp.floor(x / y),
    sp.Heaviside: lambda x, at_0: (1 + sp.sign(x)) / 2 + (at_0 - sp.S.Half) * (1 - sp.Abs(sp.sign(x))),
    sp.KroneckerDelta: lambda i, j: 1 - sp.Abs(sp.sign(i - j)),
    sp.factorial: lambda x: sp.gamma(x + 1),
    sp.erf2: lambda x, y: sp.erf(y) - sp.erf(x),
    sp.li: lambda x: sp.Ei(sp.log(x)),
    sp.Li: lambda x: sp.li(x) - sp.li(2),
    sp.harmonic: lambda n, s=1: (
        sp.polygamma(0, n + 1) + sp.EulerGamma if s == 1 else sp.zeta(s) - sp.zeta(s, n + 1)
    ),
    sp.fibonacci: lambda n: (sp.GoldenRatio**n - sp.cos(sp.pi * n) / sp.GoldenRatio**n) / sp.sqrt(5),
    sp.lucas: lambda n: sp.GoldenRatio**n + sp.cos(sp.pi * n) / sp.GoldenRatio**n,
    cfunctions.log1p: log1p,
    cfunctions.expm1: expm1,
    cfunctions.exp2: lambda x: 2**x,
    cfunctions.log2: lambda x: sp.log(x, 2),
    cfunctions.log10: lambda x: sp.log(x, 10),
    cfunctions.Sqrt: sp.sqrt,
    cfunctions.hypot: lambda x, y: sp.sqrt(x**2 + y**2),
    numpy_nodes.logaddexp: lambda x, y: sp.Max(x, y) + log1p(sp.exp(-sp.Abs(x - y))),
    numpy_nodes.logaddexp2: lambda x, y: numpy_nodes.logaddexp(x * sp.log(2), y * sp.log(2)) / sp.log(2),
    scipy_nodes.cosm1: lambda x: -2 * sp.sin(x / 2) ** 2,
    scipy_nodes.powm1: lambda x, y: expm1(y * sp.log(x)),
}
#: The libraries take only an integer as the first argument of these, and silently round any other.
INTEGER_ORDER = (sp.polygamma, sp.expint, sp.hermite, sp.bernoulli)

_ARITHMETIC = (sp.Add, sp.Mul, sp.Pow, sp.Rational, sp.NumberSymbol, type(sp.I))
_SLOT = re.compile(r"(?<=\()\{\d\}(?=[,)])|(?<=, )\{\d\}(?=[,)])|(\{\d\})")


class StraightLine(CodePrinter):
    """A base for sympy's printer of a language, which keeps the arithmetic and loses its functions.

    It raises NotImplementedError, with the name, for whatever it cannot print.

    Args:
        names: each symbol's identifier.
        domain: where the symbols lie, which can spare the code a sign or a special case.
    """

    target: ClassVar[str]
    #: Code with `{0}`, `{1}`… for the arguments: a call, or else in brackets. A tuple of them goes by their
    #: number. One of two arguments serves `Max` and `Min` for any number.
    functions: ClassVar[Mapping[type, str | tuple[str, ...]]]

    def __init__(self, names: Mapping[sp.Symbol, str], domain: Mapping[sp.Symbol, sp.Set]) -> None:
        super().__init__({"strict": True})
        self._names, self._known = names, known_on(domain)

    def code(self, expression: sp.Expr) -> str:
        expression = without_cancellation(expression, self._known)
        return self._print(expression.replace(lambda part: type(part) in FACTORED, self._factored))

    def _factored(self, function: sp.Function) -> sp.Expr:
        factored = FACTORED[type(function)](*function.args)
        if not all(map(self._call, factored.atoms(Special) - function.atoms(Special))):
            raise NotImplementedError(f"there is no {self.target} code for {type(function).__name__}")
        return factored

    def _print(self, expression: Any, **settings: Any) -> str:
        name = type(expression).__name__
        if isinstance(expression, sp.Sum | sp.Product | sp.Integral | sp.Piecewise):
            raise NotImplementedError(f"a kernel is straight-line code, with no {name}")
        if isinstance(expression, sp.Symbol):
            return self._names[expression]
        if isinstance(expression, sp.UnevaluatedExpr):
            return f"({self._print(expression.args[0])})"
        if expression.is_number and (constant := self._constant(expression)):
            return constant
        if not expression.is_number and (logs := in_logarithms(expression, self._known)) is not None:
            return f"({self._print(logs)})" if logs.is_Add or logs.is_Mul else self._print(logs)
        if _is_binomial_power(expression, self._known):
            return self._print(held_exp(expression.exp * logarithm(expression.base)))
        if isinstance(expression, _ARITHMETIC):
            return str(super()._print(expression, **settings))
        if isinstance(expression, INTEGER_ORDER) and not self._known(expression.args[0]).is_integer:
            raise NotImplementedError(f"{name} has code only for an order that is an integer")
        if code := self._call(expression):
            return code
        defined = DEFINED.get(type(expression))
        meaning = defined(*expression.args) if defined else getattr(expression, "definition", lambda: None)()
        if meaning is None or meaning.has(sp.Integral, sp.Sum):
            raise NotImplementedError(f"there is no {self.target} code for {name}")
        return (
            f"({self.code(meaning)})"
            if isinstance(meaning, _ARITHMETIC) or not meaning.args
            else self.code(meaning)
        )

    def _constant(self, number: sp.Expr) -> str | None:
        """The code of a number, unless sympy's printer is to write it as arithmetic."""
        is_long = number.is_Rational and max(abs(number.p), number.q) > 2**53
        if isinstance(number, sp.Add | sp.Mul | sp.Pow | sp.Rational) and not is_long:
            return None
        value = number.evalf(30)
        if not (value.is_Float or value.is_zero):
            if number.args:
                return None
            raise NotImplementedError(f"there is no {self.target} code for {number}")
        if math.isinf(float(value)):
            raise NotImplementedError(f"the constant {value:.3e} is beyond the doubles")
        return f"({float(value)!r})" if value < 0 else repr(float(value))

    def _call(self, function: sp.Expr) -> str | None:
        if isinstance(function, horner):
            x, *coefficients = map(self._print, function.args)
            return f"({function.code(x if function.args[0].is_Symbol else f'({x})', *coefficients)})"
        template = self.functions.get(type(function))
        if isinstance(template, tuple):
            template = template[len(function.args) - 1]
        if not template:
            return None
        # An argument needs brackets unless it stands alone in a call.
        template = _SLOT.sub(lambda slot: f"({slot[0]})" if slot[1] else slot[0], template)
        code, *others = map(self._print, function.args)
        if not isinstance(function, sp.Max | sp.Min):
            return template.format(code, *others)
        for other in others:
            code = template.format(code, other)
        return code

    def _print_Mul(self, expression: sp.Mul) -> str:
        """Constant factors go first, so that they cost one pass over an array and not one each."""
        constants = [factor for factor in expression.args if factor.is_number]
        if len(constants) in (0, len(expression.args)) or all(factor.is_Rational for factor in constants):
            return str(super()._print_Mul(expression))
        constant = sp.Mul(*constants)
        rest = sp.Mul(*(factor for factor in expression.args if not factor.is_number))
        first = f"({self._print(constant)})" if constant.is_Add else self._print(constant)
        return f"{first}*{self.parenthesize(rest, PRECEDENCE['Mul'], strict=True)}"


def _is_binomial_power(power: sp.Expr, known: Known) -> bool:
    """Whether it is (1 + x)ⁿ, in which a large n would magnify the rounding of the sum."""
    if not power.is_Pow or power.exp.is_number:
        return False
    return isinstance(logarithm(power.base), log1p) and bool(known(power.base).is_positive)


def calls(names: str, prefix: str = "", arguments: int = 1) -> dict[type, str]:
    """Templates for plain calls, from words such as `sin` and `asin:arcsin`: sympy's name, then the other."""
    slots = ", ".join(f"{{{i}}}" for i in range(arguments))
    pairs = (word.split(":") for word in names.split())
    return {getattr(sp, pair[0]): f"{prefix}{pair[-1]}({slots})" for pair in pairs}
