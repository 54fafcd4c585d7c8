"""What the commands on a series share."""

import click

from ._common import Column

WHEN = Column(
    "time",
    "order",
    "times or dates, which order the series and label the result",
    ("t", "date", "datetime", "timestamp", "year", "quarter", "month", "week", "day", "period"),
    optional=True,
)
sigma_option = click.option("--sigma", type=float, help="The standard deviation, if it is known.")
