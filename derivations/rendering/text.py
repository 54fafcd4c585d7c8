"""Entries and results for the terminal."""

import textwrap
from collections import Counter
from collections.abc import Sequence

import sympy as sp

from ..checks.entry import Entry
from ..checks.mutation import MutationResult
from ..checks.obligations import all_checks
from ..checks.runner import CheckResult, Result

CONJECTURE = "a conjecture: supported numerically, not proved"
KINDS = {
    "symbolic": "Sympy carries out the derivation, or proves the identity.",
    "precision": "The formula agrees to 30 digits or more with a route that shares no code with it.",
    "export": (
        "The floating-point evaluator agrees with mpmath, in both tails and on both sides of each switch."
    ),
    "simulation": (
        "The process itself, simulated, agrees. A whole run raises a false alarm once in 1000 seeds."
    ),
    "order": "An approximation's error against the exact value shrinks at the claimed rate.",
    "published": "The source's printed numbers are reproduced.",
}


def standing(entry: Entry) -> str:
    return CONJECTURE if entry.standing == "conjecture" else entry.standing


def description(entry: Entry) -> str:
    """Everything that an entry says of itself."""
    domain = ", ".join(
        f"{sp.pretty(s, use_unicode=True)} ∈ {_set(values)}" for s, values in entry.domain.items()
    )
    lines = [entry.id, entry.claim, "", _pretty(as_printed(entry.expression)), ""]
    facts = {
        "Domain": domain,
        "Standing": standing(entry),
        "Source": entry.source,
        "Correction": entry.correction,
    }
    lines += [f"{name}: {value}" for name, value in facts.items() if value]
    if entry.remainder:
        lines += [
            "",
            f"Remainder after {entry.remainder.terms} terms, at most:",
            _pretty(entry.remainder.bound),
        ]
    sections = {
        "Derivation": [f"{number}. {step}" for number, step in enumerate(entry.steps, 1)],
        "Exported forms": [form.name + f" ({form.region})" * bool(form.region) for form in entry.forms],
        "Checks": [
            f"{check.kind:<10}  {check.title}"
            + " (counterexample)" * check.refutes
            + " (--thorough)" * check.thorough
            for check in all_checks(entry, thorough=True)
        ],
    }
    for heading, items in sections.items():
        if items:
            lines += ["", f"{heading}:", *(f"  {item}" for item in items)]
    return "\n".join(lines)


def as_printed(expression: sp.Expr) -> sp.Expr:
    """A printed number such as 6.35 is held as a fraction, but shown as it was printed."""
    return (
        sp.Float(expression, 15)
        if expression.is_Rational and expression.q > 1 and not 10**9 % expression.q
        else expression
    )


def latex(entry: Entry) -> str:
    return str(sp.latex(entry.expression))


def _pretty(expression: sp.Expr) -> str:
    drawn = sp.pretty(expression, use_unicode=True, num_columns=110, full_prec=False)
    return textwrap.indent("\n".join(line.rstrip() for line in drawn.splitlines()), "    ")


def _set(values: sp.Set) -> str:
    drawn = str(sp.pretty(values, use_unicode=True))
    return str(values) if "\n" in drawn else drawn


def evidence(entry: Entry, result: Result) -> str:
    """An entry's evidence in a line: for each kind of check, its least favourable figure."""
    if not result.checks:
        return "no checks"
    counterexamples = [c for c in result.checks if c.refutes and c.outcome == "passed"]
    if result.verdict == "refuted":
        return f"printed formula is wrong; {counterexamples[0].title}: {counterexamples[0].summary}"
    by_kind: dict[str, list[CheckResult]] = {}
    for check in result.checks:
        by_kind.setdefault(check.kind, []).append(check)
    parts = [_kind_evidence(kind, checks) for kind, checks in by_kind.items()]
    return ", ".join(parts) + f" ({CONJECTURE})" * (entry.standing == "conjecture")


def _kind_evidence(kind: str, checks: Sequence[CheckResult]) -> str:
    if unsettled := [check.outcome for check in checks if check.outcome != "passed"]:
        return f"{kind} {min(unsettled)}"
    figures = [check.figures for check in checks if not check.refutes]
    if kind == "symbolic" or not figures:
        return f"{kind} ×{len(checks)}"
    if kind == "precision":
        return f"precision {min(f['digits'] for f in figures)} digits"
    if kind in ("export", "runtime"):
        return f"{kind} {max(f['error'] for f in figures):.0e}"
    if kind == "simulation":
        return f"simulation z {max((f['z'] for f in figures), key=abs):+.1f}"
    if kind == "order":
        return "order " + "/".join(f"{f['exponent']:.2f}" for f in figures)
    return f"published ×{sum(len(check.rows) for check in checks)}"


def result_lines(entry: Entry, result: Result, width: int, verbose: bool) -> str:
    """A line for the entry, and one for each check that did not pass, or for every check."""
    lines = [f"{result.verdict:<9}  {result.id:<{width}}  {evidence(entry, result)}"]
    for check in result.checks:
        if verbose or check.outcome != "passed":
            lines.append(f"  {check.outcome:<9}  {check.kind:<10}  {check.title}: {check.summary}")
    return "\n".join(lines)


def tally(results: Sequence[Result]) -> str:
    counts: Counter[str] = Counter(result.verdict for result in results)
    return ", ".join(
        f"{counts[verdict]} {verdict}" for verdict in ("verified", "refuted", "failed", "undecided")
    )


def summary(entries: Sequence[Entry], results: Sequence[Result]) -> str:
    """The printed formulas that are refuted, and the count of verdicts."""
    lines = [""]
    if refuted := [e for e, result in zip(entries, results, strict=True) if result.verdict == "refuted"]:
        lines.append("These printed formulas are refuted:")
        for entry in refuted:
            item = f"{entry.source or entry.id}. {entry.correction}"
            lines += textwrap.wrap(
                item, 110, initial_indent="- ", subsequent_indent="  ", break_long_words=False
            )
        lines.append("")
    return "\n".join([*lines, f"{tally(results)} ({sum(len(result.checks) for result in results)} checks)"])


def mutation_lines(result: MutationResult, width: int) -> str:
    if not result.sound:
        return f"untested  {result.id:<{width}}  the formula itself does not pass its checks"
    counts = (
        f"{result.killed} killed, {result.equivalent} equal to the formula, {len(result.survivors)} survived"
    )
    lines = [f"{'survived' if result.survivors else 'killed':<8}  {result.id:<{width}}  {counts}"]
    return "\n".join([*lines, *(f"  {mutant.change}: {mutant.expression}" for mutant in result.survivors)])


def mutation_summary(results: Sequence[MutationResult]) -> str:
    killed, equal = sum(r.killed for r in results), sum(r.equivalent for r in results)
    survived, untested = sum(len(r.survivors) for r in results), sum(not r.sound for r in results)
    note = f"; entries untested: {untested}" * bool(untested)
    return f"\n{killed} mutants killed, {equal} equal to their formula, {survived} survived{note}"
