"""What is wrong with a refuted expansion, and the nearest claim that holds."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from ...expressions.balls import precision
from ...expressions.extrapolation.words import numeral
from ...expressions.factors import added, product, quotient, split, summands
from ...expressions.precise import Undecided
from ...expressions.recognition import fraction
from ...expressions.tree import ONE, ZERO, Node, text
from ..misprints import variants
from ..reading import Remainder, Statement, read_claim
from ..values.effort import effort, seconds_left
from .behaviour import first_term, is_constant
from .expansion import expansion_of
from .family import Family
from .hazards import is_larger
from .judging import Finding, error, judge
from .probe import Probe
from .terms import Written, amplitude, written

_MOST_STEPS = 8


class Fault(NamedTuple):
    """The error is about `coefficient`·`size`. `term` is the written term of that size, if there is one."""

    coefficient: arb
    size: Node
    term: Written | None


def located(probe: Probe, statement: Statement, scale: Node) -> Fault | None:
    """The leading term of the error, as a power and logarithms times something that the claim writes."""
    name = probe.path.name
    terms = written(probe, statement.right)
    tried: list[Node] = []
    for reference in (scale, *(term.shape(name) for term in reversed(terms))):
        if any(_differ_by_powers(probe, reference, other) for other in tried):
            continue
        found = first_term(probe, error(statement, reference))
        exact = [power for power in found.powers if isinstance(power, Fraction)] if found else []
        if found and found.coefficient is not None and len(exact) == len(found.powers):
            size = product(reference, probe.path.monomial(exact))
            alike = [term for term in terms if not is_larger(probe, term.shape(name), size)]
            return Fault(found.coefficient, size, alike[-1] if alike else None)
        tried += [reference] * (found is None)
    return None


def _differ_by_powers(probe: Probe, one: Node, other: Node) -> bool:
    """Then what cannot be fitted against one cannot be against the other."""
    return is_constant(first_term(probe, Node("/", (one, other))))


def coefficient_of(probe: Probe, statement: Statement, shape: Node) -> arb | None:
    """The limit of the error over the shape, if it is not zero."""
    term = first_term(probe, error(statement, shape))
    return term.coefficient if term and is_constant(term) else None


def in_bracket(
    family: Family, probe: Probe, statement: Statement, fault: Fault, outer: Node
) -> tuple[Node | None, str]:
    """The error's leading term as it would stand in a bracket, and in words if it has no closed form."""
    constant, rest = split(quotient(fault.size, outer), probe.path.name)
    shape = product(outer, rest)
    with precision(1000):
        value = fault.coefficient * probe.constant(constant, 1000)
    form = family.formula(
        probe, lambda other: value if other is probe else coefficient_of(other, statement, shape)
    )
    if form is not None:
        return product(form, rest), text(product(form, rest))
    return None, _in_digits(family, probe, value, rest)


def _in_digits(family: Family, probe: Probe, value: arb | None, shape: Node) -> str:
    written = text(product(Node("symbol", value="?" if value is None else numeral(value, 12)), shape))
    return written + " at the values shown" * bool(family.region.ranges)


def mend(family: Family, finding: Finding) -> tuple[str | None, str | None]:
    """The first fault in words, and a corrected claim that has passed the same check."""
    faults: list[str] = []
    seen = {family.statement.text}
    sources = ((_refitted, 20), (_misread, 15), (_expanded, 10), (_weakened, 10))
    for source, seconds in sources:
        with effort(seconds):
            for words, candidate in source(family, finding, faults):
                try:
                    statement = read_claim(candidate.text)
                except ValueError:
                    continue
                if statement.text not in seen and family.holds(statement):
                    plain = _plainest(family, finding.probe, statement)
                    statement = plain if plain != statement and family.holds(plain) else statement
                    return words or next(iter(faults), None), statement.text
                seen.add(statement.text)
    return next(iter(faults), None), None


Repairs = Iterator[tuple[str | None, Statement]]


def _refitted(family: Family, finding: Finding, faults: list[str]) -> Repairs:
    """Set each wrong term to what the values give, the largest first. `faults` collects what was wrong."""
    probe, statement = finding.probe, family.statement
    if whole := _rescaled(family, probe, statement):
        yield whole
        if len(summands(statement.right)) == 1:
            faults.append(whole[0])
            statement = whole[1]
    for _ in range(_MOST_STEPS):
        finding = judge(probe, statement)
        fault = located(probe, statement, finding.scale) if finding.outcome == "fails" else None
        if fault is None or seconds_left() < 0:
            return
        words, mended = (_reweighted if fault.term else _completed)(family, probe, statement, fault)
        if mended is not None and mended.right == ZERO != statement.right:
            return  # no term is right
        faults.append(words)
        if mended is None:
            return
        if fault.term and not mended.remainder and (longer := _extended(family, probe, mended, fault.term)):
            yield None, longer
        yield None, (statement := mended)


def _extended(family: Family, probe: Probe, statement: Statement, lost: Written) -> Statement | None:
    """If the last term has gone, the next takes its place."""
    if lost.put([]) != statement.right:
        return None
    name = probe.path.name
    last = written(probe, statement.right)[-1]
    if is_larger(probe, last.shape(name), lost.shape(name)) <= 0:
        return None
    fault = located(probe, statement, lost.shape(name))
    new = in_bracket(family, probe, statement, fault, last.outer)[0] if fault and not fault.term else None
    return replace(statement, right=last.put([last.term, new])) if new else None


def _plainest(family: Family, probe: Probe, candidate: Statement) -> Statement:
    """If one slip of the pen gives the same right side, the author's own form is kept."""
    probes = [probe, *family.generic(probe.path)][:3]
    x = probe.path.rung(4 + probe.onset)
    with effort(0.7):
        for right in variants(family.statement.right):
            gap = Node("-", (Node("/", (right, candidate.right)), ONE))
            found = (other.samples(gap, [x], 1, 1, 1e-100) for other in probes)
            if all(s and s[0].value.contains(0) and s[0].value.rad() < 1e-99 for s in found):
                return min(candidate, replace(candidate, right=right), key=lambda claim: len(claim.text))
            if seconds_left() < 0:
                break
    return candidate


def _rescaled(family: Family, probe: Probe, statement: Statement) -> tuple[str, Statement] | None:
    """With the factor by which the whole right side is out."""

    def ratio(other: Probe, shape: Node = ONE) -> arb | None:
        term = first_term(other, Node("/", (statement.left, Node("*", (statement.right, shape)))))
        return term.coefficient if term and is_constant(term) else None

    term = (
        first_term(probe, Node("/", (statement.left, statement.right))) if statement.right != ZERO else None
    )
    exact = [power for power in term.powers if isinstance(power, Fraction)] if term else []
    if not term or term.coefficient is None or len(exact) < len(term.powers):
        return None
    if is_constant(term) and term.coefficient.overlaps(arb(1)):
        return None
    shape = probe.path.monomial(exact)
    if (form := family.formula(probe, lambda other: ratio(other, shape))) is None:
        return None
    factor = product(form, shape)
    words = f"the right side lacks a factor of {text(factor)}"
    return words, replace(statement, right=product(factor, statement.right))


def _reweighted(
    family: Family, probe: Probe, statement: Statement, fault: Fault
) -> tuple[str, Statement | None]:
    assert fault.term is not None
    name = probe.path.name
    alike = [term for term in written(probe, statement.right) if term.shape(name) == fault.term.shape(name)]
    options = []
    for term in alike:
        old, shape = split(term.term, name)

        def measure(other: Probe, old: Node = old, term: Written = term) -> arb | None:
            change = coefficient_of(other, statement, term.shape(name))
            with precision(1000):
                return None if change is None else change + other.constant(old, 1000)

        form = family.formula(probe, measure, old)
        new = _in_digits(family, probe, measure(probe), shape) if form is None else text(product(form, shape))
        which = "constant term" if shape == ONE else f"term in {text(shape)}"
        words = f"the {which} is {new}, not {text(term.term)}"
        options.append((words, replace(statement, right=term.put([product(form, shape)])) if form else None))
    return min(options, key=lambda option: len(option[1].text) if option[1] else 10**6)


def _completed(
    family: Family, probe: Probe, statement: Statement, fault: Fault
) -> tuple[str, Statement | None]:
    """With the term that is missing. Past the last term, it is the remainder that is wrong."""
    name = probe.path.name
    terms = written(probe, statement.right)
    size = amplitude(probe, fault.size)
    later = [term for term in terms if is_larger(probe, size, amplitude(probe, term.shape(name))) >= 0]
    new, words = in_bracket(family, probe, statement, fault, later[0].outer if later else ONE)
    if later:
        return f"a term is missing: {words}", replace(
            statement, right=later[0].put([new, later[0].term])
        ) if new else None
    if statement.remainder is None:
        return f"the error is about {words}", None
    claimed = f"{statement.remainder.kind}({text(statement.remainder.size)})"
    return f"the error is about {words}, which is not {claimed}", replace(
        statement, remainder=Remainder("O", size)
    )


def _misread(family: Family, finding: Finding, faults: list[str]) -> Repairs:
    """The common misprints that make the error much smaller where it was large."""
    probe, statement = finding.probe, family.statement
    near = [sample for sample in finding.behaviour.samples if sample.x.log() < 3000][-3:]
    stops = [fraction(sample.x) for sample in near] or [probe.path.rung(2000.0)]
    before = max((abs(sample.value).upper() for sample in near or finding.behaviour.samples), default=arb(0))
    for right in variants(statement.right):
        if seconds_left() < 0:
            return
        candidate = replace(statement, right=right)
        tree, floor = error(candidate, finding.scale), before / 1000
        if all(
            (s := probe.samples(tree, [x], 2, 0.3, floor)) and abs(s[0].value) < before / 4 for x in stops
        ):
            yield None if faults else _difference(statement.right, right), candidate


def _difference(old: Node, new: Node) -> str:
    if len(lost := [t for t in summands(old) if t not in summands(new)]) == 1 < len(summands(old)):
        old, new = lost[0], added(t for t in summands(new) if t not in summands(old))
    while (old.head, len(old.args)) == (new.head, len(new.args)) and len(text(old)) > 24:
        changed = [(a, b) for a, b in zip(old.args, new.args, strict=True) if a != b]
        if len(changed) != 1:
            break
        old, new = changed[0]
    return f"{text(old)} should be {text(new)}"


def _expanded(family: Family, finding: Finding, faults: list[str]) -> Repairs:
    """As many terms of the left side's own expansion."""
    statement, probe = family.statement, finding.probe
    if family.region.ranges or statement.right == ZERO:
        return
    try:
        right, is_exact = expansion_of(probe, len(written(probe, statement.right)))
    except Undecided:
        return
    if is_exact:
        yield None, replace(statement, right=right)
        yield None, replace(statement, relation="~", right=right, remainder=None)


def _weakened(family: Family, finding: Finding, faults: list[str]) -> Repairs:
    """One side of a limit, or a larger remainder that still leaves a term standing."""
    statement, probe = family.statement, finding.probe
    path, name = probe.path, probe.path.name
    if path.is_finite and not path.limit.side:
        yield None, replace(statement, limit=path.limit._replace(side=-path.side))
    terms = written(probe, statement.right)
    trend = finding.behaviour.trend
    growth = min(float(trend.term.powers[0]), 100) if trend and trend.term else 0.0
    least = Fraction(max(growth, 0)).limit_denominator(6)
    halves = [(least + Fraction(k // 3, 2), Fraction(k % 3)) for k in range(7)] if statement.remainder else []
    sizes = [product(amplitude(probe, finding.scale), path.monomial(powers)) for powers in halves]
    sizes += [amplitude(probe, term.shape(name)) for term in reversed(terms) if not statement.remainder]
    for size in sizes:
        right = statement.right
        while dropped := [
            t for t in written(probe, right) if is_larger(probe, amplitude(probe, t.shape(name)), size) <= 0
        ]:
            right = dropped[-1].put([])
            if len(dropped) == len(terms):
                return
        yield None, replace(statement, relation="=", right=added([right]), remainder=Remainder("O", size))
