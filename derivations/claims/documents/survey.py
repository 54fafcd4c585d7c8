"""One pass through a document, which sorts each link into a claim, a definition or neither."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ..syntax.statement import INTEGER_NAME
from . import prose
from .conditions import conditions
from .context import Context, place_of
from .displays import Chain
from .doubts import Words, caution, doubt
from .formulas import MOST_MARKS, TOO_LONG, Formula, Shown, attached, parted, plain, unfolded
from .glossary import UNIVERSAL, Glossary, Meaning, Unknown
from .links import EQUALITIES, Linker, Made
from .macros import OVERFLOW
from .names import FUNCTION, NUMBER, SEQUENCE, Name, Use, factors, letters, name_of, subject_of
from .sentences import Display, Inline, Part, Sentence, wording
from .sources import Token, Tokens, as_written, latex, texts

#: These letters are no variables, unless the text makes them so.
_CONSTANTS = {"d", "e", "γ"}
_EXCESSES = {
    OVERFLOW: "a macro in it expands past the limit",
    TOO_LONG: f"it is over the limit of {MOST_MARKS} rows, columns and = signs",
}


@dataclass(eq=False)
class Entry:
    """A link, or a display that has none."""

    shown: Shown
    #: Its relation, or where it begins.
    token: Token
    label: str | None
    #: Its sides and its relation.
    runs: Sequence[Tokens]
    verdict: str = "skipped"
    reason: str = ""
    made: Made | None = None
    unknown: list[Name] = field(default_factory=list)
    #: Earlier links that restate a definition which it uses. If one of them fails, it was a new definition.
    rests_on: list["Entry"] = field(default_factory=list)
    #: The link whose right side is its left one.
    previous: "Entry | None" = None


class Survey:
    def __init__(self, glossary: Glossary) -> None:
        self.glossary, self.context = glossary, Context(glossary)
        self._restatements: dict[Meaning, list[Entry]] = {}
        #: Equations such as a_0 = 1, by their letter, each with its paragraph.
        self._initial: dict[str, list[tuple[int, str]]] = {}
        self._previous = self._words = self._following = self._mathematics = ""

    def entries(self, sentences: Sequence[Sentence]) -> Iterator[Entry]:
        texts = ["", *(wording(sentence.parts) for sentence in sentences), ""]
        for at, sentence in enumerate(sentences):
            for boundary in sentence.boundaries:
                if boundary.kind == "missing":
                    token = boundary.token
                    reason = f"the included file {boundary.name:.99} was not found"
                    yield Entry(Shown(Display([], token, token), []), token, None, [[token]], reason=reason)
                self.context.cross(boundary)
            self._previous, self._words, self._following = texts[at : at + 3]
            near = (part for other in sentences[at : at + 2] for part in other.parts)
            self._mathematics = "".join(f"${latex(x.tokens)}" for x in near if not isinstance(x, str))
            if any(boundary.kind == "section" for boundary in sentence.boundaries):
                self._previous = ""
            yield from self._of_sentence(sentence.parts)

    def _of_sentence(self, parts: Sequence[Part]) -> Iterator[Entry]:
        context = self.context
        context.sentence += 1
        context.forget(parts)
        context.name_customs(parts, place_of(parts))
        context.rename(parts)
        context.scope.is_quiz |= prose.is_quiz(self._words)
        context.scope.is_indirect |= prose.is_indirect(self._words)
        standing, limits = dict(context.scope.stated), list(context.scope.limits)
        items = [item for part in parts for item in unfolded(part)]
        places = [at for at, item in enumerate(items) if isinstance(item, Formula)]
        stretches = [
            plain(items[a + 1 : b]) for a, b in zip([-1, *places], [*places, len(items)], strict=True)
        ]
        lead, words = stretches[0], ""
        for count, at in enumerate(places, 1):
            formula = items[at]
            assert isinstance(formula, Formula)
            trailing, following = parted(stretches[count], is_last=count == len(places))
            words += f" {wording(lead)}"
            self._take_in(lead)
            before = dict(context.scope.stated), list(context.scope.limits)
            if count < len(places) and not any(isinstance(part, Inline) for part in trailing):
                self._take_shared(stretches[-1])
            self._take_in(trailing)
            # A display that follows a full stop belongs to the sentence before it.
            leading, next_words = words.strip() or self._previous, attached(formula, stretches[count])
            around = Words(
                self._previous,
                self._words,
                self._following,
                leading,
                wording(trailing),
                next_words,
                self._mathematics,
            )
            yield from self._of_formula(formula, around)
            context.scope.stated, context.scope.limits = before
            lead, words = following, f"{words} §"
        self._take_in(lead)
        if not prose.is_standing(self._words):
            context.scope.stated = {
                name: x for name, x in standing.items() if context.scope.stated.get(name) == x
            }
            context.scope.limits = limits

    def _take_shared(self, parts: Sequence[Part]) -> None:
        """What follows the last formula of a sentence may be meant for all of them."""
        said, scope = conditions(parts), self.context.scope
        scope.nearby |= {name: span for name, span in said.ranges.items() if name not in scope.stated}
        scope.nearby_limits += said.limits
        for chain, _ in said.equations:
            self._tie(chain, is_lasting=False)
        for relation, names in said.unread.items():
            self.context.tie(relation, names, is_lasting=False)

    def _take_in(self, parts: Sequence[Part]) -> None:
        said = conditions(parts)
        self.context.absorb(said, wording(parts))
        for chain, before in said.equations:
            is_firm = prose.role(before) == "definition" or any(
                link.sign in (":=", "=:") for link in chain.links
            )
            numbers = self._numbers(chain)
            subject = self._subject(chain, numbers)
            if self._add_initial(chain):
                continue
            if (
                subject
                and subject[1] in UNIVERSAL
                and (not is_firm or subject[0].letter in self.glossary.named)
            ):
                continue
            if subject and (is_firm or subject[1].form == NUMBER or subject[1] not in self.glossary):
                self._define(chain, *subject, is_firm)
            elif not subject:
                self._tie(chain, is_lasting=prose.role(before) not in ("claim", ""))

    def _tie(self, chain: Chain, is_lasting: bool) -> None:
        """Only a relation among numbers ties them. One with a function in it is about that function."""
        with suppress(ValueError):
            linker = Linker(self.context, chain, self._numbers(chain))
            names = {name for at in (0, 1) for name in linker.side(at).sketch.names}
            words = {name.word for name in names if name.form == NUMBER}
            self.context.tie(_written(chain), words, is_lasting and len(words) > 1)

    def _numbers(self, chain: Chain) -> set[str]:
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

    def _subject(self, chain: Chain, numbers: set[str]) -> tuple[Use, Name] | None:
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
        is_general = any(word.isalpha() and word not in ("pi", "oo") for word in arguments)
        is_shifted = {*arguments} - {",", ";"} != {word for word in arguments if word.isalpha()}
        is_recurrence = any(x.partition("_")[0] == use.letter for x in others)
        if name.form != NUMBER and (not is_general or (is_shifted and not is_recurrence)):
            return None
        return None if name.form == NUMBER and name.word in others else (use, name)

    def _define(self, chain: Chain, use: Use, name: Name, is_firm: bool) -> tuple[int, str]:
        """By its last readable side, as later formulas build on that. Returns its place and a remark."""
        context, sides = self.context, chain.sides[::-1] if chain.links[-1].sign == "=:" else chain.sides
        count = next(
            (at for at, link in enumerate(chain.links) if link.sign not in EQUALITIES), len(chain.links)
        )
        place, numbers = place_of([Inline(chain.links[0].relation)]), self._numbers(chain)
        meaning, old = Meaning(name, place, is_firm, context.position), self.glossary.meanings.get(name)
        is_piecewise = old and old.position == context.position and name.form != NUMBER
        initial = [text for at, text in self._initial.get(use.letter, ()) if at >= context.paragraph - 1]
        fault: ValueError = ValueError("it is defined in pieces")
        self.glossary.define(meaning)
        if name.form != NUMBER:
            meaning.domain = context.scope.stated.get("".join(use.bracket or use.script))
            meaning.is_partial = prose.is_partial(self._words, self._following)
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

    def _add_initial(self, chain: Chain) -> bool:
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

    def _is_new(self, use: Use, name: Name, is_firm: bool) -> bool:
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

    def _of_formula(self, formula: Formula, words: Words) -> Iterator[Entry]:
        (chain, shown, rows, _), context = formula, self.context
        entries = [
            Entry(
                shown,
                link.relation[0],
                rows.label([*link.relation, *link.side]),
                [left, link.relation, link.side],
            )
            for left, link in zip(chain.sides, chain.links, strict=False)
        ]
        excess = next((why for mark, why in _EXCESSES.items() if mark in texts(shown.display.tokens)), None)
        if not entries or excess:
            token = chain.first[0] if chain.first else shown.display.opening
            reason = excess or "it has no relation"
            yield Entry(shown, token, rows.label(chain.first), [chain.first], reason=reason)
            return
        role, numbers, first = prose.role(words.lead), self._numbers(chain), 0
        is_firm = role == "definition" or chain.links[0].sign == ":=" or chain.links[-1].sign == "=:"
        is_firm = is_firm or context.environment.startswith("def")
        subject = self._subject(chain, numbers)
        if self._add_initial(chain):
            for entry in entries:
                entry.verdict, entry.reason = "definition", "it gives an initial value"
            first = len(entries)
        elif subject and self._is_new(*subject, is_firm):
            first = self._of_definition(entries, chain, *subject, is_firm)
        if role not in ("", "claim", "definition") or (not subject and chain.links[0].sign == ":="):
            self._tie(chain, is_lasting=True)
            for entry in entries[first:]:
                entry.reason = (
                    f"the text makes it {role if role not in ('', 'claim', 'definition') else 'a definition'}"
                )
            first = len(entries)
        linker = Linker(context, chain, numbers)
        for at in range(first, len(entries)):
            self._of_link(entries[at], linker, at, words)
            if (made := entries[at].made) and made.start:
                entries[at].previous = entries[made.start - 1]
        if subject and not first:
            self._restate(subject[1], entries[0])
        mirrored = Chain(chain.sides[-1], [chain.links[-1]._replace(side=chain.sides[-2])])
        if first < len(entries) and (last := self._subject(mirrored, numbers)):
            self._restate(last[1], entries[-1])
        yield from entries

    def _restate(self, name: Name, entry: Entry) -> None:
        """A link with a name for one of its sides may be giving it a new meaning."""
        if meaning := self.glossary.get(name):
            if entry.made:
                self._restatements.setdefault(meaning, []).append(entry)
            elif meaning.position and not self.context.is_near(meaning):
                meaning.is_firm = False

    def _of_definition(self, entries: list[Entry], chain: Chain, use: Use, name: Name, is_firm: bool) -> int:
        """Returns how many links it takes: those up to the first side that can be read."""
        at, fault = self._define(chain, use, name, is_firm)
        needs = meaning.needs if (meaning := self.glossary.meanings.get(name)) else ()
        unknown = [x for x in needs if x.form != NUMBER and x not in self.glossary]
        linker, count = Linker(self.context, chain, self._numbers(chain)), 1
        while count < at and chain.links[-1].sign != "=:":
            with suppress(ValueError):
                linker.side(count)
                break
            count += 1
        for entry in entries[:count]:
            if is_firm or (at and not unknown):
                entry.verdict = "definition"
                entry.reason = f"it defines {name}" + f", and cannot be read: {fault}" * (not at)
            else:
                entry.unknown = [name, *unknown]
                entry.reason = str(Unknown(entry.unknown))
        return count

    def _of_link(self, entry: Entry, linker: Linker, at: int, words: Words) -> None:
        chain = linker.chain
        try:
            entry.made = made = linker.made(at)
        except ValueError as fault:
            entry.reason, entry.unknown = str(fault), fault.names if isinstance(fault, Unknown) else []
            return
        entry.runs = [chain.sides[made.start], *entry.runs[1:]]
        entry.rests_on = [x for meaning in made.meanings for x in self._restatements.get(meaning, ())]
        made.claim.doubt = doubt(made, chain, at, words, self.context) or made.claim.doubt
        if entry.shown.stray:
            made.claim.doubt = f"{entry.shown.stray:.40} stands beside it, and may be a part of it"
        made.claim.caution = caution(made, chain, at, words) or made.claim.caution


def _written(chain: Chain) -> str:
    return as_written(
        [*chain.first, *(token for link in chain.links for token in (*link.relation, *link.side))]
    )
