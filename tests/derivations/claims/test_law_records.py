"""The records of ν and of the laws, against references that share no code with them."""

from fractions import Fraction

import mpmath as mp
import pytest
from flint import arb, fmpq
from scipy import integrate, stats

from suprema import laws
from suprema.derivations import entry
from suprema.derivations.claims.arithmetic.forms import Forms
from suprema.derivations.claims.arithmetic.points import Points
from suprema.derivations.claims.arithmetic.taylor import Taylor
from suprema.derivations.claims.estimate.values import Estimates
from suprema.derivations.claims.functions import passage
from suprema.derivations.claims.functions.numbers import Unsupported, ball, precision, rational
from suprema.derivations.claims.functions.table import FUNCTIONS, formula
from suprema.derivations.claims.series.approach import Approach
from suprema.derivations.claims.series.path import Path
from suprema.derivations.claims.syntax.tree import INFINITY, ZERO
from suprema.derivations.references.diffusion import ornstein_uhlenbeck, renewal
from suprema.derivations.references.kolmogorov import exact as kolmogorov
from suprema.derivations.references.random_walk.overshoot import nu_by_integral
from suprema.laws.law import LawWithDensity
from tests.derivations.claims.engine import decided, working


def enclosed(line, bits=128, **point):
    with working(bits):
        return ball(Points().evaluate(formula(line), {k: rational(Fraction(x)) for k, x in point.items()}))


def assert_holds(found, reference, bits):
    """The ball is sharp, and holds a reference that has more bits than it."""
    with precision(1000):
        assert found.rel_accuracy_bits() >= bits
        assert found.overlaps(arb(mp.nstr(reference, 80)) * arb(1, mp.nstr(1000 * mp.eps)))


LAWS = [
    "CrossingHazards(0.3, sides=1)",
    "CrossingHazards(0.8)",
    "CrossingHazards(0.5, method='leading')",
    "CrossingHazards(sides=1, method='published')",
    "BrownianMax(3, slope=0.5, drift=-0.2)",
    "BrownianMax(3, slope=-0.2, end=0.1)",
    "ChangePointError(1.5)",
    *(f"Kolmogorov(7, sides={s}, method='{m}')" for s in (1, 2) for m in laws.Kolmogorov.methods),
    *(
        f"OrnsteinUhlenbeckMax(3, 0.4, sides={s}, method='{m}')"
        for s in (1, 2)
        for m in ("exact", "siegmund")
    ),
    "StandardizedBridgeMax(0.1, 0.7, df=4)",
    "StandardizedBridgeMax(0.3, 0.3, sides=1)",
    "StandardizedBridgeMax(0.1, 0.7, df=2, method='siegmund')",
    *(f"RandomWalkMax(6, slope=0.1, end=0.9, method='{m}')" for m in laws.RandomWalkMax.methods),
    *(f"RandomWalkMax(6, drift=0.2, method='{m}')" for m in ("diffusion", "corrected")),
]


@pytest.mark.parametrize("law", LAWS)
def test_a_record_is_the_law_inside_and_outside_its_support(law):
    floating = eval(law, {name: getattr(laws, name) for name in dir(laws)})
    has_density = isinstance(floating, LawWithDensity) and "method" not in law
    for x in (-0.7, -0.125, 0, 0.0625, 0.25, 0.45, 0.75, 1, 2.5, 4):
        for function in ("sf", "cdf", *(["pdf"] if has_density and x else [])):
            expected = getattr(floating, function)(x)
            assert float(enclosed(f"{law}.{function}(x)", 192, x=x)) == pytest.approx(expected, 1e-9, 1e-30)


@pytest.mark.parametrize("law", [law for law in LAWS if "method" not in law or "exact" in law][::2])
@pytest.mark.parametrize("function", ["isf", "ppf"])
def test_a_quantile_is_enclosed(law, function):
    found = enclosed(f"{law}.{function}(1/20)", 96)
    expected = getattr(eval(law, {name: getattr(laws, name) for name in dir(laws)}), function)(0.05)
    assert found.rel_accuracy_bits() > 50
    assert float(found) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "line",
    [
        "CrossingHazards(2).sf(1)",
        "CrossingHazards(sides=3).sf(1)",
        "BrownianMax(-1).sf(1)",
        "Kolmogorov(5/2).sf(1/2)",
        "StandardizedBridgeMax(0.6, 0.4).sf(1)",
        "StandardizedBridgeMax(0.2, 0.4, sides=1, df=2).sf(1)",
        "RandomWalkMax(1, end=0).sf(1)",
        "RandomWalkMax(5, method='large_deviation').sf(1)",
    ],
)
def test_what_is_no_law_has_no_value(line):
    with working(), pytest.raises(Unsupported):
        Estimates().evaluate(formula(line), {})


def test_past_its_limits_a_law_is_estimated_and_proves_nothing():
    assert decided("RandomWalkMax(10, end=0).sf(3) < 0.1").verdict == "proved"
    assert decided("RandomWalkMax(200, end=0).sf(30) < 0.1").verdict == "supported"


def test_a_tail_too_small_for_samples_is_not_zero():
    assert decided("BrownianMax(1).cdf(x) = 1 for x in [100, 200]").verdict == "refuted"


@pytest.mark.parametrize("x", ["0.01", "3.99", "4.01", "25"])
def test_nu_against_the_wiener_hopf_integral(x):
    with mp.workdps(30):
        assert_holds(enclosed("nu(x)", 64, x=x), nu_by_integral(mp.mpf(x)), 50)


@pytest.mark.parametrize("x", ["0.3", "1", "1.01", "6"])
def test_the_theta_series_is_that_of_the_entries(x):
    with mp.workdps(50):
        assert_holds(
            enclosed("CrossingHazards().sf(x)", x=x), entry("crossing_hazards.two_sided").at(50, z=x), 100
        )
        lower = entry("crossing_hazards.two_sided_dual").at(50, z=x)
        assert_holds(enclosed("CrossingHazards().cdf(x)", x=x), lower, 100)


@pytest.mark.parametrize(
    ("n", "c"), [(1, "1/3"), (7, "1/13"), (7, "2/7"), (30, "0.17"), (30, "0.49"), (9, "0.6")]
)
def test_kolmogorovs_tails_in_exact_rationals(n, c):
    one = kolmogorov.integrate_order_statistics(n, Fraction(c))
    two = 1 - kolmogorov.two_sided_rational(n, Fraction(c))
    record = FUNCTIONS["one_sided_tail", 2]
    with working():
        parts = [fmpq(n), rational(Fraction(c))]
        assert Points().apply(record.definition, record, parts) == record.value(*parts) == rational(one)
    for bits in (30, 200):
        found = [enclosed(f"Kolmogorov({n}, sides={sides}).sf(c + 0*pi)", bits, c=c) for sides in (1, 2)]
        near = [enclosed(f"Kolmogorov({n}, sides={sides}).sf(c*pi/pi)", bits, c=c) for sides in (1, 2)]
        with precision(1000):
            assert all(x.overlaps(ball(exact)) for x, exact in zip(found + near, [one, two] * 2, strict=True))
    assert min(x.rel_accuracy_bits() for x in found + near) > 150


@pytest.mark.parametrize("name", ["one_sided_tail", "two_sided_tail"])
def test_each_reduction_of_kolmogorovs_tails_is_its_value(name):
    record, used = FUNCTIONS[name, 2], set()
    with working():
        for parts in ([fmpq(n), fmpq(k, 24)] for n in (1, 2, 3, 6) for k in range(-3, 28)):
            for when, reduction in record.reductions.items():
                if Points().holds(when, record, parts):
                    used.add(when)
                    assert ball(Points().apply(reduction, record, parts)).overlaps(ball(record.value(*parts)))
    assert used == set(record.reductions)


@pytest.mark.parametrize("terms", [1, 2, 3, 6, 11, 16])
def test_the_remainder_of_the_expansion_in_n_holds_for_every_n(terms):
    record = FUNCTIONS["one_sided_tail", 2]
    (expansion,) = record.expansions.values()
    for n in (1, 2, 5, 20, 100, 900):
        for c in (fmpq(1, 1000), fmpq(1, 30), fmpq(1, 8), fmpq(1, 2), fmpq(99, 100)):
            with mp.workdps(40), working():
                exact = arb(mp.nstr(kolmogorov.one_sided_sf(n, mp.mpf(int(c.p)) / int(c.q)), 40))
                line = expansion.replace("stirling_series(1/n^2)/n", "log(n!*(E/n)^n/sqrt(2*pi*n))")
                low, high = (
                    Points().apply(line, record, [fmpq(n), c], terms=fmpq(terms), theta=fmpq(theta))
                    for theta in (0, 1)
                )
                assert low < exact < high


@pytest.mark.parametrize(
    ("c", "t", "df"),
    [("2.5", "0.4", None), ("-3", "0.02", None), ("12", "30", None), ("0.2", "0.01", 1), ("8", "2", 50)],
)
def test_a_passage_tail_against_the_references(c, t, df):
    line = f"process_tail({t}, {c})" if df is None else f"norm_tail({df}, {t}, {c})"
    with mp.workdps(35):
        c, t = mp.mpf(c), mp.mpf(t)
        if df is not None:
            exact = 1 - ornstein_uhlenbeck.lower_tail_by_modes(c, t, df)
        else:
            exact = renewal.upper_tail(c, t) if t < 1 else ornstein_uhlenbeck.upper_tail(c, t, df)
        for bits in (24, 80):
            assert_holds(enclosed(line, bits), exact, bits - 16)


@pytest.mark.parametrize("nodes", [4, 8, 20])
def test_the_error_of_the_rule_is_relative_on_every_mode(nodes):
    with mp.workdps(50), precision(200):
        mu, step = mp.pi * nodes / 12, mp.mpf(3) / nodes
        roots = [mp.mpc(1, (k + 0.5) * step) for k in range(nodes)]
        for rate in (mp.mpf(10) ** (k / 4) for k in range(-24, 25)):
            rule = (
                2
                * step
                / mp.pi
                * sum(mp.exp(mu * r * r) * rate / ((mu * r * r + rate) * r) for r in roots).real
            )
            assert abs(rule / -mp.expm1(-rate) - 1) < float(passage._rule_error(nodes))


@pytest.mark.parametrize("terms", [2, 4, 7])
@pytest.mark.parametrize("df", [None, 1, 4])
def test_the_remainder_at_high_levels_holds_at_every_level(terms, df):
    record = FUNCTIONS["process_tail", 2] if df is None else FUNCTIONS["norm_tail", 3]
    (expansion,) = record.expansions.values()
    for t in (fmpq(1, 20), fmpq(1), fmpq(40)):
        for c in (fmpq(1, 2), fmpq(3), fmpq(8), fmpq(25)):
            process = laws.OrnsteinUhlenbeckMax(float(t), 1, sides=1)
            law = process if df is None else laws.StandardizedBridgeMax(*window(float(t)), df=df)
            with working():
                parts = [t, c] if df is None else [fmpq(df), t, c]
                ends = [
                    Points().apply(expansion, record, parts, terms=fmpq(terms), theta=fmpq(k)) for k in (0, 1)
                ]
                assert ball(ends[0]).union(ball(ends[1])).overlaps(law.sf(float(c)) * arb(1, 1e-9))


def window(t):
    odds = mp.exp(-2 * t)
    return float(odds / (1 + odds)), 0.5


@pytest.mark.parametrize("c", ["0.001", "1", "5"])
def test_mandls_term_against_the_first_mode(c):
    with mp.workdps(40):
        exact = ornstein_uhlenbeck.lower_tail_by_first_mode(mp.mpf(c), mp.mpf("0.8"), None)
        assert_holds(enclosed("first_mode(0.8, c)", 80, c=c), exact, 70)
        modes = ornstein_uhlenbeck.modes(mp.mpf(c), None)
        (first, _), (second, _) = next(modes), next(modes)
        assert first < 1 and second - first >= 1


@pytest.mark.parametrize(("end", "b"), [(0, 1.5), (2, 0.5), (-3, -0.25)])
def test_a_walk_of_three_steps_against_quadrature(end, b):
    def stays(first):  # the second place is then normal about the middle, with the variance 1/2
        return stats.norm.pdf(first, end / 3, (2 / 3) ** 0.5) * stats.norm.cdf(b, (first + end) / 2, 0.5**0.5)

    exact = 1 - integrate.quad(stays, -20, b, epsabs=1e-14)[0]
    for bits in (16, 64):
        assert enclosed(f"tied_walk_tail(3, {end}, {b})", bits).overlaps(arb(exact, 1e-13))


@pytest.mark.parametrize("m", [2, 5, 20])
def test_a_walk_back_to_its_start_stays_below_it_once_in_m(m):
    found = enclosed(f"RandomWalkMax({m}, end=0).cdf(0)")  # by the cycle lemma
    with precision(300):
        assert found.contains(fmpq(1, m)) and found.rel_accuracy_bits() > 100


@pytest.mark.parametrize(
    ("line", "x"),
    [
        ("nu(x)", "0.5"),
        ("nu(x)", "4.5"),
        ("gaussian_sum(0, x)", "0.5"),
        ("process_tail(0.8, x)", "3"),
        ("first_mode(0.8, x)", "0.25"),
        ("tied_walk_tail(4, 1, x)", "2"),
    ],
)
def test_taylor_coefficients_against_differences(line, x):
    centre, step = rational(Fraction(x)), fmpq(1, 2**16)
    with working(96):
        taylor = Taylor(Points())
        at_point = taylor.coefficients(formula(line), {"x": centre}, {"x": 1}, 5)
        over_ball = taylor.coefficients(formula(line), {"x": centre + arb(0.01, 0.02)}, {"x": 1}, 5)
    with working(160):
        values = [ball(Points().evaluate(formula(line), {"x": centre + k * step})) for k in range(-2, 3)]
        stencils = [[0, 0, 1, 0, 0], [0, -1, 0, 1, 0], [0, 1, -2, 1, 0], [-1, 2, 0, -2, 1], [1, -4, 6, -4, 1]]
        for k, (stencil, divisor) in enumerate(zip(stencils, (1, 2, 2, 12, 24), strict=True)):
            difference = sum(w * v for w, v in zip(stencil, values, strict=True)) / (divisor * step**k)
            assert abs(at_point[k] - difference) < 1e-6 and over_ball[k].overlaps(at_point[k])
            record = FUNCTIONS[line.partition("(")[0], line.count(",") + 1]
            assert not record.majorant or abs(difference) < Points().apply(
                record.majorant, record, [fmpq(4, 5)] * len(record.arguments), k=fmpq(k)
            )


@pytest.mark.parametrize(
    ("line", "point"),
    [
        ("nu(x)", ZERO),
        ("nu(x)", INFINITY),
        ("CrossingHazards().sf(x)", INFINITY),
        ("CrossingHazards().pdf(x)", ZERO),
        ("OrnsteinUhlenbeckMax(2, sides=1).sf(x)", INFINITY),
        ("StandardizedBridgeMax(0.2, 0.7, df=3).sf(x)", INFINITY),
        ("RandomWalkMax(8, end=-1).sf(x)", INFINITY),
    ],
)
def test_a_series_holds_its_law_beyond_its_start(line, point):
    path, points = Path("x", point, 1), Points()
    with working(192):
        series = Approach(path, Forms(points, {}), ()).expanded(formula(line), 4, fmpq(8))
        for t in map(fmpq, (8, 11)):
            value = ball(points.evaluate(formula(line), {"x": path.variable(points, t, {})}))
            total, order = series.at(points, t, lambda name: None)
            assert (ball(total) + ball(order) * series.bound).overlaps(value)


@pytest.mark.parametrize(
    "line",
    [
        "nu(nu + 1) = nu^2 + nu for nu in [0, 1]",
        r"\nu(\nu + 1) = \nu^2 + \nu \text{ for } \nu \in [0, 1]",
        r"\nu(x) \sim 2/x^2 \text{ as } x \to \infty",
    ],
)
def test_nu_is_a_function_unless_it_is_a_variable(line):
    assert decided(line).verdict == "proved"
