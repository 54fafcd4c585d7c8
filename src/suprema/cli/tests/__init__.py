"""`suprema test`: each file of this package, `common.py` apart, holds one click command called `command`."""

import importlib
import pkgutil

import click


class _CommandFiles(click.Group):
    """Finds a command by its file's name, and imports only the one that runs."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        files = (module.name for module in pkgutil.iter_modules(__path__))
        return sorted(name.replace("_", "-") for name in files if name != "common" and name[0] != "_")

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            ctx.fail(f"No such test {cmd_name!r}. The tests are {', '.join(self.list_commands(ctx))}.")
        found: click.Command = importlib.import_module(f"{__name__}.{cmd_name.replace('-', '_')}").command
        found.name = cmd_name
        return found


@click.group("test", cls=_CommandFiles)
def command() -> None:
    """Run a test on your data: a CSV, TSV or xlsx file, or - for standard input."""
