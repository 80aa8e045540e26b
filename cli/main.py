"""The `camr` command."""

import importlib
from pathlib import Path

import typer

from camr.cli.running import run

app = typer.Typer(
    help="Train, decode and score aligned Chinese AMR.\n\nExample: camr train sample --out runs/sample",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name in ("train", "predict", "score", "convert", "check", "oracle", "show", "dep", "frames", "query"):
    if (Path(__file__).parent / f"{name}.py").exists():
        module = importlib.import_module(f"camr.cli.{name}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(getattr(module, name))


def main() -> None:
    run(app)
