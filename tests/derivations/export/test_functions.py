"""Every supported function, in every position, against sympy's `evalf`: in mpmath, numpy, C and R."""

import random
import shutil
from functools import cache

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from suprema.derivations import Entry
from suprema.derivations.export.c import C
from suprema.derivations.export.kernel import Kernel
from suprema.derivations.export.python import Python
from suprema.derivations.export.r import R
from suprema.derivations.expressions import beta, functions
from suprema.derivations.expressions.precise import MPMATH, Undecided
from suprema.derivations.expressions.printers import logarithms, straight_line

x, y = sp.symbols("x y", real=True)
n = sp.Symbol("n", integer=True)
DOMAIN = dict.fromkeys((x, y), sp.S.Reals) | {n: sp.S.Integers}
# Where sympy's value is real, the code must give it. NaN is allowed only for a negative argument,
# or past 1 for a function that lives below it.
POINTS = [(0.375, 0.8125, 3), (1.625, 2.25, 2), (-0.3125, 0.5625, 4), (-2.75, -1.375, 1)]
LANGUAGES = {"numpy": Python(), "C": C(), "R": R()}


def each(functions, arguments):
    return dict.fromkeys(functions, arguments)


ARGUMENTS = {
    **each([sp.polygamma, sp.expint, sp.hermite, sp.legendre, sp.laguerre], [(n, x)]),
    **each([sp.chebyshevt, sp.chebyshevu], [(n, x)]),
    **each([sp.gegenbauer, sp.assoc_laguerre], [(n, y, x)]),
    **each([sp.Max, sp.Min], [(x, y), (x, y, n / 4)]),
    **each([sp.binomial, sp.rf, sp.ff], [(x, y), (x, n), (-n, n), (n, n + 2)]),
    **each([sp.betainc, sp.betainc_regularized], [(y, n, 0, x), (y, n, x, 1), (n, n, x, y)]),
    **each([beta.I_beta, beta.I_beta_complement, beta.I_beta_inverse], [(y, n, x)]),
    **each([straight_line.P_gamma, straight_line.Q_gamma, logarithms.xlogy], [(y, x**2)]),
    **each([sp.lowergamma, sp.uppergamma], [(y, x**2)]),
    sp.jacobi: [(n, y, y / 2, x)],
    sp.assoc_legendre: [(n + 1, n, x)],
    sp.hyper: [([y], [n + 1], x)],
    sp.zeta: [(x,), (n + 1, y)],
    sp.harmonic: [(x,), (n, 3)],
    sp.beta: [(x, y)],
    functions.nu: [(x**2,), (n + y**2,)],
    logarithms.stirling_error: [(x**2,), (5 * n + y,)],
    sp.KroneckerDelta: [(n, 3)],
    sp.Heaviside: [(x,), (n - 3,), (n - 3, 1)],
    sp.LambertW: [(x,), (x, -1)],
    sp.log: [(x,)],
    sp.fibonacci: [(n,)],
    sp.lucas: [(n,)],
    sp.catalan: [(n,)],
    sp.elliptic_e: [(x,), (y, x)],
    **each([sp.re, sp.im, sp.arg], [((x + sp.I) ** y,)]),
}
SUPPORTED = {*MPMATH, *straight_line.DEFINED, *straight_line.FACTORED, functions.phi}.union(
    *(language.printer.functions for language in LANGUAGES.values())
)
# Each is rewritten on the way. As written, the last five overflow a double.
HARD = [
    1 - functions.Phi(x) ** n * sp.exp(-y),
    3 - 3 * functions.Phi(3 * x) + y * functions.phi(3 * x),
    2 - 2 * sp.uppergamma(n + y**2, x**2) / sp.gamma(n + y**2),
    sp.log(1 + x**2) * (1 + y**2) ** x - 1 + 2**y,
    x**3 * y + x**4 * sp.log(n) - 2 * x**7 + n / x + y**2 / x**3 - y**3 / x**5 + 1,
    sum(sp.bernoulli(2 * k) / (n + x) ** (2 * k + 1) for k in range(4)) + 1 / sp.sqrt(n) + y / n - n**-2,
    sum((-x) ** k / sp.factorial(k) for k in range(60)),
    x ** (y - 1) * sp.exp(-x) / sp.uppergamma(y, x),
    (1 + sp.sqrt(2)) * x,
    sp.Catalan * x + sp.GoldenRatio / y**2 - (-1) ** n / sp.sqrt(y) + 10**30 * sp.sin(n) / 10**29,
    sp.binomial(400 * n, 200 * n) / 4 ** (200 * n),
    sp.gamma(300 * n + x) / sp.gamma(300 * n),
    sp.binomial(999 * n, 370 * n) * x ** (370 * n) * (1 - x) ** (629 * n) * sp.exp(-n),
    sp.log(sp.factorial(200 * n)),
    functions.erfcx(70 * x**2) + functions.log_Phi(-200 * y),
]


def applications(function):
    count = 1 if issubclass(function, functions.Special) or 1 in function.nargs else 2
    for arguments in ARGUMENTS.get(function, [(x, y)[:count]]):
        yield function(*arguments)


def positions(f):
    """Sums, products, quotients and powers, which are where a missing bracket shows."""
    return [f, n - 3 * f * y, y / f, f**2 / n, 2**f + sp.atan(-f)]


@cache
def cases():
    """Expressions with their values. Each function's value is sympy's, and is put into each position."""
    found = []
    for function in sorted(SUPPORTED, key=lambda f: (f.__name__, f.__module__)):
        for f in applications(function):
            values = [_by_evalf(f, point) for point in POINTS]
            assert any(value is not None for value in values), f
            found += [
                (
                    f,
                    placed,
                    [
                        v if v is None else _by_evalf(plain.subs(_HOLE, v), p)
                        for v, p in zip(values, POINTS, strict=True)
                    ],
                )
                for placed, plain in zip(positions(f), positions(_HOLE), strict=True)
            ]
    return found + [(e, e, [_by_evalf(e, point) for point in POINTS]) for e in HARD]


_HOLE = sp.Dummy()


def _by_evalf(expression, point):
    try:
        exact = expression.xreplace(dict(zip(DOMAIN, map(sp.Rational, point), strict=True)))
        value = exact.replace(sp.erfcinv, lambda p: sp.erfinv(1 - p)).evalf(30)
        value = value if value.is_Number else sp.expand_func(exact).rewrite(sp.exp).evalf(30, chop=1e-200)
    except (ValueError, ZeroDivisionError):
        return None
    return (
        value if value.is_Number and value.is_finite and (not value or 1e-200 < abs(value) < 1e200) else None
    )


def _is_awkward(expression, point):
    return min(point) < 0 or (
        point[0] > 1
        and expression.has(
            sp.assoc_legendre, sp.betainc, sp.betainc_regularized, beta.I_beta, beta.I_beta_complement
        )
    )


def entry_of(expression, id="f"):
    return Entry(id=id, claim="", domain=DOMAIN, expression=expression)


def test_mpmath_agrees_with_evalf():
    wrong = []
    for _, expression, values in cases():
        function = entry_of(expression).lambdify("mpmath")
        with mp.workdps(30):
            for point, want in zip(POINTS, values, strict=True):
                if want is not None and not mp.almosteq(function(*point), want._to_mpmath(110), 1e-22, 1e-40):
                    wrong.append((expression, point))
    assert not wrong, "\n".join(map(str, wrong))


@pytest.mark.parametrize("name", LANGUAGES)
def test_exported_code_agrees_with_evalf(name, tmp_path):
    if name != "numpy" and not shutil.which({"C": "cc", "R": "Rscript"}[name]):
        pytest.skip(f"{name} is not installed")
    language, kernels, calls, wanted, refused = LANGUAGES[name], [], [], [], set()
    for i, (function, expression, values) in enumerate(cases()):
        (kernel,) = Kernel.all_of(entry_of(expression, f"f{i}"))
        try:
            language.statements(kernel)
        except ValueError as error:
            assert f"no {name} code for" in str(error)
            refused.add(function.func)
            continue
        known = [(point, value) for point, value in zip(POINTS, values, strict=True) if value is not None]
        kernels.append(kernel)
        calls.append(
            [[float(dict(zip(DOMAIN, p, strict=True))[s]) for s in kernel.arguments] for p, _ in known]
        )
        wanted += [(expression, point, float(value)) for point, value in known]
    values = language.values(language.file(kernels, ""), kernels, calls, tmp_path)
    wrong = [
        (expression, point, got, want)
        for got, (expression, point, want) in zip(values, wanted, strict=True)
        if not (
            abs(got - want) <= 1e-10 * (abs(want) or 1e-4)
            or (np.isnan(got) and _is_awkward(expression, point))
        )
    ]
    assert not wrong, "\n".join(map(str, wrong))
    assert not refused & set(language.printer.functions)
    assert name != "numpy" or refused == {sp.hyper}


def test_random_formulas_agree_with_evalf(tmp_path):
    generator = random.Random(1)
    leaves = [x, y, n, sp.Rational(-2, 3), sp.pi, sp.sqrt(3), 1 + sp.E]
    joins = [
        *(lambda a, b: a + b, lambda a, b: a - b, lambda a, b: a * b, lambda a, b: a / b),
        *(lambda a, b: (1 + a**2) ** sp.atan(b), lambda a, b: a * functions.Phi(sp.atan(b))),
        *(lambda a, b: -sp.UnevaluatedExpr(a + b), lambda a, b: a / sp.gamma(2 + sp.sin(b))),
    ]

    def formula(depth):
        return (
            generator.choice(joins)(formula(depth - 1), formula(depth - 1))
            if depth
            else generator.choice(leaves)
        )

    formulas = [f for f in (formula(3) for _ in range(40)) if not f.has(sp.zoo, sp.nan) and f.free_symbols]
    wanted = [float(_by_evalf(f.doit(), POINTS[0])) for f in formulas]
    kernels = [Kernel.all_of(entry_of(f, f"f{i}"))[0] for i, f in enumerate(formulas)]
    point = dict(zip(DOMAIN, map(float, POINTS[0]), strict=True))
    calls = [[[point[symbol] for symbol in kernel.arguments]] for kernel in kernels]
    assert [
        float(kernel.entry.at(**{s.name: v for s, v in point.items()})) for kernel in kernels
    ] == pytest.approx(wanted, rel=1e-13)
    for name, language in LANGUAGES.items():
        if name == "numpy" or shutil.which({"C": "cc", "R": "Rscript"}[name]):
            got = language.values(language.file(kernels, ""), kernels, calls, tmp_path)
            assert got == pytest.approx(wanted, rel=1e-10), name


@pytest.mark.parametrize(
    "expression",
    [
        sp.subfactorial(n),
        sp.bell(n),
        sp.polylog(2, x),
        sp.elliptic_pi(x, y),
        sp.meijerg([[], []], [[y], []], x),
    ],
)
def test_any_other_function_is_evaluated_by_sympy(expression):
    want = float(_by_evalf(expression, POINTS[0]))
    assert entry_of(expression).lambdify()(*POINTS[0]) == pytest.approx(want, rel=1e-14)


@pytest.mark.parametrize("tail", [sp.erfc(-x) / 2, (1 + sp.erf(x)) / 2, -y * (sp.erf(-x) - 1) / (2 * y)])
def test_a_normal_tail_does_not_cancel(tail):
    want = [float(mp.erfc(-level) / 2) for level in (-20, 1)]
    assert entry_of(tail).lambdify()([-20, 1], 1, 1) == pytest.approx(want, rel=1e-12, abs=0)


def test_an_undefined_function_is_not_taken_for_one_of_mpmath():
    with pytest.raises(Undecided, match="phi has no definition"):
        entry_of(sp.Function("phi")(x)).at(x=1)
