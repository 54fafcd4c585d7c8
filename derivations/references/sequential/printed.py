"""The numbers printed in Part 1 of Siegmund (1985), each with the test and the drift that it belongs to."""

from typing import Any

Printed = list[tuple[dict[str, Any], str]]

TABLE_1 = {"b": 2.413, "c": 2.413, "m0": 1, "m": 5}
# The heading of Table 2 is lost in our copy. The text gives b and m; c is that of Tables 3 and 4, and fits.
TABLE_2 = {"b": 2.71, "c": 2.05, "m0": 1, "m": 5}
TABLE_3 = {"b": 2.91, "c": 2.05, "m0": 10, "m": 50}
TABLE_4 = {"b": 2.65, "c": 2.05, "m0": 2, "m": 7}

_GROUPED = (2.071, 1.759, 1.592, 1.311, 0.994)
_SINGLE = (0.655, 0.556, 0.503, 0.415, 0.314)


def _column(test: dict[str, Any], drifts: tuple[float, ...], printed: str) -> Printed:
    return [(test | {"mu": mu}, text) for mu, text in zip(drifts, printed.split(), strict=True)]


def _until(test: dict[str, Any], look: int) -> dict[str, Any]:
    """The test whose rejection is T ≤ look."""
    return test | {"c": test["b"], "m": look}


POWERS = [
    *_column(TABLE_1, _GROUPED, ".99 .95 .91 .76 .52"),
    *_column(TABLE_2, _GROUPED, "1.00 .97 .94 .82 .59"),
    *_column(TABLE_3, _SINGLE, "1.00 .97 .94 .82 .59"),
    *_column(TABLE_4, (1.5, 1.25, 0.75), ".97 .90 .50"),
]
STOPPED_EARLY = [
    *_column(_until(TABLE_2, 5), _GROUPED[:3], ".98 .91 .84"),
    *_column(_until(TABLE_3, 50), _SINGLE, ".97 .89 .81 .62 .36"),
]
STOPPED_EARLY_TOO_HIGH = _column(_until(TABLE_2, 5), _GROUPED[3:], ".66 .40")
FIXED_SAMPLE = _column({"c": 1.96, "m": 5}, _GROUPED, "1.00 .98 .95 .83 .60")
LEVELS: Printed = [
    (TABLE_1, ".049"),
    (TABLE_3, ".0503"),
    (TABLE_4, ".05"),
    (_until(TABLE_1, 2), ".027"),
    (_until(TABLE_2, 2), ".012"),
    (_until(TABLE_4, 6), ".023"),  # the attained significance of the BHAT trial
]
LEVELS_TOO_HIGH: Printed = [(_until(TABLE_2, 5), ".023")]

# The entries of Table 1 in parentheses, which Pocock found by numerical integration.
POCOCK_POWERS = _column(TABLE_1, (0.0, *_GROUPED), ".05 .99 .95 .90 .75 .50")
POCOCK_SIZES = _column(TABLE_1, _GROUPED, "2.05 2.53 2.84 3.41 4.04")
