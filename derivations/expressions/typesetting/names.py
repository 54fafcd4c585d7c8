"""What symbols and functions are called on the page, and what the special ones mean."""

import inspect
import re

import sympy as sp
from sympy.printing.pretty.pretty_symbology import greek_unicode, pretty_symbol

from ..functions import Special

# Sympy's own functions that a reader is not expected to know by sight.
_EXPLAINED = ("sympy.functions.special", "sympy.functions.combinatorial.numbers")


def spelt(name: str) -> str:
    """A symbol's name as sympy knows it. Python reserves `lambda`."""
    return re.sub(r"^lam(?![a-zA-Z])", "lambda", name)


def in_text(function: type) -> str:
    if symbol := getattr(function, "symbol", None):
        return str(symbol[0])
    name = function.__name__
    return str(pretty_symbol(name)) if is_letter(name) else name


def is_letter(name: str) -> bool:
    """Whether a name is one letter, Latin or Greek, with at most a number or a letter below it."""
    found = re.fullmatch(r"([A-Za-z]+)(_?\d+|_[A-Za-z]+)?", name)
    return found is not None and (len(found[1]) == 1 or found[1] in greek_unicode)


def is_word(name: str) -> bool:
    return len(name) > 2 and not is_letter(spelt(name).replace("bar", ""))


def legend(*formulas: sp.Basic) -> list[tuple[sp.Expr, str]]:
    """Each special function in these formulas, applied to placeholders, and what it is."""
    found = {}
    for node in sp.preorder_traversal(sp.Tuple(*formulas)):
        if isinstance(node, sp.InverseLaplaceTransform):
            meaning = f"the function of {node.args[2]} whose Laplace transform, in {node.args[1]}, is F"
            found[node.func, 0] = node.func(sp.Symbol("F"), *node.args[1:]), meaning
        elif isinstance(node, sp.bernoulli) and len(node.args) == 1:
            found[node.func, 0] = sp.bernoulli(sp.Symbol("n")), "the nth Bernoulli number"
        elif isinstance(node, Special) or (
            node.is_Function and str(node.func.__module__).startswith(_EXPLAINED)
        ):
            found[node.func, len(node.args)] = _explained(node)
    return sorted(found.values(), key=lambda pair: pair[0].func.__name__.lower())


def _explained(function: sp.Function) -> tuple[sp.Expr, str]:
    """From the first sentence of its docstring. The arguments have names if that uses those of `value`."""
    paragraph = " ".join((inspect.getdoc(function.func) or "").split("\n\n")[0].split())
    sentence = re.split(r"(?<!\.)\. (?=[A-Z])", paragraph)[0].rstrip(".:")
    names = ["·"] * len(function.args)
    if isinstance(function, Special) and inspect.isfunction(function.value):
        own = list(inspect.signature(function.value).parameters)
        words = set(re.findall(r"\w+", sentence))
        names = own if len(own) == len(names) and all({n, pretty_symbol(n)} & words for n in own) else names
    if all(isinstance(argument, sp.Expr) for argument in function.args):
        function = function.func(*map(sp.Symbol, names), evaluate=False)
    return function, re.sub(r"^(The|An?) ", lambda word: word[0].lower(), sentence)
