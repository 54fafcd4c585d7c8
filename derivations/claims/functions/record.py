"""A function record: all that the engine knows of one function.

Formulas are in the syntax of claims, over the names of the arguments. A condition joins comparisons by `and`
and `or`, without brackets. It may say `x integer`, `x noninteger` and, in an expansion, `x -> oo` or
`x -> 1`. A property is used only where its condition has been shown to hold. None stands for "never shown".
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flint import acb, arb_series, fmpq

from ..syntax.tree import Node
from ..syntax.vocabulary import Signature
from .numbers import Number, ball

#: A text, or in the record of a user's definition a tree.
Formula = str | Node
#: The condition that always holds.
ALWAYS = ""
# What one value costs at 128 bits, in the budget's units of about a microsecond.
ELEMENTARY, SPECIAL = 3, 40


class PowerSeries(NamedTuple):
    """Σ term(k)·uᵏ in the last argument u, as u → 0. It need not converge."""

    term: str
    #: After n terms the rest is at most bound·|u|ⁿ in size. By default that is the first term left out.
    bound: str | None = None
    #: When that bound holds.
    when: str = ALWAYS


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Function(Signature):
    """A function of so many arguments. Those before the last are its parameters."""

    #: Exactly where it has a real value. It has a pole where only a `>` or `!=` fails, and by equality.
    real: str | None = None
    #: Where it is real and analytic, in all but its integer arguments.
    analytic: str | None = None
    #: Where, within an interval on which it is real, it is monotone in its last argument.
    monotone: str | None = None
    positive: str | None = None
    #: Where, being analytic, it does not oscillate as its arguments go to a limit without oscillating.
    nonoscillatory: str | None = None
    #: Whether it is discontinuous where it is real but not analytic.
    jumps: bool = False

    #: Its value at rationals and balls, exact or enclosed; or NotImplemented.
    value: Callable[..., Any] | None = None
    #: An estimate of its value, where nothing encloses it. By default, that of mpmath's function of its name.
    estimate: Callable[..., Any] | None = None
    cost: float | Callable[..., float] = SPECIAL
    #: An enclosure over an interval of the last argument: `(*parameters, low, high)` gives its extremes.
    span: Callable[..., Any] | None = None
    #: Its Taylor coefficients, when the last argument is an `arb_series`.
    taylor: Callable[..., Any] | None = None
    #: A bound on the size of its k-th Taylor coefficient wherever it is analytic, free of the last argument.
    majorant: str | None = None

    #: The same in other functions, wherever those have a value.
    definition: Formula | None = None
    #: Whether it is not real where its definition is not. Otherwise nothing is known of it there.
    same_domain: bool = False
    #: The same in simpler terms, by condition. The first that holds is used.
    reductions: Mapping[str, Formula] = field(default_factory=dict)
    #: Its value from that at x − 1, and from that at x + 1.
    recurrence: tuple[str, str] | None = None
    #: In its last argument.
    derivative: str | None = None
    #: Formulas that expose its behaviour at a limit, by condition. `terms` is the number of terms that is
    #: wanted, and each `theta` stands for some number between 0 and 1.
    expansions: Mapping[str, str] = field(default_factory=dict)
    series: PowerSeries | None = None
    #: By condition, a formula whose regularised sum at x, x + 1… it is, with no constant in its expansion.
    summands: Mapping[str, str] = field(default_factory=dict)
    #: How a hidden function is written in a result.
    public: str | None = None
    #: Of the expansions and their bounds.
    source: str = ""

    #: The function of the same meaning and order of arguments, in sympy and in `numpy` or `special`.
    sympy: str | None = None
    numpy: str | None = None


def on(domain: str, *properties: str) -> dict[str, Any]:
    """The fields of a function that is real and analytic exactly there, with these properties throughout."""
    return {"real": domain, "analytic": domain, **dict.fromkeys(properties, ALWAYS)}


def method(name: str) -> Callable[..., Any]:
    """flint's method of the last argument, whose parameters are the others."""
    return lambda *parts: getattr(ball(parts[-1]), name)(*map(ball, parts[:-1]))


def series_method(name: str) -> Callable[..., Any]:
    return lambda *parts: getattr(arb_series, name)(*map(ball, parts[:-1]), parts[-1])


def flint(name: str) -> dict[str, Any]:
    """The fields of a function that flint has by this name, for balls and for series."""
    return {"value": method(name), "taylor": series_method(name)}


def real_part(function: Callable[..., Any], is_real: Callable[..., Any]) -> Callable[..., Any]:
    """A function that flint has for complex balls only, where it is known to be real."""
    return lambda *parts: function(*map(acb, map(ball, parts))).real if is_real(*parts) else NotImplemented


def by_ends(function: Callable[..., Any]) -> Callable[..., Any]:
    """A monotone function of a rational last argument, at a ball too."""

    def value(*parts: Number) -> Any:
        *parameters, x = parts
        if type(x) is fmpq:
            return function(*parts)
        low, high = (ball(function(*parameters, end.fmpq())) for end in (x.lower(), x.upper()))
        return low.union(high)

    return value


def by_parameters(*parts: Number) -> float:
    """The cost of a hypergeometric function, which sums about as many terms as its parameters are large."""
    return SPECIAL + sum(float(abs(ball(part)).upper()) for part in parts[:-1])
