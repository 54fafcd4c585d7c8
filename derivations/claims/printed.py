"""The verdict on a claim with printed digits: `A ≈ 2.612`, and `0.5641...` within a formula."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from flint import arb

from . import ranges
from .arithmetic.budget import OutOfBudget, allowance
from .arithmetic.points import Points
from .arithmetic.region import varying
from .decision import Decision, as_numerical, corrected_as, decision_on
from .defined.decimals import MOST_UNKNOWNS, digits_range, has_digits, solved_for, with_digits_of
from .defined.meaning import Meanings
from .defined.records import constant
from .estimate.constants import closed_form
from .estimate.values import Estimates
from .estimate.words import numeral as in_words
from .functions.defined import unfolded
from .functions.numbers import NoValue, ball, precision
from .prove.judgement import Judgement, weakest
from .syntax.statement import Statement
from .syntax.tree import Node, as_written, call, numeral, substitute, symbol, text, walk

#: The decision on a statement, with these in place of some decimals; and whether it is to be explained.
Decide = Callable[[Statement, Mapping[Node, Node], bool], Decision]

#: A bare decimal within a formula may be a rounded one if it has so many digits.
_FEWEST_DIGITS = 3
_BUDGET = 2e7


def printed_side(link: Statement) -> Node | None:
    """The decimal of `A ≈ 2.612`, or of `A = 2.612...` for a constant A."""
    right = as_written(link.right)
    if right.head == "neg" and right.args[0].head == "digits":
        right = Node("digits", value="-" + right.args[0].value)
    is_constant = link.relation == "=" and not link.limit and not link.left.free - varying(link)[1].keys()
    return right if right.head == "digits" and (link.relation == "≈" or is_constant) else None


def by_digits(link: Statement, leaf: Node, points: Points) -> Judgement:
    low, high, low_closed, high_closed, _ = digits_range(leaf)
    sides = ((">=" if low_closed else ">", low), ("<=" if high_closed else "<", high))
    found = weakest(ranges.decide(replace(link, relation=sign, right=end), points) for sign, end in sides)
    if found.verdict == "undecided" or (value := _value(link, leaf, points, found)) is None:
        return found
    words = in_words(value, len(leaf.value) + 3) + (
        " there" if found.point and varying(link)[0].ranges else ""
    )
    return replace(found, reason=f"the left side is {words}")


def _value(link: Statement, leaf: Node, points: Points, found: Judgement) -> arb | None:
    """Of the left side, if that is a constant or the judgement has a point."""
    tree = unfolded(substitute(link.left, {**varying(link)[1], **found.point}))
    with suppress(NoValue, OutOfBudget), precision(4 * len(leaf.value) + 128):
        return None if tree.free else ball(points.value(tree, {}, 4 * len(leaf.value) + 16).number)
    return None


def right_digits(link: Statement, leaf: Node, points: Points, found: Judgement) -> Iterator[Statement]:
    if (value := _value(link, leaf, points, found)) is not None and (other := with_digits_of(value, leaf)):
        yield replace(link, right=other if link.relation == "≈" else _signed(other))


def _signed(leaf: Node) -> Node:
    """Only after ≈ is the sign part of the decimal."""
    return call("neg", Node("digits", value=leaf.value[1:])) if leaf.value[0] == "-" else leaf


def _replaced(statement: Statement, trees: Mapping[Node, Node]) -> Statement:
    def change(node: Node) -> Node:
        return trees.get(node) or replace(node, args=tuple(map(change, node.args)))

    equations = tuple((left, change(right)) for left, right in statement.definitions)
    return replace(statement.changed(change), definitions=equations)


def _solved(statement: Statement) -> dict[Node, arb]:
    """The numbers that the decimals must be, by the first equation or expansion that has any."""
    trees = call("list", *statement.sides, *(right for _, right in statement.definitions))
    leaves = dict.fromkeys(node for node in walk(trees) if node.head == "digits")
    unknowns = {f"#decimal{at}": leaf for at, leaf in enumerate(leaves)}
    if not unknowns:
        return {}
    with suppress(NoValue, OutOfBudget), allowance(_BUDGET):
        meanings = Meanings(statement, {leaf: symbol(name) for name, leaf in unknowns.items()})
        for link, written in zip(meanings.given(statement).links(), statement.links(), strict=True):
            own = {name: leaf for name, leaf in unknowns.items() if name in link.left.free | link.right.free}
            is_equation = link.relation in ("=", "~") and not (
                link.remainder and link.remainder.kind in ("Theta", "Omega")
            )
            if 0 < len(own) <= MOST_UNKNOWNS and is_equation and not printed_side(written):
                return {own[name]: x for name, x in solved_for(link, own, Estimates()).items()}
    return {}


def with_decimals(statement: Statement, explains: bool, decide: Decide) -> Decision:
    """The claim holds if it does for some numbers with those digits. Those are found, where they can be."""
    values = _solved(statement)
    with precision(1000):
        fits = {leaf: has_digits(value, leaf) for leaf, value in values.items()}
    if not values or None in fits.values():
        return decide(statement, {}, explains)
    wrong = [leaf for leaf, fit in fits.items() if not fit]
    decision, numbers = _with_values(statement, values, explains and not wrong, decide)
    if not wrong and decision.verdict != "undecided":
        return replace(decision, reason=f"{decision.reason}; {numbers}") if decision else decision
    # A decimal in a term below the error that is claimed may be anything.
    if wrong and decision and decide(statement, _constants(values, wrong), False).verdict == "refuted":
        right = {leaf: with_digits_of(abs(values[leaf]), leaf) for leaf in wrong}
        refuted = decision_on(statement, "refuted", f"it holds only if {numbers}", "numerical")
        if all(right.values()):
            edits = {leaf: call("neg", x) if values[leaf] < 0 else x for leaf, x in right.items() if x}
            return corrected_as(refuted, _replaced(statement, edits))
        return refuted
    return decide(statement, {}, explains)


def _constants(values: Mapping[Node, arb], moved: list[Node]) -> dict[Node, Node]:
    """With some of them moved by an eighth."""
    with precision(1000):
        return {leaf: _constant(leaf, x * 1.125 if leaf in moved else x) for leaf, x in values.items()}


def _constant(leaf: Node, value: arb) -> Node:
    return constant(leaf, lambda: value)


def _with_values(
    statement: Statement, values: Mapping[Node, arb], explains: bool, decide: Decide
) -> tuple[Decision, str]:
    """In closed forms if all are recognised, so that there may be a proof. Also, what the numbers are."""
    forms: dict[Node, Node] = {}
    with suppress(OutOfBudget), allowance(_BUDGET), precision(1000):
        forms = {leaf: form for leaf, x in values.items() if (form := closed_form(x))}
    exact = decide(statement, forms, explains) if len(forms) == len(values) else None
    if exact:
        return exact, " and ".join(f"{text(leaf)} is {text(form)}" for leaf, form in forms.items())
    decision = decide(statement, _constants(values, []), explains and exact is None)
    if exact is not None and exact.verdict == decision.verdict:
        decision = exact  # which can name the wrong term
    if decision.verdict != "undecided":
        decision = as_numerical(decision)
    return decision, " and ".join(
        f"{text(leaf)} is {in_words(x, len(leaf.value) + 3)}" for leaf, x in values.items()
    )


def with_offer(statement: Statement, refuted: Decision, decide: Decide) -> Decision:
    """A bare decimal is exact. If the claim is right to its digits, that is said, and offered."""
    last = statement.chain[-1] if statement.chain else (statement.relation, statement.right)
    size = last[1].args[0] if last[1].head == "neg" else last[1]
    is_alone = last[0] == "=" and size.head == "number" and not statement.limit
    trees = call(
        "list", *statement.sides[1:], *(right for left, right in statement.definitions if not left.args)
    )
    words = {
        node: numeral(node.value) or "" for node in walk(trees) if node.head == "number" and node.value % 1
    }
    if is_alone and size in words:
        words = {size: words[size]}
        side = Node("digits", value=("" if size is last[1] else "-") + words[size])
        offer = (
            replace(statement, chain=(*statement.chain[:-1], ("≈", side)))
            if statement.chain
            else replace(statement, relation="≈", right=side)
        )
    else:
        words = {
            node: word
            for node, word in words.items()
            if len(word.partition("e")[0].replace(".", "").lstrip("0")) >= _FEWEST_DIGITS
        }
        offer = _replaced(
            statement, {node: Node("digits", value=f"{word}...") for node, word in words.items()}
        )
    if not words or last[0] not in ("=", "~") or not with_decimals(offer, False, decide):
        return refuted
    how = "≈" if is_alone and size in words else f"{next(iter(words.values()))}..."
    verb = "are right to their" if len(words) > 1 else "is right to its"
    remark = f"{' and '.join(words.values())} {verb} digits, but a bare decimal is exact: write {how}"
    refuted = replace(refuted, reason=f"{refuted.reason}; {remark}")
    return refuted if refuted.corrected and how != "≈" else corrected_as(refuted, offer)
