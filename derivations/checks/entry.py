"""An entry: one formula, with what it claims, where it comes from and the checks that it must pass."""

from __future__ import annotations

import keyword
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Literal

import sympy as sp
from numpy.typing import ArrayLike

from suprema.laws.law import Law

from ..expressions.precise import Point, mpmath_function, trusted_value
from ..expressions.printers.numpy_code import numpy_function
from ..expressions.typesetting.printers import latex
from .evidence import Observation, RunContext
from .law import Family
from .options import require, twin, validate

Standing = Literal["exact", "approximation", "bound", "conjecture", "misprint", "definition"]
#: From the strongest down.
Grade = Literal["derived", "computed", "measured", "defined"]
Erratum = Literal["formula", "example", "rounding"]


def itself(expression: sp.Expr) -> sp.Expr:
    """The default of every `of`."""
    return expression


@dataclass(frozen=True, eq=False)
class Form:
    """A numerically stable way to compute an entry. It is proved equal to the formula, and exported.

    Args:
        name: the name of the exported kernel.
        expression: the stable expression. If None, `of(formula)` is exported as it stands.
        of: what the form computes, as a function of the formula: `sympy.log`, a derivative, a term.
        region: where to use it, in words. `export` checks the kernel all over the domain, or within the
            clauses that compare an argument with numbers, such as "0 < x ≤ 1/2, and |y| < 3".
        let: named intermediate values, in order. They keep sympy from rearranging what must not be.
        terms: how many terms of each infinite series the kernel sums.
        arguments: the kernel's arguments. By default, its symbols in the order of the entry's domain.
        proof: rewrites the difference between form and formula, where sympy needs help to see that it is 0.
    """

    name: str
    expression: sp.Expr | None = None
    of: Callable[[sp.Expr], sp.Expr] = field(default=itself, kw_only=True)
    region: str = field(default="", kw_only=True)
    let: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict, kw_only=True)
    terms: int | None = field(default=None, kw_only=True)
    arguments: Sequence[sp.Symbol] | None = field(default=None, kw_only=True)
    proof: Callable[[sp.Expr], Any] = field(default=itself, kw_only=True)

    def __post_init__(self) -> None:
        validate(self, f"the form {self.name}")
        require(self.terms is None or self.terms > 0, f"the form {self.name}", "terms", "1 or more")
        if not self.name.isidentifier() or keyword.iskeyword(self.name):
            raise ValueError(f"a form's name becomes a function's, which {self.name!r} cannot be")


@dataclass(frozen=True, eq=False)
class Remainder:
    """A bound on the error of the entry's series when only its first `terms` terms are summed."""

    terms: sp.Symbol
    bound: sp.Expr
    points: Sequence[Point]

    def __post_init__(self) -> None:
        validate(self, "Remainder")
        require(isinstance(self.terms, sp.Symbol), "Remainder", "terms", "the symbol that counts the terms")


@dataclass(frozen=True, eq=False)
class ErrorProfile:
    """An approximation against the exact value along one variable, to find where it is within 1% and 10%.

    `setting` says what is held fixed. The points rise in `along`, which they all name.
    `exact(**point)` is a float; `value(entry, **point)` replaces the formula's own value.
    `ratios` are closed forms in `along` between which the formula over the exact value lies. With them the
    regions are proved, and not read off the points.
    """

    setting: str
    along: str
    points: Sequence[Point]
    exact: Callable[..., Any]
    value: Callable[..., Any] | None = None
    ratios: Sequence[sp.Expr] = ()


@dataclass(frozen=True, eq=False)
class Check:
    """One piece of evidence for an entry.

    Args:
        title: what the formula is held against.
        refutes: the check is a counterexample, and passes when the formula disagrees with the evidence.
        thorough: run it only under `--thorough`.
    """

    kind: ClassVar[str]
    #: False for a kind that checks code. An evaluator made from a formula is no witness for it.
    witness: ClassVar[bool] = True

    title: str
    refutes: bool = field(default=False, kw_only=True)
    thorough: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        validate(self, self._name)

    @property
    def _name(self) -> str:
        return f"{type(self).__name__}({self.title!r:.60})"

    # The grade that a pass with these figures supports, if the check also notices a wrong formula.
    def supports(self, figures: Mapping[str, Any]) -> Grade | None:
        if (figures.get("catches") or 0) > 1 and "ratio" not in figures:  # twice the formula would pass
            return None
        return "computed" if figures.get("digits") else "measured"

    def examine(self, entry: Entry, context: RunContext) -> Observation:
        """Hold the entry against the evidence. Raise `Undecided` if that cannot be done."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False, kw_only=True)
class Entry:
    """A formula and its evidence.

    Args:
        id: a permanent readable name, such as "crossing_hazards.two_sided".
        claim: what the formula is the probability (or value) of.
        domain: each symbol, with the sympy set in which it lies.
        expression: the formula as a textbook would give it.
        where: what the expression's other symbols stand for. Each may use those before it.
        source: the paper and equation number.
        standing: "exact", "approximation", "bound", "conjecture"; "definition" for a definition or a
            transcription, which needs no evidence; or "misprint" for a formula known to be wrong, which needs
            a check with `refutes=True`.
        steps: the derivation, a sentence a step.
        forms: the stable forms to export.
        correction: for a misprint, what is wrong and what is right.
        erratum: what kind of misprint: a wrong "formula", a mistake in an "example", or a "rounding" within
            the source's own accuracy.
        checks: the evidence.
        tail_in: the symbol b for which the expression is P(statistic ≥ b). The entry then has a `law`.
        tolerance: the relative error that an approximation claims. Its simulations allow for it.
    """

    id: str
    claim: str
    domain: Mapping[sp.Symbol, sp.Set]
    expression: sp.Expr
    source: str = ""
    standing: Standing = "exact"
    steps: Sequence[str] = ()
    forms: Sequence[Form] = ()
    remainder: Remainder | None = None
    correction: str = ""
    comparisons: Sequence[ErrorProfile] = ()
    checks: Sequence[Check] = ()
    erratum: Erratum = "formula"
    where: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    tail_in: sp.Symbol | None = None
    tolerance: float = 0.0
    #: For the page: the formula as it was written, and an equation for each of its abbreviations.
    statement: tuple[sp.Basic, ...] = field(default=(), init=False)

    def __post_init__(self) -> None:
        if isinstance(self.steps, str):
            object.__setattr__(self, "steps", (self.steps,) if self.steps else ())
        validate(self, str(self.id))
        if not re.fullmatch(r"[A-Za-z_]\w*(\.\w+)*", self.id, re.ASCII):
            raise ValueError(f"an id is words of letters, digits and _ joined by dots, not {self.id!r}")
        sets = isinstance(self.domain, Mapping) and all(
            isinstance(symbol, sp.Symbol) and isinstance(values, sp.Set)
            for symbol, values in self.domain.items()
        )
        require(sets, self.id, "domain", "a dict from sympy symbols to sets, such as {x: sp.Interval(0, 1)}")
        names = {symbol.name for symbol in self.domain}
        require(len(names) == len(self.domain), self.id, "domain", "free of two symbols with one name")
        if not isinstance(self.expression, sp.Expr):
            raise ValueError(
                f"{self.id}: the expression must be a sympy expression, such as sp.Rational(1, 3)"
            )
        self._write_out()
        if missing := self.expression.free_symbols - set(self.domain):
            lacks = f"the domain lacks {', '.join(sorted(map(str, missing)))}"
            has = f"it has {', '.join(sorted(names)) or 'no symbols'}"
            raise ValueError(f"{self.id}: {lacks}; {twin(missing, self.domain) or has}")
        require(0 <= self.tolerance < 1, self.id, "tolerance", "a relative error, from 0 to below 1")
        if self.tolerance and self.standing != "approximation":
            raise ValueError(f'{self.id}: a tolerance needs standing="approximation"')
        if self.tail_in is not None:
            used = isinstance(self.tail_in, sp.Symbol) and self.tail_in in self.expression.free_symbols
            require(used, self.id, "tail_in", "one of the sympy symbols of the expression")
            is_real = isinstance(self.domain[self.tail_in], sp.Interval) and not self.tail_in.is_integer
            require(is_real, self.id, "tail_in", "a real symbol whose range is an interval")

    def _write_out(self) -> None:
        """Put its meaning in place of each abbreviation, so that nothing but the page need know of them."""
        good = isinstance(self.where, Mapping) and all(
            isinstance(name, sp.Symbol) and isinstance(meaning, sp.Expr | int) and name not in self.domain
            for name, meaning in self.where.items()
        )
        require(good, self.id, "where", "a dict from symbols that are not in the domain to sympy expressions")
        full, used = self.expression, []
        for name, meaning in reversed(list(self.where.items())):
            if name in full.free_symbols:
                full = full.subs(name, meaning)
                used.append(sp.Eq(name, meaning, evaluate=False))
        object.__setattr__(self, "statement", (self.expression, *reversed(used)))
        object.__setattr__(self, "expression", full)

    def lambdify(self, module: Literal["numpy", "mpmath"] = "numpy") -> Callable[..., Any]:
        """The textbook formula as a function of the domain's symbols, by position or by name.

        With "mpmath" it runs at the working precision. With "numpy" it broadcasts; sums, integrals and
        functions that numpy lacks go through mpmath, point by point. The laws are faster and safer in the
        tails.
        """
        if module not in ("numpy", "mpmath"):
            raise ValueError(f"module must be numpy or mpmath, not {module!r}")
        function = (
            numpy_function(self.expression, self.domain)
            if module == "numpy"
            else mpmath_function(self.expression, list(self.domain))
        )
        names = [symbol.name for symbol in self.domain]

        def formula(*values: Any, **named: Any) -> Any:
            if len(values) > len(names) or set(named) != set(names[len(values) :]):
                raise TypeError(f"{self.id} takes {', '.join(names) or 'no arguments'}")
            return function(*values, *(named[name] for name in names[len(values) :]))

        return formula

    def at(self, digits: int = 30, /, **point: Any) -> Any:
        """The formula's value as an mpmath number, right to `digits` by the agreement of two precisions."""
        return trusted_value(self.expression, point, digits)

    def law(self, /, **others: ArrayLike) -> Law:
        """The law whose upper tail is the formula in `tail_in`, at these values of the other symbols.

        They broadcast. The law holds on the last stretch on which the formula falls, and is 1 before that
        if the formula reaches 1. Any other point, and a level that it never reaches, is a ValueError.
        """
        return self.family(**others)

    @cached_property
    def family(self) -> Family:
        if self.tail_in is None:
            raise ValueError(f"{self.id} is no law: give it tail_in=b if its formula is P(statistic ≥ b)")
        return Family(self.id, self.expression, self.tail_in, self.domain, self.standing == "exact")

    def __repr__(self) -> str:
        return f"<Entry {self.id}: {self.expression}>"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {latex(self.expression)}$"
