"""The regularised incomplete beta function and its inverse, with the arguments in SciPy's order."""

from typing import Any

import mpmath as mp
import sympy as sp
from scipy import special

from .functions import Special

_u = sp.Symbol("u", positive=True)


def _check_domain(a: Any, b: Any, x: Any) -> None:
    if not (a > 0 and b > 0 and 0 <= x <= 1):
        raise ValueError("the beta law needs positive shapes and an argument in [0, 1]")


class I_beta(Special):
    """The distribution function at x of the beta law with shapes a and b."""

    numpy = "special.betainc({0}, {1}, {2})"
    symbol = ("I", "I")

    @staticmethod
    def value(a: Any, b: Any, x: Any) -> Any:
        _check_domain(a, b, x)
        return mp.betainc(a, b, 0, x, regularized=True)

    def definition(self) -> sp.Expr:
        a, b, x = self.args
        integral = sp.Integral(_u ** (a - 1) * (1 - _u) ** (b - 1), (_u, 0, x))
        return sp.gamma(a + b) / (sp.gamma(a) * sp.gamma(b)) * integral


class I_beta_complement(Special):
    """1 − I(a, b, x), which keeps the digits of a tiny x and of a tiny result."""

    numpy = "special.betaincc({0}, {1}, {2})"
    symbol = ("Ī", r"\bar{I}")

    @staticmethod
    def value(a: Any, b: Any, x: Any) -> Any:
        return I_beta.value(b, a, mp.fsub(1, x, exact=True))

    def definition(self) -> sp.Expr:
        a, b, x = self.args
        return I_beta(b, a, 1 - x)


class I_beta_inverse(Special):
    """The x below which the beta law with shapes a and b has this probability."""

    numpy = "special.betaincinv({0}, {1}, {2})"
    symbol = ("I⁻¹", "I^{-1}")

    @staticmethod
    def value(a: Any, b: Any, probability: Any) -> Any:
        _check_domain(a, b, probability)
        start = special.betaincinv(float(a), float(b), float(probability))
        if probability in (0, 1):
            return mp.mpf(probability)
        return mp.findroot(lambda x: I_beta.value(a, b, x) / probability - 1, (start, start * (1 - 1e-9)))
