"""`suprema test logrank`."""

from typing import Any

import click

from ...inference.permutation import RESAMPLES
from ...inference.survival.logrank import METHODS, WEIGHT_POWERS, logrank_test
from ._common import EVENT, GROUP, TIME, Column, Report, alternative_option, data_command

STRATA = Column("strata", "labels", "the strata", optional=True, guessed=False, repeatable=True)


@data_command(TIME, EVENT, GROUP, STRATA, random=True)
@click.option(
    "--weights",
    type=click.Choice(list(WEIGHT_POWERS)),
    default="logrank",
    show_default=True,
    help="Weight each event time equally, by the number at risk, or by its square root.",
)
@alternative_option
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="asymptotic",
    help="The normal law; or for small groups, all relabellings (exact) or random ones if they are many.",
)
@click.option("--resamples", type=int, default=RESAMPLES, metavar="N", help="The number of random ones.")
def command(**arguments: Any) -> Report:
    """Compare two survival curves by the log-rank test.

    The statistic is z, positive when the group whose label sorts first has more events than expected. The
    alternatives less and greater are about that group's hazard.
    """
    return logrank_test(**arguments)
