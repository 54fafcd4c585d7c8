"""The files that `suprema export` writes: the package's own kernels, and a user's."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import suprema

from ..checks.catalogue import entries, topics
from ..checks.entry import Entry
from .c import C
from .kernel import Kernel, Language
from .python import Python
from .r import R
from .spot_check import spot_check

GENERATED = Path(suprema.__file__).parent / "_generated"
_LANGUAGES = {".c": C(), ".r": R()}


@dataclass(frozen=True)
class Module:
    """A file of kernels."""

    language: Language
    kernels: Sequence[Kernel]
    origin: str

    @classmethod
    def of(cls, selected: Sequence[Entry], origin: str, suffix: str = ".py") -> "Module":
        kernels = [kernel for entry in selected for kernel in Kernel.all_of(entry)]
        if repeated := [name for name, count in Counter(k.name for k in kernels).items() if count > 1]:
            raise ValueError(f"more than one form is named {repeated[0]}")
        return cls(_LANGUAGES.get(suffix.lower(), Python()), kernels, origin)

    @cached_property
    def text(self) -> str:
        if not self.kernels:
            return '"""Kernels written by `suprema export`. Do not edit."""\n'
        return self.language.file(self.kernels, self.origin)

    def check(self) -> None:
        """Run the text, and raise ValueError if it is wrong."""
        spot_check(self.language, self.text, self.kernels)


class Text(NamedTuple):
    """A generated file that holds no code."""

    text: str


def generated_files(selection: Sequence[str] = ()) -> dict[Path, Module | Text | None]:
    """What each file of `_generated` should be, for these topics or all. None if it should not exist."""
    if unknown := set(selection) - set(topics()):
        raise ValueError(f"there is no topic {min(unknown)!r}; the topics are {', '.join(topics())}")
    files: dict[Path, Module | Text | None] = (
        {} if selection else dict.fromkeys(sorted(GENERATED.glob("*.py")))
    )
    files[GENERATED / "__init__.py"] = Module.of((), "")
    for topic in selection or topics():
        stable = [entry for entry in entries(f"{topic}.") if entry.forms]
        files[GENERATED / f"{topic}.py"] = Module.of(stable, f"the entries {topic}.*") if stable else None
    return files


def stale(files: Mapping[Path, Module | Text | None]) -> list[Path]:
    """The files that differ from what they should be. Line ends may be those of the platform."""
    return [
        path
        for path, module in files.items()
        if (module and module.text) != (path.read_text("utf-8", "replace") if path.exists() else None)
    ]
