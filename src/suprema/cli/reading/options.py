"""What a user can say about a file, and the limits of its size."""

from dataclasses import dataclass

# Twice the largest file that is benchmarked. Reading takes up to 200 bytes of memory a row.
MAX_ROWS = 20_000_000
MAX_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Options:
    """Each field is the option of the same name. None leaves the matter to the file."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    date_order: str | None = None
    event_value: tuple[str, ...] = ()
    no_censoring: bool = False
    drop_missing: bool = False
