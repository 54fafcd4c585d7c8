"""A group whose commands are the files of a package."""

import importlib
import pkgutil
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any

import click


class CommandFiles(click.Group):
    """Finds a command by its file's name, and imports only the one that runs.

    `--help` lists the commands under the headings of `sections`, and any others after those.
    """

    def __init__(
        self,
        *arguments: Any,
        package: ModuleType,
        noun: str,
        sections: Mapping[str, Sequence[str]] | None = None,
        **settings: Any,
    ) -> None:
        super().__init__(*arguments, **settings)
        self._package, self._noun, self._sections = package, noun, sections or {}

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        left = self.list_commands(ctx)
        width = max(map(len, left))
        for heading, members in [*self._sections.items(), ("Commands", left)]:
            names = [name for name in members if name in left]
            left = [name for name in left if name not in names]
            if names:
                with formatter.section(heading):
                    formatter.write_dl([(name.ljust(width), self._summary(ctx, name)) for name in names])

    def _summary(self, ctx: click.Context, name: str) -> str:
        """The first sentence of the command's help, whole."""
        return self.get_command(ctx, name).get_short_help_str(limit=200)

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
