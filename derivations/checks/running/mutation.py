"""Trying every small misprint of a formula on its checks."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from ...claims.arithmetic.budget import TimedOut
from ...expressions.algebra import vanishes, witness
from ...expressions.precise import Undecided
from ..entry import Entry
from ..evidence import RunContext
from ..mutants import Mutant, mutants
from .runner import CheckResult, run_check
from .runs import Isolated, RunSettings, Selected

# Cheap kinds first.
_KINDS = ("published", "precision", "symbolic", "order", "simulation")
# A mutant can send sympy or a series astray, so the checks first get a short time each, and then a long one.
_SECONDS = (2, 60)
_mutants = lru_cache(maxsize=1)(lambda expression: list(mutants(expression)))


@dataclass(frozen=True)
class MutationResult:
    """How many of an entry's mutants were caught, how many equal the formula, and which survive."""

    id: str
    killed: int
    equivalent: int
    survivors: Sequence[Mutant]
    #: False if the unaltered formula does not pass, in which case killing mutants would show nothing.
    sound: bool = True
    #: True for a definition that offers no evidence, as it need not.
    defined: bool = False


def mutation_results(
    selected: Sequence[Selected], run: RunSettings, sample: int | None = None
) -> Iterator[MutationResult]:
    """Try all mutants of each entry, or a seeded sample of so many."""
    return run.over(selected, partial(_mutate, sample), "Mutating")


def _mutate(sample: int | None, entry: Entry, run: RunSettings, isolated: Isolated) -> MutationResult:
    ranks = {
        i: (*_KINDS, check.kind).index(check.kind)
        for i, check in enumerate(entry.checks)
        if check.witness and (run.thorough or not check.thorough)
    }
    checks = sorted(ranks, key=ranks.__getitem__)
    if entry.standing == "definition" and not checks:
        return MutationResult(entry.id, 0, 0, (), defined=True)
    limits = [min(seconds, run.seconds) for seconds in _SECONDS]
    try:
        sound = all(isolated(run.seconds, _try, None, check).outcome == "passed" for check in checks)
    except (TimedOut, Undecided):
        sound = False
    if not sound:
        return MutationResult(entry.id, 0, 0, (), sound=False)
    altered = _mutants(entry.expression)
    candidates = list(range(len(altered)))
    if sample is not None and sample < len(candidates):
        candidates = random.Random(f"{run.seed} {entry.id}").sample(candidates, sample)

    def killed(mutant: int) -> bool:
        open_checks = checks
        for seconds in limits:
            slow = []
            for check in open_checks:
                try:
                    result = isolated(seconds, _try, mutant, check)
                except (TimedOut, Undecided):
                    slow.append(check)
                    continue
                # The formula itself raised nothing, and its numbers settled.
                unsettled = result.kind != "symbolic" and result.outcome == "undecided"
                if result.outcome == "failed" or result.raised or unsettled:
                    return True
            open_checks = slow
        return False

    def equivalent(mutant: int) -> bool:
        try:
            return bool(isolated(limits[-1], _equivalent, mutant))
        except (TimedOut, Undecided):
            return False

    passing = [mutant for mutant in candidates if not killed(mutant)]
    survivors = [altered[mutant] for mutant in passing if not equivalent(mutant)]
    return MutationResult(entry.id, len(candidates) - len(passing), len(passing) - len(survivors), survivors)


def _try(entry: Entry, context: RunContext, mutant: int | None, check: int) -> CheckResult:
    if mutant is not None:
        entry = replace(entry, expression=_mutants(entry.expression)[mutant].expression)
    return run_check(entry.checks[check], entry, context, perturb=False)


def _equivalent(entry: Entry, context: RunContext, mutant: int) -> bool:
    difference = _mutants(entry.expression)[mutant].expression - entry.expression
    return witness(difference, entry.domain) is None and (vanishes(difference) or vanishes(difference.doit()))
