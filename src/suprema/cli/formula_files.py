"""`FILE.py[:ID]` in place of a law's name: an entry of the user's whose formula is an upper tail."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

import click
import numpy as np

from ..laws.law import Law
from ..tables.build import MOST_PRECISE_CELLS, plain
from ..tables.catalogue import Parameter
from ..tables.table import Table


def is_file(name: str) -> bool:
    return re.search(r"\.py(:[\w.]+)?$", name) is not None


def load(name: str) -> Any:
    """The entry. Its file is run as Python code."""
    from ..derivations.checks.catalogue import file_entry

    return file_entry(name)


class FileLaw:
    """It stands where the class of one of our laws would."""

    def __init__(self, entry: Any) -> None:
        self._family, self.__doc__ = entry.family, entry.claim
        self.parameters = [
            Parameter(s.name, s in self._family.needed, broadcasts=True, help=f"In {entry.domain[s]}.")
            for s in self._family.others
        ]
        if odd := [each.name for each in self.parameters if not each.name.isidentifier()]:
            raise ValueError(f"the symbol {odd[0]} cannot be an option: name it in letters, digits and _")

    def __call__(self, /, **values: Any) -> Law:
        law: Law = self._family(**values)
        return law

    def precise(self, function: str, digits: int | None, certify: bool) -> Callable[..., Decimal] | None:
        if certify:
            raise ValueError("--certify is for our own laws; `suprema bound` encloses any formula")
        return None if digits is None else partial(self._family.precise, function, digits)


def with_symbols(command: click.Command) -> click.Command:
    """Let the options of symbols be spelt with _, and refuse a symbol whose option is taken."""
    names = [
        "help",
        *(name for each in command.params for name in {each.name, *(flag[2:] for flag in each.opts)}),
    ]
    if taken := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"the command has an option {taken[0]} of its own: give that symbol another name")
    command.context_settings["token_normalize_func"] = lambda token: token.replace("_", "-")
    return command


def with_levels(table: Table, entry: Any, paths: int, seed: int) -> Table:
    """With the share of simulated statistics that reach each critical value, and its standard error."""
    from ..derivations import TailSimulation
    from ..derivations.checks.mistakes import bug

    check = next((check for check in entry.checks if isinstance(check, TailSimulation)), None)
    if check is None:
        raise ValueError(f"--simulate needs a TailSimulation among the checks of {entry.id}")
    if len(table.rows) > MOST_PRECISE_CELLS:
        raise ValueError(f"--simulate takes up to {MOST_PRECISE_CELLS:,} critical values")
    count = list(table.columns).index("alpha")
    settings = [dict(zip(table.columns, map(plain, row[:count]), strict=False)) for row in table.rows]
    power = 0.5 if table.columns[count + 1] == "scale" else 1
    levels = [float(str(row[-1])) ** power for row in table.rows]
    try:
        estimates = check.exceedances(settings, levels, paths, np.random.SeedSequence(seed))
    except Exception as error:  # it is the user's code
        raise ValueError(f"the simulation failed: {bug(error, check)}") from error
    # Where no path or every path got there, the level is still uncertain by about one path.
    rows = [(*row, e.mean, max(e.error, 1 / paths)) for row, e in zip(table.rows, estimates, strict=True)]
    return replace(
        table,
        columns=[*table.columns, "simulated_level", "standard_error"],
        rows=rows,
        notes={**table.notes, "simulated_paths": paths, "seed": seed},
        has_levels=True,
    )
