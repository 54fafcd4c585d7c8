"""What a true expansion is good for: its next term, where it is within 1%, and its error for a chart."""

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from ...expressions.factors import split
from ...expressions.tree import ONE, ZERO, Node, text
from ..ranges.region import at
from ..values.effort import effort, seconds_left
from ..verdict import Curve
from .family import Family
from .hazards import waves
from .judging import Finding, error
from .mending import in_bracket, located
from .probe import Probe
from .terms import amplitude, written

_LEAST = Fraction(1, 1000)


def next_term(family: Family, finding: Finding) -> str | None:
    probe, statement = finding.probe, family.statement
    if finding.behaviour.peaks:
        return None
    with effort(3):
        if (fault := located(probe, statement, finding.scale)) is None or fault.term:
            return None
        outer = next((term.outer for term in reversed(written(probe, statement.right))), ONE)
        words = in_bracket(family, probe, statement, fault, outer)[1]
    return words if words[0] == "-" else f"+{words}"


def within_one_percent(family: Family, findings: Sequence[Finding]) -> str | None:
    """The range that serves every probe. It is scanned in steps of a fifth, and then bisected."""
    statement, first = family.statement, findings[0].probe
    if statement.right == ZERO or waves(first, statement.right) or findings[0].behaviour.peaks:
        return None
    probes = [finding.probe for finding in findings][: 1 if first.is_dear else None]
    start, worst = Fraction(1) if first.path.whole else _LEAST, first
    with effort(2):
        for probe in probes:
            found = _start(probe, error(statement, statement.left), start)
            if found is None or seconds_left() < 0:
                return None
            start, worst = max(start, found), probe if found > start else worst
    path = first.path
    distance = Node("abs", (path.distance,)) if len({p.path.side for p in probes}) > 1 else path.distance
    place = path.place(arb(start.numerator) / start.denominator).partition(" = ")[2]
    varied = {name: worst.parameters[name] for name in family.region.ranges}
    which = at(varied) + ", the worst tried" * (len(probes) > 1 and bool(varied))
    return f"within 1% {'up to' if path.is_finite else 'from'} {text(distance)} = {place}{which}"


def _start(probe: Probe, relative: Node, least: Fraction) -> Fraction | None:
    """The X from which the relative error is below 1%, or `least` if that is sooner."""

    def is_close(x: Fraction) -> bool:
        found = probe.samples(relative, [x], 4, math.inf, 1e-7)
        return bool(found and abs(found[0].value) < 0.01)

    def stop(log: float) -> Fraction:
        """Of three digits, as it will be printed."""
        exponent = (-log if probe.path.is_finite else log) / math.log(10)
        value = round(10 ** (exponent % 1 + 2)) * Fraction(10) ** (math.floor(exponent) - 2)
        return 1 / value if probe.path.is_finite else Fraction(round(value)) if probe.path.whole else value

    floor = math.log(least.numerator) - math.log(least.denominator)
    good = max(floor, probe.onset + (4 if probe.is_dear else 7))
    while not (is_close(stop(good)) and is_close(stop(1.2 * good))):
        if (good := 1.5 * good) > 1000 or seconds_left() < 0:
            return None
    while is_close(stop(bad := max(good - max(0.2, good / 20), floor))):
        if (good := bad) == floor:
            return least
    for _ in range(16):
        middle = (good + bad) / 2
        if stop(middle) == stop(good) or (stop(middle) != stop(bad) and is_close(stop(middle))):
            good = middle
        else:
            bad = middle
    return stop(good)


def curve(family: Family, finding: Finding) -> Curve | None:
    probe, statement = finding.probe, family.statement
    path = probe.path
    terms = written(probe, statement.right)
    first = amplitude(probe, terms[0].shape(path.name)) if terms else ONE
    ratio, count = (2, 12) if probe.has_quadrature else (1.12, 30)
    stops = [*path.window(4 * math.exp(min(probe.onset, 600)), ratio, count)]
    order = Node("/", (split(finding.scale, path.name)[1] if finding.scale != ZERO else ONE, first))
    errors, orders = (probe.samples(tree, stops, 3, 0.3) for tree in (error(statement, first), order))
    rows = [
        (-one.x.log() if path.is_finite else one.x.log(), abs(one.value).log(), abs(other.value).log())
        for one, other in zip(errors, orders, strict=False)
        if one.x == other.x
    ]
    logs = [[float(x) / math.log(10) for x in row] for row in rows]
    points = [(a, b, c) for a, b, c in logs if math.isfinite(a + b + c)]
    return Curve(text(path.distance), points) if len(points) > 2 else None
