"""A guaranteed branch in Python, C or R. The text follows the program operation by operation."""

import os
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from suprema._files import replacing

from ..claims.branch.guarantee import Guarantee
from ..claims.branch.program import LIBRARY, FloatProgram
from ..claims.expanding import Expansion, expand
from ..claims.syntax.tree import Node, walk
from .c import C
from .kernel import WIDTH, Language, one_line, wrapped
from .python import Python
from .r import R

_LEVELS = {"+": 0, "-": 0, "*": 1, "/": 1}
_ATOM = 2
_CALLED = (*LIBRARY, "sqrt", "np")


@dataclass(frozen=True)
class _Style:
    language: Language
    comment: str
    #: Formats: the function around its body; a step; the result; a call; a power.
    function: str
    assignment: str
    result: str
    call: str
    power: str
    needs: str
    #: R may read a decimal one bit off.
    is_hexadecimal: bool = False


_STYLES = {
    ".c": _Style(
        C(),
        "// ",
        "#include <math.h>\n\ndouble {name}(double {x})\n{{\n{body}\n}}\n",
        "    const double {} = {};",
        "    return {};",
        "{}({})",
        "pow({}, {})",
        "C99 and libm. Fused multiply-adds keep the bound; -ffast-math does not.",
    ),
    ".py": _Style(
        Python(),
        "# ",
        "import numpy as np\n\n\ndef {name}({x}):\n    {x} = np.asarray({x}, dtype=np.float64)[()]\n{body}\n",
        "    {} = {}",
        "    return {}",
        "np.{}({})",
        "np.power({}, {})",
        "numpy.",
    ),
    ".r": _Style(
        R(),
        "# ",
        "{name} <- function({x}) {{\n  if (!is.double({x})) {x} <- {x} + 0\n{body}\n}}\n",
        "  {} <- {}",
        "  {}",
        "{}({})",
        "(({})^({}))",
        "base R. Constants are in hexadecimal, since R may read a decimal one bit off.",
        is_hexadecimal=True,
    ),
}


def export_branch(
    expression: Any,
    output: str | os.PathLike[str],
    terms: int | None = None,
    *,
    name: str | None = None,
    **options: Any,
) -> Expansion:
    """Write an expansion as a function, with a proved bound on truncation and rounding together.

    Args:
        expression: as for `expand`.
        output: a file that ends in .py, .c or .R.
        terms: as for `expand`.
        name: that of the function; by default, that of the file.
        options: those of `expand`. With no `tolerance` it takes the least power of ten that it can keep.

    Raises:
        ValueError: if no bound is proved. Nothing is written then.
    """
    branch = Branch(Path(output), name)
    # The file is opened first, so that a bad path is refused before the work is done.
    with replacing(output) as temporary:
        found = expand(expression, terms, in_doubles=True, **options)
        assert found.guarantee is not None
        words = ["--terms", str(len(found.terms)), "--tolerance", repr(found.guarantee.tolerance)]
        words += ["--output", Path(output).name, "--name", branch.name]
        command = shlex.join(["suprema", "expand", found.expression, *words])
        text = branch.text(found.expression, found.expansion, found.guarantee, command)
        temporary.write_text(text, encoding="utf-8", newline="\n")
    return found


class Branch:
    """The file at this path. Its function has the name that is given, or else that of the file."""

    def __init__(self, path: Path, name: str | None) -> None:
        if path.suffix.lower() not in _STYLES:
            raise ValueError(f"the output must end in .py, .c or .R, unlike {path.name!r}")
        self._style = _STYLES[path.suffix.lower()]
        (self.name,) = self._style.language.identifiers({0: name or path.stem}, _CALLED).values()
        if name is not None and name != self.name:
            raise ValueError(
                f"the name {name!r} is taken or no identifier in a {path.suffix} file: try {self.name}"
            )

    def text(self, expression: str, expansion: str, guarantee: Guarantee, command: str) -> str:
        program, style = guarantee.program, self._style
        assert program is not None
        trees = [*(tree for _, tree in program.steps), program.result]
        heads = {node.head for tree in trees for node in walk(tree)}
        library = [name.replace("^", "pow") for name in (*LIBRARY, "^") if name in heads]
        assumed = "IEEE 754 doubles, rounded to nearest, with gradual underflow"
        assumed += f"; {', '.join(library)} within 1 ulp" if library else ""
        assumed += "; pow(-1, n) exact" if program.sign else ""
        facts = {
            "Computes": expression,
            "As": expansion,
            "Range": f"{guarantee.range}. The argument is not checked, and outside this nothing is promised.",
            "Error": f"at most {guarantee.tolerance!r}, relative, for truncation and rounding together: "
            "proved by ball arithmetic and a running error analysis.",
            "Rounding": f"alone, at most {guarantee.rounding!r}.",
            "Series": f"in exact arithmetic, within the bound for {guarantee.truncation_range}.",
            "Assumes": f"{assumed}.",
            "Needs": style.needs,
            "Made by": command,
        }
        later = style.comment + " " * 10
        head = (
            wrapped(_inert(fact), f"{style.comment}{label + ':':10}", later) for label, fact in facts.items()
        )
        return "\n".join([*head, "", self._function(program)])

    def _function(self, program: FloatProgram) -> str:
        style = self._style
        labels = {program.variable: program.variable, **program.labels}
        names = style.language.identifiers(labels, (*_CALLED, self.name))
        for name, double in program.constants.items():
            names[name] = double.hex() if style.is_hexadecimal and not _is_short(double) else repr(double)
        lines = [_line(style.assignment, names[n], self._code(tree, names)[0]) for n, tree in program.steps]
        x, result = names[program.variable], self._code(program.result, names)[0]
        if program.result.value in program.constants:
            result += f" + 0.0*{x}"  # so that it has the shape of its argument
        body = "\n".join([*lines, _line(style.result, result)])
        return style.function.format(name=self.name, x=x, body=body)

    def _code(self, tree: Node, names: dict[str, str]) -> tuple[str, int]:
        """The text, and how tightly it binds. Brackets keep the order of every operation."""
        if tree.head == "symbol":
            return names[tree.value], _ATOM
        parts = [self._code(argument, names) for argument in tree.args]
        if tree.head == "neg":
            return f"-{_operand(parts[0], _ATOM)}", _ATOM
        if tree.head == "^":
            return self._style.power.format(parts[0][0], parts[1][0]), _ATOM
        if tree.head not in _LEVELS:
            function = (
                "arctan" if tree.head == "atan" and isinstance(self._style.language, Python) else tree.head
            )
            return self._style.call.format(function, parts[0][0]), _ATOM
        level = _LEVELS[tree.head]
        left = parts[0][0] if parts[0][1] >= level else f"({parts[0][0]})"
        return left + (tree.head if level else f" {tree.head} ") + _operand(parts[1], level + 1), level


def _line(form: str, *parts: str) -> str:
    """The code comes last. In brackets it may go on over several lines."""
    line = form.format(*parts)
    if len(line) <= WIDTH:
        return line
    return wrapped(form.format(*parts[:-1], f"({parts[-1]})"), "", " " * 8)


def _operand(part: tuple[str, int], level: int) -> str:
    code, binding = part
    return code if binding >= level and code[0] != "-" else f"({code})"


def _is_short(double: float) -> bool:
    """Whether its decimal is exact, and has so few digits that any reader gets it right."""
    return abs(double) < 1e6 and (double * 16).is_integer()


def _inert(text: str) -> str:
    """In C a backslash, or its trigraph, would join the next line to the comment."""
    return one_line(text).replace("\\", "∖").replace("??/", "? ?/")
