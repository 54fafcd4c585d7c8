"""Scripts, sums, products, integrals and derivatives, as LaTeX sets them."""

from collections.abc import Iterator

from .integers import integer_range
from .markup import DIFFERENTIAL
from .reader import Reader
from .statement import REAL_NAME, Range, interval
from .tokens import CLOSING, KEYWORDS, OPENING, RELATIONS, SIDE_ENDS, Token, after, inside, outermost
from .tree import ONE, Node, call, infinite, substitute, symbol, walk

#: It stands in for a differential that ends its integrand.
_END = "\\end"
_PRIMES = "this could run over the primes or over all integers: for the integers, name the index k"


class OperatorReader(Reader):
    def argument(self, is_script: bool = False) -> Node:
        """As TeX takes it: a group, or one character."""
        token = kind, word, start, end = self.next
        if word == "{":
            return self.bracketed()
        if kind == "name" and word not in KEYWORDS:
            self.at += 1
            return self.leaf(token)
        if kind == "number" and len(word) > 1:
            if is_script or not word.isdecimal():
                raise self.fault("TeX would take only the first digit: write braces")
            digits = Token(kind, word[0], start, start + 1), Token(kind, word[1:], start + 1, end)
            self.tokens[self.at : self.at + 1] = digits
        if kind != "number" and word not in ("\\frac", "\\sqrt"):
            raise self.unexpected("an argument in braces")
        return self.atom()

    def script_marks(self) -> Iterator[str]:
        """A turn for each _ and ^, in which its script must be read."""
        seen = []
        while not self.side_follows() and (mark := self.take("_", "^")):
            if mark.text in seen:
                raise self.fault("a second script needs braces", mark.start)
            seen.append(mark.text)
            yield mark.text

    def big_operator(self) -> Node:
        """Its term runs to the next + or −."""
        sign = self.expect("\\sum", "\\prod")
        head = "sum" if sign.text == "\\sum" else "product"
        ranges, high, is_over_divisors = dict[str, Range](), None, False
        for mark in self.script_marks():
            if mark == "^":
                high = self.argument(is_script=True)
            elif self.next.text == "{" and not {*self.enclosed()}.isdisjoint(("|", *RELATIONS)):
                is_over_divisors = self.word(2) == "|"
                ranges = self._indices()
        is_complete = [
            (span.fixed or infinite(span.high)) if high else not span.fixed for span in ranges.values()
        ]
        if not is_complete or not all(is_complete):
            raise self.fault(f"the {head} needs an index and both its ends", sign.start)
        with self.binding(*ranges):
            term = self.product()
        if (
            head == "product"
            and term.head in ("*", "/")
            and term.span == (term.args[0].span[0], term.args[1].span[1])
        ):
            last = term.args[1]
            if last.free.isdisjoint(ranges) or last.head in ("sum", "product", "integral"):
                raise self.fault("it is not clear whether this is inside the product: write brackets", last)
        for name, span in reversed(ranges.items()):
            if is_over_divisors:
                term = _over_divisors(head, term, symbol(name), span.high)
            term = self.node(head, sign.start, term, symbol(name), span.low, high or span.high)
        return term

    def _indices(self) -> dict[str, Range]:
        """From `k = 1`, `k \\in Z`, `d | n` or inequalities in braces, the outermost first."""
        words, start = self.enclosed(), self.expect("{").start
        if {"=", "in", "|"}.isdisjoint(words):
            ranges = dict(self._inequalities(start))
            self.expect("}")
            return ranges
        names, sign = [index.value for index in self.variables_listed()], self.expect("=", "in", "|").text
        if sign == "|" and (len(names) > 1 or names[0] in ("p", "q")):
            raise self.fault(_PRIMES, start)
        if sign != "in":
            end = self.sum_until("}")
            return dict.fromkeys(names, Range(end, end) if sign == "=" else interval(ONE, end))
        if self.next.text in ("ℕ", "ℝ") and self.word(1) == "}":
            raise self.fault("write the first value of the index, as in k = 0 or k = 1")
        span = self.domain()
        self.expect("}")
        return dict.fromkeys(names, integer_range(span, span.low.free | span.high.free))

    def _inequalities(self, start: int) -> Iterator[tuple[str, Range]]:
        """`k \\ge 0`, `n \\le x` or `1 \\le j < k \\le n`."""
        letters = [word for word in inside(self.tokens, self.at - 1) if word.isalpha() and word != "e"]
        with self.binding(*letters):
            chain = self.chain()
        inner = [x.value for item in chain.items[1:-1] for x in item if x.head == "symbol"]
        names = inner or [name for name in chain.names if name not in self.variables] or chain.names[:1]
        if len(inner) < len(chain.items) - 2 or all(item[0].value in names for item in chain.items):
            names = names[:1] if len(chain.items) == 2 else []
        if {"p", "q"} & {*names}:
            raise self.fault(_PRIMES, start)
        for name, span in chain.ranges(names):
            variables = span.low.free | span.high.free
            reals = set(filter(REAL_NAME.fullmatch, variables))
            if infinite(span.low):  # by custom n <= x starts at 1
                if name != "n" and not reals:
                    raise self.fault(f"{name} could start at 0 or at 1: write both its ends", start)
                span = span._replace(low=ONE, low_closed=True)
            yield name, integer_range(span, variables - reals)

    def is_derivative(self, at: int) -> bool:
        """Whether the \\frac at this place has d above and dx below."""
        words = [token.text for token in self.tokens[at + 1 : at + 3]]
        d, below = words[-1] if words[0] == "{" else words[0], self.tokens[after(self.tokens, at + 1) :]
        is_d = d == DIFFERENTIAL or (d == "d" and d not in self.variables)
        return is_d and [token.text for token in below[:2]] == ["{", d] and below[2].kind == "name"

    def leibniz(self) -> Node:
        """d/dx before a term, or with its operand above the line."""
        start, is_group = self.expect("\\frac").start, self.take("{")
        self.expect("d", DIFFERENTIAL)
        order = self.argument(is_script=True) if is_group and self.take("^") else ONE
        operand = self.sum_until("}") if is_group and not self.take("}") else None
        self.at += 2
        x = self.variable()
        if (self.argument(is_script=True) if self.take("^") else ONE) != order:
            raise self.fault("the orders above and below the line differ", start)
        self.expect("}")
        operand = operand or self._differentiated(x)
        if operand.head == "symbol" and operand.value in self.defined:
            operand = self.applied(operand.value, operand.span[0], [x], {})
        if operand.head == "symbol" and operand != x:
            raise self.fault(f"to differentiate {operand.value:.30}, define it as a function", operand)
        return self.node("diff", start, operand, x, order, x)

    def _differentiated(self, x: Node) -> Node:
        """The term that follows, unless it is a bracket and then more that depends on x."""
        if self.next.text in ("+", "-"):
            raise self.fault("this could be a sum of operators: put what is differentiated in brackets")
        closing = after(self.tokens, self.at) - 1
        end = self.tokens[closing].end if self.next.text in OPENING else None
        if end:  # here [ ] and { } can only be brackets
            self.tokens[self.at] = self.next._replace(text="(")
            self.tokens[closing] = self.tokens[closing]._replace(text=")")
        with self.binding(x.value):
            term = first = self.product()
        while end and first.head == "*" and first.span[1] > end:
            first, last = first.args
            if x.value in last.free and any(part.span[1] == end for part in walk(first)):
                raise self.fault("it is not clear whether this is differentiated too: write brackets", last)
        return term

    def integral(self) -> Node:
        start, ends = self.expect("\\int").start, dict[str, Node]()
        for mark in self.script_marks():
            is_group = self.next.text == "{"
            is_interval = is_group and self.word(1) in ("(", "[") and "," in inside(self.tokens, self.at + 1)
            if mark == "_" and (is_interval or self.word(int(is_group)) == "ℝ"):
                self.take("{")
                ends["_"], ends["^"] = self.domain()[:2]
                if is_group:
                    self.expect("}")
            else:
                ends[mark] = self.argument(is_script=True)
        if len(ends) < 2:
            raise self.fault("the integral needs both its ends", start)
        variable, is_last = self._take_differential(start)
        with self.binding(variable.value):
            body = self.sum_until(_END) if is_last else self.product()
        if self.next.start < variable.span[1] or self.next.text == "^":
            raise self.fault("it is not clear where the integrand ends: write brackets")
        span = (start, max(self.last.end, variable.span[1]))
        return Node("integral", (body, variable, ends["_"], ends["^"]), span=span)

    def _take_differential(self, start: int) -> tuple[Node, bool]:
        """Take it out of the tokens ahead. Return its variable, and whether the integrand ends there."""
        first, (at, is_above) = self.at, self._find_differential(start)
        self.at = at + 1
        variable, before, following = self.variable(), self.word(-3), self.next.text
        self.at = first
        is_last = not is_above and at > first and before != "*" and following != "/"
        has_factor = following not in ("+", "-", "*", "/", "\\over", _END, *CLOSING, *SIDE_ENDS)
        one = Token("number", "1", self.tokens[at].start, variable.span[1])
        if is_last:
            self.tokens[at : at + 2] = [one._replace(kind="sign", text=_END)]
        else:
            self.tokens[at : at + 2] = (
                [one] if not has_factor and (at == first or before in ("{", "*", "-")) else []
            )
        return variable, is_last

    def _find_differential(self, start: int) -> tuple[int, bool]:
        """Its place, after those of the inner integrals; and whether that is in a numerator."""
        inner = 0
        for at in outermost(self.tokens, self.at):
            word = self.tokens[at].text
            if word in SIDE_ENDS:
                break
            inner += word == "\\int"
            is_numerator = self.tokens[at - 1].text == "\\frac" and not self.is_derivative(at - 1)
            is_fraction = word == "{" and (is_numerator or "\\over" in inside(self.tokens, at))
            for place in outermost(self.tokens, at + 1) if is_fraction else [at]:
                if self.tokens[place].text == "\\over":
                    break
                if self._is_differential(place):
                    if not inner:
                        return place, is_fraction
                    inner -= 1
        raise self.fault("the integral has no differential, such as dx", start)

    def _is_differential(self, at: int) -> bool:
        """If d is a variable too, it must touch the next letter."""
        before, d, x = self.tokens[at - 1 : at + 2]
        if x.kind != "name" or x.text in KEYWORDS or before.text in ("^", "_", "\\frac"):
            return False
        is_applied = [token.text for token in self.tokens[at + 2 : at + 5 : 2]] == ["(", ")"]
        if (len(x.text) > 1 and self.function(x.text)) or (is_applied and at > self.at):  # as in dF(x)
            return False
        is_plain = self.line[d.start : d.end] == "d" and x.text != "d"
        return d.text == DIFFERENTIAL or (is_plain and ("d" not in self.variables or d.end == x.start))


def _over_divisors(head: str, term: Node, d: Node, n: Node) -> Node:
    """The term for every d up to n. Where d is no divisor, it is taken at one, and counts for nothing."""
    common = call("gcd", d, n)
    divides = call("floor", call("/", common, d))
    return call("*" if head == "sum" else "^", substitute(term, {d.value: common}), divides)
