"""A check's numbers as a small SVG chart."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from markupsafe import Markup

from ..checks.evidence import where
from ..checks.running.runner import CheckResult
from ..claims.decision import Curve
from .pages import render

_WIDTH, _HEIGHT = 360, 200
_LEFT, _RIGHT, _TOP, _BOTTOM = 50, 346, 22, 164
# Errors of zero are drawn here, below the rounding of a double.
_FLOOR = 1e-17


@dataclass(frozen=True)
class _ChartAxis:
    """Maps values from `low` to `high` onto pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        share = (min(max(value, self.low), self.high) - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self, whole: bool) -> list[float]:
        """Up to six round values."""
        rough = (self.high - self.low) / 5
        power = 10.0 ** math.floor(math.log10(rough))
        step = max(next(k * power for k in (1, 2, 5, 10) if k * power >= rough), 1.0 if whole else 0.0)
        return [k * step for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def _axis(values: Sequence[float], start: float, end: float) -> _ChartAxis:
    margin = 0.06 * (max(values) - min(values)) or 0.5
    return _ChartAxis(min(values) - margin, max(values) + margin, start, end)


def _power(exponent: float) -> str:
    return f"{10.0**exponent:g}" if -3 < exponent < 4 else f"1e{exponent:g}".replace("-", "−")


def _decades(axis: _ChartAxis) -> list[tuple[float, str]]:
    """Ticks of an axis of logarithms; at 2 and 5 too if it is short."""
    if axis.high - axis.low > 2:
        return [(tick, _power(tick)) for tick in axis.ticks(whole=True)]
    powers = range(math.floor(axis.low), math.ceil(axis.high))
    ticks = [(e + math.log10(k), f"{k * 10.0**e:g}") for e in powers for k in (1, 2, 5)]
    return [tick for tick in ticks if axis.low <= tick[0] <= axis.high]


class _Dot(NamedTuple):
    x: float
    y: float
    tip: str
    good: bool = True


class _Polyline(NamedTuple):
    points: Sequence[tuple[float, float]]
    style: str


def _frame(
    title: str,
    across: tuple[_ChartAxis, str, Sequence[tuple[float, str]]],
    up: tuple[_ChartAxis, str, Sequence[tuple[float, str]]],
    marks: Sequence[_Dot | _Polyline],
) -> str:
    svg = render(
        "chart.html",
        title=title,
        width=_WIDTH,
        height=_HEIGHT,
        **dict(zip(("x", "x_label", "x_ticks", "y", "y_label", "y_ticks"), across + up, strict=True)),
        lines=[mark for mark in marks if isinstance(mark, _Polyline)],
        dots=[mark for mark in marks if isinstance(mark, _Dot)],
    )
    return Markup(svg)


def _float_errors(check: CheckResult) -> str:
    """Each value's relative error against its size, on a scale that spreads the tail out."""

    def depth(log_p: float) -> float:
        return math.asinh(min(max(log_p / math.log(10), -1e4), 1e4))

    def height(error: float) -> float:
        return math.log10(min(max(error, _FLOOR), 1.0))

    rows = sorted(check.rows, key=lambda row: depth(row["log_p"]))
    x = _axis([0.0, *(depth(row["log_p"]) for row in rows)], _LEFT, _RIGHT)
    y = _axis([height(0), *(height(max(row["error"], row["tolerance"])) for row in rows)], _BOTTOM, _TOP)
    sizes = [(math.asinh(e), _power(e)) for e in (-3000, -300, -30, -3, 0, 3, 30, 300)]
    worst: dict[tuple[float, float], Any] = {}  # one dot a pixel
    for row in rows:
        worst[round(x(depth(row["log_p"]))), round(y(height(row["error"])))] = row
    return _frame(
        "Relative error of the floating-point evaluator, and the tolerance",
        (x, "size of the value", [tick for tick in sizes if x.low <= tick[0] <= x.high]),
        (y, "relative error (dashed: the tolerance)", _decades(y)),
        [
            _Polyline([(x(depth(row["log_p"])), y(height(row["tolerance"]))) for row in rows], "limit"),
            *(
                _Dot(
                    *at,
                    f"{r['function']}, {where(r['point'])}: {r['error']:.1e}",
                    r["error"] <= r["tolerance"],
                )
                for at, r in worst.items()
            ),
        ],
    )


def _simulated(check: CheckResult) -> str:
    """Each estimate's departure from the formula, with a bar of two standard errors."""
    rows = [row for row in check.rows if math.isfinite(row["formula"])]
    if not rows:
        return ""
    relative = all(abs(row["formula"]) > 4 * row["standard_error"] and row["formula"] for row in rows)
    scales = [100 / abs(row["formula"]) if relative else 1.0 for row in rows]
    gaps = [(row["estimate"] - row["formula"]) * s for row, s in zip(rows, scales, strict=True)]
    bars = [2 * row["standard_error"] * s for row, s in zip(rows, scales, strict=True)]
    x = _ChartAxis(-0.5, len(rows) - 0.5, _LEFT, _RIGHT)
    y = _axis(
        [0.0, *(g + side * b for g, b in zip(gaps, bars, strict=True) for side in (-1, 1))], _BOTTOM, _TOP
    )
    marks: list[_Dot | _Polyline] = [_Polyline([(_LEFT, y(0)), (_RIGHT, y(0))], "fit")]
    for i, (row, gap, bar) in enumerate(zip(rows, gaps, bars, strict=True)):
        tip = (
            f"{where(row['point'])}: {row['estimate']:.6g} ± {row['standard_error']:.2g}, z = {row['z']:+.1f}"
        )
        marks.append(_Polyline([(x(i), y(gap - bar)), (x(i), y(gap + bar))], "bar"))
        marks.append(_Dot(x(i), y(gap), tip, check.outcome == "passed" and not check.refutes))
    labelled = list(enumerate(rows))[:: math.ceil(len(rows) / 6)]
    unit = "%" if relative else ""
    return _frame(
        "Simulation against the formula",
        (x, "the formula's value at each point", [(i, f"{row['formula']:.3g}") for i, row in labelled]),
        (
            y,
            "simulated minus formula, ± 2 standard errors",
            [(t, f"{t:.3g}{unit}") for t in y.ticks(whole=False)],
        ),
        marks,
    )


def _convergence(check: CheckResult) -> str:
    """The approximation's error on log-log axes, with a line of the claimed order through the last point."""
    if "claimed" not in check.figures:
        return ""
    exponent, along = float(check.figures["claimed"]), check.figures["along"]
    points = [(math.log10(row["size"]), math.log10(row["error"])) for row in check.rows]
    line = [(u, points[-1][1] + exponent * (u - points[-1][0])) for u, _ in (min(points), max(points))]
    x = _axis([u for u, _ in points], _LEFT, _RIGHT)
    y = _axis([v for _, v in points + line], _BOTTOM, _TOP)
    tips = [f"{where(row['point'])}: {row['error']:.2g}" for row in check.rows]
    return _frame(
        "Error of the approximation, with the claimed order",
        (x, along, _decades(x)),
        (y, f"error (line: the claimed order, {exponent:.3g})".replace("-", "−"), _decades(y)),
        [
            _Polyline([(x(u), y(v)) for u, v in line], "fit"),
            *(_Dot(x(u), y(v), tip) for (u, v), tip in zip(points, tips, strict=True)),
        ],
    )


def error_and_order(curve: Curve) -> str:
    """A claim's error, and the order that it claims."""
    x = _axis([u for u, _, _ in curve.points], _LEFT, _RIGHT)
    y = _axis([v for _, *heights in curve.points for v in heights], _BOTTOM, _TOP)
    return _frame(
        "Error of the expansion, with the claimed order",
        (x, curve.along, _decades(x)),
        (y, "error (line: the claimed order), over the first term", _decades(y)),
        [
            _Polyline([(x(u), y(order)) for u, _, order in curve.points], "fit"),
            *(_Dot(x(u), y(v), f"error 10^{v:.2f}, order 10^{order:.2f}") for u, v, order in curve.points),
        ],
    )


_CHARTS: dict[str, Callable[[CheckResult], str]] = {
    "export": _float_errors,
    "simulation": _simulated,
    "order": _convergence,
}


def chart(check: CheckResult) -> str:
    """The chart of a check, or nothing if its kind has none."""
    return _CHARTS[check.kind](check) if check.kind in _CHARTS and check.rows else ""
