"""`suprema export`."""

from pathlib import Path

import click

from ..._files import write_text
from .. import listing


@click.command("export")
@click.argument("selection", nargs=-1, metavar="[TOPIC ... | FILE.py ...]")
@click.option("--check", is_flag=True, help="Write nothing; exit 1 if a file is stale.")
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write the kernels to this file: C99 if it ends in .c, R if in .R, and otherwise Python.",
)
@click.option("--unchecked", is_flag=True, help="Do not run the code first, which for C takes a compiler.")
def command(selection: tuple[str, ...], check: bool, output: Path | None, unchecked: bool) -> int:
    """Write kernels from the sympy expressions, in Python, C or R.

    FILE.py holds your entries, and is run as Python code. The kernels are run and compared with the whole
    formula first, and one that cancels or overflows in its domain is refused. With no file it renews the
    package's own kernels, which `suprema verify` checks where the laws call them.

    \b
    Examples:
      suprema export --check
      suprema export my_formula.py --output my_kernels.py
      suprema export my_formula.py --output my_kernels.c
    """
    from ...derivations.checks import catalogue
    from ...derivations.export import kernels

    sources = [name for name in selection if catalogue.is_file(name)]
    files: dict[Path, kernels.Module | kernels.Text | None]
    if output is not None:
        if not selection:
            raise ValueError("--output needs the file or the entries to export")
        if output.suffix.lower() not in (".py", ".c", ".r"):
            click.echo(
                f"warning: {output.name} gets Python; for C end its name in .c, and for R in .R", err=True
            )
        origin = ", ".join(Path(name).name for name in selection)
        written = kernels.Module.of(catalogue.entries(*selection), origin, output.suffix)
        if not (check or unchecked):
            written.check()
        files = {output: written}
    elif sources:
        raise ValueError(f"say with --output where the kernels of {sources[0]} go")
    else:
        files = kernels.generated_files(selection)
        if not selection:
            files[listing.KEPT] = kernels.Text(listing.text_to_keep())

    stale = kernels.stale(files)
    for path in stale:
        module = files[path]
        if check:
            click.echo(f"stale: {path}")
        elif module is None:
            path.unlink()
            click.echo(f"removed {path}")
        else:
            if output is None:
                path.parent.mkdir(exist_ok=True)
            write_text(path, module.text)
            click.echo(f"wrote {path}")
    if not stale:
        click.echo("The kernels are up to date.")
    return int(check and bool(stale))
