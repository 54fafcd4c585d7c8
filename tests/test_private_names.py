"""A private name belongs to its package, and a private module also to the packages within that."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
TREES = {"suprema": ROOT / "src" / "suprema", "suprema.derivations": ROOT / "derivations"}
#: The file of each module, with its package.
PACKAGES = {
    path: ".".join((name, *path.relative_to(root).parts[:-1]))
    for name, root in TREES.items()
    for path in root.rglob("*.py")
}
MODULES = {f"{package}.{path.stem}" for path, package in PACKAGES.items()} | set(PACKAGES.values())


def imported(source, package):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def is_foreign(name, package):
    """Whether a part of this dotted name is private to another package."""
    owner, _, last = name.rpartition(".")
    if last.startswith("_") and not last.endswith("__"):
        if name in MODULES:
            is_ours = f"{package}.".startswith(f"{owner}.")
        else:
            is_ours = package == (owner if owner in PACKAGES.values() else owner.rpartition(".")[0])
        if not is_ours:
            return True
    return bool(owner) and is_foreign(owner, package)


def test_no_private_name_is_imported_across_packages():
    found = [
        f"{path.relative_to(ROOT)}: {name}"
        for path, package in PACKAGES.items()
        for name in imported(path.read_text(encoding="utf-8"), package)
        if is_foreign(name, package)
    ]
    assert found == []


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("from ..laws.law import _helper", True),
        ("from ..laws._kuiper import Kuiper", True),
        ("import suprema.laws._kuiper", True),
        ("from .commands.data import _helper", True),
        ("from scipy.stats._stats import kendall", True),
        ("from .options import _helper", False),
        ("from .._files import replacing", False),
    ],
)
def test_what_counts_as_across_packages(source, expected):
    [name] = imported(source, "suprema.cli")
    assert is_foreign(name, "suprema.cli") == expected
