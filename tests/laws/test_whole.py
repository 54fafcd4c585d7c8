"""Each law as a whole distribution, and compiled. The references use its tails alone, a point at a time."""

import copy
import math
import pickle
from fractions import Fraction
from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from suprema import laws
from suprema.derivations.references.kolmogorov import exact as kolmogorov
from suprema.laws.tail import Tail
from suprema.numerics.diffusion import passage
from suprema.tables.catalogue import law_names

LAWS = [
    laws.BrownianMax(2, slope=0.3, end=1),
    laws.ChangePointError(1.5),
    laws.ChangePointMax(8),
    laws.CorrelatedMax([[1, 0.5, -0.25], [0.5, 1, 0.25], [-0.25, 0.25, 1]]),
    laws.CrossingHazards(0.6),
    laws.Dunnett(4, 60, sides=1),
    laws.EpidemicMax(4, 2),
    laws.Kolmogorov(7),
    laws.Kolmogorov(30, sides=1),  # many faint kinks, which can pass for noise
    laws.Kolmogorov(10**6),
    laws.Kolmogorov(1, method="corrected"),  # has an atom at 0
    laws.Kuiper(9),
    laws.OrnsteinUhlenbeckMax(1.5),
    laws.RandomWalkMax(9, drift=-0.2),
    laws.RandomWalkMax(9, end=2, method="corrected"),
    laws.RepeatedSignificance(4, drift=0.3, sides=1),
    laws.Smirnov(20, 30, method="corrected"),
    laws.StandardizedBridgeMax(0.15, 0.85, df=3),
    laws.WeightedBrownianMax(1, 0.3, sides=1),
]
each_law = pytest.mark.parametrize("law", LAWS, ids=repr)
NODES, WEIGHTS = np.polynomial.legendre.leggauss(14)
SEED = 0


def pointwise(function, x):
    """In calls too short for a law to interpolate."""
    return np.concatenate([function(part) for part in np.array_split(x, 1 + len(x) // 40)])


def rule(law, left, right):
    """Gauss's rule between two levels, cut where a law may have a kink: at 0 and the multiples of 1/2n."""
    n = 0 if isinstance(law, laws.Smirnov) else getattr(law, "n", 0)
    kinks = np.arange(2 * n + 1) / (2 * n) if 0 < n < 100 else np.zeros(1)
    if isinstance(law, laws.ChangePointError):  # it is smooth in √|x|
        kinks = np.outer([-1, 1], 4.0 ** np.arange(-12, 4)).ravel()
    edges = np.union1d([left, right], kinks[(kinks > left) & (kinks < right)])
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + NODES)).ravel(), (half * WEIGHTS).ravel()


def test_every_law_is_tried():
    assert {type(law).__name__ for law in LAWS} == set(law_names().values())


@each_law
def test_the_density_integrates_to_each_tail(law):
    fast = law.compile()
    for tail, quantile in ((law.sf, fast.isf), (law.cdf, fast.ppf)):
        for p in (0.5, 1e-3, 1e-11) + (1e-25,) * (tail == law.sf):
            ends = np.sort(quantile([p, p / 3]))
            x, weights = rule(law, *ends)
            rounding = 4 * np.spacing(ends).max() / np.ptp(ends)
            assert weights @ law.pdf(x) == pytest.approx(np.ptp(tail(ends)), rel=1e-10 + rounding, abs=0)
            np.testing.assert_allclose(law.logpdf(x), np.log(law.pdf(x)), rtol=1e-12, atol=1e-12)


@each_law
def test_the_moments_are_integrals_of_the_tails(law):
    fast, tails = law.compile(), [1e-14, 1e-6, 0.02]
    centre, shift, square = law.median(), 0, 0
    for left, right in pairwise([*fast.ppf(tails), centre, *fast.isf(tails[::-1])]):
        x, weights = rule(law, left, right)
        mass = weights * (pointwise(law.sf, x) - (x < centre))
        shift, square = shift + mass.sum(), square + 2 * mass @ (x - centre)
    assert law.var() == pytest.approx(square - shift**2, rel=1e-9, abs=0)
    assert law.mean() == pytest.approx(centre + shift, abs=1e-9 * law.std())


@each_law
def test_the_compiled_law_keeps_eleven_digits_and_is_monotone(law):
    fast, count = law.compile(), 6 if law._chosen(None).costly else 300
    assert fast.error < 1e-11
    p = np.exp(-np.exp(np.random.default_rng(SEED).uniform(-0.37, math.log(69), count)))
    for name, quantile in (("sf", fast.isf), ("cdf", fast.ppf)):
        x, tail = quantile(p), getattr(law, name)
        np.testing.assert_allclose(getattr(fast, name)(x), tail(x), rtol=3 * fast.error)
        around = np.array([tail(x + sign * 4 * np.spacing(abs(x))) for sign in (-1, 1)])
        assert np.all((around.min(axis=0) <= p * (1 + 1e-11)) & (around.max(axis=0) >= p * (1 - 1e-11)))
    np.testing.assert_allclose(fast.logsf(x), law.logsf(x), rtol=1e-11)
    x = np.linspace(*fast.range, 100_001)
    assert np.diff(fast.logsf(x)).max() <= 2 * fast.error
    assert np.diff(np.log(fast.cdf(x))).min() >= -2 * fast.error


@pytest.mark.parametrize(("n", "c"), [(3, 0.33), (3, 0.34), (12, 0.01), (12, 0.3), (12, 0.97), (40, 0.31)])
def test_a_density_against_exact_fractions(n, c):
    c, step = Fraction(c), Fraction(1, 10**20)
    below, above = (kolmogorov.integrate_order_statistics(n, c + h) for h in (-step, step))
    density = laws.Kolmogorov(n, sides=1).pdf(float(c))
    assert density == pytest.approx(float((below - above) / (2 * step)), rel=1e-10, abs=0)


def test_the_logarithms_go_on_where_the_values_underflow():
    with mp.workdps(30):
        half_normal = float(mp.log(2 * mp.npdf(50)))
    assert laws.BrownianMax(1).logpdf(50) == pytest.approx(half_normal, rel=1e-12)
    assert laws.RepeatedSignificance(1).logpdf(50) == pytest.approx(half_normal, rel=1e-12)
    narrow = special.gammaln(1001) + 1000 * math.log(2 * 0.00075 - 1 / 1000)
    assert laws.Kolmogorov(1000).logcdf(0.00075) == pytest.approx(narrow, rel=1e-12)


def test_moments_that_are_known():
    assert laws.ChangePointError(2).var() == pytest.approx(26 / 2**4, rel=1e-11)
    assert laws.Kolmogorov(1, method="limit").mean() == pytest.approx(
        math.sqrt(math.pi / 2) * math.log(2), rel=1e-11
    )
    spitzer = sum((2 * math.pi * k) ** -0.5 for k in range(1, 30))
    assert laws.RandomWalkMax(30).mean() == pytest.approx(spitzer, rel=1e-11)
    np.testing.assert_allclose(
        laws.BrownianMax([1e-60, 1e60]).var(), np.array([1e-60, 1e60]) * (1 - 2 / math.pi)
    )


def test_past_its_range_a_compiled_law_is_the_law():
    law = laws.BrownianMax(1)
    fast, x, p = (
        law.compile(),
        [[-1, 0, 1e-200, 20], [1e300, np.inf, -np.inf, np.nan]],
        [0, 1e-200, 1, np.nan],
    )
    for name, points in {"sf": x, "cdf": x, "logsf": x, "isf": p, "ppf": p}.items():
        np.testing.assert_array_equal(getattr(fast, name)(points), getattr(law, name)(points), strict=True)
    assert isinstance(fast.sf(1), float)
    assert pickle.loads(pickle.dumps(fast)).isf(0.05) == fast.isf(0.05)
    with pytest.raises(ValueError, match="probability must be in"):
        fast.isf([0.5, 1.5])


def test_a_rough_law_has_no_compiled_form_or_density_and_many_points_are_its_own(monkeypatch):
    smooth = Tail.log_odds
    monkeypatch.setattr(Tail, "log_odds", lambda tail, x, n: smooth(tail, x, n) + 1e-9 * np.sin(1e9 * x))
    law = laws.Kolmogorov(10**6)
    with pytest.raises(ValueError, match=r"cannot be compiled .* as rough as [1-9]e-09"):
        law.compile()
    with pytest.raises(ValueError, match=r"density at 0\.001 cannot be found"):
        law.pdf(0.001)
    x = np.linspace(5e-4, 3e-3, 10_000)
    np.testing.assert_array_equal(law.sf(x)[::500], law.sf(x[::500]))


@pytest.mark.parametrize(
    ("law", "error"),
    [
        (laws.OrnsteinUhlenbeckMax(5), 2e-11),
        (laws.Kuiper(100), 2e-11),
        (laws.RandomWalkMax(9), 2e-11),
        (laws.Kolmogorov(1000, sides=1), 1e-13),
    ],
    ids=repr,
)
def test_many_points_are_as_right_as_few(law, error):
    x = np.append(np.linspace(-1, 4, 11_997) * law.isf(1e-9), [np.nan, np.inf, -np.inf])
    for tail in (law.sf, law.cdf, law.logsf):
        np.testing.assert_allclose(tail(x)[::-601], tail(x[::-601]), rtol=10 * error, atol=1e-300)
        np.testing.assert_array_equal(tail(x)[-3:], tail(x[-3:]))
    p = np.append(np.geomspace(1e-32, 0.99, 3000), [0, 1, np.nan])
    for quantile in (law.isf, law.ppf):
        np.testing.assert_allclose(quantile(p)[::-167], quantile(p[::-167]), rtol=error)
        np.testing.assert_array_equal(quantile(p)[-3:], quantile(p[-3:]))


def test_many_points_of_a_law_with_a_fit_ask_little_of_the_law(monkeypatch):
    asked, tails = [], passage._log_tails_inside
    monkeypatch.setattr(passage, "_log_tails_inside", lambda at: asked.append(at.c.size) or tails(at))
    law = laws.OrnsteinUhlenbeckMax(5)
    law.sf(np.linspace(0.1, 30, 100_000)), law.isf(np.linspace(0, 1, 100_000))
    assert 0 < sum(asked) < 5000


@pytest.mark.parametrize(("m", "end"), [(1e-10, 1), (1, 5e4), (1e-40, 3), (2, 0.5)])
def test_the_moments_next_to_an_end_that_is_not_0(m, end):
    with mp.workdps(40):
        unit = min(m / end, m**0.5)
        first, second = (
            mp.quad(
                lambda y, k=k: k * y ** (k - 1) * mp.exp(-2 * y * unit * (y * unit + end) / m), [0, 1, 9, 99]
            )
            for k in (1, 2)
        )
        law = laws.BrownianMax(m, end=end)
        assert law.std() == pytest.approx(float(unit * mp.sqrt(second - first**2)), rel=1e-10, abs=0)
        assert law.mean() == pytest.approx(float(end + unit * first), rel=1e-13)
    walk = laws.RandomWalkMax(2, end=1e6, method="corrected")
    assert walk.std() == pytest.approx(1e-6, rel=1e-10, abs=0)


@pytest.mark.parametrize(("n", "size"), [(5, 300), (5, 5000), ([5, 50], (5000, 2))])
def test_samples_are_quantiles_of_the_generator_s_values(n, size):
    law = laws.Kolmogorov(n, sides=1)
    sample = law.rvs(size, rng=SEED)
    np.testing.assert_allclose(law.cdf(sample), np.random.default_rng(SEED).random(size), rtol=1e-11)
    np.testing.assert_array_equal(law.rvs(size, random_state=np.random.default_rng(SEED)), sample)


def test_samples_past_the_fit_come_from_the_law(monkeypatch):
    monkeypatch.setattr(Tail, "smallest_lower", 0.01)
    law = laws.BrownianMax([1, 2])
    uniform = np.random.default_rng(SEED).random((3000, 2))
    np.testing.assert_allclose(law.cdf(law.rvs((3000, 2), SEED)), uniform, rtol=1e-11)


def test_scipy_s_habits():
    law = laws.Kolmogorov([5, 20])
    np.testing.assert_array_equal(law.support(), [[0.1, 0.025], [1, 1]])
    np.testing.assert_allclose(law.interval(0.9), stats.kstwo([5, 20]).interval(0.9), rtol=1e-9)
    np.testing.assert_allclose(law.median(), stats.kstwo([5, 20]).median(), rtol=1e-9)
    np.testing.assert_array_equal(law.logpdf([[-1], [2], [np.nan]]), [[-np.inf] * 2] * 2 + [[np.nan] * 2])
    assert law.rvs().shape == (2,)
    assert laws.Kolmogorov(5).rvs() != laws.Kolmogorov(5).rvs()
    assert (
        stats.kstest(laws.Kuiper(8).rvs(3000, np.random.RandomState(SEED)), laws.Kuiper(8).cdf).pvalue > 1e-3
    )


@each_law
def test_the_arguments_are_read_back_and_make_the_same_law(law):
    again, x = (
        eval(repr(law), vars(laws) | {"inf": math.inf, type(law).__name__: type(law)}),
        law.compile().isf(0.2),
    )
    assert again.sf(x) == copy.deepcopy(law).sf(x) == law.sf(x)
    with pytest.raises(AttributeError, match="does not change"):
        law.method = "limit"


def test_a_parameter_is_read_back_as_it_was_given():
    law = laws.RepeatedSignificance([5, 10], drift=-0.5)
    law.m[0] = 7
    assert (law.m.tolist(), law.m0, law.drift, law.sides, law.method) == ([5, 10], 1, -0.5, 2, "exact")
    assert "runs=1000, rng=5" in repr(laws.EpidemicMax(9, 1, method="simulation", runs=1000, rng=5))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: laws.EpidemicMax(9, 1, statistic=2, method="simulation").pdf(1), "only estimates"),
        (lambda: laws.CrossingHazards().mean(method="published"), "upper tail alone"),
        (lambda: laws.Kuiper(1).var(), "always 1"),
        (lambda: laws.Kolmogorov([5, 6]).compile(), "one value of each"),
        (lambda: laws.Kolmogorov([5, 6]).rvs(3), "does not broadcast"),
        (lambda: laws.Kolmogorov(5).rvs(3, 1, rng=1), "not both"),
        (lambda: laws.Kolmogorov(5).interval(95), "confidence"),
        (lambda: laws.BrownianMax(1e100, drift=1e50).std(), "cannot resolve"),
    ],
)
def test_what_cannot_be_had_is_refused_with_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@each_law
def test_the_largest_numbers_are_in_the_far_tails(law):
    huge = [-(10**400), -1.7e308, 1.7e308, 10**400]
    assert [law.sf(x) for x in huge] == law.sf(huge).tolist() == [1, 1, 0, 0]
    assert law.cdf(huge).tolist() == [0, 0, 1, 1]
    assert law.pdf(huge).tolist() == [0, 0, 0, 0]


def test_a_few_splits_in_the_middle_of_a_very_long_series():
    """Over so short a time z is a walk with steps of 2/√m, whose mean maximum is Spitzer's sum."""
    rise = 2e-6 * sum((2 * math.pi * k) ** -0.5 for k in range(1, 101))
    excess = laws.ChangePointMax(10**12, 499999999950, 500000000050).sf(3) - 2 * special.ndtr(-3)
    assert excess == pytest.approx(2 * stats.norm.pdf(3) * rise, rel=1e-4)


def test_a_steep_fall_leaves_only_the_first_look():
    law = laws.RepeatedSignificance(10_000, drift=-100, sides=1)
    assert law.sf(-99) == pytest.approx(special.ndtr(-1), rel=1e-13)
