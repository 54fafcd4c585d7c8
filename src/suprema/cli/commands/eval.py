"""`suprema eval`."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import click
import numpy as np

from ... import laws
from ..._progress import tracked
from ...laws.law import Law, steps_of
from ...numerics.arrays import Floats
from ...tables import build, catalogue
from ...tables.table import Cell
from ...tables.writers import in_full
from .. import formula_files
from .. import law_commands as shared
from ..options import Numbers, workers
from ..workers import working

_HELP = """Print values of a law, one a line, at full precision.

NAME is a law; one of the other tables, for which each line is a column's name and value; or the id of any
entry that `suprema list` shows, whose options are its symbols. A boundary or a weight is an expression in t.
FILE.py[:ID] is an entry of yours, and a law if it has `tail_in`. The file is run as Python code.

\b
Examples:
  suprema eval kolmogorov --n 50 --sides 1 --sf 0.2
  suprema eval ornstein-uhlenbeck-max --duration 1.5854 --isf 0.05,0.01
  suprema eval weighted-brownian-max --weight "1 + 2*t" --isf 0.05
  suprema eval brownian --upper "1 + sqrt(t)" --lower -2 --t1 4
  suprema eval crossing-hazards --isf 0.05 --digits 50 --certify
  suprema eval crossing_hazards.two_sided --z 2 --digits 40
  suprema eval scan.py --window 10 --n 1000 --isf 0.05
"""
_MEANINGS = {
    "sf": "The upper tail at these points: the p-value.",
    "cdf": "The lower tail.",
    "logsf": "The logarithm of the upper tail.",
    "logcdf": "The logarithm of the lower tail.",
    "pdf": "The density.",
    "logpdf": "The logarithm of the density.",
    "isf": "The critical values at these levels.",
    "ppf": "The quantiles at these probabilities.",
}


def _names() -> list[str]:
    return [*catalogue.law_names(), *catalogue.exact_tables()]


def _subcommand(name: str) -> click.Command:
    if formula_files.is_file(name):
        formula = formula_files.load(name)
        if formula.tail_in is None:
            return _entry_value(formula)
        return formula_files.with_symbols(
            _law_values(formula.id, formula_files.FileLaw(formula), formula.tail_in.name)
        )
    if "." in name:
        from ...derivations import entry

        return _entry_value(entry(name))
    if name in catalogue.law_names():
        return _law_values(name, getattr(laws, catalogue.law_names()[name]))
    if name in catalogue.exact_tables():
        return _row_values(name)
    raise shared.unknown(name, _names())


def _law_values(name: str, law: build.Laws, variable: str = "") -> click.Command:
    """The option of a formula's `variable` is another name for --sf."""
    functions = list(_MEANINGS)

    @shared.digits_option
    @shared.certify_option
    @workers
    def run(digits: int | None, certify: bool, **options: Any) -> None:
        asked = [function for function in functions if options[function] is not None]
        if len(asked) != 1:
            raise ValueError(f"give exactly one of {', '.join(f'--{function}' for function in functions)}")
        function, points = asked[0], options[asked[0]]
        settings = {key: shared.single(key, values) for key, values in shared.axes(law, options).items()}
        if precise := shared.precise(law, function, digits, certify):
            if len(points) > build.MOST_PRECISE_CELLS:
                raise ValueError(f"--digits takes up to {build.MOST_PRECISE_CELLS:,} values")
            values: list[Cell] = [precise(point, **settings) for point in tracked(points, "Evaluating")]
        else:
            chosen, floats = law(**_plain(settings)), _as_floats(function, points)
            values = _in_steps(chosen, function, floats)
            shared.say_sampling_error(chosen, function, floats)
        click.echo("\n".join(map(in_full, values)))
        shared.say_certified(certify)

    for function in reversed(functions):
        flags = [
            f"--{function}",
            *[f"--{variable}"] * (function == "sf" and variable not in ("", *functions)),
        ]
        run = click.option(*flags, function, type=Numbers(), help=_MEANINGS[function])(run)
    return click.command(name, help=catalogue.summary(law))(shared.parameter_options(law, "NUMBER")(run))


def _entry_value(formula: Any) -> click.Command:
    from ...derivations.digits import evaluation

    symbols = [symbol for symbol in formula.domain if symbol in formula.expression.free_symbols]

    def run(digits: int | None, **options: list[Decimal]) -> None:
        point = {s.name: shared.single(s.name, options[f"symbol{i}"]) for i, s in enumerate(symbols)}
        with working():
            (value,) = (
                evaluation.evaluate_entry(formula, digits or 17, p) for p in tracked([point], "Evaluating")
            )
        click.echo(in_full(value))

    command = shared.digits_option(run)
    for i, symbol in reversed(list(enumerate(symbols))):
        settings: dict[str, Any] = {
            "type": Numbers(),
            "metavar": "NUMBER",
            "help": f"In {formula.domain[symbol]}.",
        }
        command = click.option(f"--{symbol.name}", f"symbol{i}", required=True, **settings)(command)
    return click.command(formula.id, help=formula.claim)(command)


def _row_values(name: str) -> click.Command:
    function = catalogue.exact_tables()[name]

    @click.command(name, help=catalogue.summary(function))
    @shared.parameter_options(function, "NUMBER")
    def run(**options: Any) -> None:
        given = {key: shared.single(key, values) for key, values in shared.axes(function, options).items()}
        with working():
            (row,) = (function(**_plain(each)) for each in tracked([given], "Evaluating"))
        click.echo("\n".join(f"{column} {in_full(cell) or '-'}" for column, cell in row.items()))

    return run


def _plain(settings: Mapping[str, Cell]) -> dict[str, Any]:
    return {key: build.plain(value) for key, value in settings.items()}


def _in_steps(law: Law, function: str, points: Floats) -> list[Cell]:
    return [
        value
        for step in tracked(steps_of(law, points.size), "Evaluating")
        for value in getattr(law, function)(points[step]).tolist()
    ]


def _as_floats(function: str, points: Sequence[Decimal]) -> Any:
    floats = np.array(points, dtype=np.float64)
    for typed, rounded in zip(points, floats, strict=True):
        if function in ("isf", "ppf") and rounded in (0, 1) and typed not in (0, 1):
            raise ValueError(f"{typed} rounds to {rounded:g} in floating point: use --digits")
    return floats


command = shared.Subcommands(_names, _subcommand, name="eval", help=_HELP)
