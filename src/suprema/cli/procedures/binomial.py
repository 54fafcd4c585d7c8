"""`suprema test binomial`."""

from typing import Any

import click

from ...inference.one_sample.binomial import METHODS, binomial_test
from ...inference.one_sample.binomial_law import INTERVALS
from ._common import Report, alternative_option, result_command
from ._methods import method_option


@result_command()
@click.option("--successes", type=float, required=True, metavar="N", help="The number of successes.")
@click.option("--n", type=float, required=True, metavar="N", help="The number of trials.")
@click.option("--p", default=0.5, help="The probability of success under the null hypothesis.")
@alternative_option
@click.option("--alpha", default=0.05, help="The level of the critical values and the power.")
@click.option("--confidence", default=0.95, help="The confidence of the interval.")
@click.option("--interval", type=click.Choice(INTERVALS), default=INTERVALS[0], help="The kind of interval.")
@click.option("--p1", type=float, help="A true probability at which to report the power.")
@method_option(METHODS, "normal has a continuity correction.")
def command(**arguments: Any) -> Report:
    """Test a proportion exactly, with critical values, power and an interval.

    The two-sided p-value is twice the smaller tail. The plot is the power function.

    \b
    Example:
      suprema test binomial --successes 4 --n 14 --p 0.2 --alternative greater
    """
    return binomial_test(**arguments)
