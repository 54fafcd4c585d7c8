"""A kernel, and what a language must do to write and run one."""

import shutil
import subprocess
import textwrap
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, TypeVar

import sympy as sp

from ..checks.entry import Entry, Form
from ..expressions.algebra import truncated, with_nu
from ..expressions.printers.cancellation import known_on, without_cancellation
from ..expressions.printers.polynomials import in_horners_form
from ..expressions.printers.straight_line import StraightLine

Named = TypeVar("Named")
#: For each kernel, the arguments of each call.
Calls = Sequence[Sequence[Sequence[float]]]

WIDTH = 110
_SECONDS = 120
#: Its kernel is that series itself.
_DEFINES_NU = "overshoot.nu"


@dataclass(frozen=True, eq=False)
class Kernel:
    """One function to write: `steps` in order, and then `result`. The `optional` arguments only broadcast.

    `formula` is what it must equal, with no series cut short.
    """

    entry: Entry
    form: Form
    name: str
    arguments: Sequence[sp.Symbol]
    optional: Sequence[sp.Symbol]
    steps: Mapping[sp.Symbol, sp.Expr]
    result: sp.Expr
    formula: sp.Expr

    @classmethod
    def all_of(cls, entry: Entry) -> list["Kernel"]:
        """A kernel for each stable form, or else one of the formula as it stands."""
        return [cls._of(entry, form) for form in entry.forms or [Form("whole")]]

    @classmethod
    def _of(cls, entry: Entry, form: Form) -> "Kernel":
        formula = sp.sympify(form.of(entry.expression))
        result = formula if form.expression is None else sp.sympify(form.expression)
        steps = {name: sp.sympify(value) for name, value in form.let.items()}
        free = result.free_symbols.union(*(value.free_symbols for value in steps.values())) - set(steps)
        strangers = sorted(free - set(entry.domain), key=str)
        arguments = form.arguments or [*(s for s in entry.domain if s in free), *strangers]
        if missing := sorted(map(str, free - set(arguments))):
            raise ValueError(f"{entry.id}: the arguments of {form.name} lack {', '.join(missing)}")
        lacking = formula.free_symbols - set(arguments) - set(steps)
        if lacking or set(strangers) - formula.free_symbols:  # the form is in variables of its own
            formula = result
        for name, value in reversed(steps.items()):
            formula = formula.xreplace({name: value})
        known = known_on(entry.domain)

        def prepared(expression: sp.Expr) -> sp.Expr:
            if entry.id != _DEFINES_NU:
                expression = with_nu(expression)
            return without_cancellation(
                truncated(expression, form.terms) if form.terms else expression, known
            )

        steps, result = in_horners_form(
            {name: prepared(value) for name, value in steps.items()}, prepared(result)
        )
        if entry.forms:
            return cls(entry, form, form.name, arguments, (), steps, result, formula)
        optional = [symbol for symbol in entry.domain if symbol not in free]
        return cls(entry, form, entry.id.replace(".", "_"), arguments, optional, steps, result, formula)

    @property
    def unused(self) -> list[sp.Symbol]:
        """The arguments on which the value does not depend."""
        used = sp.Tuple(self.result, *self.steps.values()).free_symbols
        return [symbol for symbol in (*self.arguments, *self.optional) if symbol not in used]

    def about(self) -> str:
        """What it computes, on one line."""
        facts = {"Source": self.entry.source, "Region": self.form.region, "Terms summed": self.form.terms}
        sentences = [f"{name}: {value}." for name, value in facts.items() if value]
        return one_line(" ".join([f"{self.entry.claim.rstrip('.')}."] * bool(self.entry.claim) + sentences))


class Language:
    """How to write a file of kernels, and how to call them."""

    printer: ClassVar[type[StraightLine]]
    #: Names that a kernel or an argument cannot have.
    reserved: ClassVar[Collection[str]]

    def file(self, kernels: Sequence[Kernel], origin: str) -> str:
        raise NotImplementedError

    def values(self, text: str, kernels: Sequence[Kernel], calls: Calls, folder: Path) -> list[complex]:
        """What the file gives for each call in turn. `folder` is empty, and will be removed."""
        raise NotImplementedError

    def spelling(self, name: str) -> str:
        """An identifier in ASCII, where α is alpha."""
        words = (
            c if c.isascii() else unicodedata.name(c, "x").split()[-1].lower()
            for c in unicodedata.normalize("NFKC", name)
        )
        plain = "".join(c if c.isalnum() else "_" for c in "".join(words)).strip("_")
        return plain if plain[:1].isalpha() else f"x_{plain}"

    def identifiers(self, names: Mapping[Named, str], reserved: Collection[str] = ()) -> dict[Named, str]:
        """A different identifier for each. Names that need no change choose first."""
        chosen: dict[Named, str] = {}
        for thing, name in sorted(names.items(), key=lambda item: self.spelling(item[1]) != item[1]):
            name = self.spelling(name)
            while name in self.reserved or name in reserved or name in chosen.values():
                name += "_"
            chosen[thing] = name
        return {thing: chosen[thing] for thing in names}

    def function_names(self, kernels: Sequence[Kernel]) -> dict[Kernel, str]:
        return self.identifiers({kernel: kernel.name for kernel in kernels})

    def statements(
        self, kernel: Kernel, reserved: Collection[str] = ()
    ) -> tuple[dict[sp.Symbol, str], dict[str, str], str]:
        """Each symbol's identifier, the code of each step by its identifier, and the code of the result."""
        symbols = (*kernel.arguments, *kernel.optional, *kernel.steps)
        names = self.identifiers({symbol: symbol.name for symbol in symbols}, reserved)
        code = self.printer(names, kernel.entry.domain).code
        try:
            return names, {names[s]: code(value) for s, value in kernel.steps.items()}, code(kernel.result)
        except NotImplementedError as reason:
            raise ValueError(
                f"{kernel.entry.id}: cannot export {kernel.name}: {str(reason).splitlines()[0]}; "
                "give it a Form in closed form, or with `terms` for a series"
            ) from None


def one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def wrapped(text: str, first: str, later: str) -> str:
    """A comment or a statement, broken at spaces."""
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def program(names: Iterable[str], what: str) -> str:
    """The first of these programs that is installed."""
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    raise ValueError(
        f"checking the code takes {what}, which is not on the PATH; --unchecked writes it anyway"
    )


def output(command: Sequence[str], folder: Path) -> str:
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace", timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise ValueError(f"{Path(command[0]).name} did not finish in {_SECONDS} s") from None
    if done.returncode:
        lines = done.stderr.splitlines() or [f"exit status {done.returncode}"]
        cause = next((line for line in lines if "error" in line.lower()), lines[0])
        raise ValueError(f"{Path(command[0]).name} failed on the exported code: {cause}")
    return done.stdout
