"""`suprema test mean-change`."""

from typing import Any

import click

from ...inference.series.mean_change import STATISTICS, mean_change_test
from ...inference.series.observations import METHODS
from ._common import Report, X, data_command
from ._methods import independent_option, method_option, resamples_option
from ._series import WHEN, sigma_option


@data_command(X, WHEN, random=True)
@sigma_option
@click.option("--trim", default=0.0, help="The least share of the series on each side of a split.")
@click.option(
    "--statistic",
    type=click.Choice(STATISTICS),
    default=STATISTICS[0],
    help="pettitt has more power for a change near the middle, and less near the ends.",
)
@click.option("--confidence", default=0.95, help="The level of the confidence set for the location.")
@method_option(METHODS, "normal is the paper's law, for normal noise.")
@independent_option
@resamples_option
def command(**arguments: Any) -> Report:
    """Test a series for a change in its mean, and find where it lies.

    The p-value allows for the search, for noise that is not normal, and for autocorrelation.
    """
    return mean_change_test(**arguments)
