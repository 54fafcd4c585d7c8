"""The catalogue, the errata, the regions of the approximations, and the accuracy of the evaluators."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import joblib
import sympy as sp

from suprema.derivations import Entry, Phi, Published, entries, phi
from suprema.derivations.checks.catalogue import modules
from suprema.derivations.checks.catalogue import topic as topic_of
from suprema.derivations.checks.entry import Check, ErrorProfile
from suprema.derivations.checks.evidence import RunContext
from suprema.derivations.checks.kinds.claim import Claim
from suprema.derivations.checks.running.runner import run_check
from suprema.derivations.claims.arithmetic.points import Points
from suprema.derivations.claims.arithmetic.region import Region, numeral
from suprema.derivations.claims.functions.numbers import ball, precision
from suprema.derivations.claims.prove.boxes import Encloser
from suprema.derivations.claims.prove.chart import Chart
from suprema.derivations.claims.prove.enclosure import Enclosure
from suprema.derivations.claims.prove.translation import from_sympy
from suprema.derivations.claims.syntax.statement import Range
from suprema.derivations.claims.syntax.tree import Node
from suprema.derivations.expressions.typesetting.names import legend
from suprema.derivations.expressions.typesetting.printers import latex
from suprema.derivations.rendering.text import ERRATA, formulas, standing

from .markdown import escaped, fenced, machine, table


def _by_topic() -> Iterator[tuple[str, Iterator[Entry]]]:
    return itertools.groupby(entries(), topic_of)


def _link(entry: Entry) -> str:
    return f"[`{entry.id}`](formulas.md#{entry.id.replace('.', '').lower()})"


def _formula(expression: sp.Basic) -> str:
    return fenced("math", latex(expression))


def _symbols(entry: Entry) -> str:
    unusual = [pair for pair in legend(*formulas(entry)) if not isinstance(pair[0], phi | Phi)]
    return " ".join(f"$`{latex(symbol)}`$: {escaped(meaning)}." for symbol, meaning in unusual)


def catalogue() -> Iterator[str]:
    yield "# The formulas"
    yield (
        "Every entry. φ and Φ are the standard normal density and distribution function. "
        "`suprema show ID` adds the derivation and the checks, and `suprema verify ID` runs them."
    )
    introductions = {module.ENTRIES[0]: (module.__doc__ or "").split("\n\n") for module in modules()}
    for topic, members in _by_topic():
        yield f"## {topic}"
        for entry in members:
            yield from map(escaped, introductions.get(entry, ()))
            yield f"### {entry.id}"
            yield escaped(f"{entry.claim.rstrip('.')}.")
            yield from map(_formula, entry.statement)
            domain = ", ".join(f"$`{latex(s)} \\in {latex(values)}`$" for s, values in entry.domain.items())
            facts = {
                "Symbols": _symbols(entry),
                "Domain": domain,
                "Standing": standing(entry),
                "Source": escaped(entry.source),
                "Checks": ", ".join(dict.fromkeys(getattr(c, "shows", c.kind) for c in entry.checks)),
            }
            yield " ".join(f"**{name}:** {value.rstrip('.')}." for name, value in facts.items() if value)
            if entry.remainder:
                yield f"The remainder after {entry.remainder.terms} terms is at most"
                yield _formula(entry.remainder.bound)


def errata() -> Iterator[str]:
    yield "# Errata"
    yield (
        "Formulas and numbers that are wrong as their sources print them. "
        "Each command reproduces the evidence."
    )
    for kind, heading in ERRATA.items():
        if parts := list(_errata_of(kind)):
            yield f"## {heading}"
            yield from parts


def _errata_of(kind: str) -> Iterator[str]:
    for entry in entries():
        if entry.standing == "misprint" and entry.erratum == kind:
            yield f"### {escaped(entry.source)}"
            yield f"**Printed.** {escaped(entry.claim.rstrip('.'))}:"
            yield from map(_formula, entry.statement)
            yield f"**Correction.** {escaped(entry.correction)}"
            yield fenced("sh", f"suprema verify {entry.id} --verbose")
    numbers = [
        (escaped(e.source), escaped(c.title), f"`suprema verify {e.id} -v{' --thorough' * c.thorough}`")
        for e in entries()
        for c in e.checks
        if isinstance(c, Published) and c.refutes and c.erratum == kind and e.standing != "misprint"
    ]
    if numbers:
        yield "### Printed numbers that the right formulas do not give"
        yield table(("source", "number", "command"), numbers)


def approximations() -> Iterator[str]:
    yield "# Where the approximations are good"
    yield (
        "For each approximation, the region in which its relative error against the exact value is "
        "within 1% and within 10%. One variable runs over a grid in the range given, with the others held "
        "fixed. A region's ends are points of that grid. Where the exact value is a closed form, or a series "
        "with a bound on its remainder, there is no grid: ball arithmetic proves the bound at every real "
        "point of the region, whose ends are multiples of 0.001. "
        "[Bounds over whole ranges](#proved-claims-and-bounds) follow the tables."
    )
    for topic, members in _by_topic():
        rows = [(_link(entry), *_regions(entry, c)) for entry in members for c in entry.comparisons]
        if rows:
            yield f"## {topic}"
            yield table(("entry", "setting", "examined", "within 1%", "within 10%"), rows)
    yield "## Proved claims and bounds"
    yield (
        "Each line is proved by exact, series or ball arithmetic, and `suprema check` takes it as it stands. "
        "A second line bounds the error of the expansion above it."
    )
    for entry in entries():
        for check in entry.checks:
            if isinstance(check, Claim) and (lines := check.proves(entry)):
                yield f"{_link(entry)}, {escaped(check.title)}:"
                yield fenced("text", "\n".join(lines))


def _regions(entry: Entry, comparison: ErrorProfile) -> tuple[str, ...]:
    grid = [float(point[comparison.along]) for point in comparison.points]
    examined = f"{comparison.along} from {grid[0]:.6g} to {grid[-1]:.6g}"
    if comparison.ratios:
        regions = (proved_spans(comparison, Fraction(1, share)) for share in (100, 10))
        return escaped(comparison.setting), f"{examined}, **proved**", *regions
    errors = [abs(ratio - 1) for ratio in ratios_on_the_grid(entry, comparison)]
    return escaped(comparison.setting), examined, *(spans(grid, errors, limit) for limit in (0.01, 0.1))


def ratios_on_the_grid(entry: Entry, comparison: ErrorProfile) -> Iterator[float]:
    for point in comparison.points:
        value = comparison.value(entry, **point) if comparison.value else entry.at(8, **point)
        yield float(value) / float(comparison.exact(**point))


def cells_between(
    tree: Node, floor: Fraction, ceiling: Fraction, name: str, cells: range, unit: Fraction
) -> set[int]:
    """Those k for which the tree is proved to stay between two values, from k units to k + 1."""
    chart = Chart(Region({name: Range(numeral(cells.start * unit), numeral(cells.stop * unit))}))

    def is_inside(found: Enclosure) -> bool:
        return bool(found.is_real and ball(found.low) >= ball(floor) and ball(found.high) <= ball(ceiling))

    with precision(128):
        found = Encloser(tree, chart, Points(), (), {}).enclose(chart.root, is_inside)
        if is_inside(found):
            return set(cells)
        if ball(found.high) < ball(floor) or ball(found.low) > ball(ceiling):
            return set()
    halves = (cells[: len(cells) // 2], cells[len(cells) // 2 :]) if len(cells) > 1 else ()
    return {k for half in halves for k in cells_between(tree, floor, ceiling, name, half, unit)}


def proved_spans(comparison: ErrorProfile, limit: Fraction) -> str:
    name, unit = comparison.along, Fraction(1, 1000)
    cells = range(*(round(comparison.points[end][name] * 1000) for end in (0, -1)))
    proved = set(cells).intersection(
        *(cells_between(from_sympy(r), 1 - limit, 1 + limit, name, cells, unit) for r in comparison.ratios)
    )
    starts, stops = (sorted(k for k in proved if k + step not in proved) for step in (-1, 1))
    runs = (f"{a / 1000:g} to {(b + 1) / 1000:g}" for a, b in zip(starts, stops, strict=True))
    return "everywhere" if len(proved) == len(cells) else ", ".join(runs) or "nowhere"


def spans(grid: Sequence[float], errors: Sequence[float], limit: float) -> str:
    """The runs of the grid on which the error is within the limit."""
    pairs = itertools.groupby(zip(grid, errors, strict=True), lambda pair: pair[1] <= limit * (1 + 1e-9))
    runs = [[x for x, _ in run] for within, run in pairs if within]
    if runs == [list(grid)]:
        return "everywhere"
    return (
        ", ".join(f"{r[0]:.4g} to {r[-1]:.4g}" if len(r) > 1 else f"at {r[0]:.4g}" for r in runs) or "nowhere"
    )


def export_checks() -> Iterator[tuple[str, list[tuple[Entry, Check]]]]:
    for topic, members in _by_topic():
        if checks := [(e, c) for e in members for c in e.checks if c.kind == "export" and not c.refutes]:
            yield topic, checks


def accuracy() -> Iterator[str]:
    yield "# Accuracy"
    yield (
        "The peak relative error of each floating-point evaluator, by law and region. Its reference is "
        "mpmath, exact rationals or, for long recursions, a plainer algorithm that shares no code with it. "
        "The values include both tails and both sides of each switch of algorithm. The *centre* "
        "holds those of size 1e-6 or more, the *tail* those down to 1e-30, and the *far tail* the rest. "
        "Where a probability underflows, its logarithm is judged."
    )
    yield (
        "Closed forms and the one-sided Kolmogorov law are held to 1e-13·max(1, |ln p|/10), because "
        "rounding the argument alone costs an error that grows with |ln p|. Laws that need a recursion or a "
        "Laplace inversion are held to 1e-10. For an approximation this page gives only the error of "
        "evaluating it: its distance from the exact law is in [approximations](approximations.md)."
    )
    yield f"`suprema verify --thorough --verbose` gives these figures. Measured on {machine()}."
    topics = [topic for topic, _ in export_checks()]
    measured = joblib.Parallel(n_jobs=-1)(map(joblib.delayed(_peak_errors), topics))
    for topic, rows in zip(topics, measured, strict=True):
        yield f"## {topic}"
        yield table(("evaluator and region", "values", "centre", "tail", "far tail"), rows)


def _peak_errors(topic: str) -> list[tuple[str, ...]]:
    rows = []
    for entry, check in dict(export_checks())[topic]:
        result = run_check(check, entry, RunContext(seed=0, thorough=True, threshold=math.inf))
        if result.outcome != "passed":
            raise ValueError(f"{entry.id}: {result.title}: {result.summary}")
        peaks = [
            max(
                (row["error"] for row in result.rows if low <= row["log_p"] / math.log(10) < high),
                default=None,
            )
            for low, high in ((-6, math.inf), (-30, -6), (-math.inf, -30))
        ]
        shown = ["" if peak is None else f"{peak:.0e}" if peak > 1e-17 else "<1e-17" for peak in peaks]
        rows.append((escaped(result.title), str(len(result.rows)), *shown))
    return rows
