"""The claim that a link of a chain makes, in the context that the text has built."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ..reading import read_definitions
from ..syntax.landau import landau_terms
from ..syntax.statement import REALS, Limit
from ..syntax.tokens import INEQUALITIES
from ..syntax.tree import BINDERS, INFINITY, Node, call, infinite, walk
from .chains import Chain
from .complex_parts import UNIT
from .conditions import read_clauses
from .context import Context
from .glossary import Meaning, Sketch, Unknown, meanings_of, without_dots
from .names import FUNCTION, Name, differentials, letters
from .readings import BOTH, Candidate, Sense
from .sources import Tokens, latex
from .unknowns import as_variables
from .usages import (
    BOTH_SIGNS,
    SIGN,
    WHOLE_LINE,
    Usage,
    differentiated,
    has_constant,
    indefinite_variables,
    rewritings,
    without_lim,
)

SIGNS = {"=": "=", "<": "<", ">": ">", "<=": r"\le", ">=": r"\ge", "~": r"\sim", "≈": r"\approx"}
SIGNS |= {"≍": r"\asymp", "->": r"\to", ":=": "=", "=:": "="}
EQUALITIES = ("=", ":=", "=:")
#: Signs that compare orders, each with its direction.
_ORDERS = {"≪": "<", r"\lesssim": "<", "≫": ">", r"\gtrsim": ">"}
BY_DERIVATIVES = "the derivatives of its sides are compared"
#: The values that these letters often have with no word said.
_CUSTOMARY = dict(meanings_of(read_definitions("γ = euler, q = 1 - p"), "not stated"))
#: So few nodes may only state that value, as those of p + q = 1 do.
_TRIVIAL = 5
_ENDLESS = re.compile(r"(\\(?:sum|prod|int)[^^]*\^\s*)(?:\{\s*\+?\\infty\s*\}|\\infty)")
_DOTS = re.compile(r"\\[lc]?dots|\.\.\.")
_DECIMAL = re.compile(r"[-+]?\s*[0-9]*\.[0-9]+(\s*\\(times|cdot)\s*10\^\S+)?")


class Side(NamedTuple):
    tokens: Tokens
    #: Without the \lim before it, and with the usages that it assumes rewritten.
    text: str
    limit: Limit | None
    sketch: Sketch
    usages: tuple[Usage, ...]


class Made(NamedTuple):
    claim: Candidate
    #: The place of its left side in the chain.
    start: int
    #: In the order of the claim's formula.
    sides: tuple[Side, Side]
    meanings: list[Meaning]
    #: Those of them that were given some paragraphs before.
    remote: list[Meaning]


class Linker:
    """`numbers` are the letters that are known to be no functions."""

    def __init__(self, context: Context, chain: Chain, numbers: Collection[str]) -> None:
        self.context, self.chain, self.numbers = context, chain, numbers
        self._sides: dict[int, Side | ValueError] = {}

    def side(self, at: int) -> Side:
        if at not in self._sides:
            try:
                self._sides[at] = self._read(self.chain.sides[at], latex(self.chain.sides[at]))
            except ValueError as fault:
                self._sides[at] = fault
        if isinstance(found := self._sides[at], ValueError):
            raise found
        return found

    def _read(self, tokens: Tokens, written: str) -> Side:
        faults = []
        variables = [x for side in self.chain.sides for x in differentials(latex(side))]
        for text, assumed in rewritings(written, variables, self.context.glossary):
            try:
                text, limit = without_lim(text)
                numbers = {*self.numbers, *(limit or ())[:1]}
                return Side(tokens, text, limit, self.context.glossary.sketch(text, numbers), assumed)
            except ValueError as fault:
                faults.append(fault)
        raise next((fault for fault in faults if isinstance(fault, Unknown)), faults[0])

    def _pair(self, start: int, at: int) -> tuple[Side, Side]:
        """An integral without ends is checked by differentiating its value."""
        first, second = self.chain.sides[start], self.chain.sides[at + 1]
        variables = indefinite_variables(latex(first)) | indefinite_variables(latex(second))
        is_definite = any(variables.isdisjoint(letters(latex(side))) for side in (first, second))
        if is_definite or self.chain.links[at].sign != "=":
            return self.side(start), self.side(at + 1)
        if len(variables) > 1:
            raise ValueError("its integrals without ends have different variables")
        left, right = (self._read(x, differentiated(latex(x), *variables)) for x in (first, second))
        others = {x for side in self.chain.sides for x in indefinite_variables(latex(side))} - variables
        if others & (letters(left.text) | letters(right.text)):
            raise ValueError("it changes the variable of an integral without ends")
        return left, right

    def made(self, at: int) -> Made:
        """Of the link in this place. If its left side cannot be read, an earlier equal side stands for it."""
        faults, sign = [], self.chain.links[at].sign
        if sign not in SIGNS and sign not in _ORDERS:
            raise ValueError(f"{latex(self.chain.links[at].relation):.30} is no relation that can be checked")
        found, start = list[Made](), at
        while not found[1:] and (start == at or (start >= 0 and self.chain.links[start].sign in EQUALITIES)):
            try:
                found.append(self._made(start, at, *self._pair(start, at)))
            except ValueError as fault:
                faults.append(fault)
            if found and not _bound(found[0].sides[0].sketch.tree):
                break
            start -= 1
        if not found:
            raise faults[0]
        if found[1:] and found[1].start == found[0].start - 1:
            shortcut = found[0].claim.shortcut = found[1].claim
            note = "its left side equals the one before"
            shortcut.forms = [
                x._replace(assumed=(*x.assumed, note), is_shortcut=True) for x in shortcut.forms
            ]
        return found[0]

    def algebraic(self, at: int) -> Made:
        """With a variable for each unknown quantity. An inequality must hold whatever their signs."""
        sides, sign = self.chain.sides[at : at + 2], self.chain.links[at].sign
        if sign not in (*EQUALITIES, *INEQUALITIES):
            raise ValueError("it is no step of algebra")
        written, quantities = as_variables([*map(latex, sides)], self.context.glossary, self.numbers)
        made = self._made(at, at, self._read(sides[0], written[0]), self._read(sides[1], written[1]))
        claim, notes = made.claim, tuple(f"{name} stands for {x}" for name, x in quantities.items())
        exact = (form for form in claim.forms if not form.is_asymptotic)
        claim.forms = [form._replace(assumed=(*form.assumed, *notes)) for form in exact]
        if sign in INEQUALITIES:
            claim.stated |= dict.fromkeys(quantities, REALS)
        claim.forms = _readable(claim)
        return made

    def _made(self, start: int, at: int, left: Side, right: Side) -> Made:
        sign = self.chain.links[at].sign
        if right.limit and not left.limit:
            left, right = right, left
        usages = {usage.assumed: usage.is_safe for usage in left.usages + right.usages}
        meanings, forms = list[Meaning](), list[Sense]()
        is_derived = sign == "=" and WHOLE_LINE not in usages
        is_derived = is_derived and any(indefinite_variables(latex(side.tokens)) for side in (left, right))
        notes = [BY_DERIVATIVES] if is_derived else []
        for variables, used in self._values(left, sign, right):
            meanings += used
            equations = tuple(equation for meaning in used for equation in meaning.equations)
            for form in self._relations(left, sign, right, self.chain.links[at].relation):
                assumed = (*form.assumed, *notes, *usages, *map(str, used))
                form = form._replace(
                    definitions=equations, variables=variables + form.variables, assumed=assumed
                )
                form = form._replace(doubt=form.doubt or self._doubt(left, sign, right, form, used))
                forms += self._with_unit(form)
        scope = self.context.scope.copy()
        valued = {meaning.name.word for meaning in meanings}
        stated = {name: x for name, x in scope.stated.items() if valued.isdisjoint(x.low.free | x.high.free)}
        given = self.context.glossary.ranges
        integers = scope.integers | {name: x.integer for name, x in given.items() if name not in stated}
        claim = Candidate(forms, stated, scope.nearby | given, scope.limits, scope.nearby_limits, integers)
        if BOTH_SIGNS in usages:
            claim.nearby[SIGN], claim.integers[SIGN] = BOTH, True
        claim.forms = _readable(claim)
        if usages:
            claim.caution = f"it assumes that {min(usages, key=usages.__getitem__)}"
            claim.doubt = None if all(usages.values()) else claim.caution
        written = [latex(side) for side in self.chain.sides]
        is_family = any(map(indefinite_variables, written)) or all(
            has_constant(x.text) for x in (left, right)
        )
        if is_family and not is_derived and any(map(has_constant, (left.text, right.text))):
            claim.doubt = "its sides may differ by a constant of integration"
        if any(_DOTS.search(without_dots(x.text)) and x.sketch.tree.free for x in (left, right)):
            claim.caution = "its dots may stand for other terms, or for more of them"
        if weak := [x for x in meanings if not x.is_firm or not self.context.is_near(x)]:
            claim.caution = f"{weak[0].name} may not be the one of {weak[0].place}"
        return Made(
            claim, start, (left, right), meanings, [x for x in meanings if not self.context.is_near(x)]
        )

    def _with_unit(self, form: Sense) -> list[Sense]:
        """Unless the text gives i a range, it is the imaginary unit, or else an index."""
        scope = self.context.scope
        if UNIT not in form.variables or scope.integers.get(UNIT) or UNIT in scope.stated:
            return [form]
        note = "i is the imaginary unit, and each side is taken as a + i*b for i = 0 and 1"
        form = form._replace(doubt="it may have complex values, which can be proved equal but not refuted")
        return [form._replace(assumed=(*form.assumed, note), is_complex=True), form]

    def _values(self, left: Side, sign: str, right: Side) -> Iterator[tuple[tuple[str, ...], list[Meaning]]]:
        """A letter that has been given a value may still have it, or be a variable again."""
        context, limited = self.context, {*(left.limit or ())[:1]}
        names = (
            left.sketch.names | right.sketch.names | {*map(Name, left.limit.point.free if left.limit else ())}
        )
        choices = (
            lambda meaning: not meaning.position or (meaning.is_firm and context.is_near(meaning)),
            lambda meaning: not meaning.position or meaning.is_firm,
            lambda meaning: not meaning.position or meaning.position[0] == context.section or meaning.is_firm,
            lambda meaning: not meaning.position,
        )
        seen, faults = [], []
        for chosen in choices:
            try:
                used, variables = context.glossary.closure(names, chosen, limited)
            except ValueError as fault:
                faults.append(fault)
                continue
            text = f"{left.text} {right.text}"
            if "Δ" in variables or ("d" in variables and differentials(text)):
                faults.append(ValueError("it has an increment or a differential by itself"))
            elif used not in seen:
                seen.append(used)
                yield tuple(variables), used
                for name, meaning in _CUSTOMARY.items():
                    is_open = name.word in variables and name.word not in context.scope.stated
                    is_identity = (
                        sign in EQUALITIES and left.sketch.tree.size + right.sketch.tree.size > _TRIVIAL
                    )
                    has_needs = all(x.word in variables and is_identity for x in meaning.needs)
                    if is_open and has_needs:
                        yield tuple(x for x in variables if x != name.word), [*used, meaning]
        if not seen:
            raise faults[0]

    def _relations(self, left: Side, sign: str, right: Side, relation: Tokens) -> Iterator[Sense]:
        a, b, trees = left.text, right.text, call("list", left.sketch.tree, right.sketch.tree)
        has_decimals = bool(re.search(r"[0-9]\.[0-9]", a))
        rounded = "its left side has decimals, which may be rounded" if has_decimals else None
        if left.limit:
            yield from _of_limit(left, sign, right)
        elif sign in _ORDERS:
            yield _of_orders(left, right) if _ORDERS[sign] == "<" else _of_orders(right, left)
        elif infinite(right.sketch.tree) and sign in (*EQUALITIES, "<"):
            yield _of_convergence(a, sign, b)
        elif sign == "≈" and not _DECIMAL.match(b):
            assumed = ("≈ is taken for ~",)
            yield Sense(rf"{a} \sim {b}", (), (), assumed, True, doubt="≈ does not say how near")
        elif sign in ("~", "≍", "->") or landau_terms(trees):
            remark = re.search(r"[\[{]([^{}]*(\\to|arrow)(?![a-z]).*?)[\]}]", latex(relation[1:]))
            clauses = remark and read_clauses(remark[1])
            yield Sense(f"{a} {SIGNS[sign]} {b}", (), (), (), True, clauses.limit if clauses else None)
        else:
            has_dots = sign in EQUALITIES and without_dots(b) != b and bool(right.sketch.tree.free)
            limited = {limit.variable for limit in self.context.scope.limits}
            is_ranged = right.sketch.tree.free <= self.context.scope.stated.keys()
            if has_dots and (not is_ranged or limited & right.sketch.tree.free):
                yield Sense(f"{a} = {b}", (), (), is_asymptotic=True)
            if sign in EQUALITIES and _DECIMAL.fullmatch(b):
                yield Sense(rf"{a} \approx {b}", (), (), ("the decimal is rounded",), doubt=rounded)
            elif re.search(r"[0-9]\.[0-9]", b) and not _DECIMAL.match(b) and sign not in INEQUALITIES:
                rounded = "its decimals may be rounded"
            yield Sense(f"{a} {SIGNS[sign]} {b}", (), (), doubt=rounded)
            if has_dots and is_ranged:
                yield Sense(f"{a} = {b}", (), (), is_asymptotic=True)
            if sign in EQUALITIES and without_dots(a) != a:
                note = "the dots stand for smaller terms"
                yield Sense(
                    rf"{without_dots(a)} \sim {b}", (), (), (note,), True, doubt=f"it assumes that {note}"
                )

    def _doubt(self, left: Side, sign: str, right: Side, form: Sense, used: list[Meaning]) -> str | None:
        context, glossary = self.context, self.context.glossary
        customs = left.sketch.customs.union(right.sketch.customs, *(meaning.customs for meaning in used))
        for letter in sorted(customs - glossary.named):
            return f"the text does not say that {letter} has its customary meaning"
        for meaning in used:
            if meaning in _CUSTOMARY.values():
                return f"the text does not say that {meaning.name} has its customary value here"
            is_far = (
                meaning.position and meaning.position[0] != context.section and meaning.name.word[0] in "fghy"
            )
            if is_far or (not meaning.is_firm and not context.is_near(meaning)):
                return f"{meaning.name} may not be the one of {meaning.place}"
        bound = _bound(left.sketch.tree) | _bound(right.sketch.tree)
        for name in form.variables:
            if form.limit and name == form.limit.variable:
                continue
            if name in glossary.named or Name(name, FUNCTION) in glossary:
                return f"{name} may be a function"
            value = glossary.get(Name(name))
            if value and (context.is_near(value) or (value.is_firm and form.variables[1:])):
                return f"{name} is given a value at {value.place}"
            # An identity cannot depend on a relation that has a further variable to satisfy it.
            is_identity = not form.is_asymptotic and sign in EQUALITIES
            known = {*form.variables, *(x.name.word for x in used)} if is_identity else None
            if relation := context.tie_of(name, known):
                return f"the text also has {relation:.60}"
            if name in bound and name not in context.scope.stated:
                return f"{name} is both bound and free"
        return None


def _bound(tree: Node) -> set[str]:
    return {node.args[1].value for node in walk(tree) if node.head in BINDERS and node.head != "diff"}


def _of_limit(left: Side, sign: str, right: Side) -> Iterator[Sense]:
    a, b = left.text, right.text
    if sign not in (*EQUALITIES, "≈") or (right.limit and right.limit != left.limit):
        raise ValueError("a limit must be set equal to its value")
    if right.limit:
        doubt: str | None = "both limits may be infinite"
        yield Sense(
            rf"{a} - \left({b}\right) \to 0", (), (), is_asymptotic=True, limit=left.limit, doubt=doubt
        )
        return
    if sign != "≈":
        doubt = "its decimals may be rounded" if re.search(r"[0-9]\.[0-9]", a + b) else None
        yield Sense(rf"{a} \to {b}", (), (), is_asymptotic=True, limit=left.limit, doubt=doubt)
    if _DECIMAL.fullmatch(b):
        yield Sense(rf"{a} \to {b}\ldots", (), (), ("the decimal is rounded",), True, left.limit)


def _of_orders(small: Side, large: Side) -> Sense:
    """≪ is O to some authors, o to others, and "much smaller" to the rest."""
    if not small.sketch.tree.free & large.sketch.tree.free:
        raise ValueError("it may be a condition on its variables")
    formula = rf"{small.text} = O\left({large.text}\right)"
    return Sense(formula, (), (), ("≪ is taken for O",), True, doubt="≪ does not say how much smaller")


def _of_convergence(a: str, sign: str, b: str) -> Sense:
    """A sum or an integral that is less than infinity has a value. One that is infinite is a limit."""
    partial, count = _ENDLESS.subn(r"\1{\\Lambda}", a, count=1)
    if not count:
        raise ValueError("only a sum or an integral without end can be compared with infinity")
    if sign == "<":
        return Sense(
            rf"\left|{a}\right| \ge 0", (), (), ("it says that this converges",), doubt="it may diverge"
        )
    note, doubt = "Λ stands for its upper end", "it may be infinite for another reason"
    return Sense(rf"{partial} \to {b}", (), ("Λ",), (note,), True, Limit("Λ", INFINITY), doubt)


def _readable(claim: Candidate) -> list[Sense]:
    """The forms that have a reading."""
    found, faults = [], []
    for form in claim.forms:
        for reading in claim.readings(form):
            try:
                reading.statement()
            except ValueError as fault:
                faults.append(fault)
            else:
                found.append(form)
                break
    if not found:
        raise faults[0] if faults else ValueError("it has no variable that could tend to a limit")
    return found
