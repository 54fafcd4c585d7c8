"""`suprema verify`."""

import json
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import click

from ..._files import replacing
from ..options import workers


@click.command("verify")
@click.argument("selection", nargs=-1, metavar="[ID-PREFIX | FILE.py ...]")
@click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    show_default=True,
    metavar="N",
    help="Seed of the simulations.",
)
@click.option("--thorough", is_flag=True, help="More points, ten times the paths, and the slow checks.")
@click.option(
    "--mutate", is_flag=True, help="Alter each formula, and list the mutants that no check catches."
)
@click.option(
    "--sample", type=click.IntRange(1), metavar="N", help="With --mutate, try only N mutants an entry."
)
@click.option(
    "--timeout",
    type=float,
    metavar="SECONDS",
    help="Stop each check after this long, and call it undecided.  [default: 120; 1800 with --thorough]",
)
@click.option("--verbose", "-v", is_flag=True, help="Print every check.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option(
    "--report",
    type=click.Path(path_type=Path),
    metavar="FILE.html",
    help="Also write the evidence as a page.",
)
@partial(workers, default_jobs=0)
def command(
    selection: tuple[str, ...],
    seed: int,
    thorough: bool,
    mutate: bool,
    sample: int | None,
    timeout: float | None,
    verbose: bool,
    as_json: bool,
    report: Path | None,
) -> int:
    """Check the formulas against proofs, references, simulation and their sources.

    Exits 0 when every entry is verified or an erratum (a declared misprint, confirmed); otherwise 1.
    FILE.py holds your own entries, and is run as Python code.

    \b
    Examples:
      suprema verify
      suprema verify crossing_hazards --verbose
      suprema verify --thorough --report evidence.html
      suprema verify my_formula.py --mutate
    """
    if sample and not mutate:
        raise ValueError("--sample goes with --mutate")
    if report and mutate:
        raise ValueError("--report shows the checks, not the mutants: run it without --mutate")
    from ...derivations.checks.running import mutation, runner, runs
    from ...derivations.rendering import records, text

    selected = runs.select(selection)
    run = runs.RunSettings.of(selected, seed, thorough, timeout)
    entries = [item.entry for item in selected]
    width = max(len(entry.id) for entry in entries)
    say = (lambda _: None) if as_json else print

    if mutate:
        trials = []
        for trial in mutation.mutation_results(selected, run, sample):
            trials.append(trial)
            say(text.mutation_lines(trial, width))
        print(json.dumps(records.mutation(trials, seed)) if as_json else text.mutation_summary(trials))
        return int(any(trial.survivors or not trial.sound for trial in trials))

    with ExitStack() as stack:
        page = stack.enter_context(replacing(report)) if report else None
        results = []
        for entry, result in zip(entries, runner.verdicts(selected, run), strict=True):
            results.append(result)
            say(text.result_lines(entry, result, width, verbose))
        if page:
            from ...derivations.rendering.report import report_page

            page.write_text(report_page(entries, results, seed, thorough), encoding="utf-8")
    print(
        json.dumps(records.verification(results, seed, thorough))
        if as_json
        else text.summary(entries, results)
    )
    return int(not all(result.ok for result in results))
