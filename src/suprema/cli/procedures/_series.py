"""What the commands on a series share."""

import click

from ._common import Column

WHEN = Column(
    "time",
    "calendar",
    "times or dates, which label the result",
    ("t", "date", "datetime", "timestamp", "year", "week", "day"),
    optional=True,
)
sigma_option = click.option("--sigma", type=float, help="The standard deviation, if it is known.")
