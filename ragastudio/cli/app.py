"""The entry point: gathers the commands, and turns a user's mistake into one line and status 2."""

import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import commands, shells
from ragastudio.cli.exports import with_provenance
from ragastudio.errors import RagaStudioError
from ragastudio.project.conflicts import conflict_remark, conflicted_copies
from ragastudio.project.database import SUFFIX
from ragastudio.version import __version__

USER_MISTAKE = 2


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"ragastudio {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """The melody of Hindustani and Carnatic music. With files, or with no arguments, it opens the window."""


def command_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(commands.__path__)]


def build_app(names: Sequence[str]) -> typer.Typer:
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback()(_options)
    for name in names:
        app.command(name)(with_provenance(name, importlib.import_module(f"{commands.__name__}.{name}").command))
    return app


def _opens_window(arguments: Sequence[str]) -> bool:
    """A bare word that is no file is more likely a mistyped command, and is reported as one."""
    if not arguments:
        return True
    first = arguments[0]
    if first.startswith("-") or first in command_names():
        return False
    return not first.isalpha() or Path(first).exists()


def _remark_on_conflicts(arguments: Sequence[str]) -> None:
    for project in {Path(word.partition(SUFFIX)[0] + SUFFIX) for word in arguments if SUFFIX in word}:
        for copy in conflicted_copies(project):
            print(conflict_remark(project, copy), file=sys.stderr)


def run(arguments: Sequence[str]) -> int:
    """Runs one command line and returns its exit status."""
    arguments = ["open", *arguments] if _opens_window(arguments) else list(arguments)
    names = command_names()
    _remark_on_conflicts(arguments)
    try:
        build_app(arguments[:1] if arguments[0] in names else names)(arguments, prog_name="ragastudio")
    except SystemExit as stop:
        return int(stop.code or 0)
    except RagaStudioError as error:
        print(f"ragastudio: {error}", file=sys.stderr)
        return USER_MISTAKE
    except OSError as error:
        where = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        print(f"ragastudio: {where}{error.strerror or error}", file=sys.stderr)
        return USER_MISTAKE
    return 0


def main() -> None:
    shells.carry_every_letter()
    sys.exit(run(shells.with_wildcards_expanded(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:]))
