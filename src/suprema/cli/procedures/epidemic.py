"""`suprema test epidemic`."""

from typing import Any

import click

from ...inference.series.epidemic import epidemic_test
from ...inference.series.observations import METHODS
from ._common import Report, X, data_command
from ._methods import independent_option, method_option, resamples_option
from ._series import WHEN, sigma_option


@data_command(X, WHEN, random=True)
@click.option(
    "--delta",
    type=float,
    required=True,
    help="The shift to detect, in standard deviations; negative for a fall.",
)
@sigma_option
@click.option("--baseline", type=float, help="The mean outside the epidemic, if it is known.")
@click.option(
    "--statistic",
    type=click.IntRange(1, 3),
    help="1 needs the baseline; 2 is Levin and Kline's; 3 is the likelihood ratio.  [default: 1 or 2]",
)
@click.option("--runs", type=int, metavar="N", help="The runs of the method normal, for statistics 2 and 3.")
@method_option(METHODS, "normal is the paper's law, for normal noise.")
@independent_option
@resamples_option
def command(**arguments: Any) -> Report:
    """Test a series for a shift in its mean that comes and goes, and find its start and end.

    The p-value allows for the search, for noise that is not normal, and for autocorrelation.
    """
    return epidemic_test(**arguments)
