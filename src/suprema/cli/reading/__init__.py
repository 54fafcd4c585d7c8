"""The one reader of users' files: CSV, TSV, xlsx and standard input, plain or gzipped.

`text` and `workbook` give rows of cells, `layout` finds the header, `locating` the columns, `body` gathers
them, and `values` gives them meaning. What is ambiguous is an error that names the option that settles it.
Rows are numbered as a spreadsheet shows them.
"""

from .columns import Column
from .options import Options
from .table import Table, read
from .text import read_text

__all__ = ["Column", "Options", "Table", "read", "read_text"]
