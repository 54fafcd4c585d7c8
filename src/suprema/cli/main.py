"""The entry point: finds commands lazily, and turns bad input into one line and exit status 2."""

import os
import signal
import sys
from collections.abc import Sequence

import click

from . import commands
from .discovery import CommandFiles
from .streams import lossless


@click.group(
    "suprema",
    cls=CommandFiles,
    package=commands,
    noun="command",
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="suprema")
def command() -> None:
    """Boundary-crossing probabilities: verify the formulas, tabulate the laws, and test your data.

    \b
    Examples:
      suprema verify
      suprema table kolmogorov --n 1:20 --sides 1 --alpha 0.05,0.01
      suprema design --information 0.3,0.7,1
      suprema data gastric | suprema test crossing-hazards -

    Exit status: 0 for success, 1 for a failed verification, 2 for bad input or a run that could not finish.
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit status."""
    try:
        status = command.main(arguments, prog_name="suprema", standalone_mode=False)
        sys.stdout.flush()
        return status if isinstance(status, int) else 0
    except click.ClickException as error:
        if type(error).__name__ == "NoArgsIsHelpError":  # by name, as click 8.1 has no such class
            click.echo(error.format_message(), err=True)
            return 2
        return _refuse(error.format_message())
    except (click.Abort, KeyboardInterrupt):
        click.echo("suprema: interrupted", err=True)
        return 130
    except BrokenPipeError:  # the reader has gone, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, ModuleNotFoundError) as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("the run could not finish: it ran out of memory")


def _refuse(message: str) -> int:
    click.echo(f"suprema: {' '.join(message.split())}", err=True)
    return 2


def main() -> None:
    """The `suprema` script."""
    # One BLAS thread a process, here as in the workers: how a sum is split must not depend on --jobs.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    sys.stdout, sys.stderr = lossless(sys.stdout), lossless(sys.stderr)
    # Being terminated unwinds as Ctrl-C does, which stops the workers and removes temporary files.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(run())
