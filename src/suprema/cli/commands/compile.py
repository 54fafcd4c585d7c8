"""`suprema compile`."""

import re
import shlex
from pathlib import Path
from typing import Any

import click
import numpy as np

from ... import laws
from ..._files import replacing
from ..._progress import tracked
from ...tables import build, catalogue
from ...tables.standalone.source import language_of, source
from .. import formula_files
from .. import law_commands as shared
from ..workers import working

_HELP = """Write a law as one file of Python, C or R that needs nothing of ours.

The file holds piecewise polynomials for one set of parameters. It defines NAME_sf, NAME_cdf, NAME_logsf,
NAME_isf and NAME_ppf, and its head states their range and their measured error.
NAME may be FILE.py[:ID], an entry of yours with `tail_in`. The file is run as Python code.

\b
Examples:
  suprema compile standardized-bridge-max --t0 0.15 --t1 0.85 --output sup_wald.R --name sup_wald
  suprema compile kolmogorov --n 100 --sides 1 --output smirnov.c
"""
_APPROXIMATE = (
    "The law is a formula for the upper tail ({}). Where that nears 1 or turns back, the tail is 1."
)


def _names() -> list[str]:
    return list(catalogue.law_names())


def _subcommand(law_name: str) -> click.Command:
    if formula_files.is_file(law_name):
        entry = formula_files.load(law_name)
        note = "" if entry.standing == "exact" else _APPROXIMATE.format(entry.standing)
        return formula_files.with_symbols(_compiling(law_name, formula_files.FileLaw(entry), entry.id, note))
    if law_name not in _names():
        raise click.UsageError(f"there is no law {law_name!r}; choose from {', '.join(_names())}")
    return _compiling(law_name, getattr(laws, catalogue.law_names()[law_name]), law_name)


def _compiling(law_name: str, law: build.Laws, title: str, note: str = "") -> click.Command:
    @click.option(
        "--output",
        type=click.Path(path_type=Path),
        required=True,
        metavar="FILE",
        help="FILE.py for Python with numpy, FILE.c for C99, or FILE.R for base R.",
    )
    @click.option(
        "--name",
        default=re.sub("[-.]", "_", title),
        show_default=True,
        metavar="NAME",
        help="What the functions' names start with.",
    )
    def run(output: Path, name: str, **options: Any) -> None:
        language = language_of(output, name)
        settings = {key: shared.single(key, values) for key, values in shared.axes(law, options).items()}
        flags = [word for key, value in settings.items() for word in _flag(key, value)]
        line = shlex.join(["suprema", "compile", law_name, *flags, "--output", str(output), "--name", name])
        # The file is opened first, so that a bad path is refused before the work is done.
        with replacing(output) as temporary, working():
            chosen = law(**{key: build.plain(value) for key, value in settings.items()})
            (compiled,) = (each.compile() for each in tracked([chosen], "Compiling"))
            error = float(build.sampling_error(chosen, "isf", np.array(0.05)))
            sampling = (
                f"The law's own 5% point is by quasi-Monte Carlo, to within {error:.1e}." if error else ""
            )
            temporary.write_text(
                source(compiled, language, name, line, sampling or note), encoding="utf-8", newline="\n"
            )
        click.echo(f"wrote {output}, with a measured error of {compiled.error:.1e}")
        if sampling:
            click.echo(sampling, err=True)

    return click.command(law_name, help=catalogue.summary(law))(shared.parameter_options(law, "NUMBER")(run))


def _flag(key: str, value: object) -> list[str]:
    flag = f"--{key.replace('_', '-')}"
    return [flag] * value if isinstance(value, bool) else [flag, str(value)]


command = shared.Subcommands(_names, _subcommand, name="compile", help=_HELP)
