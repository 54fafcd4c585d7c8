"""`suprema test hazard-change`."""

from typing import Any

import click

from ...inference.survival.hazard_change import INFORMATIONS, METHODS, hazard_change_test
from ._common import EVENT, TIME, Report, alternative_option, data_command, window_option
from ._methods import method_option, resamples_option, rounding_option


@data_command(TIME, EVENT, random=True)
@window_option("When the change may be.  [default: all but a tenth of the exposure on each side]")
@click.option("--rate", type=float, help="The hazard before any change, if it is known.")
@click.option(
    "--information",
    type=click.Choice(INFORMATIONS),
    default="exposure",
    help="The score's variance. model is the paper's, for data with no censoring.",
)
@alternative_option
@method_option(METHODS, "asymptotic is the paper's Ornstein–Uhlenbeck limit.")
@rounding_option
@resamples_option
def command(**arguments: Any) -> Report:
    """Test a constant hazard against one change at an unknown time.

    The statistic is Matthews, Farewell and Pyke's largest standardized score. The alternatives less and
    greater are about the hazard after the change.

    \b
    Example:
      suprema data lymphoma | suprema test hazard-change - --window 10,35
    """
    return hazard_change_test(**arguments)
