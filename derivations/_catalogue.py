"""Finding entries: ours by id, and a user's in a Python file."""

import difflib
import importlib
import pkgutil
import runpy
import sys
import traceback
from collections import Counter
from functools import cache
from pathlib import Path
from types import ModuleType

from . import formulas
from ._entry import Entry


def topics() -> list[str]:
    """The modules of `formulas`. An id starts with its topic, so one entry loads one module."""
    return sorted(module.name for module in pkgutil.iter_modules(formulas.__path__) if module.name[0] != "_")


def topic_module(topic: str) -> ModuleType:
    return importlib.import_module(f"{formulas.__name__}.{topic}")


def topic_entries(topic: str) -> list[Entry]:
    return list(topic_module(topic).ENTRIES)


def entries(*selection: str | Path) -> list[Entry]:
    """The entries whose ids start with these prefixes, or that these Python files define; by default, ours.

    A file is run as Python code. Its entries are those in its variables, and in its list `ENTRIES`.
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


def is_file(name: str) -> bool:
    return name.endswith(".py")


def _with_prefix(prefix: str) -> list[Entry]:
    candidates = [t for t in topics() if t.startswith(prefix) or prefix.startswith(f"{t}.")]
    if matches := [e for topic in candidates for e in topic_entries(topic) if e.id.startswith(prefix)]:
        return matches
    names = [e.id for topic in candidates for e in topic_entries(topic)] or topics()
    near = difflib.get_close_matches(prefix, names, n=1)
    hint = f"did you mean {near[0]}?" if near else "`suprema list` shows them"
    raise ValueError(f"no entry's id starts with {prefix!r}; {hint}")


def _file_entries(name: str) -> list[Entry]:
    path = Path(name).resolve()
    if not path.is_file():
        raise ValueError(f"there is no file {name}")
    return _run_file(path, path.read_bytes())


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
    values = [*variables.get("ENTRIES", ()), *variables.values()]
    if found := list(dict.fromkeys(value for value in values if isinstance(value, Entry))):
        return found
    raise ValueError(f"{path.name} defines no Entry")
