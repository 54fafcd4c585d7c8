"""`suprema test kaplan-meier`."""

from typing import Any

import click

from ...inference.survival.kaplan_meier import TRANSFORMS, kaplan_meier
from ._common import EVENT, TIME, Report, data_command


@data_command(TIME, EVENT)
@click.option("--confidence", default=0.95, help="The level of the intervals.")
@click.option(
    "--transform",
    type=click.Choice(TRANSFORMS),
    default="log-log",
    help="The scale on which Greenwood's interval is symmetric.",
)
def command(**arguments: Any) -> Report:
    """Estimate one survival curve from all the rows, with Greenwood's intervals and the quartiles.

    --json has the estimate and its interval at every time of an event. To draw a curve for each of two
    groups, use logrank with --plot.
    """
    return kaplan_meier(**arguments)
