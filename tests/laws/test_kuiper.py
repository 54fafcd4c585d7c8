"""The values are checked by the entries kuiper.*."""

import numpy as np
import pytest

from suprema import crossing, derivations
from suprema.laws import Kuiper
from tests.laws.properties import assert_broadcasts, assert_distribution, assert_inverts


@pytest.mark.parametrize("method", Kuiper.methods)
@pytest.mark.parametrize("n", [2, 3, 19, 172, 10**4])
def test_it_is_a_distribution_whose_quantiles_invert_it(n, method):
    law = Kuiper(n, method=method)
    assert_distribution(law, [-1, 1e-300, *np.linspace(0, 6, 25) / n**0.5, 0.5, 1, 1e300], 1e-10)
    for p in (1e-200, 1e-9, 0.05, 0.5):
        assert_inverts(law, p, 1e-9)


@pytest.mark.parametrize("z", [1.3, 2.1, 2.2])
def test_against_the_recursion_for_the_turned_circle(z):
    n, c, ranks = 2000, z / 2000**0.5, np.arange(1, 2000)
    stays = 1 - crossing.order_statistics((ranks + 1) / n - c, ranks / n).total
    assert Kuiper(n).cdf(c) == pytest.approx(n * stays, rel=1e-9)


@pytest.mark.parametrize(("factor", "verdict"), [("8/3", "supported"), ("2.6667", "refuted")])
def test_check_confirms_the_limit_and_its_correction(factor, verdict):
    """Both kuiper.expansion and kuiper.corrected have these two terms."""
    limit = "sum(2*(4*k^2*z^2 - 1)*exp(-2*k^2*z^2), k, 1, oo)"
    correction = f"{factor}*z/sqrt(n)*sum(k^2*(4*k^2*z^2 - 3)*exp(-2*k^2*z^2), k, 1, oo)"
    claim = f"Kuiper(n).sf(z/sqrt(n)) ~ {limit} - {correction} as n -> oo for z = 3/2"
    assert derivations.check(claim).verdict == verdict


def test_few_terms_of_a_long_sum_will_do(monkeypatch):
    law, c = Kuiper([[2000], [10**5]]), np.array([0.0069, 0.05, 0.101, 0.2499])
    sampled = law.logsf(c)
    monkeypatch.setattr("suprema.numerics.empirical.kuiper._BELL_FROM", np.inf)
    np.testing.assert_allclose(sampled, law.logsf(c), rtol=1e-13)


def test_small_samples_and_limits():
    assert_broadcasts(Kuiper, [3, 800], [0.03, 0.4, 0.9])
    assert (Kuiper(1).sf([0.5, 1, 1.1]).tolist(), Kuiper(1).isf(0.05)) == ([1, 1, 0], 1)
    assert Kuiper(2).mean() == pytest.approx(0.75, rel=1e-12)
    with pytest.raises(ValueError, match="always 1"):
        Kuiper(1).mean()
    with pytest.raises(ValueError, match="needs method 'corrected'"):
        Kuiper(10**7).sf(0.001)
