"""`suprema test kolmogorov`."""

from typing import Any

import click

from ...inference.one_sample.kolmogorov import BANDS, kolmogorov_test
from ..distribution import cdf_option
from ._common import Report, X, alternative_option, data_command


@data_command(X)
@cdf_option(required=True)
@alternative_option
@click.option("--confidence", default=0.95, help="The confidence of the band for the distribution function.")
@click.option(
    "--band",
    type=click.Choice(BANDS),
    default="constant",
    help="Kolmogorov's band, or that with equal local levels, which is narrower in the tails.",
)
def command(**arguments: Any) -> Report:
    """Test the fit of a given distribution by Kolmogorov's statistic, with an exact p-value.

    The statistic is the largest gap between the sample's distribution function and the hypothesised one.
    The alternative "greater" is a distribution function above the hypothesis, that is, smaller values.
    The constant band is the sample's function plus and minus the band margin; --plot draws it.

    \b
    Example:
      suprema data breakdown | suprema test kolmogorov - --cdf expon:scale=70
    """
    return kolmogorov_test(**arguments)
