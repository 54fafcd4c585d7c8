"""A group whose commands are the files of a package."""

import importlib
import pkgutil
from types import ModuleType
from typing import Any

import click


class CommandFiles(click.Group):
    """Finds a command by its file's name, and imports only the one that runs."""

    def __init__(self, *arguments: Any, package: ModuleType, noun: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self._package, self._noun = package, noun

    def list_commands(self, ctx: click.Context) -> list[str]:
        files = (module.name for module in pkgutil.iter_modules(self._package.__path__))
        return sorted(name.replace("_", "-") for name in files if name[0] != "_")

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in (names := self.list_commands(ctx)):
            raise click.UsageError(f"there is no {self._noun} {cmd_name!r}; choose from {', '.join(names)}")
        module = importlib.import_module(f"{self._package.__name__}.{cmd_name.replace('-', '_')}")
        found: click.Command = module.command
        found.name = cmd_name
        return found
