"""`suprema test logrank`."""

from typing import Any

import click

from ...inference.survival.logrank import METHODS, WEIGHT_POWERS, logrank_test
from ._common import EVENT, GROUP, TIME, Column, Report, alternative_option, data_command
from ._methods import method_option, resamples_option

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
@method_option(METHODS, "asymptotic is the normal law, and exact lists every relabelling.")
@resamples_option
def command(**arguments: Any) -> Report:
    """Compare two survival curves by the log-rank test.

    The statistic is z, positive when the group whose label sorts first has more events than expected. The
    alternatives less and greater are about that group's hazard.
    """
    return logrank_test(**arguments)
