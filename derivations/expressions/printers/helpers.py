"""The numbers in each language's functions for ν and for the error of Stirling's formula."""

import textwrap
from collections.abc import Iterable
from functools import cache
from string import Template

import sympy as sp

from ..functions import nu

#: On its side of the switch, each series of ν then leaves less than 4e-17.
_POWER_TERMS, _NORMAL_TAILS = 33, 16
#: From here on, so many terms of Stirling's series leave less than 1e-17.
_STIRLING_FROM, _STIRLING_TERMS = 12, 7


@cache
def filled(code: str) -> str:
    """The helper with its numbers. Coefficients come with the highest power first."""
    if "$nu_series" in code:
        series = _listed(nu.coefficient(sp.Integer(k)) for k in reversed(range(_POWER_TERMS)))
        return Template(code).substitute(nu_series=series, switch=nu.SWITCH, tails=_NORMAL_TAILS)
    series = _listed(sp.bernoulli(2 * k) / (2 * k * (2 * k - 1)) for k in range(_STIRLING_TERMS, 0, -1))
    return Template(code).substitute(stirling_series=series, switch=_STIRLING_FROM)


def _listed(numbers: Iterable[sp.Expr]) -> str:
    line = ", ".join(repr(float(number.evalf(20))) for number in numbers)
    return textwrap.indent(textwrap.fill(line, 100, break_on_hyphens=False), " " * 8)
