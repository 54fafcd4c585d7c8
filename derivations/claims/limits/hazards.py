"""What the text of a claim says of the ways in which samples could mislead."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from flint import arb

from ...expressions.recognition import fraction
from ...expressions.tree import BINDERS, ONE, Node, free_symbols, infinite, substitute, walk
from ..values.features import STEPS, parts_in, phases
from .probe import Probe

#: Their zeros are the poles of these.
_POLES = {"tan": "cos", "sec": "cos", "cot": "sin", "csc": "sin"}
_ARITHMETIC = frozenset(["+", "-", "*", "/", "neg", "abs", "list"])


@lru_cache(maxsize=4096)
def is_larger(probe: Probe, one: Node, other: Node) -> int:
    """1 if the first outgrows the second, −1 if the reverse, and 0 if they keep their ratio."""
    ratio = Node("log", (Node("abs", (Node("/", (one, other)),)),))
    if one == other:
        return 0
    for logs in ((500.0, 2000.0), (40.0, 120.0), (5.0, 7.0)):
        stops = [probe.path.rung(log + probe.onset) for log in logs]
        if len(found := probe.samples(ratio, stops, 4, 1, 1e-6)) == 2:
            rise = found[1].value - found[0].value
            return 1 if rise > 0.02 else -1 if rise < -0.02 else 0
    return 0


def waves(probe: Probe, tree: Node) -> list[Node]:
    """The phases in the tree that turn without end."""

    def turns(phase: Node) -> bool:
        near, far = (probe.value(phase, probe.path.rung(log + probe.onset)) for log in (4.0, 16.0))
        return not abs(far - near) < 0.5

    return [phase for phase in phases(tree, probe.path.name) if turns(phase)]


def _has_poles(probe: Probe, tree: Node) -> bool:
    """Whether a divisor seems to come near zero again and again, which no sample would show."""
    for part in parts_in(tree, probe.path.name):
        if part.head in _POLES:
            divisor = Node(_POLES[part.head], part.args)
        elif part.head in ("/", "log") or (part.head == "^" and not _is_positive(probe, part.args[1])):
            divisor = part.args[part.head == "/"]
        elif (
            part.head in ("gamma", "factorial", "digamma")
            and probe.value(part.args[0], probe.path.rung(16.0)) < -9
        ):
            divisor = Node("sinpi", part.args)
        else:
            continue
        if waves(probe, divisor):
            start = probe.path.rung(9.0 + probe.onset)
            stops = [start + k + (0 if probe.path.whole else Fraction(k * 89 % 256, 256)) for k in range(200)]
            sizes = sorted(abs(s.value).mid() for s in probe.samples(divisor, stops, 2, 1, probe.negligible))
            if not sizes or not sizes[0] > sizes[len(sizes) // 2] / 8:
                return True
    return False


def _is_positive(probe: Probe, tree: Node) -> bool:
    return bool(probe.value(tree, probe.path.rung(9.0)) > 0)


def has_spikes(probe: Probe, tree: Node) -> bool:
    """Whether a wave could make ever narrower peaks: in a divisor, or magnified inside a function."""
    name, x = probe.path.name, probe.path.rung(16.0 + probe.onset)

    def swings(node: Node) -> bool:
        return bool(waves(probe, node)) or any(part.head == "frac" for part in parts_in(node, name))

    for part in parts_in(tree, name):
        if part.head in _ARITHMETIC or part.head in BINDERS:
            continue
        if part.head == "^" and name not in free_symbols(part.args[1]):
            continue
        if any(map(swings, part.args)) and not all(
            abs(probe.value(argument, x + k, 2)) < 50 for argument in part.args for k in range(5)
        ):
            return True
    return _has_poles(probe, tree)


def is_rough(probe: Probe) -> bool:
    """Whether the last bits of X matter."""
    tree = probe.claim
    return bool(waves(probe, tree)) or any(part.head in STEPS for part in parts_in(tree, probe.path.name))


def has_extreme_exponent(probe: Probe) -> bool:
    """As in x^1000 or x^1.001, with which a slope can turn beyond any sample."""
    return any(_is_extreme(probe, part.args[1]) for part in probe.parts if part.head == "^")


def has_slow_exponential(probe: Probe, x: arb) -> bool:
    """Whether an exponential still looks like a power at x, as do exp(X^0.1), and 4.001^X beside 4^X."""
    name, stop = probe.path.name, fraction(x) if x.log() < 3000 else x
    logs = [probe.path.monomial([Fraction(level == k) for level in range(3)]) for k in (1, 2)]
    for part in parts_in(substitute(probe.claim, probe.parameters), name):
        if part.head in ("^", "exp") and name in free_symbols(exponent := part.args[-1]):
            if part.head == "^" and x.log() < 30 and _is_extreme(probe, part.args[0]):
                return True
            is_new = is_larger(probe, exponent, ONE) > 0 and all(
                is_larger(probe, exponent, log) for log in logs
            )
            if is_new and not abs(probe.value(exponent, stop, 2)) > 5 * x.log():
                return True
    return False


def has_geometric_sum(probe: Probe) -> bool:
    """An infinite sum over scales cᵏ has a wave in log X, which may be fainter than 1e-15."""
    sums = (part for part in probe.parts if part.head == "sum" and infinite(part.args[3]))
    powers = (part for one in sums for part in parts_in(one.args[0], one.args[1].value) if part.head == "^")
    return any(not free_symbols(base := part.args[0]) and base.head != "neg" for part in powers)


def is_arithmetic(probe: Probe) -> bool:
    """The errors of number theory have peaks that grow, though far too slowly to be seen."""
    return any(part.head == "primepi" or (probe.is_dear and part.head in STEPS) for part in probe.parts)


def _is_extreme(probe: Probe, tree: Node) -> bool:
    numerals = [node.value for node in walk(tree) if node.head == "number"]
    return any(max(abs(x), x.denominator) > 50 for x in numerals) or probe.magnitude(tree) > 4


def is_premature(probe: Probe, x: arb) -> bool:
    """Whether, inside a function or a divisor, a part has yet to overtake another that it will outgrow."""
    stop = fraction(x) if x.log() < 3000 else x
    for one, other in _rivals(probe, probe.statement.left, False):
        if lead := is_larger(probe, one, other):
            ratio = abs(probe.value(Node("/", (one, other) if lead > 0 else (other, one)), stop, 2))
            if ratio < 1:
                return True
    return False


def _rivals(probe: Probe, node: Node, is_inside: bool) -> Iterator[tuple[Node, Node]]:
    """The two sides of each sum, and each argument against 1. An index is taken to be as large as X."""
    if node.head in BINDERS:
        if node.head != "integral" and probe.path.name in free_symbols(node.args[3]):
            yield from _rivals(probe, substitute(node.args[0], {node.args[1].value: node.args[3]}), True)
        return
    if probe.path.name not in free_symbols(node):
        return
    is_cheap = not any(part.head in (*BINDERS, "law") for part in walk(node))
    if is_cheap and not waves(probe, node):
        if (is_inside and node.head in ("+", "-")) or node.head in ("min", "max"):
            yield node.args[0], node.args[1]
        elif node.head not in (*_ARITHMETIC, "^", "log", "sqrt"):
            yield from ((argument, ONE) for argument in node.args if argument.head != "list")
    for place, argument in enumerate(node.args):
        yield from _rivals(
            probe, argument, is_inside or node.head not in _ARITHMETIC or (node.head, place) == ("/", 1)
        )
