"""What `eval` and `table` share: a subcommand for each law, made from its signature."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

import click

from ..laws._law import Law
from ..tables import catalogue
from ..tables.table import Cell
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


def parameter_options(function: Callable[..., Any], metavar: str) -> Callable[[Command], Command]:
    """Add an option for each of the function's parameters."""

    def decorate(command: Command) -> Command:
        for parameter in reversed(catalogue.parameters(function)):
            settings: dict[str, Any] = {"required": True} if parameter.required else {"show_default": True}
            if parameter.default is not None:
                settings["default"] = str(parameter.default)
            command = click.option(
                f"--{parameter.name.replace('_', '-')}",
                parameter.name,
                type=click.Choice(parameter.choices) if parameter.choices else Numbers(),
                metavar=None if parameter.choices else metavar,
                help=parameter.help[:1].upper() + parameter.help[1:],
                **settings,
            )(command)
        return command

    return decorate


def axes(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, list[Cell]]:
    """The values of each parameter that has any, in the signature's order. The exact method goes unsaid."""
    given = {p.name: options[p.name] for p in catalogue.parameters(function)}
    return {
        name: value if isinstance(value, list) else [value]
        for name, value in given.items()
        if value is not None and (name, value) != ("method", "exact")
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


def precise(
    law: type[Law], function: Any, digits: int | None, certify: bool
) -> Callable[..., Decimal] | None:
    """The evaluator that `--digits` and `--certify` ask for, if they do."""
    if digits is None and not certify:
        return None
    from ..derivations import evaluate

    return partial(evaluate, law, function, digits=digits or 20, certify=certify)


def say_certified(certify: bool) -> None:
    if certify:
        click.echo("Every printed digit is certified by ball arithmetic.", err=True)
