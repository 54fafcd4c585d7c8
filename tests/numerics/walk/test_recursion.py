"""The recursion on irregular corridors, against a plain one on an even grid."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from suprema.derivations.references.random_walk.recursion import exits, long_exits
from suprema.numerics.walk.recursion import bridge_exits, first_exits

looks = st.tuples(
    st.floats(-2, 1), st.floats(0.5, 5) | st.just(math.inf), st.floats(0.5, 5) | st.just(math.inf)
)


@given(st.lists(looks, min_size=1, max_size=5), st.floats(-1, 1))
def test_any_corridor_and_unequal_steps(corridor, drift):
    log_steps, below, above = np.transpose(corridor)
    times = np.cumsum(10**log_steps)
    lower, upper = -below * np.sqrt(times), above * np.sqrt(times)
    got, want = first_exits(times, lower, upper, drift=drift), exits(list(times), lower, upper, drift)
    np.testing.assert_allclose([got.upper, got.lower], [want.upper, want.lower], rtol=1e-10, atol=1e-35)
    assert got.staying == pytest.approx(want.staying, rel=1e-10)


@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize("b", [1.0, 3.0, 9.0])
def test_a_long_walk_and_a_long_bridge(b, sides):
    n = np.arange(1.0, 400)
    upper = b * np.sqrt(n * (1 - n / 500))
    lower = -upper if sides == 2 else np.full(n.size, -math.inf)
    for got, want in [
        (first_exits(n, lower, upper, drift=0.01), long_exits(lower, upper, 0.01)),
        (bridge_exits(n, lower, upper, duration=400, end=3.0), long_exits(lower, upper, end=3.0)),
    ]:
        np.testing.assert_allclose([got.total, got.staying], [want.total, want.staying], rtol=1e-10)
