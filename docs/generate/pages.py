"""Which pages are generated, and by what."""

from pathlib import Path

from . import from_entries, functions, reference, siegmund

DOCS = Path(__file__).parent.parent / "reference"
#: These come out the same on every machine.
PAGES = {
    "formulas": from_entries.catalogue,
    "errata": from_entries.errata,
    "approximations": from_entries.approximations,
    "siegmund-tables": siegmund.tables,
    "functions": functions.functions,
    "api": reference.api,
    "commands": reference.commands,
}
#: The last digits of these depend on the machine.
MEASURED = {"accuracy": from_entries.accuracy}


def text_of(name: str) -> str:
    blocks = (PAGES | MEASURED)[name]()
    return (
        "\n\n".join([f"<!-- Written by `python -m docs.generate {name}`. Do not edit. -->", *blocks]) + "\n"
    )
