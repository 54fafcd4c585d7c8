"""`suprema test anderson-darling-sup`."""

from typing import Any

import click

from ...inference.one_sample.anderson_darling import METHODS, anderson_darling_sup_test
from ..distribution import cdf_option
from ._common import Report, X, data_command
from ._methods import method_option, resamples_option, resolution_option, rounding_option


@data_command(X, random=True)
@cdf_option(required=True)
@click.option("--trim", default=0.1, help="The share of the distribution left out at each end.")
@method_option(METHODS, "exact and limit take the values as they stand.")
@resolution_option
@rounding_option
@resamples_option
def command(**arguments: Any) -> Report:
    """Test the fit of a given distribution, with more weight on its tails.

    The statistic is the largest gap between the sample's distribution function and the hypothesised one,
    in standard deviations. It is Anderson and Darling's supremum, not their better-known integral.

    \b
    Example:
      suprema data breakdown | suprema test anderson-darling-sup - --cdf expon:scale=70
    """
    return anderson_darling_sup_test(**arguments)
