"""A program that follows the released user docs keeps working. docs.toml holds what they show: only add to it."""

import inspect
import pkgutil
import tomllib
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest
from manual import check_command, find_command, run_examples

from camr.corpus import ConfigError

SHOWN = tomllib.loads(Path(__file__).with_name("docs.toml").read_text("utf-8"))


@pytest.mark.parametrize("page", SHOWN["examples"])
def test_examples_run(page, tiny_encoder, tmp_path, monkeypatch):
    run_examples(page, SHOWN["examples"][page], tiny_encoder, tmp_path, monkeypatch)


@pytest.mark.parametrize("line", SHOWN["commands"].splitlines())
def test_a_command_is_accepted(line):
    check_command(line)


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("camr train quick --set training.epoch=3", "unknown key"),
        ("python train.py quik", "no config"),
        ("camr dep train camr1", "no config"),
        ("camr frames train --set templates.element=T99", "templates.element"),
        ("camr query train --set alignment.kk=1", "unknown key"),
    ],
)
def test_a_wrong_recipe_or_setting_would_be_noticed(line, complaint):
    with pytest.raises(ConfigError, match=complaint):
        check_command(line)


@pytest.mark.parametrize("name", SHOWN["flags"])
def test_flags_stay(name):
    _, command, _ = find_command(name.split())
    present = {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
    assert set(SHOWN["flags"][name].split()) - present == set()


@pytest.mark.parametrize("schema", SHOWN["settings"])
def test_settings_stay(schema):
    defaults = pkgutil.resolve_name(schema)().model_dump()
    for key in SHOWN["settings"][schema].split():
        reduce(getitem, key.split("."), defaults)


@pytest.mark.parametrize("module", SHOWN["exported"])
def test_exported_names_stay(module):
    found = pkgutil.resolve_name(module)
    assert [name for name in SHOWN["exported"][module].split() if name not in found.__all__] == []
    assert [name for name in found.__all__ if not hasattr(found, name)] == []


@pytest.mark.parametrize("name", SHOWN["members"])
def test_members_stay(name):
    found = pkgutil.resolve_name(name)
    present = {*dir(found), *getattr(found, "__dataclass_fields__", ())}
    assert set(SHOWN["members"][name].split()) - present == set()


@pytest.mark.parametrize("name", SHOWN["arguments"])
def test_arguments_stay(name):
    assert (
        set(SHOWN["arguments"][name].split()) - inspect.signature(pkgutil.resolve_name(name)).parameters.keys() == set()
    )
