"""A formula as a paper sets it, turned into the tokens of the claims' syntax. Each keeps its place."""

import re
from collections.abc import Iterable, Sequence

from .markup import THIN, WIDE, Mark, marks
from .tokens import Token, check_length, fault, tokens
from .vocabulary import ALIASES, FUNCTIONS

_RELATIONS = ("=", "~", "<", "<=", ">", ">=", "->", "in")
_TERM_ENDS = ("+", "-", ",", ";", "as", "for", "and", WIDE, *_RELATIONS)
_OPERATORS = (*_TERM_ENDS, "*", "/", "..", "...")
_BIG = {"\\sum": "sum", "\\prod": "product", "\\int": "integral"}
_BRACKETS = {"‹›": "abs(#)", "⌊⌋": "floor(#)", "⌈⌉": "ceil(#)", "{}": "(#)", "⦃⦄": "(#)"}
#: A letter with a subscript and an argument.
_INDEXED = {"J": "besselj", "Y": "bessely", "I": "besseli", "K": "besselk", "Li": "polylog", "E": "expint"}
_INDEXED |= {"P": "legendre", "T": "chebyt", "U": "chebyu"}
#: By the letter and the number of arguments.
_LETTERED = {("gamma", 2): "uppergamma", ("γ", 2): "lowergamma", ("B", 2): "beta", ("W", 1): "lambertw"}
#: These are functions only before a bracket.
_GREEK = ("gamma", "Phi", "phi", "zeta", "psi")
_OFTEN_BARE = ("log", "ln", "exp", "sin", "cos", "tan")
#: A term is read twice, once to find its end. So sums within sums double the work.
_MOST_SUMS = 12
_SETS = {"\\R": "(-oo, oo)", "\\Z": "-oo..oo"}

Marks = Sequence[Mark]


def latex_tokens(line: str) -> list[Token]:
    check_length(line)
    if len(sums := list(re.finditer(r"\\(sum|prod|int)", line))) > _MOST_SUMS:
        raise fault(line, sums[_MOST_SUMS].start(), f"the limit is {_MOST_SUMS} sums, products and integrals")
    source = list(marks(line))
    while source and source[-1].text in (".", ",", ";", THIN, WIDE):
        source.pop()
    formula, clauses = _parted(source)
    if formula and formula[0].text == "\\lim":
        approach = (cursor := _Cursor(line, formula[1:])).scripts().get("_", ())
        formula = [mark._replace(text="->") if mark.text == "=" else mark for mark in cursor.rest]
        clauses = [Mark(WIDE, source[0].at), *approach, *clauses]
    try:
        pieces = [*_Cursor(line, formula).all(), *_Cursor(line, _conditions(line, clauses)).all()]
    except RecursionError:
        raise fault(line, 0, "the formula is nested too deeply") from None
    found = [t._replace(start=p.at, end=p.at + 1) for p in pieces for t in tokens(p.text)[:-1]]
    return [*found, Token("end", "", len(line), len(line))]


def _parted(source: Marks) -> tuple[Marks, Marks]:
    """The formula, and the conditions after it. A wide space next to an operator is only layout."""
    for at, mark in enumerate(source):
        if mark.text in (",", ";", "as", "for") or (at and _is_condition(mark)):
            return source[:at], source[at:]
        if mark.text == WIDE and 0 < at < len(source) - 1:
            before, after = source[at - 1].text, source[at + 1].text
            has_relation = any(other.text in (*_RELATIONS, "->+", "->-") for other in source[at:])
            if has_relation and before not in _OPERATORS[:-1] and after not in ("+", *_RELATIONS):
                return source[:at], source[at:]
    return source, []


def _is_condition(mark: Mark) -> bool:
    return mark.text == "()" and any(inner.text in (*_RELATIONS, "->+", "->-") for inner in mark.inside)


def _conditions(line: str, source: Marks) -> list[Mark]:
    """Each with its `as` or `for`, which a paper leaves out."""
    found: list[Mark] = []
    part: list[Mark] = []
    flat = [
        m for mark in source for m in ((Mark(",", mark.at), *mark.inside) if _is_condition(mark) else [mark])
    ]
    for mark in [*_with_runs(line, flat), Mark("for", len(line))]:
        words = [other.text for other in part]
        if mark.text not in (",", ";", "as", "for", "and", WIDE, THIN):
            part.append(mark)
        elif mark.text != THIN and part and (mark.text != "," or {*_RELATIONS, "->+", "->-"} & set(words)):
            arrow = next((word for word in words if word.startswith("->")), "")
            found.append(Mark("as" if arrow else "for", part[0].at))
            found += [other._replace(text="->") if other.text == arrow else other for other in part]
            found += [Mark(arrow[2:], part[-1].at)] * (len(arrow) > 2)
            part = []
        elif mark.text == "," and part:
            part.append(mark)
    return found


def _with_runs(line: str, source: list[Mark]) -> list[Mark]:
    """With `n = 1, 2, ...` as a range."""
    for at, mark in enumerate(source):
        if mark.text == "=" and (
            run := re.match(r"((?:\d+ , )+)\.\.\.", " ".join(m.text for m in source[at + 1 :]))
        ):
            firsts = [int(word[:9]) for word in run[1].split()[::2]]
            if firsts != list(range(firsts[0], firsts[0] + len(firsts))):
                raise fault(line, mark.at, "a run of whole numbers must rise by 1")
            rest = source[at + 2 * len(firsts) + 2 :]
            has_end = (
                len(rest) > 1
                and rest[0].text == ","
                and not {m.text for m in rest[1:3]} & {*_RELATIONS, WIDE}
            )
            end = rest[1:] if has_end else [Mark("oo", mark.at), *rest]
            return [*source[: at + 2], Mark("..", mark.at), *_with_runs(line, end)]
    return source


def _filled(template: str, at: int, *parts: Iterable[Mark]) -> list[Mark]:
    """Plain text, with a part in place of each #."""
    first, *others = template.split("#")
    return [
        Mark(first, at),
        *(m for part, text in zip(parts, others, strict=True) for m in (*part, Mark(text, at))),
    ]


def _mentions(source: Marks, name: str) -> bool:
    return any(mark.text == name or _mentions(mark.inside, name) for mark in source)


def _is_function(mark: Mark) -> bool:
    return mark.text not in _GREEK and len(mark.text) > 1 and ALIASES.get(mark.text, mark.text) in FUNCTIONS


class _Cursor:
    """Marks that are still to be read. What is read from them are marks of plain text."""

    def __init__(self, line: str, source: Marks) -> None:
        self.line, self.rest = line, list(source)

    def plain(self, source: Marks) -> list[Mark]:
        return _Cursor(self.line, source).all()

    def refuse(self, mark: Mark, problem: str) -> ValueError:
        return fault(self.line, mark.at, problem)

    @property
    def next(self) -> Mark:
        return next((mark for mark in self.rest if mark.text != THIN), Mark("", len(self.line)))

    def pop(self) -> Mark:
        if not (mark := self.next).text:
            raise self.refuse(mark, "an argument is missing")
        del self.rest[: self.rest.index(mark) + 1]
        return mark

    def all(self) -> list[Mark]:
        for at, mark in enumerate(self.rest):
            if template := {"\\over": "((#)/(#))", "\\choose": "binomial(#, #)"}.get(mark.text):
                return _filled(template, mark.at, self.plain(self.rest[:at]), self.plain(self.rest[at + 1 :]))
        found: list[Mark] = []
        last, divided = None, False
        while (mark := self.next).text:
            if mark.text in _OPERATORS:
                found += [self.pop()._replace(text={";": ",", WIDE: ""}.get(mark.text, mark.text))]
                if mark.text != WIDE:
                    last, divided = None, mark.text == "/"
                continue
            if last and divided:
                raise self.refuse(mark, "this factor could be above or below the line: write \\frac")
            if last and last.text[0].isdigit() and last is found[-1] and self._is_numeral():
                raise self.refuse(mark, "two numbers stand side by side: write + or \\cdot")
            is_call = last and last is found[-1] and last.text.isalpha() and mark.text == "()"
            found += [Mark("*", mark.at)] * bool(last and not is_call) + self.factor()
            last = mark
        return found

    def _is_numeral(self) -> bool:
        """Whether a numeral follows, or the fraction of a mixed number."""
        first, *others = (mark for mark in self.rest if mark.text != THIN)
        if first.text != "\\frac":
            return first.text[0].isdigit()
        parts = others[: 1 if others and others[0].text.isdigit() and len(others[0].text) > 1 else 2]
        return all(inner.text.isdigit() for part in parts for inner in part.inside or [part])

    def argument(self, script: bool = False) -> Marks:
        """As TeX takes it: a group, or one character."""
        mark = self.pop()
        if mark.text[0].isdigit() and len(mark.text) > 1:
            if script:
                raise self.refuse(mark, "TeX would take only the first digit: write braces")
            self.rest.insert(0, Mark(mark.text[1:], mark.at + 1))
            return [mark._replace(text=mark.text[0])]
        if mark.text == "\\frac":
            return [mark, *(Mark("{}", mark.at, tuple(self.argument())) for _ in range(2))]
        return mark.inside if mark.text == "{}" else [mark]

    def scripts(self) -> dict[str, Marks]:
        found: dict[str, Marks] = {}
        while self.next.text in ("_", "^"):
            if (mark := self.pop()).text in found:
                raise self.refuse(mark, "a second script needs braces")
            found[mark.text] = self.argument(script=True)
        return found

    def factor(self) -> list[Mark]:
        mark = self.pop()
        if mark.text in _BIG:
            return self._big(mark)
        found, scripts = self._base(mark)
        if "_" in scripts:
            raise self.refuse(mark, "this subscript has no one meaning: write the function by its name")
        while scripts or self.next.text in ("!", "!!", "^"):
            if not scripts and self.next.text != "^":
                found = _filled(f"(#{self.pop().text})", mark.at, found)
            elif set(scripts := scripts or self.scripts()) != {"^"}:
                raise self.refuse(mark, "this subscript has no one meaning: write the function by its name")
            elif [inner.text for inner in scripts["^"]] in (["+"], ["-"]):  # the side of a limit
                found += scripts["^"]
            else:
                found = _filled("(#)^(#)", mark.at, found, self.plain(scripts["^"]))
            scripts = {}
        return found

    def _base(self, mark: Mark) -> tuple[list[Mark], dict[str, Marks]]:
        """What the mark begins, and the scripts that are left to apply to it."""
        if template := {"\\frac": "((#)/(#))", "\\binom": "binomial(#, #)"}.get(mark.text):
            if re.match(r"\W*(\w*frac)\s*\{\s*(d|\\partial|\\mathrm\{d\})\s*[}^]", self.line[mark.at :]):
                raise self.refuse(mark, "a claim cannot hold a derivative")
            found = _filled(template, mark.at, self.plain(self.argument()), self.plain(self.argument()))
        elif mark.text == "\\sqrt":
            degree = [self.plain(self.pop().inside)] if self.next.text == "[]" else []
            found = _filled(
                "root(#, #)" if degree else "sqrt(#)", mark.at, self.plain(self.argument()), *degree
            )
        elif mark.text == "_" or (mark.text == "{}" and not mark.inside and self.next.text == "_"):
            self.rest[:0] = [mark] * (mark.text == "_")
            found = self._hypergeometric(mark)
        elif mark.text == "{}" and len(mark.inside) == 1:
            return self._base(mark.inside[0])
        elif mark.is_group:
            template = _BRACKETS.get(mark.text, "#".join(mark.text))
            found = _filled(template, mark.at, self.plain(mark.inside))
        elif mark.text in _SETS:
            found = [mark._replace(text=_SETS[mark.text])]
        elif mark.text == "\\N":
            raise self.refuse(mark, "the natural numbers may start at 0 or at 1: write n = 1, 2, \\ldots")
        elif mark.text[0].isalpha():
            return self._named(mark)
        elif mark.text[0].isdigit():
            found = [mark]
        else:
            raise self.refuse(mark, f"{mark.text[:30]} has no meaning in a claim")
        return found, self.scripts()

    def _arguments(self) -> list[list[Mark]]:
        """Those in the bracket that follows."""
        parts: list[list[Mark]] = [[]]
        for mark in self.pop().inside:
            parts.append([]) if mark.text in (",", ";") else parts[-1].append(mark)
        return [self.plain(part) for part in parts]

    def _hypergeometric(self, mark: Mark) -> list[Mark]:
        above = self.scripts().get("_", ())
        below = self.scripts().get("_", ()) if self.pop().text == "F" else ()
        counts = [
            int(side[0].text[:3]) for side in (above, below) if len(side) == 1 and side[0].text.isdigit()
        ]
        parts = [part for part in self._arguments() if part] if self.next.text == "()" else []
        if len(counts) != 2 or len(parts) != sum(counts) + 1:
            raise self.refuse(mark, "expected a hypergeometric function, such as {}_2F_1(a, b; c; x)")
        lists = (", ".join("#" * count) for count in counts)
        return _filled("hyper([{}], [{}], #)".format(*lists), mark.at, *parts)

    def _named(self, mark: Mark) -> tuple[list[Mark], dict[str, Marks]]:
        name, primes = mark.text, 0
        while name == "psi" and self.next.text == "'":
            primes += bool(self.pop())
        scripts = self.scripts()
        index, power = scripts.get("_"), scripts.get("^", ())
        is_called = self.next.text == "()" or (_is_function(mark) and self.next.text in ("[]", "⦃⦄"))
        parts: list[list[Mark]] = []
        if name == "psi" and is_called and (primes or (power and power[0].text == "()")):
            parts = [[Mark(str(primes), mark.at)] if primes else self.plain(scripts.pop("^"))]
        elif index and is_called and name in _INDEXED:
            name, parts = _INDEXED[name], [self.plain(scripts.pop("_"))]
        elif index and name == "H" and not is_called:
            if power and power[0].text == "()":
                raise self.refuse(mark, "write a generalised harmonic number as a sum")
            return _filled("harmonic(#)", mark.at, self.plain(scripts.pop("_"))), scripts
        elif is_called and (name, 1 + sum(m.text == "," for m in self.next.inside)) in _LETTERED:
            name = _LETTERED[name, 1 + sum(m.text == "," for m in self.next.inside)]
        elif not (_is_function(mark) or (is_called and name in (*_GREEK, "O", "o"))):
            if index and all(inner.text.isalnum() for inner in index):
                mark = mark._replace(text=f"{name}_{''.join(inner.text for inner in scripts.pop('_'))}")
            return [mark], scripts
        is_plain = len(power) == 1 and power[0].text[0].isdigit()
        of_logarithm = name in ("log", "ln") and power and power[0].text not in ("-", "()")
        if "^" in scripts and not (is_plain or of_logarithm):
            raise self.refuse(mark, "this could be a power, an inverse or a derivative")
        parts += self._arguments() if is_called else [self._bare_argument(mark)]
        parts += [self.plain(scripts.pop("_"))] if index and name == "log" else []
        if is_called and self.next.text in ("^", "!") and (name in _OFTEN_BARE or "^" in scripts):
            raise self.refuse(self.next, "this could apply to the argument or to the function's value")
        return _filled(f"{name}({', '.join('#' * len(parts))})", mark.at, *parts), scripts

    def _bare_argument(self, function: Mark) -> list[Mark]:
        """The 2x of `\\sin 2x`: numerals and letters, up to an operator or another function."""
        first = self.next
        found = self.factor()
        while self.rest and not (first.is_group or _is_function(first)) and self._is_letter():
            found += [Mark("*", first.at), *self.factor()]
        after = self.next
        is_closed = first.is_group and first.text != "{}"
        if after.text == "/" or not (
            after.text in ("", *_OPERATORS, *_BIG) or _is_function(after) or is_closed
        ):
            raise self.refuse(
                after, f"it is not clear where the argument of {function.text} ends: write brackets"
            )
        return found

    def _is_letter(self) -> bool:
        word = self.rest[0].text
        return word == "pi" or (len(word) == 1 and word.isalpha() and word != "e" and word not in _INDEXED)

    def _big(self, mark: Mark) -> list[Mark]:
        scripts, head = self.scripts(), _BIG[mark.text]
        low, high = list(scripts.get("_", ())), scripts.get("^", ())
        if head == "integral":
            body, index = self._integrand(mark)
        else:
            words = [inner.text for inner in low]
            if words[1:2] == [">="] and not high:
                high = [Mark("oo", mark.at)]
            elif words.count("<=") == 2 and not high and words[(at := words.index("<=")) + 2] == "<=":
                low, high = [low[at + 1], mark, *low[:at]], low[at + 3 :]
            elif words[1:2] != ["="]:
                low = []
            index, low = low[:1], low[2:]
            body = self._term(mark, index[0].text) if index else []
        if not (low and high):
            raise self.refuse(mark, f"the {head} needs both its ends")
        return _filled(
            f"{head}(#, #, #, #)", mark.at, self.plain(body), index, self.plain(low), self.plain(high)
        )

    def _term(self, mark: Mark, index: str) -> Marks:
        """Up to the next + or −. A product must not end in a factor that could stand outside it."""
        cursor, last = _Cursor(self.line, self.rest), self.rest
        while (after := cursor.next).text and not (after.text in _TERM_ENDS and last is not self.rest):
            last = list(cursor.rest)
            cursor.pop() if after.text in _OPERATORS else cursor.factor()
        is_inside = _mentions(last[: len(last) - len(cursor.rest)], index) and last[0].text not in _BIG
        if mark.text == "\\prod" and len(last) < len(self.rest) and not is_inside:
            raise self.refuse(last[0], "it is not clear whether this is inside the product: write brackets")
        body, self.rest = self.rest[: len(self.rest) - len(cursor.rest)], cursor.rest
        return body

    def _integrand(self, mark: Mark) -> tuple[Marks, Marks]:
        """What stands before the differential, which may be in a numerator; and the variable."""
        inner = 0
        for at, item in enumerate(self.rest):
            inner += item.text == "\\int"
            above = list(item.inside) if at and self.rest[at - 1].text == "\\frac" else []
            pair = [m for m in above if m.text != THIN][-2:] or self.rest[at : at + 2]
            if len(pair) == 2 and pair[0].text == "d" and pair[1].text.isalpha() and (inner := inner - 1) < 0:
                if above:
                    kept = [m for m in above[: above.index(pair[0])] if m.text != THIN] or [
                        Mark("1", item.at)
                    ]
                    self.rest[at] = item._replace(inside=tuple(kept))
                    if _Cursor(self.line, self.rest[at + 2 :]).next.text not in ("", *_TERM_ENDS):
                        return self._term(mark, pair[1].text), pair[1:]
                body, self.rest = self.rest[: at + 2 * bool(above)], self.rest[at + 2 :]
                return body if _Cursor(self.line, body).next.text else [Mark("1", mark.at)], pair[1:]
        raise self.refuse(mark, "the integral has no differential, such as dx")
