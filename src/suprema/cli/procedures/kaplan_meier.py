"""`suprema test kaplan-meier`."""

from dataclasses import replace
from typing import Any

import click

from ...inference.survival.bands import BANDS
from ...inference.survival.kaplan_meier import TRANSFORMS, kaplan_meier
from ._common import EVENT, GROUP, TIME, Report, data_command, window_option

GROUPS = replace(
    GROUP, kind="labels", help="labels, for a curve for each group", optional=True, guessed=False
)


@data_command(TIME, EVENT, GROUPS)
@click.option("--confidence", default=0.95, help="The level of the intervals and the band.")
@click.option(
    "--transform",
    type=click.Choice(TRANSFORMS),
    default="log-log",
    help="The scale on which Greenwood's interval is symmetric.",
)
@click.option(
    "--midpoint",
    is_flag=True,
    help="Where the curve is flat at a quartile, take the middle, as R and SAS do.",
)
@click.option("--band", type=click.Choice(list(BANDS)), help="Add a band that holds at all times at once.")
@window_option("The band's times.  [default: as many as the events allow]")
def command(**arguments: Any) -> Report:
    """Estimate a survival curve, with Greenwood's intervals and the quartiles.

    All the rows make one curve, unless --group or --groups asks for one for each group. --json has the
    estimate, its interval and any band at every time of an event.

    \b
    Example:
      suprema data gastric | suprema test kaplan-meier - --group group --band equal-precision
    """
    result: Report = kaplan_meier(**arguments)
    return result
