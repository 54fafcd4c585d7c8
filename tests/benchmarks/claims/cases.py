"""The claims of this folder. In each block the first line is true, and the others are false."""

from pathlib import Path
from typing import NamedTuple


class Case(NamedTuple):
    text: str
    is_true: bool
    #: The name of its file.
    kind: str


def cases(words=()):
    """Of the blocks in which each word is in the first claim, or is the name of the file."""
    for path in sorted(Path(__file__).parent.glob("*.txt")):
        for block in path.read_text(encoding="utf-8").split("\n\n"):
            lines = [line for line in block.splitlines() if line and not line.startswith("#")]
            if lines and all(word in lines[0] or word == path.stem for word in words):
                yield from (Case(line, not place, path.stem) for place, line in enumerate(lines))
