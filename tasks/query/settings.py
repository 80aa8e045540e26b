"""What a recipe can set."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from camr.configs.loading import Settings

RECIPES = Path(__file__).parent


class Data(Settings):
    train: str | None = None
    train_ids: str | None = None
    names: str | None = None
    test: str | None = None
    test_ids: str | None = None


class Alignment(Settings):
    model: Literal[1, 2] = 2
    iterations: int = Field(default=10, ge=1)
    k: int = Field(default=5, ge=1, le=1000)
    candidates: int = Field(default=50, ge=1, le=10000)
    crossing_penalty: float = Field(default=2.0, ge=0)


class Rules(Settings):
    extra_gap: int = Field(default=2, ge=0, le=10)
    skip: Literal["any", "seen"] = "seen"
    nesting: Literal["any", "seen"] = "seen"
    prune: bool = False


class Training(Settings):
    features: Literal["rules", "shared"] = "shared"
    variance: float = Field(default=1.0, gt=0)
    iterations: int = Field(default=40, ge=1)


class Decoding(Settings):
    min_probability: float = Field(default=0.0, ge=0, le=1)
    skip_unknown_words: bool = True


class Config(Settings):
    data: Data = Data()
    alignment: Alignment = Alignment()
    rules: Rules = Rules()
    training: Training = Training()
    decoding: Decoding = Decoding()
