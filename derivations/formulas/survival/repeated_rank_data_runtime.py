"""The checks of the code that users run, for the entries of `repeated_rank_data`."""

from ...checks import Export
from .repeated_rank_data import MONTHS, analysis, covariance_cells, summed_over_deaths

CHECKS = {
    "repeated_rank_data.estimator": (
        Export(
            "repeated_rank_test, covariances of the VACURG trial",
            lambda years, s, t: analysis(years).covariance[MONTHS[years].index(s), MONTHS[years].index(t)],
            covariance_cells(3) + covariance_cells(5),
            value=summed_over_deaths,
        ),
    ),
}
