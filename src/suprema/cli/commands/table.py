"""`suprema table`."""

from dataclasses import replace
from decimal import Context, Decimal
from typing import Any

import click
from click.core import ParameterSource

from ... import laws
from ...tables import build, catalogue
from ...tables.table import Cell, Table
from .. import formula_files
from .. import law_commands as shared
from ..options import Numbers, workers, writes_table

_HELP = """Write a table of a law's critical values, of crossing probabilities, or of an exact test.

Each number may be a list such as 5,10,20 or a range FIRST:LAST[:STEP] with both ends. The table has every
combination, up to 1,000,000 values, or 10,000 with --digits.
A boundary or a weight is an expression in t, or a list of them.
NAME may be FILE.py[:ID], an entry of yours with `tail_in`. The file is run as Python code.
CSV and JSON have a row a value, at full precision.

\b
Examples:
  suprema table kolmogorov --n 1:100 --sides 1 --alpha 0.1,0.05,0.01
  suprema table standardized-bridge-max --trim 0.05,0.15 --df 1:10 --squared --format latex
  suprema table dunnett --treatments 1:9 --df 5:30,inf --across treatments --down df --decimals 2
  suprema table weighted-brownian-max --weight "t^0.15, t^0.25, t^0.45"
  suprema table ecdf-band --n 20 --rank 1:20
  suprema table crossing-hazards --digits 40 --certify --output critical.csv
  suprema table scan.py --window 10,20 --n 1000 --simulate 100000
  suprema table binomial-design --p0 0.1,0.2 --p1 0.3,0.4
"""
_GUARD_DIGITS, _MOST_DIGITS = 5, 100  # for a value that is then squared
_simulate_option = click.option(
    "--simulate",
    type=click.IntRange(100, 10**9),
    metavar="PATHS",
    help="Show each value's level among so many draws of the entry's TailSimulation, and its standard error.",
)
_seed_option = click.option(
    "--seed", type=click.IntRange(0), default=0, show_default=True, help="Of those draws."
)


def _names() -> list[str]:
    return [*catalogue.law_names(), *catalogue.exact_tables()]


def _subcommand(name: str) -> click.Command:
    if formula_files.is_file(name):
        entry = formula_files.load(name)
        return formula_files.with_symbols(_law_table(entry.id, formula_files.FileLaw(entry), entry))
    if name in catalogue.law_names():
        return _law_table(name, getattr(laws, catalogue.law_names()[name]))
    if name in catalogue.exact_tables():
        return _exact_table(name)
    raise shared.unknown(name, _names())


def _law_table(name: str, law: build.Laws, entry: Any = None) -> click.Command:
    parameters = {parameter.name: parameter for parameter in catalogue.parameters(law)}
    window = ("t0", "t1") if {"t0", "t1"} <= set(parameters) and entry is None else ()
    names = click.Choice(
        [*(name for name in parameters if name != "method"), *(["trim"] if window else []), "alpha"]
    )

    @click.option("--alpha", type=Numbers(), default="0.1,0.05,0.01", show_default=True, help="The levels.")
    @click.option("--squared", is_flag=True, help="Give the squares: the scale of a Wald or χ² statistic.")
    @click.option("--across", type=names, help="The parameter that heads the columns.  [default: alpha]")
    @click.option("--down", type=names, help="The parameter that runs down the lines; others group them.")
    @click.option(
        "--decimals", type=click.IntRange(0, 15), metavar="N", help="Show N decimals, not 7 digits."
    )
    @shared.digits_option
    @shared.certify_option
    @workers
    @writes_table
    def subcommand(
        alpha: list[Decimal],
        squared: bool,
        across: str | None,
        down: str | None,
        decimals: int | None,
        digits: int | None,
        certify: bool,
        **options: Any,
    ) -> Table:
        axes = shared.axes(law, options)
        if window:
            axes = _with_window(axes, options["trim"])
        across = _arranged(axes | {"alpha": list(alpha)}, across, down)
        if squared and certify:
            raise ValueError("--certify proves the digits of a critical value, and not of its square")
        exact_digits = min(digits + _GUARD_DIGITS, _MOST_DIGITS) if squared and digits else digits
        precise = shared.precise(law, "isf", exact_digits, certify)
        table = build.critical_values(name, law, axes, alpha, precise, across=across, squared=squared)
        if squared and digits:
            table = replace(
                table, rows=[(*row[:-1], Context(digits).create_decimal(str(row[-1]))) for row in table.rows]
            )
        shared.say_certified(certify)
        if entry is not None and options["simulate"]:
            table = formula_files.with_levels(table, entry, options["simulate"], options["seed"])
        return replace(table, down=down, decimals=decimals)

    if entry is not None:
        subcommand = _simulate_option(_seed_option(subcommand))
    if window:
        text = "Trim both ends alike: t0 = TRIM and t1 = 1 − TRIM."
        subcommand = click.option("--trim", type=Numbers(), help=text)(subcommand)
    with_parameters = shared.parameter_options(law, "LIST", optional=window)(subcommand)
    return click.command(name, help=catalogue.summary(law))(with_parameters)


def _with_window(axes: dict[str, list[Cell]], trim: list[Decimal] | None) -> dict[str, list[Cell]]:
    """The axes with both ends of the window, or with a trimming in their place."""
    if trim is None:
        if not {"t0", "t1"} <= set(axes):
            raise click.UsageError("give --t0 and --t1, or --trim")
        return axes
    sources = map(click.get_current_context().get_parameter_source, ("t0", "t1"))
    if ParameterSource.COMMANDLINE in sources:
        raise click.UsageError("--trim sets both --t0 and --t1, so give it without them")
    if wrong := [each for each in trim if not 0 <= each <= 0.5]:
        raise ValueError(f"--trim is the share cut from each end, at most 0.5, not {wrong[0]}")
    return {"trim": [*trim], **{name: values for name, values in axes.items() if name not in ("t0", "t1")}}


def _arranged(grid: dict[str, list[Cell]], across: str | None, down: str | None) -> str:
    """The parameter that goes across."""
    if lacking := [name for name in (across, down) if name and name not in grid]:
        raise ValueError(f"the table has no values of {lacking[0]} to arrange: give --{lacking[0]}")
    if across is None and down == "alpha":
        return max((name for name in grid if name != down), key=lambda name: len(grid[name]))
    if down and down == across:
        raise ValueError(f"{down} cannot go both across and down")
    return across or "alpha"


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
