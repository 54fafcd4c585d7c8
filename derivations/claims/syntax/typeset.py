"""Trees and claims in LaTeX, in their author's order and as a paper would set them."""

import re
from collections.abc import Collection, Iterable
from itertools import count
from typing import NamedTuple

from .definitions import Definitions
from .factors import is_negative, negated
from .markup import GREEK
from .notation import notations, readings
from .parser import TRIGONOMETRIC
from .statement import INTEGERS, REALS, Range, Statement, possible_totient
from .tree import LANDAU, ONE, ZERO, E, Node, call, infinite, number, numeral, substitute, symbol, walk
from .vocabulary import Signature, Vocabulary

#: How tightly a text binds. One that is open, as a Σ or log x is, would take in a factor after it.
_SUM, _SIGNED, _OPEN, _PRODUCT, _FACTOR, _ATOM = range(6)
_COMMANDS = {letter: "\\" + name for name, letter in GREEK.items()} | {"φ": r"\varphi", "ε": r"\varepsilon"}
#: The functions whose argument may go without brackets, and all those that LaTeX has a command for.
_BARE = ("log", *TRIGONOMETRIC)
_BUILT_IN = (*_BARE, "exp", "min", "max", "gcd")
_SIGNS = {"<=": r"\le", ">=": r"\ge", "~": r"\sim", "≈": r"\approx", "->": r"\to"}
_TALL = re.compile(r"\\(frac|binom|sum|prod|int)")
#: A larger exponent of e goes into exp( ).
_MOST_EXPONENT_NODES = 12


class Typeset(NamedTuple):
    text: str
    level: int


def latex(tree: Node, vocabulary: Vocabulary) -> str:
    return _Printer(tree, Definitions((), vocabulary)).text(tree)


def statement_latex(statement: Statement, vocabulary: Vocabulary) -> str:
    """With its limit, its ranges and its definitions, so that it reads back as an equivalent claim."""
    limit, ranges, right = statement.limit, statement.all_ranges, statement.right
    trees = [*statement.parts, *(side for equation in statement.definitions for side in equation)]
    trees += map(symbol, [*ranges, *(limit or ())[:1]])
    avoided = ["phi"] if possible_totient(statement) else []
    printer = _Printer(call("list", *trees), Definitions(statement.definitions, vocabulary), avoided)
    if statement.remainder:
        right = call(*statement.remainder) if right == ZERO else call("+", right, call(*statement.remainder))
    formula = printer.text(statement.left)
    for sign, side in [(statement.relation, right), *statement.chain] if statement.relation else []:
        formula += f" {_SIGNS.get(sign, sign)} {printer.text(side)}"
    conditions = [printer.range(name, span) for name, span in ranges.items()]
    if limit:
        is_compound = limit.side and printer.piece(limit.point).level not in (_SIGNED, _ATOM)
        point = _bracketed(printer.text(limit.point)) if is_compound else printer.text(limit.point)
        conditions.insert(0, rf"{printer.name(limit.variable)} \to {point}{('', '^+', '^-')[limit.side]}")
    if conditions:
        formula += r", \qquad " + r", \quad ".join(conditions)
    if equations := [" = ".join(map(printer.text, equation)) for equation in statement.definitions]:
        formula += r", \qquad \text{where } " + r", \quad ".join(equations)
    return formula


def _bracketed(text: str, pair: str = "()") -> str:
    return rf"\left{pair[0]}{text}\right{pair[1]}" if _TALL.search(text) else f"{pair[0]}{text}{pair[1]}"


def _word(command: str, name: str) -> str:
    return f"\\{command}{{{name}}}".replace("_", r"\_")


def _raised(script: str) -> str:
    return f"^{script}" if len(script) == 1 else f"^{{{script}}}"


class _Printer:
    """For the parts of one tree. The functions that are avoided go by their names."""

    def __init__(self, tree: Node, definitions: Definitions, avoided: Collection[str] = ()) -> None:
        self.definitions, self.avoided, self.vocabulary = definitions, avoided, definitions.vocabulary
        self.names = {node.value for node in walk(tree) if node.head == "symbol"}
        self.names |= {node.head for node in walk(tree) if definitions.is_call(node)}
        #: The letters that the author uses, and that therefore stand for no function or constant.
        self.taken = {GREEK.get(letter, letter) for letter in (name.split("_")[0] for name in self.names)}
        #: The variables that cannot be the z of [z^n].
        self.variables = tree.free | {node.args[1].value for node in walk(tree) if node.head == "solve"}

    def text(self, node: Node) -> str:
        return self.piece(node).text

    def listed(self, nodes: Iterable[Node]) -> str:
        return ", ".join(map(self.text, nodes))

    def operand(self, node: Node, level: int, is_last: bool = True) -> str:
        text, binding = self.piece(node, is_last)
        return text if binding >= level else _bracketed(text)

    def name(self, name: str) -> str:
        letter, mark, index = name.partition("_")
        if letter in GREEK and GREEK[letter] + mark + index not in self.names and letter != "pi":
            letter = GREEK[letter]
        if not letter.isascii():
            letter, index = _COMMANDS.get(letter[0], letter[0]), index or letter[1:]
        elif len(letter) > 1 or not re.fullmatch("|_[A-Za-z]|_[0-9]+", mark + index):
            return _word("mathit", name)
        return f"{letter}_{{{index}}}" if index else letter

    def range(self, name: str, span: Range) -> str:
        x, low, high = self.name(name), self.text(span.low), self.text(span.high)
        if span.fixed:
            return f"{x} = {low}"
        if span in (REALS, INTEGERS):
            return rf"{x} \in \mathbb{{{'Z' if span.integer else 'R'}}}"
        if not span.integer:
            return rf"{x} \in " + _bracketed(f"{low}, {high}", "(["[span.low_closed] + ")]"[span.high_closed])
        if infinite(span.low):
            return rf"{x} \in \mathbb{{Z}}, \quad {x} \le {high}"
        if not infinite(span.high):
            return rf"{x} = {low}, \ldots, {high}"
        return rf"{x} = {low}, {int(low) + 1}, \ldots" if low.isdecimal() else rf"{x} = {low}, \ldots"

    def piece(self, node: Node, is_last: bool = True) -> Typeset:
        """`is_last` says that no factor follows."""
        head, args = node.head, node.args
        if head in ("number", "digits"):
            return self._numeral(node)
        if head == "symbol":
            return Typeset(self.name(node.value), _ATOM)
        if head == "constant":
            return self._constant(node.value)
        if head in ("+", "-"):
            return Typeset(f"{self.text(args[0])} {head} {self.operand(args[1], _OPEN)}", _SUM)
        if head == "neg" or (is_negative(node) and not is_negative(negated(node))):
            return Typeset(
                "-" + self.operand(negated(node), _OPEN if is_last else _PRODUCT, is_last), _SIGNED
            )
        if head == "*":
            return self._product(args[0], args[1], is_last)
        if head == "/":
            return Typeset(rf"\frac{{{self.text(args[0])}}}{{{self.text(args[1])}}}", _FACTOR)
        if head == "^":
            return self._power(args[0], args[1], is_last)
        if head == "list":
            return Typeset(f"[{self.listed(args)}]", _ATOM)
        if head in ("sum", "product", "integral", "diff", "coefficient"):
            outer, self.variables = self.variables, self.variables | {args[1].value}
            piece, self.variables = self._binder(node, is_shadowing=args[1].value in outer), outer
            return piece
        return self._call(node, is_last)

    def _numeral(self, node: Node) -> Typeset:
        decimal = node.value if node.head == "digits" else node.value >= 0 and numeral(node.value)
        if not decimal:
            return self.piece(number(node.value))
        mantissa, _, exponent = decimal.removesuffix("...").partition("e")
        text = mantissa.removesuffix("." if node.head == "digits" else ".0")
        text += r"\ldots" if decimal.endswith("...") else ""
        if exponent:
            is_power = mantissa == "1" and node.head == "number"
            text = ("" if is_power else text + r" \times ") + f"10^{{{int(exponent)}}}"
        return Typeset(text, _SIGNED if text[0] == "-" else _PRODUCT if exponent else _ATOM)

    def _constant(self, name: str) -> Typeset:
        if name == "E" and "e" in self.taken:
            return Typeset(r"\exp(1)", _FACTOR)
        signature = self.vocabulary.typeset.get((name, 0))
        text = r"\infty" if name == "oo" else signature and signature.latex
        if not text or self._is_taken(text):
            text = _word("mathrm", name)
        return Typeset(text, _OPEN if " " in text else _ATOM)

    def _is_taken(self, template: str) -> bool:
        return any(GREEK.get(name) in self.taken for name in re.findall(r"\\(?:var)?([A-Za-z]+)", template))

    def _product(self, first: Node, second: Node, is_last: bool) -> Typeset:
        before, (later, level) = self.operand(first, _PRODUCT, is_last=False), self.piece(second, is_last)
        if level < (_OPEN if is_last else _PRODUCT) or second.head == "*":
            later, level = _bracketed(later), _ATOM
        last = first.args[1] if first.head == "*" else first
        is_numeral = last.head in ("number", "digits") and before[-1].isdigit()
        if (
            later[0] in "0123456789."
            or before.endswith("dots")
            or (is_numeral and later.startswith(r"\frac"))
        ):
            joint = r" \cdot "
        elif any(x.head in TRIGONOMETRIC and x.args[0].head in ("+", "-") for x in (last, *last.args[:1])):
            joint = " " if later.startswith(tuple("\\" + name for name in _BARE)) else r" \cdot "
        elif is_numeral:
            joint = " " if later[0] == "e" else ""
        elif later.startswith(("(", "[", r"\left(")):
            is_plain = last.head in ("+", "-") or re.search(r"(^|[ 0-9])[a-df-z]$", before)
            joint = "" if is_plain else r"\,"
        else:
            joint = " "
        return Typeset(before + joint + later, _OPEN if level == _OPEN else _PRODUCT)

    def _script(self, node: Node) -> str:
        """In a script a simple fraction is set with a slash."""
        if node.head in ("+", "-") and not is_negative(node.args[1]) and node.args[1].head not in ("+", "-"):
            return f"{self._script(node.args[0])} {node.head} {self._script(node.args[1])}"
        if node.head == "/":
            above, below = self.piece(node.args[0], is_last=False), self.piece(node.args[1])
            if above.level not in (_SUM, _OPEN) and below.level == _ATOM and not _TALL.search(above.text):
                return f"{above.text}/{below.text}"
        return self.text(node)

    def _power(self, base: Node, exponent: Node, is_last: bool) -> Typeset:
        script = self._script(exponent)
        if base.head in _BARE and len(base.args) == 1 and script.isdecimal():
            return self._applied(f"\\{base.head}{_raised(script)}", base, is_last)
        return Typeset(self.operand(base, _ATOM) + _raised(script), _FACTOR)

    def _binder(self, node: Node, is_shadowing: bool) -> Typeset:
        body, index, first, *others = node.args
        if node.head == "diff":
            return self._derivative(body, index, first, others[0])
        if node.head == "coefficient" and (
            is_shadowing or index.value in "deγ" or index.value not in body.free
        ):
            z = symbol(next(name for name in map("z_{}".format, count(1)) if name not in self.names))
            self.names.add(z.value)
            body, index = substitute(body, {index.value: z}), z
            if z.value not in body.free:
                return self._applied(r"\operatorname{coefficient}", call(node.head, body, z, first))
        x, low = self.text(index), self._script(first)
        is_loose = node.head == "product" and body.head == "*"
        term = _bracketed(self.text(body)) if is_loose else self.operand(body, _OPEN)
        if node.head == "coefficient":
            return Typeset(rf"[{x}{_raised(low)}]\,{term}", _OPEN)
        high = self._script(others[0])
        if node.head == "integral":
            return Typeset(rf"\int_{{{low}}}^{{{high}}} {term}\,\mathrm{{d}}{x}", _OPEN)
        sign = r"\sum" if node.head == "sum" else r"\prod"
        return Typeset(f"{sign}_{{{x}={low}}}^{{{high}}} {term}", _OPEN)

    def _derivative(self, body: Node, x: Node, order: Node, point: Node) -> Typeset:
        if self.definitions.is_call(body) and body.args == (x,):
            marks = {"1": "'", "2": "''", "3": "'''"}.get(self.text(order), f"^{{({self.text(order)})}}")
            return Typeset(self.name(body.head) + marks + _bracketed(self.text(point)), _FACTOR)
        if (point != x and x.value in order.free) or (body.head == "symbol" and body != x):
            return self._applied(r"\operatorname{diff}", call("diff", body, x, order, point))
        script = "" if order == ONE else _raised(self.text(order))
        operand = _bracketed(self.text(body)) if body.head == "*" else self.operand(body, _OPEN)
        text = rf"\frac{{\mathrm{{d}}{script}}}{{\mathrm{{d}}{self.text(x)}{script}}} {operand}"
        if point == x:
            return Typeset(text, _OPEN)
        return Typeset(rf"\left.{text}\right|_{{{self.text(x)}={self.text(point)}}}", _FACTOR)

    def _call(self, node: Node, is_last: bool) -> Typeset:
        head, args = node.head, node.args
        if head == "exp" and "e" not in self.taken and args[0].size <= _MOST_EXPONENT_NODES:
            return self._power(E, args[0], is_last)
        if head == "law":
            return self._law(node)
        if head == "solve":
            left, right = map(self.text, args[0].args if args[0].head == "-" else (args[0], ZERO))
            return Typeset(
                r"\operatorname{solve}" + _bracketed(f"{left} = {right}, {self.listed(args[1:])}"), _ATOM
            )
        if re.fullmatch("hyp[0-9]f[0-9]", head):
            above, below = args[: int(head[3])], args[int(head[3]) : -1]
            head, args = "hyper", (call("list", *above), call("list", *below), args[-1])
        if head == "hyper" and len(args[0].args) < 10 and len(args[1].args) < 10:
            lists = [self.listed(part) or "-" for part in (args[0].args, args[1].args, args[2:])]
            return Typeset(
                f"{{}}_{len(args[0].args)}F_{len(args[1].args)}" + _bracketed("; ".join(lists)), _ATOM
            )
        if self.definitions.is_call(node):
            if len(head) == len(args) == 1 and self.definitions.is_recursive(head):
                return Typeset(f"{self.name(head)}_{{{self._script(args[0])}}}", _ATOM)
            return self._applied(self.name(head), node)
        signature = self.vocabulary.typeset.get((head, len(args)))
        if signature and signature.latex and self._reads_back(signature, node):
            return self._from_template(signature.latex, args)
        if head in LANDAU or head in _BUILT_IN:
            return self._applied(head if len(head) == 1 else "\\" + head, node, is_last)
        return self._applied(_word("operatorname", "npdf" if head == "phi" else head), node)

    def _law(self, node: Node) -> Typeset:
        law, (x, *values) = node.value, map(self.text, node.args)
        named = [
            f"{_word('mathit', name)}={value}" for name, value in zip(law.parameters, values, strict=True)
        ]
        method = [rf"\mathit{{method}}=\text{{'{law.method}'}}"] if law.method else []
        settings = _bracketed(", ".join(values[: law.positional] + named[law.positional :] + method))
        function = _word("operatorname", law.function) + _bracketed(x)
        return Typeset(f"{_word('operatorname', law.name)}{settings}.{function}", _FACTOR)

    def _applied(self, name: str, node: Node, is_last: bool = False) -> Typeset:
        argument = self.listed(node.args)
        is_short = re.fullmatch(r"(\\log )*(\w+|\\[A-Za-z]+)", argument) and node.args[0].head != "*"
        if is_last and node.head in _BARE and is_short:
            return Typeset(f"{name} {argument}", _OPEN)
        return Typeset(name + _bracketed(argument), _FACTOR if node.head in _BUILT_IN else _ATOM)

    def _reads_back(self, signature: Signature, node: Node) -> bool:
        """Whether its template can only mean this call here."""
        for candidates in notations(self.vocabulary).values():
            for _, letter, shape, slots in (x for x in candidates if x.signature is signature):
                items = [node.args[int(s[1:]) - 1] if s[0] == "#" else number(int(s)) for s in slots]
                rivals = [x for x in candidates if x.shape == shape and x.slots == slots]
                if letter in self.taken or (len(rivals) > 1 and readings(candidates, shape, items) != [node]):
                    return False
                could_be_factor = (
                    shape.lower and shape.arguments and not re.fullmatch(r"\\?\w+", self.text(items[-1]))
                )
                if could_be_factor and any(not other.shape.arguments for other in candidates):
                    return False  # as in H_n(1 + x)
        return node.head not in self.avoided and not self._is_taken(signature.latex or "")

    def _from_template(self, template: str, args: tuple[Node, ...]) -> Typeset:
        def filled(match: re.Match[str]) -> str:
            argument, before = args[int(match[1]) - 1], template[: match.start()]
            if not before:  # as in n!
                text = self.operand(argument, _ATOM)
                return _bracketed(text) if "^" in template and text.endswith("}") else text
            return self._script(argument) if before.endswith(("_{", "^{")) else self.text(argument)

        name, bracket, arguments = template.rpartition("(") if template.endswith(")") else (template, "", "")
        text = re.sub(r"#([0-9])", filled, name)
        if bracket:
            text += _bracketed(self.listed(args[int(k) - 1] for k in re.findall(r"#([0-9])", arguments)))
        if template.startswith("\\log\\"):
            return Typeset(text, _OPEN)
        is_factor = template.startswith(("#", r"\sqrt", r"\log", r"\arc")) or "^" in template
        return Typeset(text, _FACTOR if is_factor else _ATOM)
