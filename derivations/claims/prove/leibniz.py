"""The Taylor coefficients of an integral in one variable that stands in its integrand or in its ends."""

import math

from flint import arb, arb_series, ctx, fmpq

from ..arithmetic.derivatives import derivative, is_analytic
from ..arithmetic.points import Points
from ..arithmetic.signs import Span
from ..arithmetic.taylor import Taylor, composed_with
from ..arithmetic.walker import POSITIVE, Values
from ..arithmetic.writing import tree_of
from ..functions.numbers import Imprecise, Unsupported, ball, is_number
from ..syntax.tree import Node, call, infinite
from .tails import exactly

#: Over a ball that is wider than this many bits, an integral needs no more precision than so many.
_WIDE_BITS, _ROUGH_BITS = 24, 36


def taylor_series(points: Points, node: Node, values: Values) -> arb_series:
    """Some of the values are series, and the others numbers."""
    body, index, *ends = node.args
    moving = [name for name in sorted(node.free) if not is_number(values[name])]
    starts = {name: values[name][0] if name in moving else values[name] for name in node.free}
    is_wide = any(starts[name].rel_accuracy_bits() < _WIDE_BITS for name in moving)
    if (body.free - {index.value}).isdisjoint(moving):
        return _by_ends(points, node, values, starts, is_wide)
    if len(moving) > 1 or any(moving[0] in end.free for end in ends):
        raise Unsupported("no Taylor coefficients are known for this integral")
    name, x = moving[0], values[moving[0]]
    # A point is widened to a ball here, so that the variable stays a symbol.
    forms, exact = exactly(points, node, {**starts, name: starts[name] + arb(0, arb(2) ** -ctx.prec)})
    low, high = (None if infinite(end) else forms.evaluate(end, exact) for end in ends)
    if low is not None and high is not None and forms.signs(high - low) != POSITIVE:
        raise Unsupported("the ends of an integral may be reversed")
    forms = forms.with_symbol(index.value, Span(low, high, False, False))
    form = forms.evaluate(body, {**exact, index.value: forms.symbols[index.value]})
    if not is_analytic(form, name, forms):
        raise Imprecise("an integrand may not be analytic there")
    coefficients = []
    for order in range(x.prec):
        # Each converges uniformly over the ball, as its tails are bounded, so it is the last's derivative.
        with ctx.workprec(_ROUGH_BITS if is_wide else ctx.prec):
            integral = points.evaluate(call("integral", tree_of(form), index, *ends), starts)
        coefficients.append(ball(integral) / math.factorial(order))
        form = derivative(form, name, forms)
    return composed_with(coefficients, x)


def _by_ends(points: Points, node: Node, values: Values, starts: Values, is_wide: bool) -> arb_series:
    body, index, *ends = node.args
    taylor, total, middles = Taylor(points), fmpq(0), list(ends)
    given = dict(starts)
    for place, (end, sign) in enumerate(zip(ends, (-1, 1), strict=True)):
        if not infinite(end) and type(x := taylor.evaluate(end, values)) is arb_series:
            integrand = taylor.evaluate(body, {**values, index.value: x})
            total += sign * (
                (integrand * x.derivative()).integral()
                + (integrand[0] if type(integrand) is arb_series else integrand) * arb(0, x[0].rad())
            )
            given[f"#end{place}"], middles[place] = x[0].mid().fmpq(), Node("symbol", value=f"#end{place}")
    with ctx.workprec(_ROUGH_BITS if is_wide else ctx.prec):
        return total + points.evaluate(call("integral", body, index, *middles), given)
