import io
import sys

import openpyxl
import pytest

from suprema.cli import reading
from suprema.cli.reading.columns import EVENT, GROUP, TIME


def table(content, columns=(TIME, EVENT, GROUP), **settings):
    """Read text or bytes through standard input."""
    request = {column: settings.pop(column.name, None) for column in columns}
    content = content.encode() if isinstance(content, str) else content
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
        return reading.read("-", request, reading.Options(**settings))


def values(*arguments, **settings):
    read = table(*arguments, **settings).values
    return {name: None if column is None else column.tolist() for name, column in read.items()}


def workbook(change=None, **sheets):
    """The bytes of a workbook with these rows, after `change` has been applied to its last sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(sheet)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
