"""`suprema expand`."""

import json

import click


@click.command("expand", context_settings={"ignore_unknown_options": True})
@click.argument("expression")
@click.option(
    "--terms", type=int, default=4, show_default=True, metavar="N", help="How many non-zero terms, to 200."
)
@click.option("--latex", is_flag=True, help="Read the expression as LaTeX.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--timeout", type=float, default=60, show_default=True, metavar="SECONDS", help="The time to spend."
)
@click.option("--from", "start", metavar="X", help="Bound the error from this value on.")
def command(
    expression: str, terms: int, latex: bool, as_json: bool, timeout: float, start: str | None
) -> None:
    """Find an asymptotic expansion, with its leading factor and a bound on its error.

    Where no series reaches, it is found from values. A decimal then has only the digits that the values gave,
    and any other number was recognised from its digits.

    \b
    Examples:
      suprema expand "binomial(2*n, n) as n -> oo"
      suprema expand "sum(1/k, k, 1, n) as n -> oo" --terms 6 --json
    """
    from ...derivations import expand

    found = expand(expression, terms, latex=latex, timeout=timeout, start=start)
    if as_json:
        click.echo(json.dumps({"format": 1, **found.record()}))
        return
    click.echo(f"{found.expression}\n  ~ {found.expansion}")
    for count, term in enumerate(found.terms, 1):
        if term.digits:
            how = "recognised from" if term.recognised else "not recognised in"
            click.echo(f"  term {count}: {how} {term.digits} digits")
    if found.method == "series":
        click.echo(
            "  proved by series" + (f"\n  error bound: {found.error_bound}" if found.error_bound else "")
        )
    if found.note:
        click.echo(f"  {found.note}")
