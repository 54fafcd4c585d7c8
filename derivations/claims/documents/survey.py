"""One pass through a document, which sorts each link into a claim, a definition or neither."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from . import prose
from .chains import Chain
from .conditions import conditions
from .context import Context, place_of
from .defining import Definer
from .displays import cases
from .doubts import Words, caution, doubt
from .formulas import MOST_MARKS, TOO_LONG, Formula, Shown, attached, parted, plain, unfolded
from .glossary import UNIVERSAL, Glossary, Meaning, Unknown
from .links import Linker, Made
from .macros import OVERFLOW
from .names import NUMBER, Name, Use
from .sentences import Display, Inline, Part, Sentence, wording
from .sources import TexToken, Tokens, as_written, latex, texts

_EXCESSES = {
    OVERFLOW: "a macro in it expands past the limit",
    TOO_LONG: f"it is over the limit of {MOST_MARKS} rows, columns and = signs",
}


@dataclass(eq=False)
class Item:
    """A link, or a display that has none."""

    shown: Shown
    #: Its relation, or where it begins.
    token: TexToken
    label: str | None
    #: Its sides and its relation.
    runs: Sequence[Tokens]
    verdict: str = "skipped"
    #: If it has a claim too, this stands unless the claim holds.
    reason: str = ""
    made: Made | None = None
    unknown: list[Name] = field(default_factory=list)
    #: Earlier links that restate a definition which it uses. If one of them fails, it was a new definition.
    rests_on: list["Item"] = field(default_factory=list)
    #: The link whose right side is its left one.
    previous: "Item | None" = None


class Survey:
    def __init__(self, glossary: Glossary) -> None:
        self.glossary, self.context = glossary, Context(glossary)
        self.definer = Definer(self.context)
        self._restatements: dict[Meaning, list[Item]] = {}
        #: The last side of the last display, with its paragraph.
        self._last: tuple[Tokens, int] = [], 0
        self._previous = self._words = self._following = self._mathematics = ""

    def entries(self, sentences: Sequence[Sentence]) -> Iterator[Item]:
        texts = ["", *(wording(sentence.parts) for sentence in sentences), ""]
        for at, sentence in enumerate(sentences):
            for boundary in sentence.boundaries:
                if boundary.kind == "missing":
                    token = boundary.token
                    reason = f"the included file {boundary.name:.99} was not found"
                    yield Item(Shown(Display([], token, token), []), token, None, [[token]], reason=reason)
                self.context.cross(boundary)
            self._previous, self._words, self._following = texts[at : at + 3]
            self.definer.is_partial = prose.is_partial(self._words, self._following)
            near = (part for other in sentences[at : at + 2] for part in other.parts)
            self._mathematics = "".join(f"${latex(x.tokens)}" for x in near if not isinstance(x, str))
            if any(boundary.kind in ("section", "end") for boundary in sentence.boundaries):
                self._previous = ""
            yield from self._of_sentence(sentence.parts)

    def _of_sentence(self, parts: Sequence[Part]) -> Iterator[Item]:
        context = self.context
        context.sentence += 1
        context.forget(parts)
        context.name_customs(parts, place_of(parts))
        context.rename(parts)
        context.scope.is_quiz |= prose.is_quiz(self._words)
        context.scope.other_algebra = context.scope.other_algebra or prose.other_algebra(
            self._words, self._mathematics
        )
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
            numbers = self.definer.numbers(chain)
            subject = self.definer.subject(chain, numbers)
            if self.definer.add_initial(chain):
                continue
            if (
                subject
                and subject[1] in UNIVERSAL
                and (not is_firm or subject[0].letter in self.glossary.named)
            ):
                continue
            if subject and (is_firm or subject[1].form == NUMBER or subject[1] not in self.glossary):
                self.definer.define(chain, *subject, is_firm)
            elif subject:
                self._restate(subject[1], self._aside(chain))
            else:
                self._tie(chain, is_lasting=prose.role(before) not in ("claim", ""))
                mirrored = chain.mirrored(0)
                if (subject := self.definer.subject(mirrored, numbers)) and subject[1].form == NUMBER:
                    self.definer.define(mirrored, *subject, False)  # as a + b = c may

    def _aside(self, chain: Chain) -> Item:
        """For an inline equation, which is checked only for the sake of the displays that rest on it."""
        (_, relation, side), token = chain.links[0], chain.links[0].relation[0]
        entry = Item(Shown(Display([], token, token), []), token, None, [chain.first, relation, side])
        with suppress(ValueError):
            entry.made = Linker(self.context, chain, self.definer.numbers(chain)).made(0)
            entry.made.claim.doubt = "it is no display"
        return entry

    def _tie(self, chain: Chain, is_lasting: bool) -> None:
        """Only a relation among numbers ties them. One with a function in it is about that function."""
        with suppress(ValueError):
            linker = Linker(self.context, chain, self.definer.numbers(chain))
            names = {name for at in (0, 1) for name in linker.side(at).sketch.names}
            words = {name.word for name in names if name.form == NUMBER}
            self.context.tie(_written(chain), words, is_lasting and len(words) > 1)

    def _of_formula(self, formula: Formula, words: Words) -> Iterator[Item]:
        (chain, shown, rows, _), context = formula, self.context
        (last, paragraph), self._last = self._last, (chain.sides[-1], context.paragraph)
        is_continued = bool(chain.links and last and not chain.first and paragraph >= context.paragraph - 1)
        entries = [
            Item(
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
            yield Item(shown, token, rows.label(chain.first), [chain.first], reason=reason)
            return
        if is_continued:
            chain, entries[0].reason = chain._replace(first=last), "it has no left side"
        role, numbers, first = prose.role(words.lead), self.definer.numbers(chain), 0
        is_firm = role == "definition" or chain.links[0].sign == ":=" or chain.links[-1].sign == "=:"
        is_firm = is_firm or context.environment.startswith("def")
        subject = None if is_continued else self.definer.subject(chain, numbers)
        if self.definer.add_initial(chain):
            for entry in entries:
                entry.verdict, entry.reason = "definition", "it gives an initial value"
            first = len(entries)
        elif subject and self.definer.is_new(*subject, is_firm):
            first = self._of_definition(entries, chain, *subject, is_firm)
        if role not in ("", "claim", "definition") or (not subject and chain.links[0].sign == ":="):
            self._tie(chain, is_lasting=True)
            for entry in entries[first:]:
                entry.reason = (
                    f"the text makes it {role if role not in ('', 'claim', 'definition') else 'a definition'}"
                )
            first = max(first, 1)  # its later links may be steps of a calculation
        if prose.is_premise(words.attached):
            self._tie(chain, is_lasting=False)
        linker = Linker(context, chain, numbers)
        for at in range(first, len(entries)):
            self._of_link(entries[at], linker, at, words)
            if (made := entries[at].made) and made.start:
                entries[at].previous = entries[made.start - 1]
        if subject and not first:
            self._restate(subject[1], entries[0])
        if first < len(entries) and (subject := self.definer.subject(chain.mirrored(-1), numbers)):
            self._restate(subject[1], entries[-1])
        if first < len(entries) and not entries[-1].made and cases(chain.sides[-1]):
            entries[-1:] = self._of_cases(entries[-1], chain, words)
        yield from entries

    def _of_cases(self, entry: Item, chain: Chain, words: Words) -> Iterator[Item]:
        """Each row of the last side is a link of its own, under its condition."""
        context, meanings = self.context, self.glossary.meanings
        scope, at = context.scope, len(chain.links) - 1
        for token, side, condition in cases(chain.sides[-1]):
            context.scope, self.glossary.meanings = scope.copy(), dict(meanings)
            self._take_in(condition)
            case = chain._replace(links=[*chain.links[:-1], chain.links[-1]._replace(side=side)])
            row = Item(entry.shown, token, entry.label, [*entry.runs[:2], side])
            said = conditions(condition)
            if said.unread or not (said.ranges or said.equations or said.unsure):
                row.reason = "the condition of this case cannot be read"
            else:
                self._of_link(row, Linker(context, case, self.definer.numbers(case)), at, words)
            is_range = said.ranges and prose.is_condition(wording(condition))
            if row.made and not (is_range and prose.role(words.lead) in ("", "claim")):
                row.made.claim.doubt = "it is one case, and may be meant for other values"
            yield row
        context.scope, self.glossary.meanings = scope, meanings

    def _restate(self, name: Name, entry: Item) -> None:
        """A link with a name for one of its sides may be giving it a new meaning."""
        if meaning := self.glossary.get(name):
            if entry.made and not entry.reason:
                self._restatements.setdefault(meaning, []).append(entry)
            elif any(map(cases, entry.runs)):
                meaning.is_partial = True
            elif meaning.position and not self.context.is_near(meaning):
                meaning.is_firm = False

    def _of_definition(self, entries: list[Item], chain: Chain, use: Use, name: Name, is_firm: bool) -> int:
        """Returns how many links it takes: those up to the first side that can be read."""
        at, fault = self.definer.define(chain, use, name, is_firm)
        needs = meaning.needs if (meaning := self.glossary.meanings.get(name)) else ()
        unknown = [x for x in needs if x.form != NUMBER and x not in self.glossary]
        linker, count = Linker(self.context, chain, self.definer.numbers(chain)), 1
        while count < at and chain.links[-1].sign != "=:":
            with suppress(ValueError):
                linker.side(count)
                break
            count += 1
        for entry in entries[:count]:
            if is_firm or (at and not unknown):
                entry.verdict = "definition"
                entry.reason = f"it defines {name}" + ("" if at else f", and cannot be read: {fault}")
            else:
                entry.unknown = [name, *unknown]
                entry.reason = str(Unknown(entry.unknown))
        return count

    def _of_link(self, entry: Item, linker: Linker, at: int, words: Words) -> None:
        chain = linker.chain
        try:
            entry.made = made = linker.made(at)
        except ValueError as fault:
            if not entry.reason:
                entry.reason, entry.unknown = str(fault), fault.names if isinstance(fault, Unknown) else []
            with suppress(ValueError):
                entry.made = linker.algebraic(at)
                entry.made.claim.doubt = entry.reason
            return
        if entry.reason:
            made.claim.doubt = entry.reason
            return
        entry.runs = [chain.sides[made.start], *entry.runs[1:]]
        entry.rests_on = [x for meaning in made.meanings for x in self._restatements.get(meaning, ())]
        made.claim.doubt = doubt(made, chain, at, words, self.context) or made.claim.doubt
        if entry.shown.stray:
            made.claim.doubt = f"{entry.shown.stray:.40} stands beside it, and may be a part of it"
        made.claim.caution = caution(made, chain, at, words, self.context) or made.claim.caution


def _written(chain: Chain) -> str:
    return as_written(
        [*chain.first, *(token for link in chain.links for token in (*link.relation, *link.side))]
    )
