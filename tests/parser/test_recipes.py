"""The defaults are `quick`, and a recipe says only how it differs."""

import runpy
import tomllib
from pathlib import Path

import pytest

from camr.configs.loading import RECIPES, fields_of, load_config
from camr.corpus import ConfigError
from camr.parser import train
from camr.parser.config import Config
from camr.parser.training.run import flatten

ROOT = Path(__file__).parents[2]
DEFAULTS = dict(flatten(Config().model_dump(mode="json")))


@pytest.mark.parametrize(
    "path",
    sorted([*RECIPES.glob("*.toml"), *ROOT.glob("tasks/dep/*.toml")]),
    ids=lambda path: path.parent.name + path.stem,
)
def test_a_recipe_repeats_no_default(path):
    values = dict(flatten(tomllib.loads(path.read_text("utf-8"))))
    assert values.pop("format_version") == Config().format_version
    assert [key for key, value in values.items() if DEFAULTS[key] == value] == []


def test_with_no_recipe_it_is_quick(camr, tmp_path):
    result = camr("train", "--dry-run", "--set", "optimizer.device=cpu", cwd=tmp_path)
    assert "Sentences: train 6,712" in result.stdout
    assert "Device: cpu, int8." in result.stdout


@pytest.mark.parametrize(("version", "precision"), [("format_version = 3", "int8"), ("", "fp32")])
def test_a_recipe_with_no_version_has_the_old_defaults_and_is_told_so(version, precision, camr, few, saved):
    recipe = saved(f"{version}\n[optimizer]\ndevice = 'cpu'\n", "mine.toml")
    result = camr("train", recipe, "--train", few, "--dry-run", cwd=recipe.parent)
    assert f"Device: cpu, {precision}." in result.stdout
    assert ("format_version = 3" in result.stderr) == (not version)


@pytest.mark.parametrize("text", ["format_version = 4", "format_version = '3'", "format_version = [3]", "network = 3"])
def test_a_recipe_of_no_known_format_is_refused(text, saved):
    with pytest.raises(ConfigError, match=text.split()[0]):
        load_config(saved(text), Config)


def test_a_recipes_format_is_no_setting(few, tmp_path):
    with pytest.raises(ConfigError, match="Write it in the recipe"):
        train(train=few, out=tmp_path, overrides=["format_version=2"])


def test_the_page_of_settings_is_made_from_their_descriptions():
    script = runpy.run_path(str(ROOT / "docs/make_settings.py"))
    assert all(field.description for _, field in fields_of(Config))
    assert script["PAGE"].read_text("utf-8") == script["page"]()
