"""No wrong verdict, the share decided, and no part for the clock."""

import itertools
import os
import time
from pathlib import Path

import pytest

from suprema.derivations import check
from suprema.derivations.claims.arithmetic.budget import TimedOut
from suprema.derivations.claims.workers import deadline_after, in_worker
from tests.benchmarks.claims.cases import cases
from tests.derivations.claims.engine import decided

TRAPS = [
    line.split(" ", 1)
    for line in Path(__file__).with_name("traps.txt").read_text("utf-8").splitlines()
    if line[:1] in ("t", "f")
]
#: How the benchmark's only undecided claims begin.
UNDECIDED = (
    "integral(t*n*phi(t)",
    "solve(x^x = n",
)
#: This takes half as long as all the other claims with definitions, and is left to the benchmark.
COSTLY = "coefficient(product(1 + z^k"


@pytest.mark.parametrize(
    "case", [case for case in cases() if not case.text.startswith(COSTLY)], ids=lambda case: case.text
)
def test_a_claim_of_the_benchmark_is_decided_rightly(case):
    decision = decided(case.text)
    if decision.verdict == "undecided":
        assert case.text.startswith(UNDECIDED), decision.reason
    else:
        assert bool(decision) == case.is_true, decision.reason


@pytest.mark.parametrize(("truth", "line"), TRAPS)
def test_no_trap_gets_a_wrong_verdict(truth, line):
    try:
        decision = decided(line)
    except ValueError as refusal:
        assert " or " in str(refusal), "only a text with two readings may be refused"
    else:
        assert decision.verdict == "undecided" or bool(decision) == (truth == "true"), decision.reason


@pytest.mark.parametrize(
    "line",
    [
        "abs(Phi(x) - 1/(1 + exp(-1.702*x))) < 0.0095 for x in (-oo, oo)",
        "Phi(-x) ~ phi(x)/x*(1 - 1/x^2 + 3/x^4 - 12/x^6) as x -> oo",
        "sum(1/binomial(n, k), k, 0, n) ~ 2 + 2/n as n -> oo",
    ],
)
def test_a_scaled_clock_changes_nothing(line, monkeypatch):
    usual, ticks = decided(line, explains=True).record(), itertools.count(0, 1000)
    for clock in ("monotonic", "time", "process_time", "perf_counter"):
        monkeypatch.setattr(time, clock, lambda: next(ticks))
    assert decided(line, explains=True).record() == usual


def test_a_call_that_never_returns_is_stopped_without_fork(monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    with pytest.raises(TimedOut):
        in_worker(deadline_after(0.1), time.sleep, 10**6)
    assert check("sum(1/binomial(n, k), k, 0, n) ~ 2 + 2/n as n -> oo", timeout=10**5).verdict == "supported"
