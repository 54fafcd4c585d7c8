"""`suprema test repeated-rank`."""

from datetime import datetime
from decimal import Decimal
from typing import Any

import click
from numpy.typing import NDArray

from ...inference.survival.logrank import WEIGHT_POWERS
from ...inference.survival.repeated_rank import METHODS, repeated_rank_test
from ...sequential.look_alphas import NAMES
from ..options import Numbers
from ._common import ENTRY, EVENT, GROUP, TIME, Report, alternative_option, data_command
from ._methods import method_option, resamples_option
from .logrank import STRATA


@data_command(ENTRY, TIME, EVENT, GROUP, STRATA, random=True)
@click.option(
    "--looks",
    required=True,
    metavar="LIST",
    help="Calendar times of the looks, such as 36,72,108 or 36:144:36; like 2024-03-01 if entry is dates.",
)
@click.option("--alpha-per-look", type=Numbers(), help="The chance to spend at each look, or one for all.")
@click.option(
    "--weights",
    type=click.Choice(list(WEIGHT_POWERS)),
    default="gehan",
    show_default=True,
    help="The weight of each event time.",
)
@alternative_option
@click.option(
    "--spending", type=click.Choice(list(NAMES)), help="A spending function, in place of --alpha-per-look."
)
@click.option("--alpha", type=float, help="The level that it spends in all.  [default: 0.05]")
@click.option("--parameter", type=float, help="Its parameter, if it has one.")
@click.option(
    "--planned-events", type=float, metavar="N", help="The events at which it has spent all of alpha."
)
@click.option("--information", type=Numbers(), help="In place of that, each look's fraction of the plan.")
@click.option("--final", is_flag=True, help="The last look ends the trial, and spends all that is left.")
@method_option(METHODS, "asymptotic is the paper's normal limit.")
@resamples_option
def command(
    looks: str, alpha_per_look: list[Decimal] | None, information: list[Decimal] | None, **arguments: Any
) -> Report:
    """Repeated rank tests of two survival curves, with staggered entry.

    Each look sees the subjects who had entered by then, censored there. Its bound spends its alpha under the
    covariance estimated from the data (Slud and Wei 1982). If entry is dates, time is in days.

    \b
    Examples:
      suprema test repeated-rank trial.csv --looks 36:144:36 --alpha-per-look 0.0075,0.0125,0.015,0.015
      suprema test repeated-rank trial.csv --looks 36,72 --spending obrien-fleming --planned-events 60
    """
    alphas = _floats(alpha_per_look)
    if (alphas is None) == (arguments["spending"] is None):
        raise ValueError("give either --alpha-per-look or --spending")
    if alphas is None and (information is None) == (arguments["planned_events"] is None):
        raise ValueError("--spending needs either --planned-events or --information")
    return repeated_rank_test(
        looks=_looks(looks, arguments["entry"]),
        alpha_per_look=alphas[0] if alphas and len(alphas) == 1 else alphas,
        information=_floats(information),
        **arguments,
    )


def _looks(text: str, entries: NDArray[Any]) -> Any:
    if entries.dtype.kind != "f":
        try:
            looks = [datetime.fromisoformat(item.strip()) for item in text.split(",")]
        except ValueError:
            raise ValueError(
                "the entry times are dates, so --looks must be dates written like 2024-03-01; "
                f"got {text!r:.60}"
            ) from None
        return _in_zone(looks, entries) if entries.dtype == object else looks
    try:
        return _floats(Numbers().convert(text, None, None))
    except click.BadParameter as error:
        raise ValueError(f"the entry times are numbers, so --looks must be too: {error.message}") from None


def _in_zone(looks: list[datetime], entries: NDArray[Any]) -> list[datetime]:
    """Looks with no zone take that of the entries, if those have only one."""
    if all(look.tzinfo for look in looks):
        return looks
    if len({entry.utcoffset() for entry in entries}) > 1:
        raise ValueError(
            "the entry dates have several time zones, so --looks needs one, like 2024-03-01T00:00+01:00"
        )
    return [look if look.tzinfo else look.replace(tzinfo=entries[0].tzinfo) for look in looks]


def _floats(numbers: list[Decimal] | None) -> list[float] | None:
    return None if numbers is None else list(map(float, numbers))
