"""An author's LaTeX as MathML that browsers draw by themselves."""

import html
import re
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

#: The attributes that only set type. Links, styles and identifiers that the LaTeX asks for are left out.
_ATTRIBUTES = re.compile(
    "display(style)?|mathvariant|stretchy|fence|form|accent|[lr]space|width|m..size|linethickness"
)
#: What the converter does not know, in terms that it does.
_SPELLINGS = {
    r"\\coloneqq": ":=",
    r"\\sim": r"\\;∼\\;",
    r"\\[lr]vert": "|",
    r"\\(nolimits|ensuremath|small)": "",
}


def typeset(latex: str) -> Markup | None:
    """A `math` element, unless the text is malformed."""
    for command, plain in _SPELLINGS.items():
        latex = re.sub(command + "(?![A-Za-z])", plain, latex)
    try:
        return Markup(_markup(convert_to_element(latex, display="block")))
    except Exception:  # the converter has no one class for its faults
        return None


def _markup(element: Element) -> str:
    """The converter writes the author's text into its markup as it is. Here it stays text."""
    attributes = "".join(
        f' {name}="{html.escape(value)}"' for name, value in element.items() if _ATTRIBUTES.fullmatch(name)
    )
    content = html.escape(html.unescape(element.text or "")) + "".join(map(_markup, element))
    return f"<{element.tag}{attributes}>{content}</{element.tag}>"
