"""One pass through a document, which sorts each link into a claim, a definition or neither."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ..syntax.statement import INTEGER_NAME
from . import prose
from .conditions import conditions, read_clauses
from .context import Context, place_of
from .displays import ROW, Chain, Rows, chain_of, is_aside
from .glossary import UNIVERSAL, Glossary, Meaning, Unknown
from .links import EQUALITIES, Linker, Made
from .macros import OVERFLOW
from .names import FUNCTION, NUMBER, SEQUENCE, Name, Use, factors, letters, name_of, subject_of
from .sentences import Display, Inline, Part, Sentence, wording
from .sources import Token, Tokens, as_written, latex, texts

#: After a formula these begin its own conditions, and those begin the next formula's.
_TRAILING = re.compile(
    r"[\s,;(]*(for|as|where|when|whenever|if|with|provided|valid|which|uniformly|in|on|\$)"
)
_LEADING = re.compile(r"(,|;|\band\b)\s*(and|while|whereas|but|so|hence|then|for|as|if|when)\b|\n")
_INTRODUCING = re.compile(
    r"\b(for|as|where|when|whenever|if|with|provided|since|because|by|all|exists)\b[^§\n]*$"
)


#: These letters are no variables, unless the text makes them so.
_CONSTANTS = {"d", "e", "γ"}


class Shown(NamedTuple):
    """A display, as results refer to it."""

    display: Display
    labels: list[str]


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


class Formula(NamedTuple):
    chain: Chain
    shown: Shown
    rows: Rows


class Survey:
    def __init__(self, glossary: Glossary) -> None:
        self.glossary, self.context = glossary, Context(glossary)
        self._restatements: dict[Meaning, list[Entry]] = {}
        #: Equations such as a_0 = 1, by their letter, each with its paragraph.
        self._initial: dict[str, list[tuple[int, str]]] = {}
        self._previous = self._words = self._following = ""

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
            if any(boundary.kind == "section" for boundary in sentence.boundaries):
                self._previous = ""
            yield from self._of_sentence(sentence.parts)

    def _of_sentence(self, parts: Sequence[Part]) -> Iterator[Entry]:
        context = self.context
        context.sentence += 1
        context.forget(parts)
        context.name_customs(parts, place_of(parts))
        context.scope.is_indirect |= prose.is_indirect(self._words)
        standing, limits = dict(context.scope.stated), list(context.scope.limits)
        items = [item for part in parts for item in _unfolded(part)]
        places = [at for at, item in enumerate(items) if isinstance(item, Formula)]
        stretches = [
            _plain(items[a + 1 : b]) for a, b in zip([-1, *places], [*places, len(items)], strict=True)
        ]
        lead, words = stretches[0], ""
        for count, at in enumerate(places, 1):
            formula = items[at]
            assert isinstance(formula, Formula)
            trailing, following = _parted(stretches[count], is_last=count == len(places))
            words += f" {wording(lead)}"
            self._take_in(lead)
            before = dict(context.scope.stated), list(context.scope.limits)
            if count < len(places) and not any(isinstance(part, Inline) for part in trailing):
                self._take_shared(stretches[-1])
            self._take_in(trailing)
            # A display that follows a full stop belongs to the sentence before it.
            yield from self._of_formula(formula, (words.strip() or self._previous).strip(), wording(trailing))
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
            return is_firm or use.letter not in self.glossary.named
        if is_firm or not old.equations or not old.position:
            return is_firm or not old.equations
        if name.form == NUMBER:
            return not (old.is_firm and context.is_near(old))
        return not (old.is_firm or context.is_near(old))

    def _of_formula(self, formula: Formula, lead: str, trailing: str) -> Iterator[Entry]:
        (chain, shown, rows), context = formula, self.context
        entries = [
            Entry(
                shown,
                link.relation[0],
                rows.label([*link.relation, *link.side]),
                [left, link.relation, link.side],
            )
            for left, link in zip(chain.sides, chain.links, strict=False)
        ]
        if not entries or OVERFLOW in texts(shown.display.tokens):
            token = chain.first[0] if chain.first else shown.display.opening
            is_over = OVERFLOW in texts(shown.display.tokens)
            reason = "a macro in it expands past the limit" if is_over else "it has no relation"
            yield Entry(shown, token, rows.label(chain.first), [chain.first], reason=reason)
            return
        role, numbers, first = prose.role(lead), self._numbers(chain), 0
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
            self._of_link(entries[at], linker, at, role, f"{lead} § {trailing}")
            if (made := entries[at].made) and made.start:
                entries[at].previous = entries[made.start - 1]
        if subject and not first and (meaning := self.glossary.get(subject[1])):
            if entries[0].made:
                self._restatements.setdefault(meaning, []).append(entries[0])
            elif not context.is_near(meaning):
                meaning.is_firm = False
        yield from entries

    def _of_definition(self, entries: list[Entry], chain: Chain, use: Use, name: Name, is_firm: bool) -> int:
        """Returns how many links it takes: those up to the first side that can be read."""
        at, fault = self._define(chain, use, name, is_firm)
        meaning = self.glossary.meanings[name]
        unknown = [x for x in meaning.needs if x.form != NUMBER and x not in self.glossary]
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

    def _of_link(self, entry: Entry, linker: Linker, at: int, role: str, words: str) -> None:
        context, chain = self.context, linker.chain
        try:
            entry.made = made = linker.made(at)
        except ValueError as fault:
            entry.reason, entry.unknown = str(fault), fault.names if isinstance(fault, Unknown) else []
            return
        entry.runs = [chain.sides[made.start], *entry.runs[1:]]
        entry.rests_on = [x for meaning in made.meanings for x in self._restatements.get(meaning, ())]
        claim, has_variables = made.claim, any(form.variables for form in made.claim.forms)
        is_rounded = any(link.sign == "≈" for link in chain.links[:at])
        if word := prose.doubt(self._previous, self._words, self._following):
            claim.doubt = f"the text around it has '{word}'"
        elif context.scope.is_indirect:
            claim.doubt = "it may be a step of a proof by contradiction"
        elif role == "definition" and not at:
            claim.caution = "the text may mean it as a definition"
            claim.doubt = claim.caution if subject_of(latex(chain.first)) else claim.doubt
        elif re.search(r"\.[0-9]", latex(chain.links[at].side)) and (
            is_rounded or (word := prose.rough_word(f"{self._previous} {words} {self._following}"))
        ):
            claim.doubt = "the decimal may be that of an approximation"
        if has_variables and not at and (word := prose.equation_word(words)):
            claim.caution = f"the text before it has '{word}'"


def _written(chain: Chain) -> str:
    return as_written(
        [*chain.first, *(token for link in chain.links for token in (*link.relation, *link.side))]
    )


def _unfolded(part: Part) -> list[Part | Formula]:
    """A display as its formulas, with its conditions and remarks as a part of the sentence."""
    if not isinstance(part, Display):
        return [part]
    rows = Rows(part.tokens, part.opening.text)
    shown, found = Shown(part, rows.labels), list[Part | Formula]()
    words, is_first = "", True
    for item in rows.parts():
        if not isinstance(item, Inline) or not item.is_displayed:
            words += item if isinstance(item, str) else "$"
            found.append(item)
            continue
        chain, aside = chain_of(item.tokens), is_aside(item)
        is_new_row = ROW in words and not _INTRODUCING.search(words)
        is_remark = not chain.links or _INTRODUCING.search(words) or read_clauses(latex(item.tokens))
        is_value = not is_new_row and subject_of(latex(chain.first)) and not letters(latex(chain.sides[-1]))
        if aside and not is_first:
            found += [
                " ",
                *(
                    x._replace(is_displayed=False) if isinstance(x, Inline) else x
                    for x in Rows(aside, "").parts()
                ),
            ]
        elif (is_remark or is_value) and (
            not is_first or "for all" in words or read_clauses(latex(item.tokens))
        ):
            found += [" ", item._replace(is_displayed=False)]
            words += "$"
        else:
            found.append(Formula(chain, shown, rows))
            words, is_first = "", False
    return found if not is_first else [*found, Formula(Chain(rows.tokens, []), shown, rows)]


def _plain(items: Sequence[Part | Formula]) -> list[Part]:
    return [item for item in items if not isinstance(item, Formula)]


def _parted(parts: list[Part], is_last: bool) -> tuple[list[Part], list[Part]]:
    """What stands between two formulas: the part that belongs to the first, and the rest."""
    if is_last:
        return parts, []
    if not _TRAILING.match(wording(parts)) or (
        parts and parts[0] == ROW and wording(parts[1:2]) in ("", "$")
    ):
        return [], parts
    for at, part in enumerate(parts):
        is_after_mathematics = any(isinstance(other, Inline) for other in parts[:at])
        if isinstance(part, str) and is_after_mathematics and (match := _LEADING.search(part)):
            return [*parts[:at], part[: match.start()]], [part[match.start() :], *parts[at + 1 :]]
    return parts, []
