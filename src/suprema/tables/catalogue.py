"""What `suprema eval` and `suprema table` offer: every law, and the tables of the exact discrete tests.

Options come from signatures, so a new law or table needs no code in the command line. A table in
`exact.TABLES` is a function from one combination of its annotated arguments to the cells that follow them
in the row, as a dict by column name. Its docstring is its help.
"""

import inspect
import re
from collections.abc import Callable, Mapping
from typing import Any

from .. import laws
from .table import Cell


def law_names() -> dict[str, str]:
    """The laws' class names by their kebab-case names, without importing them."""
    classes = [name for name in dir(laws) if re.fullmatch(r"([A-Z][a-z0-9]+)+", name)]
    return {re.sub(r"(?<=.)([A-Z])", r"-\1", name).lower(): name for name in classes}


def exact_tables() -> Mapping[str, Callable[..., Mapping[str, Cell]]]:
    from .exact import TABLES

    return TABLES


def parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """The arguments of a law's constructor or a table's function."""
    return list(inspect.signature(function, eval_str=True).parameters.values())
