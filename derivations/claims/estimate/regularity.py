"""What samples can say about an expression. That follows from the records, and is never assumed."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.forms import Forms, Undetermined
from ..arithmetic.intervals import interval
from ..arithmetic.normal import Lattice, is_opaque, terms
from ..arithmetic.signs import Span
from ..functions.defined import Defined
from ..functions.numbers import NoValue, ball
from ..functions.record import ALWAYS, Function
from ..functions.table import Comparison, condition, formula, resolved
from ..prove.case import Case
from ..syntax.tree import BINDERS, ONE, Node, call, infinite, number, substitute, symbol, text, walk

#: Whether a tree stands in a relation to 0, by means stronger than normal forms; None if that is not shown.
Oracle = Callable[[Node, str], bool | None]

#: An argument that ends up below this has made all its oscillations before the samples end.
_MODEST = 100
#: The least logarithm of the ratio of a geometric grid whose waves samples can see.
_FINEST_STEP = 0.4
#: Where t stands in a normal form for the analysis at a limit, it is beyond this.
_EVENTUALLY = 10**6
_DIRICHLET = "may have narrow peaks, as Dirichlet's kernel has"


class Kind(IntEnum):
    """An expression is of the last kind that any of its parts is."""

    #: Analytic, and with no oscillation.
    SMOOTH = 0
    #: Analytic but for corners.
    OSCILLATING = 1
    #: A sum over a geometric grid, which oscillates in the logarithm of the variable, too faintly to be seen.
    LOG_PERIODIC = 2
    #: A sum of very many terms with jumps, which is noisy but has no narrow peaks.
    AVERAGED = 3
    #: It may have poles, narrow peaks or jumps between any samples.
    IRREGULAR = 4


class Regularity(NamedTuple):
    kind: Kind = Kind.SMOOTH
    #: For an irregular one, the part that is at fault.
    obstacle: str = ""
    #: The trees at whose zeros it has corners.
    corners: frozenset[Node] = frozenset()
    #: Whether some part is known to have a value only because samples of it had.
    rests_on_samples: bool = False

    def at_least(self, kind: Kind) -> "Regularity":
        return self._replace(kind=max(self.kind, kind))


def _joined(*parts: Regularity) -> Regularity:
    worst = max(parts, key=lambda part: part.kind, default=Regularity())
    corners = frozenset[Node]().union(*(part.corners for part in parts))
    return worst._replace(corners=corners, rests_on_samples=any(part.rests_on_samples for part in parts))


def _irregular(node: Node, problem: str) -> Regularity:
    return Regularity(Kind.IRREGULAR, f"{text(node):.60} {problem}")


def _calls(tree: Node) -> Iterator[Node]:
    return (x for x in walk(tree) if x.args and x.head.isalnum() and x.head not in ("neg", "list", *BINDERS))


class Analysis:
    """Of trees whose symbols stay in the spans of these forms. Only the `varying` names count as moving."""

    def __init__(
        self, forms: Forms, varying: frozenset[str], oracle: Oracle, growing: str | None = None
    ) -> None:
        """The one that is `growing` goes to a limit, on the way to which a peak can become ever narrower."""
        self._forms, self._varying, self._oracle, self._growing = forms, varying, oracle, growing

    def of(self, node: Node) -> Regularity:
        if node.head in ("symbol", "list") or node.free.isdisjoint(self._varying):
            return _joined(*map(self.of, node.args)) if node.head == "list" else Regularity()
        if node.head in BINDERS:
            return self._of_binder(node)
        parts = _joined(*map(self.of, node.args))
        if node.head in ("+", "-", "*", "neg") or parts.kind == Kind.IRREGULAR:
            return parts
        if node.head == "/":
            return _joined(parts, self._given(node, [Comparison(node.args[1], "!= 0")], "may have poles"))
        if node.head == "^":
            return _joined(parts, self._of_power(node))
        return self._of_call(node, parts)

    def _shown(self, comparison: Comparison) -> Regularity | None:
        tree, relation = comparison
        may_dip = relation in ("> 0", "!= 0") and self._may_dip(tree)
        try:
            if (
                self._forms.relates(form := self._forms.evaluate(tree, self._forms.symbols), relation)
                and not may_dip
            ):
                return Regularity()
            has_form = not is_opaque(form)
        except Undetermined:
            has_form = True
        except NoValue:
            has_form = False
        found = self._oracle(tree, relation)
        if (
            found is None
            and not has_form
            and relation in ("> 0", "!= 0")
            and self.of(tree).kind == Kind.SMOOTH
        ):
            return Regularity(rests_on_samples=True)  # with no oscillation, it keeps the sign of its samples
        return Regularity() if found else None

    def _may_dip(self, tree: Node) -> bool:
        """A sum that oscillates must keep clear of 0 by a share of its size, which only its series shows."""
        if self._growing not in tree.free:
            return False
        if tree.head in ("+", "-", *BINDERS):
            return self.of(tree).kind != Kind.SMOOTH
        return any(map(self._may_dip, tree.args))

    def _all(self, comparisons: list[Comparison]) -> Regularity | None:
        found = []
        for comparison in comparisons:
            if (shown := self._shown(comparison)) is None:
                return None
            found.append(shown)
        return _joined(*found)

    def _given(self, node: Node, comparisons: list[Comparison], problem: str) -> Regularity:
        return self._all(comparisons) or _irregular(node, problem)

    def _holds(self, text: str | None, function: Function, arguments: tuple[Node, ...]) -> Regularity | None:
        values = dict(zip(function.arguments, arguments, strict=True))
        for alternative in condition(text) if text is not None else ():
            if found := self._all(
                [Comparison(substitute(tree, values), relation) for tree, relation in alternative]
            ):
                return found
        return None

    def _of_power(self, node: Node) -> Regularity:
        base, exponent = node.args
        is_fixed = exponent.free.isdisjoint(self._varying)
        if self._oscillates(base) and not self._is_bounded(exponent):
            return _irregular(node, "may have narrow peaks")
        if is_fixed and self._all([Comparison(exponent, "integer"), Comparison(exponent, ">= 0")]):
            return Regularity()
        if self.of(exponent).kind != Kind.SMOOTH and not self._is_bounded(exponent):
            return _irregular(node, "may have narrow peaks")
        if found := self._all([Comparison(base, "> 0")]):
            return found
        if self._all([Comparison(exponent, "integer")]) and (
            found := self._all([Comparison(exponent, ">= 0")]) or self._all([Comparison(base, "!= 0")])
        ):
            return found if is_fixed else found.at_least(Kind.OSCILLATING)
        if self._oscillates(base) and not is_fixed:
            return _irregular(node, "may have narrow peaks")
        if self._all([Comparison(base, ">= 0"), Comparison(exponent, ">= 0")]):
            return self._with_corners(node, [base])
        return _irregular(node, "may have poles, or no real value")

    def _oscillates(self, tree: Node) -> bool:
        """On the way to the limit."""
        return self._growing in tree.free and self.of(tree).kind != Kind.SMOOTH

    def _with_corners(self, node: Node, switches: list[Node]) -> Regularity:
        """The corners of a plain wave are all alike. Those of a sum of waves may enclose a narrow piece."""
        if any(map(self._may_dip, switches)):
            return _irregular(node, "may have narrow peaks")
        return Regularity(corners=frozenset(switches))

    def _is_bounded(self, tree: Node) -> bool:
        """On the way to a limit the bound must be modest too, as a large one makes a peak narrow."""
        with suppress(NoValue):
            span = interval(self._forms.enclosure(self._forms.evaluate(tree, self._forms.symbols)))
            return self._growing is None or bool(span.ball().abs_upper() <= _MODEST)
        return tree.free == {self._growing} and bool(
            self._oracle(call("-", _MODEST, call("abs", tree)), "> 0")
        )

    def _keeps_its_sign(self, wave: Node) -> bool:
        """Then a sine or a cosine stays within half a period."""
        with suppress(NoValue):
            return bool(self._forms.relates(self._forms.evaluate(wave, self._forms.symbols), "> 0"))
        return False

    def _of_call(self, node: Node, parts: Regularity) -> Regularity:
        function, arguments = resolved(node)
        moving = [argument for argument in arguments if not argument.free.isdisjoint(self._varying)]
        if (
            parts.kind != Kind.SMOOTH
            and function.name not in ("abs", "sin", "cos")
            and not all(map(self._is_bounded, moving))
            and not (function.definition and function.analytic is None)
        ):
            return _irregular(node, "may have narrow peaks")
        if isinstance(function, Defined) and function.regularity:
            return _joined(parts, function.regularity(self, node))
        if found := self._holds(function.analytic, function, arguments):
            is_steady = (
                self._holds(function.nonoscillatory, function, arguments)
                or all(map(self._is_bounded, moving))
                or (function.name in ("sin", "cos") and self._keeps_its_sign(node))
            )
            return _joined(parts, found).at_least(Kind.SMOOTH if is_steady else Kind.OSCILLATING)
        values = dict(zip(function.arguments, arguments, strict=True))
        for when, reduction in function.reductions.items():
            if self._holds(when, function, arguments):
                return self._by_formula(node, substitute(formula(reduction), values))
        if function.definition:
            return self._by_formula(node, substitute(formula(function.definition), values))
        if (
            not function.jumps
            and function.real is not None
            and self._holds(function.real, function, arguments)
        ):
            switches = [substitute(tree, values) for tree, _ in condition(function.analytic or "")[0]]
            return _joined(parts, self._with_corners(node, switches))
        return _irregular(node, "has jumps" if function.jumps else "may have poles, or no real value")

    def _by_formula(self, node: Node, tree: Node) -> Regularity:
        """An obstacle is named as the author wrote it."""
        found = self.of(tree)
        if found.kind == Kind.IRREGULAR:
            return _irregular(
                node, "has jumps" if found.obstacle.endswith("has jumps") else "may have poles or peaks"
            )
        return found

    def _of_binder(self, node: Node) -> Regularity:
        """A sum, a product or an integral of a regular term is regular if its ends are."""
        if node.head not in ("sum", "product", "integral"):
            return _irregular(node, "is not known to be regular")
        body, index, *ends = node.args
        is_integral, name = node.head == "integral", index.value + "#" * len(self._forms.spans)
        if not is_integral:  # a rounded end is as regular as the end itself
            ends = [end.args[0] if end.head in ("floor", "ceil") else end for end in ends]
        at_ends = _joined(*map(self.of, ends), *([] if is_integral else map(self._of_steps, ends)))
        inner = Analysis(
            self._forms.with_symbol(name, self._span(ends, is_integral)),
            self._varying | {name},
            lambda tree, relation: None if name in tree.free else self._oracle(tree, relation),
            self._growing,
        )
        term = inner.of(body := substitute(body, {index.value: symbol(name)}))
        finite = [end for end in ends if not infinite(end)]
        if node.head == "sum" and not ends[1].free.isdisjoint(self._varying):
            term = inner._of_growing_sum(node, body, name, term)
        if len(finite) < 2:
            term = inner._of_endless(node, body, name, term)
        if term.corners and not is_integral:
            term = term.at_least(Kind.OSCILLATING)
        switches = (substitute(switch, {name: end}) for switch in term.corners for end in finite)
        whole = term._replace(
            obstacle=term.obstacle.replace(name, index.value),
            corners=frozenset(x for x in switches if not x.free.isdisjoint(self._varying)),
            rests_on_samples=term.rests_on_samples or len(finite) < 2 or is_integral,
        )
        return _joined(at_ends, whole)

    def _of_steps(self, end: Node) -> Regularity:
        """Those that a sum takes as a real end passes the integers."""
        if end.free.isdisjoint(self._varying) or self._all([Comparison(end, "integer")]):
            return Regularity()
        if not self._grows_like_a_power(end):
            return _irregular(end, "takes its steps too seldom")
        return Regularity(Kind.OSCILLATING, corners=frozenset([call("sinpi", end)]))

    def _span(self, ends: list[Node], is_integral: bool) -> Span:
        """One that holds the index."""
        try:
            low, high = (
                None if infinite(end) else self._forms.evaluate(end, self._forms.symbols) for end in ends
            )
            if is_integral and low is not None and high is not None and -1 in self._forms.signs(high - low):
                low, high = (high, low) if 1 not in self._forms.signs(high - low) else (None, None)
        except NoValue:
            low = high = None
        return Span(low, high, False, False) if is_integral else Span(low, high, lattice=Lattice())

    def _of_growing_sum(self, node: Node, body: Node, index: str, term: Regularity) -> Regularity:
        if term.kind == Kind.IRREGULAR and term.obstacle.endswith("has jumps"):
            # With one rounding and nothing else that jumps, the sum is a monotone one less a smooth one.
            rough = [part for part in _calls(body) if self.of(part).kind == Kind.IRREGULAR]
            if len(rough) == 1 and rough[0].head in ("floor", "ceil", "frac"):
                return Regularity(Kind.AVERAGED)
        elif term.kind == Kind.OSCILLATING and self._moving_waves(body, index):
            return _irregular(node, _DIRICHLET)
        return term

    def _moving_waves(self, body: Node, index: str) -> list[Node]:
        """The oscillating functions of both the index and the variable that grows."""
        shared = (part for part in _calls(body) if {index, self._growing} <= part.free)
        return [
            x for x in shared if resolved(x)[0].analytic == ALWAYS and self.of(x).kind == Kind.OSCILLATING
        ]

    def _of_endless(self, node: Node, body: Node, index: str, term: Regularity) -> Regularity:
        has_waves = term.kind == Kind.OSCILLATING
        if has_waves and not self._growing and any(self._multiplies_waves(x, index) for x in walk(body)):
            return _irregular(node, "may change once its frequencies add up, as Borwein's integrals do")
        if node.head == "integral":
            return term
        # Endless waves resonate only if each has a phase that grows.
        waves = self._moving_waves(body, index) if has_waves else []
        if any(self._oscillates(substitute(wave, {index: ONE})) for wave in waves):
            return _irregular(node, _DIRICHLET)
        for power in self._geometric_grids(body if node.head == "sum" else call("log", body), index):
            if self._growing and not self._is_coarse(power, index):
                return _irregular(node, "may oscillate too faintly to be seen")
            term = term.at_least(Kind.LOG_PERIODIC)
        return term

    def _multiplies_waves(self, node: Node, index: str) -> bool:
        """Whether it is a product, or a power, of a varying number of factors that oscillate in the index."""
        if node.head not in ("product", "^") or index not in node.args[0].free:
            return False
        is_varying = any(count.free & (self._varying - {index}) for count in node.args[1:])
        if not is_varying or not node.free <= self._forms.symbols.keys():
            return False
        return self.of(node if node.head == "product" else node.args[0]).kind != Kind.SMOOTH

    def _grows_like_a_power(self, end: Node) -> bool:
        """So that samples fall on many of the teeth that its rounding makes."""
        with suppress(NoValue):
            factors = (
                factor for term in terms(self._forms.evaluate(end, self._forms.symbols)) for factor in term
            )
            return all(
                atom.name and abs(float(power)) >= 1 / 3
                for atom, power in factors
                if atom.symbols & self._varying
            )
        return False

    def _geometric_grids(self, body: Node, index: str) -> Iterator[Node]:
        """The constants to the power of the index that meet a variable in a function or a denominator."""
        outer = self._varying - {index}
        for node in walk(body):
            inside = node.args[1] if node.head == "/" else node
            if node.head not in ("+", "-", "*", "neg") and not inside.free.isdisjoint(outer):
                powers = (x for x in walk(inside) if x.head in ("^", "exp") and index in x.args[-1].free)
                yield from (x for x in powers if x.free.isdisjoint(outer))

    def _is_coarse(self, power: Node, index: str) -> bool:
        """A grid of ratio q makes a wave of about exp(−π²/log q)."""
        if power.free != {index}:
            return False
        with suppress(NoValue):
            first, second = (substitute(power, {index: number(k)}) for k in (1, 2))
            step = self._forms.points.evaluate(call("log", call("abs", call("/", second, first))), {})
            return bool(abs(ball(step)) > _FINEST_STEP or step == 0)
        return False


def at_limit(tree: Node, case: Case) -> Regularity:
    """For all large t."""
    arithmetic = case.approach.arithmetic(4)

    def oracle(part: Node, relation: str) -> bool | None:
        with suppress(NoValue):
            return arithmetic.relates(arithmetic.add(case.expanded(part, 4), fmpq(0)), relation) or False
        return None

    name = case.path.name
    return Analysis(case.near_limit(_EVENTUALLY), frozenset([name]), oracle, name).of(case.prepared(tree))
