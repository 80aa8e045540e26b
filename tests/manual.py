"""Run a manual's Python and check its command lines: those of today's pages, and those of the released ones."""

import doctest
import re
import shlex
import shutil
import sys
from functools import cache
from pathlib import Path
from string import Template
from unittest.mock import patch

import typer
from tiny import TINY

from camr.cli import align_smatch
from camr.cli.main import make_app
from camr.configs.loading import load_config
from camr.corpus import read, write
from camr.corpus.sample import sample_files
from camr.parser import train
from camr.parser.config import Config
from camr.tasks import frames
from camr.tasks.dep.training import DependencyObjective
from camr.tasks.query.runs import configure

EXAMPLE = re.compile(r"^```(python|pycon)\n(.*?)^```", re.M | re.S)
_SHELL = re.compile(r"^```(?:sh|bash|console)\n(.*?)^```", re.M | re.S)
_COMMAND = re.compile(
    r"(?:^ *(?:\$ )?|\| )(?:[A-Z_]+=\S* )*((?:camr|align-smatch|python (?:train|predict)\.py) [^|>#\n]*)", re.M
)
_VARIABLE = re.compile(r"\b([A-Z_]+)=(\S*)")
# What each training command makes of its recipe and its --set options.
_SETTINGS = {
    "camr train": lambda recipe, overrides: load_config(recipe or "quick", Config, overrides),
    "camr dep train": lambda recipe, overrides: load_config(
        recipe or "sample", Config, overrides, DependencyObjective.recipes
    ),
    "camr frames train": frames.load_recipe,
    "camr query train": lambda recipe, overrides: configure(recipe, overrides, None),
}


def _gold():
    return read(sample_files()[1])[:40]


@cache
def tiny_model(encoder):
    write(_gold(), corpus := encoder.with_name("manual.txt"))
    overrides = [*TINY, f"network.encoder={encoder}", "training.epochs=1"]
    return train("quick", train=corpus, out=encoder.with_name("manual"), overrides=overrides)


def run_examples(page, text, tiny_encoder, folder, monkeypatch):
    """A tiny model stands in for any other, a tiny encoder for the download, and some of the sample for gold.txt."""
    monkeypatch.chdir(folder)
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
    # A folder wins over the ready model or the Hub id of the same name.
    for name in ("runs/quick", "zh-base"):
        shutil.copytree(tiny_model(tiny_encoder), name)
    shutil.copytree(tiny_encoder, "google-bert/bert-base-chinese")
    write(_gold(), "gold.txt")
    names = {}
    for kind, code in EXAMPLE.findall(text):
        if kind == "python":
            exec(compile(code, page, "exec"), names)
        else:
            example = doctest.DocTestParser().get_doctest(code, names, page, page, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
            assert runner.run(example, clear_globs=False).failed == 0
            names = example.globs


def command_lines(text):
    """Our commands in a page's shell blocks, with the page's variables filled in."""
    script = "".join(_SHELL.findall(text)).replace("\\\n", " ")
    variables = dict(_VARIABLE.findall(script))
    return [" ".join(Template(line).safe_substitute(variables).split()) for line in _COMMAND.findall(script)]


@cache
def _camr():
    return typer.main.get_command(make_app())


def commands(command, name="camr"):
    yield name, command
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{name} {child}")


def find_command(arguments):
    """The name of the subcommand that the arguments of `camr` start with, the command, and its own arguments."""
    name, command = "camr", _camr()
    while hasattr(command, "commands"):
        first, *arguments = arguments
        name, command = f"{name} {first}", command.commands[first]
    return name, command, arguments


def check_command(line):
    """Raise unless the options parse, the recipe exists, and each setting is known and has a usable value."""
    program, *arguments = shlex.split(re.sub(r"^python (\w+)\.py", r"camr \1", line))
    if program == "align-smatch":
        with patch.object(sys, "argv", [program, *arguments]):
            align_smatch._options()
        return
    name, command, arguments = find_command(arguments)
    if "--help" in arguments:
        return
    given = command.make_context(name, arguments).params
    if name in _SETTINGS:
        recipe = given["config"]
        is_readers_own = recipe and recipe.endswith(".toml") and not recipe.startswith("configs/")
        if recipe and recipe.startswith("configs/"):
            recipe = str(Path(__file__).parents[1] / recipe)
        _SETTINGS[name](command.params[0].default if is_readers_own else recipe, given["overrides"] or ())
