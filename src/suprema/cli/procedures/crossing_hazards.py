"""`suprema test crossing-hazards`."""

from typing import Any

import click

from ...inference.permutation import RESAMPLES
from ...inference.survival.crossing_hazards import METHODS, crossing_hazards_test
from ._common import EVENT, GROUP, TIME, Report, alternative_option, data_command


@data_command(TIME, EVENT, GROUP, random=True)
@alternative_option
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    show_default=True,
    help="The p-value: from all or random permutations, the corrected or plain limit law, or the paper's "
    "table. auto permutes up to about 200 events.",
)
@click.option("--resamples", default=RESAMPLES, show_default=True, metavar="N", help="Random permutations.")
def command(**arguments: Any) -> Report:
    """Compare two survival curves whose hazards may cross.

    The statistic is Stablein and Koutrouvelis's B, or A for one side: the log-rank sum with its sign reversed
    after the best time. The alternatives less and greater are about the early hazard of the group whose label
    sorts first.
    """
    return crossing_hazards_test(**arguments)
