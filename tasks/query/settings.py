"""What a recipe can set."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from camr.configs.loading import Settings

RECIPES = Path(__file__).parent


class Data(Settings):
    """Files, relative to --data-dir. A file of ids selects questions from the file of the same part."""

    train: str | None = None
    train_ids: str | None = None
    names: str | None = None
    test: str | None = None
    test_ids: str | None = None


class Alignment(Settings):
    # The IBM model, and its rounds of EM.
    model: Literal[1, 2] = 2
    iterations: int = Field(default=10, ge=1)
    # How many alignments of each question give rules, and how many candidates they are chosen from.
    k: int = Field(default=5, ge=1, le=1000)
    candidates: int = Field(default=50, ge=1, le=10000)
    # The log probability that a candidate loses for each subtree whose words are interrupted.
    crossing_penalty: float = Field(default=2.0, ge=0)


class Rules(Settings):
    # How many words a gap may skip beyond the most seen there.
    extra_gap: int = Field(default=2, ge=0, le=10)
    # seen: a known word may be skipped only if a best training derivation skips it.
    skip: Literal["any", "seen"] = "seen"
    # seen: a production takes only the arguments that it took in training, apart from names.
    nesting: Literal["any", "seen"] = "seen"
    # Keep only names and the rules of the best training derivations.
    prune: bool = False


class Training(Settings):
    # rules: each rule and skipped word. shared adds productions, their nesting, pairs of word and function, and
    # alignment counts.
    features: Literal["rules", "shared"] = "shared"
    # The prior's variance, and the most steps of L-BFGS.
    variance: float = Field(default=1.0, gt=0)
    iterations: int = Field(default=40, ge=1)


class Decoding(Settings):
    # The default of --min-probability.
    min_probability: float = Field(default=0.0, ge=0, le=1)
    # Whether a gap may skip an unknown word that does not negate. If not, its question is unparsed.
    skip_unknown_words: bool = True


class Config(Settings):
    data: Data = Data()
    alignment: Alignment = Alignment()
    rules: Rules = Rules()
    training: Training = Training()
    decoding: Decoding = Decoding()
