"""Kernels as a C99 file that needs only libm."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar

import sympy as sp
from sympy.printing.c import C99CodePrinter, reserved_words, reserved_words_c99

from ..expressions.functions import Phi, erfcx, expm1, log1p, log_Phi, nu
from ..expressions.printers.helpers import filled
from ..expressions.printers.logarithms import log_abs_gamma, stirling_error, xlogy
from ..expressions.printers.straight_line import StraightLine, calls
from .kernel import Calls, Kernel, Language, one_line, output, program, wrapped

# Each is written only if it is called, and calls only those above it.
_HELPERS = {
    "scaled_erfc": """/* exp(x^2) erfc(x), by its asymptotic series where erfc nears underflow. */
static double scaled_erfc(double x)
{
    if (x < 20.0)
        return exp(x*x)*erfc(x);
    double sum = 1.0;
    for (int k = 10; k > 0; k--)
        sum = 1.0 - (k - 0.5)/(x*x)*sum;
    return 0.5641895835477563*sum/x;
}
""",
    "log_normal_cdf": """static double log_normal_cdf(double z)
{
    const double x = 0.7071067811865476*z;
    return z < 0.0 ? log(0.5*scaled_erfc(-x)) - 0.5*z*z : log1p(-0.5*erfc(x));
}
""",
    "overshoot_nu": """/* Siegmund's function, by a power series or by its definition. */
static double overshoot_nu(double mu)
{
    static const double coefficients[] = {
$nu_series
    };
    double sum = 0.0;
    if (mu < $switch) {
        for (unsigned k = 0; k < sizeof coefficients/sizeof *coefficients; k++)
            sum = coefficients[k] + mu*mu*sum;
        return mu < 0.0 ? NAN : exp(mu*sum);
    }
    for (int n = $tails; n > 0; n--)
        sum += erfc(mu*sqrt(n/8.0))/n;
    return 2.0*exp(-sum)/mu/mu;
}
""",
    "stirling_error": """/* ln gamma(x) less Stirling's formula for it. */
static double stirling_error(double x)
{
    static const double coefficients[] = {
$stirling_series
    };
    if (x < $switch)
        return lgamma(x) - (x - 0.5)*log(x) + x - 0.9189385332046728;
    double sum = 0.0;
    for (unsigned k = 0; k < sizeof coefficients/sizeof *coefficients; k++)
        sum = coefficients[k] + sum*(1.0/(x*x));
    return sum/x;
}
""",
    "integer_power": """static inline double integer_power(double x, int n)
{
    double power = n % 2 ? x : 1.0;
    while (n /= 2) {
        x *= x;
        if (n % 2)
            power *= x;
    }
    return power;
}
""",
    "sign_of": "static double sign_of(double x)\n{\n    return x > 0.0 ? 1.0 : x < 0.0 ? -1.0 : x;\n}\n",
    "x_log_y": "static double x_log_y(double x, double y)\n{\n    return x == 0.0 ? 0.0 : x*log(y);\n}\n",
}
_LIBM = """acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem erf erfc exp exp2 exp10
expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb isinf isnan j0 j1 jn ldexp lgamma
llrint llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nexttoward pow
remainder remquo rint round scalb scalbln scalbn significand sin sincos sinh sqrt tan tanh tgamma trunc y0
y1 yn"""
_OTHERS = (
    "main abs exit printf signgam signbit isfinite isnormal fpclassify NAN INFINITY HUGE_VAL bool true false"
)
#: A power of up to so many factors is multiplied out: each costs half an ulp, and far less time than `pow`.
_MOST_FACTORS = 16


class CPrinter(StraightLine, C99CodePrinter):
    target = "C"
    functions: ClassVar[Mapping[type, str | tuple[str, ...]]] = {
        **calls("exp log sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh erf erfc floor"),
        **calls("ceiling:ceil Abs:fabs sign:sign_of gamma:tgamma loggamma:lgamma"),
        **calls("atan2 Max:fmax Min:fmin", arguments=2),
        sp.sinc: "({0} == 0.0 ? 1.0 : sin({0})/{0})",
        Phi: "(0.5*erfc(-0.7071067811865476*{0}))",
        log_Phi: "log_normal_cdf({0})",
        erfcx: "scaled_erfc({0})",
        nu: "overshoot_nu({0})",
        log1p: "log1p({0})",
        expm1: "expm1({0})",
        log_abs_gamma: "lgamma({0})",
        stirling_error: "stirling_error({0})",
        xlogy: "x_log_y({0}, {1})",
    }

    def __init__(self, names: Mapping[sp.Symbol, str], domain: Mapping[sp.Symbol, sp.Set]) -> None:
        super().__init__(names, domain)
        self.math_macros: dict[sp.Expr, str] = {}  # M_2_PI and its like are not C99

    def _print_Integer(self, number: sp.Integer) -> str:
        return f"{number}.0"

    _print_Zero = _print_Integer

    def _print_Rational(self, number: sp.Rational) -> str:
        return f"{number.p}.0/{number.q}.0"

    def _print_Pow(self, power: sp.Pow) -> str:
        base, exponent = self._print(power.base), power.exp
        if not (exponent.is_Rational and exponent.q <= 2 and abs(exponent.p) <= _MOST_FACTORS):
            return f"pow({base}, {self._print(exponent)})"
        if exponent.q == 2:
            base = f"sqrt({base})"
        elif abs(exponent) == 1 and not power.base.is_Symbol:
            base = f"({base})"
        count = abs(exponent.p)
        if count == 2 and power.base.is_Symbol:
            base = f"({base}*{base})"
        elif count != 1:
            base = f"integer_power({base}, {count})"
        return base if exponent > 0 else f"(1.0/{base})"


class C(Language):
    printer = CPrinter
    reserved = frozenset(
        [*reserved_words, *reserved_words_c99, *_HELPERS, *_OTHERS.split()]
        + [name + size for name in _LIBM.split() for size in ("", "f", "l")]
    )

    def file(self, kernels: Sequence[Kernel], origin: str) -> str:
        parts = [self._function(kernel, title) for kernel, title in self.function_names(kernels).items()]
        for name, helper in reversed(_HELPERS.items()):
            if re.search(rf"^    .*\b{name}\(", "".join(parts), re.MULTILINE):
                parts.insert(0, filled(helper))
        head = _comment(f"Written by `suprema export` from {origin}. Do not edit. C99; link with -lm.")
        return "\n".join([f"{head}\n", "#include <math.h>\n", *parts])

    def _function(self, kernel: Kernel, title: str) -> str:
        names, steps, result = self.statements(kernel)
        parameters = ", ".join(f"double {names[symbol]}" for symbol in kernel.arguments) or "void"
        body = [f"(void) {names[symbol]}" for symbol in kernel.unused if symbol in kernel.arguments]
        body += [f"const double {name} = {code}" for name, code in steps.items()]
        lines = [wrapped(f"{statement};", " " * 4, " " * 8) for statement in (*body, f"return {result}")]
        about = _comment(f"A form of the entry {kernel.entry.id}. {kernel.about()}")
        return "\n".join([about, f"double {title}({parameters})", "{", *lines, "}\n"])

    def values(self, text: str, kernels: Sequence[Kernel], calls: Calls, folder: Path) -> list[complex]:
        compiler = program([os.environ.get("CC", "cc"), "gcc", "clang"], "a C compiler")
        lines = [
            f'printf("%.17g\\n", {title}({", ".join(map(repr, row))}));'
            for title, rows in zip(self.function_names(kernels).values(), calls, strict=True)
            for row in rows
        ]
        driver = ["int printf(const char *, ...);", "int main(void) {", *lines, "return 0; }\n"]
        (folder / "check.c").write_text("\n".join([text, *driver]), encoding="utf-8")
        output([compiler, "-std=c99", "check.c", "-o", "check.exe", "-lm"], folder)
        return [float(word) for word in output([str(folder / "check.exe")], folder).split()]


def _comment(text: str) -> str:
    """Text that stays text: it cannot close the comment, open another, splice a line or hold a trigraph."""
    text = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", one_line(text)).replace("\\", "∖")
    return wrapped(f"{text.strip()} */", "/* ", "   ")
