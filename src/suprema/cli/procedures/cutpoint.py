"""`suprema test cutpoint`."""

from typing import Any

import click

from ...inference.survival.cutpoint import METHODS, cutpoint_test
from ._common import OPTIONAL_EVENT, OUTCOME, PREDICTOR, Report, data_command
from ._methods import method_option, resamples_option


@data_command(PREDICTOR, OUTCOME, OPTIONAL_EVENT, random=True)
@click.option("--trim", default=0.1, show_default=True, help="The least share of subjects on each side.")
@method_option(METHODS, "recursion takes the statistics to be normal.")
@resamples_option
def command(**arguments: Any) -> Report:
    """Find a predictor's best cutpoint, with a p-value that allows for the search.

    The outcome takes two values (maximally selected χ²), or is a time with a column of events (maximally
    selected log-rank statistic). The subjects must be independent.
    """
    return cutpoint_test(**arguments)
