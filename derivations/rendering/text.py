"""Entries and results for the terminal."""

import textwrap
from collections import Counter
from collections.abc import Sequence

import sympy as sp

from ..checks.entry import Entry
from ..checks.evidence import percent
from ..checks.running.mutation import MutationResult
from ..checks.running.obligations import all_checks
from ..checks.running.runner import CheckResult, EntryResult, relatives_passing
from ..expressions.typesetting.names import legend
from ..expressions.typesetting.printers import pretty

CONJECTURE = "a conjecture: supported numerically, not proved"
KINDS = {
    "derivation": "Sympy derives the formula from the definition, for general parameters.",
    "lemma": "Sympy proves a step, a property or small cases.",
    "stable form": "Sympy proves another way of writing the formula equal to it.",
    "precision": "The formula agrees, to the stated digits, with a route that shares no code with it.",
    "export": (
        "The floating-point evaluator agrees with mpmath, in both tails and on both sides of each switch."
    ),
    "simulation": (
        "The process itself, simulated, agrees. A whole run raises a false alarm once in 1000 seeds."
    ),
    "order": "An approximation's error, divided by the claimed order, is extrapolated to a finite limit.",
    "claim": "A claim about the formula is proved, or supported at the points stated, as by `suprema check`.",
    "published": "The source's printed numbers are reproduced.",
    "runtime": "A function that users call agrees with an independent route, or with printed numbers.",
}
GRADES = {
    "derived": "Sympy derives the claim from the definition, for general parameters, and numbers agree.",
    "computed": "An independent route agrees: to the stated digits or coefficients, or by a lemma.",
    "measured": "A simulation, an order or a printed table agrees, and says what error it would catch.",
    "defined": "The formula is a definition or a transcription. Only its export is checked.",
}
ERRATA = {
    "formula": "Wrong formulas",
    "example": "Mistakes in examples",
    "rounding": "Roundings within the source's own accuracy",
}
WRONG = {
    "formula": "printed formula is wrong",
    "example": "printed example has a mistake",
    "rounding": "printed number is off, within its source's accuracy",
}
BLIND = "no evidence for the formula itself"
_SUMMARY_LINES = 11


def verdict_word(result: EntryResult) -> str:
    """A claim that is "refuted" has failed. An entry that is has passed, and so it is printed otherwise."""
    return "erratum" if result.verdict == "refuted" else result.verdict


def standing(entry: Entry) -> str:
    if entry.standing == "misprint":
        return f"misprint: the {WRONG[entry.erratum]}"
    return CONJECTURE if entry.standing == "conjecture" else entry.standing


def formulas(entry: Entry) -> list[sp.Expr]:
    return [entry.expression, *([sp.sympify(entry.remainder.bound)] if entry.remainder else [])]


def _aside(words: str, applies: bool = True) -> str:
    return f" ({words})" if words and applies else ""


def description(entry: Entry) -> str:
    """Everything that an entry says of itself."""
    formula, *meanings = (f"{_indented(part)}\n" for part in entry.statement)
    lines = [entry.id, entry.claim, "", formula, *(["where", *meanings] if meanings else [])]
    facts = {
        "Domain": ", ".join(
            f"{pretty(symbol)} ∈ {_inline(values)}" for symbol, values in entry.domain.items()
        ),
        "Standing": standing(entry),
        "Source": entry.source,
        "Correction": entry.correction,
    }
    lines += [f"{name}: {value}" for name, value in facts.items() if value]
    if entry.remainder:
        lines += [
            "",
            f"Remainder after {entry.remainder.terms} terms, at most:",
            _indented(formulas(entry)[1]),
        ]
    sections = {
        "Symbols": [f"{_inline(symbol)}: {meaning}." for symbol, meaning in legend(*formulas(entry))],
        "Derivation": [f"{number}. {step}" for number, step in enumerate(entry.steps, 1)],
        "Exported forms": [form.name + _aside(form.region) for form in entry.forms],
        "Checks": [
            f"{getattr(check, 'shows', check.kind):<11}  {check.title}"
            + _aside("counterexample", check.refutes)
            + _aside("--thorough", check.thorough)
            for check in all_checks(entry, thorough=True)
        ],
    }
    for heading, items in sections.items():
        if items:
            lines += ["", f"{heading}:", *(f"  {item}" for item in items)]
    return "\n".join(lines)


def _indented(expression: sp.Basic) -> str:
    return textwrap.indent(pretty(expression), "    ")


def _inline(expression: sp.Basic) -> str:
    return str(expression) if "\n" in (drawn := pretty(expression)) else drawn


def label(check: CheckResult) -> str:
    """What a check turned out to be: a proof by what it shows, and a check that only runs code as that."""
    if check.evidence == "runtime" and check.kind not in ("export", "claim"):
        return "runtime"
    return str(check.figures.get("shows", check.kind))


def blind(check: CheckResult) -> bool:
    """Whether a check passed that would have passed another formula too."""
    return check.outcome == "passed" and check.evidence == "none" and label(check) != "stable form"


def evidence(entry: Entry, result: EntryResult) -> str:
    """An entry's evidence in a line, kind by kind."""
    if result.reason:
        return result.reason
    if result.verdict == "refuted":
        first = next(c for c in result.checks if c.refutes and c.grade)
        return f"{WRONG[entry.erratum]}; {first.title}: {first.summary}"
    groups: dict[str, list[CheckResult]] = {}
    for check in result.checks:
        groups.setdefault("other" if blind(check) else label(check), []).append(check)
    order = ["export", "runtime", "stable form", "other"]  # after the evidence for the formula
    names = sorted(groups, key=lambda name: order.index(name) if name in order else -1)
    line = ", ".join(_kind_evidence(name, groups[name]) for name in names) or "a definition"
    if missed := relatives_passing(result.checks):
        line += f"; {' or '.join(missed)} would pass too"
    return line + _aside(CONJECTURE, entry.standing == "conjecture")


def _kind_evidence(kind: str, checks: Sequence[CheckResult]) -> str:
    if unsettled := [check.outcome for check in checks if check.outcome != "passed"]:
        return f"{kind} {min(unsettled)}"
    figures = [check.figures for check in checks if not check.refutes]
    if kind in ("runtime", "other") or not figures:
        return f"{kind} ×{len(checks)}"
    plain = [f for f in figures if "brief" not in f]
    parts = []
    if kind == "export":
        parts.append(f"{max(f['error'] for f in plain):.0e}")
    elif kind == "published":
        parts.append(f"×{sum(len(check.rows) for check in checks if not check.refutes)}")
    if digits := [f["digits"] for f in plain if f.get("digits")]:
        parts.append(f"{min(digits)} digits")
    if shares := [f["catches"] for f in plain if f.get("catches")]:
        parts.append(f"would catch {percent(min(shares))}")
    bounds = sorted((f for f in figures if "ratio" in f), key=lambda f: f.get("catches") or 0)
    # Of several checks of a bound, the line has room for the sharpest.
    briefs = dict.fromkeys(f["brief"] for f in figures if "brief" in f and f not in bounds[1:])
    return f"{kind} " + (" and ".join(filter(None, [" ".join(parts), *briefs])) or f"×{len(checks)}")


def result_lines(entry: Entry, result: EntryResult, width: int, verbose: bool) -> str:
    """A line for the entry, and one for each check that did not pass, or for every check."""
    grade = f"{result.grade}: " if result.grade and result.verdict == "verified" else ""
    line = grade + evidence(entry, result) + (f" ({result.grade})" if result.verdict == "refuted" else "")
    lines = [f"{verdict_word(result):<9}  {result.id:<{width}}  {line}"]
    for check in result.checks:
        if verbose or check.outcome != "passed" or result.reason:
            note = _aside(BLIND, blind(check))
            lines.append(f"  {check.outcome:<9}  {label(check):<11}  {check.title}: {check.summary}{note}")
    return "\n".join(lines)


def tally(results: Sequence[EntryResult]) -> str:
    counts: Counter[str] = Counter(result.verdict for result in results)
    errata = f"{counts['refuted']} {'erratum' if counts['refuted'] == 1 else 'errata'} confirmed"
    return (
        f"{counts['verified']} verified, {errata}, {counts['failed']} failed, {counts['undecided']} undecided"
    )


def grade_counts(results: Sequence[EntryResult]) -> dict[str, int]:
    return {grade: sum(result.grade == grade for result in results) for grade in GRADES}


def wrong_numbers(entry: Entry, result: EntryResult) -> list[CheckResult]:
    """The printed numbers that a right formula does not give."""
    shown = entry.standing != "misprint" and result.ok
    return [check for check in result.checks if shown and "erratum" in check.figures]


def summary(entries: Sequence[Entry], results: Sequence[EntryResult]) -> str:
    """The errata, what did not pass, and the counts, in 24 lines of 80 at most."""
    lines = [""]
    refuted = [e for e, result in zip(entries, results, strict=True) if result.verdict == "refuted"]
    if wrong := [entry for entry in refuted if entry.erratum == "formula"]:
        items = [_wrapped(f"- {e.source or e.id}. {e.correction}") for e in wrong]
        if sum(map(len, items)) > _SUMMARY_LINES:  # `show` has each correction
            items = [_wrapped(f"- {e.id}: {e.source}", 1) for e in wrong]
        shown = [line for item in items for line in item]
        if len(shown) > _SUMMARY_LINES:
            shown[_SUMMARY_LINES - 1 :] = [f"- and {len(shown) - _SUMMARY_LINES + 1} more"]
        lines += ["These printed formulas are confirmed to be wrong:", *shown]
    lesser: Counter[str] = Counter(entry.erratum for entry in refuted if entry not in wrong)
    lesser.update(
        c.figures["erratum"] for pair in zip(entries, results, strict=True) for c in wrong_numbers(*pair)
    )
    names = ERRATA | {"formula": "Numbers from a wrong formula"}
    if others := [f"{names[kind]}: {lesser[kind]}." for kind in ERRATA if lesser[kind]]:
        lines += _wrapped(" ".join(others))
    for verdict in ("failed", "undecided"):
        if len(results) > 1 and (ids := [result.id for result in results if result.verdict == verdict]):
            lines += _wrapped(f"{verdict.capitalize()}: {', '.join(ids)}", 2)
    if len(lines) > 1:
        lines.append("")
    if any(result.grade for result in results):
        lines.append("Grades: " + ", ".join(f"{n} {grade}" for grade, n in grade_counts(results).items()))
    if len(results) > 1:
        lines.append(_check_counts(results))
    return "\n".join([*lines, f"{tally(results)} ({sum(len(result.checks) for result in results)} checks)"])


def _check_counts(results: Sequence[EntryResult]) -> str:
    counts: Counter[str] = Counter(
        c.evidence for result in results for c in result.checks if c.outcome == "passed"
    )
    names = {"formula": "of formulas", "runtime": "of the runtime", "none": "others"}
    return "Checks passed: " + ", ".join(f"{counts[kind]} {name}" for kind, name in names.items())


def _wrapped(text: str, most: int | None = None) -> list[str]:
    return textwrap.wrap(
        text, 80, subsequent_indent="  ", break_long_words=False, max_lines=most, placeholder=" …"
    )


def mutation_lines(result: MutationResult, width: int) -> str:
    if not result.sound:
        return f"untested  {result.id:<{width}}  the formula itself does not pass its checks"
    if result.defined:
        return f"defined   {result.id:<{width}}  a definition, with nothing to hold a mutant against"
    counts = (
        f"{result.killed} killed, {result.equivalent} equal to the formula, {len(result.survivors)} survived"
    )
    lines = [f"{'survived' if result.survivors else 'killed':<8}  {result.id:<{width}}  {counts}"]
    return "\n".join([*lines, *(f"  {mutant.change}: {mutant.expression}" for mutant in result.survivors)])


def mutation_summary(results: Sequence[MutationResult]) -> str:
    killed, equal = sum(r.killed for r in results), sum(r.equivalent for r in results)
    survived, untested = sum(len(r.survivors) for r in results), sum(not r.sound for r in results)
    note = f"; entries untested: {untested}" if untested else ""
    return f"\n{killed} mutants killed, {equal} equal to their formula, {survived} survived{note}"
