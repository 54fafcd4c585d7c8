"""The rows and cells of a display, parted into formulas and the words that stand beside each."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import cast

from .chains import BLANKS, chain_of, depth_change, is_relation, trimmed
from .sentences import NUMBER, Break, Inline, Part, parts_of
from .sources import SPACE, Stream, TexToken, Tokens, latex, stripped, texts

#: The environments that only set rows, and those among them that take an argument.
_ROWS = re.compile(
    r"\\(begin|end)\{(split|aligned|gathered|multlined|align\*?|eqnarray\*?|alignedat|array)\}"
)
_WITH_COLUMNS = re.compile(r"\\begin\{(alignedat|array|alignat|IEEEeqnarray)\*?\}")
_CASES = re.compile(r"\\(begin|end)\{d?cases\}")
_NUMBERED_BY_ROW = re.compile("align|gather|eqnarray")
_DROPPED = ("\\nonumber", "\\notag", "\\qedhere", "\\displaystyle", "\\textstyle", "\\hidewidth", "\\qed")
_WIDE = ("\\quad", "\\qquad", "\\hspace", "\\hfill", "&")
_TEXT = re.compile(r"\\(text(rm|it|normal|up|bf)?|[mh]box|(short)?intertext|mathrm)")
_WORDS = re.compile(r"\s*(as|for|if|and|or|where|when|with)\b")
_CONSEQUENCE = re.compile(r"\b(implies|iff|hence|so|thus|then|therefore|gives)\b")
_ANGLES = {"<": "\\langle", ">": "\\rangle"}
_OPERATORS = ("+", "-", "\\times", "\\cdot", "\\pm", "\\mp", "/")
#: Signs of logic, as the words that they stand for.
_LOGIC = dict.fromkeys(("\\implies", "\\Rightarrow", "\\Longrightarrow"), " implies ")
_LOGIC |= dict.fromkeys(("\\iff", "\\Leftrightarrow", "\\Longleftrightarrow"), " iff ")
_LOGIC |= {"\\forall": " for all ", "\\exists": " there exists ", "\\therefore": " hence "}


class Rows:
    """A display without its labels and its layout."""

    def __init__(self, run: Tokens, environment: str) -> None:
        self.tokens, self._labels, self._breaks = (
            list[TexToken](),
            list[tuple[TexToken, str]](),
            list[TexToken](),
        )
        self._is_one_equation = not _NUMBERED_BY_ROW.search(environment)
        stream, depth = Stream(_unnumbered(run)), 0
        if _WITH_COLUMNS.fullmatch(environment):
            stream.group()
        if "dmath" in environment:
            stream.optional()
        while stream:
            token = stream.pop()
            if token.text == "{" and stream.next == "}" and not self._takes_argument(stream):
                stream.pop()
            elif (
                token.text == "{"
                and texts(stream.ahead(4))[::2] == ("{", "}")
                and texts(stream.ahead(4))[3:] == ("}",)
            ):
                stream.push(stream.until("}")[:-1])  # one pair of braces around a letter is enough
            elif token.text == "\\displaybreak":
                if texts(stream.ahead(3))[::2] == ("[", "]"):
                    stream.optional()
            elif token.text in ("\\label", "\\tag", "\\index", "\\phantom", "\\hphantom", "\\vphantom"):
                _, name = stream.take("*"), stream.word()
                if token.text == "\\label":
                    self._labels.append((token, name))
            elif token.text in _ANGLES and re.fullmatch(
                r"\\(left|right|[bB]igg?[lr]?)", latex(stripped(self.tokens[-2:])[-1:])
            ):
                self.tokens.append(token._replace(text=_ANGLES[token.text]))
            elif token.text == "\\boxed" or (
                token.text == "{" and not self.tokens and _holds_formula(token, stream)
            ):
                stream.push(stream.argument())
            elif token.text not in _DROPPED and (self.tokens or token.text != SPACE):
                if token.text == "\\\\" and stream.next in ("[", "*") and not stream.take("*"):
                    stream.optional()
                if token.text == "\\\\" and not depth:
                    self._breaks.append(token)
                depth += (token.text == "{" or token.text.startswith("\\begin{")) - (
                    token.text == "}" or token.text.startswith("\\end{")
                )
                self.tokens.append(token)
        self.tokens = _with_angles(self.tokens)

    def _takes_argument(self, stream: Stream) -> bool:
        """Whether the empty group that begins here is needed, as in {}_2F_1. That of {}={} only spaces."""
        before = stripped(self.tokens[-3:])[-1:]
        is_argument = bool(before) and before[0].text[0] in "\\}]^_" and not is_relation(before[0].text)
        return "_" in texts(stream.ahead(3)) or (
            is_argument and before[0].text != "\\\\" and "&" not in texts(stream.ahead(3))
        )

    @property
    def labels(self) -> list[str]:
        return [name for _, name in self._labels]

    def label(self, run: Tokens) -> str | None:
        """That of the rows in which these tokens lie."""
        rows = {self._row(token) for token in (*run[:1], *run[-1:])} or {0}
        found = (name for token, name in self._labels if min(rows) <= self._row(token) <= max(rows))
        return next(found, self.labels[0] if self._labels and self._is_one_equation else None)

    def _row(self, token: TexToken) -> int:
        return sum(mark.start < token.start for mark in self._breaks)

    def parts(self) -> list[Part]:
        """Its formulas, each whole over its rows, and the words between them."""
        found: list[Part] = []
        cells = list(_cells(self.tokens))
        for place, (gap, part) in enumerate(cells):
            may_go_on = isinstance(part, Inline) and part.is_displayed and not _is_negated_row(cells[place:])
            if isinstance(part, Inline) and may_go_on and (at := _continued(found, part, gap)) is not None:
                found[at] = Inline(_joined(cast(Inline, found[at]).tokens, part.tokens), is_displayed=True)
            else:
                found += [ROW, part] if "\\\\" in gap else [part]
        return found


#: It stands among the words where a new row begins.
ROW = " \n "


def _with_angles(run: Tokens) -> list[TexToken]:
    """<a, b> is an inner product if a sign lacks an operand, or if both lean inwards as brackets do."""
    shape, found = "".join(_shape(token.text) for token in run), list(run)
    for match in re.finditer(r"<[^<>=|]*,[^<>=|]*>", shape):
        before, after = shape[: match.start()], shape[match.end() :]
        leans = before.endswith(" ") and after.startswith(" ") and " " not in (match[0][1], match[0][-2])
        if leans or before.rstrip()[-1:] in "=+" or after.lstrip()[:1] in "<>=+|":
            for at in (match.start(), match.end() - 1):
                found[at] = run[at]._replace(text=_ANGLES[run[at].text])
    return found


def _shape(word: str) -> str:
    """One character for a token: = for a relation, + for an operator, | for a gap, x for an operand."""
    if word in ("<", ">", ","):
        return word
    if word in (*BLANKS, "&"):
        return " "
    if word in (*_WIDE, "\\\\") or _TEXT.fullmatch(word):
        return "|"
    return "=" if is_relation(word) else "+" if word in _OPERATORS and word != "-" else "x"


def _unnumbered(run: Tokens) -> Tokens:
    """Without an equation's number that is typed out: before a wide space, or after \\eqno."""
    words = texts(run)
    end = next((at for at, word in enumerate(words) if word in ("\\eqno", "\\leqno")), len(run))
    start = next((at for at, word in enumerate(words[:12]) if word in ("\\quad", "\\qquad")), 0)
    return run[start + 1 if re.fullmatch(NUMBER, latex(run[:start]).strip()) else 0 : end]


def _holds_formula(opening: TexToken, stream: Stream) -> bool:
    """Whether this group is around a whole formula and its relation. If so, it is put back."""
    body = stream.until("}")
    is_whole = not stripped(stream.ahead(4), (*BLANKS, ".", ",")) and bool(chain_of(body[:-1]).links)
    stream.push([opening, *body] if is_whole else body)
    return is_whole


def _cells(run: Tokens) -> Iterator[tuple[list[str], Part]]:
    """What lies between wide spaces, commas, words and the ends of rows; each with the marks before it."""
    stream, cell, gap, depth, tables = Stream(run), list[TexToken](), list[str](), 0, 0
    while stream or cell:
        token = stream.pop() if stream else cell[-1]._replace(text="\\\\")
        word, words = token.text, list[Part]()
        if _ROWS.fullmatch(word) and not depth and (tables or "begin" in word):
            tables += depth_change(word)
            if "begin" in word:
                _ = stream.next == "[" and stream.optional(), _WITH_COLUMNS.fullmatch(word) and stream.group()
            continue
        if depth <= 0 and _TEXT.fullmatch(word):
            words = _words(token, stream)
        elif depth <= 0 and word in _LOGIC:
            words = [_LOGIC[word]]
        if word == "&" and depth <= 0 and _is_beside_relation(cell, stream):
            continue
        is_wide = word in _WIDE or sum(x.text in BLANKS[1:] for x in (token, *stream.ahead(2))) == 3
        is_cut = is_wide or word == "\\\\" or (word in ",;" and _parts_formulas(cell, stream))
        if word == "\\hspace":
            _ = stream.take("*"), stream.group()
        if not words and not (is_cut and (depth <= 0 or not stream)):
            depth += depth_change(word)
            cell.append(token)
            continue
        if stripped(cell, (*BLANKS, *".,;{}")):
            yield gap, Inline(stripped(cell, BLANKS), is_displayed=True)
            gap = []
        cell = []
        gap.append("\\\\" if word.endswith("intertext") else word)
        for part in words:
            yield gap, part
            gap = []


def _is_beside_relation(cell: Tokens, stream: Stream) -> bool:
    """Whether the & that has come aligns a relation within a formula."""
    before, following = stripped(cell, BLANKS), stripped(stream.ahead(4), BLANKS)
    return bool(before) and any(is_relation(token.text) for token in (before[-1], *following[:1]))


def _words(command: TexToken, stream: Stream) -> list[Part]:
    """Those of a \\text, unless it holds a name such as erf or e."""
    group = stream.group()
    text = latex(group[1:-1])
    is_name = re.fullmatch(r"\s*\w+" if command.text == "\\mathrm" else r"\w+", text) and not _WORDS.match(
        text
    )
    is_last = not stripped(stream.ahead(4), (*BLANKS, *".,;")) or stream.next == "\\\\"
    if is_name and is_last and len(text) > 3 and command.text != "\\mathrm":  # such as "approximately"
        is_name = None
    if is_name or (command.text == "\\mathrm" and not _WORDS.match(text.replace("\\", " "))):
        stream.push(group)
        return []
    return [SPACE, *(part for part in parts_of(group) if not isinstance(part, Break)), SPACE]


def _parts_formulas(cell: Tokens, stream: Stream) -> bool:
    """Whether a comma ends a formula. Those of `x, y > 0`, `n = 1, 2, ...` and 10,000 do not."""
    following = latex(stream.ahead(12))
    is_list = re.match(r"(\s|\\[,; ])*(\\[lc]?dots|\.\.|[0-9]+\s*(,|\\[lc]?dots|\.|$)|[0-9]{3})", following)
    is_last = re.search(r"(dots|\.\.)\s*$", latex(cell[-3:])) and "," in texts(cell[-6:])
    return bool(chain_of(cell).links) and not is_list and not is_last


def _is_negated_row(cells: list[tuple[list[str], Part]]) -> bool:
    """Whether a row begins here, in the first column and with a minus, whose relation is in a later one."""
    (gap, first), *others = cells
    if gap[-1:] != ["\\\\"] or not isinstance(first, Inline) or first.tokens[0].text != "-":
        return False
    row = takewhile(lambda cell: {*cell[0]} == {"&"}, others)
    is_related = any(isinstance(part, Inline) and chain_of(part.tokens).links for _, part in row)
    return is_related and not chain_of(first.tokens).links


def _continued(found: list[Part], cell: Inline, gap: list[str]) -> int | None:
    """The place of the formula that this goes on with. A row may do so past the remarks of the row above."""
    cells = [(at, part) for at, part in enumerate(found) if isinstance(part, Inline) and part.is_displayed]
    own_row = takewhile(lambda part: part != ROW, reversed(found))
    if not cells or ("\\\\" not in gap and all(isinstance(part, str) for part in own_row)):
        return None  # words begin its row, and may be its left side
    if "\\\\" in gap or not chain_of(cell.tokens).first:
        starts = (at for at, part in enumerate(found[: cells[-1][0]]) if _starts_anew(part))
        row = max(starts, default=-1)
        at, formula = max(((at, x) for at, x in cells if at > row), key=lambda cell: _is_aligned(cell[1]))
        is_repeated = sum(at > row and bool(chain_of(part.tokens).links) for at, part in cells) > 1
        if is_repeated and "\\\\" not in gap:
            at, formula = cells[-1]
        return at if _continues(formula, cell, gap) else None
    return cells[-1][0] if cells[-1][0] == len(found) - 1 and _continues(cells[-1][1], cell, gap) else None


def _is_aligned(cell: Inline) -> bool:
    """Whether an & of the source touches one of its relations."""
    signs = (token for token in cell.tokens if is_relation(token.text))
    return any(
        x.source.text[max(x.start - 9, 0) : x.start].rstrip().endswith("&")
        or x.source.text[x.end : x.end + 9].lstrip().startswith("&")
        for x in signs
    )


def _starts_anew(part: Part) -> bool:
    """Whether the formula after it takes over from those before, and is no remark on them."""
    return part == ROW or (isinstance(part, str) and bool(_CONSEQUENCE.search(part)))


def _continues(last: Inline, cell: Inline, gap: list[str]) -> bool:
    before, after = chain_of(last.tokens), chain_of(cell.tokens)
    if not after.first or not before.sides[-1] or last.tokens[-1].text in _OPERATORS:
        return not (before.links and before.links[-1].sign == "->" and after.first)  # the + of 0+
    if "," in gap or ";" in gap or is_aside(cell):
        return False
    start = stripped(cell.tokens, (*BLANKS, "{", "}"))[0].text
    if start in _OPERATORS:
        return start != "-" or not after.links or not before.links or gap[-1] == "&" == gap[1 % len(gap)]
    is_remark = gap.count("&") > 1 and bool(after.links)
    return not before.links and not is_remark and not {*gap} & {"\\quad", "\\qquad"} and "\\\\" not in gap


def _joined(first: Tokens, second: Tokens) -> Tokens:
    """A sign may be repeated after a break."""
    is_repeated = first[-1].text == second[0].text and first[-1].text in (
        *_OPERATORS,
        "=",
        "<",
        "\\le",
        "\\leq",
    )
    return [*first, first[-1]._replace(text=SPACE), *second[is_repeated:]]


def cases(side: Tokens) -> list[tuple[TexToken, Tokens, list[Part]]]:
    """For each row of its `cases`: where it begins, the side with that row's value, and its condition."""
    marks = [at for at, token in enumerate(side) if _CASES.fullmatch(token.text)]
    if len(marks) != 2:
        return []
    stream, found = Stream(side[marks[0] + 1 : marks[1]]), []
    before, following = side[: marks[0]], side[marks[1] + 1 :]
    while stream:
        row = Stream(token for token in stream.until("\\\\") if token.text != "\\\\")
        if stream.next == "[":
            stream.optional()
        if (value := trimmed([token for token in row.until("&") if token.text != "&"])) and row:
            if before or following:
                value = [value[0]._replace(text="("), *value, value[-1]._replace(text=")")]
            parts = Rows(row.ahead(len(row)), "").parts()
            said = [x._replace(is_displayed=False) if isinstance(x, Inline) else x for x in parts]
            found.append((value[0], [*before, *value, *following], said))
    return [*found]


def is_aside(cell: Inline) -> Tokens:
    """What is inside its brackets, if it is a remark such as (x > 0)."""
    run = trimmed([token for token in cell.tokens if token.text not in ("\\left", "\\right")])
    if len(run) < 3 or (run[0].text, run[-1].text) != ("(", ")"):
        return []
    depth = 0
    for token in run[:-1]:
        if (depth := depth + depth_change(token.text)) == 0:
            return []
    return run[1:-1] if chain_of(run[1:-1]).links or "\\text" in latex(run) else []
