"""The six kinds of check."""

import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any, Literal

import mpmath as mp
import numpy as np
import sympy as sp

from ._algebra import vanishes, witness
from ._check import Check, Context, Finding, NumericCheck, Relation, chosen, excess, plain, where
from ._entry import Entry
from ._functions import unfold
from ._precise import Point, Undecided, trusted, value_at, working
from .simulation.runner import Sampler, simulate

_SMALLEST = 1e-300


@dataclass(frozen=True, eq=False)
class Symbolic(Check):
    """Sympy derives the formula, or proves an identity that determines it.

    Args:
        residual: takes the formula and returns what must be zero (the formula minus a derivation, say), or a
            list of such. A truth value in the list must be true. Cache work that does not need the formula.
    """

    kind = "symbolic"

    residual: Callable[[sp.Expr], Any]

    def examine(self, entry: Entry, context: Context) -> Finding:
        residuals = self.residual(entry.expression)
        residuals = list(residuals) if isinstance(residuals, list | tuple | sp.MatrixBase) else [residuals]
        if any(r is False or r is sp.false for r in residuals):
            return Finding(False, "a step of the proof is false")
        steps = [sp.sympify(r) for r in residuals if r is not True and r is not sp.true]
        expressions = [step for step in steps if isinstance(step, sp.Expr)]
        if disproof := _counterexample(expressions, entry, tries=3):
            return disproof
        if not residuals or len(expressions) < len(steps):
            raise Undecided("sympy could not settle a step of the proof")
        if not all(map(vanishes, expressions)):
            # A difference may show in only a corner of the domain.
            if disproof := _counterexample(expressions, entry, tries=40):
                return disproof
            raise Undecided("sympy could not reduce the difference to zero")
        return Finding(True, "proved")


def _counterexample(residuals: Sequence[sp.Expr], entry: Entry, tries: int) -> Finding | None:
    for residual in residuals:
        if found := witness(unfold(residual), entry.domain, tries):
            point, value = found
            return Finding(False, f"off by {mp.nstr(value, 4)}" + (f" at {where(point)}" if point else ""))
    return None


@dataclass(frozen=True, eq=False)
class Precision(NumericCheck):
    """The formula agrees to 30 digits or more with a route that shares no code with it.

    Args:
        reference: `reference(**point)` at mpmath's working precision, or an exact fraction. It gets whole
            numbers as they are and other numbers in mpmath. It counts when two precisions agree.
        points: where to compare, each a dict by symbol name. `deeper` adds more under `--thorough`.
        relation: "at_least" or "at_most" if the formula only bounds the reference.
    """

    kind = "precision"

    reference: Callable[..., Any]
    points: Sequence[Point]
    deeper: Sequence[Point] = field(default=(), kw_only=True)
    digits: int = field(default=30, kw_only=True)
    relation: Relation = field(default="equal", kw_only=True)

    def examine(self, entry: Entry, context: Context) -> Finding:
        formula, rows = self.formula(entry, self.digits + 2), []
        for i, point in enumerate(chosen(self.points, self.deeper, context)):
            want = context.once((self, i), partial(_reference, self.reference, point, self.digits + 2))
            got = formula(point)
            error = excess(mp.fsub(got, want, exact=True), self.relation) / (abs(want) or 1)
            rows.append(
                _row(point, formula=mp.nstr(got, 12), reference=mp.nstr(want, 12), error=float(error))
            )
        worst = max(rows, key=lambda row: row["error"])
        if worst["error"] > 10.0**-self.digits:
            summary = f"{worst['formula']} against {worst['reference']} at {where(worst['point'])}"
            return Finding(False, summary, {"error": worst["error"]}, rows)
        agreed = min(self.digits + 2, int(-math.log10(worst["error"] or 1e-300)))
        held = f"{agreed} digits" if self.relation == "equal" else "bound holds"
        return Finding(True, f"{held} at {_count(rows)}", {"error": worst["error"], "digits": agreed}, rows)


def closed_form_tolerance(log_p: float) -> float:
    """1e-13·max(1, |ln p|/10): rounding the argument alone costs an error that grows with |ln p|."""
    return 1e-13 * max(1.0, abs(log_p) / 10)


@dataclass(frozen=True, eq=False)
class Export(NumericCheck):
    """A float evaluator agrees with the formula in mpmath, by relative error down to 1e-300.

    Args:
        evaluator: `evaluator(**point)` gives a float.
        points: the whole domain: both tails, and both sides of every switch. `deeper` adds more.
        tolerance: the relative error allowed; by default 1e-13·max(1, |ln p|/10).
        reference: an mpmath function of the point to use in place of the formula.
    """

    kind = "export"

    evaluator: Callable[..., Any]
    points: Sequence[Point]
    deeper: Sequence[Point] = field(default=(), kw_only=True)
    tolerance: float | None = field(default=None, kw_only=True)
    reference: Callable[..., Any] | None = field(default=None, kw_only=True)

    def examine(self, entry: Entry, context: Context) -> Finding:
        rows = [
            row for point in chosen(self.points, self.deeper, context) for row in self._rows(entry, point)
        ]
        peak = max(row["error"] for row in rows)
        worst = max(rows, key=lambda row: row["error"] / row["tolerance"])
        if worst["error"] > worst["tolerance"]:
            summary = f"{worst['function']} is off by {worst['error']:.1e} at {where(worst['point'])}"
            return Finding(False, summary, {"error": peak}, rows)
        return Finding(True, f"peak error {peak:.1e} in {len(rows)} values", {"error": peak}, rows)

    def _rows(self, entry: Entry, point: Point) -> list[dict[str, Any]]:
        digits = self._digits()
        want = (
            _reference(self.reference, point, digits)
            if self.reference
            else self.formula(entry, digits)(point)
        )
        return [self._compared(point, "value", self.evaluator(**point), want)]

    def _digits(self) -> int:
        """Three digits past the tolerance. A reference in doubles can therefore serve only a loose one."""
        return 17 if self.tolerance is None else 3 - math.floor(math.log10(self.tolerance))

    def _compared(self, point: Point, function: str, got: float, want: Any) -> dict[str, Any]:
        # An error in log p is a relative error in p. Near p = 1 it is one in 1 − p, if scaled.
        size = min(1, abs(want)) if function == "logsf" else abs(want)
        log_p = float(want if function == "logsf" else mp.log(max(size, _SMALLEST)))
        error = (
            0
            if got == want
            else excess(mp.fsub(float(got), want, exact=True), "equal") / max(size, _SMALLEST)
        )
        tolerance = self.tolerance or closed_form_tolerance(log_p)
        if function == "logsf" and want < math.log(
            _SMALLEST
        ):  # where p underflows, judge the logarithm itself
            error, tolerance = error / -want, self.tolerance or 1e-14
        return _row(point, function=function, log_p=log_p, error=float(error), tolerance=tolerance)


@dataclass(frozen=True, eq=False)
class Tails(Export):
    """An export check of a law's `sf`, `cdf` and `logsf` together, where the formula is the upper tail.

    `evaluator(**point)` returns the law and the x at which to call it. `lower(**point)` is an mpmath lower
    tail, for where 1 minus the upper tail would need too many digits.
    """

    lower: Callable[..., Any] | None = field(default=None, kw_only=True)

    def _rows(self, entry: Entry, point: Point) -> list[dict[str, Any]]:
        expression, digits = self.of(entry.expression), self._digits()
        upper = self.reference or (lambda **point: value_at(expression, point))
        sf = _reference(upper, point, digits)
        if sf < 0.99:
            cdf = mp.fsub(1, sf, prec=100)
        else:
            cdf = _reference(self.lower or (lambda **point: 1 - upper(**point)), point, digits)
        with mp.workdps(30):
            wanted = {"sf": sf, "cdf": cdf, "logsf": mp.log(sf) if sf < 0.99 else mp.log1p(-cdf)}
        law, x = self.evaluator(**point)
        return [self._compared(point, name, getattr(law, name)(x), want) for name, want in wanted.items()]


@dataclass(frozen=True, eq=False)
class Simulation(NumericCheck):
    """The process itself, simulated, agrees with the formula.

    Args:
        sampler: `sampler(rng, size)` returns a row a path and a column a point. The mean of a column
            estimates the formula at that point: its values are indicators of the event, or importance
            weights.
        points: where to compare, each a dict by symbol name.
        paths: how many to draw; ten times as many under `--thorough`. They come `shard` at a time.
        bias: a bound on the sampler's discretisation bias, as a fraction of the formula's value.
        relation: "at_least" or "at_most" if the formula only bounds the mean.
    """

    kind = "simulation"

    sampler: Sampler
    points: Sequence[Point]
    paths: int = field(default=100_000, kw_only=True)
    shard: int = field(default=10_000, kw_only=True)
    bias: float = field(default=0.0, kw_only=True)
    relation: Relation = field(default="equal", kw_only=True)

    def examine(self, entry: Entry, context: Context) -> Finding:
        points = chosen(self.points, (), context)
        paths = self.paths * (10 if context.thorough else 1)
        seed = np.random.SeedSequence([context.seed, zlib.crc32(f"{entry.id} {self.title}".encode())])
        estimates = context.once(self, lambda: simulate(self.sampler, len(points), paths, self.shard, seed))
        formula, rows = self.formula(entry, 12), []
        for point, estimate in zip(points, estimates, strict=True):
            value = float(formula(point))
            slack = self.bias * abs(value)
            z = (
                estimate.z(min(max(estimate.mean, value - slack), value + slack))
                if value == value
                else math.inf
            )
            rows.append(
                _row(point, formula=value, estimate=estimate.mean, standard_error=estimate.error, z=z)
            )
        worst = max(rows, key=lambda row: excess(-row["z"], self.relation))
        figures = {name: worst[name] for name in ("estimate", "standard_error", "z")}
        return Finding(
            excess(-worst["z"], self.relation) <= context.threshold,
            f"z = {worst['z']:+.1f}: {worst['estimate']:.5g} ± {worst['standard_error']:.1g} "
            f"against {worst['formula']:.5g}" + f", the worst of {_count(rows)}" * (len(rows) > 1),
            figures | {"paths": paths, "threshold": context.threshold},
            rows,
        )


@dataclass(frozen=True, eq=False)
class Order(NumericCheck):
    """An approximation's error shrinks at the claimed rate as a parameter grows.

    Args:
        exact: `exact(**point)`, to several more digits than the approximation has.
        points: three or more. Each also gives the growing parameter, named `along`.
        exponent: the claimed power of that parameter.
        rate: "O" if the fitted exponent is within 0.15 of the claim; "o" if it is lower by more than that.
        relative: fit the relative error, not the absolute.
    """

    kind = "order"
    _SLACK = 0.15

    exact: Callable[..., Any]
    points: Sequence[Point]
    along: str = field(kw_only=True)
    exponent: float = field(kw_only=True)
    rate: Literal["O", "o"] = field(default="O", kw_only=True)
    relative: bool = field(default=False, kw_only=True)

    def examine(self, entry: Entry, context: Context) -> Finding:
        if len(self.points) < 3:
            raise Undecided("fitting an order takes three points or more")
        formula, rows = self.formula(entry, 15), []
        for i, point in enumerate(self.points):
            exact = context.once((self, i), partial(self.exact, **point))
            error = abs(formula(point) - exact) / (abs(exact) if self.relative else 1)
            rows.append(_row(point, size=float(point[self.along]), error=float(error)))
        if not all(0 < row["error"] < math.inf for row in rows):
            return Finding(False, "an error is zero or not finite, so it has no order", {}, rows)
        sizes, errors = (np.log([row[name] for row in rows]) for name in ("size", "error"))
        fitted, intercept = map(float, np.polyfit(sizes, errors, 1))
        gap = fitted - self.exponent
        return Finding(
            abs(gap) <= self._SLACK if self.rate == "O" else gap < -self._SLACK,
            f"error ∝ {self.along}^{fitted:.2f}, claimed {self.rate}({self.along}^{self.exponent:g})",
            {"exponent": fitted, "intercept": intercept, "claimed": self.exponent, "along": self.along},
            rows,
        )


@dataclass(frozen=True, eq=False)
class Published(NumericCheck):
    """The source's printed numbers are reproduced to their digits.

    Args:
        printed: pairs of a point and the number as printed, such as `({"c": 2}, ".13")`.
        within: the absolute difference allowed, if not half a unit of the last digit. Say why in the title.
    """

    kind = "published"

    printed: Sequence[tuple[Point, str]]
    within: float | None = field(default=None, kw_only=True)

    def examine(self, entry: Entry, context: Context) -> Finding:
        if not self.printed:
            raise Undecided("the check has no printed numbers")
        formula, rows = self.formula(entry, 15), []
        for point, text in self.printed:
            value = float(formula(point))
            allowed = self.within or 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent)
            miss = float(excess(value - float(text), "equal")) / allowed
            rows.append(_row(point, printed=text, computed=value, miss=miss))
        worst = max(rows, key=lambda row: row["miss"])
        if worst["miss"] > 1 + 1e-9:  # a value on the half-way mark may round either way
            summary = f"{worst['computed']:.6g} against the printed {worst['printed']}"
            return Finding(
                False, summary + (f" at {where(worst['point'])}" if worst["point"] else ""), {}, rows
            )
        closeness = f" to {self.within:g}" if self.within else ""
        return Finding(True, f"{_count(rows, 'number')} reproduced{closeness}", {}, rows)


def _reference(function: Callable[..., Any], point: Point, digits: int) -> Any:
    return trusted(lambda: function(**working(point)), digits)


def _row(point: Point, **figures: Any) -> dict[str, Any]:
    return {"point": plain(point), **figures}


def _count(rows: Sequence[object], noun: str = "point") -> str:
    return f"{len(rows)} {noun}{'s' * (len(rows) != 1)}"
