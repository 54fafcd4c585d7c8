"""The grammar of names and calls, which completes that of expressions."""

from collections.abc import Iterator
from dataclasses import replace

from .expressions import ExpressionParser
from .tokens import BRACKETS, KEYWORDS, OPENING, Token
from .tree import BINDERS, INFINITY, LANDAU, ONE, STRUCTURAL, ZERO, LawCall, Node, number
from .vocabulary import CONSTANT_ALIASES, YIELDING

TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth")
#: The functions whose argument often goes without brackets.
OFTEN_BARE = ("log", "exp", "asin", "acos", "atan", *TRIGONOMETRIC)
_LAW_FUNCTIONS = ("sf", "cdf", "logsf", "pdf", "isf", "ppf")
#: The arguments of a call by place, and by name.
Arguments = tuple[list[Node], dict[str, Node]]


class Parser(ExpressionParser):
    """Every name that is neither a constant nor called is taken for a symbol."""

    #: Whether a name that is called may be defined on a later line.
    is_open = False

    def expression(self) -> Node:
        """The whole line."""
        tree = self.sum()
        if self.next.kind != "end":
            raise self.unexpected("an operator")
        return tree

    def function(self, word: str) -> str | None:
        """The head of the function that goes by this word."""
        if word in self.defined:
            return word
        name = self.vocabulary.name(word)
        if name in YIELDING and word in self.variables:
            return None
        return name if name in self.vocabulary.functions or name in LANDAU else None

    def named(self, token: Token) -> Node:
        _, word, start, _ = token
        name = self.function(word)
        if name and (word in self.defined or word not in self.variables):
            if primes := self.take_all("'"):
                return self.derivative(self.call(name, start), number(len(primes)))
            if exponent := self._exponent_of_function():
                return self.node("^", start, self.call(name, start), exponent)
            is_operand = self.next.kind in ("name", "number") and self.next.text not in KEYWORDS
            if self.next.text in OPENING or (name in OFTEN_BARE and is_operand):
                return self.call(name, start)
        leaf = self.leaf(token)
        if self.next.text not in ("(", "'"):
            return leaf
        if name:
            raise self.fault(f"{word} is both a variable and a function: rename it, or write *", start)
        if leaf.head == "symbol":
            return leaf if word in self.variables else self._unknown_call(token)
        if self.next.text == "(" and not self.is_factor(leaf.value):
            other = "primepi( ) for the number of primes" if leaf.value == "pi" else "the function's name"
            raise self.fault(f"{word} could be a function or a factor here: write *, or {other}", start)
        return leaf

    def leaf(self, token: Token) -> Node:
        _, word, start, end = token
        name = word if word in self.variables or word in self.defined else CONSTANT_ALIASES.get(word, word)
        return Node("constant" if name in self.vocabulary.constants else "symbol", (), name, (start, end))

    def is_factor(self, constant: str) -> bool:
        """Whether it multiplies the bracket after it, as in e(1 + x), 2π(n + 1), π(1 + x²) and π(x/2)²."""
        words = self.enclosed()
        has_fraction = bool({"/", "\\frac", "!"} & {*words})
        if self.word(-1) in ("E", "γ", "euler"):
            return False
        if not {"+", "-"} & {*words[1:]}:
            return has_fraction and self.beyond().text == "^"
        if constant != "pi" or has_fraction or words[0] == "1":
            return True
        earlier = [t for t in self.tokens[: self.at - 1] if t.text not in ("(", "{", "*", "\\frac")][-1:]
        outer = ("^", "√", "sqrt", "\\sqrt", "exp", *TRIGONOMETRIC)
        return any(token.kind == "number" or token.text in outer for token in earlier)

    def _unknown_call(self, token: Token) -> Node:
        from difflib import get_close_matches

        from suprema import laws

        _, word, start, _ = token
        names = [name for name in dir(laws) if name[0].isupper() and not name.isupper()]
        if word in names:
            return self._law(getattr(laws, word), start)
        if self.is_open:
            self.defined[word] = 0
            return self.named(token)
        close = get_close_matches(word, [*sorted(self.vocabulary.functions), *names], 1, 0.7)
        hint = f"is it {close[0]}?" if close and len(word) > 2 else "define it after 'where'"
        raise self.fault(f"unknown function {word:.30} ({hint})", start)

    def derivative(self, call: Node, order: Node) -> Node:
        """Of a function in its last argument, as in f'(2x)."""
        if call.head in (*BINDERS, *LANDAU, *STRUCTURAL) or call.args[-1].head == "list":
            raise self.fault("write this derivative as diff(f, x)", call)
        *parameters, point = call.args
        is_alone = point.head == "symbol" and not any(point.value in other.free for other in parameters)
        x = point if is_alone else self.unused("tus")
        return Node("diff", (replace(call, args=(*parameters, x)), x, order, point), span=call.span)

    def _exponent_of_function(self) -> Node | None:
        """The 2 of sin^2(x) or sin²(x)."""
        if self.next.text != "^":
            return None
        is_bracketed = self.word(1) == "(" and self.word(3) == ")"
        exponent, length = (self.word(2), 4) if is_bracketed else (self.word(1), 2)
        if self.word(length) != "(" or not exponent.isdecimal() or len(exponent) > 5:
            return None
        if is_bracketed and self.line[self.next.start] == "^":
            raise self.fault("this could be a power or a derivative: write f(x)^2 or diff(f(x), x, 2)")
        self.at += length
        return number(int(exponent))

    def listed(self, closing: str) -> Iterator[None]:
        """A turn for each item up to the closing bracket, with the commas taken."""
        outer, self.in_bars = self.in_bars, False
        while self.next.text != closing:
            yield
            if not self.take(",", ";"):
                break
        self.expect(closing)
        self.in_bars = outer

    def arguments(self, name: str = "") -> Arguments:
        signatures = self.vocabulary.functions.get(name)
        depths = list(signatures[max(signatures)].lists) if signatures else []
        plain: list[Node] = []
        named: dict[str, Node] = {}
        for _ in self.listed(BRACKETS[self.expect(*OPENING).text]):
            token = self.next
            if name == "solve" and not plain:
                plain.append(self.node("-", token.start, self.sum(), self.sum() if self.take("=") else ZERO))
            elif token.kind == "name" and self.word(1) == "=":
                if token.text in named:
                    raise self.fault(f"{token.text:.30} is given twice")
                self.at += 2
                named[token.text] = self._setting()
            elif named:
                raise self.unexpected("a named argument")
            else:
                plain.append(self._nested(depths.pop(0) if depths else 0))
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
        start = self.expect("[").start
        items = [self._nested(depth - 1) for _ in self.listed("]")]
        if depth == 2 and len(items) != 2:
            raise self.fault("expected two lists", start)
        return self.node("list", start, *items)

    def bare_argument(self, name: str) -> Node:
        """The x of `ln x`. Anything longer needs brackets."""
        argument = self.atom()
        if self.factor_follows() or self.next.text in ("*", "/", "^", "!", "!!"):
            raise self.fault(f"it is not clear where the argument of {name} ends: write brackets")
        return argument

    def call(self, name: str, start: int) -> Node:
        args, named = self.arguments(name) if self.next.text in OPENING else ([self.bare_argument(name)], {})
        return self.applied(name, start, args, named)

    def applied(self, name: str, start: int, args: list[Node], named: dict[str, Node]) -> Node:
        """The call, with its named arguments in their places."""
        if name in self.defined and self.vocabulary.is_taken(name):
            raise self.fault(f"{name} cannot be defined: its name is taken, so choose another", start)
        if any(value.head == "string" for value in named.values()):
            raise self.fault(f"{name} takes only numbers", start)
        signatures = self.vocabulary.functions.get(name, {})
        counts = sorted(signatures) or [self.defined.get(name, 1) or len(args) or 1]
        optional = list(signatures[counts[-1]].defaults.items()) if signatures else []
        later = optional[max(0, len(args) + len(optional) - counts[-1]) :]
        while len(args) + len(later) == counts[-1] and named.keys() & dict(later).keys():
            keyword, default = later.pop(0)
            args.append(named.pop(keyword, number(default)))
        if len(args) not in counts:
            wanted = " or ".join(map(str, counts)) if len(counts) < 4 else f"{counts[0]} to {counts[-1]}"
            noun = "argument" if counts == [1] else "arguments"
            raise self.fault(f"{name:.30} takes {wanted} {noun}, not {len(args)}", start)
        if name in BINDERS and args[1].head != "symbol":
            raise self.fault(f"the second argument of {name} must be a variable", args[1])
        if name == "diff":
            args += [ONE, args[1]][len(args) - 2 :]
        is_letter = self.next.text == "pi" or (self.next.text in self.variables and self.word(1) != "(")
        if name in TRIGONOMETRIC and args[0].head in ("+", "-") and is_letter:  # as in sin(n + 1/2)x
            raise self.fault(f"this factor could be inside {name} or outside: write * or brackets")
        call = self.node(name, start, *args)
        if name in ("gammainc", "betainc") and named.get("regularized") in (ZERO, ONE):
            complete = Node("gamma", (args[0],)) if name == "gammainc" else Node("beta", tuple(args[:2]))
            call = self.node("/", start, call, complete) if named.pop("regularized").value else call
        if named:
            raise self.fault(f"{name:.30} takes no such argument as {next(iter(named)):.30}", start)
        return call

    def _law(self, law: type, start: int) -> Node:
        from inspect import signature

        plain, named = self.arguments()
        self.expect(".")
        function = self.expect(*(function for function in _LAW_FUNCTIONS if hasattr(law, function))).text
        argument, late = self.arguments()
        if len(argument) != 1 or set(late) - {"method"}:
            raise self.fault(f"{function} takes one argument", start)
        try:
            given = dict(signature(law).bind(*plain, **(named | late)).arguments)
        except TypeError as error:
            raise self.fault(f"{law.__name__}: {error}", start) from None
        method, methods = given.pop("method", None), getattr(law, "methods", ())
        if method and method.value not in methods:
            raise self.fault(f"the method must be one of {', '.join(methods)}", method)
        for value in given.values():
            if value.head == "string" or value == INFINITY:
                raise self.fault("expected a finite number", value)
        call = LawCall(law.__name__, function, tuple(given), method and method.value, len(plain))
        return self.node("law", start, argument[0], *given.values(), value=call)
