"""The settings of a frame labeller."""

import os
from collections.abc import Iterable
from pathlib import Path

from pydantic import Field

from camr.configs.loading import Settings, load_config
from camr.tasks.frames.rules import RuleName
from camr.tasks.frames.templates import TemplateName


class Templates(Settings):
    """Each layer's features, from T1 (the word alone) to T8 (three words to each side), as in templates.py."""

    element: TemplateName = "T8"
    phrase: TemplateName = "T7"
    function: TemplateName = "T8"


class Training(Settings):
    """The regularisation weights, and the most steps of L-BFGS."""

    l1: float = Field(default=0.0, ge=0)
    l2: float = Field(default=0.001, ge=0)
    iterations: int = Field(default=200, ge=1, le=1_000_000)


class Config(Settings):
    # The post-processing rules to apply, which rules.py describes.
    rules: list[RuleName] = Field(default=["manner", "topic", "quantity", "locative", "support"])
    templates: Templates = Templates()
    training: Training = Training()


def load_recipe(recipe: str | os.PathLike[str] = "paper", overrides: Iterable[str] = ()) -> Config:
    """A recipe by name or by path, with overrides such as `templates.element=T3`."""
    return load_config(recipe, Config, overrides, recipes=Path(__file__).parent)
