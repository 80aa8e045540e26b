"""The manual's Python runs, its commands are accepted, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer
from tiny import TINY

from camr.cli.main import make_app
from camr.corpus.sample import sample_files
from camr.parser import train
from camr.parser.config import Config
from camr.parser.network import saved_encoder
from camr.parser.network.training import preparation
from camr.parser.training.run import flatten

ROOT = Path(__file__).parents[1]
PAGES = {
    str(path.relative_to(ROOT)): path.read_text("utf-8")
    for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("parser/ready/*/*.md")])
}
EXAMPLE = re.compile(r"^```(python|pycon)\n(.*?)^```", re.M | re.S)
COMMAND = re.compile(r"(?:^ *(?:\$ )?|\| )camr ([a-z][^|>#\n]*)", re.M)


@pytest.fixture(scope="module")
def sample_model(tiny_encoder, tmp_path_factory):
    overrides = [*TINY, f"network.encoder={tiny_encoder}", "training.epochs=1"]
    return train(train=sample_files()[1], out=tmp_path_factory.mktemp("model"), overrides=overrides)


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if EXAMPLE.search(text)])
def test_examples_run(page, sample_model, tiny_encoder, tmp_path, monkeypatch):
    """A tiny model stands in for any other, a tiny encoder for any download, and some of the sample for gold.txt."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name in ("runs/quick", "zh-base"):
        shutil.copytree(sample_model, name)
    shutil.copy(sample_files()[1], "gold.txt")
    fetch = preparation.fetch_encoder
    for module in (preparation, saved_encoder):
        monkeypatch.setattr(module, "fetch_encoder", lambda name, revision: fetch(str(tiny_encoder)))
    names = {}
    for kind, code in EXAMPLE.findall(PAGES[page]):
        if kind == "python":
            exec(compile(code, page, "exec"), names)
        else:
            example = doctest.DocTestParser().get_doctest(code, names, page, page, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
            assert runner.run(example, clear_globs=False).failed == 0
            names = example.globs


def test_commands_are_accepted():
    shell = (
        block
        for text in PAGES.values()
        for block in re.findall(r"^```(?:sh|bash|console)\n(.*?)^```", text, re.M | re.S)
    )
    lines = [line for block in shell for line in COMMAND.findall(block.replace("\\\n", " "))]
    assert len(lines) > 30
    for line in lines:
        command, arguments = typer.main.get_command(make_app()), shlex.split(line)
        while hasattr(command, "commands"):
            command = command.commands[arguments.pop(0)]
        command.make_context(line, arguments)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r'(?:\]\(|src=")(?!https?:|#)([^)"#]+)', re.sub(r"(?s)```.*?```|`[^`\n]*`", "", PAGES[page]))
    assert [target for target in targets if not (ROOT / page).parent.joinpath(target).exists()] == []


def test_every_setting_is_described():
    assert [key for key, _ in flatten(Config().model_dump()) if f"`{key}`" not in PAGES["docs/training.md"]] == []
