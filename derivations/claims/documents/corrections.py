"""A correction in the author's own LaTeX: the source, with the one part that is wrong replaced."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..functions.table import VOCABULARY
from ..reading import read_claim
from ..syntax.factors import summands
from ..syntax.statement import Statement
from ..syntax.tokens import INEQUALITIES
from ..syntax.tree import OPERATORS, Node, call, walk
from ..syntax.typeset import latex as typeset
from .links import SIGNS, Side
from .readings import Reading
from .sources import Source, TexToken, Tokens, as_written, latex, pieces, places

#: A misprint changes a symbol, or adds one with its operation. That adds or removes at most so many nodes.
_MOST_CHANGES = 3


class Edit(NamedTuple):
    #: A side, or the relation.
    side: Tokens
    #: As corrected, with the author's macros, and without.
    written: str
    expanded: str


def is_misprint(old: Statement, corrected: str | None) -> bool:
    """Whether the correction is so small that the formula can hardly be a relation of another kind."""
    try:
        new = read_claim(corrected or "")
    except ValueError:
        return False
    before, after = (Counter((x.head, x.value) for side in y.sides for x in walk(side)) for y in (old, new))
    changed = [side for side, other in zip(old.sides, new.sides, strict=False) if side != other]
    # Any sum of fractions can be put right by writing another number in it.
    is_refitted = not old.ranges and not old.limit and any(map(_is_arithmetic, changed))
    is_small = (before - after).total() + (after - before).total() <= _MOST_CHANGES
    trees = call("list", *old.sides), call("list", *new.sides)
    # A term that has to go, with nothing in its place, is more often a stray piece of the layout.
    is_dropped = sum(len(summands(x)) for x in new.sides) < sum(len(summands(x)) for x in old.sides)
    return is_small and not is_refitted and not is_dropped and trees[0].free == trees[1].free


def _is_arithmetic(side: Node) -> bool:
    return all(node.head in (*OPERATORS, "number", "digits") for node in walk(side))


def correction(reading: Reading, sides: tuple[Side, Side], relation: Tokens, corrected: str) -> Edit | None:
    """An edit counts only if it reads back as the engine's correction."""
    try:
        old, new, formula = reading.statement(), read_claim(corrected), reading.form.formula
    except ValueError:
        return None
    if old.sides == new.sides and old.relation != new.relation and new.relation in INEQUALITIES:
        return Edit(relation, SIGNS[new.relation], SIGNS[new.relation])
    starts = 0, formula.rfind(sides[1].text)
    for (start, end), edits in _edits(old, new, formula):
        place, old_text = int(start >= starts[1]), formula[start:end]
        for edit in (edit for edit in edits if _marks(edit) == _marks(old_text)):
            if edit[0].isalpha() and formula[start - 1 : start].isalpha():
                edit = f" {edit}"
            if edit[-1].isalpha() and formula[end : end + 1].isalpha():
                edit = f"{edit} "
            with suppress(ValueError):
                if reading.statement(formula[:start] + edit + formula[end:]).sides == new.sides:
                    tokens, text = sides[place][:2]
                    shift = len(latex(tokens)) - len(text) - starts[place]  # a \lim stands before the text
                    is_kept = latex(tokens).endswith(text)
                    if not is_kept and latex(tokens).count(old_text) == text.count(old_text) == 1:
                        is_kept, shift = True, latex(tokens).index(old_text) - start  # the side was rewritten
                    if is_kept:
                        start, end, text = start + shift, end + shift, latex(tokens)
                        expanded = " ".join((text[:start] + edit + text[end:]).split())
                        return Edit(tokens, _spliced(tokens, start, end, edit) or expanded, expanded)
    return None


def _marks(written: str) -> tuple[int, int]:
    """What the tree does not hold, and an edit must keep: dots, and a \\left for each \\right."""
    return len(re.findall(r"dots|\.\.\.", written)), written.count("\\left") - written.count("\\right")


def _edits(old: Statement, new: Statement, formula: str) -> Iterator[tuple[tuple[int, int], list[str]]]:
    """Stretches of the formula from the smallest up, each with the texts that could replace it."""
    if len(old.sides) != len(new.sides) or old.relation != new.relation:
        return
    for before, after in (
        pair for sides in zip(old.sides, new.sides, strict=True) for pair in _differences(*sides)
    ):
        if {before.head, after.head} == {"+", "-"} and before.args == after.args:
            sign = formula.find(before.head, before.args[0].span[1], before.args[1].span[0])
            yield from [((sign, sign + 1), [after.head])] if sign >= 0 else []
        if old_text := formula[slice(*before.span)]:
            own = [(old_text[0], old_text[-1])] if old_text[0] + old_text[-1] in ("()", "{}") else []
            is_base = bool(after.args) and formula[before.span[1] :].lstrip().startswith(("^", "!"))
            brackets = (*own, *(() if is_base else (("", ""), ("{", "}"))), (r"\left(", r"\right)"))
            yield (
                before.span,
                [opening + typeset(after, VOCABULARY) + closing for opening, closing in brackets],
            )


def _differences(old: Node, new: Node) -> Iterator[tuple[Node, Node]]:
    """Each subtree that holds all that differs, from the smallest up."""
    if old == new:
        return
    if (old.head, old.value, len(old.args)) == (new.head, new.value, len(new.args)):
        changed = [pair for pair in zip(old.args, new.args, strict=True) if pair[0] != pair[1]]
        if len(changed) == 1:
            yield from _differences(*changed[0])
    yield old, new


def _spliced(side: Tokens, start: int, end: int, edit: str) -> str | None:
    """With the author's macros, unless the edit cuts into one."""
    at, inner, outer = 0, list[TexToken](), list[TexToken]()
    for token, piece in zip(side, pieces(side), strict=True):
        (inner if start <= at < end else outer).append(token)
        at += len(piece)
    cut = places(inner)
    if cut and len({source for source, _, _ in cut}) == 1:
        source, first, last = cut[0][0], cut[0][1], cut[-1][2]
        if all(_is_apart(token, source, first, last) for token in outer):
            marked = Source(source.name, source.text[:first] + edit + source.text[last:])
            shift = len(edit) - (last - first)
            moved = [
                TexToken("", marked, a + shift * (a >= last), b + shift * (b >= last)) for _, _, a, b in outer
            ]
            return as_written([*moved, TexToken("", marked, first, first + len(edit))])
    return None


def _is_apart(token: TexToken, source: Source, first: int, last: int) -> bool:
    """Whether it lies beside that stretch, or belongs to a call that holds it as an argument."""
    is_around = token.start < first and last < token.end
    return token.source is source and (token.end <= first or token.start >= last or is_around)
