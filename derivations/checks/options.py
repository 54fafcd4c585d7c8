"""Refusing an option that is not what its annotation says, before it can silently mean something else."""

import dataclasses
import difflib
import math
from collections import abc
from functools import cache
from numbers import Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
import sympy as sp

_hints: abc.Callable[[Any], dict[str, Any]] = cache(get_type_hints)


def validate(options: Any, name: str) -> None:
    """Hold each field of a dataclass against its annotation. An iterable for a list becomes a tuple."""
    for field in dataclasses.fields(options):
        kind, value = _hints(type(options))[field.name], getattr(options, field.name)
        if get_origin(kind) in (Union, UnionType):
            kinds = [k for k in get_args(kind) if k is not NoneType]
            if value is None or len(kinds) > 1:
                continue
            (kind,) = kinds
        if get_origin(kind) is abc.Sequence and isinstance(value, abc.Iterator | abc.Set | abc.ValuesView):
            object.__setattr__(options, field.name, value := tuple(value))
        if wanted := _wanted(kind, value):
            raise ValueError(f"{name}: `{field.name}` must be {wanted}")


def require(holds: bool, name: str, option: str, wanted: str) -> None:
    if not holds:
        raise ValueError(f"{name}: `{option}` must be {wanted}")


def _wanted(kind: Any, value: Any) -> str:
    """What the value should have been, or nothing if it will do."""
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if origin is abc.Sequence:
        if not isinstance(value, abc.Sequence | np.ndarray) or isinstance(value, str):
            return f"a list: put [ ] around the {type(value).__name__}"
        items = filter(None, (_wanted(arguments[0], item) for item in value))
        return next((f"a list, with each item {wanted}" for wanted in items), "")
    if origin is Literal:
        near = difflib.get_close_matches(str(value), list(map(str, arguments)), n=1)
        hint = f"; did you mean {near[0]!r}?" if near else ""
        return "" if value in arguments else f"one of {', '.join(map(repr, arguments))}, not {value!r}{hint}"
    if origin is abc.Callable:
        good, wanted = callable(value), "a function"
    elif origin is abc.Mapping and arguments[0] is str:
        good = isinstance(value, abc.Mapping) and all(isinstance(key, str) for key in value)
        wanted = 'a dict by symbol name, such as {"x": 1}'
    elif origin is tuple and ... not in arguments:
        good = isinstance(value, abc.Sequence) and len(value) == len(arguments)
        wanted = f"a tuple of {len(arguments)}"
    elif origin is bool:
        good, wanted = value in (True, False), "True or False"
    elif origin is int:
        good, wanted = hasattr(value, "__index__"), "an integer"
    elif origin is float:
        good = (isinstance(value, Real) or hasattr(value, "__float__")) and math.isfinite(value)
        wanted = "a finite number"
    elif origin is str:
        good, wanted = isinstance(value, str), "text"
    elif isinstance(origin, type) and dataclasses.is_dataclass(origin):
        good, wanted = isinstance(value, origin), f"a {origin.__name__}"
    else:
        return ""
    return "" if good else f"{wanted}, not {value!r:.60}"


def twin(symbols: abc.Iterable[sp.Symbol], domain: abc.Mapping[sp.Symbol, sp.Set]) -> str:
    """Whether one of these symbols only looks like one of the domain."""
    known = {symbol.name: symbol for symbol in domain}
    for symbol in sorted(symbols, key=str):
        if symbol not in domain and symbol.name in known and not symbol.is_Dummy:
            return (
                f"there are two symbols named {symbol.name}, {sp.srepr(symbol)} and the domain's "
                f"{sp.srepr(known[symbol.name])}: make one, and use it throughout"
            )
    return ""
