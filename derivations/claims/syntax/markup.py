"""Cutting LaTeX into tokens. What only sets type or space is dropped, and each token keeps its place."""

import re
from collections.abc import Iterator

from .tokens import (
    BRACKETS,
    CLOSING,
    RELATIONS,
    Token,
    after,
    check_length,
    fault,
    inside,
    outermost,
    spelled,
)
from .vocabulary import Vocabulary

#: The d of a differential in upright type, the end of a row, and a space that may set a condition apart.
DIFFERENTIAL, ROW, WIDE = "ⅆ", "\n", "\t"

_LETTERS = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma"
_LETTERS += " sigma tau upsilon phi chi psi omega"
_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Sigma", "Phi", "Psi", "Omega")
#: The letters by their names.
GREEK = {name: chr(ord("α") + at) for at, name in enumerate(_LETTERS.split())}
GREEK |= {name: GREEK[name.lower()].upper() for name in _CAPITALS}
#: Those that have a second shape, such as \varphi.
VARIANTS = ("epsilon", "theta", "rho", "phi", "Gamma", "Phi")
_SIGNS = {
    "*": "cdot times ast",
    "/": "div slash",
    "<": "lt",
    ">": "gt",
    "<=": "le leq leqslant leqq",
    ">=": "ge geq geqslant geqq",
    "!=": "ne neq",
    ":=": "coloneqq triangleq",
    "~": "sim",
    "≈": "approx simeq cong doteq",
    "≍": "asymp",
    "≪": "ll",
    "≫": "gg",
    "->": "to rightarrow longrightarrow",
    "->+": "downarrow searrow",
    "->-": "uparrow nearrow",
    "...": "dots ldots cdots dotsb dotsc dotsm",
    "oo": "infty",
    "in": "in",
    "for": "forall",
    "l": "ell",
    "hbar": "hbar",
    "|": "vert mid",
    "‹": "lvert",
    "›": "rvert",
    "⦃": "{ lbrace",
    "⦄": "} rbrace",
    "[": "lbrack",
    "]": "rbrack",
    "⌊": "lfloor",
    "⌋": "rfloor",
    "⌈": "lceil",
    "⌉": "rceil",
    "\\frac": "frac dfrac tfrac cfrac",
    "\\binom": "binom dbinom tbinom",
    "\\choose": "choose",
    "\\sqrt": "sqrt",
    "\\sum": "sum",
    "\\prod": "prod",
    ROW: "newline cr",
    DIFFERENTIAL: "partial",
    WIDE: "quad qquad enspace ( ) [ ]",
}
_COMMANDS = {name: sign for sign, names in _SIGNS.items() for name in names.split()} | GREEK
_COMMANDS |= {f"var{name}": GREEK[name] for name in VARIANTS}
_SETS = {"R": "ℝ", "Z": "ℤ", "N": "ℕ"}
_PHRASES = {"with": "for", "provided": "for", "whenever": "for", "d": DIFFERENTIAL}
#: Outside \text these are words only between spaces.
_WORDS = ("as", "for", "in", "and", "where", "let", "Let", "all", "uniformly")
_DISPLAYS = re.compile("equation|(fl)?align(ed)?|gather(ed)?|multline|split|eqnarray|(display)?math")
_COLUMNS = ("pmatrix", "matrix", "smallmatrix", "array")
_MATH = re.compile(
    r"""(?P<wide>[&$] | (?:(?:~|\\[; ])\s*){3,} | \\hspace\*?\s*\{[^{}]*(?:cm|em|in)\s*\})
    | (?P<layout>\s+ | ~ | %.*\n | \\[,;:>!\s] | \\[hm]skip\s*-?[0-9.]+[a-z]{2}
        | \\(?:label|tag\*?|[hv]?phantom|(?:text)?color|[hv]space\*?)GROUP
        | \\(?:(?:display|text|script)style|(?:no)?limits|nonumber|notag|qedhere|boxed|mathop|small|[lr]lap
            |ensuremath|[bx]?cancel|[bB]igg?m?|middle|allowbreak|displaybreak)(?![A-Za-z]))
    | (?P<sided>\\(?:left|right|[bB]igg?[lr])(?![A-Za-z])\s*(?P<bar>[.|]|\\vert(?![A-Za-z]))?)
    | (?P<primes>\^\s*(?:\\prime|\{(?:\s*\\prime)+\s*\}))
    | (?P<hyper>(?:\{\s*\}\s*|(?<![\w}])(?<![\w}]\s))_\{?(?P<p>[0-9])\}?(?:\s|\\!)*F_(?P<q>[0-9]|\{[0-9]\}))
    | (?P<environment>\\(?:begin|end)\s*\{(?P<which>[A-Za-z]*)\*?\}(?:(?<=in\{array\})GROUP)?)
    | (?P<row>\\\\(?:\[-?[0-9.]+[a-z]{2}\])?)
    | (?P<set>\\(?:(?:mathbb|mathbf|Bbb)\s*(?:[RZN]|\{\s*[RZN]\s*\})|(?:RR?|ZZ?|NN?)(?![A-Za-z])))
    | (?P<landau>\\math(?:cal|scr)\s*(?:[Oo]|\{\s*[Oo]\s*\}))
    | \\(?:text(?:rm|it|normal|up)?|[mh]box|math(?:rm|it)|operatorname\*?)
        (?:\s*\{(?P<upright>(?:[^{}]|\{[^{}]*\})*)\}|\s+(?P<letter>[A-Za-z]))
    | \{\s*\\rm(?![A-Za-z])(?P<roman>[^{}]*)\}
    | (?P<accented>\\(?:wide)?(?P<accent>hat|bar|tilde|d?dot)(?![A-Za-z])
        \s*(?P<under>LETTER|\{\s*LETTER\s*\}))
    | (?P<starred>(?<![_^])(?<![_^]\s)(?P<base>LETTER)\s*\^\s*(?:STAR|\{\s*STAR\s*\}))
    | \\(?P<command>[A-Za-z]+|.)
    | (?P<number>[0-9]+(?:\.[0-9]+)?|\.[0-9]+)
    | (?P<word>[A-Za-z]+?(?=[A-Za-z]\s*\^[\s{]*STAR)|[A-Za-z]+)
    | (?P<sign>->|[<>:]=|\.\.\.?|!!|.)""".replace("GROUP", r"\s*\{(?:[^{}]|\{[^{}]*\})*\}")
    .replace("LETTER", rf"(?:[A-Za-z]|\\(?:var)?(?:{'|'.join(GREEK)})(?![A-Za-z]))")
    .replace("STAR", r"(?:\*|\\(?:ast|star)(?![A-Za-z]))"),
    re.VERBOSE,
)
_TEXT = re.compile(r"\$(?P<math>[^$]*)\$|(?P<string>'\w+')|(?P<name>[A-Za-z](?:[A-Za-z0-9]|\\_)*)")


def latex_tokens(line: str, vocabulary: Vocabulary) -> list[Token]:
    """In the order of the text, with brackets that match."""
    check_length(line)
    source = _ungrouped(line, list(_Scanner(line, vocabulary).tokens(0, len(line))))
    outer = set(outermost(source))
    return [token for at, token in enumerate(source) if at in outer or token.text not in (ROW, WIDE)]


def sign_of(word: str) -> str:
    """The plain spelling of one command or character."""
    return spelled(_COMMANDS.get(word[1:], word) if word.startswith("\\") else word)


class _Scanner:
    def __init__(self, line: str, vocabulary: Vocabulary) -> None:
        self.line, self.vocabulary = line, vocabulary
        #: Those that are open, and whether each is a column in ( ).
        self.environments: list[tuple[str, bool]] = []

    def tokens(self, at: int, end: int, is_text: bool = False) -> Iterator[Token]:
        while match := (is_text and _TEXT.match(self.line, at, end)) or _MATH.match(self.line, at, end):
            kind, at = str(match.lastgroup), match.end()
            if kind == "math":
                yield from self.tokens(*match.span(kind))
            elif kind in ("upright", "letter", "roman"):
                yield from self._upright(match, kind)
            elif kind == "word":
                yield from self._letters(match)
            elif kind == "primes":
                yield from [Token("sign", "'", *match.span())] * match.group().count("prime")
            elif kind in ("number", "string"):
                yield Token(kind, match.group(), *match.span())
            elif kind != "layout" and (word := self._word(match, kind)):
                is_name = re.fullmatch(r"[A-Za-z]\w*|[α-ωΑ-Ω]", word)
                yield Token("name" if is_name else "sign", word, *match.span())

    def _upright(self, match: re.Match[str], kind: str) -> list[Token]:
        found = list(self.tokens(*match.span(kind), is_text=True))
        if len(found) != 1:
            return found
        token = Token(found[0].kind, found[0].text, *match.span())
        if re.fullmatch("d[a-z]", token.text):
            return [token._replace(kind="sign", text=DIFFERENTIAL), token._replace(text=token.text[1])]
        return [token]

    def _letters(self, match: re.Match[str]) -> list[Token]:
        """Each is a variable, unless they spell a function or a word of the claims' syntax."""
        word, (start, end) = match.group(), match.span()
        is_apart = not (self.line[start - 1 : start] + self.line[end : end + 1]).strip(" \n$,")
        is_function = len(word) > 2 and self.vocabulary.name(word) in self.vocabulary.functions
        if is_function or word in ("oo", "pi", "ln") or (word in _WORDS and is_apart):
            return [Token("name", spelled(word), start, end)]
        return [Token("name", letter, at, at + 1) for at, letter in enumerate(word, start)]

    def _word(self, match: re.Match[str], kind: str) -> str:
        word = match.group()
        if kind == "command":
            name = match[kind]
            is_function = self.vocabulary.name(name) in self.vocabulary.functions
            return spelled(_COMMANDS.get(name, name if is_function else word))
        if kind == "name":
            return spelled(_PHRASES.get(word, word.replace("\\", "")))
        if kind in ("accented", "starred"):  # a name of its own, such as xhat or alphastar
            return (match["under"] or match["base"]).strip("{}\\ \n\t") + (match["accent"] or "star")
        if kind == "hyper":
            return f"\\{match['p']}F{match['q'].strip('{}')}"
        if kind in ("set", "landau"):
            letter = word.rstrip("}").rstrip()[-1]
            return _SETS.get(letter, letter)
        if kind == "sided":
            return self._bar(match) if match["bar"] else ""
        if kind == "environment":
            return self._environment(match)
        is_column = any(is_column for _, is_column in self.environments)
        if kind == "row":
            return "\\atop" if is_column else ROW
        if word == "&" and is_column:
            raise fault(self.line, match.start(), "a matrix can only be the column of a binomial coefficient")
        if word == "%":
            raise fault(self.line, match.start(), "a % would hide the rest of the line")
        return WIDE if kind == "wide" else word if word in "{}" else spelled(word)

    def _bar(self, match: re.Match[str]) -> str:
        """One side of an absolute value, or of what is evaluated in \\left. f \\right|_{x = 0}."""
        is_left, rest = re.match(r"\\(left|[bB]igg?l)", match.group()), self.line[match.end() :]
        if match["bar"] == ".":
            return "\\left" if is_left and re.search(r"\\right\s*(\||\\vert)\s*_", rest) else ""
        if is_left:
            return "‹"
        return "\\right" if rest.lstrip().startswith("_") else "›"

    def _environment(self, match: re.Match[str]) -> str:
        name, is_begin = match["which"], match.group().startswith("\\begin")
        if name in ("bmatrix", "Bmatrix"):
            raise fault(self.line, match.start(), "this could be a Stirling number or a Gaussian binomial")
        if name not in _COLUMNS and not _DISPLAYS.fullmatch(name):
            raise fault(self.line, match.start(), f"{name:.30} has no meaning here")
        if is_begin:
            is_bracketed = self.line[: match.start()].rstrip(" {\\!").endswith("(")
            self.environments.append((name, name == "pmatrix" or (name in _COLUMNS and is_bracketed)))
        elif not self.environments or self.environments.pop()[0] != name:
            raise fault(self.line, match.start(), "the environments do not match")
        if name == "pmatrix":
            return "(" if is_begin else ")"
        return "" if self.environments or name in _COLUMNS else ROW


def _ungrouped(line: str, source: list[Token]) -> list[Token]:
    """Without the braces that group nothing, and the remarks of \\underbrace."""
    found: list[Token] = []
    opened: list[int] = []
    for at, token in enumerate(source):
        if token.text in ("\\underbrace", "\\overbrace"):
            end = after(source, at + 1)
            if end < len(source) and source[end].text in ("_", "^"):
                del source[end : after(source, end + 1)]
            continue
        if token.text in CLOSING and (not opened or (found[opened[-1]].text == "{") != (token.text == "}")):
            raise fault(line, token.start, "this closes no bracket: the brackets do not match")
        if token.text in BRACKETS:
            opened.append(len(found))
        first = opened.pop() if token.text in CLOSING else 0
        if token.text != "}" or not _is_needless(found, first):
            found.append(token)
        elif len(found) == first + 2:
            found[first:] = [found[-1]._replace(start=found[first].start, end=token.end)]
        else:
            del found[first]
    if opened:
        raise fault(line, found[opened[-1]].start, "this bracket is never closed: the brackets do not match")
    return found


def _is_needless(source: list[Token], first: int) -> bool:
    """Whether the group from there to the end holds nothing, a name, a relation, arguments or a formula."""
    content, before = source[first + 1 :], source[first - 1].text if first else ""
    if len(content) == 1:
        kind, word, _, _ = content[0]
        return kind == "name" or is_hypergeometric(word) or word in (DIFFERENTIAL, "'", "+", "-", *RELATIONS)
    is_argument = before in ("_", "^", "}", "]") or before.startswith("\\")
    is_second = first > 1 and source[first - 2].text in ("\\frac", "\\binom")
    if (
        first
        and source[first - 1].kind == "name"
        and not is_second
        and content[:1]
        and content[0].text == "("
    ):
        return after(content, 0) == len(content)  # as in f{(x)}
    return not is_argument and (not content or not {*inside(source, first)}.isdisjoint(RELATIONS))


def is_hypergeometric(word: str) -> bool:
    """Whether this is the token of {}_pF_q."""
    return bool(re.fullmatch(r"\\[0-9]F[0-9]", word))
