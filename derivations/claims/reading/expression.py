"""The grammar of expressions, by recursive descent."""

import difflib
import inspect
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from suprema import laws
from suprema.laws._law import FUNCTIONS as LAW_FUNCTIONS

from ...expressions.tree import BINDERS, CONSTANTS, INFINITY, LawCall, Node, number, substitute, walk
from .latex import latex_tokens
from .tokens import MOST_CHARACTERS, MOST_NESTING, Token, fault, tokens
from .vocabulary import ALIASES, CALLED, CONSTANT_ALIASES, FUNCTIONS, LISTS, NAMED, SHORTHANDS

MOST_EXPONENT = 1000
FOR = ("for", "when", "where", "if")
KEYWORDS = ("as", "in", "and", *FOR)

_LAWS = [name for name in dir(laws) if name[0].isupper()]
_MAY_BE_BARE = ("log", "exp", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "asin", "acos", "atan")
_BARS = {"|": ("|", "abs"), "⌊": ("⌋", "floor"), "⌈": ("⌉", "ceil")}
_HINTS = {
    "\\": "this looks like LaTeX, which needs --latex",
    "≈": "≈ does not say how near: write ~ with a limit, or bound the error as in abs(A - B) < 0.01",
    **dict.fromkeys("∑∏∫", "write sum(term, k, a, b), product(term, k, a, b) or integral(f, t, a, b)"),
}


class Parser:
    """A position in a line. Every name that is neither a constant nor called is taken for a symbol."""

    def __init__(self, line: str, *variables: str, latex: bool = False) -> None:
        self.line, self.tokens = line, latex_tokens(line) if latex else tokens(line)
        self.variables = {*variables, *_introduced([token.text for token in self.tokens])}
        self.at = self.nesting = self.bars = 0
        #: Whether `+ ...` may end a sum, as on the right of ~.
        self.is_series = False

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *texts: str) -> Token | None:
        if self.next.text not in texts:
            return None
        self.at += 1
        return self.tokens[self.at - 1]

    def expect(self, *texts: str) -> Token:
        if token := self.take(*texts):
            return token
        raise self.unexpected(" or ".join(f"'{text}'" for text in texts))

    def unexpected(self, wanted: str) -> ValueError:
        if self.next.text in _HINTS:
            return self.fault(_HINTS[self.next.text])
        found = "the end" if self.next.kind == "end" else repr(self.next.text[:20])
        return self.fault(f"expected {wanted} but found {found}")

    def fault(self, problem: str, at: int | None = None) -> ValueError:
        return fault(self.line, self.next.start if at is None else at, problem)

    def node(self, head: str, start: int, *args: Node, value: object = None) -> Node:
        """A node that runs from `start` to the last token taken."""
        return Node(head, args, value, (start, self.tokens[self.at - 1].end))

    def sum(self) -> Node:
        start, left = self.next.start, self.product()
        # A sign with nothing after it is the side of a limit.
        while self.next.text in ("+", "-") and self.tokens[self.at + 1].text not in (
            "",
            ",",
            "...",
            *KEYWORDS,
        ):
            left = self.node(self.expect("+", "-").text, start, left, self.product())
        if self.is_series and self.next.text in ("+", "-") and self.tokens[self.at + 1].text == "...":
            self.at += 2
        return left

    def product(self) -> Node:
        start, left = self.next.start, self.signed()
        divided = False
        while True:
            if sign := self.take("*", "/"):
                left, divided = self.node(sign.text, start, left, self.signed()), sign.text == "/"
            elif not self._factor_follows():
                return left
            elif divided:
                raise self.fault("this factor could be above or below the line: write * or brackets")
            else:
                left = self.node("*", start, left, self.signed())

    def _factor_follows(self) -> bool:
        """Whether a product goes on without its sign, as in 2x."""
        token = self.next
        if token.kind == "name":
            return token.text not in KEYWORDS
        return token.text in ("(", "√", "⌊", "⌈") or (token.text == "|" and not self.bars)

    def _go_deeper(self) -> None:
        self.nesting += 1
        if self.nesting > MOST_NESTING:
            raise self.fault(f"the limit is {MOST_NESTING} levels of nesting")

    def signed(self) -> Node:
        self._go_deeper()
        if sign := self.take("-", "+"):
            inner = self.signed()
            result = self.node("neg", sign.start, inner) if sign.text == "-" else inner
        else:
            result = self.power()
        self.nesting -= 1
        return result

    def power(self) -> Node:
        start = self.next.start
        if self.take("√"):
            bracketed, radicand = self.next.text == "(", self.atom()
            if not bracketed and (self._factor_follows() or self.next.text in ("^", "!", "!!")):
                raise self.fault("it is not clear where the root ends: write brackets")
            base = self.node("sqrt", start, radicand)
        else:
            base = self.atom()
        if mark := self.take("!", "!!"):
            base = self.node("factorial" if mark.text == "!" else "fac2", start, base)
        if self.next.text != "^" or self._side_follows():
            return base
        self.at += 1
        power = self.node("^", start, base, self.signed())
        last = self.tokens[self.at - 1]
        if last.text != ")" and last.end == self.next.start and self._factor_follows():
            raise self.fault("it is not clear where the exponent ends: write * or brackets")
        return power

    def _side_follows(self) -> bool:
        """Whether the caret is that of 0^+ or 0⁺."""
        after = [token.text for token in self.tokens[self.at + 1 : self.at + 4] if token.text != "("]
        return len(after) > 1 and after[0] in ("+", "-") and after[1] in ("", ")", ",", *KEYWORDS)

    def atom(self) -> Node:
        token = self.next
        if token.kind == "number":
            self.at += 1
            mantissa, _, exponent = token.text.lower().partition("e")
            if len(mantissa) > MOST_EXPONENT or len(exponent) > 6 or abs(int(exponent or 0)) > MOST_EXPONENT:
                limit = f"{MOST_EXPONENT:,} digits and an exponent of ±{MOST_EXPONENT:,}"
                raise self.fault(f"the limit for a numeral is {limit}", token.start)
            return self.node("number", token.start, value=Fraction(Decimal(token.text)))
        if token.kind == "name" and token.text not in KEYWORDS:
            self.at += 1
            return self._named(token)
        if self.take("(", "["):
            bars, self.bars = self.bars, 0
            inner, self.bars = self.sum(), bars
            return replace(inner, span=(token.start, self.expect(")" if token.text == "(" else "]").end))
        if self.take(*_BARS):
            closing, head = _BARS[token.text]
            self.bars += 1
            inner = self.sum()
            self.bars -= 1
            self.expect(closing)
            return self.node(head, token.start, inner)
        raise self.unexpected("a number, a name or a bracket")

    def _named(self, token: Token) -> Node:
        name = ALIASES.get(token.text, token.text)
        if (name, 0) in SHORTHANDS and name not in self.variables:
            return self._written_out(name, token.start, [])
        if name in _MAY_BE_BARE and token.text not in self.variables and self._is_operand_next():
            return self._call(name, token.start)
        if name in FUNCTIONS and (exponent := self._exponent_of_function()):
            return self.node("^", token.start, self._call(name, token.start), exponent)
        if self.next.text == "(":
            if name in CALLED or name in ("O", "o"):
                return self._call(name, token.start)
            if name in _LAWS:
                return self._law(name, token.start)
            if name not in (*CONSTANTS, *CONSTANT_ALIASES) and token.text not in self.variables:
                close = difflib.get_close_matches(name, [*sorted(CALLED), *_LAWS], 1, 0.7)
                hint = f" (is it {close[0]}?)" if close else ""
                raise self.fault(f"unknown function {name[:30]}{hint}", token.start)
            if token.text in ("E", "γ", "euler", "catalan") or (token.text == "pi" and self._lone_argument()):
                raise self.fault(f"{name} could be a function or a factor here: write *", token.start)
        name = token.text if token.text in self.variables else CONSTANT_ALIASES.get(token.text, token.text)
        return self.node("constant" if name in CONSTANTS else "symbol", token.start, value=name)

    def _is_operand_next(self) -> bool:
        return self.next.kind in ("name", "number") and self.next.text not in KEYWORDS

    def _lone_argument(self) -> bool:
        """Whether the bracket holds one token, as in π(x), which counts primes."""
        return [token.text for token in self.tokens[self.at + 2 : self.at + 3]] == [")"]

    def _exponent_of_function(self) -> Node | None:
        """The 2 of sin^2(x) or sin²(x)."""
        words = [token.text for token in self.tokens[self.at : self.at + 5]]
        for length, shape in ((2, ["^", "("]), (4, ["^", "(", ")", "("])):
            place = length // 2
            if words[:place] + words[place + 1 : length + 1] == shape and words[place].isdigit():
                if length == 4 and self.line[self.next.start] == "^":
                    raise self.fault("this could be a power or a derivative")
                self.at += length
                return number(int(words[place][:6])) if len(words[place]) < 6 else None
        return None

    def _arguments(self) -> tuple[list[Node], dict[str, Node]]:
        self.expect("(")
        bars, self.bars = self.bars, 0
        plain: list[Node] = []
        named: dict[str, Node] = {}
        while self.next.text != ")":
            token = self.next
            if token.kind == "name" and self.tokens[self.at + 1].text == "=":
                if token.text in named:
                    raise self.fault(f"{token.text} is given twice")
                self.at += 2
                named[token.text] = self._setting()
            elif named:
                raise self.unexpected("a named argument")
            else:
                plain.append(self.sum())
            if not self.take(","):
                break
        self.expect(")")
        self.bars = bars
        return plain, named

    def _setting(self) -> Node:
        token = self.next
        if token.kind == "string":
            self.at += 1
            return self.node("string", token.start, value=token.text[1:-1])
        return number(int(token.text == "True")) if self.take("True", "False") else self.sum()

    def _nested(self, depth: int) -> Node:
        """An expression, a list of them, or two lists in a list."""
        if not depth:
            return self.sum()
        start, items = self.expect("[").start, []
        while self.next.text != "]":
            items.append(self._nested(depth - 1))
            if not self.take(","):
                break
        self.expect("]")
        if depth == 2 and len(items) != 2:
            raise self.fault("expected two lists", start)
        return self.node("list", start, *items)

    def _bare_argument(self, name: str) -> Node:
        """The x of `ln x`. Anything longer needs brackets."""
        self._go_deeper()
        argument = self.atom()
        self.nesting -= 1
        if self._factor_follows() or self.next.text in ("*", "/", "^", "!", "!!"):
            raise self.fault(f"it is not clear where the argument of {name} ends: write brackets")
        return argument

    def _call(self, name: str, start: int) -> Node:
        if name in LISTS:
            parts = [self.expect("," if at else "(") and self._nested(n) for at, n in enumerate(LISTS[name])]
            self.expect(")")
            return self.node(name, start, *parts)
        args, named = self._arguments() if self.next.text == "(" else ([self._bare_argument(name)], {})
        if any(value.head == "string" for value in named.values()):
            raise self.fault(f"{name} takes only numbers", start)
        counts = sorted({*FUNCTIONS.get(name, ()), *(n for head, n in SHORTHANDS if head == name)}) or [1]
        optional = list(NAMED.get(name, {}).items())
        later = optional[max(0, len(args) + len(optional) - counts[-1]) :]
        while len(args) + len(later) == counts[-1] and named.keys() & dict(later).keys():
            keyword, default = later.pop(0)
            args.append(named.pop(keyword, number(default)))
        if len(args) not in counts:
            wanted = " or ".join(map(str, counts)) if len(counts) < 4 else f"{counts[0]} to {counts[-1]}"
            raise self.fault(f"{name} takes {wanted} argument{'s' * (counts != [1])}, not {len(args)}", start)
        if name in BINDERS and args[1].head != "symbol":
            raise self.fault(f"the second argument of {name} must be a variable", args[1].span[0])
        call = self._written_out(name, start, args)
        if name in ("gammainc", "betainc") and named.get("regularized") in (number(0), number(1)):
            complete = Node("gamma", (args[0],)) if name == "gammainc" else Node("beta", tuple(args[:2]))
            call = self.node("/", start, call, complete) if named.pop("regularized").value else call
        if named:
            raise self.fault(f"{name} takes no such argument as {next(iter(named))}", start)
        return call

    def _written_out(self, name: str, start: int, args: list[Node]) -> Node:
        call = self.node(name, start, *args)
        if (name, len(args)) not in SHORTHANDS:
            return call
        names, formula = SHORTHANDS[name, len(args)]
        written = substitute(formula, dict(zip(names, args, strict=True)))
        if sum(1 for _ in walk(written)) > MOST_CHARACTERS:
            raise self.fault(f"written out, {name} passes the limit of {MOST_CHARACTERS:,} characters", start)
        return replace(written, span=call.span)

    def _law(self, name: str, start: int) -> Node:
        law = getattr(laws, name)
        plain, named = self._arguments()
        self.expect(".")
        function = self.expect(*(function for function in LAW_FUNCTIONS if hasattr(law, function))).text
        argument, late = self._arguments()
        if len(argument) != 1 or set(late) - {"method"}:
            raise self.fault(f"{function} takes one argument", start)
        try:
            given = dict(inspect.signature(law).bind(*plain, **(named | late)).arguments)
        except TypeError as error:
            raise self.fault(f"{name}: {error}", start) from None
        method = given.pop("method", None)
        if method and method.value not in law.methods:
            raise self.fault(f"the method must be one of {', '.join(law.methods)}", method.span[0])
        for value in given.values():
            if value.head == "string" or value == INFINITY:
                raise self.fault("expected a finite number", value.span[0])
        call = LawCall(name, function, tuple(given), method and method.value, len(plain))
        return self.node("law", start, argument[0], *given.values(), value=call)


def _introduced(words: list[str]) -> Iterator[str]:
    """The line's variables: the index of a sum or integral, and those after `as` or `for`."""
    opened: list[str] = []  # for each open bracket the word before it, or "" once its first comma has passed
    in_clauses = False
    for before, word, after in zip(["", *words], words, words[1:], strict=False):
        in_clauses = in_clauses or word in ("as", *FOR) or (word == "," and not opened)
        if word in ("(", "["):
            opened.append(ALIASES.get(before, before))
        elif word in (")", "]"):
            opened = opened[:-1]
        elif word == "," and opened:
            if opened[-1] in BINDERS:
                yield after
            opened[-1] = ""
        elif in_clauses and not opened:
            starts = before in ("as", "all", ",", "and", "|", *FOR)
            if (starts and (word not in CONSTANT_ALIASES or after[:1] not in "<>")) or {
                before[:1],
                after[:1],
            } <= {"<", ">"}:
                yield word
