"""`suprema test`."""

import click

from .. import procedures
from ..discovery import CommandFiles


@click.group("test", cls=CommandFiles, package=procedures, noun="test")
def command() -> None:
    """Run a test on your data: a CSV, TSV or xlsx file, or - for standard input."""
