"""Kernels as a Python module that needs only numpy and SciPy."""

import ast
import keyword
import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..expressions.printers.numpy_code import HELPERS, NumpyPrinter, helpers
from .kernel import WIDTH, Calls, Kernel, Language, one_line

_PRELUDE = '''
{Floats} = {NDArray}[{np}.float64]


def {_floats}(value: {ArrayLike}) -> {Floats}:
    """Integers become floats, which cannot wrap around."""
    array = {np}.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype({np}.float64))[()]
'''
_GLOBALS = ("math", "np", "special", "ArrayLike", "NDArray", "Floats", "_floats", *HELPERS)
_GLOBAL = re.compile(rf"(?<![\w.])({'|'.join(_GLOBALS)})\b")


class Python(Language):
    printer = NumpyPrinter
    reserved = (*keyword.kwlist, "__debug__")

    def spelling(self, name: str) -> str:
        name = unicodedata.normalize("NFKC", name)  # as Python reads it
        if name.isidentifier():
            return name
        plain = "".join(c if f"_{c}".isidentifier() else "_" for c in name).strip("_")
        return plain if plain.isidentifier() else f"x_{plain}"

    def file(self, kernels: Sequence[Kernel], origin: str) -> str:
        titles = self.function_names(kernels)
        # A kernel keeps its name, and what the module would have called so gives way.
        own = self.identifiers({name: name for name in _GLOBALS}, titles.values())
        functions = [self._function(kernel, titles[kernel], own) for kernel in kernels]
        functions[:0] = [_renamed(helper, own) for helper in helpers("".join(functions))]
        used = {node.id for node in ast.walk(ast.parse("\n".join(functions))) if isinstance(node, ast.Name)}

        def imported(name: str) -> str:
            return name if own[name] == name else f"{name} as {own[name]}"

        lines = [f'"""Written by `suprema export` from {_quoted(origin)}. Do not edit."""', ""]
        lines += [f"import {imported('math')}", ""] * (own["math"] in used)
        lines += [f"import numpy as {own['np']}"]
        lines += [f"from numpy.typing import {imported('ArrayLike')}, {imported('NDArray')}"]
        lines += [f"from scipy import {imported('special')}"] * (own["special"] in used)
        return "\n\n".join(["\n".join([*lines, _PRELUDE.format(**own)]), *functions])

    def _function(self, kernel: Kernel, title: str, own: dict[str, str]) -> str:
        names, steps, result = self.statements(kernel, (*own, *own.values(), "l", "O", "I"))
        result += "".join(f" + np.zeros(np.shape({names[symbol]}))" for symbol in kernel.unused)

        renamed = partial(_renamed, own=own)
        parameters = [renamed(f"{names[symbol]}: ArrayLike") for symbol in kernel.arguments]
        parameters += [renamed(f"{names[symbol]}: ArrayLike = 0.0") for symbol in kernel.optional]
        header = f"def {title}({', '.join(parameters)}) -> {own['Floats']}:"
        if len(header) > WIDTH:
            header = "\n".join(
                [f"def {title}(", *(f"    {p}," for p in parameters), f") -> {own['Floats']}:"]
            )
        about = textwrap.wrap(_quoted(kernel.about()), WIDTH - 4, break_long_words=False)
        body = [f'"""A form of the entry {kernel.entry.id}.', "", *about, '"""']
        body += [renamed(f"{names[symbol]} = _floats({names[symbol]})") for symbol in kernel.arguments]
        for name, code in steps.items():
            body += _statement(f"{name} =", renamed(code))
        body += _statement("return", renamed(result))
        return header + "\n" + textwrap.indent("\n".join(body), "    ") + "\n"

    def values(self, text: str, kernels: Sequence[Kernel], calls: Calls, folder: Path) -> list[complex]:
        module: dict[str, Any] = {"__name__": "kernels"}
        values: list[complex] = []
        try:
            exec(compile(text, "<kernels>", "exec"), module)
            for title, rows in zip(self.function_names(kernels).values(), calls, strict=True):
                with np.errstate(all="ignore"):
                    found = module[title](*np.array(rows).T) if rows else ()
                values += map(complex, np.reshape(found, len(rows)))
        except Exception as error:
            raise ValueError(f"the exported code does not run: {type(error).__name__}: {error}") from error
        return values


def _renamed(code: str, own: dict[str, str]) -> str:
    return _GLOBAL.sub(lambda found: own[found[0]], code)


def _quoted(text: str) -> str:
    """Text that stays text inside a docstring."""
    return one_line(text).replace("\\", "\\\\").replace('"', '\\"')


def _statement(start: str, code: str) -> list[str]:
    """One line if it fits, and otherwise a term a line."""
    tree = ast.parse(code, mode="eval").body
    if len(line := f"{start} {ast.unparse(tree)}") <= WIDTH - 4:
        return [line]
    wrapper = textwrap.TextWrapper(
        WIDTH - 4, "    ", "    " * 2, break_long_words=False, break_on_hyphens=False
    )
    return [f"{start} (", *(line for term in _terms(tree) for line in wrapper.wrap(term)), ")"]


def _terms(tree: ast.expr) -> Iterator[str]:
    if isinstance(tree, ast.BinOp) and isinstance(tree.op, ast.Add | ast.Sub):
        yield from _terms(tree.left)
        # Unparsing with a placeholder on the left keeps the parentheses that the right side needs.
        yield ast.unparse(ast.BinOp(ast.Name("_"), tree.op, tree.right)).removeprefix("_ ")
    else:
        yield ast.unparse(tree)
