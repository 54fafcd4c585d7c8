"""Array types, parameter checks and the small steps that every law takes."""

import math
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Ints: TypeAlias = NDArray[np.intp]

_BLOCK = 2**14
LOG_HALF = math.log(0.5)


def floats(name: str, value: ArrayLike) -> Floats:
    """`value` as a float array, or a ValueError that names it."""
    if hasattr(value, "mask") and np.ma.is_masked(value):  # asarray would unmask it
        raise ValueError(f"{name} has a missing value (masked)")
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biufO" and value is not None:
            return array.astype(np.float64, copy=False)
    except OverflowError:
        return np.array([_rounded(name, number) for number in array.flat]).reshape(array.shape)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be a real number or an array of them, not {value!r:.40}")


def _rounded(name: str, number: Any) -> float:
    """An integer past the largest float rounds to an infinity, as 1e400 does."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf
    except (TypeError, ValueError):
        return float(floats(name, number))


def real(
    name: str, value: ArrayLike, low: float = -math.inf, high: float = math.inf, ends: str = "()"
) -> Floats:
    """A copy of a parameter that lies between `low` and `high`; `ends` is "()", "(]", "[)" or "[]"."""
    array = floats(name, value).copy()
    above = array >= low if ends[0] == "[" else array > low
    below = array <= high if ends[1] == "]" else array < high
    require(above & below, array, f"{name} must be in {ends[0]}{low:g}, {high:g}{ends[1]}")
    return array


def integer(name: str, value: ArrayLike, low: int, high: int) -> Floats:
    """A copy of a whole-number parameter in [low, high], as floats, which cannot wrap around."""
    array = floats(name, value).copy()
    valid = (array >= low) & (array <= high) & (array == np.floor(array))
    require(valid, array, f"{name} must be an integer from {low:,} to {high:,}")
    return array


def number(name: str, value: ArrayLike, low: float, high: float, ends: str = "()") -> float:
    """One real number in a range."""
    return single(name, real(name, value, low, high, ends))


def single(name: str, array: Floats) -> float:
    if array.ndim:
        raise ValueError(f"{name} must be a single number, not an array")
    return float(array)


def require(valid: Bools | np.bool_, value: Floats, rule: str) -> None:
    """Raise a ValueError with the rule and the first value that breaks it."""
    if not valid.all():
        culprit = np.broadcast_to(value, valid.shape)[~valid].flat[0]
        raise ValueError(f"{rule}, not {culprit:.15g}")


def check_sides(sides: int) -> int:
    """The number of sides, which is 1 or 2."""
    if not isinstance(sides, int | float | np.number) or sides not in (1, 2):
        raise ValueError(f"sides must be 1 or 2, not {sides!r}")
    return int(sides)


def piecewise(
    condition: Bools | np.bool_,
    inside: Callable[..., Floats],
    outside: Callable[..., Floats],
    *arguments: Any,
) -> Floats:
    """`inside(*arguments)` where the condition holds and `outside(*arguments)` elsewhere.

    Each function sees only its own elements. The arguments are scalars, or arrays of the condition's shape.
    """
    if condition.ndim == 0:
        return (inside if condition else outside)(*arguments)
    if condition.all():
        return inside(*arguments)
    if not condition.any():
        return outside(*arguments)
    result = np.empty(condition.shape)
    for function, mask in ((inside, condition), (outside, ~condition)):
        index = np.nonzero(mask)
        result[index] = function(*(a[index] if np.ndim(a) else a for a in arguments))
    return result


def log1mexp(log_p: Floats) -> Floats:
    """log(1 − p) from log p, accurate whichever of p and 1 − p is small. −inf for p ≥ 1."""
    with np.errstate(divide="ignore"):
        return piecewise(
            log_p < LOG_HALF,
            lambda v: np.log1p(-np.exp(v)),
            lambda v: np.log(-np.expm1(np.minimum(v, 0.0))),
            log_p,
        )


def chunks(size: int, width: int) -> Iterator[slice]:
    """Slices of at most `width` elements that cover `size`."""
    return (slice(start, start + width) for start in range(0, size, width))


def blockwise(function: Callable[..., NDArray[Any]], *arrays: NDArray[Any]) -> NDArray[Any]:
    """An elementwise function of long vectors, a block at a time.

    Its temporaries then stay in cache. Past some four million floats, each would also be new memory, which
    the system takes longer to clear than numpy takes to fill.
    """
    if np.ndim(arrays[0]) != 1 or arrays[0].size <= _BLOCK:
        return function(*arrays)
    result = np.empty(arrays[0].size, function(*(array[:1] for array in arrays)).dtype)
    for part in chunks(result.size, _BLOCK):
        result[part] = function(*(array[part] for array in arrays))
    return result


def groups(*parameters: Floats) -> Iterator[tuple[tuple[float, ...], Ints]]:
    """Each distinct combination of parameter values, with the positions that have it."""
    if not parameters:
        yield (), cast(Ints, slice(None))
        return
    order = np.lexsort(parameters[::-1])
    rows = np.column_stack(parameters)[order]
    starts = np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1
    for index in np.split(order, starts) if order.size else ():
        yield tuple(float(parameter[index[0]]) for parameter in parameters), index
