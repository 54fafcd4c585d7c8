"""The verdict on a claim with a limit."""

import math
import statistics
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from flint import arb

from ...checks.limits import TimedOut, time_limit
from ...expressions.extrapolation.words import monomial, numeral
from ...expressions.precise import Undecided
from ...expressions.translation import to_sympy
from ...expressions.tree import ONE, substitute, symbol, text, walk
from ..ranges.region import at
from ..reading import Statement
from ..values.effort import seconds_left
from ..verdict import Decision
from .family import Family
from .hazards import waves
from .judging import Finding, error
from .mending import mend
from .prospects import curve, next_term, within_one_percent

#: Where Gruntz's algorithm is a decision procedure, or nearly. Beyond these, sympy's limits are often wrong.
_ELEMENTARY_NAMES = (
    "number symbol constant + - * / ^ neg sqrt exp log sin cos tan atan asin sinh cosh tanh asinh atanh"
)
_ELEMENTARY = frozenset(_ELEMENTARY_NAMES.split())
_SYMPY_SECONDS = 1.5


def decide(statement: Statement, explain: bool = True) -> Decision:
    """Without `explain`, there is no repair and no next term."""
    family = Family(statement)
    findings = family.findings(statement)
    if not findings:
        return Decision(statement.text, "undecided", "no value of the parameters was found in their ranges")
    worst = min(findings, key=lambda finding: ("fails", "open", "holds").index(finding.outcome))
    if worst.outcome != "fails" and seconds_left() < 0:
        raise TimedOut
    if worst.outcome == "open":
        return Decision(
            statement.text, "undecided", worst.reason + _where(family, worst) + _doubles(findings)
        )
    fails = worst.outcome == "fails"
    limits = [_sympy_holds(family, finding) for finding in ([worst] if fails else findings)]
    if fails in limits:
        return Decision(statement.text, "undecided", "sympy's limit and the numbers disagree")
    if fails:
        point = {name: text(value) for name, value in worst.probe.parameters.items()}
        decision = Decision(
            statement.text, "refuted", _trend(statement, worst) + _where(family, worst), point or None
        )
    else:
        grounds = _grounds(family, findings)
        proof = f"sympy finds the limit, and the numbers agree: {grounds}"
        decision = Decision(statement.text, *(("proved", proof) if all(limits) else ("supported", grounds)))
    if not explain:
        return decision
    with suppress(TimedOut, Undecided):  # the verdict stands, whatever becomes of the rest
        decision = replace(decision, _curve=curve(family, worst))
        if fails:
            fault, corrected = mend(family, worst)
            reason = fault + _where(family, worst, "shown" in fault) if fault else decision.reason
            decision = replace(
                decision, reason=reason.replace(" at the values shown", ""), corrected=corrected
            )
        else:
            decision = replace(decision, range=within_one_percent(family, findings))
            if words := next_term(family, worst):
                decision = replace(
                    decision, next_term=words.replace(" at the values shown", _where(family, worst))
                )
    return decision


def _sympy_holds(family: Family, finding: Finding) -> bool | None:
    """What sympy says of the same quotient, if it can be believed and is quick."""
    probe, statement, x = finding.probe, family.statement, sp.Symbol("X", positive=True)
    tree = error(statement, finding.scale)
    if family.region.ranges or any(part.head not in _ELEMENTARY for part in walk(tree)) or waves(probe, tree):
        return None
    tree = substitute(substitute(tree, {probe.path.name: probe.path.variable(symbol("#"))}), probe.parameters)
    try:
        with time_limit(_SYMPY_SECONDS, time.process_time):
            limit = sp.limit(to_sympy(tree, {"#": x}), x, sp.oo)
            is_zero, is_finite = limit.is_zero, limit.is_finite
    except (Exception, TimedOut):  # sympy gives up in many ways
        return None
    if limit.has(sp.Limit, sp.AccumBounds, sp.nan):
        return None
    answer: bool | None = is_finite if statement.remainder and statement.remainder.kind == "O" else is_zero
    return answer


def _where(family: Family, finding: Finding, parameters: bool = True) -> str:
    path = finding.probe.path
    side = f" from {'above' if path.side > 0 else 'below'}" * (
        path.is_finite and path.side < 0 == path.limit.side
    )
    residue = f" for {path.name} = {path.residue} mod 12" * bool(path.residue)
    return (
        side
        + residue
        + at({name: finding.probe.parameters[name] for name in family.region.ranges}) * parameters
    )


def _trend(statement: Statement, finding: Finding) -> str:
    trend, path = finding.behaviour.trend, finding.probe.path
    assert trend is not None
    subject = "the error" + f" over {text(finding.scale)}" * (finding.scale != ONE)
    if trend.kind == "grows":
        assert trend.term is not None
        if trend.term.powers[0] == math.inf:
            return f"{subject} grows exponentially"
        distance = text(path.distance) if path.distance.head == "symbol" else f"({text(path.distance)})"
        like = monomial(trend.term, distance, path.is_finite)
        return f"{subject} grows" + f" like {like}" * (
            not finding.behaviour.peaks or float(trend.term.powers[0]) > 0.1
        )
    assert trend.limit is not None
    if trend.kind == "oscillates":
        return f"{subject} keeps swinging up to about {numeral(trend.limit, 2)}"
    if trend.limit.contains(0):
        return f"{subject} tends to 0" + f" within {numeral(max(trend.limit.rad(), arb(1e-99)), 1)}"
    return f"{subject} tends to {numeral(trend.limit, 8)}"


def _grounds(family: Family, findings: Sequence[Finding]) -> str:
    first = findings[0]
    path, samples = first.probe.path, first.behaviour.samples
    held = [sample.value.rel_accuracy_bits() for sample in samples if not sample.value.contains(0)]
    what = f"the peaks of {len(samples)} stretches" if first.behaviour.peaks else f"{len(samples)} points"
    digits = (
        f", to {int(0.301 * min(statistics.median(held), 200))} digits"
        if held and not first.behaviour.peaks
        else ""
    )
    span = f"from {path.place(samples[0].x)} to {path.place(samples[-1].x).partition(' = ')[2]}"
    words = f"{_trend(family.statement, first)}, by {what} {span}{digits}"
    if path.is_finite and not path.limit.side:
        sides = {finding.probe.path.side for finding in findings}
        words += "; on both sides" if len(sides) > 1 else "; it is real on one side only"
    for name in family.region.ranges:
        values = dict.fromkeys(text(finding.probe.parameters[name]) for finding in findings)
        words += f"; at {name} = {', '.join(values)}"
    return words + _doubles(findings)


def _doubles(findings: Sequence[Finding]) -> str:
    names = sorted({name for finding in findings for name in finding.probe.doubles})
    return f"; {' and '.join(names)} exists only in doubles, which resolve fewer terms" * bool(names)
