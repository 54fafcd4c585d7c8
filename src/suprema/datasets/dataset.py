"""Named columns read from a CSV file of this package."""

import csv
from collections.abc import Iterator, Mapping
from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import NDArray

_COLUMN_TYPES = {"entry": float, "time": float, "event": int, "group": str}


class Dataset(Mapping[str, NDArray[Any]]):
    """Columns by name, as `data.time` or `data["time"]`. `credit` says where they come from."""

    def __init__(self, name: str, credit: str, arrays: dict[str, NDArray[Any]]) -> None:
        self.name, self.credit, self.columns = name, credit, tuple(arrays)
        self._arrays = arrays

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self._arrays[column]

    def __getattr__(self, column: str) -> NDArray[Any]:
        arrays: dict[str, NDArray[Any]] = vars(self).get("_arrays", {})
        if column not in arrays:
            raise AttributeError(f"no column {column!r}; the columns are {', '.join(arrays)}")
        return arrays[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)

    def __repr__(self) -> str:
        return f"<Dataset {self.name}: {self['time'].size} rows of {', '.join(self.columns)}>"


def csv_text(name: str) -> str:
    """The data set's file."""
    return resources.files("suprema.datasets").joinpath(f"{name}.csv").read_text(encoding="utf-8")


def load(name: str, credit: str) -> Dataset:
    """A fresh copy of the data set."""
    columns = zip(*csv.reader(csv_text(name).splitlines()), strict=True)
    arrays = {head: np.array([_COLUMN_TYPES[head](cell) for cell in cells]) for head, *cells in columns}
    return Dataset(name, credit, arrays)
