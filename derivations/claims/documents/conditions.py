"""The ranges and limits that inline mathematics and the words around it state."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ..functions.table import VOCABULARY
from ..syntax.clauses import Clauses
from ..syntax.latex import LatexReader
from ..syntax.statement import REALS, Limit, Range, interval
from ..syntax.tokens import ARROWS, INEQUALITIES
from ..syntax.tree import INFINITY, ONE, ZERO, infinite, rational
from .chains import Chain, chain_of
from .names import letters, scanned, subject_of
from .sentences import Inline, Part, wording
from .sources import as_written, latex

POSITIVE = interval(ZERO, INFINITY, low_closed=False)
#: The relative width below which two bounds give the digits of a number.
_NARROW = Fraction(1, 10)
_KIND = (
    r"(?:(?P<sign>positive|non[- ]?negative) ?)?"
    r"(?:(?P<kind>integers?|natural numbers?|whole numbers?|reals?)\b ?)?(?:numbers?|constants?|values of)?"
)
_KIND_BEFORE = re.compile(rf"\b{_KIND} ?(\$ (,|and|, and) ?)*$")
#: Any other word before the kind may restrict it, as in "a negative integer".
_DETERMINER = re.compile(
    r"(^|[^\w\s-]|\b(an?|any|all|every|each|the|two|for|of|and|fixed|given|arbitrary|strictly))\s*$"
)
_KIND_AFTER = re.compile(rf"((,|and) \$ )*(be |is |are )?(an? |any )?(fixed )?{_KIND}")
_SIZE_BEFORE = re.compile(r"\b(large|small)( enough| values of| positive|-)?$")
_SIZE_AFTER = re.compile(
    r"(?:is |gets |becomes )?(?:sufficiently |very )?(large|small)|(?:tends|goes) to (infinity|zero)"
)
_FACT = re.compile(r"\b(since|because|using|fact that|by|from)( the \w+)?$")
#: For real numbers, the real part is the number.
_REAL_PART = re.compile(r"(?:\\Re|\\(?:operatorname|mathrm|text|mathfrak)\s*\{\s*Re?\s*\})\s*(?:\\[,;! ])?")


@dataclass
class Conditions:
    ranges: dict[str, Range] = field(default_factory=dict)
    #: The variables that have two ranges here.
    unsure: set[str] = field(default_factory=set)
    #: Whether each is said to be an integer, or real.
    integers: dict[str, bool] = field(default_factory=dict)
    naturals: set[str] = field(default_factory=set)
    limits: list[Limit] = field(default_factory=list)
    #: Those with = or :=, each with the words before it.
    equations: list[tuple[Chain, str]] = field(default_factory=list)
    #: The other relations, as written, with their letters.
    unread: dict[str, set[str]] = field(default_factory=dict)

    def restrict(self, name: str, span: Range) -> None:
        if span.integer:
            self.integers[name] = True
        known = self.ranges.get(name, REALS)
        if infinite(span.low) and (infinite(known.high) or infinite(span.high)):
            high = known if infinite(span.high) else span
            span = known._replace(high=high.high, high_closed=high.high_closed)
        elif not infinite(known.low) and known[:4] != span[:4]:
            self.unsure.add(name)
        self.ranges[name] = span._replace(integer=False)


def conditions(parts: Sequence[Part]) -> Conditions:
    found = Conditions()
    for at, part in enumerate(parts):
        if isinstance(part, Inline):
            _add(found, part, wording(parts[:at]), wording(parts[at + 1 : at + 6]))
    for name in found.naturals:
        if infinite(found.ranges[name].low):
            found.ranges[name] = found.ranges[name]._replace(low=ONE, low_closed=True)
    return found


def _add(found: Conditions, inline: Inline, before: str, after: str) -> None:
    chain, text = chain_of(inline.tokens), latex(inline.tokens)
    signs = {link.sign for link in chain.links}
    if not signs:
        subjects = [subject_of(item) for item in text.split(",")]
        _describe(found, [use.joined for use in subjects if use and not use.is_applied], before, after)
    elif signs == {"->"} and len(chain.links) == 1 and re.search(r"\b(then|that|so|and|have|since)$", before):
        return  # a consequence
    elif (clauses := read_clauses(text)) and not any(map(_is_enclosure, clauses.ranges.values())):
        found.limits += [clauses.limit] if clauses.limit else []
        for name, span in clauses.ranges.items():
            found.restrict(name, span)
        found.naturals |= clauses.naturals
        found.integers |= dict.fromkeys(clauses.reals, False)
        _describe(found, list(clauses.ranges), before, after)
    elif signs & {"=", ":=", "=:"}:
        found.equations.append((chain, before))
    elif signs <= {"≪", "≫"} and (use := subject_of(latex(chain.first))) and latex(chain.sides[-1]) == "1":
        found.limits.append(_towards(use.joined, is_large="≫" in signs))
    elif signs == {"!="} or "mathbb" in text or "mathbf" in text:
        found.unsure |= letters(latex(chain.first))
    elif not _FACT.search(before):
        found.unread[as_written(inline.tokens)] = {
            name for side in chain.sides for name in letters(latex(side))
        }


def _is_enclosure(span: Range) -> bool:
    """As 2.71 < e < 2.72 is. It bounds one number, and is no range of a variable."""
    low, high = rational(span.low), rational(span.high)
    return low is not None and high is not None and high - low < _NARROW * abs(high)


def read_clauses(text: str) -> Clauses | None:
    """If the text is ranges or a limit. One value is an equation, and x < tan x is a claim."""
    text = _REAL_PART.sub("", text)
    text = re.sub(r"^\s*(?:\\left)?[({]\s*(\\?\w+)\s*(?:\\right)?[)}]", r"\1", text).rstrip(" .,;")
    words = {token.text for token in scanned(text)}
    if words.isdisjoint((*INEQUALITIES, *ARROWS, "in", "...", ",")):
        return None
    try:
        reader = LatexReader(rf"0 \text{{ for }} {text}", VOCABULARY)
        reader.sum()
        found = reader.clauses()
    except (ValueError, RecursionError):
        return None
    is_plain = all(
        not span.fixed and name not in span.low.free | span.high.free and re.fullmatch(r".(_[0-9]+)?", name)
        for name, span in found.ranges.items()
    )
    has_function = any(len(x.free) > 2 or x.size > 7 for span in found.ranges.values() for x in span[:2])
    is_indexed = bool(found.limit and not re.fullmatch(r".(_[0-9]+)?", found.limit.variable))
    return found if is_plain and not has_function and not is_indexed and not found.equations else None


def _describe(found: Conditions, names: list[str], before: str, after: str) -> None:
    """By such words as "a positive integer n" and "x is large"."""
    leading = _KIND_BEFORE.search(before, max(len(before) - 80, 0))
    matches = [match for match in (leading, _KIND_AFTER.match(after)) if match]
    if (
        leading
        and (leading["sign"] or leading["kind"])
        and not _DETERMINER.search(before[: leading.start()][-20:])
    ):
        found.unsure.update(names)
    sign, kind = ("".join(match[group] or "" for match in matches) for group in ("sign", "kind"))
    size = _SIZE_BEFORE.search(before[-40:]) or _SIZE_AFTER.match(after)
    for name in names:
        if kind:
            found.integers[name] = not kind.startswith("real")
        if name not in found.ranges and (sign or kind):
            is_signed = not sign and kind.startswith(("real", "integer"))
            found.restrict(name, REALS if is_signed else POSITIVE._replace(low_closed=sign.startswith("non")))
        if size:
            found.limits.append(_towards(name, is_large=bool(re.search("large|infinity", size[0]))))


def _towards(name: str, is_large: bool) -> Limit:
    return Limit(name, INFINITY) if is_large else Limit(name, ZERO, 1)
