"""A table, before it is given a format."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypeAlias

#: A decimal is written with all its digits in every format. None is a value that does not exist.
Cell: TypeAlias = int | float | Decimal | str | None

#: The most rows in a table. Printed tables have a few thousand.
MOST_CELLS = 1_000_000


class FromFile(str):
    """An argument that was read from a file. A table shows the file's name, and a law gets the `value`."""

    value: object


@dataclass(frozen=True)
class Table:
    """Rows under named columns.

    CSV and JSON keep every row as it is, at full precision. The formats for reading round floats, and if
    `across` names a column, turn its values into headings over the last column's.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    across: str | None = None
    #: Figures about the whole table: lines below it, fields beside the rows in JSON, and columns in CSV.
    notes: Mapping[str, Cell] = field(default_factory=dict)
    #: Columns of one value, which the title states. The formats for reading leave them out.
    fixed: Collection[str] = ()
    #: With `across`: the column that changes from line to line. Any others group the lines.
    down: str | None = None
    #: With `across`: the decimals of each value in the formats for reading, in place of seven digits.
    decimals: int | None = None
    #: With `across`: whether two more columns follow the value, its simulated level and the standard error.
    has_levels: bool = False
