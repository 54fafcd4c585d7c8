"""What all laws share: broadcasting, the limits of the support, inversion, and a whole distribution."""

import math
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats, chunks, floats, groups, piecewise, require
from ..numerics.shards import Seed
from ..numerics.tail_curve import UNDERFLOW
from ._profile import Profile, allowed_error, is_as_accurate
from .compiled import CompiledLaw
from .tail import Tail

#: What can be asked of a law.
FUNCTIONS = ("sf", "cdf", "logsf", "pdf", "isf", "ppf")
# The value of each function at or below the support, and at or above it.
_LIMITS = {
    "sf": (1.0, 0.0),
    "cdf": (0.0, 1.0),
    "logsf": (0.0, -math.inf),
    "logcdf": (-math.inf, 0.0),
    "pdf": (0.0, 0.0),
    "logpdf": (-math.inf, -math.inf),
}
_DENSITY_ERROR = 1e-9
_LONG_CHUNK = 2**18  # so that a curve sees how many points there are
_SMALLEST_DENSITY = 1e-290  # below it a closed form loses digits to underflow
# A fit costs about as much as so many quantiles, and as so many tails that are not costly.
_FITTED_FROM, _COSTLY_FITTED_FROM, _TAILS_FITTED_FROM = 2000, 30, 10_000


class Law:
    """A distribution whose parameters and arguments broadcast. Scalars give floats.

    `method` is "exact" or the name of an approximation. It is given to the law, or to a single call.
    Each argument of the law can be read back as an attribute. A density, moments, samples and `compile` need
    a whole distribution, so they refuse a simulation and a formula for the upper tail alone.
    """

    #: The names that `method` takes.
    methods: ClassVar[tuple[str, ...]] = ("exact",)

    def __init__(self, method: str, parameters: Mapping[str, Floats], **options: object) -> None:
        """Take checked array parameters, in the tails' order, and options such as `sides`."""
        self._method = self._known(method)
        self._settings = {**parameters, **options}
        self._profiles: dict[str, Profile] = {}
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

    def logcdf(self, x: ArrayLike, *, method: str | None = None) -> Any:
        """The natural logarithm of `cdf`. Where `cdf` underflows it may be −∞."""
        return self._evaluate("logcdf", x, method)

    def pdf(self, x: ArrayLike, *, method: str | None = None) -> Any:
        """The density: a closed form, or the slope of the tails to a relative 1e-9."""
        if _has_density(self._chosen(method)):
            return self._evaluate("pdf", x, method)
        with np.errstate(under="ignore"):
            density = np.exp(self._log_density(x, method, UNDERFLOW))
        return density if density.ndim else float(density)

    def logpdf(self, x: ArrayLike, *, method: str | None = None) -> Any:
        """The natural logarithm of `pdf`, also where the upper tail underflows."""
        return self._log_density(x, method, -math.inf)

    def _log_density(self, x: ArrayLike, method: str | None, least: float) -> Any:
        """Values under `least` need not be accurate."""
        tail = self._whole(method, "density")
        allowed = max(_DENSITY_ERROR, tail.accuracy or 0)

        def from_tails(x: Floats, *parameters: Floats) -> Floats:
            result, errors = np.empty((2, x.size))
            for values, index in groups(*parameters):
                result[index], errors[index] = self._profile(method, values).curve.log_density(x[index])
            if (rough := (errors > allowed) & (result >= least)).any():
                raise ValueError(
                    f"the density at {x[rough][0]:g} cannot be found to a relative {allowed:g}: the tail is "
                    "too flat or rough there"
                )
            return result

        def from_formula(x: Floats, *parameters: Floats) -> Floats:
            density = tail.pdf(x, *parameters)
            result, tiny = np.log(density), density < _SMALLEST_DENSITY
            if tiny.any():
                result[tiny] = from_tails(x[tiny], *(parameter[tiny] for parameter in parameters))
            return result

        return self._inside("logpdf", from_formula if _has_density(tail) else from_tails, x, tail)

    def isf(self, p: ArrayLike, *, method: str | None = None) -> Any:
        """The x whose upper tail is p: the critical value at level p."""
        return self._invert(p, True, method)

    def ppf(self, p: ArrayLike, *, method: str | None = None) -> Any:
        """The x whose lower tail is p."""
        return self._invert(p, False, method)

    def support(self, *, method: str | None = None) -> tuple[Any, Any]:
        """The least and the greatest value."""
        return self.ppf(0, method=method), self.isf(0, method=method)

    def median(self, *, method: str | None = None) -> Any:
        """The x whose tails are both ½."""
        return self.isf(0.5, method=method)

    def interval(self, confidence: ArrayLike, *, method: str | None = None) -> tuple[Any, Any]:
        """The ends of the interval that has this probability, and equal tails."""
        inside = floats("confidence", confidence)
        require(~((inside < 0) | (inside > 1)), inside, "confidence must be in [0, 1]")
        return self.ppf((1 - inside) / 2, method=method), self.isf((1 - inside) / 2, method=method)

    def mean(self, *, method: str | None = None) -> Any:
        """The mean, to within 1e-9 of the standard deviation."""
        return self._moment(0, method)

    def std(self, *, method: str | None = None) -> Any:
        """The standard deviation, to a relative 1e-9."""
        return self._moment(1, method)

    def var(self, *, method: str | None = None) -> Any:
        """The variance, to a relative 1e-9."""
        deviation = self.std(method=method)
        return deviation * deviation

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: Seed | np.random.RandomState = None,
        *,
        rng: Seed = None,
        method: str | None = None,
    ) -> Any:
        """Random values, as the quantiles of uniform ones; a large sample takes them from a fit.

        `rng` or, as in SciPy, `random_state` is a seed or a generator. With neither, each call differs.
        """
        if rng is not None and random_state is not None:
            raise ValueError("give rng or random_state, not both")
        seed = random_state if rng is None else rng
        generator = seed if isinstance(seed, np.random.RandomState) else np.random.default_rng(seed)
        uniform = np.asarray(generator.random(self._shape if size is None else size))
        trailing = zip(self._shape[::-1], uniform.shape[::-1], strict=False)
        if len(self._shape) > uniform.ndim or any(mine not in (1, asked) for mine, asked in trailing):
            raise ValueError(f"the parameters' shape {self._shape} does not broadcast to the size {size}")
        uniform[uniform == 0] = 2.0**-54  # the end of the support may be infinite
        return self._sample(uniform, method)

    def _sample(self, uniform: Floats, method: str | None) -> Any:
        self._whole(method, "samples")
        return self._quantiles(uniform, False, method, sampling=True)

    @np.errstate(all="ignore")
    def compile(self, *, method: str | None = None) -> CompiledLaw:
        """Fit piecewise polynomials to the law, whose parameters must be scalars, for speed on many points.

        The result has `sf`, `cdf`, `logsf`, `isf` and `ppf`, the `range` of levels that it fits, and its
        measured relative `error` in both tails there. That is at most 1e-11, or a tenth of the law's own
        promised error if that is more. A law whose values are rougher is refused.
        """
        tail = self._whole(method, "compiled form")
        if self._shape:
            raise ValueError(f"compile needs one value of each parameter, not the shape {self._shape}")
        fitted = self._profile(method, map(float, self._parameters)).fitted
        if not fitted.error <= (allowed := allowed_error(tail)):
            raise ValueError(
                f"this law cannot be compiled to a relative {allowed:g}: its own values are as rough as "
                f"{fitted.error:.0e}"
            )
        functions = {name: partial(getattr(self, name), method=method) for name in FUNCTIONS}
        return CompiledLaw(fitted, functions, self._title(method or self._method))

    def __getattr__(self, name: str) -> Any:
        arguments = self._arguments() if "_settings" in vars(self) else {}
        if name not in arguments:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        value = _plain(arguments[name])
        return value.copy() if isinstance(value, np.ndarray) else value

    def __setattr__(self, name: str, value: object) -> None:
        # A user's subclass may keep its own copy of an argument.
        ours = type(self).__module__.startswith(f"{__package__}.")
        if ours and "_settings" in vars(self) and name in self._arguments():
            raise AttributeError(f"a law does not change: make another for a new {name}")
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._arguments()]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_profiles": {}}

    def __repr__(self) -> str:
        return self._title(self._method)

    def _arguments(self) -> dict[str, object]:
        return {**self._settings, "method": self._method}

    def _title(self, method: str) -> str:
        settings = self._arguments() | {"method": method}
        shown = (f"{name}={_plain(value)!r}" for name, value in settings.items() if value is not None)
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

    def _whole(self, method: str | None, wanted: str) -> Tail:
        tail = self._chosen(method)
        if tail.not_whole:
            raise ValueError(f"method {method or self._method!r} gives no {wanted}: {tail.not_whole}")
        return tail

    def _profile(self, method: str | None, parameters: Iterable[float]) -> Profile:
        """A law with scalar parameters keeps it."""
        profile = Profile(self._chosen(method), tuple(parameters))
        return profile if self._shape else self._profiles.setdefault(method or self._method, profile)

    @np.errstate(all="ignore")
    def _moment(self, which: int, method: str | None) -> Any:
        self._whole(method, "moments")

        def block(result: Floats, *parameters: Floats) -> Floats:
            result = np.empty_like(result)
            for values, index in groups(*parameters):
                result[index] = self._profile(method, values).moments[which]
            return result

        return self._broadcast(block, np.zeros(()), Tail.chunk)

    @np.errstate(all="ignore")
    def _evaluate(self, name: str, x: ArrayLike, method: str | None) -> Any:
        tail = self._chosen(method)
        function = getattr(tail, name)
        if tail.scalars and not self._shape and isinstance(x, float | int) and abs(x) < 1e308:
            low, high = tail.support(*self._parameters)
            if low < x < high:
                return float(function(np.float64(x), *self._parameters))
        x = floats("x", x)
        # A costly tail interpolates many points by itself.
        is_long = not (tail.costly or self._shape) and self._is_long(x, tail, _TAILS_FITTED_FROM)
        if is_long and name != "pdf" and is_as_accurate(tail):
            profile = self._profile(method, map(float, self._parameters))
            if profile.stand_in():
                return self._broadcast(lambda x, *_: _from_fit(name, profile, x), x, _LONG_CHUNK)
        return self._inside(name, function, x, tail)

    def _is_long(self, argument: Floats, tail: Tail, count: int) -> bool:
        """Whether each set of parameters has so many values, and the tail can be fitted."""
        return not tail.not_whole and argument.size >= count * max(math.prod(self._shape), 1)

    @np.errstate(all="ignore")
    def _inside(self, name: str, function: Callable[..., Floats], x: ArrayLike, tail: Tail) -> Any:
        """The function inside the support, and its limits outside."""
        below, above = _LIMITS[name]

        def limit(x: Floats, *parameters: Floats) -> Floats:
            return np.where(np.isnan(x), np.nan, np.where(x <= tail.support(*parameters)[0], below, above))

        def block(x: Floats, *parameters: Floats) -> Floats:
            low, high = tail.support(*parameters)
            return piecewise((x > low) & (x < high), function, limit, x, *parameters)

        return self._broadcast(block, floats("x", x), tail.chunk)

    def _invert(self, probability: ArrayLike, upper: bool, method: str | None) -> Any:
        values = floats("the probability", probability)
        require(~((values < 0) | (values > 1)), values, "a probability must be in [0, 1]")
        return self._quantiles(values, upper, method, sampling=False)

    @np.errstate(all="ignore")
    def _quantiles(self, probability: Floats, upper: bool, method: str | None, sampling: bool) -> Any:
        """Many come from a fit: for a sample, and where that is as accurate."""
        tail = self._chosen(method)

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

        def from_fits(p: Floats, *parameters: Floats) -> Floats:
            result = np.empty_like(p)
            for values, index in groups(*parameters) if self._shape else [(self._parameters, slice(None))]:
                result[index] = self._profile(method, map(float, values)).quantiles(p[index], upper, sampling)
            (rest,) = np.isnan(result).nonzero()
            for part in chunks(rest.size, tail.chunk):
                result[rest[part]] = block(*(column[rest[part]] for column in (p, *parameters)))
            return result

        is_long = self._is_long(probability, tail, _COSTLY_FITTED_FROM if tail.costly else _FITTED_FROM)
        if is_long and (sampling or tail.accuracy is not None):
            return self._broadcast(from_fits, probability, sys.maxsize)
        return self._broadcast(block, probability, tail.chunk)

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


def _from_fit(name: str, profile: Profile, x: Floats) -> Floats:
    odds = profile.many_log_odds(x) * (1 if name in ("sf", "logsf") else -1)
    return -np.logaddexp(0.0, odds) if name.startswith("log") else np.exp(-np.logaddexp(0.0, odds))


def steps_of(law: Law, size: int) -> list[slice]:
    """The parts in which so many points cost no more than all at once, so that the time left can be told."""
    tail = law._chosen(None)
    if tail.costly and size < _COSTLY_FITTED_FROM:
        return list(chunks(size, 1))
    return list(chunks(size, tail.chunk if tail.accuracy is None else _LONG_CHUNK))


def _has_density(tail: Tail) -> bool:
    return type(tail).pdf is not Tail.pdf


def _plain(value: object) -> object:
    """A scalar parameter as the number that the user typed."""
    if isinstance(value, np.ndarray | np.floating) and value.ndim == 0:
        number = float(value)
        return int(number) if number.is_integer() and abs(number) < 1e16 else number
    return value
