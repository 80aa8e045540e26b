"""What importing does, what is public, and which folder may use which."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from manual import commands

from camr.cli.main import make_app
from camr.corpus import CamrError, errors

ROOT = Path(__file__).parents[1]
FOLDERS = ("cli", "configs", "corpus", "eval", "parser", "tasks")
BASE = "corpus configs eval"
MODEL = f"{BASE} parser.config parser.failures parser.model parser.search parser.store parser.text parser.transitions"
# Each of the network's parts may import those before it.
_PARTS = "runtime encoder inputs modules decoding saving saved_encoder label_order loading training"
NETWORK = [f"parser.network.{part}" for part in _PARTS.split()]
GRAPHS = "corpus.errors corpus.graph corpus.limits corpus.ids corpus.names"
# What the modules of a folder may import besides each other. A module follows the longest name that fits it.
MAY_IMPORT = {
    "corpus": "",
    "corpus.graph": "corpus.drawing corpus.facts",  # The only imports upwards: a graph's own methods.
    "corpus.facts": f"{GRAPHS} corpus.text",
    "corpus.text": GRAPHS,
    "corpus.formats": f"{GRAPHS} corpus.text corpus.facts",
    "corpus.drawing": f"{GRAPHS} corpus.text",
    "corpus.search": f"{GRAPHS} corpus.text corpus.formats",
    "configs": "corpus",
    "eval": "corpus",
    "eval.matching": "eval.counts eval.tuples",
    "parser": BASE,
    "parser.store": "corpus parser.failures parser.ready",
    "parser.text": "corpus parser.model",
    "parser.text.values": "corpus.graph corpus.text.patterns corpus.text.strings",
    "parser.text.splitting": "corpus parser.text.values",
    "parser.transitions": "corpus parser.model parser.text.values parser.text.splitting.names",
    "parser.slips": "corpus parser.text.values parser.transitions",
    "parser.search": "corpus parser.transitions",
    "parser.network": "",
    **{part: " ".join((MODEL, *NETWORK[:place])) for place, part in enumerate(NETWORK)},
    "parser.perceptron": MODEL,
    "parser.training": f"{MODEL} parser.kinds parser.calibration parser.ready",
    "parser.training.data": f"{MODEL} parser.training.objective",
    **dict.fromkeys(("tasks", "tasks.dep", "tasks.frames", "tasks.query"), f"{BASE} parser tasks.extras"),
    "cli": f"{BASE} parser tasks",
}
_PRIVATE = re.compile(r"(?<!^self)\._(?!_|replace|asdict|fields)")


def is_within(module, folder):
    return f"{module}.".startswith(f"{folder}.")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = f"{'.' * node.level}{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (start + alias.name for alias in node.names)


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


@pytest.mark.parametrize("top", FOLDERS)
def test_each_package_says_that_it_is_typed(top):
    assert (ROOT / top / "py.typed").is_file()


def test_errors_share_one_base():
    assert all(
        issubclass(kind, CamrError)
        for kind in vars(errors).values()
        if getattr(kind, "__module__", "") == errors.__name__
    )


@pytest.mark.parametrize("top", FOLDERS)
def test_folders_import_only_downwards(top):
    for path in (ROOT / top).rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        folder = max((name for name in MAY_IMPORT if is_within(module, name)), key=len)
        for name in imports(path):
            if name.startswith(("camr.", ".")):
                allowed = (folder, *MAY_IMPORT[folder].split())
                assert any(is_within(name.removeprefix("camr."), each) for each in allowed), (module, name)
            assert not is_within(name, "torch") or is_within(folder, "parser.network"), module


def test_the_command_line_uses_nothing_private():
    for path in (ROOT / "cli").glob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        used = [ast.unparse(node) for node in nodes if isinstance(node, ast.Attribute)]
        assert [name for name in (*used, *imports(path)) if _PRIVATE.search(name)] == []


def test_every_commands_help_has_an_example():
    found = dict(commands(typer.main.get_command(make_app())))
    assert len(found) >= 21
    assert [name for name, command in found.items() if name not in command.help.partition("Example")[2]] == []
