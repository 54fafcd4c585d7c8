"""Putting the readings of a claim to the engine. One that holds is enough; an erratum must fail in all."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ..deciding import Options
from ..decision import Decision
from ..functions.table import VOCABULARY
from ..syntax.definitions import Definitions
from ..syntax.factors import factors
from ..syntax.landau import landau_terms
from ..syntax.statement import Remainder, Statement
from ..syntax.tokens import INEQUALITIES
from ..syntax.tree import BINDERS, LANDAU, PI, ZERO, E, Node, call, infinite, integer, rational, text, walk
from .corrections import is_misprint
from .glossary import without_dots
from .links import BY_DERIVATIVES
from .readings import GUESSED, Candidate, Reading, Sense
from .termwise import TERMWISE, termwise

Engine = Callable[[Statement, Options], Decision]
_CONSTANTS = {E: math.e, PI: math.pi}
_PLAIN = Options(explains=False)
#: The engine refutes a claim that is not real, where a paper may mean complex values or a smaller range.
_NO_VALUE = re.compile("not real|no (real )?value|a pole")


#: After so many natural ranges with points of no value, narrow ones are tried.
_MOST_GAPS = 2
#: Sides with fewer nodes, as in x^2 = 2x or |x| > 1, make conditions far more often than claims.
_LEAST_NODES = 4
_OPERATOR = r"(?:\\frac\s*\{[^=<>]{0,12}d\}+\s*\{(?:[^{}]|\{d\})*\}|\\sum_\{[^{}]*\}\^(?:\{[^{}]*\}|\\?\w+))"
#: What some authors write with another meaning: the pattern, that meaning, and the words for it.
_CONVENTIONS = (
    (r"!$", "", "its last ! is an exclamation mark"),
    (r"\\log(?![_A-Za-z])", r"\\log_2 ", "log is to base 2"),
    (r"\\log(?![_A-Za-z])", r"\\log_{10} ", "log is to base 10"),
    (r"(?<![0-9.])0\s*\^\s*(0|\{0\})", "0", "0^0 is 0"),
    (
        rf"^([^=<>]*?{_OPERATOR})([^=<>]*[-+][^=<>]*)",
        r"\1\\left(\2\\right)",
        "the operator takes the whole sum",
    ),
    (r"F_(\w|\{[^{}]*\})", r"F_{\1+1}", "the Fibonacci numbers begin with F_0 = 1"),
    (r"B_(\w|\{[^{}]*\})(?!\s*(\(|\\left))", r"\\left((-1)^\1 B_\1\\right)", "B_1 is +1/2"),
)


class Outcome(NamedTuple):
    reading: Reading
    decision: Decision
    #: Why it is skipped, although the engine refutes this reading.
    doubt: str | None = None


def tried(claim: Candidate, engine: Engine) -> Outcome:
    failures, others, empty = list[Outcome](), list[Outcome](), list[Outcome]()
    for form in claim.forms:
        earlier, gaps = len(failures), 0
        if not failures and (found := _by_terms(claim, form, engine)):
            return found
        for outcome in _outcomes(claim.readings(form), engine):
            if outcome.decision.verdict == "undecided":
                outcome = _by_amplitude(outcome, engine)
            if not failures[earlier:] and _NO_VALUE.search(outcome.decision.reason):
                gaps += 1
                outcome = _narrowed(claim, outcome, engine) if gaps == _MOST_GAPS else outcome
            if not outcome.decision:
                (failures if _fails(outcome.decision) else others).append(outcome)
            elif _is_empty(claim, outcome.reading, engine):
                empty.append(outcome._replace(doubt="no limit is stated, and its error term is not small"))
            elif failures[earlier:] and _is_by_chance(claim, failures[earlier].reading, outcome.reading):
                guesses = (x.removesuffix(GUESSED) for x in claim.assumed(outcome.reading) if GUESSED in x)
                return failures[earlier]._replace(doubt=f"it may be meant only for {', '.join(guesses)}")
            else:
                return outcome
    judged = []
    for failure in _candidates(failures):
        if not (outcome := _judged(claim, failure, engine)).doubt:
            return outcome
        judged.append(outcome)
    if not others or (judged and others[0].reading.form != claim.forms[0]):
        return (judged or empty)[0]
    reading, decision, _ = others[0]
    if decision.verdict == "refuted":
        return Outcome(reading, decision, "it may be meant for other values")
    return Outcome(reading, decision, _doubt_of_shape(claim, reading))


def _by_terms(claim: Candidate, form: Sense, engine: Engine) -> Outcome | None:
    for reading in islice(claim.readings(form), 1):
        with suppress(ValueError):
            if (terms := termwise(reading.statement())) and (found := engine(terms, _PLAIN)):
                return Outcome(reading.assuming(TERMWISE), found)
    return None


def _narrowed(claim: Candidate, outcome: Outcome, engine: Engine) -> Outcome:
    readings = [] if _is_bound(claim, outcome.reading) else [claim.narrowed(outcome.reading)]
    return next((found for found in _outcomes(iter(readings), engine) if found.decision), outcome)


def _is_by_chance(claim: Candidate, failed: Reading, held: Reading) -> bool:
    """Whether a bound needs more than that its integers leave out their first values."""
    changed = [span for name, span in held.ranges.items() if failed.ranges.get(name) != span]
    is_later = held.limit == failed.limit and all(span.integer and infinite(span.high) for span in changed)
    is_later = is_later and all(
        failed.ranges[name].integer == span.integer for name, span in held.ranges.items()
    )
    return _is_bound(claim, held) and not (is_later and not _doubt_of_shape(claim, held))


def _is_bound(claim: Candidate, reading: Reading) -> bool:
    """Whether it is of a kind that holds somewhere by chance, as nearly any inequality does."""
    statement = reading.statement()
    is_order = bool(statement.remainder) and statement.right == ZERO
    return statement.relation in INEQUALITIES or (is_order and not claim.is_limit_stated(reading))


def _is_empty(claim: Candidate, reading: Reading, engine: Engine) -> bool:
    """Whether it holds only at a guessed limit, where its O term is as large as all the rest."""
    if claim.is_limit_stated(reading):
        return False
    statement = reading.statement()
    if not statement.remainder or statement.right == ZERO:
        return False
    kind, size = statement.remainder
    small = Remainder("O" if kind == "o" else "o", statement.right)
    return not engine(replace(statement, left=size, right=ZERO, remainder=small), _PLAIN)


def _by_amplitude(outcome: Outcome, engine: Engine) -> Outcome:
    """By custom A ~ B cos C says that the error is o(B)."""
    reading, statement = outcome.reading, outcome.reading.statement()
    if statement.relation != "~":
        return outcome
    amplitude = factors(statement.right).only(lambda factor: factor.head not in ("sin", "cos"))
    if amplitude.above == factors(statement.right).above:
        return outcome
    found = engine(replace(statement, relation="=", remainder=Remainder("o", amplitude.node)), _PLAIN)
    return Outcome(reading.assuming("~ compares the error with the amplitude"), found) if found else outcome


def _candidates(failures: list[Outcome]) -> list[Outcome]:
    """The first for each form and limit."""
    return list({(x.reading.form, x.reading.limit): x for x in failures[::-1]}.values())[::-1]


def _outcomes(readings: Iterator[Reading], engine: Engine, formula: str | None = None) -> Iterator[Outcome]:
    seen = set()
    for reading in readings:
        try:
            statement = reading.statement(formula)
        except ValueError:
            continue
        if statement.text not in seen:
            seen.add(statement.text)
            yield Outcome(reading, engine(statement, _PLAIN))


def _fails(decision: Decision) -> bool:
    return decision.verdict == "refuted" and not _NO_VALUE.search(decision.reason)


def _ranges(reading: Reading) -> str:
    return ", ".join(span.written(name) for name, span in reading.ranges.items())


def _judged(claim: Candidate, failure: Outcome, engine: Engine) -> Outcome:
    """The refutation with its correction, or with the reason to doubt it."""
    reading, statement = failure.reading, failure.reading.statement()
    if (
        doubt := claim.doubt
        or reading.form.doubt
        or _doubt_of_shape(claim, reading)
        or _other_reading(claim, reading, engine)
    ):
        return failure._replace(doubt=doubt)
    if claim.caution and _has_vanishing_side(statement, engine):
        return failure._replace(doubt=claim.caution)
    decision = engine(statement, Options())
    if decision.verdict != "refuted":  # there was no work left for it
        return Outcome(reading, decision)
    if statement.limit:
        if decision.leading_order and not _is_expansion(statement, reading.form):
            return _as_equivalence(Outcome(reading, decision), engine)
        return Outcome(reading, decision, _doubt_of_limit(claim, reading, decision, engine))
    return Outcome(reading, decision, _doubt_of_relation(claim, reading, decision))


def _has_vanishing_side(statement: Statement, engine: Engine) -> bool:
    """A side that is 0 and does not look it has most often been misread. Any edit may then correct it."""
    sides = (side for side in (statement.left, statement.right) if side != ZERO and not statement.limit)
    return any(engine(replace(statement, left=side, relation="=", right=ZERO), _PLAIN) for side in sides)


def _other_reading(claim: Candidate, reading: Reading, engine: Engine) -> str | None:
    if len(names := claim.unstated(reading)) > 4:
        return f"it states no range for {', '.join(names)}"
    verdicts = []
    for outcome in _outcomes(claim.probes(reading), engine):
        if outcome.decision:
            return f"no range is stated, and it holds at {_ranges(outcome.reading)}"
        verdicts.append(_fails(outcome.decision))
    if names and 4 * sum(verdicts) < max(len(verdicts), 1):
        return f"it states no range for {', '.join(names)}"
    if _is_rounded(reading.statement(), engine):
        return "the number may be rounded"
    statement = reading.statement()
    if landau_terms(statement.left) and engine(
        replace(statement, left=_without_errors(statement.left)), _PLAIN
    ):
        return "the error terms of its two sides may both be about a third"
    own = {left.head for left, _ in reading.form.definitions}
    for pattern, meaning, words in _CONVENTIONS:
        formula, count = re.subn(pattern, meaning, reading.form.formula)
        is_open = count and pattern[0] not in own
        if is_open and any(x.decision for x in _outcomes(iter([reading]), engine, formula)):
            return f"it holds if {words}"
    return None


def _without_errors(node: Node) -> Node:
    return ZERO if node.head in LANDAU else replace(node, args=tuple(map(_without_errors, node.args)))


def _is_rounded(statement: Statement, engine: Engine) -> bool:
    """Whether a large integer, as in e^5 = 148 or 2^20 = 10^6, is right to the digits that it shows."""
    right, value = statement.right, rational(statement.right)
    if right.head == "*" and right.args[1].head == "^" and integer(right.args[1].args[0]) == 10:
        unit = right.args[1]
    elif right.head == "^" and integer(right.args[0]) == 10:
        unit = call("/", right, 10)
    elif value is not None and value.denominator == 1 and abs(value) >= 10:
        zeros = len(str(value)) - len(str(value).rstrip("0"))
        unit = call("^", 10, max(zeros - 1, 0) if zeros > 2 else 0)
    else:
        return False
    gap = call("abs", call("-", statement.left, right))
    is_exact = statement.relation == "=" and not statement.ranges and not statement.limit
    return is_exact and bool(engine(replace(statement, left=gap, relation="<", right=unit), _PLAIN))


def _is_balanced(statement: Statement) -> bool:
    """Whether its sides have the same variables, as those of an identity do.

    One side may have more if it is a sum or an integral, which can be the same for all their values.
    """
    definitions = Definitions(statement.definitions, VOCABULARY)
    left, right = (
        definitions.variables([side]) - {*(statement.limit or ())[:1]} for side in statement.sides[:2]
    )
    if (
        left
        and right
        and not statement.limit
        and _has_operator(statement.left if right < left else statement.right)
    ):
        return left <= right or right <= left
    return left == right


def _has_operator(side: Node) -> bool:
    return any(node.head in ("sum", "product", "integral") for node in walk(side))


def _doubt_of_shape(claim: Candidate, reading: Reading) -> str | None:
    """Whether it looks like a condition on its variables, whatever the verdict."""
    statement, names = reading.statement(), claim.unstated(reading)
    small, large = sorted(statement.sides[:2], key=lambda side: side.size)
    is_constant = not small.free and not statement.limit
    is_short = large.size < _LEAST_NODES and not statement.definitions and not statement.limit
    if statement.ranges and is_short and (names or is_constant or statement.relation == "="):
        return "it may be a condition on its variables"
    if names and not is_constant and not _is_balanced(statement):
        return _may_be_condition(names)
    return None


def _may_be_condition(names: list[str]) -> str:
    listed, pronoun = ", ".join(names), "them" if names[1:] else "it"
    return f"it states no range for {listed}, and may be a condition on {pronoun}"


def _doubt_of_relation(claim: Candidate, reading: Reading, decision: Decision) -> str | None:
    """A misprint is near a true formula, and a misreading seldom is. So a guess needs a small correction."""
    statement, names = reading.statement(), claim.unstated(reading)
    if _restores_definition(statement, decision):
        return "it may be a new definition"
    left, right, is_slip = statement.left, statement.right, is_misprint(statement, decision.corrected)
    if not statement.ranges:
        if integer(left) is not None and integer(right) is not None:
            return "no author asserts this"
        value = rational(right) if right.head != "digits" else float(right.value.rstrip("."))
        if (
            left in _CONSTANTS
            and value is not None
            and not math.isclose(value, _CONSTANTS[left], rel_tol=0.1)
        ):
            return f"{text(left).lower()} may be given another value"
        return None if is_slip else claim.caution
    # Some small change makes nearly any inequality true, so that says nothing against a caution.
    is_plain = not claim.caution and (not names or left.free == right.free)
    if is_slip and (statement.relation == "=" or is_plain):
        return None
    if claim.caution:
        return claim.caution
    is_worked = any(node.head in BINDERS for side in (left, right) for node in walk(side))
    is_worked = (
        is_worked and left.free == right.free and statement.relation == "=" and not statement.definitions
    )
    if is_worked or (BY_DERIVATIVES in reading.form.assumed and _is_balanced(statement)):
        return None  # an equation seldom leaves a sum, an integral or a derivative to be worked out
    if names:
        return _may_be_condition(names)
    if statement.relation != "=" and not (decision.corrected or (left.free and right.free)):
        return "it may be a condition on its variables"
    return None if statement.relation != "=" or _is_balanced(statement) else "it may be an equation"


def _restores_definition(statement: Statement, decision: Decision) -> bool:
    """Whether its left side is a defined name, and its correction only copies that definition."""
    own = [sides for sides in statement.definitions if sides[0] == statement.left]
    return bool(own) and (decision.corrected or "").startswith(" = ".join(map(text, own[0])))


def _doubt_of_limit(claim: Candidate, reading: Reading, decision: Decision, engine: Engine) -> str | None:
    """A limit that is not stated is the right one if the leading terms agree there."""
    statement = reading.statement()
    assert statement.limit is not None
    if claim.is_limit_stated(reading) and (not claim.caution or is_misprint(statement, decision.corrected)):
        return None
    if decision.leading_order or (
        statement.remainder and statement.right != ZERO and _is_like(statement, "o", engine)
    ):
        return None
    if claim.caution:
        return claim.caution
    # Without a limit, ~ often gives only the order. A constant such as √(2π) shows that more is meant.
    is_sharp = statement.relation == "~" and PI in walk(statement.right) and not claim.unstated(reading)
    if is_sharp and (claim.is_integer(statement.limit.variable) or _is_like(statement, "Theta", engine)):
        return None
    return "no limit is stated"


def _is_like(statement: Statement, kind: str, engine: Engine) -> bool:
    return bool(engine(_ratio(statement, kind), _PLAIN))


def _ratio(statement: Statement, kind: str) -> Statement:
    right = statement.right if kind == "o" else ZERO
    return replace(statement, relation="=", right=right, remainder=Remainder(kind, statement.right))


def _is_expansion(statement: Statement, form: Sense) -> bool:
    """Whether A ~ B vouches for each term of B: it has dots, a series, three terms, or a factor 1 + …"""
    right = statement.right
    if without_dots(form.formula) != form.formula or any(map(infinite, walk(right))):
        return True
    sums = [part for part in _numerators(right) if part.head in ("+", "-")]
    return any(part.args[0].head in ("+", "-") or rational(part.args[0]) == 1 for part in sums)


def _numerators(node: Node) -> list[Node]:
    if node.head in ("*", "/", "neg"):
        return [part for side in node.args[: 2 if node.head == "*" else 1] for part in _numerators(side)]
    return [node]


def _as_equivalence(failure: Outcome, engine: Engine) -> Outcome:
    """A factor such as 2n + 1 is no series. Of two terms that are added, the second may be meant as one."""
    reading, statement = failure.reading, failure.reading.statement()
    if statement.right.head in ("+", "-"):
        return failure._replace(doubt="the ratio of its sides tends to 1, which may be all that it says")
    return Outcome(
        reading.assuming("~ means that the ratio tends to 1"), engine(_ratio(statement, "o"), _PLAIN)
    )
