"""The grammar of operators, brackets and numerals, by recursive descent."""

from abc import ABC, abstractmethod
from decimal import Decimal
from fractions import Fraction

from .cursor import Cursor
from .factors import negated
from .tokens import BRACKETS, CLOSING, KEYWORDS, MOST_NESTING, OPENING, SEPARATORS, SIDE_ENDS, Token, after
from .tree import ONE, OPERATORS, Node, rational, walk
from .vocabulary import CONSTANT_ALIASES

MOST_EXPONENT = 1000
#: Each search for a general term can take a few tenths of a second.
_MOST_ELLIPSES = 8
#: A sign before one of these is the side of a limit.
_AFTER_SIDE = ("", *CLOSING, *SEPARATORS)
_BARS = {"|": "abs", "‹": "abs", "⌊": "floor", "⌈": "ceil"}
_PARTS = {"[": "the integer part: write ( ) or floor( )", "⦃": "the fractional part: write ( ) or frac( )"}


def _uncertain(head: str) -> str:
    return f"the general term is not certain: write more terms, or {head}(term, k, a, b)"


class ExpressionParser(Cursor, ABC):
    nesting = ellipses = 0
    #: Whether the innermost bracket is a bar, which the next one then closes.
    in_bars = False
    #: Whether `+ ...` may end an asymptotic series here, and whether it has.
    is_series = is_truncated = False

    @abstractmethod
    def named(self, token: Token) -> Node:
        """What begins with this name."""

    def sum(self) -> Node:
        start, left = self.next.start, self.product()
        terms, dotted = [left], None
        while self._term_follows() or self.next.text == "...":
            sign = self.take("+", "-")
            if sign and self.next.text != "...":
                left = self.node(sign.text, start, left, self.product())
                terms.append(left.args[1] if sign.text == "+" else negated(left.args[1]))
                if left.args[0] is dotted and (longer := self._extended(left.args[0], terms[-1], start)):
                    left = dotted = longer
                    terms = [left]
            else:
                left = self._continued_sum(left, terms, start)
                dotted = None if self.is_truncated else left
                terms = [left]
        return left

    def _term_follows(self) -> bool:
        return self.next.text in ("+", "-") and self.word(1) not in _AFTER_SIDE

    def sum_until(self, closing: str) -> Node:
        outer, self.in_bars = self.in_bars, closing == "|"
        inner, self.in_bars = self.sum(), outer
        self.expect(closing)
        return inner

    def product(self) -> Node:
        start, is_later_term = self.next.start, self.word(-1) in ("+", "-")
        left = self.signed()
        factors, is_divided, dotted = [left], False, None
        while (sign := self.take("*", "/")) or self.factor_follows() or self.next.text == "...":
            ends_term = self.next.text == "..." and self.word(1) in ("+", "-", *CLOSING, *SIDE_ENDS)
            if not sign and ends_term and is_later_term and len(factors) < 3:
                break  # the dots of x - x^3/6 ... continue the sum
            if not sign and is_divided:
                raise self.fault("this factor could be above or below the line: write * or brackets")
            is_divided = sign is not None and sign.text == "/"
            if self.next.text == "..." and not is_divided:
                left = dotted = self._continued_product(factors, start)
                factors = [left]
            else:
                left = self.node("/" if is_divided else "*", start, left, self.signed())
                factors = [*factors, left.args[1]] if factors and not is_divided else []
                is_after_dots = left.args[0] is dotted and not is_divided
                if is_after_dots and (longer := self._extended(left.args[0], left.args[1], start)):
                    left = dotted = longer
                    factors = [left]
        return left

    def _extended(self, dotted: Node, following: Node, start: int) -> Node | None:
        from .ellipsis import extended

        longer = extended(dotted, following)
        return longer and self.spanning(longer, start)

    def _continued_sum(self, left: Node, terms: list[Node], start: int) -> Node:
        dots, last, is_endless = self.at, None, True
        self.expect("...")
        if self._term_follows():
            last = self.product() if self.expect("+", "-").text == "+" else negated(self.product())
            is_endless = self._term_follows() and self.word(1) == "..."
            self.at += 2 if is_endless else 0
            if is_endless and self.next.text == "+" and self._term_follows() and self.word(1) != "...":
                return self.spanning(self._between(terms, last, dots), start)
        elif self.is_series and (len(terms) == 1 or left.free & self.declared.limits):
            self.is_truncated = True
            return left
        return self.spanning(self._general("sum", terms, dots, last, is_endless), start)

    def _between(self, terms: list[Node], general: Node, dots: int) -> Node:
        """The rest of a sum whose general term stands between two sets of dots."""
        from .ellipsis import between

        self.expect("+")
        if found := between(terms, general, self.product()):
            return found
        raise self.fault(_uncertain("sum"), self.tokens[dots].start)

    def _continued_product(self, factors: list[Node], start: int) -> Node:
        dots, last, is_endless = self.at, None, True
        self.expect("...")
        if self.take("*") or self.factor_follows():
            last = self.signed()
            if last.head == "number" and self.factor_follows():  # as in 2·4 ... 2n
                last = self.node("*", last.span[0], last, self.signed())
            if (self.word(0), self.word(1)) == ("*", "..."):
                self.at += 1
            is_endless = bool(self.take("..."))
        return self.spanning(self._general("product", factors, dots, last, is_endless), start)

    def _general(self, head: str, terms: list[Node], dots: int, last: Node | None, is_endless: bool) -> Node:
        from .ellipsis import continued

        self.ellipses += 1
        if self.ellipses > _MOST_ELLIPSES:
            raise self.fault(f"the limit is {_MOST_ELLIPSES} sums and products with dots")
        sign, index = self.tokens[dots - 1].text, self.unused("kjim")
        # In a + ... + b + ... + c the second dots do not go on for ever.
        goes_on = self._term_follows() if head == "sum" else self.factor_follows() or self.next.text == "*"
        if not (is_endless and goes_on) and (found := continued(head, terms, sign, last, is_endless, index)):
            return found
        raise self.fault(_uncertain(head), self.tokens[dots].start)

    def factor_follows(self) -> bool:
        """Whether a product goes on without its sign, as in 2x."""
        kind, word, _, _ = self.tokens[self.at]
        if kind == "name":
            return word not in KEYWORDS
        return word in BRACKETS or word == "√" or (word == "|" and not self.in_bars)

    def signed(self) -> Node:
        if not (sign := self.take("-", "+")):
            return self.power()
        inner = self.signed()
        return self.node("neg", sign.start, inner) if sign.text == "-" else inner

    def power(self) -> Node:
        start = self.next.start
        if self.take("√"):
            is_bracketed, radicand = self.next.text in OPENING, self.atom()
            if not is_bracketed and (self.factor_follows() or self.next.text in ("^", "!", "!!")):
                raise self.fault("it is not clear where the root ends: write brackets")
            base = self.node("sqrt", start, radicand)
        else:
            base = self.atom()
        if mark := self.take("!", "!!"):
            base = self.node("factorial" if mark.text == "!" else "fac2", start, base)
        if self.next.text != "^" or self.side_follows():
            return base
        self.at += 1
        power = self.node("^", start, base, self.signed())
        if self.last.text not in CLOSING and self.last.end == self.next.start and self.factor_follows():
            raise self.fault("it is not clear where the exponent ends: write * or brackets")
        return power

    def side_follows(self) -> bool:
        """Whether the script that comes next is the sign of 0^+ or 0⁺."""
        at = 2 if self.word(1) in BRACKETS else 1
        return self.word(at) in ("+", "-") and self.word(at + 1) in _AFTER_SIDE

    def atom(self) -> Node:
        self.nesting += 1
        if self.nesting > MOST_NESTING:
            raise self.fault(f"the limit is {MOST_NESTING} levels of nesting")
        found = self.operand(self.next)
        self.nesting -= 1
        return found

    def operand(self, token: Token) -> Node:
        if token.kind == "number":
            return self.numeral()
        if token.kind == "name" and token.text not in KEYWORDS:
            self.at += 1
            return self.named(token)
        if token.text == "[" and self._is_extraction():
            return self._coefficient()
        if token.text in OPENING:
            before, inner = self.word(-1), self.bracketed()
            if token.text in _PARTS and not self._is_grouping(before, token.text, inner):
                raise self.fault(f"this could be brackets or {_PARTS[token.text]}", inner)
            return inner
        if self.take(*_BARS):
            return self.node(_BARS[token.text], token.start, self.sum_until(BRACKETS.get(token.text, "|")))
        raise self.unexpected("a number, a name or a bracket")

    def numeral(self) -> Node:
        _, word, start, _ = self.next
        mantissa, _, exponent = word.lower().partition("e")
        is_long = len(mantissa) > MOST_EXPONENT or len(exponent) > 6
        if is_long or abs(Decimal(word).adjusted()) > MOST_EXPONENT:
            limit = f"{MOST_EXPONENT:,} digits and an exponent of ±{MOST_EXPONENT:,}"
            raise self.fault(f"the limit for a numeral is {limit}")
        if word[0] == "0" and len(word) == 3 and word.isdecimal() and self.word(-1) == ",":
            raise self.fault("the comma could part thousands or arguments: leave out it or the 0")
        self.at += 1
        if "." not in mantissa or not self.take("..."):
            return self.node("number", start, value=Fraction(Decimal(word)))
        if mantissa[-2:-1] == "." and self.factor_follows():  # as in 2.4...(2n)
            raise self.fault("this could be a decimal or a product: write * for each product", start)
        return self.node("digits", start, value=f"{word.lower()}...")

    def bracketed(self) -> Node:
        opening = self.expect(*BRACKETS)
        return self.spanning(self.sum_until(BRACKETS[opening.text]), opening.start)

    def _is_grouping(self, before: str, opening: str, inner: Node) -> bool:
        """Whether [ ] or { } only group: they are needed, and hold nothing like x/2, x + y or √x + 1/2."""
        if before in ("^", "√") and opening == "⦃":
            return True
        if before in SIDE_ENDS and self.next.text in SIDE_ENDS and self.next.text != "->":
            return False
        heads = {part.head for part in walk(inner)} - {"number", "symbol", "constant", "neg", "*"}
        if inner.head in ("+", "-"):
            is_nested = any(part.head in ("+", "-") for part in walk(inner.args[1]))
            return not (rational(inner.args[1]) or 0) % 1 and (is_nested or not heads <= {"+", "-"})
        if inner.head in ("sum", "product"):
            return True
        has_call, has_sum = heads - {*OPERATORS, "sqrt"}, inner.head == "*" and heads & {"+", "-"}
        return bool(has_call or has_sum) and (before == "/" or self.next.text == "^")

    def _is_extraction(self) -> bool:
        """Whether this is the [z^n] of a coefficient, with z in what follows."""
        z, later = self.tokens[self.at + 1], self.tokens[after(self.tokens, self.at) :]
        if z.kind != "name" or z.text in (*self.variables, *self.vocabulary.constants, *CONSTANT_ALIASES):
            return False
        return self.word(2) in ("^", "]") and any(token.text == z.text for token in later)

    def _coefficient(self) -> Node:
        monomial = self.bracketed()
        z, exponent = monomial.args if monomial.head == "^" else (monomial, ONE)
        if z.head != "symbol":
            raise self.fault("expected the [z^n] of a coefficient", monomial)
        with self.binding(z.value):
            return self.node("coefficient", monomial.span[0], self.product(), z, exponent)
