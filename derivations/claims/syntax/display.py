"""The tokens of a displayed formula in the order of a claim: the rows joined, and then the conditions."""

from .markup import ROW, WIDE, latex_tokens
from .tokens import ARROWS, RELATIONS, SEPARATORS, Token, after, fault, inside, outermost, split
from .vocabulary import Vocabulary

_OPERATORS = ("+", "-", "*", "/")
_STACKS = ("\\underset", "\\overset", "\\stackrel")


def claim_tokens(line: str, vocabulary: Vocabulary) -> list[Token]:
    formula: list[Token] = []
    clauses: list[Token] = []
    for source in split(latex_tokens(line, vocabulary), [ROW]):
        row = _Row(source, vocabulary)
        is_defining = any(token.text in ("where", "let") for token in clauses)
        cut = 0 if is_defining and row.first not in RELATIONS else row.conditions_start()
        own = _without_remarks([token for token in row.tokens[:cut] if token.text != WIDE], clauses)
        if formula and own and not _continues(formula, own, is_aligned=row.tokens[0].text == WIDE):
            problem = "this row could continue the one above or be another claim: check each row by itself"
            raise fault(line, own[0].start, problem)
        is_repeated = formula and own and own[0].text == formula[-1].text  # as a sign may be after a break
        formula += own[1:] if is_repeated else own
        clauses += row.conditions(cut)
    formula = _without_lim(line, formula, clauses)
    return [*formula, *clauses, Token("end", "", len(line), len(line))]


def _continues(formula: list[Token], row: list[Token], is_aligned: bool) -> bool:
    if row[0].text in (*RELATIONS, "+", "*", "...") or formula[-1].text in (*RELATIONS, *_OPERATORS):
        return True
    # A minus before the row's own relation may begin a claim, unless it stands after the &.
    return row[0].text in _OPERATORS and (is_aligned or not any(token.text in RELATIONS for token in row))


class _Row:
    def __init__(self, source: list[Token], vocabulary: Vocabulary) -> None:
        self.vocabulary, self.tokens = vocabulary, list[Token]()
        for token in source:
            if token.text in (WIDE, *SEPARATORS) and self.tokens and self.tokens[-1].text == ".":
                self.tokens.pop()  # a full stop before the conditions
            if token.text != ROW:
                self.tokens.append(token)
        while self.tokens and self.tokens[-1].text in (".", ",", ";", WIDE):
            self.tokens.pop()
        self.places = list(outermost(self.tokens))
        self.first = next((token.text for token in self.tokens if token.text != WIDE), "")

    def conditions_start(self) -> int:
        for at in self.places:
            if self.tokens[at].text in SEPARATORS or self._parts_formulas(at) or self._is_condition(at):
                return at
        return len(self.tokens)

    def conditions(self, start: int) -> list[Token]:
        """With `and` for each space or bracket that sets one apart."""
        found: list[Token] = []
        for at in (at for at in self.places if at >= start):
            token, part = self.tokens[at], self.tokens[at : after(self.tokens, at)]
            is_after_comma = token.text == WIDE and found and found[-1].text == ","
            is_first = not found and token.text not in SEPARATORS
            if is_first or is_after_comma or self._parts_formulas(at) or self._is_condition(at):
                found.append(token._replace(kind="name", text="and"))
            if token.text != WIDE:
                found += part[1:-1] if self._is_condition(at) else part
        return found

    def _is_condition(self, at: int) -> bool:
        """Whether these brackets hold one, as in (x > 0)."""
        if self.tokens[at].text != "(" or {*inside(self.tokens, at)}.isdisjoint(RELATIONS):
            return False
        is_call = at > 0 and self.vocabulary.name(self.tokens[at - 1].text) in self.vocabulary.functions
        end = after(self.tokens, at)
        return not is_call and (end == len(self.tokens) or self.tokens[end].text in (WIDE, "(", *SEPARATORS))

    def _parts_formulas(self, at: int) -> bool:
        """Whether a wide space stands here between two formulas, and not next to an operator."""
        if self.tokens[at].text != WIDE or self.tokens[at - 1].text == WIDE:
            return False
        before = [self.tokens[k].text for k in self.places if k < at]
        later = [self.tokens[k].text for k in self.places if k > at and self.tokens[k].text != WIDE]
        if not before or not later or before[-1] in RELATIONS:
            return False
        if later[0] == "-":
            return not ({*before}.isdisjoint(RELATIONS) or {*later}.isdisjoint(RELATIONS))
        is_open = before[-1] in _OPERATORS and {*before}.isdisjoint(ARROWS)  # the + of 0+ is no operator
        return not is_open and later[0] not in (*RELATIONS, *_OPERATORS, "...")


def _without_remarks(row: list[Token], clauses: list[Token]) -> list[Token]:
    """A limit that is set under or over a relation goes to the clauses. Any other remark there is dropped."""
    found: list[Token] = []
    words, at = [*(token.text for token in row), "", ""], 0
    while at < len(row):
        token, at, remarks = row[at], at + 1, []
        if token.text in _STACKS and words[end := after(row, at)] in RELATIONS:
            token, at, remarks = row[end], end + 1, [at]
        elif token.text in ("~", "->", "=") and words[at : at + 2] == ["_", "{"]:
            at, remarks = after(row, at + 1), [at + 1]
        elif token.text == "\\xrightarrow":
            token = token._replace(text="->")
            for opening in "[{":
                if words[at] == opening:
                    at, remarks = after(row, at), [*remarks, at]
        for start in remarks:
            if not {*inside(row, start)}.isdisjoint(ARROWS):
                clauses += [token._replace(kind="name", text="as"), *row[start + 1 : after(row, start) - 1]]
        found.append(token)
    return found


def _without_lim(line: str, formula: list[Token], clauses: list[Token]) -> list[Token]:
    """`lim A = lim B = c` is `A -> B -> c`, with its limit among the clauses."""
    first, *links = split(formula, RELATIONS)
    sides, signs = [first, *(link[1:] for link in links)], [link[0] for link in links]
    is_limit = [[token.text for token in side[:3]] == ["\\lim", "_", "{"] for side in sides]
    if is_limit == [False, True]:
        sides, is_limit = sides[::-1], is_limit[::-1]
    for at, side in enumerate(sides):
        if not is_limit[at]:
            break
        if signs and (at == len(signs) or signs[at].text not in ("=", "≈")):
            raise fault(line, side[0].start, "a limit must be set equal to its value")
        if signs:
            value = sides[at + 1]
            if signs[at].text == "≈":
                if not value or "." not in value[-1].text or len(value) > 3:
                    raise fault(line, signs[at].start, "≈ does not say how near, except before a decimal")
                value += [value[-1]._replace(kind="sign", text="...")] if value[-1].kind == "number" else []
            signs[at] = signs[at]._replace(text="->")
        end = after(side, 2)
        clauses[:0] = [side[0]._replace(kind="name", text="as"), *side[3 : end - 1]]
        del side[:end]
    return [
        *sides[0],
        *(token for sign, side in zip(signs, sides[1:], strict=True) for token in (sign, *side)),
    ]
