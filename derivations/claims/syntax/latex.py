"""The grammar of a formula as a paper sets it, where it differs from that of plain text."""

import re
from itertools import pairwise
from typing import NamedTuple

from .display import claim_tokens
from .markup import DIFFERENTIAL, GREEK, VARIANTS, is_hypergeometric
from .notation import Shape, notations, readings
from .operators import OperatorReader
from .parser import OFTEN_BARE, TRIGONOMETRIC, Arguments
from .subscripts import as_calls, joined, sequences
from .tokens import BRACKETS, INEQUALITIES, OPENING, SIDE_ENDS, Token, after
from .tree import Node, infinite, integer, number, substitute, symbol, text, walk
from .vocabulary import CONSTANT_ALIASES

_THIN_SPACE = re.compile(r"\\[,;: ]|~")
_BIG = ("\\sum", "\\prod", "\\int")
_INFIXES = ("\\over", "\\choose", "\\atop")
_BY_NAME = "write the function by its name"


class Scripts(NamedTuple):
    lower: list[Node]
    upper: list[Node]
    #: Whether the superscript has brackets of its own.
    is_bracketed: bool
    primes: int


class LatexReader(OperatorReader):
    def scan(self) -> list[Token]:
        """A subscript is a part of a name, as in U_0, unless its letter is a sequence or has a notation."""
        # \alpha is the alpha of an earlier definition, if there is one.
        spellings = {GREEK[name]: name for name in (*self.variables, *self.defined) if name in GREEK}
        source = claim_tokens(self.line, self.vocabulary)
        source = [token._replace(text=spellings.get(token.text, token.text)) for token in source]
        self.notations, indexed = notations(self.vocabulary), {*self.defined, *sequences(source)}
        self.declare(as_calls(joined(source, indexed, self.defined)))
        if (DIFFERENTIAL, "d") in pairwise(token.text for token in source):
            self.variables.add("d")
        functions = (word for _, word, _, _ in source if word.isascii() and self.function(word))
        return joined(source, {*self.defined, *self.notations, *functions}, {*self.variables, *self.defined})

    def check_spelling(self, formula: list[Token]) -> None:
        """LaTeX sets 1e-9 as a product with e, which nobody means by it; and ϕ and φ as two letters."""
        written = {self.line[token.start : token.end].strip("{}"): token.start for token in formula}
        for name in VARIANTS:
            if f"\\{name}" in written and (start := written.get(f"\\var{name}")) is not None:
                raise self.fault(f"\\{name} and \\var{name} may be two names: rename one", start)
        is_bound = any(token.text in INEQUALITIES for token in formula)
        for match in re.finditer(r"(?<![\w.^])([0-9]*\.?[0-9]+)[eE]([-+]?)([0-9]+)", self.line):
            a, sign, b = match.groups()
            if a == "1" or "." in a or not sign or (is_bound and b not in ("1", "2")):
                problem = "this could be a power of ten or a product with e: write \\times 10^{ } or \\cdot"
                raise self.fault(problem, match.start())

    def is_spaced(self) -> bool:
        """Whether a thin space stands before the next token."""
        return bool(_THIN_SPACE.search(self.line, self.last.end, self.next.start))

    def is_factor(self, constant: str) -> bool:
        return self.is_spaced() or super().is_factor(constant)

    def factor_follows(self) -> bool:
        kind, word, _, _ = self.next
        if kind != "number" and word != "\\frac":
            is_command = word in (*_BIG, "\\sqrt", "\\binom", "\\left") or is_hypergeometric(word)
            return is_command or super().factor_follows()
        is_argument = self.word(-2) in ("^", "_", "\\sqrt", "\\frac", "}") or self.word(-3) == "\\frac"
        if (
            self.last.kind == "number"
            and not is_argument
            and (kind == "number" or self._is_vulgar_fraction())
        ):
            raise self.fault("two numbers stand side by side: write + or \\cdot")
        return True

    def _is_vulgar_fraction(self) -> bool:
        parts = self.tokens[self.at + 1 : after(self.tokens, after(self.tokens, self.at + 1))]
        is_short = self.word(1).isdecimal() and len(self.word(1)) > 1
        return is_short or all(token.kind == "number" or token.text in ("{", "}") for token in parts)

    def power(self) -> Node:
        start, base = self.next.start, self.atom()
        while True:
            if mark := self.take("!", "!!"):
                base = self.node("factorial" if mark.text == "!" else "fac2", start, base)
            elif primes := self.take_all("'"):
                if len(variables := base.free - self.constants) != 1 or base.head == "symbol":
                    raise self.fault(
                        "the variable of this derivative is not clear: write \\frac{d}{dx}", start
                    )
                base = self.node("diff", start, base, x := symbol(*variables), number(len(primes)), x)
            elif self.next.text not in ("^", "_") or self.side_follows():
                return base
            for script in self.script_marks():
                if script == "_":
                    raise self.fault(
                        "this subscript has no one meaning: define the sequence, or name the function"
                    )
                base = self._raised(base, start)

    def _raised(self, base: Node, start: int) -> Node:
        if [self.word(k) for k in (0, 1, 3, 4)] == ["{", "(", ")", "}"]:
            raise self.fault("this could be a power, a factorial power or a derivative: leave out the ( )")
        if self.next.text != "{" or self.word(1) not in ("\\overline", "\\underline"):
            return self.node("^", start, base, self.argument(is_script=True))
        self.at += 2
        head, length = "rf" if self.last.text == "\\overline" else "ff", self.argument()
        self.expect("}")
        return self.node(head, start, base, length)

    def bracketed(self) -> Node:
        if not (sign := next((word for word in self.enclosed() if word in _INFIXES), None)):
            return super().bracketed()
        if sign == "\\atop" and "(" not in (self.word(-1), self.word(0)):
            raise self.fault("a column is a binomial coefficient only in ( )")
        opening = self.expect(*BRACKETS)
        above, below = self.sum_until(sign), self.sum_until(BRACKETS[opening.text])
        return self.node("/" if sign == "\\over" else "binomial", opening.start, above, below)

    def leaf(self, token: Token) -> Node:
        if token.text == "E":
            raise self.fault("E is no variable, and the base of the logarithms is e", token.start)
        return super().leaf(token)

    def operand(self, token: Token) -> Node:
        _, word, start, _ = token
        if word == "{":
            return self._group()
        if word == "(" and self.word(1) == "\\frac":
            inner = self.bracketed()
            if inner.head == "/" and inner.args[1].value in ("p", "q") and self.next.text != "^":
                raise self.fault(
                    "this could be a fraction or a Legendre symbol: leave out the brackets", inner
                )
            return inner
        if word == "⦃" and self.word(2) == "⦄" and self.word(1) in self.variables:
            return self.node("frac", start, self.bracketed())
        if word in _BIG:
            return self.integral() if word == "\\int" else self.big_operator()
        if word == "\\frac" and self.is_derivative(self.at):
            return self.leibniz()
        if self.take("\\frac", "\\binom"):
            return self.node("/" if word == "\\frac" else "binomial", start, self.argument(), self.argument())
        if self.take("\\sqrt"):
            degree = [self.bracketed()] if self.next.text == "[" else []
            return self.node("root" if degree else "sqrt", start, self.argument(), *degree)
        if self.take("\\left"):
            return self.spanning(self._evaluated(), start)
        return self._hypergeometric() if is_hypergeometric(word) else super().operand(token)

    def _group(self) -> Node:
        """Braces do not show, so they must not change the meaning of what shows."""
        before, words, inner = self.word(-1), self.enclosed(), self.bracketed()
        is_raised = self.next.text in ("^", "!", "!!")
        is_term = before in ("+", *SIDE_ENDS, *BRACKETS) and self.next.text not in ("*", "/")
        is_loose_sum = {"+", "-"} & {*words} and (is_raised or not is_term or self.factor_follows())
        is_loose_product = is_raised and len(words) > 1 and inner.head == "*"
        if (is_loose_sum or is_loose_product) and {*words}.isdisjoint(_INFIXES):
            raise self.fault("these braces group, but do not show in print: write ( )", inner)
        return inner

    def _evaluated(self) -> Node:
        """The rest of `\\left. f \\right|_{x = a}`, which may have an upper end too."""
        body = self.sum_until("\\right")
        self.expect("_")
        self.expect("{")
        name = self.variable().value
        self.expect("=")
        value = substitute(body, {name: self.sum_until("}")})
        if not self.take("^"):
            return value
        if [self.word(k) for k in range(3)] == ["{", name, "="]:
            del self.tokens[self.at + 1 : self.at + 3]
        high = self.argument(is_script=True)
        if any(map(infinite, (*walk(high), *walk(value)))):
            raise self.fault("an end that is infinite needs a limit")
        return Node("-", (substitute(body, {name: high}), value))

    def _hypergeometric(self) -> Node:
        _, word, start, _ = self.expect(self.next.text)
        above, below, parts = int(word[1]), int(word[3]), list[Node]()
        for _ in self.listed(BRACKETS[self.expect(*OPENING).text]):
            if self.next.text == "-" and self.word(1) == ";":  # an empty list
                self.at += 1
            if self.next.text != ";":
                parts.append(self.sum())
        if len(parts) != above + below + 1:
            raise self.fault("expected a hypergeometric function, such as {}_2F_1(a, b; c; x)", start)
        lists = Node("list", tuple(parts[:above])), Node("list", tuple(parts[above:-1]))
        return self.node("hyper", start, *lists, parts[-1])

    def named(self, token: Token) -> Node:
        word, name, following = token.text, self.function(token.text), self.next.text
        is_applied = following in ("_", "^", "'", *OPENING)
        is_number = word in (*self.variables, *self.vocabulary.constants, *CONSTANT_ALIASES)
        if word in self.defined:
            return self._function(word, token) if is_applied else self.leaf(token)
        if word in self.notations:
            takes_list = following == "(" and "," in self.enclosed()
            is_plain = any(not notation.shape.lower for notation in self.notations[word])
            if following == "_" or (is_plain and (takes_list if is_number else is_applied)):
                return self._notation(token)
        elif name and not is_number and (is_applied or (len(word) > 1 and self.factor_follows())):
            return self._function(name, token)
        is_leaf = is_number and (following == "^" or self.is_spaced())
        return self.leaf(token) if is_leaf else super().named(token)

    def _scripts(self) -> Scripts:
        found: dict[str, list[Node]] = {"_": [], "^": []}
        primes, is_bracketed = self.take_all("'"), False
        for mark in self.script_marks():
            if self.next.text != "{":
                found[mark] = [self.argument(is_script=True)]
            elif mark == "^" and self.enclosed() == ["("]:
                self.at += 2
                found[mark], is_bracketed = [self.sum() for _ in self.listed(")")], True
                self.expect("}")
            else:
                self.at += 1
                found[mark] = [self.sum() for _ in self.listed("}")]
            primes += self.take_all("'")
        return Scripts(found["_"], found["^"], is_bracketed, len(primes))

    def _function(self, name: str, token: Token) -> Node:
        """One that is defined, or goes by its name."""
        scripts, start = self._scripts(), token.start
        args, named = scripts.lower, dict[str, Node]()
        if name in TRIGONOMETRIC and [*map(integer, scripts.upper)] == [-1] and not scripts.is_bracketed:
            name, scripts = f"a{name}", scripts._replace(upper=[])
        if name in self.defined:
            if not args or len(args) < self.defined[name]:
                args = args + self.arguments()[0]
        elif args and name not in ("log", "O", "o"):  # that of O names what its constant depends on
            raise self.fault(f"this subscript has no one meaning: {_BY_NAME}", start)
        else:
            args, named = self._operands(name, is_raised=bool(scripts.upper))
            args += scripts.lower if name == "log" else []
        takes_any_power = name in ("log", *TRIGONOMETRIC) or args is scripts.lower
        return self._scripted(self.applied(name, start, args, named), scripts, takes_any_power)

    def _operands(self, name: str, is_raised: bool) -> Arguments:
        if self.next.text not in OPENING or "\\atop" in self.enclosed():
            return [self.bare_argument(name)], {}
        is_alone, (args, named) = self.word(0) == "(" and self.word(2) == ")", self.arguments(name)
        if self.next.text in ("^", "!") and (is_raised or (name in OFTEN_BARE and not is_alone)):
            raise self.fault("this could apply to the argument or to the function's value")
        is_sum = any(argument.head in ("+", "-") for argument in args)
        if name == "log" and is_sum and self.next.text == "(" and not self.is_spaced():
            raise self.fault("it is not clear where the argument of log ends: write brackets")
        return args, named

    def _scripted(self, call: Node, scripts: Scripts, takes_any_power: bool) -> Node:
        """The call with its primes, and its superscript as a power or as the order of a derivative."""
        lower, upper, is_bracketed, primes = scripts
        if primes:
            call = self.derivative(call, number(primes))
        if not upper:
            return call
        if len(upper) == 1 and is_bracketed and not (lower or primes or call.head == "log"):
            return self.derivative(call, upper[0])
        is_power = upper[0].head == "number" or (takes_any_power and integer(upper[0]) != -1)
        if len(upper) > 1 or is_bracketed or not is_power:
            raise self.fault("this could be a power, an inverse, a derivative or an upper index", call)
        return self.node("^", call.span[0], call, upper[0])

    def _notation(self, token: Token) -> Node:
        """A letter that the template of a record has."""
        candidates, start, scripts = self.notations[token.text], token.start, self._scripts()
        lower, upper, is_bracketed, primes = scripts
        counts = {notation.shape.arguments for notation in candidates if notation.shape.lower == len(lower)}
        arguments = self.arguments()[0] if self._is_called(counts, bool(lower)) else []
        if primes and not (lower or upper):  # ψ'' is ψ^{(2)}
            upper, is_bracketed, primes = [number(primes)], True, 0
        shape = Shape(len(lower), len(upper), len(arguments), is_bracketed)
        if calls := readings(candidates, shape, lower + upper + arguments):
            scripts = Scripts(lower, [], False, primes)
        elif lower and upper and arguments and any(x.shape.upper and x.shape.arguments for x in candidates):
            raise self.fault(f"this could be a power or an upper index: {_BY_NAME}", start)
        else:
            calls = readings(candidates, shape._replace(upper=0, is_bracketed=False), lower + arguments)
        if len(calls) > 1:
            raise self.fault(f"this could be {' or '.join(map(text, calls)):.99}: {_BY_NAME}", start)
        if not calls:
            written = self.line[start : self.last.end]
            raise self.fault(f"{written:.30} is no known function, and has no range or definition", start)
        return self._scripted(self.spanning(calls[0], start), scripts, takes_any_power=not arguments)

    def _is_called(self, counts: set[int], has_subscript: bool) -> bool:
        """Whether the bracket after a notation holds its arguments. That after H_n may be a factor."""
        if self.next.text not in (("(",) if has_subscript else OPENING):
            return False
        words = self.enclosed()
        could_be_factor = {"+", "-"} & {*words[1:]} or (len(words) > 1 and self.beyond().text == "^")
        if 0 not in counts or not (could_be_factor or self.is_spaced()):
            return True
        if counts != {0} and not self.is_spaced():
            raise self.fault("this bracket could hold an argument or a factor: write \\cdot, or the name")
        return False

    def bare_argument(self, name: str) -> Node:
        """The 2x of `\\sin 2x`: numerals and letters, up to an operator or another function."""
        first, found = self.next, self.power()
        is_closed = first.text in ("|", "‹", "⌊", "⌈", "{", *_BIG)
        is_simple = not found.free or not found.args or found.head == "^"
        if is_simple and not is_closed and not self.function(first.text):
            while self._is_letter() and not self.is_spaced():
                found = self.node("*", first.start, found, self.power())
        is_ended = (
            is_closed
            or self.next.text in _BIG
            or self.function(self.next.text)
            or (self.is_spaced() and not self._is_letter() and self.last.text != "pi")
            or (name == "log" and self.next.text == "\\frac" and found.free)
        )
        if self.next.text == "/" or (self.factor_follows() and not is_ended):
            raise self.fault(f"it is not clear where the argument of {name} ends: write brackets")
        return found

    def _is_letter(self) -> bool:
        kind, word, _, _ = self.next
        is_symbol = word in self.variables or (len(word) == 1 and not self.function(word))
        return kind == "name" and (word == "pi" or (is_symbol and word != "e" and self.word(1) != "_"))
