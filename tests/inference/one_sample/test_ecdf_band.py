import numpy as np
import pytest
from scipy import stats

from suprema import crossing, ecdf_band, kolmogorov_test

SAMPLE = stats.t(3).rvs(100, random_state=1)


def test_the_local_levels_of_qqconf():
    """Version 1.3's search, whose tolerance is 1e-8."""
    assert ecdf_band(100).local_level == pytest.approx(0.002195272, abs=5e-10)
    assert ecdf_band(1000).local_level == pytest.approx(0.001071111516608, rel=1e-8)


@pytest.mark.parametrize("n", [1, 2, 30, 300])
@pytest.mark.parametrize("confidence", [1e-6, 0.3, 0.98, 1 - 1e-7, 1 - 1e-8, 1 - 1e-15])
def test_the_local_levels_are_equal_and_the_coverage_is_right(n, confidence):
    band, ranks = ecdf_band(n, confidence), np.arange(1, n + 1)
    np.testing.assert_allclose(stats.binom.sf(ranks - 1, n, band.lower), band.local_level / 2, rtol=1e-11)
    assert crossing.order_statistics(band.lower, band.upper).total == pytest.approx(1 - confidence, abs=1e-10)


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_kolmogorovs_test_can_take_the_band(alternative):
    result = kolmogorov_test(SAMPLE, stats.norm, alternative=alternative, confidence=0.9, band="local")
    assert result.pvalue == kolmogorov_test(SAMPLE, stats.norm, alternative=alternative).pvalue
    assert result.band_margin is None
    assert crossing.order_statistics(result.band.low[1:], result.band.high[:-1]).total == pytest.approx(0.1)


def test_the_plots(tmp_path):
    band = ecdf_band(100)
    shares = stats.norm.cdf(np.sort(SAMPLE))
    outside = np.sort(SAMPLE)[(shares < band.lower) | (shares > band.upper)]
    (axes,) = band.plot(tmp_path / "qq.svg", x=SAMPLE, cdf=stats.norm()).axes
    np.testing.assert_array_equal(axes.lines[-1].get_ydata(), outside)
    (axes,) = band.plot(tmp_path / "ecdf.svg", x=SAMPLE, kind="ecdf").axes
    assert set(band.lower) <= set(axes.collections[0].get_paths()[0].vertices[:, 1])
    assert len(band.plot(tmp_path / "alone.svg").axes[0].collections) == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ecdf_band(0), "n must be"),
        (lambda: ecdf_band(5, 95), "confidence must be"),
        (lambda: ecdf_band(5, 1e-9), "at least 1e-06"),
        (lambda: ecdf_band(5).plot(x=SAMPLE), "100"),
        (lambda: ecdf_band(5).plot(kind="ecdf"), "needs the sample"),
        (lambda: ecdf_band(5).plot(cdf=lambda x: x), "needs quantiles"),
        (lambda: ecdf_band(5).plot(cdf=stats.norm(0, -1)), "parameters valid"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
