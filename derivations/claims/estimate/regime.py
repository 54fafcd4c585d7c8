"""Whether samples are pre-asymptotic: what the series of the parts say of all that lies beyond them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from flint import fmpq

from ..arithmetic.normal import symbols
from ..functions.numbers import NoValue, fraction
from ..series.scale import LINEAR, Monomial, T
from ..syntax.factors import summands
from ..syntax.tree import BINDERS, OPERATORS, ZERO, Node, call, infinite, substitute, walk
from .fitting import Sample
from .sampling import SUBJECT, Sampler
from .trends import Trend
from .trends import leading as leading_term

#: The share of each written coefficient that the samples must be able to tell.
RESOLUTION = 1e-4
#: A part with a series is in its asymptotic regime once it is within this factor of its leading term.
_FACTOR = 10
#: A logarithm that moves by more than this over the samples is not that of a modest power.
_STEEP = 40
#: A higher power of a logarithm, or the exponential of a lower power of t, passes for a power of t too long.
_MOST_LOGS, _SLOWEST_EXPONENT = 3, fmpq(1, 4)
#: The bits and the budget for the logarithms of a run of samples.
_BITS, _BUDGET = 130, 4e6
#: What leaves the trend of its argument visible.
_TRANSPARENT = ("+", "-", "*", "/", "^", "neg", "sqrt", "abs", "log")


class Regime:
    """Of trees along the path of a sampler."""

    def __init__(self, sampler: Sampler) -> None:
        self._sampler, self._case = sampler, sampler.case

    def holds(self, tree: Node, t: Fraction) -> bool:
        """Whether at this t each part that has a series is near its leading term, and no term is latent."""
        path = self._case.path
        parts = dict.fromkeys(part for part in _parts(tree, path.written(LINEAR)) if part.free == {path.name})
        return all(self._has_arrived(part, t) for part in parts)

    def _has_arrived(self, part: Node, t: Fraction) -> bool:
        try:
            leading = self._case.leading(part)
        except NoValue:
            if part.head in ("+", "-"):
                return not any(self._is_latent(term, part, t) for term in summands(part))
            return part.head in (*OPERATORS, *BINDERS, "law") or self._is_past_parameters(part, t)
        if leading is None or T in symbols(leading[1]):
            return True
        with suppress(NoValue):  # a term far out in a sum may cancel beyond these bits
            ratio = self._sampler.value(call("/", part, self._case.path.written(*leading)), t, 4, most=512)
            return not (ratio < 1 / _FACTOR or ratio > _FACTOR)
        return True

    def _is_past_parameters(self, function: Node, t: Fraction) -> bool:
        """Whether each argument that grows has passed those that are constant."""
        fixed = [abs(self._sampler.constant(x)) for x in function.args if not x.free and x.head != "list"]
        for argument in (x for x in function.args if x.free and x.head != "list") if fixed else ():
            leading = self._leading(argument)
            with suppress(NoValue):
                if leading and self._case.scale.compare(leading) > 0:
                    value = abs(self._sampler.value(argument, t, 4))
                    if any(value < size for size in fixed):
                        return False
        return True

    def _is_latent(self, term: Node, whole: Node, t: Fraction) -> bool:
        """Whether a term that is too small to be seen in its sum may yet outgrow the others."""
        leading = self._leading(term)
        if leading and self._case.scale.compare(leading) <= 0:
            return False
        with suppress(NoValue):
            share = abs(self._sampler.value(call("/", term, whole), t, 4))
            if not share < RESOLUTION:
                return False
            earlier = abs(self._sampler.value(call("/", term, whole), self._sampler.near(t / 2, 0), 4))
            return bool((leading and leading.growth) or share > earlier)
        return False

    def _leading(self, tree: Node) -> Monomial | None:
        """None if it has no series, or is 0."""
        with suppress(NoValue):
            if term := self._case.leading(tree):
                return term[0]
        return None

    def _scales(self, *trees: Node) -> Iterator[Monomial]:
        """The leading monomials of those of their parts that have one."""
        parts = (part for tree in trees for part in walk(self._case.prepared(tree)))
        scalars = (part for part in parts if part.free == {self._case.path.name} and part.head != "list")
        return filter(None, map(self._leading, scalars))

    def has_exponential(self, *trees: Node) -> bool:
        """Whether some part is known to be of exponential size."""
        return any(monomial.growth for monomial in self._scales(*trees))

    def may_turn(self, rivals: Node, samples: list[Sample]) -> bool:
        """Of rival exponentials the leader may lose in the end, unless the logarithm is fitted."""
        if not self.has_exponential(rivals) or self._leading(rivals):
            return False
        logs = self._logarithms(rivals, samples)
        return not logs or bool(abs(logs[-1].value - logs[0].value) > _STEEP and not _keeps_its_way(logs))

    def will_last(self, trend: Trend, samples: list[Sample], right: Node, size: Node) -> bool:
        """Whether this trend of (subject − right)/size goes on beyond its samples."""
        subject = self._sampler.subject
        if any(self.may_turn(rivals, samples) for rivals in _inner_products(subject, False)):
            return False
        is_steep = trend.term is None or abs(trend.term.powers[0]) == math.inf
        is_extreme = trend.limit is None or trend.limit.contains(0)
        if is_steep and is_extreme and self.has_exponential(subject, size):
            logs = self._logarithms(call("/", SUBJECT, size), samples)
            # Where the sides cancel, it is the agreement of their digits that shows the claim.
            may_cancel = right != ZERO and trend.kind == "settles"
            return bool(
                logs and ((may_cancel and logs[-1].value > math.log(RESOLUTION)) or _keeps_its_way(logs))
            )
        return trend.is_fitted or self.has_plain_scales(size)

    def _logarithms(self, tree: Node, samples: list[Sample]) -> list[Sample]:
        grid = (fraction(sample.x) for sample in samples)
        return self._sampler.samples(call("log", call("abs", tree)), grid, _BITS, _BUDGET)

    def has_plain_scales(self, size: Node) -> bool:
        """Whether the size and the subject have only powers that show soon, so that no slope turns later."""
        return all(map(_is_plain, self._scales(size, self._sampler.subject)))


def _is_plain(monomial: Monomial) -> bool:
    exponents = [m for m, _ in monomial.growth]
    of_logs = [p for m in (monomial, *exponents) for p in m.powers[1:]]
    of_t = [m.powers[0] if m.powers else 0 for m in exponents]
    return all(type(p) is fmpq and abs(p) <= _MOST_LOGS for p in of_logs) and all(
        type(p) is fmpq and p >= _SLOWEST_EXPONENT for p in of_t
    )


def arguments(tree: Node) -> Iterator[Node]:
    """The outermost arguments of functions, and exponents."""
    if tree.head not in ("+", "-", "*", "/", "^", "neg", "list"):
        yield from [tree] if tree.head in BINDERS else tree.args
        return
    for place, part in enumerate(tree.args):
        yield from [part] if tree.head == "^" and place else arguments(part)


def _parts(tree: Node, t: Node) -> Iterator[Node]:
    """All but products, which follow their factors.

    The body of a sum or an integral counts at its ends and in the middle, or at the index t if it is endless.
    """
    if tree.head in ("sum", "product", "integral"):
        body, index, *ends = tree.args
        places = [call("*", infinite(end), t) if infinite(end) else end for end in ends]
        for place in (*places, call("/", call("+", *places), 2)):
            yield from _parts(substitute(body, {index.value: place}), t)
    if tree.head in ("min", "max") and len(tree.args) == 2:
        yield call("-", *tree.args)
    for part in tree.args[2:] if tree.head in BINDERS else tree.args:
        yield from _parts(part, t)
    if tree.head not in ("*", "/", "neg", "list", "symbol"):
        yield tree


def _inner_products(tree: Node, is_inside: bool) -> Iterator[Node]:
    """The largest products within a function or a denominator's sum, which can flatten their trend."""
    if tree.head in ("*", "/") and is_inside and tree.free:
        yield tree
    elif tree.head not in BINDERS:
        for place, part in enumerate(tree.args):
            is_below = tree.head == "/" and place == 1 and part.head in ("+", "-")
            yield from _inner_products(part, is_inside or is_below or tree.head not in _TRANSPARENT)


def _keeps_its_way(logs: list[Sample]) -> bool:
    """Whether their leading term is fitted, and has the sign of their last step."""
    term = leading_term(logs)
    return bool(
        term and term.coefficient is not None and (term.coefficient > 0) == (logs[-1].value > logs[-2].value)
    )
