"""Whether a claim holds on one path, for one value of each parameter."""

from typing import Literal, NamedTuple

from flint import arb

from ...expressions.factors import factors, product, split
from ...expressions.tree import ZERO, Node
from ..reading import Statement
from .behaviour import Behaviour, by_envelope, follow, strays
from .hazards import has_spikes, waves
from .probe import Probe
from .terms import amplitude, other_reading, written

Outcome = Literal["holds", "fails", "open"]


class Finding(NamedTuple):
    outcome: Outcome
    probe: Probe
    #: The order that the error was divided by, and what that quotient does.
    scale: Node
    behaviour: Behaviour
    #: Why it is open.
    reason: str = ""


def error(statement: Statement, scale: Node) -> Node:
    return Node("/", (Node("-", (statement.left, statement.right)), scale))


def judge(probe: Probe, statement: Statement) -> Finding:
    """The statement may differ from the probe's own in its right side."""
    name = probe.path.name
    if statement.remainder:
        size = statement.remainder.size
        scale = split(size, name)[1] if abs(probe.constant(split(size, name)[0])) > 0 else size
        return _against(probe, statement, scale, None if statement.remainder.kind == "O" else 1e-3)
    if statement.right == ZERO:
        return Finding("open", probe, ZERO, Behaviour(None, []), "~ 0 has no meaning: write = o(1)")
    terms = written(probe, statement.right)
    coefficient, scale = split(product(terms[-1].outer, terms[-1].term), name)
    # The next fraction of the same length must be told apart, and so must a change of 1%.
    ratio, unit = factors(split(terms[-1].term, name)[0]).ratio, float(abs(probe.constant(coefficient)))
    unit = unit if unit > 1e-200 else 1e-4
    resolution = unit / (10 * max(10, abs(ratio.numerator), ratio.denominator))
    found = _against(probe, statement, scale, resolution, len(terms) > 1)
    is_zero = found.behaviour.samples and found.behaviour.samples[-1].value.contains(0)
    if len(terms) == 1 and probe.constant(coefficient) == 0 and not is_zero:
        return found._replace(outcome="open", reason="the right side is 0")
    if found.outcome == "open" and not waves(probe, statement.right):
        found = _by_ratio(probe, statement) or found
    other = other_reading(probe, terms) if statement == probe.statement else None
    if other and found.outcome == ("holds" if len(terms) == 1 else "fails"):
        second = _against(probe, statement, other, 1e-3, True)
        if {second.outcome, found.outcome} == {"holds", "fails"}:
            reason = "it holds or fails by which term counts as the last: write it with an O term"
            return found._replace(outcome="open", reason=reason)
    return found


def _by_ratio(probe: Probe, statement: Statement) -> Finding | None:
    """The ratio of the two sides may settle where their difference, a mixture of both, does not."""
    ratio = follow(probe, Node("/", (statement.left, statement.right)))
    if ratio.trend is None:
        return None
    trend = ratio.trend if ratio.trend.limit is None else ratio.trend._replace(limit=ratio.trend.limit - 1)
    samples = [sample._replace(value=sample.value - 1) for sample in ratio.samples]
    found = _finding(probe, statement.right, Behaviour(trend, samples), 0.0)
    return found if found.outcome == "fails" else None


def _against(
    probe: Probe, statement: Statement, scale: Node, resolution: float | None, by_amplitude: bool = False
) -> Finding:
    """The error must stay bounded against the scale or, given a resolution, die to within that."""
    tree = error(statement, scale)
    swings = bool(waves(probe, scale))
    behaviour = follow(probe, tree, near_only=swings)
    found = _finding(probe, scale, behaviour, resolution)
    if found.outcome == "holds" and probe.path.whole and not probe.path.residue:
        for residue in strays(probe, tree, behaviour.samples)[:3]:
            other = _against(
                probe.on(probe.path._replace(residue=residue)), statement, scale, resolution, by_amplitude
            )
            if other.outcome != "holds":
                return other
    if behaviour.trend is None:
        scale = amplitude(probe, scale) if swings else scale
        peaks = by_envelope(probe, error(statement, scale))
        found = _finding(probe, scale, peaks if peaks.trend else behaviour, resolution)
        if found.outcome == "holds" and waves(probe, scale) + [scale] * (swings and not by_amplitude):
            reason = "the error is small beside the wave, but not at its zeros: write an O term with no wave"
            return found._replace(outcome="open", reason=reason)
    if found.outcome == "holds" and has_spikes(probe, Node("list", (statement.left, statement.right))):
        return found._replace(
            outcome="open", reason="it may have narrow peaks without end, which samples miss"
        )
    return found


def _finding(probe: Probe, scale: Node, behaviour: Behaviour, resolution: float | None) -> Finding:
    trend, samples = behaviour.trend, behaviour.samples

    def finding(outcome: Outcome, reason: str = "") -> Finding:
        return Finding(outcome, probe, scale, behaviour, reason)

    if trend is None:
        if len(samples) < 4:
            return finding("open", probe.obstacle or "it has too few values")
        return finding("open", f"the error has not settled by {probe.path.place(samples[-1].x)}")
    if trend.kind == "grows":
        return finding("fails")
    assert trend.limit is not None
    is_noise = (
        trend.term is None
        and samples[-1].value.contains(0)
        and samples[-1].value.rad() > 4 * probe.negligible
    )
    if resolution is None:
        return finding("open", "the error is lost in the rounding") if is_noise else finding("holds")
    if trend.kind == "oscillates" or abs(trend.limit.mid()) > 4 * trend.limit.rad():
        return finding("fails")
    if abs(trend.limit) < arb(resolution):
        return finding("holds")
    return finding("open", f"by {probe.path.place(samples[-1].x)} the values do not resolve the last term")
