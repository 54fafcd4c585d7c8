"""`suprema test crossing-hazards`."""

from typing import Any

from ...inference.survival.crossing_hazards import METHODS, crossing_hazards_test
from ._common import EVENT, GROUP, TIME, Report, alternative_option, data_command
from ._methods import method_option, resamples_option


@data_command(TIME, EVENT, GROUP, random=True)
@alternative_option
@method_option(METHODS, "corrected and asymptotic are limit laws, and table is the paper's.")
@resamples_option
def command(**arguments: Any) -> Report:
    """Compare two survival curves whose hazards may cross.

    The statistic is Stablein and Koutrouvelis's B, or A for one side: the log-rank sum with its sign reversed
    after the best time. The alternatives less and greater are about the early hazard of the group whose label
    sorts first.
    """
    return crossing_hazards_test(**arguments)
