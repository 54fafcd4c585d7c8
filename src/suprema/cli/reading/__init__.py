"""The one reader of users' files: CSV, TSV, xlsx and standard input.

`text` and `workbook` give rows of cells, `layout` finds the header and the columns, `body` gathers them, and
`numbers`, `labels` and `dates` give them meaning. What is ambiguous is an error that names the option that
settles it. Rows are numbered as a spreadsheet shows them.
"""

from .columns import Column
from .options import Options
from .table import Table, read

__all__ = ["Column", "Options", "Table", "read"]
