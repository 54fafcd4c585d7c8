"""What `suprema eval` and `suprema table` offer: every law, and the other tables.

Options come from signatures, so a new law or table needs no code in the command line. A table in
`exact.TABLES` is a function from one combination of its annotated arguments to the cells that follow them
in the row, as a dict by column name. Its docstring is its help.
"""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from numpy.typing import ArrayLike

from .. import laws
from .table import Cell


def law_names() -> dict[str, str]:
    """The laws' class names by their kebab-case names, without importing them."""
    classes = [name for name in dir(laws) if re.fullmatch(r"([A-Z][a-z0-9]+)+", name)]
    return {re.sub(r"(?<=.)([A-Z])", r"-\1", name).lower(): name for name in classes}


def exact_tables() -> Mapping[str, Callable[..., Mapping[str, Cell]]]:
    from .exact import TABLES

    return TABLES


@dataclass(frozen=True)
class Parameter:
    """An argument of a law's constructor or of a table's function.

    With `choices` it is a word. Otherwise it is a `flag`, a `curve` (a function of time), a `matrix` or a
    number.
    """

    name: str
    required: bool
    default: Any = None
    broadcasts: bool = False
    choices: tuple[str, ...] = ()
    help: str = ""
    flag: bool = False
    curve: bool = False
    matrix: bool = False


def parameters(function: Callable[..., Any]) -> list[Parameter]:
    """The arguments, from the signature and from the docstring's `Args:`; unless it lists them itself."""
    if hasattr(function, "parameters"):
        return list(function.parameters)
    listing = re.search(r"^Args:\n((?: {4}.*\n?)+)", inspect.getdoc(function) or "", re.MULTILINE)
    items = re.findall(r"^ {4}(\w[\w, ]*): (.*(?:\n {8}.*)*)", listing[1] if listing else "", re.MULTILINE)
    helps = {name.strip(): " ".join(text.split()) for names, text in items for name in names.split(",")}
    found = []
    for name, parameter in inspect.signature(function, eval_str=True).parameters.items():
        kind = parameter.annotation
        words = get_args(kind) if get_origin(kind) is Literal else ()
        choices = getattr(function, "methods", ()) if name == "method" else words
        required = parameter.default is parameter.empty
        found.append(
            Parameter(
                name,
                required,
                None if required else parameter.default,
                kind in (ArrayLike, ArrayLike | None),
                tuple(choice for choice in choices if isinstance(choice, str)),
                helps.get(name, ""),
                flag=kind is bool,
                curve=any(get_origin(part) is Callable for part in get_args(kind)),
                matrix="matrix" in getattr(kind, "__metadata__", ()),
            )
        )
    return found


def summary(function: Callable[..., Any]) -> str:
    """The docstring, up to its arguments and examples."""
    return re.split(r"^(?:Args:|>>> )", inspect.getdoc(function) or "", flags=re.MULTILINE)[0].strip()
