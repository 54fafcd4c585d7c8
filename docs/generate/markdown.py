"""The little Markdown that the generated pages need."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path


def escaped(text: str) -> str:
    """Prose that stays prose, with its code spans kept."""
    pieces = re.split(r"(`[^`]*`)", " ".join(text.split()))
    return "".join(p if p.startswith("`") else re.sub(r"[*|]|<(?=[A-Za-z/])", r"\\\g<0>", p) for p in pieces)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))


def fenced(language: str, text: str) -> str:
    return f"```{language}\n{text}\n```"


def machine() -> str:
    """The hardware and the versions behind a measured figure."""
    described = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", described.read_text() if described.exists() else "")
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "mpmath"))
    return (
        f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}, {platform.system()}, "
        f"Python {platform.python_version()}, {versions}"
    )
