"""The entry point: finds commands lazily, and turns bad input into one line and exit status 2."""

import errno
import io
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import click

from .._files import guarding
from . import commands
from .discovery import CommandFiles

_SECTIONS = {
    "Your own claims": ("check", "expand", "bound", "audit"),
    "The catalogue of formulas": ("verify", "list", "show", "export"),
    "Probabilities and critical values": ("eval", "table", "compile", "design"),
    "Tests on data": ("test", "data"),
}
# As a shell reports a process that these signals ended.
_INTERRUPTED, _BROKEN_PIPE = 130, 141


@contextmanager
def _reader_may_leave() -> Iterator[None]:
    """As `head` does. click would answer that with status 1, which is a failed formula's."""
    try:
        yield
    except BrokenPipeError:
        raise click.exceptions.Exit(_BROKEN_PIPE) from None


class _Program(CommandFiles):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _reader_may_leave():  # --help is printed here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        with _reader_may_leave():
            return super().invoke(ctx)


@click.group(
    "suprema",
    cls=_Program,
    package=commands,
    noun="command",
    sections=_SECTIONS,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="suprema")
def command() -> None:
    """\b
    Verify asymptotic formulas, and compute boundary-crossing probabilities:
    the p-values and critical values of sequential trials, crossing-hazards,
    change-point and Kolmogorov tests.

    \b
    Examples:
      suprema check "Phi(-x) ~ phi(x)/x*(1 - 1/x^2 + 3/x^4) as x -> oo"
      suprema verify
      suprema table kolmogorov --n 1:20 --sides 1 --alpha 0.05,0.01
      suprema design --information 0.3,0.7,1
      suprema data gastric | suprema test crossing-hazards -

    Exit status: 0 for success, 1 for a formula that did not pass, 2 for bad input or a run that could not
    finish.
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit status."""
    try:
        with guarding():
            # On Windows click would expand an expression such as t*t as a pattern of files.
            status = command.main(arguments, "suprema", standalone_mode=False, windows_expand_args=False)
        sys.stdout.flush()
        return status if isinstance(status, int) else 0
    except click.ClickException as error:
        if type(error).__name__ == "NoArgsIsHelpError":  # by name, as click 8.1 has no such class
            click.echo(error.format_message(), err=True)
            return 2
        return _refuse(error.format_message())
    except (click.Abort, KeyboardInterrupt):
        click.echo("suprema: interrupted", err=True)
        return _INTERRUPTED
    except BrokenPipeError:
        return _BROKEN_PIPE
    except OSError as error:
        if error.errno == errno.EBADF:
            return _refuse("standard output is closed")
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, ModuleNotFoundError) as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("the run could not finish: it ran out of memory")


def _refuse(message: str) -> int:
    click.echo(f"suprema: {' '.join(message.split())}", err=True)
    return 2


def _prepare_streams() -> None:
    """Stand in for closed streams, and write UTF-8 unless a terminal or the user wants otherwise."""
    # A result that is written to a closed stream must fail. A message may be lost.
    for name, access in (("stdin", os.O_RDONLY), ("stdout", os.O_RDONLY), ("stderr", os.O_WRONLY)):
        if getattr(sys, name) is None:
            os.set_inheritable(descriptor := os.open(os.devnull, access), True)
            setattr(sys, name, os.fdopen(descriptor, "r" if name == "stdin" else "w", closefd=False))
    asked = os.environ.get("PYTHONIOENCODING", "").partition(":")[0]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if asked or stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def main() -> None:
    """The `suprema` script."""
    # One BLAS thread a process, here as in the workers: how a sum is split must not depend on --jobs.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    _prepare_streams()
    # Being terminated unwinds as Ctrl-C does, which stops the workers and removes temporary files.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    status = run()
    try:
        sys.stdout.flush()
    except OSError:  # already reported; Python would try again as it exits, and change the status
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
