"""The order in which an author wrote terms and factors.

Sympy sorts them as it builds an expression. So we note where a formula was typed, and when it is to be shown
we evaluate that source again with the four operations watched. Only the order is taken from that.
"""

import ast
import linecache
import operator
import weakref
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from functools import partial, reduce
from types import FrameType
from typing import Any

import sympy as sp

_OPERATIONS = {"Add": operator.add, "Sub": operator.sub, "Mult": operator.mul, "Div": operator.truediv}
LARGE = (sp.Sum, sp.Product, sp.Integral)


@dataclass(frozen=True, eq=False)
class _Place:
    file: str
    line: int
    variables: dict[str, Any]


_PLACES: dict[sp.Basic, list[_Place]] = defaultdict(list)


def typed_at(expression: sp.Basic, frame: FrameType, owner: object) -> None:
    """Note, while the owner lives, that this frame's call has the formula in `expression=` or `where=`."""
    if frame.f_globals.get("__name__") != "dataclasses":  # a copy, such as a mutant
        variables = {**frame.f_globals, **frame.f_locals}
        _PLACES[expression].append(place := _Place(frame.f_code.co_filename, frame.f_lineno, variables))
        weakref.finalize(owner, _PLACES[expression].remove, place)


class WrittenOrder:
    """The order of each sum and product in a formula: the author's if it is known, or a customary one."""

    def __init__(self, formula: sp.Basic) -> None:
        self._known: dict[Any, list[sp.Expr]] = {}
        for place in tuple(_PLACES.get(formula, ())):
            variables = {"sum": self._watched_sum, **place.variables, "__watched__": self._watched}
            for statement in _statements(place):
                # The source may have changed since it ran, and then a customary order will do.
                with suppress(Exception), redirect_stdout(None):
                    module = ast.fix_missing_locations(_Watch().visit(ast.Module([statement], [])))
                    exec(compile(module, place.file, "exec"), variables)

    def terms(self, total: sp.Expr) -> list[sp.Expr]:
        terms = total.as_ordered_terms()
        # A sum opens with a positive term if it has one.
        first = next((term for term in terms if not term.as_coeff_Mul()[0].is_negative), terms[0])
        return self._sorted(sp.Add, total, sorted(terms, key=lambda term: term is not first))

    def factors(self, product: sp.Expr) -> list[sp.Expr]:
        def rank(factor: sp.Expr) -> tuple[bool, ...]:
            return (
                isinstance(factor, LARGE),
                isinstance(factor, sp.exp),
                is_divisor(factor),
                not factor.is_Atom,
            )

        factors = sorted(sp.Mul.make_args(product), key=lambda f: (rank(f), f.sort_key()))
        return self._sorted(sp.Mul, product, factors)

    def _sorted(self, kind: type, whole: sp.Expr, parts: list[sp.Expr]) -> list[sp.Expr]:
        keys = self._known.get((kind, whole)) or self._known.get((kind, _keys(kind, parts)), [])
        places = {key: place for place, key in reversed(list(enumerate(keys)))}
        return sorted(parts, key=lambda part: places.get(_key(kind, part), len(keys)))

    def _watched(self, operation: str, left: Any, right: Any) -> Any:
        result = _OPERATIONS[operation](left, right)
        kind, split = (sp.Add, self.terms) if operation in ("Add", "Sub") else (sp.Mul, self.factors)
        if isinstance(result, kind):
            keys = [_key(kind, part) for side in (left, right) for part in split(sp.sympify(side))]
            self._known[kind, result] = self._known[kind, _keys(kind, result.args)] = keys
        return result

    def _watched_sum(self, terms: Iterable[Any], start: Any = 0) -> Any:
        return reduce(partial(self._watched, "Add"), terms, start)


def is_divisor(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative)


def _key(kind: type, part: sp.Expr) -> sp.Expr:
    """What is left of a term after scaling, or of a factor after raising to a power."""
    if kind is sp.Add:
        return part.as_coeff_Mul()[1]
    return sp.S.One if part.is_Number else part.base if part.is_Pow else part


def _keys(kind: type, parts: Any) -> frozenset[sp.Expr]:
    return frozenset(_key(kind, part) for part in parts if kind is sp.Add or not part.is_Number)


class _Watch(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if (operation := type(node.op).__name__) not in _OPERATIONS:
            return node
        return ast.Call(
            ast.Name("__watched__", ast.Load()), [ast.Constant(operation), node.left, node.right], []
        )


def _statements(place: _Place) -> Iterator[ast.stmt]:
    """The formula's source, after that of the variables and the plain functions that it uses."""
    try:
        tree = ast.parse("".join(linecache.getlines(place.file)))
    except SyntaxError:
        return
    around = [
        n for n in ast.walk(tree) if isinstance(n, ast.Call | ast.FunctionDef) and _holds(n, place.line)
    ]
    keywords = [k for n in around if isinstance(n, ast.Call) for k in n.keywords]
    typed = [k.value for k in keywords if k.arg in ("expression", "where")]
    if not typed:
        return
    earlier = [*tree.body, *(s for node in around if isinstance(node, ast.FunctionDef) for s in node.body)]
    needed: list[ast.stmt] = [*map(ast.Expr, typed)]
    wanted = set().union(*map(_names, typed))
    for statement in reversed([s for s in earlier if (s.end_lineno or 0) < place.line]):
        plain = isinstance(statement, ast.FunctionDef) and not statement.decorator_list
        if (plain and getattr(statement, "name", "") in wanted) or (
            isinstance(statement, ast.Assign) and wanted & _names(statement.targets[0])
        ):
            needed.append(statement)
            wanted |= _names(statement)
    yield from reversed(needed)


def _holds(node: ast.expr | ast.stmt, line: int) -> bool:
    return node.lineno <= line <= (node.end_lineno or 0)


def _names(node: ast.AST) -> set[str]:
    return {name.id for name in ast.walk(node) if isinstance(name, ast.Name)}
