"""Finding entries: ours by id, and a user's in a Python file."""

import difflib
import importlib
import os
import pkgutil
import runpy
import sys
import traceback
from collections import Counter
from functools import cache
from pathlib import Path
from types import ModuleType

from suprema._files import protect

from .entry import Entry
from .tail import PreciseTail

FORMULAS = "suprema.derivations.formulas"


@cache
def modules() -> list[ModuleType]:
    """The files of `formulas` that list `ENTRIES`. Any file may hold any id.

    Other files list the `CHECKS` of the runtime by id. They import the entries, so the two are joined here.
    """
    found = pkgutil.walk_packages(importlib.import_module(FORMULAS).__path__, f"{FORMULAS}.")
    loaded = [importlib.import_module(module.name) for module in found]
    by_id = {entry.id: entry for module in loaded for entry in getattr(module, "ENTRIES", ())}
    for module in loaded:
        for id, checks in getattr(module, "CHECKS", {}).items():
            joined = dict.fromkeys((*by_id[id].checks, *checks))  # once, though two threads may come here
            object.__setattr__(by_id[id], "checks", tuple(joined))
    return [module for module in loaded if hasattr(module, "ENTRIES")]


def topic(entry: Entry) -> str:
    """The first word of the id. It groups the entries in lists, and names the module of their kernels."""
    return entry.id.partition(".")[0]


def topics() -> list[str]:
    return list(dict.fromkeys(map(topic, _ours())))


@cache
def _ours() -> list[Entry]:
    return sorted((entry for module in modules() for entry in module.ENTRIES), key=topic)


def entries(*selection: str | Path) -> list[Entry]:
    """The entries whose ids start with these prefixes, or that these Python files define; by default, ours.

    A file is run as Python code. Its entries are those in its list `ENTRIES`, and its own in its variables.
    """
    found: list[Entry] = []
    for name in map(str, selection or ("",)):
        matches = _file_entries(name) if is_file(name) else _with_prefix(name)
        found += [match for match in matches if match not in found]
    if repeated := [name for name, count in Counter(e.id for e in found).items() if count > 1]:
        raise ValueError(f"more than one entry has the id {repeated[0]}")
    return found


def entry(id: str) -> Entry:
    """Our entry with this id."""
    matches = _with_prefix(id)
    for match in matches:
        if match.id == id:
            return match
    raise ValueError(f"no entry has the id {id!r}; the nearest is {matches[0].id}")


def file_entry(name: str) -> Entry:
    """That of FILE.py:ID. With no id it is the file's only entry, or its only tail."""
    file, id = (name, "") if is_file(name) else name.rpartition(":")[::2]
    found = entries(file)
    matches = [e for e in found if e.id == id] if id else [e for e in found if e.tail_in is not None] or found
    if len(matches) != 1:
        fault = f"has no entry {id!r}" if id else "has several entries"
        raise ValueError(f"{file} {fault}; choose from {', '.join(f'{file}:{e.id}' for e in found)}")
    return matches[0]


def precise_tail(law: str) -> PreciseTail:
    """The formulas of the law with this name."""
    if (place := importlib.import_module(FORMULAS).TAILS.get(law)) is None:
        raise ValueError(f"{law} is computed in floating point only, so it has no more digits to give")
    found: PreciseTail = pkgutil.resolve_name(f"{FORMULAS}.{place}")
    return found


def is_file(name: str) -> bool:
    return name.endswith(".py")


def _with_prefix(prefix: str) -> list[Entry]:
    if matches := [e for e in _ours() if e.id.startswith(prefix)]:
        return matches
    names = [e.id for e in _ours()] if prefix.partition(".")[0] in topics() else topics()
    near = difflib.get_close_matches(prefix, names, n=1)
    hint = f"did you mean {near[0]}?" if near else "`suprema list` shows them"
    raise ValueError(f"no entry's id starts with {prefix!r}; {hint}")


def _file_entries(name: str) -> list[Entry]:
    path = Path(name).resolve()
    if not path.is_file():
        raise ValueError(f"there is no file {name}")
    protect(name)
    found = _run_file(path, path.read_bytes())
    for module in list(sys.modules.values()):  # the neighbours that it imports are inputs too
        if (file := getattr(module, "__file__", None)) and os.path.dirname(file) == str(path.parent):
            protect(file)
    return found


@cache
def _run_file(path: Path, source: bytes) -> list[Entry]:
    """Run a file once for each text that it has had. Like a script, it may import its neighbours."""
    sys.path.insert(0, str(path.parent))
    try:
        variables = runpy.run_path(str(path), run_name="suprema_formulas")
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        place = f"{path.name}, line {lines[-1]}" if lines else path.name
        raise ValueError(f"{place}: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(str(path.parent))
    # It can hold one of ours only if it has loaded that entry's file.
    loaded = (module for name, module in list(sys.modules.items()) if name.startswith(FORMULAS))
    ours = {id(entry) for module in loaded for entry in getattr(module, "ENTRIES", ())}
    values = [*variables.get("ENTRIES", ()), *(v for v in variables.values() if id(v) not in ours)]
    if found := list(dict.fromkeys(value for value in values if isinstance(value, Entry))):
        return found
    raise ValueError(f"{path.name} defines no Entry of its own")
