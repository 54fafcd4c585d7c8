"""`suprema test logrank`."""

from typing import Any

import click

from ...inference.survival.logrank import WEIGHT_POWERS, logrank_test
from ._common import EVENT, GROUP, TIME, Report, alternative_option, data_command


@data_command(TIME, EVENT, GROUP)
@click.option(
    "--weights",
    type=click.Choice(list(WEIGHT_POWERS)),
    default="logrank",
    show_default=True,
    help="Weight each event time equally, by the number at risk, or by its square root.",
)
@alternative_option
def command(**arguments: Any) -> Report:
    """Compare two survival curves by the log-rank test.

    The statistic is z, positive when the group whose label sorts first has more events than expected. The
    alternatives less and greater are about that group's hazard.
    """
    return logrank_test(**arguments)
