"""From what users pass (lists, numpy, masked arrays, pandas, polars) to checked arrays and scalars.

Nothing is dropped or coerced in silence. An error names the argument and, where there is one, the position.
The arrays returned may share memory with the caller's: do not write to them.
"""

import datetime
import math
from collections.abc import Collection, Mapping, Sequence, Set, Sized
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numerics.arrays import Floats, Ints

Flags: TypeAlias = NDArray[np.bool_]
Rng: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

# Five times the largest size that is benchmarked; a test then needs a few gigabytes.
MAX_ROWS = 50_000_000
# The signs of a statistic that count against the null hypothesis.
SIGNS = {"two-sided": (-1, 1), "less": (-1,), "greater": (1,)}
ALTERNATIVES = tuple(SIGNS)
DEFAULT_SEED = 0
_EPOCH = np.datetime64("1970-01-01", "us")
_DAY = np.timedelta64(1, "D")
_Duration = datetime.timedelta | np.timedelta64


class DataError(ValueError):
    """A fault in one argument's data. The command line rewords it with the file's column and line."""

    def __init__(self, argument: str, problem: str, position: int | None = None) -> None:
        super().__init__(argument, problem, position)
        self.argument, self.problem, self.position = argument, problem, position

    def __str__(self) -> str:
        where = "" if self.position is None else f"[{self.position}]"
        return f"{self.argument}{where} {self.problem}"


class Groups(NamedTuple):
    """Two groups: their labels in sorted order, and which rows are in the first."""

    labels: tuple[str, str]
    first: Flags


class Calendar(NamedTuple):
    """Points in calendar time. Dates are held as days since 1970, in UTC if they have `zones`."""

    values: Floats
    dated: bool
    zones: Sequence[datetime.tzinfo] = ()

    @property
    def zoned(self) -> bool:
        """Whether the points are dates with a time zone."""
        return bool(self.zones)

    def moment(self, index: int) -> float | datetime.date:
        """One point as it was given: a number, a date, or a datetime in its own zone."""
        value = float(self.values[index])
        return date_of(value, self.zones[index] if self.zones else None) if self.dated else value


def aligned(**columns: Any) -> list[Any]:
    """The columns, with the rows of each pandas object matched by its index to those of the first one."""
    given = [name for name, column in columns.items() if column is not None]
    indexed = [name for name in given if hasattr(getattr(columns[name], "index", None), "equals")]
    for name in indexed[1:]:
        first, column = indexed[0], columns[name]
        index = columns[first].index
        if column.index.equals(index):
            continue
        remedy = f"to pair the rows by position, pass {name}.to_numpy()"
        if len(index) != len(column) or not (index.isin(column.index) & column.index.isin(index)).all():
            raise ValueError(
                f"{first} and {name} have different indexes, so they are not of the same subjects; {remedy}"
            )
        if not index.is_unique:
            raise ValueError(
                f"{first} and {name} have an index with repeated labels, in different orders; {remedy}"
            )
        if plain := [other for other in given if other not in indexed]:
            raise ValueError(
                f"{first} and {name} have their index in different orders, and {plain[0]} has no index to "
                f"say which it follows; make it a Series too, or, {remedy}"
            )
        columns[name] = column.reindex(index)
    return list(columns.values())


def numbers(
    values: ArrayLike, name: str, *, size: int | None = None, at_least: int = 1, infinite: bool = False
) -> Floats:
    """A column of real numbers, finite unless `infinite`: exactly `size` of them, or `at_least` so many."""
    array = _column(values, name, size)
    if array.size < at_least:
        raise DataError(name, f"needs at least {at_least} values, but has {array.size}")
    floats = _floats(array, name)
    valid = ~np.isnan(floats) if infinite else np.isfinite(floats)
    if not valid.all():
        position = int(valid.argmin())
        raise DataError(name, "is missing" if np.isnan(floats[position]) else "is infinite", position)
    return floats


def times(values: ArrayLike, name: str = "time", *, size: int | None = None, at_least: int = 1) -> Floats:
    """Finite times that are not negative. Durations (timedelta) count in days."""
    floats = numbers(in_days(_column(values, name, size), name), name, at_least=at_least)
    if floats.min() < 0:
        position = int((floats < 0).argmax())
        raise DataError(name, f"is negative ({floats[position]:g})", position)
    return floats


def in_days(values: Any, name: str) -> Any:
    """Durations of any shape as numbers of days. Anything else is returned as it is."""
    if np.ma.is_masked(values):
        return values
    array = np.asarray(values)
    if array.dtype == object and array.size and isinstance(array.flat[0], _Duration):
        flat = _converted(array.ravel(), name, _Duration, "timedelta64[us]", "a duration")
        array = flat.reshape(array.shape)
    if array.dtype.kind != "m":
        return values
    if np.datetime_data(array.dtype)[0] in "YM":
        raise DataError(name, "is in months or years, which have no fixed length; pass numbers")
    return array / _DAY


def sample(values: ArrayLike, name: str) -> Floats:
    """Observations of which only the order counts, so that they may be infinite. Durations count in days."""
    return numbers(in_days(_column(values, name, None), name), name, infinite=True)


def flags(values: ArrayLike, name: str, *, size: int | None = None, meaning: str = "0 or 1") -> Flags:
    """A column of 0 and 1, or of False and True."""
    array = _column(values, name, size)
    if array.dtype == bool:
        return array
    if array.dtype.kind not in "iu":
        array = numbers(array, name)
    ones: Flags = array == 1
    if np.count_nonzero(ones) != np.count_nonzero(array):
        position = int((~ones & (array != 0)).argmax())
        raise DataError(name, f"is {array[position]:g}, but must be {meaning}{_coding_hint(array)}", position)
    return ones


def events(values: ArrayLike | None, size: int, name: str = "event", *, allow_none: bool = False) -> Flags:
    """Event flags for `size` times; None means no censoring. Unless `allow_none`, there must be an event."""
    if values is None:
        return np.ones(size, dtype=bool)
    observed = flags(values, name, size=size, meaning="1 (event) or 0 (censored)")
    if not (allow_none or observed.any()):
        raise DataError(name, "has no events: every time is censored")
    return observed


def groups(values: ArrayLike, size: int, name: str = "group") -> Groups:
    """Exactly two groups, ordered by sorted label. Two passes of comparisons: the labels are never sorted."""
    array = _column(values, name, size)
    try:
        leading = array == array[:1]
        other = int(leading.argmin())
        two = not leading[other] and bool((leading | (array == array[other : other + 1])).all())
    except (TypeError, ValueError):  # pandas' NA has no truth value
        two = False
    if not two or _is_missing(array[0]) or _is_missing(array[other]):
        distinct = _distinct(array.tolist(), name)
        listed = ", ".join(map(_shown, distinct[:5])) + (", ..." if len(distinct) > 5 else "")
        raise DataError(name, f"must have exactly two groups, but has {len(distinct)}: {listed}")
    a, b = array[0], array[other]
    try:
        in_order = bool(a < b)
    except TypeError:
        in_order = str(a) < str(b)
    return Groups((_label(a), _label(b)), leading) if in_order else Groups((_label(b), _label(a)), ~leading)


def labels(values: ArrayLike, size: int, name: str) -> tuple[tuple[str, ...], Ints]:
    """Any number of groups: their labels in sorted order, and each row's place among those."""
    array = _column(values, name, size)
    items = array.tolist()
    distinct = _distinct(items, name)
    try:
        distinct.sort()
    except TypeError:
        distinct.sort(key=str)
    places = {item: place for place, item in enumerate(distinct)}
    return tuple(map(_label, distinct)), np.fromiter(map(places.__getitem__, items), np.intp, size)


def calendar(values: ArrayLike, name: str, *, size: int | None = None) -> Calendar:
    """Numbers, or dates: datetime64, date, datetime, Timestamp, Period (its start), or ISO text."""
    array, zones = _column(values, name, size), []
    if getattr(getattr(values, "dtype", None), "time_zone", None):  # polars gives numpy unmarked UTC
        array = np.array(list(cast("Any", values)), dtype=object)
    if hasattr(array[0], "start_time"):
        array = np.array([getattr(item, "start_time", item) for item in array], dtype=object)
    if array.dtype.kind in "OUT" and isinstance(array[0], str):
        array = np.array([_iso_date(item, name, i) for i, item in enumerate(array.tolist())], dtype=object)
    if array.dtype == object and isinstance(array[0], datetime.date | np.datetime64):
        zones = [getattr(item, "tzinfo", None) for item in array]
        array = _converted(array, name, datetime.date | np.datetime64, "datetime64[us]", "a date")
        if 0 < zones.count(None) < len(zones):
            odd = next(i for i, zone in enumerate(zones) if (zone is None) != (zones[0] is None))
            raise DataError(name, f"has {'no' if zones[0] else 'a'} time zone, unlike the first date", odd)
    if array.dtype.kind == "M":
        days = numbers((array.astype("datetime64[us]") - _EPOCH) / _DAY, name)
        return Calendar(days, True, list(filter(None, zones)))
    return Calendar(numbers(array, name), dated=False)


def date_of(days: float, zone: datetime.tzinfo | None = None) -> datetime.date:
    """The date that `calendar` holds as `days`; a datetime if it has a zone or is not at midnight."""
    moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=round(days * 86400, 3))
    if zone is not None:
        return moment.replace(tzinfo=datetime.UTC).astimezone(zone)
    return moment.date() if moment.time() == datetime.time() else moment


def choice(value: object, name: str, choices: Collection[str]) -> str:
    """One of the named choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}")
    return value


def alternative(value: object) -> str:
    """One of "two-sided", "less" and "greater"."""
    return choice(value, "alternative", ALTERNATIVES)


def real(value: Any, name: str, *, positive: bool = False) -> float:
    """One finite number."""
    number = _scalar(value)
    if not math.isfinite(number) or (positive and number <= 0):
        raise ValueError(
            f"{name} must be a finite number{' above 0' if positive else ''}; got {_shown(value)}"
        )
    return number


def probability(value: Any, name: str, *, ends: bool = False) -> float:
    """One number in (0, 1), or in [0, 1] with `ends`."""
    number = _scalar(value)
    if not (0 <= number <= 1 if ends else 0 < number < 1):
        raise ValueError(f"{name} must be a number in {'[0, 1]' if ends else '(0, 1)'}; got {_shown(value)}")
    return number


def count(value: Any, name: str, *, low: int = 0, high: int = 2**53) -> int:
    """One integer from `low` to `high`. A float such as 1e6 will do."""
    number = _scalar(value)
    if not (number.is_integer() and low <= int(value) <= high):
        raise ValueError(f"{name} must be an integer from {low} to {high}; got {_shown(value)}")
    return int(value)


def seed(rng: Rng) -> int:
    """The seed of a simulation. None gives a fixed one, so results repeat; a Generator is drawn from."""
    if rng is None:
        return DEFAULT_SEED
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**63))
    if isinstance(rng, np.random.SeedSequence):
        return int(rng.generate_state(1, np.uint64)[0])
    if not isinstance(rng, Integral) or rng < 0:
        raise ValueError(f"rng must be an integer from 0, a numpy Generator or None; got {_shown(rng)}")
    return int(rng)


def _column(values: Any, name: str, size: int | None) -> NDArray[Any]:
    """A one-dimensional array of any type, of the right length and with nothing masked."""
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Sized):
        raise DataError(name, f"must be a list, array or series of values, not {type(values).__name__}")
    if getattr(values, "ndim", 1) and len(values) > MAX_ROWS:
        raise DataError(name, f"has {len(values):,} values; the limit is {MAX_ROWS:,}")
    if np.ma.is_masked(values):
        raise DataError(name, "is missing (masked)", int(np.ma.getmask(cast("Any", values)).argmax()))
    # numpy would turn the NaN of ["a", nan] into the text "nan".
    has_text = isinstance(values, list | tuple) and any(issubclass(t, str) for t in set(map(type, values)))
    try:
        array = np.asarray(values, dtype=object if has_text else None)
    except ValueError:
        raise DataError(name, "must be one column of values, but holds sequences") from None
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise DataError(name, f"must be one column of values, but has shape {array.shape}")
    if size is not None and array.size != size:
        raise DataError(name, f"has {array.size} values where the other columns have {size}")
    if array.size == 0:
        raise DataError(name, "is empty")
    return array


def _floats(array: NDArray[Any], name: str) -> Floats:
    if array.dtype.kind in "biuf":
        return array.astype(np.float64, copy=False)
    if array.dtype != object:
        raise DataError(name, f"is {_shown(array[0])}, not a real number", 0)
    return _converted(array, name, Real | Decimal | np.bool_, "float64", "a number")


def _converted(array: NDArray[Any], name: str, kinds: Any, dtype: str, noun: str) -> NDArray[Any]:
    """An array of Python objects as `dtype`, if all are of the right kinds."""
    items = array.tolist()
    if dtype != "float64" or not all(issubclass(kind, kinds) for kind in set(map(type, items))):
        for position, item in enumerate(items):
            if _is_missing(item):
                raise DataError(name, "is missing", position)
            if not isinstance(item, kinds):
                raise DataError(name, f"is {_shown(item)}, not {noun}", position)
            if getattr(item, "tzinfo", None) is not None:
                items[position] = item.astimezone(datetime.UTC).replace(tzinfo=None)
    try:
        return np.array(items, dtype=dtype)
    except OverflowError:
        raise DataError(name, "has a value too large for a float") from None


def _iso_date(item: object, name: str, position: int) -> object:
    if not isinstance(item, str):
        return item
    try:
        return datetime.datetime.fromisoformat(item.strip())
    except ValueError:
        raise DataError(
            name, f"is {_shown(item)}, not a number or a date like 2024-03-01", position
        ) from None


def _is_missing(item: Any) -> bool:
    if isinstance(item, str):
        return not item.strip()
    try:
        return item is None or bool(item != item)
    except (TypeError, ValueError):  # pandas' NA has no truth value
        return True


def _distinct(items: list[Any], name: str) -> list[Any]:
    """The different labels, of which none may be missing."""
    try:
        distinct = list(dict.fromkeys(items))
    except TypeError:
        raise DataError(name, "must be one column of labels, but holds sequences") from None
    if any(map(_is_missing, distinct)):
        raise DataError(name, "is missing", next(i for i, item in enumerate(items) if _is_missing(item)))
    return distinct


def _coding_hint(array: NDArray[Any]) -> str:
    if np.isin(array, (1, 2)).all():
        return "; for values coded 1/2, pass `values == 2` or `values == 1`"
    return "; are these times?" if np.unique(array[:1000]).size > 3 else ""


def _scalar(value: Any) -> float:
    """The value as a float, or NaN if it is not one real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    try:
        return float(value) if isinstance(value, Real | Decimal) and not isinstance(value, bool) else math.nan
    except OverflowError:
        return math.inf


def _label(item: object) -> str:
    if isinstance(item, bytes):
        return item.decode(errors="backslashreplace")
    return str(int(item)) if isinstance(item, float) and item.is_integer() else str(item)


def _shown(item: object) -> str:
    """A value for a message: on one line, and short."""
    text = repr(str(item)) if isinstance(item, str) else " ".join(str(item).split())
    return text if len(text) <= 40 else text[:37] + "..."
