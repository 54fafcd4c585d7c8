"""`suprema test sign`."""

from typing import Any

import click

from ...inference.one_sample.sign import METHODS, TIE_RULES, sign_test
from ._common import Report, X, alternative_option, data_command
from ._methods import method_option


@data_command(X)
@click.option("--value", default=0.0, help="The quantile's value under the null hypothesis.")
@click.option("--quantile", default=0.5, help="Which quantile; 0.5 is the median.")
@alternative_option
@click.option(
    "--ties",
    type=click.Choice(TIE_RULES),
    default="auto",
    help="For observations equal to the value. auto is drop for the median, and otherwise conservative.",
)
@click.option("--alpha", default=0.05, help="The level of the critical values.")
@method_option(METHODS, "That is always exact.")
def command(**arguments: Any) -> Report:
    """Test a median, or any other quantile, by the exact sign test.

    The statistic is the number of observations above the value.

    \b
    Example:
      suprema data breakdown | suprema test sign - --value 10
    """
    return sign_test(**arguments)
