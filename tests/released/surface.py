"""What the manual shows, as plain data. `python -m tests.released.surface` records it for a release."""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import shlex
import tempfile
import typing
from importlib.metadata import version
from pathlib import Path
from types import ModuleType

import click

import suprema
from suprema import derivations
from suprema.cli.main import command, run

RECORD = Path(__file__).with_name("surface.json")
ROOT = Path(__file__).parents[2]
JSON_COMMANDS = [
    "verify crossing_hazards kolmogorov.limit --json --jobs 1",
    "verify savage.variance --mutate --sample 1 --json --jobs 1",
    "check '2 > 1' --json",
    "expand 'x as x -> oo' --terms 1 --json",
    "bound 'x for x in [0, 1]' --json",
    "table kolmogorov --n 5 --alpha 0.05 --format json",
    "design --information 0.5,1 --power 0.9 --format json",
    "test logrank {gastric} --json",
    "test kaplan-meier {lymphoma} --json",
    "test crossing-hazards {gastric} --json",
    "test cutpoint {gastric} --predictor time --outcome event --json",
    "test binomial --successes 4 --n 14 --p 0.2 --json",
    "test binomial-design --p0 0.2 --p1 0.35 --json",
    "test hazard-change {lymphoma} --json",
    "test repeated-rank {vacurg} --looks 36,72 --alpha-per-look 0.025 --json",
    "test kolmogorov {breakdown} --cdf expon:scale=70 --json",
    "test anderson-darling-sup {breakdown} --cdf expon:scale=70 --json",
    "test mean-change {lymphoma} --x time --json",
    "test epidemic {lymphoma} --x time --delta 10 --json",
    "test sign {breakdown} --value 10 --json",
    "test quantile-interval {breakdown} --json",
]


def signatures():
    """By dotted name: a callable's parameters as [name, kind, default], or None for anything else."""
    found = {}
    public = [getattr(suprema, name) for name in suprema.__all__]
    for module in [suprema, derivations, *(item for item in public if isinstance(item, ModuleType))]:
        for name in module.__all__:
            _add(found, f"{module.__name__}.{name}", getattr(module, name))
    manual = " ".join(path.read_text("utf-8") for path in (ROOT / "docs").rglob("*.md"))
    words, called = set(re.findall(r"\w+", manual)), {"__call__", *re.findall(r"(\w+)\(", manual)}
    shown = {name: short for name in found if (short := name.rpartition(".")[2]) in words | called}
    return {name: found[name] if short in called else None for name, short in shown.items()}


def explained(since):
    """The words in code that the changelog has for the versions after this one."""
    newer = (ROOT / "CHANGELOG.md").read_text("utf-8").partition(f"\n## {since}\n")[0]
    return {word for code in re.findall(r"`(.+?)`", newer) for word in re.findall(r"[-\w.]+", code)}


def _add(found, name, item):
    if isinstance(item, type) and issubclass(item, derivations.Phi.__base__):
        found[name] = None  # the rest is sympy's
        return
    found[name] = _parameters(item) if callable(item) else None
    if isinstance(item, type):
        _add_members(found, name, item)
    elif inspect.isfunction(item):
        returned = typing.get_type_hints(item).get("return")
        for kind in (returned, *typing.get_args(returned)):
            if dataclasses.is_dataclass(kind):
                _add_members(found, f"{name}()", kind)


def _add_members(found, name, owner):
    fields = [field.name for field in dataclasses.fields(owner)] if dataclasses.is_dataclass(owner) else []
    for member in (*fields, *dir(owner)):
        value = getattr(owner, member, None)
        method = inspect.isfunction(value) and member not in fields
        documented = (method or isinstance(value, property)) and value.__doc__
        private = (member[0] == "_" and member != "__call__") or member in ("examine", "formula")
        if (member in fields or documented) and not private:
            found[f"{name}.{member}"] = _parameters(value) if method else None


def _parameters(function):
    return [
        [
            p.name,
            p.kind.name,
            None if p.default is p.empty else getattr(p.default, "__name__", repr(p.default)),
        ]
        for p in inspect.signature(function).parameters.values()
    ]


def flags(node=command, path="suprema"):
    """Every command, each of its options, and each value that an option offers."""
    context = click.Context(node)
    yield path
    for option in node.params:
        for flag in (*option.opts, *option.secondary_opts) if isinstance(option, click.Option) else ():
            yield f"{path} {flag}"
            yield from (f"{path} {flag} {choice}" for choice in getattr(option.type, "choices", ()))
    for name in node.list_commands(context) if isinstance(node, click.Group) else ():
        yield from flags(node.get_command(context, name), f"{path} {name}")


def json_fields(line):
    """The paths of all fields in a command's JSON."""
    with tempfile.TemporaryDirectory() as folder:
        files = {name: Path(folder, f"{name}.csv") for name in ("gastric", "lymphoma", "vacurg", "breakdown")}
        for name, path in files.items():
            path.write_text(_output(f"data {name}"), encoding="utf-8")
        printed = _output(line.format(**{name: shlex.quote(str(path)) for name, path in files.items()}))
    return sorted(set(_paths(json.loads(printed), "")))


def _output(line):
    with contextlib.redirect_stdout(io.StringIO()) as stream:
        assert run(shlex.split(line)) == 0, line
    return stream.getvalue()


def _paths(value, path):
    if isinstance(value, dict):
        for name, inner in value.items():
            yield f"{path}.{name}"
            yield from _paths(inner, f"{path}.{name}")
    elif isinstance(value, list):
        for inner in value:
            yield from _paths(inner, f"{path}[]")


def breaks(old, new):
    """Why a call that suited the old parameters might not suit the new ones."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"{name} is gone"
            continue
        new_place, new_kind, new_default = now.pop(name)
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or ("POSITIONAL" in kind and new_place != place):
            yield f"{name} has moved"
        if default is not None and new_default != default:
            yield f"the default of {name} has changed"
    for name, (_, kind, default) in now.items():
        if default is None and not kind.startswith("VAR"):
            yield f"{name} is new and required"


def _record():
    """Run the tests first: this replaces the record."""
    sections = {
        "version": [version("suprema")],
        "python": signatures(),
        "flags": sorted(flags()),
        "ids": sorted(entry.id for entry in derivations.entries()),
        "json": {line: json_fields(line) for line in JSON_COMMANDS},
    }
    RECORD.write_text("{\n" + ",\n".join(map(_section, sections.items())) + "\n}\n", encoding="utf-8")


def _section(item):
    """A line an item, so that a diff shows what was added."""
    title, items = item
    if isinstance(items, list):
        return f'"{title}": {json.dumps(items, indent=0)}'
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(value)}" for name, value in sorted(items.items()))
    return f'"{title}": {{\n{lines}\n}}'


if __name__ == "__main__":
    _record()
