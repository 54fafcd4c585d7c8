"""`suprema test kuiper`."""

from typing import Any

import click

from ...inference.one_sample.kolmogorov import METHODS
from ...inference.one_sample.kuiper import kuiper_test
from ..distribution import cdf_option
from ._common import Report, X, data_command
from ._methods import method_option, resamples_option, resolution_option, rounding_option


@data_command(X, random=True)
@cdf_option(required=False)
@click.option(
    "--period",
    type=float,
    help="The length of a turn of circular data, such as 360 or 24. Without --cdf, test for uniformity.",
)
@method_option(METHODS, "exact takes the values as they stand.")
@resolution_option
@rounding_option
@resamples_option
def command(**arguments: Any) -> Report:
    """Test the fit of a given distribution by Kuiper's statistic, on a line or a circle.

    The statistic adds the largest gaps of the sample's distribution function above and below the hypothesised
    one. It does not depend on where a circle is cut. Months, hours and the like are tested on their grid.

    \b
    Example:
      suprema data breakdown | suprema test kuiper - --cdf expon:scale=70
    """
    if arguments["cdf"] is None and arguments["period"] is None:
        raise ValueError("give --cdf, or the --period of data that may be uniform on a circle")
    return kuiper_test(**arguments)
