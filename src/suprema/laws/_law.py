"""What all laws share: broadcasting, the limits of the support, chunking and inversion."""

import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats, chunks, floats, log1mexp, piecewise, require
from ..numerics.roots import invert_tail

#: What can be asked of a law.
FUNCTIONS = ("sf", "cdf", "logsf", "pdf", "isf", "ppf")
# The value of each function at or below the support, and at or above it.
_LIMITS = {"sf": (1.0, 0.0), "cdf": (0.0, 1.0), "logsf": (0.0, -math.inf), "pdf": (0.0, 0.0)}


class Tail:
    """One method of computing a law. It needs `logsf`, and `logcdf` too if the lower tail can be tiny.

    Each function takes x, strictly inside the support, and then the law's parameters in order: float arrays
    of one length and one dimension, which it must not change. Floating-point warnings are off.
    A value depends on its own element alone, not on the others in the call.
    (`**unused` lets a subclass name its parameters without a type error.)
    """

    #: Elements a call. Small enough for the temporaries to stay in cache.
    chunk: int = 16384
    #: Whether `sf`, `cdf`, `logsf` and `pdf` also take numpy scalars, which is faster for one value.
    scalars: bool = False
    #: The relative error in p at which inversion stops.
    tolerance: float = 4e-16

    def support(self, *parameters: Any, **unused: Any) -> tuple[Floats | float, Floats | float]:
        """The ends of the support."""
        return 0.0, math.inf

    def logsf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        raise NotImplementedError

    def logcdf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        return log1mexp(self.logsf(x, *parameters))

    def sf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        return np.exp(self.logsf(x, *parameters))

    def cdf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        return np.exp(self.logcdf(x, *parameters))

    def pdf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        raise ValueError("no closed form gives the density of this law by this method")

    def guess(self, log_p: Floats, upper: bool, /, *parameters: Any, **unused: Any) -> Floats:
        """A start for `quantile`.

        A better one saves evaluations, and picks the branch of a tail with a hump.
        """
        return np.sqrt(-2 * log_p) if upper else np.ones_like(log_p)

    def quantile(self, log_p: Floats, upper: bool, /, *parameters: Any, **unused: Any) -> Floats:
        """The x at which the upper or the lower tail is p, for 0 < p ≤ ½."""
        log_tail = self.logsf if upper else self.logcdf
        low, high = (np.broadcast_to(end, log_p.shape) for end in self.support(*parameters))
        return invert_tail(
            lambda x, index: log_tail(x, *(parameter[index] for parameter in parameters)),
            log_p,
            self.guess(log_p, upper, *parameters),
            (low, high),
            upper=upper,
            tolerance=self.tolerance,
        )


class Printed(Tail):
    """An approximation to the upper tail, as its source gives it: it is not held to [0, 1]."""

    def cdf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        return 1 - self.sf(x, *parameters)


class Law:
    """A distribution whose parameters and arguments broadcast. Scalars give floats.

    `method` is "exact" or the name of an approximation. It is given to the law, or to a single call.
    """

    #: The names that `method` takes.
    methods: ClassVar[tuple[str, ...]] = ("exact",)

    def __init__(self, method: str, parameters: Mapping[str, Floats], **options: object) -> None:
        """Take checked array parameters, in the tails' order, and options such as `sides`."""
        self._method = self._known(method)
        self._settings = {**parameters, **options}
        self._parameters = tuple(value[()] for value in parameters.values())
        try:
            self._shape = np.broadcast(0, *self._parameters).shape
        except ValueError:
            shapes = ", ".join(f"{name} {value.shape}" for name, value in parameters.items())
            raise ValueError(f"the parameters' shapes do not broadcast: {shapes}") from None

    def _tail(self, method: str) -> Tail:
        """The tail for one of `methods`; a ValueError if it does not apply to these options."""
        raise NotImplementedError

    def sf(self, x: ArrayLike, *, method: str | None = None) -> Any:
        """The upper tail P(X ≥ x): the p-value."""
        return self._evaluate("sf", x, method)

    def cdf(self, x: ArrayLike, *, method: str | None = None) -> Any:
        """The lower tail P(X < x)."""
        return self._evaluate("cdf", x, method)

    def logsf(self, x: ArrayLike, *, method: str | None = None) -> Any:
        """The natural logarithm of `sf`, also where `sf` underflows."""
        return self._evaluate("logsf", x, method)

    def isf(self, p: ArrayLike, *, method: str | None = None) -> Any:
        """The x whose upper tail is p: the critical value at level p."""
        return self._invert(p, True, method)

    def ppf(self, p: ArrayLike, *, method: str | None = None) -> Any:
        """The x whose lower tail is p."""
        return self._invert(p, False, method)

    def __repr__(self) -> str:
        settings = {**self._settings, "method": self._method}
        shown = (f"{name}={_plain(value)!r}" for name, value in settings.items())
        return f"{type(self).__name__}({', '.join(shown)})"

    def _known(self, method: str) -> str:
        if method not in self.methods:
            raise ValueError(f"method must be one of {', '.join(self.methods)}, not {method!r}")
        return method

    def _support(self) -> tuple[float, float]:
        """The ends of the support, for scalar parameters."""
        low, high = self._chosen(None).support(*map(np.atleast_1d, self._parameters))
        return float(np.min(low)), float(np.max(high))

    def _chosen(self, method: str | None) -> Tail:
        return self._tail(self._method if method is None else self._known(method))

    @np.errstate(all="ignore")
    def _evaluate(self, name: str, x: ArrayLike, method: str | None) -> Any:
        tail = self._chosen(method)
        function = getattr(tail, name)
        if tail.scalars and not self._shape and isinstance(x, float | int):
            low, high = tail.support(*self._parameters)
            if low < x < high:
                return float(function(np.float64(x), *self._parameters))
        below, above = _LIMITS[name]

        def limit(x: Floats, *parameters: Floats) -> Floats:
            return np.where(np.isnan(x), np.nan, np.where(x <= tail.support(*parameters)[0], below, above))

        def block(x: Floats, *parameters: Floats) -> Floats:
            low, high = tail.support(*parameters)
            return piecewise((x > low) & (x < high), function, limit, x, *parameters)

        return self._broadcast(block, floats("x", x), tail.chunk)

    @np.errstate(all="ignore")
    def _invert(self, probability: ArrayLike, upper: bool, method: str | None) -> Any:
        tail = self._chosen(method)
        values = floats("the probability", probability)
        require(~((values < 0) | (values > 1)), values, "a probability must be in [0, 1]")

        def limit(p: Floats, *parameters: Floats) -> Floats:
            low, high = tail.support(*parameters)
            return np.where(np.isnan(p), np.nan, np.where((p == 0) == upper, high, low))

        def interior(p: Floats, *parameters: Floats) -> Floats:
            # Invert whichever tail is the smaller: 1 − p is exact for p ≥ ½.
            return piecewise(
                p <= 0.5,
                lambda p, *rest: tail.quantile(np.log(p), upper, *rest),
                lambda p, *rest: tail.quantile(np.log(1 - p), not upper, *rest),
                p,
                *parameters,
            )

        def block(p: Floats, *parameters: Floats) -> Floats:
            return piecewise((p > 0) & (p < 1), interior, limit, p, *parameters)

        return self._broadcast(block, values, tail.chunk)

    def _broadcast(self, block: Callable[..., Floats], argument: Floats, chunk: int) -> Any:
        try:
            shape = np.broadcast_shapes(argument.shape, self._shape)
        except ValueError:
            raise ValueError(
                f"the argument's shape {argument.shape} does not broadcast with the parameters' {self._shape}"
            ) from None
        columns = [np.broadcast_to(column, shape).reshape(-1) for column in (argument, *self._parameters)]
        result = np.empty(columns[0].size)
        for part in chunks(result.size, chunk):
            result[part] = block(*(column[part] for column in columns))
        return result.reshape(shape) if shape else float(result[0])


class LawWithDensity(Law):
    """A law whose density has a closed form."""

    def pdf(self, x: ArrayLike, *, method: str | None = None) -> Any:
        """The density."""
        return self._evaluate("pdf", x, method)


def _plain(value: object) -> object:
    """A scalar parameter as the number that the user typed."""
    if isinstance(value, np.ndarray | np.floating) and value.ndim == 0:
        number = float(value)
        return int(number) if number.is_integer() and abs(number) < 1e16 else number
    return value
