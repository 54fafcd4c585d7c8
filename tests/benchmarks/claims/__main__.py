"""`python -m tests.benchmarks.claims [WORD ...]` decides the claims of this folder, and prints the figures.

The words pick a file, or the blocks whose true claim holds them. `--sympy` puts SymPy alone beside us. Each
claim that is not decided and corrected goes to standard error.
"""

import os
import statistics
import sys
import time
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from docs.generate.markdown import table
from suprema.derivations import check

from .cases import Case, cases
from .peer import sympy_alone


class Outcome(NamedTuple):
    case: Case
    verdict: str
    seconds: float
    is_corrected: bool = False
    has_bound: bool = False

    @property
    def is_wrong(self):
        return self.verdict != "undecided" and (self.verdict == "refuted") == self.case.is_true


def ours(case):
    start = time.perf_counter()
    decision = check(case.text)
    # A correction that only gives up terms for an O is true, but corrects nothing.
    is_corrected = bool(decision.corrected) and ("~" in decision.corrected or "~" not in case.text)
    outcome = Outcome(
        case, decision.verdict, time.perf_counter() - start, is_corrected, bool(decision.error_bound)
    )
    if bool(decision) != case.is_true or not (case.is_true or is_corrected):
        print(
            f"{decision.verdict}: {case.text}\n  {decision.reason}\n  {decision.corrected}", file=sys.stderr
        )
    return outcome


def theirs(case):
    says_true, seconds = sympy_alone(case.text)
    outcome = Outcome(case, {True: "proved", False: "refuted", None: "undecided"}[says_true], seconds)
    if outcome.is_wrong:
        print(f"SymPy says {says_true}: {case.text}", file=sys.stderr)
    return outcome


def row(name, outcomes):
    true, false = ([o for o in outcomes if o.case.is_true == truth] for truth in (True, False))

    def share(among, is_counted):
        return f"{sum(map(is_counted, among)) / len(among):.0%}" if any(map(is_counted, among)) else ""

    return (
        name,
        f"{len(true)} + {len(false)}",
        str(sum(o.is_wrong for o in outcomes)),
        share(true, lambda o: o.verdict == "proved"),
        share(true, lambda o: o.has_bound),
        share(true, lambda o: o.verdict == "supported"),
        share(false, lambda o: o.verdict == "refuted"),
        share(false, lambda o: o.is_corrected),
        f"{statistics.median(o.seconds for o in outcomes):.2f} s",
    )


def main():
    chosen = list(cases([word for word in sys.argv[1:] if not word.startswith("--")]))
    judges = {"suprema": ours, **({"SymPy alone": theirs} if "--sympy" in sys.argv else {})}
    results = {name: list(map(judge, chosen)) for name, judge in judges.items()}
    rows = [
        row(f"{name}, {kind}", [o for o in outcomes if o.case.kind == kind])
        for name, outcomes in results.items()
        for kind in dict.fromkeys(case.kind for case in chosen)
    ]
    heads = [
        "",
        "true + false",
        "wrong",
        "proved",
        "with a bound",
        "supported",
        "refuted",
        "corrected",
        "median",
    ]
    print(table(heads, rows))
    proofs = [
        pair
        for pair in zip(*results.values(), strict=True)
        if " as " in pair[0].case.text and pair[0].verdict == "proved"
    ]
    if proofs:
        print(f"A proof with its bound: {1000 * statistics.median(p[0].seconds for p in proofs):.0f} ms.")
    if ratios := [
        pair[1].seconds / pair[0].seconds for pair in proofs if pair[1:] and pair[1].verdict == "proved"
    ]:
        print(f"SymPy takes {statistics.median(ratios):.1f} times as long, on {len(ratios)} of them.")


if __name__ == "__main__":
    main()
