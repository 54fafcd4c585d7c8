"""Filling a table: every combination of the values asked for, in shards."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from decimal import MAX_PREC, Decimal, localcontext
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._progress import tracked
from ..laws.law import Law, steps_of
from ..numerics.arrays import Floats
from ..numerics.shards import in_order
from .catalogue import parameters
from .table import MOST_CELLS, Cell, FromFile, Table

#: The values that each argument takes.
Axes: TypeAlias = Mapping[str, Sequence[Cell]]
#: A law's class, or whatever else makes a law from its parameters.
Laws: TypeAlias = Callable[..., Law]
Row: TypeAlias = tuple[Cell, ...]

#: The most cells that are computed one at a time to many digits.
MOST_PRECISE_CELLS = 10_000
# Enough shards for a progress bar and a few dozen workers, each long enough to vectorise.
_SHARDS, _LONGEST_SHARD = 32, 8192


def critical_values(
    name: str,
    law: Laws,
    axes: Axes,
    alpha: Sequence[Decimal],
    precise: Callable[..., Decimal] | None = None,
    *,
    across: str = "alpha",
    squared: bool = False,
) -> Table:
    """The law's critical values, or their squares.

    `precise(alpha, **parameters)` replaces the float evaluator. An axis `trim` is t0, with t1 = 1 − trim.
    """
    for level in alpha:
        if not 0 < level < 1:
            raise ValueError(f"alpha must be in (0, 1), not {level}")
        if precise is None and not 0 < float(level) < 1:
            raise ValueError(f"alpha = {level} rounds to {float(level):g} in floating point: use --digits")
    grid = {**axes, "alpha": alpha}
    size = _size(grid, MOST_PRECISE_CELLS if precise else MOST_CELLS)
    checked = _laws(law, axes)
    costly = max(len(steps_of(each, 2)) for each in checked) > 1  # a costly law takes a point at a time
    if squared and any(np.min(each.support()[0]) < 0 for each in checked if getattr(each, "sides", 1) == 1):
        raise ValueError("--squared is for a statistic that is never negative, and this one can be")
    task: Callable[..., Sequence[tuple[Any, float]]]
    if precise:
        task, length = partial(_one_by_one, law, precise, list(grid)), 1
    else:
        # A shard holds all the levels of its parameters, which some laws solve for together.
        whole = len(alpha) * (1 if costly else math.ceil(size / len(alpha) / _SHARDS))
        task, length = partial(_vectorised, law, list(grid)), min(whole, _LONGEST_SHARD)
    found = _filled(task, list(itertools.product(*grid.values())), length)
    scale = {"scale": "squared"} if squared else {}
    with localcontext(prec=MAX_PREC):
        rows = [(*row, *scale.values(), value * value if squared else value) for row, (value, _) in found]
    error = max((2 * value * error if squared else error for _, (value, error) in found if error), default=0)
    fixed = _fixed({name: values for name, values in grid.items() if name != across}) | scale
    return Table(
        _title(f"Critical values of {name}", fixed),
        [*grid, *scale, "critical_value"],
        rows,
        across,
        notes={"largest_error": float(f"{error:.1e}")} if error else {},
        fixed=fixed,
    )


def sampling_error(law: Law, function: str, points: Floats) -> Floats:
    """The estimated error of a tail or a quantile that is found by sampling, and otherwise 0."""
    is_sampled = np.array_equal(getattr(law, "method_used", ""), "qmc")
    if is_sampled and function in ("sf", "cdf"):
        return np.asarray(law.sf_error(points))
    if is_sampled and function in ("isf", "ppf"):
        return np.asarray(law.isf_error(points if function == "isf" else 1 - points))
    return np.zeros_like(points)


def exact_table(name: str, function: Callable[..., Mapping[str, Cell]], axes: Axes) -> Table:
    """A table of `exact.TABLES`."""
    size = _size(axes, MOST_CELLS)
    # A bad value is most often at the end of a range: meet those rows first.
    corners = list(itertools.product(*map(_ends, axes.values())))
    task = partial(_cells, function, list(axes))
    known = {row: task([row])[0] for row in tracked(corners, "Checking")}
    rest = [row for row in itertools.product(*axes.values()) if row not in known]
    known |= _filled(task, rest, min(math.ceil(size / _SHARDS**2), _LONGEST_SHARD))
    rows = [(*row, *known[row].values()) for row in itertools.product(*axes.values())]
    columns = list(known[corners[0]])
    fixed = _fixed(axes)
    return Table(_title(f"Table {name}", fixed), [*axes, *columns], rows, fixed=fixed)


def plain(value: Cell) -> Any:
    """A typed decimal as the int or float that a function takes, and a file as what it holds."""
    if isinstance(value, FromFile):
        return value.value
    if not isinstance(value, Decimal):
        return value
    return int(value) if value == value.to_integral_value() and abs(value) < 2**53 else float(value)


def _size(axes: Axes, limit: int) -> int:
    if (size := math.prod(map(len, axes.values()))) > limit:
        raise ValueError(f"the table would have {size:,} values; the limit is {limit:,}")
    return size


def _fixed(axes: Axes) -> dict[str, Cell]:
    return {name: values[0] for name, values in axes.items() if len(values) == 1}


def _title(start: str, fixed: Mapping[str, Cell]) -> str:
    return ", ".join([start, *(f"{name} = {value}" for name, value in fixed.items())])


def _ends(values: Sequence[Cell]) -> list[Cell]:
    """The largest and the least number, but first one that is 0 or less; and every word or expression."""
    numbers = [value for value in values if isinstance(value, int | float | Decimal)]
    ends: list[Cell] = [*sorted([max(numbers), min(numbers)], key=lambda end: end > 0)] if numbers else []
    return list(dict.fromkeys([*ends, *(value for value in values if isinstance(value, str))]))


def _filled(
    task: Callable[[list[Row]], Sequence[Any]], rows: list[Row], length: int
) -> list[tuple[Row, Any]]:
    """Each row with its result. The shards depend on the table alone, not on the workers.

    They run from all over the table, its ends first: a refusal then comes early, and the pace is typical.
    """
    shards = [rows[start : start + length] for start in range(0, len(rows), length)]
    order = sorted(range(len(shards)), key=lambda k: (0 < k < len(shards) - 1, f"{k:b}"[::-1]))
    results = dict(
        zip(order, in_order(task, (shards[k] for k in order), len(order), "Tabulating"), strict=True)
    )
    return [pair for k, shard in enumerate(shards) for pair in zip(shard, results[k], strict=True)]


def _arrays(law: Laws) -> set[str]:
    return {parameter.name for parameter in parameters(law) if parameter.broadcasts} | {"trim"}


def _untrimmed(law: Laws, arguments: dict[str, Any]) -> dict[str, Any]:
    if "trim" not in arguments or any(parameter.name == "trim" for parameter in parameters(law)):
        return arguments
    trim = arguments.pop("trim")
    return arguments | {"t0": trim, "t1": 1 - trim}


def _laws(law: Laws, axes: Axes) -> list[Law]:
    """The law of the whole table for each setting of its options, so that a bad value is refused early."""
    arrays = [name for name in axes if name in _arrays(law)]
    options = [name for name in axes if name not in arrays]
    mesh = dict(
        zip(arrays, np.ix_(*(np.array(axes[name], dtype=np.float64) for name in arrays)), strict=True)
    )
    settings = itertools.product(*(map(plain, axes[name]) for name in options))
    return [law(**_untrimmed(law, mesh | dict(zip(options, values, strict=True)))) for values in settings]


def _vectorised(law: Laws, names: Sequence[str], rows: list[Row]) -> list[tuple[float, float]]:
    """Values and sampling errors, by one call for each setting of the options that do not broadcast."""
    arrays = _arrays(law) | {"alpha"}
    options = [i for i, name in enumerate(names) if name not in arrays]
    groups = defaultdict(list)
    for position, row in enumerate(rows):
        groups[tuple(row[i] for i in options)].append(position)
    values, errors = np.empty((2, len(rows)))
    for positions in groups.values():
        columns = zip(names, zip(*(rows[position] for position in positions), strict=True), strict=True)
        arguments: dict[str, Any] = {
            name: np.array(column, dtype=np.float64) if name in arrays else plain(column[0])
            for name, column in columns
        }
        alpha = arguments.pop("alpha")
        chosen = law(**_untrimmed(law, arguments))
        values[positions], errors[positions] = chosen.isf(alpha), sampling_error(chosen, "isf", alpha)
    return list(zip(values.tolist(), errors.tolist(), strict=True))


def _one_by_one(
    law: Laws, precise: Callable[..., Decimal], names: Sequence[str], rows: list[Row]
) -> list[tuple[Decimal, float]]:
    with localcontext(prec=MAX_PREC):
        settings = [_untrimmed(law, dict(zip(names[:-1], row, strict=False))) for row in rows]
    return [(precise(row[-1], **each), 0.0) for row, each in zip(rows, settings, strict=True)]


def _cells(
    function: Callable[..., Mapping[str, Cell]], names: Sequence[str], rows: list[Row]
) -> list[Mapping[str, Cell]]:
    return [function(**dict(zip(names, map(plain, row), strict=True))) for row in rows]
