"""The one reader of users' files: CSV, TSV, xlsx and standard input, plain or gzipped.

`source` and `workbook` give rows of cells, `layout` finds the header, `locating` the columns, `body` gathers
them, and `values` gives them meaning. What has two readings is an error that names an option for each. A note
only says what was done. Rows are numbered as a spreadsheet shows them.
"""

from .columns import Column
from .options import Options
from .source import read_text
from .table import Table, read

__all__ = ["Column", "Options", "Table", "read", "read_text"]
