"""Kernels as vectorised functions in base R."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.rcode import RCodePrinter, reserved_words

from ..expressions.beta import I_beta, I_beta_complement, I_beta_inverse
from ..expressions.functions import Phi, Phi_inverse, erfcx, expm1, log1p, log_Phi, nu, phi
from ..expressions.printers.helpers import filled
from ..expressions.printers.logarithms import log_abs_gamma, stirling_error, xlogy
from ..expressions.printers.straight_line import P_gamma, Q_gamma, StraightLine, calls
from .kernel import Calls, Kernel, Language, one_line, output, program, wrapped

# Each is written only if it is called. No kernel or argument has a dot in its name.
_HELPERS = {
    "scaled.erfc": """# exp(x^2) erfc(x), by its asymptotic series where erfc nears underflow.
scaled.erfc <- function(x) {
  total <- 1
  for (k in 10:1) total <- 1 - (k - 0.5)/x^2*total
  ifelse(x < 20, 2*exp(x^2)*pnorm(-sqrt(2)*x), 0.5641895835477563*total/x)
}
""",
    "overshoot.nu": """# Siegmund's function, by a power series or by its definition.
overshoot.nu <- function(mu) {
  total <- 0
  for (coefficient in c(
$nu_series
  )) total <- coefficient + mu^2*total
  value <- ifelse(mu < 0, NaN, exp(mu*total))
  large <- which(mu >= $switch)
  tails <- 0
  for (n in $tails:1) tails <- tails + 2*pnorm(-mu[large]*sqrt(n)/2)/n
  value[large] <- 2*exp(-tails)/mu[large]/mu[large]
  value
}
""",
    "stirling.error": """# ln gamma(x) less Stirling's formula for it.
stirling.error <- function(x) {
  total <- 0
  for (coefficient in c(
$stirling_series
  )) total <- coefficient + total/x^2
  ifelse(x < $switch, lgamma(x) - (x - 0.5)*log(x) + x - log(2*base::pi)/2, total/x)
}
""",
    "nan.outside": "nan.outside <- function(x, end) ifelse(x < 0 | x > end, NaN, x)\n",
    "x.log.y": "x.log.y <- function(x, y) x*log(y + (x == 0))\n",
    "log.abs.gamma": """log.abs.gamma <- function(x) {
  pole <- x <= 0 & x == floor(x)
  ifelse(pole, Inf, lgamma(ifelse(pole, 1, x)))
}
""",
}


class RPrinter(StraightLine, RCodePrinter):
    target = "R"
    functions: ClassVar[Mapping[type, str | tuple[str, ...]]] = {
        **calls("exp log sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh floor ceiling sign"),
        **calls("Abs:abs gamma loggamma:lgamma"),
        **calls("atan2 Max:pmax Min:pmin", arguments=2),
        sp.sinc: "ifelse({0} == 0, 1, sin({0})/{0})",
        sp.erf: "(sign({0})*pgamma({0}^2, 0.5))",
        sp.erfc: "(2*pnorm(-sqrt(2)*{0}))",
        sp.erfinv: "(sign({0})*sqrt(qgamma(abs({0}), 0.5)))",
        sp.erfcinv: "(-qnorm({0}/2)/sqrt(2))",
        sp.polygamma: "psigamma({1}, {0})",
        sp.besselj: "besselJ({1}, {0})",
        sp.bessely: "besselY({1}, {0})",
        sp.besseli: "besselI({1}, {0})",
        sp.besselk: "besselK({1}, {0})",
        phi: "dnorm({0})",
        Phi: "pnorm({0})",
        log_Phi: "pnorm({0}, log.p = TRUE)",
        Phi_inverse: "qnorm({0})",
        erfcx: "scaled.erfc({0})",
        nu: "overshoot.nu({0})",
        log1p: "log1p({0})",
        expm1: "expm1({0})",
        P_gamma: "pgamma(nan.outside({1}, Inf), {0})",
        Q_gamma: "pgamma(nan.outside({1}, Inf), {0}, lower.tail = FALSE)",
        I_beta: "pbeta(nan.outside({2}, 1), {0}, {1})",
        I_beta_complement: "pbeta(nan.outside({2}, 1), {0}, {1}, lower.tail = FALSE)",
        I_beta_inverse: "qbeta({2}, {0}, {1})",
        log_abs_gamma: "log.abs.gamma({0})",
        stirling_error: "stirling.error({0})",
        xlogy: "x.log.y({0}, {1})",
    }

    def _print_Rational(self, number: sp.Rational) -> str:
        return str(number)

    def _print_Pow(self, power: sp.Pow) -> str:
        if power.exp == sp.S.Half:
            return f"sqrt({self._print(power.base)})"
        if power.exp == -1:  # `^` is slow for any power but 2
            return f"(1/{self.parenthesize(power.base, PRECEDENCE['Pow'])})"
        return "^".join(self.parenthesize(part, PRECEDENCE["Pow"]) for part in power.args)


class R(Language):
    printer = RPrinter
    reserved = frozenset([*reserved_words, "in", "NA_integer_", "NA_real_", "NA_complex_", "NA_character_"])

    def function_names(self, kernels: Sequence[Kernel]) -> dict[Kernel, str]:
        """A kernel must not hide a function that kernels call. An argument cannot: R skips it in a call."""
        called = re.findall(r"(\w+)\(", f"{RPrinter.functions.values()} {_HELPERS}")
        return self.identifiers({kernel: kernel.name for kernel in kernels}, called)

    def file(self, kernels: Sequence[Kernel], origin: str) -> str:
        parts = [self._function(kernel, title) for kernel, title in self.function_names(kernels).items()]
        helpers = [filled(helper) for name, helper in _HELPERS.items() if f"{name}(" in "".join(parts)]
        head = wrapped(one_line(f"Written by `suprema export` from {origin}. Do not edit."), "# ", "# ")
        return "\n".join([f"{head}\n", *helpers, *parts])

    def _function(self, kernel: Kernel, title: str) -> str:
        names, steps, result = self.statements(kernel)
        parameters = [names[s] for s in kernel.arguments] + [f"{names[s]} = 0" for s in kernel.optional]
        result += "".join(f" + 0*is.na({names[symbol]})" for symbol in kernel.unused)
        # Integers become doubles, which cannot overflow. The brackets let a long line go on.
        body = [f"if (!is.double({x})) {x} <- {x} + 0" for x in map(names.get, kernel.arguments)]
        body += [*(f"{name} <- {_whole(code)}" for name, code in steps.items()), _whole(result)]
        about = wrapped(f"A form of the entry {kernel.entry.id}. {kernel.about()}", "# ", "# ")
        lines = (wrapped(statement, " " * 2, " " * 4) for statement in body)
        return "\n".join([about, f"{title} <- function({', '.join(parameters)}) {{", *lines, "}\n"])

    def values(self, text: str, kernels: Sequence[Kernel], calls: Calls, folder: Path) -> list[complex]:
        lines = []
        for title, rows in zip(self.function_names(kernels).values(), calls, strict=True):
            columns = ",\n".join(f"base::c({', '.join(map(repr, c))})" for c in zip(*rows, strict=True))
            lines += [f'base::writeLines(base::sprintf("%.17g", {title}({columns})))'] * bool(rows)
        (folder / "check.R").write_text("\n".join([text, *lines, ""]), encoding="utf-8")
        printed = output([program(["Rscript"], "Rscript"), "--vanilla", "check.R"], folder)
        return [float("nan" if word == "NA" else word) for word in printed.split()]


def _whole(code: str) -> str:
    return f"({code})" if len(code) > 70 else code
