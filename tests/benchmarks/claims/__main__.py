"""`python -m tests.benchmarks.claims [WORD ...]` decides the claims of this folder, and prints the figures.

The words pick the blocks whose true claim holds them all. `--held-out` picks the second half of each file,
and `--sympy` puts SymPy alone beside us. Each claim that is not decided and mended goes to standard error.
"""

import os
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from docs.generate.markdown import table
from suprema.derivations import check

from .peer import sympy_alone


class Case(NamedTuple):
    text: str
    is_true: bool
    kind: str


class Outcome(NamedTuple):
    case: Case
    #: None if it is undecided.
    says_true: bool | None
    seconds: float
    is_mended: bool = False


def cases(words, held_out):
    for path in sorted(Path(__file__).parent.glob("*.txt")):
        text = path.read_text(encoding="utf-8")
        for block in (text.partition("# Held out\n")[2] if held_out else text).split("\n\n"):
            lines = [line for line in block.splitlines() if line and not line.startswith("#")]
            if lines and all(word in lines[0] for word in words):
                yield from (Case(line, not place, path.stem) for place, line in enumerate(lines))


def ours(case):
    start = time.perf_counter()
    decision = check(case.text)
    says_true = {"proved": True, "supported": True, "refuted": False}.get(decision.verdict)
    # A repair that only gives up terms for an O is true, but mends nothing.
    is_mended = bool(decision.corrected) and ("~" in decision.corrected or "~" not in case.text)
    if says_true != case.is_true or not (case.is_true or is_mended):
        print(
            f"{decision.verdict}: {case.text}\n  {decision.reason}\n  {decision.corrected}", file=sys.stderr
        )
    return Outcome(case, says_true, time.perf_counter() - start, is_mended)


def theirs(case):
    start = time.perf_counter()
    if (says_true := sympy_alone(case.text)) == (not case.is_true):
        print(f"SymPy says {says_true}: {case.text}", file=sys.stderr)
    return Outcome(case, says_true, time.perf_counter() - start)


def row(name, outcomes):
    decided = [o for o in outcomes if o.says_true is not None]
    false = [o for o in outcomes if not o.case.is_true]
    mended = sum(o.is_mended for o in false)
    return (
        name,
        f"{len(outcomes) - len(false)} + {len(false)}",
        str(sum(o.says_true != o.case.is_true for o in decided)),
        f"{len(decided) / len(outcomes):.1%}",
        f"{mended / len(false):.1%}" if mended else "",
        f"{statistics.median(o.seconds for o in outcomes):.2f} s",
    )


def main():
    words = [word for word in sys.argv[1:] if not word.startswith("--")]
    chosen = list(cases(words, "--held-out" in sys.argv))
    rows = []
    for name, judge in [("suprema", ours), *[("SymPy alone", theirs)] * ("--sympy" in sys.argv)]:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            outcomes = list(pool.map(judge, chosen))
        for kind in dict.fromkeys(case.kind for case in chosen):
            rows.append(row(f"{name}, {kind}", [o for o in outcomes if o.case.kind == kind]))
    print(table(["", "true + false claims", "wrong", "decided", "mended", "median"], rows))


if __name__ == "__main__":
    main()
