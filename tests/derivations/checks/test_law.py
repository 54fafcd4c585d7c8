"""An entry with `tail_in` is a law."""

import pickle
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import stats

from suprema import laws
from suprema.derivations import Entry, Phi, TailSimulation, nu, phi, verify

b, d, h, n = sp.symbols("b d h n", positive=True)
y = sp.Symbol("y", real=True)
k = sp.Symbol("k", integer=True, positive=True)
SCAN = 1 - Phi(b) * sp.exp(-n / h * b * phi(b) * nu(b * sp.sqrt(2 / h)))
# For h = 3 it rises to ∞ near 0, for h = 4.2 it turns back at 0.97, and for h = 6 it passes 1 and then 0.
SUP_WALD = (b - 1 / b) * phi(b) * h + 4 * phi(b) / b


def tail(expression, ranges=None, **more):
    domain = {s: sp.S.Reals if s == y else sp.Interval.open(0, sp.oo) for s in expression.free_symbols}
    variable = y if y in domain else b
    return Entry(
        id="f", claim="", domain=domain | (ranges or {}), expression=expression, tail_in=variable, **more
    )


def close(value, rel=1e-11):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("expression", "ranges", "given", "peer"),
    [
        (sp.uppergamma(d / 2, b / 2) / sp.gamma(d / 2), {}, {"d": 7}, stats.chi2(7)),
        (sp.exp(-b / h), {}, {"h": 1e-9}, stats.expon(scale=1e-9)),
        (1 - sp.exp(-sp.exp(-y)), {}, {}, stats.gumbel_r()),
        (1 - Phi(y - 1000), {}, {}, stats.norm(1000)),
        ((1 - b) ** n, {b: sp.Interval(0, 1)}, {"n": 30}, stats.beta(1, 30)),
        ((h / b) ** 5, {b: sp.Interval(h, sp.oo)}, {"h": 2}, stats.pareto(5, scale=2)),
    ],
)
def test_an_exact_formula_is_the_whole_law(expression, ranges, given, peer):
    law, p = tail(expression, ranges).law(**given), np.array([0.999, 0.5, 0.05, 1e-20])
    x = peer.isf(p)
    assert law.isf(p) == close(x) and law.ppf(1e-3) == close(x[0])
    for name in ("sf", "cdf", "logsf", "logcdf"):
        assert getattr(law, name)(x[:3]) == close(getattr(peer, name)(x[:3]))
    assert law.pdf(x) == close(peer.pdf(x), 1e-8)
    assert (law.mean(), law.std()) == close((peer.mean(), peer.std()), 1e-8)
    assert law.support() == peer.support() and law.sf(-1e4) == 1
    assert law.compile().sf(x) == close(p, 1e-10)


def test_a_series_is_summed():
    law = tail(2 * sp.Sum((-1) ** (k + 1) * sp.exp(-2 * k**2 * b**2), (k, 1, sp.oo))).law()
    assert law.isf(0.05) == close(stats.kstwobign.isf(0.05)) and law.sf(1e-9) == 1
    assert law.cdf(0.2) == close(stats.kstwobign.cdf(0.2))


def test_doubles_are_not_believed_where_they_cancel_or_underflow():
    sidak = tail(1 - (1 - sp.erfc(b / sp.sqrt(2))) ** n).law(n=1e9)
    x = np.array([6.0, 7.0, 9.0, 30.0])
    assert sidak.sf(x) == close(-np.expm1(1e9 * np.log1p(-2 * stats.norm.sf(x))))
    assert sidak.logsf(60) == close(np.log(2e9) + stats.norm.logsf(60))


def test_the_scan_statistic():
    law = tail(SCAN, standing="approximation").law(h=1000, n=25000)
    assert law.sf(3.5) == pytest.approx(0.067548, abs=5e-7) and law.sf([-1, 0.5]).tolist() == [1, 1]
    x = law.isf(1e-40)
    assert stats.norm.sf(x) + 25 * x * stats.norm.pdf(x) * laws.nu(x * 0.002**0.5) == close(1e-40)
    assert pickle.loads(pickle.dumps(law)).isf(1e-40) == x
    with pytest.raises(ValueError, match="upper tail alone"):
        law.mean()


def test_a_quantile_is_the_root_in_the_tail():
    lengths, levels = np.array([[3], [4.2], [6], [500]]), [0.9, 0.1, 1e-8]
    entry = tail(SUP_WALD, standing="approximation")
    for length, found in zip(lengths[:, 0], entry.law(h=lengths).isf(levels), strict=True):
        for level, x in zip(levels, found, strict=True):

            def excess(b, length=length, level=level):
                return ((b - 1 / b) * length + 4 / b) * mp.npdf(b) - level

            last = next(b for b in np.arange(10, 0, -0.05) if excess(b) > 0)
            assert x == close(float(mp.findroot(excess, (last, last + 0.05), solver="anderson")))
        law, x = entry.law(h=length), np.linspace(0.01, 9, 200)
        assert (np.diff(law.sf(x)) <= 0).all() and law.sf(0.01) == 1
        assert law.compile().sf(x) == close(law.sf(x))


@pytest.mark.parametrize(
    ("expression", "ranges", "call", "message"),
    [
        (b * phi(b) / 5, {}, lambda law: law.isf(0.05), "never reaches the level 0.05: .* from 0.0483941"),
        (b * phi(b) / 5, {}, lambda law: law.sf(0.5), "only from b = 1,"),
        (phi(b) / b, {b: sp.Interval(2, 5)}, lambda law: law.isf(1e-9), "never reaches"),
        (phi(b) / b, {b: sp.Interval(2, 5)}, lambda law: law.sf(6), "only up to b = 5"),
        (Phi(-b), {}, lambda law: law.sf(-1), "only from b = 0"),
        (phi(b) * (1 - b**2 / 16), {}, lambda law: law.sf(5), "only up to b = 4,"),
        (2 ** -sp.floor(b), {}, lambda law: law.isf([0.25, 0.2]), "level 0.2: it jumps over it at 3"),
        (Phi(b), {}, lambda law: law.isf(0.05), "does not fall"),
        (-sp.exp(-b), {}, lambda law: law.isf(0.05), "nowhere positive"),
    ],
)
def test_what_the_formula_does_not_say_is_refused(expression, ranges, call, message):
    with pytest.raises(ValueError, match=message):
        call(tail(expression, ranges, standing="approximation").law())


def test_bad_arguments_are_refused():
    entry = tail(sp.exp(-b * k * h), {k: sp.S.Naturals, h: sp.Interval(0, k)})
    for given, message in [
        ((2.5, 1), "k must be in"),
        ((2, [1, 3]), "h must be in .* not 3"),
        ((np.nan, 1), "finite"),
    ]:
        with pytest.raises(ValueError, match=message):
            entry.law(k=given[0], h=given[1])
    with pytest.raises(TypeError, match="takes"):
        entry.law(k=1)
    for change in ({"tail_in": "b"}, {"tail_in": k}, {"tolerance": 0.1}):
        with pytest.raises(ValueError, match=next(iter(change))):
            replace(entry, **change)
    with pytest.raises(ValueError, match="tail_in=b"):
        replace(entry, tail_in=None).law(k=1, h=1)


@pytest.mark.parametrize(
    ("tolerance", "verdicts"),
    [(0, ["verified", "failed"]), (0.035, ["verified"] * 2), (0.005, ["verified", "failed"])],
)
def test_an_approximation_is_held_to_its_tolerance(tolerance, verdicts):
    """It is 3% low, which only the thorough run can see."""
    points = [{"b": 2, "h": 1}, {"b": 4, "h": 2}]
    check = TailSimulation("draws", lambda rng, size, h: rng.exponential(h, size), points, paths=40_000)
    entry = tail(sp.exp(-b / h) * 97 / 100, standing="approximation", tolerance=tolerance, checks=[check])
    assert [verify(entry, thorough=thorough)[0].verdict for thorough in (False, True)] == verdicts
