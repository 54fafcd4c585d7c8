"""Writing entries' stable forms as numpy kernels."""

import ast
import keyword
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import sympy as sp

import suprema

from ..checks.catalogue import entries, topics
from ..checks.entry import Entry, Form
from ..expressions.algebra import truncated
from ..expressions.numpy_code import KernelPrinter

GENERATED = Path(suprema.__file__).parent / "_generated"
_WIDTH = 110
_PACKAGE = '"""Kernels written by `suprema export`. Do not edit."""\n'
_PRELUDE = '''
Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]
'''


def generated_files(selection: Sequence[str] = ()) -> dict[Path, str | None]:
    """The text that each file of `_generated` should have, for these topics or all.

    None if it should not exist.
    """
    if unknown := set(selection) - set(topics()):
        raise ValueError(f"there is no topic {min(unknown)!r}; the topics are {', '.join(topics())}")
    files: dict[Path, str | None] = {} if selection else dict.fromkeys(sorted(GENERATED.glob("*.py")))
    files[GENERATED / "__init__.py"] = _PACKAGE
    for topic in selection or topics():
        kernels = [(entry, form) for entry in entries(f"{topic}.") for form in entry.forms]
        files[GENERATED / f"{topic}.py"] = _module(kernels, f"the entries {topic}.*") if kernels else None
    return files


def stale(files: dict[Path, str | None]) -> list[Path]:
    """The files that differ from what they should be. Line ends may be those of the platform."""
    return [
        path
        for path, text in files.items()
        if text != (path.read_text(encoding="utf-8", errors="replace") if path.exists() else None)
    ]


def user_module(selected: Sequence[Entry], origin: str) -> str:
    """A module that needs only numpy and SciPy. An entry with no stable form is exported as it stands."""
    kernels = [(e, form) for e in selected for form in e.forms or [Form(e.id.replace(".", "_"))]]
    return _module(kernels, origin)


def _module(kernels: Sequence[tuple[Entry, Form]], origin: str) -> str:
    if repeated := [name for name, count in Counter(form.name for _, form in kernels).items() if count > 1]:
        raise ValueError(f"more than one form is named {repeated[0]}")
    functions = [_function(entry, form) for entry, form in kernels]
    used = {node.id for node in ast.walk(ast.parse("\n".join(functions))) if isinstance(node, ast.Name)}
    lines = [f'"""Written by `suprema export` from {_quoted(origin)}. Do not edit."""', ""]
    lines += ["import math", ""] * ("math" in used)
    lines += ["import numpy as np", "from numpy.typing import ArrayLike, NDArray"]
    lines += ["from scipy import special"] * ("special" in used)
    return "\n\n".join(["\n".join([*lines, _PRELUDE]), *functions])


def _function(entry: Entry, form: Form) -> str:
    result = form.of(entry.expression) if form.expression is None else sp.sympify(form.expression)
    steps = {name: sp.sympify(value) for name, value in form.let.items()}
    free = result.free_symbols.union(*(value.free_symbols for value in steps.values())) - set(steps)
    arguments = form.arguments or [
        *(s for s in entry.domain if s in free),
        *sorted(free - set(entry.domain), key=str),
    ]
    safe = {symbol: sp.Symbol(_identifier(symbol), **symbol.assumptions0) for symbol in (*arguments, *steps)}

    def code(expression: sp.Expr) -> str:
        try:
            finite = truncated(expression, form.terms) if form.terms else expression
            return str(KernelPrinter().doprint(finite.xreplace({k: v for k, v in safe.items() if k != v})))
        except NotImplementedError as reason:
            raise ValueError(
                f"{entry.id}: cannot export {form.name}: {str(reason).splitlines()[0]}; "
                "give it a Form in closed form, or with `terms` for a series"
            ) from None

    signature = ", ".join(f"{safe[symbol]}: ArrayLike" for symbol in arguments)
    header = f"def {form.name}({signature}) -> Floats:"
    if len(header) > _WIDTH:
        header = "\n".join(
            [f"def {form.name}(", *(f"    {safe[s]}: ArrayLike," for s in arguments), ") -> Floats:"]
        )
    body = [*_docstring(entry, form), *(f"{safe[s]} = _floats({safe[s]})" for s in arguments)]
    for name, value in steps.items():
        body += _statement(f"{safe[name]} =", code(value))
    body += _statement("return", code(result))
    return header + "\n" + textwrap.indent("\n".join(body), "    ") + "\n"


def _identifier(symbol: sp.Symbol) -> str:
    name = "".join(c if c.isalnum() else "_" for c in symbol.name).strip("_")
    taken = keyword.iskeyword(name) or name in ("np", "math", "special", "l", "O", "I")
    return f"{name}_" if taken else name if name.isidentifier() else f"x_{name}"


def _quoted(text: str) -> str:
    """Text that stays text inside a docstring."""
    return "".join(c if c.isprintable() else " " for c in text).replace("\\", "\\\\").replace('"', '\\"')


def _docstring(entry: Entry, form: Form) -> list[str]:
    use = [f"Region: {form.region}."] * bool(form.region) + [f"Terms summed: {form.terms}."] * bool(
        form.terms
    )
    details = " ".join(
        [f"{entry.claim.rstrip('.')}.", *([f"Source: {entry.source}."] * bool(entry.source)), *use]
    )
    wrapped = textwrap.wrap(_quoted(details), _WIDTH - 4, break_long_words=False)
    return [f'"""A form of the entry {entry.id}.', "", *wrapped, '"""']


def _statement(start: str, code: str) -> list[str]:
    """One line if it fits, and otherwise a term a line."""
    tree = ast.parse(code, mode="eval").body
    if len(line := f"{start} {ast.unparse(tree)}") <= _WIDTH - 4:
        return [line]
    wrapper = textwrap.TextWrapper(
        _WIDTH - 4, "    ", "    " * 2, break_long_words=False, break_on_hyphens=False
    )
    return [f"{start} (", *(line for term in _terms(tree) for line in wrapper.wrap(term)), ")"]


def _terms(tree: ast.expr) -> Iterator[str]:
    if isinstance(tree, ast.BinOp) and isinstance(tree.op, ast.Add | ast.Sub):
        yield from _terms(tree.left)
        # Unparsing with a placeholder on the left keeps the parentheses that the right side needs.
        yield ast.unparse(ast.BinOp(ast.Name("_"), tree.op, tree.right)).removeprefix("_ ")
    else:
        yield ast.unparse(tree)
