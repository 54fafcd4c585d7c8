"""`suprema table`."""

from decimal import Decimal
from typing import Any

import click

from ... import laws
from ...tables import build, catalogue
from ...tables.table import Table
from .. import law_commands as shared
from ..options import Numbers, workers, writes_table

_HELP = """Write a table of a law's critical values, of crossing probabilities, or of an exact test.

Each number may be a list such as 5,10,20 or a range FIRST:LAST[:STEP] with both ends. The table has every
combination, up to 1,000,000 values, or 10,000 with --digits.
A boundary or a weight is an expression in t, or a list of them.
CSV and JSON have a row a value, at full precision.

\b
Examples:
  suprema table kolmogorov --n 1:100 --sides 1 --alpha 0.1,0.05,0.01
  suprema table standardized-bridge-max --t0 0.15 --t1 0.85 --df 1:10 --format latex
  suprema table weighted-brownian-max --weight "t^0.15, t^0.25, t^0.45"
  suprema table ecdf-band --n 20 --rank 1:20
  suprema table crossing-hazards --digits 40 --certify --output critical.csv
  suprema table binomial-design --p0 0.1,0.2 --p1 0.3,0.4
"""


def _names() -> list[str]:
    return [*catalogue.law_names(), *catalogue.exact_tables()]


def _subcommand(name: str) -> click.Command:
    if name in catalogue.law_names():
        return _law_table(name)
    if name in catalogue.exact_tables():
        return _exact_table(name)
    raise shared.unknown(name, _names())


def _law_table(name: str) -> click.Command:
    law = getattr(laws, catalogue.law_names()[name])

    @click.command(name, help=catalogue.summary(law))
    @shared.parameter_options(law, "LIST")
    @click.option("--alpha", type=Numbers(), default="0.1,0.05,0.01", show_default=True, help="The levels.")
    @shared.digits_option
    @shared.certify_option
    @workers
    @shared.telling_doubts()
    @writes_table
    def subcommand(alpha: list[Decimal], digits: int | None, certify: bool, **options: Any) -> Table:
        precise = shared.precise(law, "isf", digits, certify)
        table = build.critical_values(name, law, shared.axes(law, options), alpha, precise)
        shared.say_certified(certify)
        return table

    return subcommand


def _exact_table(name: str) -> click.Command:
    function = catalogue.exact_tables()[name]

    @click.command(name, help=catalogue.summary(function))
    @shared.parameter_options(function, "LIST")
    @workers
    @writes_table
    def subcommand(**options: Any) -> Table:
        return build.exact_table(name, function, shared.axes(function, options))

    return subcommand


command = shared.Subcommands(_names, _subcommand, name="table", help=_HELP)
