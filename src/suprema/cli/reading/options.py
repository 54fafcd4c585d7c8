"""What a user can say about a file, and the limits of its size."""

from dataclasses import dataclass

# Twice the largest file that is benchmarked. Reading takes up to 200 bytes of memory a row.
MAX_ROWS = 20_000_000
MAX_BYTES = 1_000_000_000
MAX_COLUMNS = 1_000_000
# Tables compress 3 to 30 times, and a run of one byte 1000 times. Any file may unpack to the small size.
MAX_EXPANSION, SMALL_BYTES = 100, 20_000_000


@dataclass(frozen=True)
class Options:
    """Each field is the option of the same name. None leaves the matter to the file."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    skip: int = 0
    header: bool | None = None
    footer: int | None = None
    missing: tuple[str, ...] = ()
    drop_missing: bool = False
    date_order: str | None = None
    order: str | None = None
    event_value: tuple[str, ...] = ()
    no_censoring: bool = False
    groups: tuple[str, ...] = ()
    start: str | None = None
    end: str | None = None
    time_unit: str | None = None
    max_time: float | None = None
