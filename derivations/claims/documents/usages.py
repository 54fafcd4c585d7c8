"""Usages that have more than one meaning, each rewritten in its likeliest one.

They are tried only on a side that cannot be read as it stands.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ..functions.table import VOCABULARY
from ..syntax.markup import GREEK
from ..syntax.statement import Limit
from ..syntax.tokens import Token, outermost
from ..syntax.typeset import latex as typeset
from .conditions import read_clauses
from .glossary import Glossary
from .names import SEQUENCE, Name, differentials, letters, name_of, scanned, uses

_SIZE = r"(?:\\(?:left|right|[bB]igg?[lr]?)\s*)?"
_SCRIPT = r"\s*(?:\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}|\\[A-Za-z]+|[\w+])\s*"
_ENDS = re.compile(rf"{_SIZE}(\||\]|\\r?vert)\s*(?:_({_SCRIPT})\^({_SCRIPT})|\^({_SCRIPT})_({_SCRIPT}))")
_LIM = re.compile(rf"\\lim(?:\\limits)?\s*_({_SCRIPT})")
_ABOVE_LINE = re.compile(
    r"(\\int\s*)\\d?frac\s*\{([^{}]*?)(?:\\[,;]|\s)*(?:d|\\(?:mathrm|text)\{d\})\s*\{?(\\?[a-z]+)\}?\s*\}"
    rf"({_SCRIPT})"
)
_COMMANDS = {letter: f"\\{name} " for name, letter in GREEK.items()}
#: As in E[X] and P{A}.
_OPERATOR = re.compile(rf"(?<![A-Za-z])[EPVLMF]\s*{_SIZE}(\[|\\\{{)")
_CONSTANT = re.compile(r"\+\s*[CcK](_\{?[0-9]\}?)?\s*$")


_MULTIPLE = r"(\\(?:sin|cos|tan))\s*(\([^()]*\)\s*(?:[txy]|\\(?:var)?(?:theta|phi|alpha|pi))(?![A-Za-z]))"
_MIXED = r"(?<![\w.^_])([0-9]+)\s*(\\[dt]?frac\s*(?:[0-9]{2}|\{[0-9]+\}\s*\{[0-9]+\}))"
_BARE_DOTS = r"((?<!\\p)(?<!\\m)[^-+,\s0-9]|\^[0-9])\s*\\[lc]?dots(?=\s*(?:$|\\right|[)\]]))"
#: The variable that chooses the upper or the lower sign.
SIGN, BOTH_SIGNS = "ς", "± is (-1)^ς"

WHOLE_LINE = "the integral is over all real numbers"


class Usage(NamedTuple):
    assumed: str
    #: Of a side, and the variables of the chain's differentials.
    rewrite: Callable[[str, Sequence[str]], str]
    #: Whether the other meaning is so rare that a formula which fails, and has a small correction, is wrong.
    is_safe: bool = False


def _replacing(pattern: str, replacement: str) -> Callable[[str, Sequence[str]], str]:
    return lambda text, _: re.sub(pattern, replacement, text)


def _unbraced(script: str) -> str:
    script = script.strip()
    return script[1:-1] if script[0] == "{" else script


def _opening(text: str) -> re.Match[str] | None:
    """The bracket that is still open at the end of the text, with the \\left before it."""
    depth = 0
    for match in reversed(list(re.finditer(rf"{_SIZE}([(\[])|[)\]]", text))):
        depth += -1 if match[1] else 1
        if depth < 0:
            return match
    return None


def _between_ends(text: str, variables: Sequence[str], takes_sum: bool = False) -> str:
    """[F]_a^b, \\left. F \\right|_a^b, and F|_a^b where F is what stands before the bar."""
    while match := _ENDS.search(text):
        before, low, high = (
            text[: match.start()],
            _unbraced(match[2] or match[5]),
            _unbraced(match[3] or match[4]),
        )
        if match[1] == "]":
            if not (opening := _opening(before)):
                break
            before, body = before[: opening.start()], before[opening.end() :]
        else:
            before, _, body = before.rpartition("\\left.")
        free = letters(body) - letters(f"{low}, {high}") - {"e"}
        names = (
            [low.partition("=")[0].strip()] if "=" in low else [x for x in variables if x in letters(body)]
        )
        names = [_COMMANDS.get(name, name) for name in names or (free & {"x"} or free)]
        if len({*names}) != 1:
            break
        source = scanned(body)
        cuts = [source[at].start for at in outermost(source) if at and source[at].text in ("+", "-")]
        if cuts and match[1] != "]" and "\\left." not in text[: match.start()]:
            if not takes_sum:
                break
            cut = max((at for at in cuts if names[0] not in letters(body[:at])), default=0)
            before, body = f"{body[:cut]}+" if cut else "", body[cut:].removeprefix("+")
        x, (low, high) = names[0], (end.rpartition("=")[2] for end in (low, high))
        value = " - ".join(rf"\left.\left({body}\right)\right|_{{{x}={end}}}" for end in (high, low))
        if "infty" in low + high:
            value = rf"\int_{{{low}}}^{{{high}}} \left(\frac{{d}}{{d {x}}}\left({body}\right)\right) d {x}"
        text = rf"{before}\,\left({value}\right){text[match.end() :]}"
    return text


def _rising(text: str, _: Sequence[str]) -> str:
    while (match := re.search(rf"{_SIZE}\)\s*_(?!\s*\{{\s*[^{{}}]*=)({_SCRIPT})", text)) and (
        opening := _opening(text[: match.start()])
    ):
        base = text[opening.end() : match.start()]
        if opening[0] == "(" and re.search(r"[A-Za-z]$", text[: opening.start()]):
            break
        script = _unbraced(match[1])
        rising = rf"\max({base}, 0)" if script == "+" else rf"\operatorname{{rf}}({base}, {script})"
        text = text[: opening.start()] + rising + text[match.end() :]
    return text


def _completed_sums(text: str, _: Sequence[str]) -> str:
    """What a sum leaves out is 0, infinity, or the first of the usual letters that only its term has."""

    def completed(match: re.Match[str]) -> str:
        lower, high = _unbraced(match[2] or "{}"), match[3] or r"\infty"
        index, _, low = lower.rpartition("=")
        if lower.isalpha():
            index, low = lower, "0"
        elif not index and (not low or low.isdecimal()):
            names = letters(text[match.end() :]) - letters(high)
            index = next((name for name in "krjinm" if name in names), "")
        return rf"{match[1]}_{{{index}={low or 0}}}^{{{_unbraced(high)}}} " if index else match[0]

    return re.sub(
        rf"(\\sum|\\prod)(?![A-Za-z])(?:\\limits)?\s*(?:_({_SCRIPT}))?(?:\^({_SCRIPT}))?(?!\s*[_^])",
        completed,
        text,
    )


def _below_line(text: str, _: Sequence[str]) -> str:
    letter = r"[A-Za-z]|\\(?:pi|sigma|alpha|beta|lambda|mu|(?:var)?epsilon)\b"
    factor = rf"(?:[0-9]+|{letter}|\\sqrt{_SCRIPT})(?:\^{_SCRIPT})?\s*"
    return re.sub(rf"/\s*((?:{factor}){{2,}})(?=$|[-+)}}]|\\right)", r"/(\1)", text)


def _with_one_limit(text: str, _: Sequence[str]) -> str:
    limits = [match[0] for match in _LIM.finditer(text)]
    is_one = len({"".join(x.split()) for x in limits}) == 1 and (len(limits) > 1 or not _LIM.match(text))
    return limits[0] + " " + _LIM.sub(r"\\,", text) if is_one else text


def _round(text: str, _: Sequence[str]) -> str:
    while (rounded := re.sub(r"(?<!\\sqrt)\[([^[\]]*)\]", r"(\1)", text)) != text:
        text = rounded
    return text


def _with_signs(text: str, _: Sequence[str]) -> str:
    text = re.sub(r"\\(pm|mp)\s*(?=\\[lc]?dots)", "+", text)
    return re.sub(r"\\(pm|mp)(?![A-Za-z])", lambda m: rf"{'+-'[m[1] == 'mp']}(-1)^{{\varsigma}}\,", text)


def _leibniz(text: str, _: Sequence[str]) -> str:
    """The \\dv[n]{f}{x} and \\dv{x} of the physics package, and the \\od of commath."""

    def written(match: re.Match[str]) -> str:
        order, (above, below) = f"^{{{match[1]}}}" if match[1] else "", match.group(2, 3)
        above, below = (above, below) if below else ("", above)
        return rf"\frac{{d{order} {_unbraced(above or '{}')}}}{{d {_unbraced(below)}{order}}}"

    return re.sub(rf"\\(?:p?dv|[op]d)(?:\[(\w)\])?(?=\{{)({_SCRIPT})((?=\{{){_SCRIPT})?", written, text)


_USAGES = (
    Usage("\\dv and \\od are derivatives", _leibniz, True),
    Usage(
        "the lower end names the variable",
        _replacing(r"(\\int(?:\\limits)?\s*_\{)\s*\\?\w+\s*=([^{}]*\}\s*\^\{?)(\s*\w\s*=)?", r"\1\2"),
        True,
    ),
    Usage("a comma parts thousands", _replacing(r"(?<=[0-9])(?:,|\{,\}|\\,)(?=[0-9]{3}(?![0-9]))", ""), True),
    Usage(
        "\\num is a number",
        _replacing(r"\\num\s*\{([0-9.]+)[eE]([-+]?[0-9]+)\}", r"\1 \\times 10^{\2}"),
        True,
    ),
    Usage("the limit is taken of the whole side", _with_one_limit),
    Usage("F with two ends is F(b) - F(a)", _between_ends, True),
    Usage("a bar with two ends takes the terms that vary", partial(_between_ends, takes_sum=True)),
    Usage("(a)_n is the rising factorial, and (a)_+ the positive part", _rising),
    Usage("a sum has its usual index, from 0 to infinity, where it does not say", _completed_sums),
    Usage("cos(k + 1)x is the cosine of (k + 1)x", _replacing(_MULTIPLE, r"\1\\left(\2\\right)")),
    Usage(WHOLE_LINE, _replacing(r"\\int(?![A-Za-z]|\s*(\\limits)?\s*[_^])", r"\\int_{-\\infty}^{\\infty} ")),
    Usage("[ ] are brackets", _round, True),
    Usage("{ } are brackets", lambda text, _: text.replace("\\{", " (").replace("\\}", " )")),
    Usage(
        "1/2 f is half of f",
        _replacing(r"(?<![\w.^])([0-9]+)/([0-9]+)\s*(?=\\l[on]|\\left|\()", r"\\frac{\1}{\2}"),
    ),
    Usage("a/bc is a/(bc)", _below_line),
    Usage(
        "pi( ) and e( ) are products", _replacing(r"(\\pi|(?<![A-Za-z])e)\s*(?=\(|\\left\()", r"\1\\cdot ")
    ),
    Usage("2 1/3 is a mixed number", _replacing(_MIXED, r"\\left(\1+\2\\right)")),
    Usage("dots with no sign stand for further terms", _replacing(_BARE_DOTS, r"\1+\\cdots ")),
    Usage(BOTH_SIGNS, _with_signs),
)


def _completed(glossary: Glossary, text: str, _: Sequence[str]) -> str:
    """With the arguments that f' leaves out, and with the formula of a y that is differentiated."""
    source = scanned(text)
    for use in reversed([use for use in uses(source) if use.bracket is None]):
        meaning = glossary.get(name_of(use._replace(bracket=("x",)), glossary.meanings, ()))
        value = glossary.get(Name(use.joined))
        start, end = source[use.start].start, source[min(use.end, len(source)) - 1].end
        if meaning and meaning.equations:
            left = meaning.equations[0][0]
            own = left.args[use.script.count(",") + 1 :] if meaning.name.form == SEQUENCE else left.args
            listed = ", ".join(typeset(argument, VOCABULARY) for argument in own)
            text = f"{text[:end]}({listed}){text[end:]}" if own else text
        elif value and value.equations and (use.is_primed or use.joined in differentials(text)):
            primes = "'" * sum(token.text == "'" for token in source[use.start : use.end])
            formula = typeset(value.equations[0][1], VOCABULARY)
            text = rf"{text[:start]}\left({formula}\right){primes}{text[end:]}"
    return text


def rewritings(
    text: str, variables: Sequence[str], glossary: Glossary
) -> Iterator[tuple[str, tuple[Usage, ...]]]:
    """The text as it stands, and then with one usage more each time; each with what it assumes."""
    assumed: tuple[Usage, ...] = ()
    yield text, assumed
    if _OPERATOR.search(text):
        return
    for usage in (*_USAGES, Usage("a name stands for its last formula", partial(_completed, glossary))):
        if (rewritten := usage.rewrite(text, variables)) != text:
            text, assumed = rewritten, (*assumed, usage)
            yield text, assumed


def without_lim(text: str) -> tuple[str, Limit | None]:
    if not (match := _LIM.match(text)):
        return text, None
    script = _unbraced(match[1])
    clauses = read_clauses(r"n \to \infty" if script.strip() == "n" else script)
    if not clauses or not clauses.limit:
        raise ValueError("a limit needs its variable and its point")
    return text[match.end() :], clauses.limit


def indefinite_variables(text: str) -> set[str]:
    """Those of its integrals without ends."""
    return {x.text for _, _, x in _indefinite(scanned(_with_differential_last(text)))}


def _with_differential_last(text: str) -> str:
    return _ABOVE_LINE.sub(lambda m: rf"{m[1]}\frac{{{m[2].strip() or 1}}}{m[4]}\,d {m[3]} ", text)


def _indefinite(source: Sequence[Token]) -> Iterator[tuple[Token, Token, Token]]:
    """The sign, the d and the variable of each such integral that is outside all brackets."""
    places = list(outermost(source))
    for at in places:
        if source[at].text == "\\int" and source[at + 1 :] and source[at + 1].text not in ("_", "^"):
            end = next((k for k in places if k > at and source[k].text in ("d", "ⅆ", "\\int")), len(source))
            if source[end + 1 :] and source[end].text != "\\int" and source[end + 1].kind == "name":
                yield source[at], source[end], source[end + 1]


def has_constant(text: str) -> bool:
    """Whether it ends in a constant of integration."""
    return bool(_CONSTANT.search(text))


def differentiated(text: str, variable: str) -> str:
    """The derivative of a side whose terms may be constant multiples of integrals without ends."""
    text = _with_differential_last(_CONSTANT.sub("", text))
    source, terms, start = scanned(text), [], 0
    signs = [source[at].start for at in outermost(source) if source[at].text in ("+", "-")]
    for sign, d, x in _indefinite(source):
        first = max([start, *(at for at in signs if start <= at < sign.start)])
        factor, rest = text[first : sign.start], text[x.end :].lstrip()
        if variable in letters(factor) or rest[:1] not in ("", "+", "-"):
            raise ValueError("an integral without ends can only be a term, with a constant factor")
        body = re.sub(r"(\s|\\[,;:! ])+$", "", text[sign.end : d.start]).strip() or "1"
        terms += [_derivative(text[start:first], variable), rf"{factor}\,\left({body}\right)"]
        start = x.end
    return " ".join([*terms, _derivative(text[start:], variable)]).strip().removeprefix("+") or "0"


def _derivative(terms: str, variable: str) -> str:
    terms = terms.strip().removeprefix("+")
    return rf"+\frac{{d}}{{d {variable}}}\left({terms}\right)" if terms else ""
