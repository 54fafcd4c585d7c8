"""Which equations of a document define a name, and entering those in its glossary."""

from contextlib import suppress

from ..syntax.statement import INTEGER_NAME
from .chains import Chain
from .context import Context, place_of
from .glossary import UNIVERSAL, Meaning
from .links import EQUALITIES
from .names import FUNCTION, NUMBER, SEQUENCE, Name, Use, factors, letters, name_of, subject_of
from .sentences import Inline
from .sources import latex

#: These letters are no variables, unless the text makes them so.
_CONSTANTS = {"d", "e", "γ"}


class Definer:
    def __init__(self, context: Context) -> None:
        self.context, self.glossary = context, context.glossary
        #: Whether the words say that a formula of this sentence is not the whole of its function.
        self.is_partial = False
        #: Equations such as a_0 = 1, by their letter, each with its paragraph.
        self._initial: dict[str, list[tuple[int, str]]] = {}

    def numbers(self, chain: Chain) -> set[str]:
        """Its letters that are known to be no functions."""
        scope, sides = self.context.scope, list(map(latex, chain.sides))
        present = {name for side in sides for name in letters(side)}
        found = factors(sides) | {*scope.stated, *(limit.variable for limit in scope.limits)}
        is_greek = bool(present & {"α", "β"}) and "γ" not in self.glossary.named
        valued = {
            x.name.word
            for x in self.glossary.meanings.values()
            if self.context.is_near(x) and x.name.form == NUMBER
        }
        return found - _CONSTANTS | {*scope.nearby, *valued} & _CONSTANTS | ({"γ"} if is_greek else set())

    def subject(self, chain: Chain, numbers: set[str]) -> tuple[Use, Name] | None:
        """The name that the chain could define."""
        if not chain.links or chain.links[0].sign not in EQUALITIES:
            return None
        use = subject_of(latex(chain.sides[-1] if chain.links[-1].sign == "=:" else chain.first))
        if not use or use.letter in ("pi", "oo"):
            return None
        name = name_of(use, {*self.glossary.meanings, *self.glossary.given}, ())
        others = {x for side in chain.sides[1:] for x in letters(latex(side))}
        if name.form == SEQUENCE and not use.is_applied and name not in self.glossary:
            is_index = any(word in others or INTEGER_NAME.fullmatch(word) for word in use.script)
            name = name if is_index else Name(use.joined)
        arguments = (*(use.script if name.form == SEQUENCE else ()), *(use.bracket or ()))
        constants = ("pi", "oo", *(("e", "i") if use.bracket and name in self.glossary else ()))
        is_general = any(word.isalpha() and word not in constants for word in arguments)
        is_shifted = {*arguments} - {",", ";"} != {word for word in arguments if word.isalpha()}
        is_recurrence = any(x.partition("_")[0] == use.letter for x in others)
        if name.form != NUMBER and (not is_general or (is_shifted and not is_recurrence)):
            return None
        return None if name.form == NUMBER and name.word in others else (use, name)

    def define(self, chain: Chain, use: Use, name: Name, is_firm: bool) -> tuple[int, str]:
        """By its last readable side, as later formulas build on that. Returns its place and a remark."""
        context, sides = self.context, chain.sides[::-1] if chain.links[-1].sign == "=:" else chain.sides
        count = next(
            (at for at, link in enumerate(chain.links) if link.sign not in EQUALITIES), len(chain.links)
        )
        place, numbers = place_of([Inline(chain.links[0].relation)]), self.numbers(chain)
        meaning, old = Meaning(name, place, is_firm, context.position), self.glossary.meanings.get(name)
        is_piecewise = old and old.position == context.position and name.form != NUMBER
        initial = [text for at, text in self._initial.get(use.letter, ()) if at >= context.paragraph - 1]
        fault: ValueError = ValueError("it is defined in pieces")
        self.glossary.define(meaning)
        if name.form != NUMBER:
            meaning.domain = context.scope.stated.get("".join(use.bracket or use.script))
            meaning.is_partial = self.is_partial
        for at in sorted(range(1, 0 if is_piecewise else count + 1), key=lambda at: -at):
            try:
                meaning.texts = [f"{latex(sides[0])} = {latex(sides[at])}"]
                self.glossary.read(meaning, numbers)
                if meaning.order:
                    meaning.texts += initial[-meaning.order :]
                    self.glossary.read(meaning, numbers)
                elif name.form != NUMBER and not meaning.equations[0][0].free & meaning.equations[0][1].free:
                    raise ValueError("its right side does not have the argument")
                if at == 1 or all(x.form == NUMBER or x in self.glossary for x in meaning.needs):
                    return at, ""
            except ValueError as error:
                fault, meaning.equations = error, ()
        if use.letter in self.glossary.named and old is None:  # as with B_n = B_n(0), the usual meaning stays
            del self.glossary.meanings[name]
        return 0, str(fault)

    def add_initial(self, chain: Chain) -> bool:
        """Whether the chain gives values such as a_0 = a_1 = 1 to a recurrence."""
        subjects = [subject_of(latex(side)) for side in chain.sides[:-1]]
        found = False
        for use, side in zip(subjects, chain.sides, strict=False):
            if use and "".join(use.script or use.bracket or ()).isdecimal():
                text = f"{latex(side)} = {latex(chain.sides[-1])}"
                self._initial.setdefault(use.letter, []).append((self.context.paragraph, text))
                meaning = self.glossary.meanings.get(Name(use.letter, SEQUENCE if use.script else FUNCTION))
                if meaning and len(meaning.texts) <= meaning.order and self.context.is_near(meaning):
                    meaning.texts.append(text)
                    with suppress(ValueError):
                        self.glossary.read(meaning, ())
                    found = True
        return found

    def is_new(self, use: Use, name: Name, is_firm: bool) -> bool:
        """Whether an equation with this name on its left defines it, and is no claim about it."""
        old, context = self.glossary.get(name), self.context
        if name in UNIVERSAL or name in self.glossary.given or (name.word == "e" and not is_firm):
            return False
        if old is None:
            is_usual = name.form == NUMBER or self.glossary.is_customary(name, use)
            return is_firm or not (is_usual and use.letter in self.glossary.named)
        if is_firm or not old.equations or not old.position:
            return is_firm or not old.equations
        if name.form == NUMBER:
            return not (old.is_firm and context.is_near(old))
        return not (old.is_firm or context.is_near(old))
