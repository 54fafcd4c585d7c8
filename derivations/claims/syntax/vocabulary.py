"""The names that a claim may call. The function records supply them."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from functools import cached_property

from .tree import LANDAU, STRUCTURAL

CONSTANT_ALIASES = {"e": "E", "Pi": "pi", "γ": "euler", "inf": "oo", "infinity": "oo"}
_LETTERS = {"Γ": "gamma", "Φ": "Phi", "φ": "phi", "ζ": "zeta", "ψ": "polygamma", "Θ": "Theta", "Ω": "Omega"}
_LETTERS["ν"] = "nu"
#: Functions whose names are so common that a variable or a definition of the user's comes first.
YIELDING = ("nu",)


@dataclass(frozen=True, eq=False, repr=False)
class Signature:
    """How a function of so many arguments is written. One of none is a constant."""

    #: Its name and those of its arguments, as in "besselj(v, x)".
    call: str
    _: KW_ONLY
    #: Other names, with spaces between them.
    aliases: str = ""
    #: With #1, #2… for the arguments. By default it is its name in upright letters. A letter with scripts and
    #: arguments, such as J_{#1}(#2), is also read, or refused as ambiguous if two functions share it.
    latex: str | None = None
    #: The arguments that have a meaning only as integers.
    integers: str = ""
    #: The arguments that are usually integers. A variable in them that is named like one, i to n, is taken
    #: for an integer, unless it has a real interval.
    counts: str = ""
    #: How deep in lists each argument is, if any is.
    lists: tuple[int, ...] = ()
    #: The last arguments, which may go by their names; and what each is if it is left out.
    defaults: Mapping[str, int | Fraction] = field(default_factory=dict)
    #: Whether only the formulas of other records may call it.
    hidden: bool = False

    @cached_property
    def name(self) -> str:
        return self.call.partition("(")[0]

    @cached_property
    def arguments(self) -> tuple[str, ...]:
        return tuple(self.call.partition("(")[2][:-1].replace(",", " ").split())

    def places(self, names: str) -> tuple[int, ...]:
        return tuple(map(self.arguments.index, names.split()))

    def __repr__(self) -> str:
        return self.call


_BINDERS = (
    Signature("sum(f, k, a, b)"),
    Signature("product(f, k, a, b)", aliases="prod"),
    Signature("integral(f, t, a, b)"),
    Signature("diff(f, x)"),
    Signature("diff(f, x, k)"),
    Signature("diff(f, x, k, point)", integers="k"),
    Signature("coefficient(f, z, n)", integers="n"),
    Signature("solve(equation, x, a, b)"),
)


class Vocabulary:
    """Signatures by name, and then by their numbers of arguments."""

    def __init__(self, signatures: Iterable[Signature]) -> None:
        self.functions: dict[str, dict[int, Signature]] = {}
        self.constants = {"oo"}
        self.aliases = dict(_LETTERS)
        #: Those that have a template in LaTeX.
        self.typeset: dict[tuple[str, int], Signature] = {}
        for signature in (*_BINDERS, *signatures):
            if signature.latex:
                self.typeset[signature.name, len(signature.arguments)] = signature
            if signature.arguments:
                self.functions.setdefault(signature.name, {})[len(signature.arguments)] = signature
            else:
                self.constants.add(signature.name)
            self.aliases |= dict.fromkeys(signature.aliases.split(), signature.name)

    def name(self, word: str) -> str:
        return self.aliases.get(word, word)

    def is_taken(self, word: str) -> bool:
        """Whether no function of the user's can have this name. A Greek letter can always be redefined."""
        if word in YIELDING:
            return False
        name = word if word in _LETTERS else self.name(word)
        return name in self.functions or name in self.constants or name in LANDAU or name in STRUCTURAL


def is_size(law: str, parameter: str) -> bool:
    """Whether this parameter of a law counts something. Brownian motion's m is a time."""
    return parameter in ("n", "m", "m0", "m1", "treatments") and law != "BrownianMax"
