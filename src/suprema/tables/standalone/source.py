"""The text of the file: a head that says what it is, the language's code, and the fit's numbers."""

import math
import re
import textwrap
from pathlib import Path
from string import Template

from ...laws.compiled import CompiledLaw
from ...laws.steps import CompiledSteps
from ...numerics.axis import Axis
from ...numerics.polynomials import Polynomials
from .c import C
from .language import Language
from .python import PYTHON
from .r import R

_LANGUAGES = {".py": PYTHON, ".c": C, ".R": R, ".r": R}
_WIDTH = 100
_ROWS = (
    "A row is a piece: its start, its centre, and the coefficients of falling powers of the offset from that."
)
_MEANINGS = {
    "LOW": "the support",
    "FIRST": "the levels fitted",
    "LEAST_ODDS": "their log odds",
    "SF_IS_ONE": "past these a tail is 1, within the error",
    "UNIT": "the change of variable",
    "SLACK": "a level so little above a value counts as that value",
}


def language_of(path: Path, name: str) -> Language:
    """The language that the suffix asks for, if the name is an identifier in it."""
    if path.suffix not in _LANGUAGES:
        raise ValueError(f"--output must end in .py, .c or .R, unlike {path.name!r}")
    language = _LANGUAGES[path.suffix]
    if not re.fullmatch(language.identifier, name):
        raise ValueError(
            f"--name must be an ASCII identifier in a {path.suffix} file, such as my_law, not {name!r}"
        )
    return language


def source(law: CompiledLaw, language: Language, name: str, command: str, note: str = "") -> str:
    """The file that defines `name`_sf and the others, and says that `command` made it."""
    if isinstance(law, CompiledSteps):
        kind, (facts, code) = "a table of its steps", _stepped(law, language, name)
    else:
        kind, (facts, code) = "piecewise polynomials", _smooth(law, language, name)
    facts = {
        "Law": law.title,
        "Range": "{!r} <= x <= {!r}".format(*law.range),
        **facts,
        "Note": note,
        "Outside": f"0 or 1 where that is as accurate, and otherwise {language.refusal}",
        "Defines": ", ".join(f"{name}_{function}" for function in ("sf", "cdf", "logsf", "isf", "ppf")),
        "Needs": language.needs,
        "Made by": command,
    }
    lines = [f"A distribution as {kind}. Generated: make it again rather than edit it.", ""]
    lines += [f"{label + ':':9}{_on_one_line(text)}" for label, text in facts.items() if text]
    return "".join(f"{language.comment} {line}".rstrip() + "\n" for line in lines) + code


def _smooth(law: CompiledLaw, language: Language, name: str) -> tuple[dict[str, str], str]:
    fitted = law.fitted
    names, constants = _definitions(_constants(law), language, name)
    coordinate, level = _change_of_variable(fitted.axis, language)
    smallest = [f"{1 / (1 + math.exp(abs(end))):.0e}" for end in fitted.coordinate.edges[[0, -1]]]
    facts = {
        "Tails": f"the lower one down to {smallest[0]}, the upper one down to {smallest[1]}",
        "Error": f"{law.error:.1e}, relative, in either tail: measured against the law at points not fitted",
    }
    return facts, Template(language.body).substitute(
        name=name,
        constants=constants,
        coordinate=coordinate.format_map(names),
        level="\n".join(language.local.format(key, value.format_map(names)) for key, value in level.items()),
        columns=2 + fitted.log_odds.coefficients.shape[1],
        log_odds_note=_comment(f"ln(cdf/sf) as a function of u. {_ROWS}", language),
        log_odds=_table(fitted.log_odds, language),
        log_odds_rows=fitted.log_odds.centres.size,
        coordinate_note=_comment("The inverse: u as a function of ln(cdf/sf).", language),
        coordinates=_table(fitted.coordinate, language),
        coordinate_rows=fitted.coordinate.centres.size,
    )


def _stepped(law: CompiledSteps, language: Language, name: str) -> tuple[dict[str, str], str]:
    steps = law.steps
    rows = [row for row in zip(*steps[:4], strict=True) if row[0] < math.inf] + [(math.inf, 0, 1, -math.inf)]
    least = float(steps.sf[-1])
    constants = {"HIGH": law.ppf(1), "LAST": law.range[1], "LEAST_TAIL": least, "SLACK": steps.slack}
    facts = {"Tails": f"the upper one down to {least:.0e}" if least else "both, in full"}
    return facts, Template(language.steps).substitute(
        name=name,
        constants=_definitions(constants, language, name)[1],
        steps_note=_comment("A row is a value x, P(X >= x), P(X < x) and ln P(X >= x).", language),
        steps=",\n".join(
            language.row.format(", ".join(_number(float(v), language) for v in r)) for r in rows
        ),
        step_rows=len(rows),
    )


def _definitions(constants: dict[str, float], language: Language, name: str) -> tuple[dict[str, str], str]:
    """The constants' names in the file, and the lines that define them."""
    names = {key: language.private.format(name=name, key=key) for key in constants}
    return names, "\n".join(
        language.constant.format(name=names[key], value=_number(value, language))
        + (f"  {language.comment} {_MEANINGS[key]}" if key in _MEANINGS else "")
        for key, value in constants.items()
    )


def _on_one_line(text: str) -> str:
    """A user's words may hold a line break, which would end the comment."""
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)


def _constants(law: CompiledLaw) -> dict[str, float]:
    fitted, axis = law.fitted, law.fitted.axis
    pairs = {
        ("LOW", "HIGH"): fitted.support,
        ("FIRST", "LAST"): fitted.range,
        ("LEAST_ODDS", "MOST_ODDS"): fitted.coordinate.edges[[0, -1]].tolist(),
        ("SF_IS_ONE", "CDF_IS_ONE"): fitted.saturated,
        ("UNIT", "ORIGIN"): (axis.unit, axis.origin if axis.is_linear else axis.ratio),
    }
    return {key: float(value) for keys, ends in pairs.items() for key, value in zip(keys, ends, strict=True)}


def _change_of_variable(axis: Axis, language: Language) -> tuple[str, dict[str, str]]:
    """`Axis.coordinate` as an expression in x, and `Axis.level` as steps from u to x."""
    if axis.is_linear:
        return "(x - {ORIGIN}) / {UNIT}", {"x": "{ORIGIN} + {UNIT} * u"}
    ratio = {"ratio": "{ORIGIN} * exp({UNIT} * u)"}
    if axis.high == math.inf:
        return "log((x - {LOW}) / {ORIGIN}) / {UNIT}", ratio | {"x": "{LOW} + ratio"}
    return "log((x - {LOW}) / ({ORIGIN} * ({HIGH} - x))) / {UNIT}", ratio | {
        "share": "({HIGH} - {LOW}) / (1 + ratio)",
        "x": language.choice.format("ratio < 1", "{LOW} + ratio * share", "{HIGH} - share"),
    }


def _number(value: float, language: Language) -> str:
    return language.exactly(value) if math.isfinite(value) else "-" * (value < 0) + language.infinity


def _table(pieces: Polynomials, language: Language) -> str:
    rows = zip(pieces.edges[:-1], pieces.centres, *pieces.coefficients.T[::-1], strict=True)
    return ",\n".join(language.row.format(", ".join(repr(float(value)) for value in row)) for row in rows)


def _comment(text: str, language: Language) -> str:
    return textwrap.indent(textwrap.fill(text, _WIDTH), f"{language.comment} ")
