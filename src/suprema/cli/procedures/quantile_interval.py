"""`suprema test quantile-interval`."""

from typing import Any

import click

from ...inference.one_sample.quantile import quantile_interval
from ._common import Report, X, alternative_option, data_command


@data_command(X)
@click.option("--quantile", default=0.5, help="Which quantile; 0.5 is the median.")
@click.option("--confidence", default=0.95, help="The least coverage.")
@alternative_option
def command(**arguments: Any) -> Report:
    """Give a distribution-free confidence interval for a quantile.

    The alternative greater gives a lower bound alone, and less an upper bound.

    \b
    Example:
      suprema data breakdown | suprema test quantile-interval - --quantile 0.5
    """
    return quantile_interval(**arguments)
