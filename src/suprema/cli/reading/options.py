"""What a user can say about a file."""

from dataclasses import dataclass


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
    totals: str | None = None
    hidden_rows: str | None = None
    missing: tuple[str, ...] = ()
    not_missing: tuple[str, ...] = ()
    drop_missing: bool = False
    missing_at_random: bool = False
    date_order: str | None = None
    order: str | None = None
    event_value: tuple[str, ...] = ()
    censored_value: tuple[str, ...] = ()
    no_censoring: bool = False
    groups: tuple[str, ...] = ()
    similar_labels: str | None = None
    start: str | None = None
    end: str | None = None
    time_unit: str | None = None
    max_time: float | None = None
    turn: float | None = None

    # These three are the test's own business, but decide which doubts about the file matter.
    period: float | None = None
    one_sided: bool = False
    compared_with: str | None = None  # an option whose value is in the unit of the data
