"""`suprema expand`."""

import json
from pathlib import Path
from typing import Any

import click

from ..sequences import sequence_option


@click.command("expand", context_settings={"ignore_unknown_options": True})
@click.argument("expression")
@click.option(
    "--terms",
    type=int,
    metavar="N",
    help="How many non-zero terms, to 200.  [default: 4, or the fewest for --tolerance and --from]",
)
@click.option("--latex", is_flag=True, help="Read the expression as LaTeX.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--timeout", type=float, default=60, show_default=True, metavar="SECONDS", help="The time to spend."
)
@click.option("--from", "start", metavar="X", help="Bound the error from this value on.")
@click.option("--tolerance", type=float, metavar="T", help="Prove from where the relative error is within T.")
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write a function, in FILE.py, FILE.c or FILE.R. The bound then covers its rounding too.",
)
@click.option("--name", metavar="NAME", help="That function's name.  [default: the file's]")
@sequence_option
def command(
    expression: str,
    terms: int | None,
    latex: bool,
    as_json: bool,
    timeout: float,
    start: str | None,
    tolerance: float | None,
    output: Path | None,
    name: str | None,
    sequences: dict[str, Any],
) -> None:
    """Find an asymptotic expansion, with its leading factor and a bound on its error.

    Where no series reaches, it is found from values. A decimal then has only the digits that the values gave,
    and any other number was recognised from its digits.

    \b
    Examples:
      suprema expand "binomial(2*n, n) as n -> oo"
      suprema expand "sum(1/k, k, 1, n) as n -> oo" --terms 6 --json
      suprema expand "a(n) as n -> oo" --sequence a=b005259.txt
      suprema expand "psi(1, x) as x -> oo" --from 10 --tolerance 1e-15 --output trigamma.c
    """
    from ... import derivations

    if name is not None and output is None:
        raise click.UsageError("--name is that of the function in --output")
    if sequences and output is not None:
        raise click.UsageError("--output needs a proved expansion, and terms from --sequence prove none")
    options: dict[str, Any] = {"latex": latex, "timeout": timeout, "start": start, "tolerance": tolerance}
    if output is None:
        _say(derivations.expand(expression, terms, where=sequences, **options), as_json)
    else:
        _say(derivations.export_branch(expression, output, terms, name=name, **options), as_json)
        click.echo(f"wrote {output}", err=as_json)


def _say(found: Any, as_json: bool) -> None:
    if as_json:
        click.echo(json.dumps({"format": 1, **found.record()}))
        return
    click.echo(f"{found.expression}\n  ~ {found.expansion}")
    for count, term in enumerate(found.terms, 1):
        if term.digits:
            how = "recognised from" if term.recognised else "not recognised in"
            click.echo(f"  term {count}: {how} {term.digits} digits")
    if guarantee := found.guarantee:
        terms = "1 term" if len(found.terms) == 1 else f"{len(found.terms)} terms"
        within = f"relative error at most {guarantee.tolerance!r}"
        click.echo(f"  proved, with {terms}: {within} for {guarantee.truncation_range}")
        if guarantee.program:
            click.echo(f"  in doubles, rounding included: {within} for {guarantee.range}")
    elif found.method == "series":
        click.echo(
            "  proved by series" + (f"\n  error bound: {found.error_bound}" if found.error_bound else "")
        )
    if found.note:
        click.echo(f"  {found.note}")
