"""The reference of the public names and of the commands."""

import dataclasses
import inspect
import re
import typing
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import click

import suprema
from suprema import crossing, datasets, derivations, laws, sequential
from suprema.cli.main import command as root
from suprema.inference.result import Report, Result
from suprema.laws.law import Law, LawWithDensity

from .markdown import escaped, fenced


def api() -> Iterator[str]:
    yield "# Python reference"
    yield "These are the public names. Every other module and name is private, and may change."
    seen: set[type] = set()
    for module in (laws, crossing, sequential, suprema, datasets, derivations):
        yield f"## {module.__name__}"
        yield from _prose(module)
        for base in {laws: (Law, LawWithDensity), suprema: (Report, Result)}.get(module, ()):
            seen.add(base)
            yield from _prose(base)
            yield from _members(base, set())
        for name in module.__all__:
            item = getattr(module, name)
            if not isinstance(item, ModuleType):
                yield from _public(name, item, seen)


def _public(name: str, item: Any, seen: set[type]) -> Iterator[str]:
    yield f"### {name}"
    if not callable(item):
        yield f"`{item!r}`"
        return
    is_function_of_sympy = isinstance(item, type) and issubclass(item, derivations.Phi.__base__)
    yield fenced("python", name + ("(z)" if is_function_of_sympy else _signature(item)))
    yield from _prose(item)
    if isinstance(item, type):
        seen.add(item)
        if not is_function_of_sympy and not hasattr(item, "examine"):
            yield from _members(item, {Law, LawWithDensity})
        return
    returned = typing.get_type_hints(item).get("return")
    if dataclasses.is_dataclass(returned) and isinstance(returned, type):
        fields = ", ".join(f"`{f.name}`" for f in dataclasses.fields(returned) if f.name[0] != "_")
        yield f"**The result** has {fields}."
        if returned not in seen:
            seen.add(returned)
            yield from _prose(returned)
            yield from _members(returned, {Report})


def _members(owner: type, inherited: set[type]) -> Iterator[str]:
    lines = []
    for name, member in vars(owner).items():
        documented = (inspect.isfunction(member) or isinstance(member, property)) and member.__doc__
        if (
            documented
            and (name[0] != "_" or name == "__call__")
            and not any(name in vars(b) for b in inherited)
        ):
            call = "" if isinstance(member, property) else _signature(member, skip=1)
            text = " ".join(block.replace("\n- ", " ").removeprefix("- ") for block in _prose(member))
            lines.append(f"- `.{name}{call}`: {text}")
    if lines:
        yield "\n".join(lines)


def _signature(function: Any, skip: int = 0) -> str:
    """Without the annotations, which would be longer than the rest."""
    parameters = [
        p.replace(
            annotation=p.empty, default=_Named(p.default) if inspect.isfunction(p.default) else p.default
        )
        for p in list(inspect.signature(function).parameters.values())[skip:]
        if p.name[0] != "_"
    ]
    return str(inspect.Signature(parameters))


@dataclasses.dataclass(repr=False)
class _Named:
    function: Any

    def __repr__(self) -> str:
        return str(self.function.__name__)


def _prose(item: Any) -> Iterator[str]:
    """A Google-style docstring as Markdown."""
    for block in inspect.cleandoc(item.__doc__ or "").split("\n\n"):
        heading, _, body = block.partition("\n")
        if re.fullmatch(r"The outcome of `\w+`(, which describes the fields)?\.", block):
            continue  # the line before it has said so
        if block.startswith(">>> "):
            yield fenced("python", block)
        elif re.fullmatch(r"\w+:", heading) and (
            items := re.findall(r"^ {4}(\S.*?): (.*(?:\n {8}.*)*)", body, re.M)
        ):
            yield "\n".join(f"- `{name}`: {escaped(text)}" for name, text in items)
        elif block.startswith("- "):
            yield "\n".join(f"- {escaped(line)}" for line in re.split(r"^- ", block, flags=re.M)[1:])
        elif block:
            yield escaped(block)


def commands() -> Iterator[str]:
    yield "# Command reference"
    yield (
        "Results go to standard output; progress and messages go to standard error. The exit status is 0 for "
        "success, 1 for a failed verification and 2 for bad input. "
        "`--help` on any command prints the same facts."
    )
    context = click.Context(root, info_name="suprema")
    for name, command in _children(root, context).items():
        yield from _command(f"## suprema {name}", command, context, set())
        if isinstance(command, click.Group):
            yield from _group(name, _children(command, context), context)


def _children(group: click.Group, context: click.Context) -> dict[str, Any]:
    return {name: group.get_command(context, name) for name in group.list_commands(context)}


def _group(parent: str, children: dict[str, click.Command], context: click.Context) -> Iterator[str]:
    """Options that most subcommands have are given once. A law's own are its parameters."""
    options = [line for child in children.values() for line in _options(child, context)]
    common = {line for line in options if options.count(line) > len(children) / 2}
    yield "Shared options:"
    yield "\n".join(line for line in dict.fromkeys(options) if line in common)
    law_names = []
    for name in children:
        if parent != "test" and name.replace("-", "") in map(str.lower, laws.__all__):
            law_names.append(f"[`{name}`](api.md#{name.replace('-', '')})")
    if law_names:
        yield (
            "A law's other options are its parameters, with `--pdf` in `eval` where it has one: "
            f"{', '.join(law_names)}."
        )
    for name, child in children.items():
        if not any(f"`{name}`" in link for link in law_names):
            yield from _command(f"### suprema {parent} {name}", child, context, common)


def _command(heading: str, command: click.Command, context: click.Context, common: set[str]) -> Iterator[str]:
    yield heading
    if pieces := [p for p in command.collect_usage_pieces(context) if p != "[OPTIONS]"]:
        yield f"`{heading.lstrip('# ')} {' '.join(pieces)}`"
    for block in inspect.cleandoc(command.help or "").split("\n\n"):
        if block.startswith("\b"):
            yield fenced("sh", "\n".join(line.strip() for line in block.splitlines() if line.startswith(" ")))
        else:
            yield escaped(block)
    if lines := [line for line in _options(command, context) if line not in common]:
        yield "\n".join(lines)


def _options(command: click.Command, context: click.Context) -> list[str]:
    records = (p.get_help_record(context) for p in command.params if isinstance(p, click.Option))
    return [f"- `{record[0]}`: {escaped(record[1])}".rstrip(": ") for record in records if record]
