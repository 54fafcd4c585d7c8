"""Altering formulas on purpose, to show that their checks can fail."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from suprema.numerics.shards import in_order

from ..expressions.algebra import vanishes, witness
from ..expressions.precise import PRECISION_LOCK
from .entry import Entry
from .evidence import Context
from .runner import Selected, TimedOut, contexts, run_check, time_limit

# Cheap kinds first. Export checks are absent: an evaluator made from the formula is no witness for it.
_KINDS = ("published", "precision", "symbolic", "order", "simulation")
# A mutant can send sympy or a series astray, so the checks first get a short time each, and then a long one.
_SECONDS = (2, 60)


@dataclass(frozen=True)
class Mutant:
    """A formula with one alteration."""

    change: str
    expression: sp.Expr


@dataclass(frozen=True)
class MutationResult:
    """How many of an entry's mutants were caught, how many equal the formula, and which survive."""

    id: str
    killed: int
    equivalent: int
    survivors: Sequence[Mutant]
    #: False if the unaltered formula does not pass, in which case killing mutants would show nothing.
    sound: bool = True


def mutants(expression: sp.Expr) -> list[Mutant]:
    """Every distinct formula that differs by one sign, constant, exponent or dropped term."""
    distinct: dict[sp.Expr, str] = {}
    for change, altered in [("negate the formula", -expression), *_alterations(expression)]:
        if altered != expression:
            distinct.setdefault(altered, change)
    return [Mutant(change, altered) for altered, change in distinct.items()]


def _alterations(node: sp.Basic) -> Iterator[tuple[str, sp.Expr]]:
    if isinstance(node, sp.Number):
        if node.is_finite:
            yield f"{node} → {node + 1}", node + 1
            yield f"{node} → {-node}", -node
    elif isinstance(node, sp.NumberSymbol):
        yield f"{node} → 2·{node}", 2 * node
    elif isinstance(node, sp.Add):
        for term in node.args:
            others = [other for other in node.args if other != term]
            yield f"drop the term {term}", sp.Add(*others)
            yield f"change the sign of the term {term}", sp.Add(*others, -term)
    for position, child in enumerate(node.args):
        role = "exponent " if isinstance(node, sp.Pow) and position == 1 else ""
        for change, altered in _alterations(child):
            try:
                rebuilt = node.func(*node.args[:position], altered, *node.args[position + 1 :])
            except (ValueError, TypeError, ArithmeticError):  # not a formula at all
                continue
            yield (f"{role}{change} in {node}" if child.is_Atom else change), rebuilt


def mutation_results(
    selected: Sequence[Selected], seed: int, thorough: bool, sample: int | None = None
) -> Iterator[MutationResult]:
    """Try all mutants of each entry, or a seeded sample of so many."""
    task = partial(_mutate, contexts(selected, seed, thorough), sample)
    return in_order(task, selected, len(selected), "Mutating")


def _mutate(new_context: Callable[[], Context], sample: int | None, selected: Selected) -> MutationResult:
    entry, context = selected.entry, new_context()
    checks = [c for c in entry.checks if c.kind in _KINDS and (context.thorough or not c.thorough)]
    checks.sort(key=lambda check: _KINDS.index(check.kind))
    if any(run_check(check, entry, context).outcome != "passed" for check in checks):
        return MutationResult(entry.id, 0, 0, (), sound=False)
    candidates = mutants(entry.expression)
    if sample is not None and sample < len(candidates):
        candidates = random.Random(f"{context.seed} {entry.id}").sample(candidates, sample)

    def killed(mutant: Mutant) -> bool:
        altered, open_checks = replace(entry, expression=mutant.expression), checks
        for seconds in _SECONDS:
            slow = []
            for check in open_checks:
                result = run_check(check, altered, context, seconds)
                if result.outcome == "failed":
                    return True
                slow += [check] * result.timed_out
            open_checks = slow
        return False

    passing = [mutant for mutant in candidates if not killed(mutant)]
    survivors = [mutant for mutant in passing if not _equivalent(entry, mutant)]
    return MutationResult(entry.id, len(candidates) - len(passing), len(passing) - len(survivors), survivors)


def _equivalent(entry: Entry, mutant: Mutant) -> bool:
    difference = mutant.expression - entry.expression
    try:
        with PRECISION_LOCK, time_limit(_SECONDS[-1]):
            return witness(difference, entry.domain) is None and (
                vanishes(difference) or vanishes(difference.doit())
            )
    except TimedOut:
        return False
