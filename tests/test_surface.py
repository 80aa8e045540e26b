"""What importing does, what is public, and which folder may use which."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from camr.cli.main import make_app
from camr.corpus import CamrError, errors

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "corpus": {"corpus"},
    "configs": {"corpus", "configs"},
    "eval": {"corpus", "eval"},
    "parser": {"corpus", "configs", "eval", "parser"},
    "tasks": {"corpus", "configs", "eval", "parser", "tasks"},
}


def commands(command, name="camr"):
    yield name, command
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{name} {child}")


def test_importing_is_silent_and_light():
    script = (
        "import logging, sys, camr.cli.main\ncamr.cli.main.make_app()\n"
        "assert not {'numpy', 'pydantic', 'scipy'} & set(sys.modules)\n"
        "import camr.corpus, camr.eval, camr.parser\n"
        "assert not {'torch', 'transformers', 'wandb'} & set(sys.modules)\n"
        "assert not logging.root.handlers"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("corpus", "CamrError Edge Graph InputError NamePart Node Piece read write"),
        ("eval", "Counts Scores bootstrap_interval break_down compare paired_test score"),
        ("parser", "Observer Parser train"),
    ],
)
def test_released_names_stay(module, names):
    assert set(names.split()) <= set(importlib.import_module(f"camr.{module}").__all__)
    assert (ROOT / module / "py.typed").is_file()


def test_errors_share_one_base():
    assert all(issubclass(kind, CamrError) for kind in vars(errors).values() if isinstance(kind, type))


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_folders_import_only_downwards(folder):
    trees = (ast.parse(path.read_text("utf-8")) for path in (ROOT / folder).rglob("*.py"))
    modules = {node.module for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert {module.split(".")[1] for module in modules if module.startswith("camr.")} <= MAY_IMPORT[folder]


def test_every_commands_help_has_an_example():
    found = dict(commands(typer.main.get_command(make_app())))
    assert len(found) >= 19
    assert [name for name, command in found.items() if name not in command.help.partition("Example")[2]] == []
