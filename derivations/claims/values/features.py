"""What the text of a summand or an integrand says of its shape: its waves, corners and narrow bumps."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from flint import arb, ctx

from ...expressions.balls import Indeterminate, ball
from ...expressions.tree import BINDERS, ONE, ZERO, Node, free_symbols, number
from ..reading.vocabulary import COUNTING, INDICES
from .effort import consult

Function = Callable[[Any], Any]

_PI = Node("constant", value="pi")
#: Their last argument is a phase.
_WAVE_NAMES = "sin cos tan cot sec csc sinc si ci besselj bessely struveh clsin clcos"
_WAVES = frozenset(_WAVE_NAMES.split())
STEPS = frozenset(["floor", "ceil", "frac", "primepi"])


class Curve(NamedTuple):
    """A function of the index. `phases` are angles, `kinks` change sign at a corner, `bumps` are terms."""

    at: Function
    phases: Sequence[Function] = ()
    kinks: Sequence[Function] = ()
    bumps: Sequence[Function] = ()
    #: Whether it has a smooth meaning between the whole numbers, waves aside.
    smooth: bool = True
    #: Equal keys mean equal functions.
    key: Hashable = None

    def moved(self, origin: Any, sign: int) -> "Curve":
        """As a function of s, at origin + sign·s."""

        def move(function: Function) -> Function:
            return lambda s: function(origin + s if sign > 0 else origin - s)

        phases, kinks, bumps = ([*map(move, kind)] for kind in (self.phases, self.kinks, self.bumps))
        return Curve(move(self.at), phases, kinks, bumps, self.smooth)


def accurately(function: Function, x: Any, bits: int, tolerance: Any = 0) -> Any:
    """A ball with these bits or within the tolerance, at a higher precision if cancellation asks for one."""
    consult()
    saved, found = ctx.prec, arb.nan()
    try:
        for factor in (1, 2, 4, 12):
            ctx.prec, last = factor * saved, found
            try:
                found = ball(function(x))
            except Indeterminate:
                continue
            if found.rel_accuracy_bits() >= bits or found.rad() <= tolerance or found.rad() > last.rad() / 4:
                break
    finally:
        ctx.prec = saved
    if not found.is_finite():
        raise Indeterminate
    return found


def parts_in(node: Node, name: str) -> Iterator[Node]:
    """The parts that depend on a symbol, without entering a sum or an integral."""
    if name in free_symbols(node):
        yield node
        if node.head not in BINDERS:
            for argument in node.args:
                yield from parts_in(argument, name)


def phases(node: Node, name: str) -> Iterator[Node]:
    for part in parts_in(node, name):
        last = part.args[-1] if part.args else part
        if name not in free_symbols(last):
            continue
        if part.head in _WAVES:
            yield last
        elif part.head in ("sinpi", "cospi"):
            yield Node("*", (_PI, last))
        elif part.head in ("fresnels", "fresnelc"):
            yield Node("*", (last, last))
        elif part.head in ("airyai", "airybi"):
            yield Node("^", (Node("max", (Node("neg", (part.args[0],)), ZERO)), number(3 * ONE.value / 2)))
        elif part.head == "^":  # a negative base turns by π with each unit of the exponent
            yield Node("*", (Node("*", (_PI, last)), Node("min", (Node("sign", (part.args[0],)), ZERO))))


def _kinks(node: Node, name: str) -> Iterator[Node]:
    for part in parts_in(node, name):
        if part.head in ("abs", "sign"):
            yield part.args[0]
        elif part.head in ("min", "max"):
            yield from (Node("-", (a, b)) for i, a in enumerate(part.args) for b in part.args[:i])
        elif part.head in STEPS:
            yield Node("sinpi", part.args)


def _bumps(node: Node, name: str) -> Iterator[Node]:
    """The terms of a sum, one of which could be a spike beside the rest."""
    for part in parts_in(node, name):
        if part.head in ("+", "-"):
            for term in part.args:
                inner = [*parts_in(term, name)]
                if term.head not in ("+", "-") and sum(x.head == "symbol" for x in inner) and len(inner) > 3:
                    yield term


KINDS = (phases, _kinks, _bumps)


def is_smooth(node: Node, name: str) -> bool:
    for part in parts_in(node, name):
        whole = {**COUNTING, **INDICES}.get(part.head, ())
        if any(at < len(part.args) and name in free_symbols(part.args[at]) for at in whole):
            return False
        if part.head in (*STEPS, "abs", "sign", "min", "max", "law", "fib", "fac2", *BINDERS[:2]):
            return False
    return True
