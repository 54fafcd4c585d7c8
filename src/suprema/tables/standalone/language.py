"""What a language must say to hold a compiled law."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Language:
    """The words and formats of one language, and the code around the numbers."""

    needs: str
    #: What a function gives past the fitted range.
    refusal: str
    comment: str
    #: A regular expression.
    identifier: str
    infinity: str
    #: Formats: a row of a table, a constant's name and its definition, a local variable, `if` as a value.
    row: str
    private: str
    constant: str
    local: str
    choice: str
    #: Two `string.Template`s, which `source` fills: for a smooth law, and for one with steps.
    body: str
    steps: str
    #: A finite number, in a form that is read back to the last bit.
    exactly: Callable[[float], str] = repr
