"""The sheets of an xlsx workbook as rows of text, so that they are read like any other table."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .text import check_size

SIGNATURE = b"PK\x03\x04"


class Workbook:
    """A workbook's values: for a formula, the result that was saved with it."""

    def __init__(self, content: bytes) -> None:
        import openpyxl

        with _reading():
            unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
        check_size(unpacked)
        with _reading():
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        self._sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        self.names = list(self._sheets)
        self.visible = [name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"]

    def rows(self, name: str) -> Iterator[list[str]]:
        """The rows of one sheet, from its first."""
        sheet = self._sheets[name]
        sheet.reset_dimensions()  # some programs declare a range smaller than the data
        values = sheet.iter_rows(values_only=True)
        while True:
            with _reading():
                row = next(values, None)
            if row is None:
                return
            yield [_text(value) for value in row]


@contextmanager
def _reading() -> Iterator[None]:
    """openpyxl warns about styles that do not matter here, and fails on a damaged file in many ways."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except Exception as error:
            raise ValueError(f"the file is not a readable xlsx workbook ({error}); save it as CSV") from None


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value)
        # As text, 1.234 might mean a thousand and more; 1.2340 cannot.
        return text + "0" if text[-4:-3] == "." else text
    return "" if value is None else str(value)
