"""The risk-set table against its definition, counted subject by subject."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from suprema.inference.survival.risk_sets import risk_sets

# Few values, so that ties are common, and the extremes of the floats.
TIMES = st.sampled_from([-0.0, 0.0, 1e-3, 1.0, 1.00000001, 2.0, 3.5, 1.7e308])
SUBJECTS = st.lists(st.tuples(TIMES, st.booleans(), st.booleans()), max_size=25)


def table_of(subjects):
    time, event, first = np.array(subjects, dtype=float).reshape(-1, 3).T
    return risk_sets(time, event == 1, first == 1)


def rows_of(table):
    return list(
        zip(table.times, table.at_risk, table.events, table.at_risk_first, table.events_first, strict=True)
    )


@given(SUBJECTS)
def test_rows_are_the_counts_of_the_definition(subjects):
    expected = [
        (
            at,
            sum(t >= at for t, _, _ in subjects),
            sum(t == at and e for t, e, _ in subjects),
            sum(t >= at and f for t, _, f in subjects),
            sum(t == at and e and f for t, e, f in subjects),
        )
        for at in sorted({t for t, _, _ in subjects})
    ]
    table = table_of(subjects)
    assert rows_of(table) == expected
    assert table.leaving.sum() == table.size == len(subjects)
    assert table.size_first == sum(f for _, _, f in subjects)


@given(SUBJECTS)
def test_each_group_has_the_table_it_would_have_alone(subjects):
    for flag, table in zip([True, False], table_of(subjects).groups(), strict=True):
        time, event = np.array([(t, e) for t, e, f in subjects if f == flag], dtype=float).reshape(-1, 2).T
        assert rows_of(table) == rows_of(risk_sets(time, event == 1))


def test_moments_of_an_awkward_sample_in_fractions():
    # A tie across the groups, a censoring tied with an event, and a last subject alone at risk.
    table = table_of([(1, 1, 1), (1, 1, 0), (2, 0, 1), (2, 1, 1), (3, 0, 0), (4, 1, 0)])
    np.testing.assert_allclose(table.expected_first(), [1, 1 / 2, 0, 0], rtol=1e-15)
    np.testing.assert_allclose(table.excess_first(), [0, 1 / 2, 0, 0], rtol=1e-15)
    np.testing.assert_allclose(table.variance(), [2 / 5, 1 / 4, 0, 0], rtol=1e-15)
