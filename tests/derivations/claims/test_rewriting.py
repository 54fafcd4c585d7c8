"""A verdict survives a rewriting that keeps the meaning."""

import random
import re
from dataclasses import replace

import pytest

from suprema.derivations.claims.reading import read_claim
from suprema.derivations.claims.syntax.statement import Limit
from suprema.derivations.claims.syntax.tree import ZERO, call, infinite, substitute, symbol
from tests.benchmarks.claims.cases import cases
from tests.derivations.claims.engine import decided

#: Those with a real x that goes to infinity, and with nothing that is slow to sample.
LINES = [
    case.text
    for case in cases(["limits", "as x -> oo"])
    if not re.search(r"sum|integral|product|\.sf|\bfor\b", case.text)
]


def renamed(line):
    return re.sub(r"\bx\b", "w", line)


def in_latex(line):
    return decided(line).latex


def inverted(line):
    statement, inverse = read_claim(line), {"x": call("/", 1, symbol("x"))}
    assert infinite(statement.limit.point) == 1
    remainder = statement.remainder and statement.remainder._replace(
        size=substitute(statement.remainder.size, inverse)
    )
    left, right = (substitute(side, inverse) for side in (statement.left, statement.right))
    return replace(statement, left=left, right=right, remainder=remainder, limit=Limit("x", ZERO, 1)).text


@pytest.mark.parametrize("rewritten", [renamed, in_latex, inverted])
def test_a_rewritten_claim_has_the_same_verdict(rewritten):
    for line in random.Random(rewritten.__name__).sample(LINES, 30):
        assert decided(rewritten(line)).verdict == decided(line).verdict, line


@pytest.mark.parametrize(("sign", "verdict"), [("(-1)^k", "proved"), ("1", "refuted")])
def test_a_sum_is_its_terms(sign, verdict):
    term = f"{sign}*fac2(2*k - 1)/x^(2*k)"
    series = [f"sum({term}, k, 0, 3)", " + ".join(term.replace("k", str(k)) for k in range(4))]
    assert [decided(f"Phi(-x) ~ phi(x)/x*({terms}) as x -> oo").verdict for terms in series] == [verdict] * 2
