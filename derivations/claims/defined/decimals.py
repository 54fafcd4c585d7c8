"""Decimals that are true to the digits printed, rounded or cut off; and the numbers that they stand for."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from flint import arb, arb_mat

from ..arithmetic.budget import OutOfBudget, allowance, spend
from ..arithmetic.points import Points
from ..arithmetic.region import numeral, varying
from ..arithmetic.samples import scattered
from ..estimate.fitting import Sample
from ..estimate.sampling import SUBJECT, Sampler
from ..estimate.trends import steady_trend
from ..functions.defined import unfolded
from ..functions.numbers import Imprecise, NoValue, ball, fraction, precision, rational
from ..prove.case import cases
from ..syntax.statement import Range, Statement
from ..syntax.tree import ONE, Node, substitute, walk
from .records import constant

#: The most decimals that are solved for together.
MOST_UNKNOWNS = 4
#: The working precision, and the bits of a value. A difference quotient's step has a quarter of the first.
_WORKING_BITS, _BITS, _INTEGRAL_BITS = 512, 200, 80
_MOST_STEPS, _FEWEST_POINTS = 20, 7
#: The grids for extrapolation, each a ratio and a count, and the budget for the values on one.
_GRIDS, _BUDGET = ((1.15, 32), (1.05, 32)), 4e6
#: An extrapolated limit gets so many times its estimated error, and needs no second grid with so many bits.
_SAFETY, _ENOUGH_BITS = 16, 60

#: The two sides at one point, for values of the unknowns.
Sides = Callable[[Mapping[str, arb]], tuple[arb, arb]]


def _decimal(leaf: Node) -> Decimal:
    return Decimal(leaf.value.removesuffix("..."))


def digits_range(leaf: Node) -> Range:
    """The numbers that have these digits. As 0.999... is 1, a run of nines takes in its end."""
    decimal = _decimal(leaf)
    size, unit = abs(Fraction(decimal)), Fraction(10) ** int(decimal.as_tuple().exponent)
    near, far, has_end = size - unit / 2, size + unit, leaf.value.endswith("999...")
    if not size:
        return Range(numeral(-far), numeral(far), False, False)
    if decimal < 0:
        return Range(numeral(-far), numeral(-near), has_end, True)
    return Range(numeral(near), numeral(far), True, has_end)


def within_digits(leaf: Node) -> Node:
    """A constant that may be any of them."""
    low, high, *_ = digits_range(leaf)
    return constant(leaf, lambda: ball(low.value).union(ball(high.value)))


def has_digits(value: arb, leaf: Node) -> bool | None:
    """None if the ball is too wide to tell."""
    low, high = (ball(end.value) for end in digits_range(leaf)[:2])
    return True if low < value < high else False if value < low or value > high else None


def with_digits_of(value: arb, leaf: Node) -> Node | None:
    """The value with as many digits as the leaf: cut off if dots follow, and else rounded."""
    count, dots = len(_decimal(leaf).as_tuple().digits), "..." if leaf.value.endswith("...") else ""
    if value.contains(0):
        return None
    long = Decimal(value.mid().str(count + 20, radius=False, more=True))
    sign, digits, exponent = long.as_tuple()
    short = Decimal((sign, digits[:count], int(exponent) + len(digits[count:]))) if dots else long
    is_plain = "e" not in leaf.value and -7 < long.adjusted() < count - 1
    found = Node(
        "digits",
        value=format(Decimal(f"{short:.{count - 1}e}"), "f" if is_plain else "e").replace("+", "") + dots,
    )
    return found if has_digits(value, found) else None


def solved_for(link: Statement, unknowns: Mapping[str, Node], points: Points) -> dict[str, arb]:
    """The values of these symbols, near their decimals, that make the sides equal; or none.

    With a limit they are solved for at each few sample points, and extrapolated. They are estimates.
    """
    start = {name: ball(Fraction(_decimal(leaf))).mid() for name, leaf in unknowns.items()}
    with suppress(NoValue, OutOfBudget), precision(_WORKING_BITS):
        if link.limit:
            return _at_limit(link, start, points)
        region, fixed = varying(link)
        with allowance(_BUDGET):
            places = [{**fixed, **point} for point in islice(scattered(region, 8 * len(start)), len(start))]
            return _newton([_sides(link, place, start, points) for place in places], start)
    return {}


def _sides(
    link: Statement,
    point: Mapping[str, Node],
    start: Mapping[str, arb],
    points: Points,
    left: arb | None = None,
) -> Sides:
    trees = [unfolded(substitute(side, point)) for side in (link.left, link.right)]
    known = [left, None]
    for at, tree in enumerate(trees):
        if known[at] is None and tree.free.isdisjoint(start):
            known[at] = ball(points.value(tree, {}, _BITS, most=_WORKING_BITS).number)

    def sides(values: Mapping[str, arb]) -> tuple[arb, arb]:
        one, other = (
            ball(points.evaluate(tree, values)) if x is None else x
            for tree, x in zip(trees, known, strict=True)
        )
        return one, other

    return sides


def _newton(equations: Sequence[Sides], start: Mapping[str, arb]) -> dict[str, arb]:
    """On the logarithm of the ratio where there is one, since a rate of growth is linear in that."""
    signs = [bool(left * right > 0) for left, right in (sides(start) for sides in equations)]
    if len(equations) < len(start):
        raise Imprecise("there are too few points")

    def misses(values: Mapping[str, arb]) -> list[arb]:
        pairs = zip((sides(values) for sides in equations), signs, strict=True)
        return [(right / left).log() if is_ratio else right - left for (left, right), is_ratio in pairs]

    values = dict(start)
    for _ in range(_MOST_STEPS):
        spend(100 * len(values))
        here, columns = misses(values), []
        for name, x in values.items():
            step = ((abs(x) + x.is_zero()) * arb(2) ** -(_WORKING_BITS // 4)).mid()
            moved = misses({**values, name: x + step})
            columns.append([((b.mid() - a.mid()) / step).mid() for a, b in zip(here, moved, strict=True)])
        moves = arb_mat(columns).transpose().solve(arb_mat([[miss] for miss in here]), nonstop=True).entries()
        if not all(move.is_finite() for move in moves):
            break
        found = {name: x - move for (name, x), move in zip(values.items(), moves, strict=True)}
        if all(
            move.contains(0) or abs(move) < abs(x) * arb(2) ** -_BITS
            for move, x in zip(moves, found.values(), strict=True)
        ):
            return {name: x + arb(0, x.abs_upper() * arb(2) ** -_BITS) for name, x in found.items()}
        values = {name: x.mid() for name, x in found.items()}
    raise Imprecise("Newton's method does not converge")


def _at_limit(link: Statement, start: Mapping[str, arb], points: Points) -> dict[str, arb]:
    case = cases(link, points)[0]
    for name, value in next(scattered(case.region, 8, digits=1), {}).items():
        case = case.given(name, value)
    is_known = link.left.free.isdisjoint(start)
    sampler, best = Sampler(case, link.left if is_known else ONE), dict[str, arb]()
    path = case.path._replace(point=substitute(case.path.point, case.fixed))
    bits = _INTEGRAL_BITS if any(part.head == "integral" for part in walk(sampler.subject)) else _BITS

    def equation(t: Fraction) -> Sides:
        place = numeral(fraction(path.variable(points, rational(t), {})))
        left = sampler.value(SUBJECT, t, bits) if is_known else None
        return _sides(link, {**case.fixed, path.name: place}, start, points, left)

    for ratio, count in _GRIDS:
        rows: list[tuple[Fraction, dict[str, arb]]] = []
        with suppress(OutOfBudget), allowance(_BUDGET):
            for t in sampler.window(sampler.onset, ratio, count):
                # Steps that are the same at every t keep the solution a smooth function of t.
                with suppress(NoValue):
                    guess = {name: x.mid() for name, x in rows[-1][1].items()} if rows else start
                    rows.append((t, _newton([equation(t - step) for step in range(len(start))], guess)))
        if _held_bits(found := _extrapolated(rows)) > _held_bits(best):
            best = found
        if _held_bits(best) > _ENOUGH_BITS:
            break
    return best


def _held_bits(found: Mapping[str, arb]) -> int:
    return int(min((x.rel_accuracy_bits() for x in found.values()), default=0))


def _extrapolated(rows: Sequence[tuple[Fraction, Mapping[str, arb]]]) -> dict[str, arb]:
    found = {}
    for name in rows[0][1] if len(rows) >= _FEWEST_POINTS else ():
        spend(5000 * len(rows))
        trend = steady_trend([Sample(ball(t), values[name]) for t, values in rows])
        if not trend or trend.kind != "settles" or trend.limit is None or trend.limit.contains(0):
            return {}
        found[name] = trend.limit + arb(0, _SAFETY * trend.limit.rad())
    return found
