"""Printing sympy expressions as numpy code."""

import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np
import scipy.special
import sympy as sp
from sympy.printing.numpy import NumPyPrinter

from ..functions import Special, horner, nu
from ..precise import mpmath_function, trusted
from .helpers import filled
from .logarithms import stirling_error
from .straight_line import StraightLine, calls

_CONSTANTS = {sp.pi: "math.pi", sp.E: "math.e", sp.EulerGamma: "np.euler_gamma", sp.I: "1j", sp.oo: "np.inf"}
_LAMBERT = "np.where(special.lambertw({0}, {1}).imag == 0, special.lambertw({0}, {1}).real, np.nan)[()]"

#: Each is defined beside any code that calls it.
HELPERS = {
    "_overshoot_nu": '''def _overshoot_nu(mu):
    """Siegmund's function, by a power series or by its definition."""
    coefficients = [
$nu_series
    ]
    mu = np.asarray(mu)
    value, small, large = np.full(mu.shape, np.nan), (mu >= 0) & (mu < $switch), mu >= $switch
    value[small] = np.exp(mu[small] * np.polyval(coefficients, mu[small] ** 2))
    if large.any():
        tails = sum(special.erfc(mu[large] * np.sqrt(n / 8)) / n for n in range($tails, 0, -1))
        value[large] = 2 * np.exp(-tails) / mu[large] / mu[large]
    return value[()]
''',
    "_stirling_error": '''def _stirling_error(x):
    """ln gamma(x) less Stirling's formula for it."""
    coefficients = [
$stirling_series
    ]
    low, high = np.minimum(x, $switch), np.maximum(x, $switch)
    direct = special.gammaln(low) - (low - 0.5) * np.log(low) + low - np.log(2 * np.pi) / 2
    return np.where(x < $switch, direct, np.polyval(coefficients, 1 / high / high) / high)[()]
''',
}


class NumpyPrinter(StraightLine, NumPyPrinter):
    """Straight-line code over `math`, `np` and `special`."""

    target = "numpy"
    functions: ClassVar[Mapping[type, str | tuple[str, ...]]] = {
        **calls("exp log sin cos tan sinh cosh tanh sign floor ceiling:ceil Abs:abs", "np."),
        **calls("asin:arcsin acos:arccos atan:arctan asinh:arcsinh acosh:arccosh atanh:arctanh", "np."),
        **calls("re:real im:imag arg:angle", "np."),
        **calls("atan2:arctan2 Max:maximum Min:minimum Mod:mod", "np.", 2),
        **calls("gamma loggamma:gammaln erf erfc erfi erfinv erfcinv Ei:expi", "special."),
        **calls("elliptic_k:ellipk", "special."),
        **calls("besselj:jv bessely:yv besseli:iv besselk:kv expint:expn", "special.", 2),
        **calls("legendre:eval_legendre laguerre:eval_laguerre", "special.", 2),
        **calls("chebyshevt:eval_chebyt chebyshevu:eval_chebyu", "special.", 2),
        **calls("gegenbauer:eval_gegenbauer assoc_laguerre:eval_genlaguerre", "special.", 3),
        **calls("jacobi:eval_jacobi", "special.", 4),
        nu: "_overshoot_nu({0})",
        stirling_error: "_stirling_error({0})",
        sp.assoc_legendre: "special.lpmv({1}, {0}, {2})",
        sp.hermite: "special.eval_hermite(np.int64({0}), {1})",
        sp.polygamma: "special.polygamma({0}, {1})[()]",
        sp.zeta: ("special.zeta({0})", "special.zeta({0}, {1})"),
        sp.elliptic_e: ("special.ellipe({0})", "special.ellipeinc({0}, {1})"),
        sp.LambertW: (_LAMBERT.replace(", {1}", ""), _LAMBERT),
        sp.sinc: "np.sinc({0}/math.pi)",
        sp.Si: "special.sici({0})[0]",
        sp.Ci: "special.sici({0})[1]",
        sp.Shi: "special.shichi({0})[0]",
        sp.Chi: "special.shichi({0})[1]",
        sp.fresnels: "special.fresnel({0})[0]",
        sp.fresnelc: "special.fresnel({0})[1]",
        sp.airyai: "special.airy({0})[0]",
        sp.airyaiprime: "special.airy({0})[1]",
        sp.airybi: "special.airy({0})[2]",
        sp.airybiprime: "special.airy({0})[3]",
    }

    def _constant(self, number: sp.Expr) -> str | None:
        if number.func in (sp.log, sp.exp) and number.args[0].is_positive:
            return f"math.{number.func.__name__}({self._print(number.args[0])})"
        return _CONSTANTS.get(number) or super()._constant(number)

    def _call(self, function: sp.Expr) -> str | None:
        if isinstance(function, Special) and type(function) not in (horner, *self.functions):
            code = function.code(*(f"({self._print(a)})" for a in function.args))
            return code and f"({code})"
        if isinstance(function, sp.polygamma) and function.args[0] == 0:
            return f"special.digamma({self._print(function.args[1])})"
        return super()._call(function)

    def _print_Pow(self, expression: sp.Pow, rational: bool = False) -> str:
        # Python's own arithmetic is ten times as fast as numpy's on a constant.
        sqrt = "math.sqrt" if expression.base.is_number and expression.base.is_positive else "np.sqrt"
        return str(self._hprint_Pow(expression, sqrt=sqrt))

    def _module_format(self, name: str, register: bool = True) -> str:
        return name


def helpers(code: str) -> list[str]:
    """The definitions that this code needs."""
    return [filled(helper) for name, helper in HELPERS.items() if name in code]


def lambda_code(expression: sp.Expr, domain: Mapping[sp.Symbol, sp.Set]) -> str:
    """A `lambda` of the domain's symbols; or NotImplementedError."""
    names = {symbol: f"x{i}" for i, symbol in enumerate(domain)}
    return f"lambda {', '.join(names.values())}: {NumpyPrinter(names, domain).code(expression)}"


def compiled(code: str) -> Callable[..., Any]:
    """The function that a printed `lambda` stands for."""
    names = {"np": np, "math": math, "special": scipy.special}
    exec("\n".join(helpers(code)), names)
    function: Callable[..., Any] = eval(code, names)
    return function


def numpy_function(expression: sp.Expr, domain: Mapping[sp.Symbol, sp.Set]) -> Callable[..., Any]:
    """The expression as a float function of the domain's symbols, which broadcasts over all of them."""
    try:
        function = compiled(lambda_code(expression, domain))
    except NotImplementedError:
        precise = mpmath_function(expression, list(domain))

        def real(*values: float) -> float:
            value = complex(trusted(lambda: precise(*values), 17))
            return value.real if abs(value.imag) <= 1e-16 * abs(value.real) else math.nan

        function = np.vectorize(real, otypes=[float])

    def broadcasting(*values: Any) -> Any:
        arrays = [np.asarray(value, dtype=np.float64) for value in values]
        return function(*arrays) + np.zeros(np.broadcast_shapes(*(array.shape for array in arrays)))

    return broadcasting
