"""The `camr` command."""

import importlib
import sys
from collections.abc import Iterable

import typer

from camr.cli.exits import run
from camr.cli.guards import GuardedApp

# Each is a module here, which holds a function of that name or, for a group of commands, an `app`.
COMMANDS = (
    "train",
    "predict",
    "export",
    "score",
    "convert",
    "check",
    "resplit",
    "find",
    "oracle",
    "show",
    "dep",
    "frames",
    "query",
)


def command_group(purpose: str, example: str) -> typer.Typer:
    return GuardedApp(help=f"{purpose}\n\nExample: {example}", no_args_is_help=True, rich_markup_mode=None)


def make_app(commands: Iterable[str] = COMMANDS) -> typer.Typer:
    app = GuardedApp(
        help="Train, decode and score aligned Chinese AMR.\n\nExample: camr train quick --out runs/quick",
        callback=lambda: None,  # Without one, an app of one command would drop that command's name.
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in commands:
        module = importlib.import_module(f"camr.cli.{name}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(getattr(module, name))
    return app


def main() -> None:
    # Building the other commands would cost `camr score` a part of its second.
    app = make_app([name for name in sys.argv[1:2] if name in COMMANDS] or COMMANDS)
    run(lambda: app(prog_name="camr"))
