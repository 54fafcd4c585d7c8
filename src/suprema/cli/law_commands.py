"""What `eval` and `table` share: a subcommand for each law, made from its signature."""

from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

import click

from ..laws.law import Law
from ..numerics.arrays import Floats
from ..tables import catalogue
from ..tables.build import sampling_error
from ..tables.table import Cell
from . import matrices
from .expressions import Expressions
from .formula_files import FileLaw
from .options import Command, Numbers


class Subcommands(click.Group):
    """A group that builds only the subcommand that runs."""

    def __init__(
        self, names: Callable[[], Sequence[str]], build: Callable[[str], click.Command], **rest: Any
    ) -> None:
        super().__init__(subcommand_metavar="NAME [OPTIONS]", **rest)
        self._names, self._build = names, build

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._names())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        return self._build(cmd_name)


def unknown(name: str, names: Sequence[str]) -> click.UsageError:
    return click.UsageError(f"there is no law or table {name!r}; choose from {', '.join(names)}")


def parameter_options(
    function: Callable[..., Any], metavar: str, optional: Collection[str] = ()
) -> Callable[[Command], Command]:
    """Add an option for each of the function's parameters. None that is `optional` is required."""

    def decorate(command: Command) -> Command:
        for parameter in reversed(catalogue.parameters(function)):
            flag, text = (
                f"--{parameter.name.replace('_', '-')}",
                parameter.help[:1].upper() + parameter.help[1:],
            )
            settings = _settings(parameter, metavar)
            if parameter.name in optional:
                settings["required"] = False
            if parameter.matrix:
                command = matrices.reading_options(command)
            command = click.option(flag, parameter.name, help=text, **settings)(command)
        return command

    return decorate


def _settings(parameter: catalogue.Parameter, metavar: str) -> dict[str, Any]:
    if parameter.flag:
        return {"is_flag": True}
    settings: dict[str, Any] = {"required": True} if parameter.required else {"show_default": True}
    if parameter.default is not None:
        settings["default"] = str(parameter.default)
    if parameter.choices:
        return settings | {"type": click.Choice(parameter.choices)}
    if parameter.matrix:
        return settings | {"type": matrices.MatrixFile()}
    if parameter.curve:
        return settings | {"type": Expressions()}
    return settings | {"type": Numbers(infinite=True), "metavar": metavar}


def axes(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, list[Cell]]:
    """The values of each parameter that has any, in the signature's order.

    A flag that is off goes unsaid, and so does the exact method where it is the default.
    """
    given = {p.name: options[p.name] for p in catalogue.parameters(function)}
    unsaid = {p.name for p in catalogue.parameters(function) if p.default == given[p.name] == "exact"}
    return {
        name: value if isinstance(value, list) else [value]
        for name, value in given.items()
        if value is not None and value is not False and name not in unsaid
    }


digits_option = click.option(
    "--digits",
    type=click.IntRange(1, 100),
    metavar="N",
    help="Compute N significant digits in arbitrary precision, and take typed decimals exactly.",
)
certify_option = click.option(
    "--certify",
    is_flag=True,
    help="Prove each digit by ball arithmetic; 20 digits unless --digits says.",
)


def precise(law: Any, function: Any, digits: int | None, certify: bool) -> Callable[..., Decimal] | None:
    """The evaluator that `--digits` and `--certify` ask for, if they do."""
    if isinstance(law, FileLaw):
        return law.precise(function, digits, certify)
    if digits is None and not certify:
        return None
    from ..derivations import evaluate
    from ..derivations.checks.catalogue import precise_tail

    precise_tail(law.__name__)  # refuses a law that has no more digits
    return partial(evaluate, law, function, digits=digits or 20, certify=certify)


def single(name: str, values: Sequence[Cell]) -> Cell:
    if len(values) != 1:
        raise ValueError(f"--{name} takes one value here; `suprema table` takes lists")
    return values[0]


def say_sampling_error(law: Law, function: str, points: Floats) -> None:
    if (error := float(sampling_error(law, function, points).max())) > 0:
        click.echo(f"Found by quasi-Monte Carlo, with an estimated error of at most {error:.1e}.", err=True)


def say_certified(certify: bool) -> None:
    if certify:
        click.echo("Every printed digit is certified by ball arithmetic.", err=True)
