"""`suprema test kolmogorov`."""

from dataclasses import replace
from typing import Any

import click

from ...inference import inputs
from ...inference.one_sample.kolmogorov import BANDS, METHODS, kolmogorov_test, refuse_for_two_samples
from ...inference.two_sample import smirnov_test
from ..distribution import cdf_option
from ._common import GROUP, Report, X, alternative_option, data_command
from ._methods import method_option, resamples_option, resolution_option, rounding_option

SAMPLES = replace(GROUP, help="two labels, to compare those two samples", optional=True, guessed=False)


@data_command(X, SAMPLES, random=True)
@cdf_option(required=False)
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
def command(group: Any = None, **arguments: Any) -> Report:
    """Test the fit of a given distribution by Kolmogorov's statistic, or compare two samples.

    The statistic is the largest gap between the sample's distribution function and the hypothesised one.
    The alternative "greater" is a distribution function above the hypothesis, that is, smaller values.
    The constant band is the sample's function plus and minus the band margin; --plot draws it.
    With --group, the sample whose label sorts last takes the place of the hypothesis.

    \b
    Example:
      suprema data breakdown | suprema test kolmogorov - --cdf expon:scale=70
    """
    if (group is None) == (arguments["cdf"] is None):
        raise ValueError("give either --cdf for one sample, or --group for two")
    if group is None:
        result: Report = kolmogorov_test(**arguments)
        return result
    refuse_for_two_samples(arguments["band"], arguments["resolution"], arguments["rounding"])
    x = arguments["x"]
    labels, first = inputs.groups(group, len(x))
    return smirnov_test(x[first], x[~first], alternative=arguments["alternative"], groups=labels)
