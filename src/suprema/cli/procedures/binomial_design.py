"""`suprema test binomial-design`."""

from typing import Any

import click

from ...inference.one_sample.single_stage import binomial_design
from ._common import Report, result_command


@result_command()
@click.option("--p0", type=float, required=True, help="The probability of success under the null hypothesis.")
@click.option("--p1", type=float, required=True, help="The probability to detect.")
@click.option("--alpha", default=0.05, help="The one-sided level.")
@click.option("--power", default=0.8, help="The power required at p1.")
def command(**arguments: Any) -> Report:
    """Find the smallest exact single-stage trial of a proportion.

    The textbook approximations stand beside it. The plot is the power against the number of trials.

    \b
    Example:
      suprema test binomial-design --p0 0.2 --p1 0.35 --alpha 0.05 --power 0.8
    """
    return binomial_design(**arguments)
