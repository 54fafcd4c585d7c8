"""The functions that a claim may call, from their records."""

from collections.abc import Iterator

from suprema.derivations.claims.functions.record import Function
from suprema.derivations.claims.functions.table import FAMILIES

from .markdown import escaped, table


def _means(function: Function) -> str:
    if function.value is None and function.definition:
        return f"as `{' '.join(function.definition.split())}`"
    means = {
        "values": function.value or function.reductions,
        "Taylor models": function.taylor or function.derivative,
        "series as " + ", ".join(dict.fromkeys(_limits(function))): function.expansions or function.summands,
    }
    return "; ".join(name for name, has in means.items() if has) or "nothing: mpmath estimates it"


def _limits(function: Function) -> Iterator[str]:
    for condition in (*function.expansions, *function.summands):
        yield from (f"`{part}`" for part in condition.replace(" or ", " and ").split(" and ") if "->" in part)


def functions() -> Iterator[str]:
    yield "# The functions of claims"
    yield (
        "What can be proved of each: its *values* as balls, *Taylor models* over a range, and *series* with "
        "a bounded remainder at a singular point. A function that is defined by others has what they have."
    )
    for family in FAMILIES:
        yield f"## {(family.__doc__ or '').splitlines()[0].rstrip('.')}"
        rows = [
            (
                f"`{function.call}`",
                ", ".join(f"`{alias}`" for alias in function.aliases.split()),
                f"`{function.real}`" if function.real else "",
                _means(function),
                escaped(function.source),
            )
            for function in family.FUNCTIONS
            if not function.hidden and not (function.name in ("min", "max") and function.arguments[2:])
        ]
        yield table(["function", "also", "real only where", "what is proved", "source of the bounds"], rows)
