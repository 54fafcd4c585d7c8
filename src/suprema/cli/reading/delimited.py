"""Delimited text as rows of cells, by the csv module, or as whole columns, by numpy's faster parser."""

import csv
import io
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The csv module's own limit, 128 kB, is less than some notes in a cell.
_MAX_CELL = 2**24
# A short text has fewer bytes than this. Up to so many texts are found by one pass for each.
SHORT, FEW = 16, 12


@dataclass(frozen=True)
class Delimited:
    """UTF-8 text with Unix line ends. A space as the delimiter stands for any run of spaces and tabs."""

    content: bytes
    delimiter: str

    def first_rows(self) -> Iterator[list[str]]:
        """The rows, for a trial of the delimiter: under a wrong one, right quotes look stray."""
        with suppress(csv.Error):
            yield from self._reader(strict=False)

    def rows(self) -> Iterator[list[str]]:
        """The rows. If a cell spans lines all quotes must be right, lest a stray one swallow a row."""
        number = 0
        try:
            for number, row in enumerate(reader := self._reader(strict=False), 1):  # noqa: B007
                yield row
            if reader.line_num > number:
                number = 0
                for _ in self._reader(strict=True):
                    number += 1
        except csv.Error:
            raise ValueError(
                f'row {number + 1} opens a quote (") that does not close at the end of a cell'
            ) from None

    def _reader(self, strict: bool) -> Any:
        csv.field_size_limit(_MAX_CELL)
        lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(self.content), encoding="utf-8")
        if self.delimiter == " ":
            lines = (line.strip().replace("\t", " ") for line in lines)
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)

    def columns(
        self, start: int, width: int, numeric: Collection[int], textual: Collection[int], few: Collection[int]
    ) -> dict[int, tuple[list[str] | None, NDArray[Any]]] | None:
        """The columns below row `start`, or None unless each line there is a row of `width` cells.

        A `numeric` column comes as finite floats, and a `textual` one as its texts and an index for each row.
        Those that have `few` texts, all short and in Latin letters, are read twice as fast.
        """
        stream = io.BytesIO(self.content)
        if any(line.count(b'"') % 2 for line in islice(stream, start)):
            return None
        if b'"' in self.content and self.content.find(b' "', stream.tell()) >= 0:
            return None  # numpy does not see a quote after a space
        lines = self.content.count(b"\n", stream.tell()) + 1
        known = {i: defaultdict[str, int](count().__next__) for i in textual if i not in few}
        kinds = dict.fromkeys(numeric, "f8") | dict.fromkeys(few, f"S{SHORT}") | dict.fromkeys(known, "i4")
        try:
            table = np.loadtxt(
                stream,
                dtype=[(str(i), kinds.get(i, "U1")) for i in range(width)],
                converters={i: texts.__getitem__ for i, texts in known.items()},
                delimiter=self.delimiter.strip(" ") or None,
                quotechar='"',
                comments=None,
                encoding="utf-8",
            )
            found = {i: (list(known[i]) if i in known else None, table[str(i)].copy()) for i in kinds}
            found |= {i: _indexed(found[i][1]) for i in few}
        except ValueError:
            return None
        whole = table.size == lines and all(np.isfinite(found[i][1]).all() for i in numeric)
        return found if whole else None

    def last_rows(self, number: int) -> list[list[str]]:
        """The last rows of a text in which each line is one."""
        end = len(self.content)
        for _ in range(number):
            end = self.content.rfind(b"\n", 0, end)
        return list(Delimited(self.content[end + 1 :], self.delimiter).rows())


def _indexed(column: NDArray[np.bytes_]) -> tuple[list[str], NDArray[np.int32]]:
    """The texts of a column in order of appearance, and an index for each row."""
    halves, texts = column.view(np.uint64).reshape(-1, 2), list[str]()
    codes, left = np.zeros(column.size, np.int32), np.ones(column.size, dtype=bool)
    while left.any():
        row = left.argmax()
        if len(texts) == FEW or len(column[row]) == SHORT:
            raise ValueError("the texts are too many, or were cut short")
        texts.append(column[row].decode("latin-1"))
        left &= (halves[:, 0] != halves[row, 0]) | (halves[:, 1] != halves[row, 1])
        codes += left
    return texts, codes
