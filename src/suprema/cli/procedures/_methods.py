"""The options that say how a p-value is found."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from ...inference.ties import SHARES_BELOW

Function = TypeVar("Function", bound=Callable[..., Any])


def method_option(methods: Sequence[str], text: str) -> Callable[[Function], Function]:
    """`--method`. The text describes the methods other than auto."""
    text = f"How to find the p-value. auto picks a way that holds its level on these data. {text}"
    return click.option("--method", type=click.Choice(methods), default="auto", help=text)


resamples_option = click.option(
    "--resamples",
    type=int,
    metavar="N",
    help="The number of random permutations or samples.  [default: as many as the p-value needs]",
)
independent_option = click.option(
    "--independent", is_flag=True, help="The observations are independent: allow for no autocorrelation."
)
rounding_option = click.option(
    "--rounding", type=click.Choice(list(SHARES_BELOW)), help="How the values were rounded, if it is known."
)
resolution_option = click.option(
    "--resolution",
    type=float,
    metavar="STEP",
    help="The step to which the values were rounded, or 0 for none.  [default: as their ties show]",
)
