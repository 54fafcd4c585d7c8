"""Users' array-likes become checked arrays, or an error that names the argument and the position."""

import datetime
import math
import re
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from suprema.inference import inputs

CONTAINERS = [
    list,
    tuple,
    np.array,
    np.ma.array,
    pd.Series,
    pd.array,
    pd.Categorical,
    pl.Series,
    pd.DataFrame,
]


@pytest.mark.parametrize("container", CONTAINERS)
def test_every_container_gives_the_same(container):
    assert inputs.times(container([3, 0, 2])).tolist() == [3, 0, 2]
    assert inputs.events(container([True, False, True]), 3).tolist() == [True, False, True]
    for labels, first in [(["b", "a", "b"], "a"), ([10, 9, 10], "9")]:
        groups = inputs.groups(container(labels), 3)
        assert (groups.labels[0], groups.first.tolist()) == (first, [False, True, False])


@pytest.mark.parametrize(
    "gapped",
    [
        [1, None, 0],
        [1, math.nan, 0],
        [1, pd.NA, 0],
        np.ma.array([1, 1, 0], mask=[0, 1, 0]),
        pd.array([1, None, 0]),
        pd.array([True, None, False]),
        pd.Categorical([1, None, 0]),
        pl.Series([1, None, 0]),
        pl.Series([True, None, False]),
    ],
    ids=range(9),
)
def test_a_missing_value_is_named(gapped):
    for check in (
        inputs.numbers,
        inputs.times,
        inputs.flags,
        lambda values, name: inputs.groups(values, 3, name),
    ):
        with pytest.raises(ValueError, match=r"v\[1\] is missing"):
            check(gapped, "v")


@pytest.mark.parametrize(
    "labels",
    [
        ["a", math.nan, "a"],
        ["a", " ", "a"],
        pd.array(["a", None, "b"]),
        pl.Series(["a", None, "a"], dtype=pl.Categorical),
    ],
    ids=range(4),
)
def test_a_missing_label_is_no_group(labels):
    with pytest.raises(ValueError, match=r"group\[1\] is missing"):
        inputs.groups(labels, 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: inputs.times([1, -2]), "time[1] is negative (-2)"),
        (lambda: inputs.times([1, math.inf]), "time[1] is infinite"),
        (lambda: inputs.times([1, "2+"]), "time[1] is '2+', not a number"),
        (lambda: inputs.times([1j]), "not a real number"),
        (lambda: inputs.times([10**400]), "too large"),
        (lambda: inputs.times([]), "time is empty"),
        (lambda: inputs.times(3), "not int"),
        (lambda: inputs.times({1, 2}), "not set"),
        (lambda: inputs.times([[1, 2], [3, 4]]), "shape (2, 2)"),
        (lambda: inputs.times([[1, 2], [3]]), "holds sequences"),
        (lambda: inputs.times(range(10**12)), "the limit is 50,000,000"),
        (lambda: inputs.events([1, 0], 3), "event has 2 values where the other columns have 3"),
        (lambda: inputs.events([0, 0], 2), "event has no events"),
        (lambda: inputs.events([1, 2], 2), "coded 1/2"),
        (
            lambda: inputs.events([1, 5, 9, 2.5], 4),
            "event[1] is 5, but must be 1 (event) or 0 (censored); are these",
        ),
        (lambda: inputs.groups("ab", 2), "not str"),
        (lambda: inputs.groups(["a", "a"], 2), "has 1: 'a'"),
        (lambda: inputs.groups([1, 2, 3], 3), "has 3: 1, 2, 3"),
        (
            lambda: inputs.calendar(["01/02/2024"], "entry"),
            "entry[0] is '01/02/2024', not a number or a date",
        ),
        (lambda: inputs.calendar(pd.to_datetime(["2024-01-01", None]), "entry"), "entry[1] is missing"),
        (lambda: inputs.alternative("two.sided"), "one of 'two-sided', 'less', 'greater'"),
        (lambda: inputs.count(True, "n"), "n must be an integer"),
        (lambda: inputs.seed(-1), "rng must be"),
    ],
)
def test_a_fault_is_named(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()


@pytest.mark.parametrize(
    "dates",
    [
        ["2024-03-01"],
        [datetime.date(2024, 3, 1)],
        np.array(["2024-03-01"], dtype="datetime64[ns]"),
        pd.Series(pd.period_range("2024-03", periods=1, freq="M")),
        pl.Series([datetime.date(2024, 3, 1)]),
    ],
    ids=range(5),
)
def test_dates(dates):
    assert inputs.calendar(dates, "entry").moment(0) == datetime.date(2024, 3, 1)


def test_durations_count_in_days_and_decimals_are_numbers():
    assert inputs.times([datetime.timedelta(hours=36)]).tolist() == [1.5]
    assert inputs.times(pd.to_timedelta([2], unit="D")).tolist() == [2]
    assert inputs.times([Decimal("2.5")]).tolist() == [2.5]


def test_seeds_repeat_and_a_generator_moves_on():
    generator = np.random.default_rng(3)
    assert inputs.seed(generator) == inputs.seed(np.random.default_rng(3)) != inputs.seed(generator)
    assert (inputs.seed(None), inputs.seed(np.int8(7))) == (0, 7)
