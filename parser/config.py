"""The settings of a training run. docs/training.md describes each."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, NonNegativeInt, PositiveFloat, PositiveInt

from camr.configs.loading import Settings

Paths = Annotated[tuple[str, ...], BeforeValidator(lambda value: (value,) if isinstance(value, str) else value)]
Share = Annotated[float, Field(ge=0, lt=1)]
Precision = Literal["auto", "fp32", "bf16", "fp16"]
OptionalRule = Literal["LEMMA", "DICT_PRED", "DICT_NOUN", "NUMBER", "NAME", "UNALIGNED_NAME"]


class DataSettings(Settings):
    corpus: Literal["sample", "little-prince", "files"] = "files"
    dir: str = ""
    train: Paths = ()
    dev: Paths = ()
    test: Paths = ()
    sentences: str = ""
    encoding: str = ""
    format: Literal["", "camr", "penman", "mrp", "json", "umr", "tuples"] = ""
    split: str = ""
    allow_overlap: bool = False
    holdout: float = Field(default=0.1, gt=0, lt=1)
    add_sample: bool = False
    skip_unreadable: bool = False


class RuleSettings(Settings):
    enabled: tuple[OptionalRule | Literal["EMPTY", "KNOWN"], ...] = (
        "LEMMA",
        "DICT_PRED",
        "DICT_NOUN",
        "NUMBER",
        "NAME",
    )
    dictionary: str = ""
    word_forms: str = ""


class TrainingSettings(Settings):
    epochs: PositiveInt = 30
    patience: PositiveInt = 10
    own_share: Share = 0
    seed: NonNegativeInt = 1
    start_from: str = ""
    layer_cache: str = ""
    whole: bool = False
    half_weights: bool = False


class NetworkSettings(Settings):
    encoder: str = "google-bert/bert-base-multilingual-cased"
    frozen_encoder: bool = False
    int8: bool = False
    depth: float = Field(default=1.0, gt=0, le=1)
    freeze_embeddings: bool = True
    frozen_layers: NonNegativeInt = 0
    mixed_layers: PositiveInt = 4
    layer_step: PositiveInt = 1
    join_layers: bool = False
    width: int = Field(default=384, ge=16, multiple_of=8)
    lstm_layers: NonNegativeInt = 2
    outline: bool = False
    subtrees: bool = False
    head_selection: bool = False
    word_history: bool = True
    role_history: bool = False
    normalize_text: bool = False
    dropout: Share = 0.25
    token_dropout: Share = 0.1


class OptimizerSettings(Settings):
    muon: bool = False
    encoder_rate: PositiveFloat = 1e-4
    rate: PositiveFloat = 1.5e-3
    warmup: Share = 0.06
    averaging: Share = 0.1
    batch_tokens: PositiveInt = 512
    accumulation: PositiveInt = 1
    gradient_checkpointing: bool = False
    precision: Precision = "auto"
    device: str = "auto"


class PerceptronSettings(Settings):
    features: Literal["all", "paper"] = "all"
    beam: int = Field(default=8, ge=1, le=256)
    warmup: NonNegativeInt = 2
    greedy_updates: bool = True
    table_bits: int = Field(default=23, ge=10, le=28)
    conll: Paths = ()


class WandbSettings(Settings):
    enabled: bool = False
    project: str = "camr-parser"
    entity: str = ""
    examples: NonNegativeInt = 0


class Config(Settings):
    model: Literal["network", "perceptron"] = "network"
    data: DataSettings = DataSettings()
    rules: RuleSettings = RuleSettings()
    training: TrainingSettings = TrainingSettings()
    network: NetworkSettings = NetworkSettings()
    optimizer: OptimizerSettings = OptimizerSettings()
    perceptron: PerceptronSettings = PerceptronSettings()
    wandb: WandbSettings = WandbSettings()
