"""A claim that is set in LaTeX reads back as an equivalent one."""

import random
import re
from fractions import Fraction
from pathlib import Path

import pytest

from suprema.derivations.claims.functions.table import VOCABULARY
from suprema.derivations.claims.reading import read_claim, read_expression
from suprema.derivations.claims.syntax.markup import GREEK
from suprema.derivations.claims.syntax.tree import BINDERS, Node, call, number, symbol, text
from suprema.derivations.claims.syntax.typeset import latex, statement_latex

BENCHMARK = Path(__file__).parents[3] / "benchmarks" / "claims"
E = Node("constant", value="E")
#: The functions that are set as others of the same meaning.
SAME = {
    ("exp", 1): lambda x: call("^", E, x),
    ("cbrt", 1): lambda x: call("root", x, 3),
    ("log2", 1): lambda x: call("log", x, 2),
    ("log10", 1): lambda x: call("log", x, 10),
    ("loggamma", 1): lambda x: call("log", call("gamma", x)),
    ("trigamma", 1): lambda x: call("polygamma", 1, x),
    ("e1", 1): lambda x: call("expint", 1, x),
}
CONSTANTS = {"apery": call("zeta", 3), "ln2": call("log", 2), "ln10": call("log", 10)}


def generic_value(node, bound=None):
    """Its value if each symbol and function were an arbitrary one. Trees that agree in it mean the same."""
    bound, head, args = bound or {}, node.head, node.args
    if (head, len(args)) in SAME:
        return generic_value(SAME[head, len(args)](*args), bound)
    if head == "constant" and node.value in CONSTANTS:
        return generic_value(CONSTANTS[node.value])
    if re.fullmatch(r"hyp\df\d", head):
        above, below = args[: int(head[3])], args[int(head[3]) : -1]
        return generic_value(call("hyper", call("list", *above), call("list", *below), args[-1]), bound)
    if head == "number":
        return node.value
    value = bound.get(node.value, GREEK.get(node.value, node.value)) if head == "symbol" else node.value
    inner = {**bound, args[1].value: len(bound) and max(bound.values()) + 1} if head in BINDERS else bound
    parts = [generic_value(x, inner if at < 2 else bound) for at, x in enumerate(args)]
    if head in ("+", "-", "neg"):
        return -parts[0] if head == "neg" else parts[0] + parts[1] * (1 if head == "+" else -1)
    if head == "*" or (head == "/" and parts[1]):
        return parts[0] * parts[1] if head == "*" else parts[0] / parts[1]
    if head == "^" and (parts[1] == 1 or (parts[0] == 10 and parts[1] in range(-99, 99))):
        return parts[0] ** parts[1]
    return Fraction(random.Random(repr((head, value, parts))).getrandbits(40))


def meaning(statement):
    ranges = statement.all_ranges
    names = [*ranges, *sorted(statement.integers), *(statement.limit or ())[:1]]
    trees = [*statement.parts, *(side for equation in statement.definitions for side in equation)]
    return (
        [generic_value(tree) for tree in trees],
        [statement.relation, *(relation for relation, _ in statement.chain)],
        [span[2:] for span in ranges.values()],
        sorted(GREEK.get(name, name) for name in names),
        statement.remainder and statement.remainder.kind,
        statement.limit and statement.limit.side,
    )


def assert_reads_back(statement):
    written = statement_latex(statement, VOCABULARY)
    assert meaning((read_claim if statement.relation else read_expression)(written, latex=True)) == meaning(
        statement
    ), written


@pytest.mark.parametrize(
    ("plain", "typeset"),
    [
        ("-x^2/2 + 3*x*(1 + x)", r"-\frac{x^2}{2} + 3x(1 + x)"),
        ("exp(-x^2/2)*n^(3/2)", r"e^{-x^2/2} n^{3/2}"),
        ("n*log(n) - log(log(n)) + sin(x)^2", r"n \log n - \log \log n + \sin^2 x"),
        ("2*3^n*(1 + 1/n)^n", r"2 \cdot 3^n\,\left(1 + \frac{1}{n}\right)^n"),
        ("besselj(n + 1, x)*harmonic(n)*(2*n)!", r"J_{n + 1}(x) H_{n}\,(2n)!"),
        ("sum(1/k, k, 1, n)*x", r"\left(\sum_{k=1}^{n} \frac{1}{k}\right) x"),
        ("integral(1 + t, t, 0, oo)", r"\int_{0}^{\infty} (1 + t)\,\mathrm{d}t"),
        ("bernoulli(2*n) + bernoulli(n)", r"B_{2n} + \operatorname{bernoulli}(n)"),
        ("hyp2f1(1, 2, 3, x) + 2.5e-9", r"{}_2F_1(1, 2; 3; x) + 2.5 \times 10^{-9}"),
    ],
)
def test_it_is_set_as_in_a_paper(plain, typeset):
    assert latex(read_expression(plain + " for x in [0, 1], n in 1..9").left, VOCABULARY) == typeset


@pytest.mark.parametrize(
    "claim",
    [
        "a(n) ~ 2^n as n -> oo where a(0) = 1, n*a(n) = 2*n*a(n - 1)*(1 + c), c = 0",
        "diff(R(x), x, 2) + diff(R(t), t, 5, 2*x) > 0 for x > 0 where R(x) = Phi(-x)/phi(x)",
        "solve(x = cos(x), x, 0, 1) ≈ 7.39e-1",
        "0.56...*coefficient(exp(z), z, n) = exp(1 + O(1/n)) as n -> oo",
        "E*e + euler*gamma + exp(1) > lambertw(W) for e > 0, gamma > 0, W > 0",
        "npdf(n) < 1 for n in -oo..3",
        "npdf(n) < alpha + x_1 + rate + k2 for n in 1..3, alpha = 1, x_1 = 1, rate = 2, k2 = 3",
        "tan(x) -> oo as x -> pi/2-",
        "1/x = 1/x ~ 1/x -> 0 as x -> oo for x > 1",
        "Kolmogorov(5, sides=1, method='exact').sf(1/2) < 1",
    ],
)
def test_each_part_of_a_claim_reads_back(claim):
    assert_reads_back(read_claim(claim))


def test_the_benchmark_reads_back():
    lines = [line for path in BENCHMARK.glob("*.txt") for line in path.read_text("utf-8").splitlines()]
    claims = [line for line in lines if line and not line.startswith("#")]
    assert len(claims) > 400
    for claim in claims:
        assert_reads_back(read_claim(claim))


SIGNATURES = [s for found in VOCABULARY.functions.values() for s in found.values() if len(s.arguments) < 5]
SIGNATURES = [s for s in SIGNATURES if not s.lists and s.name not in BINDERS]
LEAVES = [
    *map(symbol, "xxnnade"),
    *(Node("number", value=Fraction(x)) for x in ("1", "2", "2", "12", "0.5", "1e-9", "2.5e-20")),
    *(Node("constant", value=name) for name in sorted(VOCABULARY.constants - {"oo"})),
    Node("digits", value="0.56..."),
]


def random_tree(chance, depth):
    def below(count):
        return tuple(random_tree(chance, depth - 1) for _ in range(count))

    kind = chance.random()
    if not depth or kind < 0.1:
        return chance.choice(LEAVES)
    if kind < 0.6:
        head = chance.choice(["+", "-", "*", "*", "*", "/", "^", "neg"])
        return Node(head, below(1 if head == "neg" else 2))
    if kind < 0.7:
        return Node(chance.choice(["log", "sin", "exp", "factorial", "abs", "sqrt"]), below(1))
    if kind < 0.8:
        head, index = chance.choice(BINDERS), symbol(chance.choice("xnkd"))
        body = call("-", *below(2)) if head == "solve" else call("*", *below(1), index)
        ends = {"diff": (number(chance.choice([1, 2])), chance.choice([LEAVES[0], *below(1)]))}
        return Node(head, (body, index, *ends.get(head, below(1 if head == "coefficient" else 2))))
    signature = chance.choice([s for s in SIGNATURES if s.latex] if kind < 0.95 else SIGNATURES)
    return Node(signature.name, below(len(signature.arguments)))


def assert_random_trees_read_back(seeds):
    count = 0
    for seed in seeds:
        tree = random_tree(random.Random(seed), 1 + seed % 4)
        ranges = "".join(f" for {name} in [1, 9]" for name in sorted(tree.free))
        try:
            statement = read_expression(re.sub(r"\bphi", "npdf", text(tree)) + ranges)
        except ValueError as error:
            assert "the size of a number" in str(error)
            continue
        assert statement.left == tree
        assert_reads_back(statement)
        count += 1
    assert count > 0.9 * len(seeds)


def test_random_trees_read_back():
    assert_random_trees_read_back(range(1200))
