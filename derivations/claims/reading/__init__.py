"""Reading one line of text as a claim. The text is parsed, and never run."""

from .arrays import function_of
from .reader import read_claim, read_expression
from .statement import Limit, Range, Remainder, Statement

__all__ = ["Limit", "Range", "Remainder", "Statement", "function_of", "read_claim", "read_expression"]
