"""Unknown quantities as variables, since a step of algebra may hold whatever they are."""

import re
from collections.abc import Collection, Sequence

from .glossary import Glossary, Unknown
from .names import Name, name_of, scanned, uses

#: Where one of these stands, a quantity such as a_k or f(x) may not be the same throughout.
_VARYING = re.compile(r"\\(sum|prod|int|lim|[lc]?dots|partial)|\.\.\.|'|\\[dt]?frac\s*\{\W*(\w+\{)?d\b")
_LETTER = re.compile(r".|\w+(hat|bar|tilde|dot|star)")
#: The variables are this letter with a number.
_VARIABLE = "Ξ"


def as_variables(
    sides: Sequence[str], glossary: Glossary, numbers: Collection[str]
) -> tuple[list[str], dict[str, str]]:
    """The sides with a variable for each unknown quantity; and by variable, what it stands for.

    Raises:
        ValueError: unless one side has all the quantities, and the other has some.
    """
    numbering, found, present = dict[str, tuple[int, str]](), [], []
    for text in sides:
        source, edited, reached, own = scanned(text), "", 0, set[int]()
        for use in uses(source):
            start, end = source[use.start].start, source[min(use.end, len(source)) - 1].end
            name = name_of(use, {*glossary.meanings, *glossary.given}, numbers)
            if start < reached or glossary.is_customary(name, use) or _is_known(name, glossary):
                continue
            following = "".join(token.text for token in source[use.end : use.end + 1])
            is_word = not use.is_applied and not _LETTER.fullmatch(use.letter)
            if is_word or following in ("[", "⦃") or (use.is_applied and not name.form):
                raise ValueError("an unknown name may be that of an operator")
            end += text.count("{", start, end) - text.count("}", start, end)
            key = re.sub(r"\{ (\S+) \}", r"\1", " ".join(token.text for token in source[use.start : use.end]))
            count, _ = numbering.setdefault(key, (len(numbering) + 1, " ".join(text[start:end].split())))
            edited, reached = rf"{edited}{text[reached:start]}{{\Xi_{{{count}}}}}\,", end
            own.add(count)
        found.append(re.sub(r"\\,(?=\s*[\^!])", "", edited + text[reached:]))
        present.append(own)
    if not set() < min(present, key=len) <= max(present[::-1], key=len) or any(map(_VARYING.search, found)):
        raise ValueError("it is no step of algebra")
    return found, {f"{_VARIABLE}_{count}": written for count, written in numbering.values()}


def _is_known(name: Name, glossary: Glossary) -> bool:
    try:
        glossary.closure([name], lambda meaning: False)
    except Unknown:
        return False
    return name.word != "E"
