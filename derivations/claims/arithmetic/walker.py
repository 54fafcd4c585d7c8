"""The one walk of the tree. An arithmetic says what the operators and the functions do to its values."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, ClassVar

from flint import ctx, fmpq

from ..functions.numbers import Imprecise, NotReal, NoValue, Unsupported, is_integer, is_number, settled
from ..functions.record import Formula, Function
from ..functions.table import Comparison, condition, formula, resolved
from ..syntax.tree import BINDERS, Node, infinite
from .budget import spend

#: Values by the names of symbols.
Values = Mapping[str, Any]
#: The signs that a value may have, of −1, 0 and 1.
Signs = frozenset[int]

NEGATIVE, ZERO, POSITIVE = (frozenset([sign]) for sign in (-1, 0, 1))
ANY_SIGN = NEGATIVE | ZERO | POSITIVE
_WANTED = {"> 0": POSITIVE, ">= 0": POSITIVE | ZERO, "= 0": ZERO, "!= 0": NEGATIVE | POSITIVE}
_OPERATORS = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "^": "power"}


class Arithmetic(ABC):
    """In every arithmetic a rational is an `fmpq`."""

    #: What one node costs at a low precision, in the budget's units.
    cost: ClassVar[float] = 1
    #: Values of the symbols that only the records' formulas use.
    placeholders: Values = MappingProxyType({})

    def evaluate(self, node: Node, values: Values) -> Any:
        """The value of the tree; or `NoValue`."""
        spend(node.size * (self.cost + (ctx.prec / 1500) ** 1.5))
        return self.walk(node, values)

    def walk(self, node: Node, values: Values) -> Any:
        head = node.head
        if head == "symbol":
            return values[node.value]
        if head == "number":
            return fmpq(node.value.numerator, node.value.denominator)
        if operator := _OPERATORS.get(head):
            left, right = node.args
            return getattr(self, operator)(self.walk(left, values), self.walk(right, values))
        if head == "neg":
            return self.negate(self.walk(node.args[0], values))
        if head in BINDERS:
            return self.bind(node, values)
        if head == "list":
            return tuple(self.walk(item, values) for item in node.args)
        if infinite(node):
            raise Unsupported("oo is no number")
        function, arguments = resolved(node)
        return self.call(function, [self.walk(argument, values) for argument in arguments])

    @abstractmethod
    def add(self, a: Any, b: Any) -> Any: ...

    @abstractmethod
    def multiply(self, a: Any, b: Any) -> Any: ...

    @abstractmethod
    def power(self, base: Any, exponent: Any) -> Any: ...

    @abstractmethod
    def call(self, function: Function, parts: Sequence[Any]) -> Any: ...

    @abstractmethod
    def signs(self, value: Any) -> Signs: ...

    def negate(self, a: Any) -> Any:
        return -a

    def subtract(self, a: Any, b: Any) -> Any:
        return self.add(a, self.negate(b))

    def divide(self, a: Any, b: Any) -> Any:
        return self.multiply(a, self.power(b, fmpq(-1)))

    def is_integer(self, value: Any) -> bool | None:
        """None if it may be one and may not."""
        return is_integer(value) if type(value) is fmpq else None

    def has_its_integers(self, function: Function, parts: Sequence[Any]) -> bool:
        """Whether each argument that must be an integer is shown to be one."""
        return all(self.is_integer(parts[place]) for place in function.places(function.integers))

    def bind(self, node: Node, values: Values) -> Any:
        """A sum or a product, term by term."""
        first, last = self.indices(node, values)
        body, index = node.args[:2]
        combine, total = (self.add, fmpq(0)) if node.head == "sum" else (self.multiply, fmpq(1))
        for k in range(first, last + 1):
            total = combine(total, self.evaluate(body, {**values, index.value: fmpq(k)}))
        return total

    def indices(self, node: Node, values: Values) -> tuple[int, int]:
        """The first and last integer between the ends of a sum or a product."""
        if node.head not in ("sum", "product") or any(map(infinite, node.args[2:])):
            raise Unsupported(f"no enclosure is known for this {node.head} where it varies")
        low, high = (self.walk(end, values) for end in node.args[2:])
        if not (is_number(low) and is_number(high)):
            raise Unsupported(f"the ends of a {node.head} vary")
        first, last = settled(low.ceil()), settled(high.floor())
        if not (is_integer(first) and is_integer(last)):
            raise Imprecise(f"an end of a {node.head} is too near an integer")
        return int(first.p), int(last.p)

    def apply(self, text: Formula, function: Function, parts: Sequence[Any], **more: Any) -> Any:
        """A formula of the function's record, at these arguments."""
        try:
            return self.evaluate(formula(text), self._named(function, parts) | more)
        except NotReal:
            if function.same_domain or self.holds(function.real, function, parts) is False:
                raise
            raise Unsupported(f"no value of {function.name} is known there") from None

    def holds(self, text: str | None, function: Function, parts: Sequence[Any], **more: Any) -> bool | None:
        """Whether a condition of the record holds at these arguments; None if that is not shown."""
        if not text:
            return None if text is None else True
        values = self._named(function, parts) | more
        answer: bool | None = False
        for alternative in condition(text):
            met: bool | None = True
            for comparison in alternative:
                if (found := self.satisfies(comparison, values)) is False:
                    break
                met = met and found
            else:
                if met:
                    return True
                answer = None
        return answer

    def satisfies(self, comparison: Comparison, values: Values) -> bool | None:
        try:
            return self.relates(self.walk(comparison.tree, values), comparison.relation)
        except NoValue:
            return None

    def relates(self, value: Any, relation: str) -> bool | None:
        if relation in _WANTED:
            signs = self.signs(value)
            return True if signs <= _WANTED[relation] else None if signs & _WANTED[relation] else False
        found = self.is_integer(value)
        return found if found is None else found == (relation == "integer")

    def chosen(
        self, formulas: Mapping[str, Formula], function: Function, parts: Sequence[Any]
    ) -> Formula | None:
        """The first of a record's formulas whose condition holds."""
        return next((text for when, text in formulas.items() if self.holds(when, function, parts)), None)

    def _named(self, function: Function, parts: Sequence[Any]) -> dict[str, Any]:
        return dict(zip(function.arguments, parts, strict=True), **self.placeholders)


def signs_between(low: Any, high: Any) -> Signs:
    """Of the numbers from one to the other."""
    if low > 0:
        return POSITIVE
    if high < 0:
        return NEGATIVE
    return frozenset([0, *([] if low >= 0 else [-1]), *([] if high <= 0 else [1])])
