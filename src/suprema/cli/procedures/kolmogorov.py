"""`suprema test kolmogorov`."""

from typing import Any

import click

from ...inference.one_sample.kolmogorov import BANDS, METHODS, kolmogorov_test
from ..distribution import cdf_option
from ._common import Report, X, alternative_option, data_command
from ._methods import method_option, resamples_option, resolution_option, rounding_option


@data_command(X, random=True)
@cdf_option(required=True)
@alternative_option
@click.option("--confidence", default=0.95, help="The confidence of the band for the distribution function.")
@click.option(
    "--band",
    type=click.Choice(BANDS),
    default="constant",
    help="Kolmogorov's band, or that with equal local levels, which is narrower in the tails.",
)
@method_option(METHODS, "exact takes the values as they stand.")
@resolution_option
@rounding_option
@resamples_option
def command(**arguments: Any) -> Report:
    """Test the fit of a given distribution by Kolmogorov's statistic.

    The statistic is the largest gap between the sample's distribution function and the hypothesised one.
    The alternative "greater" is a distribution function above the hypothesis, that is, smaller values.
    The constant band is the sample's function plus and minus the band margin; --plot draws it.

    \b
    Example:
      suprema data breakdown | suprema test kolmogorov - --cdf expon:scale=70
    """
    return kolmogorov_test(**arguments)
