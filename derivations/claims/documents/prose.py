"""What English words say about the formula beside them.

The texts are in lower case, with $ for inline mathematics, § for a display and @ for a reference.
"""

import re
from typing import NamedTuple


def _any(words: str) -> re.Pattern[str]:
    """Any of these patterns, which are parted by spaces and have _ for a space."""
    return re.compile(rf"(?<![\w-])(?:{'|'.join(words.split()).replace('_', ' ')})(?![\w-])")


#: The last of these words before a display says what the display is.
_ROLES = {
    "a hypothesis": _any(
        "suppos(e|ing) assum(e|es|ing|ption) hypothesi[sz]e?s? if iff unless whenever provided when until "
        "while(?=\\s*$) (check|test)s?(?=\\s*$) seek "
        "whether conditions? constraints? subject_to requir(e|es|ing|ement) cases? regime region"
    ),
    "an equation to be solved": _any(
        r"solv(e|es) such_that s\.t\. for_which (solutions?|roots?|zeros?)_(\$_)?(of|to) "
        "determined_by implicitly obeying satisfying"
    ),
    "definition": _any(
        "let(ting)? define[sd]? defining definition put(ting)? set(ting)? denot(e|es|ed|ing) write "
        "take taking consider introduc(e|ing) choose choosing where with abbreviate called "
        "substitut(e|ion) given(?!_by)"
    ),
    "claim": _any(
        "then have has gets? obtains? obtained gives? giving yields? yielding follows hence thus therefore "
        "so finds? sees? shows? prove implies becomes? conclude deduce arrive leads? reads know recall "
        "note notice observe since because as(?!_follows) identity formula bound estimate "
        "expansion says states"
    ),
}
#: A word that is further than this from the display governs something else.
_MOST_WORDS = 12
#: "If x > 0," is over at its comma, and "suppose that for all x," is not.
_CLOSED = re.compile(
    r"(if|when|whenever|provided|unless|assuming|case|with|where|\w+ing|given|region|regime)\b.*,"
)
_STANDING = _any("let suppose assume fix throughout")
#: With these the formula may hold only for some of the values that its range allows.
_QUALIFIERS = _any(
    "even odd primes? coprime large small enough near close sufficiently eventually most almost distinct "
    "except otherwise multiples? divisible divides powers?_of rational irrational not non-?zero only "
    "appropriate suitabl[ey] certain respectively an?_(perfect_)?square"
)
#: With these it may be an equation, and not an identity.
_EQUATIONS = _any(
    r"solv\w+ solutions? roots? equations?(?!_\(?@) equat(e|ing) satisf\w+ need needs want wish must "
    r"require\w* equivalent(ly)? iff conditions? setting balanc\w+ critical stationary maximi[sz]\w+ "
    r"minimi[sz]\w+ fixed_point intersect\w* curves? surfaces? planes? lines? circles? ellipses? suffices? "
    r"ensures? at(?=_\$)"
)
#: With these the author does not assert it, or not of every value.
_UNASSERTED = _any(
    r"false wrong(ly)? incorrect(ly)? absurd\w* nonsens\w+ contradict\w+ mistakes? erroneous(ly)? "
    r"fallac\w+ paradox\w* tempt\w+ na[iï]ve(ly)? bogus flaw\w* misprints? typos? erratum invalid "
    r"not_(true|hold|valid|correct|the_case|equal) \w+n't_(true|hold) disprove"
)
#: These are about the formula only in its own sentence, or in one that points back at it.
_DENYING = _any("impossible fails? cannot never")
_POINTING_BACK = re.compile(r"(but|however|yet|which|this|that)\b")
_TENTATIVE = _any(
    r"would might guess\w* conjectur\w+ hop(e|ed) formally heuristic\w* pretend\w* students? seems? "
    r"exists? for_some look(ing)?_for infinitely_many "
    r"not whether there_(is|are)_(an?|some|constants) "
    r"holds_only only_(holds|at) halved omitted principal_value (sum|product)_\w+_(taken_)?over "
    r"up_to_an?_(\w+_)?(constant|factor|sign) normali[sz]ed_as"
)
_ONLY_ORDER = _any("same_order orders?_of_magnitude")
_INDIRECT = _any(
    "for_(a_|the_sake_of_)?contradiction by_contradiction contrary (suppose|assume)_(not|otherwise) "
    "(for|since)_otherwise"
)
#: With these the numbers or their operations may not be the real ones.
_OTHER_ALGEBRA = _any(
    r"mod modulo congruen\w+ characteristic(?!_(function|equation|polynomial)) finite_fields? rings? "
    r"\w*-adic ordinals? cardinals? tropical boolean xor binary base_(\$|[0-9]+|two) permutations? umbral "
    r"floating(-point)? regulari[sz]\w+ degrees(?!_of) grassmann operators? quaternions? "
    r"matri(x|ces) commutators? integer_division subgroups? cosets? (the|a)_group(?=_\$) ideals? abelian "
    r"(homo|iso|auto)morphi\w+ complex_numbers? non-?commut\w+"
)
_OTHER_SIGNS = re.compile(
    r"\\([pb]?mod|oplus|otimes|circ|wedge|mathbb\s*\{?[FH])(?![A-Za-z])|\\mathbb\s*\{?Z\}?\s*[/_]"
)
#: With these a decimal may be what a method gives, and not the true value.
_ROUGH = _any(
    r"approximat(e|es|ed|ing|ions?) estimat\w+ rule method simulat\w+ iterat\w+ (?<!in_)terms "
    r"polynomial roughly subintervals? differentials? linear\w* tables? errors?(?!_function) actual"
)
#: With these = may stand for an approximation.
_LOOSE = _any(
    r"approximat\w+ asymptotic\w* roughly essentially effectively (neglect|ignor|discard|dropp|truncat)\w+ "
    r"(first|second|leading|lower|lowest|higher)[_-]order and_so_on rounded"
)
#: These may follow a formula that is complete. Any other word may be its unit, or more of it.
_CONNECTIVES = _any(
    "for as where when whenever if with provided valid which and but so by since because then hence thus "
    "therefore whereas while using from holds? follows is we it this that in on to uniformly implies i e "
    "gives yields shows"
)
_QUIZ = _any(
    "true_or_false which_of_(the_following|these) (find|spot)_the_(error|mistake|flaw)s? what(_is|'s)_wrong "
    "prove_or_disprove"
)
#: With these a definition's formula may hold only on a part of the function's domain.
_PARTIAL = _any(
    r"otherwise elsewhere (extend|continue)\w*_(it|\$) period(ic\w*)? for_(even|odd) \$_(even|odd)"
)
#: Frequent words of other languages, and other alphabets.
_FOREIGN = _any(
    "und ist gilt dass eine? wir sei für que les est une nous soit donc los una che sono então "
    r"\w*[\u0400-\u04ff\u3040-\u9fff\uac00-\ud7af]\w*"
)
#: What π, e, Γ and ζ also stand for; and the words that go with their usual meanings.
_OTHER_THINGS = re.compile(
    r"(probability|proportion|permutation|eccentricity|charge|edge|error|element|rate|ratio|weight) ?$"
)
_USUAL_THINGS = re.compile("euler|gamma|zeta|logarithm|circle|irrational|transcendental|usual|factorial")


class Custom(NamedTuple):
    """A function or constant that has its customary letters, and the words that name it."""

    letters: str
    words: str
    #: In the syntax of `let`, with # for the author's own letter. Empty if words alone do not fix it.
    definition: str = ""
    #: These letters get the definition wherever they stand beside the words.
    usual: str = ""


CUSTOMS = (
    Custom("φ", "(normal|gaussian).{,45}(density|p.?d.?f)|density.{,30}(normal|gaussian)", "#(x) = npdf(x)"),
    Custom(
        "Φ",
        "(normal|gaussian).{,45}(distribution|c.?d.?f)|(distribution|c.?d.?f).{,40}normal",
        "#(x) = ncdf(x)",
    ),
    Custom("", "totient|euler's (phi|function)", "#(n) = totient(n)", "φ"),
    Custom("", "golden (ratio|mean|section)", "# = (1 + sqrt(5))/2"),
    Custom("", "catalan's constant", "# = catalan"),
    Custom("", "catalan numbers?", "#(n) = catalan(n)"),
    Custom("γ", "euler('s|.{1,3}mascheroni)? constant", "# = euler"),
    Custom("H", "harmonic (number|sum|series)", "#(n) = harmonic(n)"),
    Custom("ψ", "(di|tri|poly)gamma|psi function"),
    Custom("ψ", "digamma", "#(x) = digamma(x)", "Ψ"),
    Custom("Γ", "gamma.function"),
    Custom("ζ", "zeta.function"),
    Custom("B", "bernoulli (number|polynomial)|beta (function|integral)"),
    Custom("F", "fibonacci"),
    Custom("JYIK", "bessel"),
    Custom("W", "lambert"),
    Custom("E", "exponential integral"),
    Custom("P", "legendre polynomial"),
    Custom("TU", "chebyshev polynomial"),
    Custom("γΓ", "incomplete gamma"),
    Custom("μ", "m.{,2}bius"),
    Custom("Λ", "mangoldt"),
)


def role(lead: str) -> str:
    """Of the display that these words lead up to. Empty if they do not say."""
    found = [
        (match.end(), match.start(), name) for name, words in _ROLES.items() for match in words.finditer(lead)
    ]
    for _, start, name in sorted(found, reverse=True):
        rest = lead[start:]
        if name != "claim" and _CLOSED.match(rest) and "§" not in rest:
            return "claim"
        if name == "claim" and re.search(
            r"\b(suppose|assume|if)( that| instead| also)? (we|one) $", lead[:start]
        ):
            continue
        if name == "claim" and rest.startswith("as") and _ROLES["definition"].search(lead):
            continue
        is_remote = len(rest.rpartition("§")[2].split()) > _MOST_WORDS and not re.match(
            "suppos|assum|solv", rest
        )
        return "" if is_remote and name != "claim" else name
    return ""


def is_introduced(before: str, after: str) -> bool:
    """Whether the name between these words is given a meaning that is not a formula."""
    if re.search(r"\b(as|defined|given|above|before)\b|@", after[:40]):
        return False
    is_let = re.search(r"\b(let|suppose|assume|if|where)( that)?( \$,?( and)?)*$", before[-60:])
    is_generic = re.search(
        r"\b(an?|any|all|every|each|some|two)( [\w-]+){,3} (functions?|sequences?)$", before[-60:]
    )
    return bool(is_generic or (is_let and re.match(r"((,|and) \$ )*(be|is|are|denotes?)\b", after)))


def is_renamed(before: str, after: str) -> bool:
    """Whether π, e, Γ or ζ, between these words, is given a meaning that is not its usual one."""
    is_named = re.match(r"(be|denotes?|is) (the|an?) ", after) or _OTHER_THINGS.search(before)
    return bool(is_named) and not _USUAL_THINGS.search(f"{before} {after}")


def is_partial(sentence: str, following: str) -> bool:
    return bool(_PARTIAL.search(sentence) or ("§" not in following and _PARTIAL.search(following)))


def is_condition(text: str) -> bool:
    """Whether it is one relation, with no words that could narrow it."""
    return bool(re.fullmatch(r"[\s,]*(if|for|when)? ?\$[\s,.;]*", text))


def is_quiz(sentence: str) -> bool:
    return bool(_QUIZ.search(sentence))


def other_algebra(sentence: str, mathematics: str) -> str | None:
    return _first(_OTHER_ALGEBRA, sentence) or _first(_OTHER_SIGNS, mathematics)


def is_foreign(text: str) -> bool:
    return bool(_FOREIGN.search(text))


def loose_word(text: str) -> str | None:
    return _first(_LOOSE, text)


def attached_word(text: str) -> str | None:
    """The first word, unless it begins a clause of its own."""
    match = re.match(r"[^\W\d]+", text)
    return match[0] if match and not _CONNECTIVES.match(text) else None


def preposition(lead: str) -> str | None:
    """One that makes a noun of the display, as in "the solutions of"."""
    match = re.search(r"\b(for|of|on|in|into|about|between)\s*$", lead)
    return match[1] if match else None


def is_premise(following: str) -> bool:
    return bool(re.match(r"(implies|iff|if and only if|is equivalent to)\b", following))


def is_standing(sentence: str) -> bool:
    """Whether what it says holds for the sentences after it too."""
    return bool(_STANDING.search(sentence))


def qualifier(text: str) -> str | None:
    return _first(_QUALIFIERS, text)


def equation_word(text: str) -> str | None:
    return _first(_EQUATIONS, text)


def rough_word(text: str) -> str | None:
    return _first(_ROUGH, text)


def is_indirect(sentence: str) -> bool:
    """Whether it opens a proof by contradiction."""
    return bool(_INDIRECT.search(sentence))


def doubt(previous: str, sentence: str, following: str) -> str | None:
    """The word by which a formula of this sentence may be false without being an erratum."""
    if sentence.endswith("?"):
        return "?"
    neighbours = " ".join(text for text in (previous, following) if not is_indirect(text))
    return (
        _first(_UNASSERTED, f"{sentence} {neighbours}")
        or _first(_DENYING, f"{sentence} {following if _POINTING_BACK.match(following) else ''}")
        or _first(_TENTATIVE, sentence)
        or _first(_ONLY_ORDER, f"{previous} {sentence} {following}")
        or _first(_OTHER_ALGEBRA, f"{previous} {sentence}")
    )


def _first(words: re.Pattern[str], text: str) -> str | None:
    match = words.search(text)
    return match[0] if match else None
