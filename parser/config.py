"""The settings of a training run. Their defaults are the recipe `quick`, and docs/settings.md is made from them."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from camr.configs.loading import Settings
from camr.parser.store.migrations import FORMAT_VERSION, upgrade_recipe

Paths = Annotated[tuple[str, ...], BeforeValidator(lambda value: (value,) if isinstance(value, str) else value)]
Fraction = Annotated[float, Field(ge=0, lt=1)]
Precision = Literal["auto", "fp32", "bf16", "fp16"]
RuleName = Literal["EMPTY", "KNOWN", "LEMMA", "DICT_PRED", "DICT_NOUN", "NUMBER", "NAME", "UNALIGNED_NAME"]


class DataSettings(Settings):
    corpus: Literal["sample", "little-prince", "files"] = Field(
        default="files", description="`sample` or `little-prince` gives a recipe data of its own"
    )
    dir: str = Field(default="", description="`--data-dir`")
    train: Paths = Field(default=(), description="`--train`")
    dev: Paths = Field(default=(), description="`--dev`")
    test: Paths = Field(default=(), description="`--test`")
    sentences: str = Field(default="", description="`--sentences`")
    encoding: str = Field(default="", description="`--encoding`")
    format: Literal["", "camr", "penman", "mrp", "json", "umr", "tuples"] = Field(default="", description="`--from`")
    split: str = Field(default="", description="`--split`")
    skip_unreadable: bool = Field(default=False, description="`--skip-unreadable`")
    allow_overlap: bool = Field(
        default=False, description="Train on sentences that are also scored, and mark those scores"
    )
    holdout: float = Field(default=0.1, gt=0, lt=1, description="The fraction held out when there is no dev set")
    add_sample: bool = Field(default=False, description="Also train on the sample corpus")


class RuleSettings(Settings):
    enabled: tuple[RuleName, ...] = Field(
        default=("LEMMA", "DICT_PRED", "DICT_NOUN", "NUMBER", "NAME", "UNALIGNED_NAME"),
        description="The concept rules. `EMPTY` and `KNOWN` are always on.",
    )
    dictionary: str = Field(
        default="",
        description="A predicate dictionary: the shared task's `.xls`, or tab-separated word, sense and roles",
    )
    word_forms: str = Field(default="", description="Lemmas and stems, for an inflected language")


class TrainingSettings(Settings):
    epochs: PositiveInt = Field(default=10, description="The most epochs, and the length of the learning-rate schedule")
    patience: PositiveInt = Field(default=10, description="Epochs with no better dev score before stopping")
    sample_first: bool = Field(default=True, description="A small corpus of CAMR learns from the sample first")
    own_share: Fraction = Field(default=0.5, description="The fraction of epochs, at the end, without the added sample")
    seed: NonNegativeInt = Field(default=1, description="For weights, data order and dropout")
    start_from: str = Field(default="", description="`zh-base`, or a network's folder or Hub id")
    layer_cache: str = Field(default="", description="A file that keeps a frozen encoder's output between runs")
    whole: bool = Field(default=False, description="`--whole`")
    half_weights: bool = Field(default=False, description="Save in float16, and score dev so")


class NetworkSettings(Settings):
    encoder: str = Field(default="google-bert/bert-base-chinese", description="A Hugging Face id or a folder")
    frozen_encoder: bool = Field(default=True, description="False fine-tunes the encoder")
    int8: bool = Field(default=True, description="On a CPU, precision `auto` runs a frozen encoder in int8")
    depth: float = Field(default=0.75, gt=0, le=1, description="The fraction of the encoder's layers that is run")
    mixed_layers: PositiveInt = Field(default=3, description="How many layers are read, from the top one that is run")
    layer_step: PositiveInt = Field(default=2, description="How far apart they are")
    join_layers: bool = Field(default=True, description="Concatenate them; false learns a mixture")
    freeze_embeddings: bool = Field(default=True, description="In fine-tuning, to save time and memory")
    frozen_layers: NonNegativeInt = Field(default=0, description="The lowest layers, which fine-tuning leaves alone")
    width: int = Field(
        default=256, ge=16, multiple_of=8, description="Of the layers above the encoder; a multiple of 8"
    )
    lstm_layers: NonNegativeInt = Field(default=1, description="BiLSTM layers before the actions")
    outline: bool = Field(default=True, description="Side tasks that tag each word's place in the graph")
    subtrees: bool = Field(default=True, description="Features of whole subtrees")
    head_selection: bool = Field(
        default=False, description="A side task that predicts each word's head, for `camr dep`"
    )
    word_history: bool = Field(default=True, description="Weigh the rules that the same text took in training")
    normalize_text: bool = Field(
        default=False, description="Parse pasted text: emoji, traditional characters, paragraphs"
    )
    dropout: Fraction = Field(default=0.2, description="Above the encoder")
    token_dropout: Fraction = Field(
        default=0.1,
        description="Tokens masked in fine-tuning. Any network hides characters and concepts twice as often.",
    )


class OptimizerSettings(Settings):
    muon: bool = Field(default=True, description="Muon (Jordan et al. 2024) for hidden matrices; all else has AdamW")
    encoder_rate: PositiveFloat = Field(default=1e-4, description="The encoder's peak learning rate")
    rate: PositiveFloat = Field(default=5e-3, description="The peak learning rate above the encoder")
    warmup: Fraction = Field(
        default=0.06, description="The fraction of the run in which they rise, before falling to 0"
    )
    r_drop: NonNegativeFloat = Field(
        default=1, description="The weight of R-Drop (Liang et al. 2021). 0 saves a pass above the encoder."
    )
    averaging: Fraction = Field(
        default=0.1, description="Save the weights' average over this fraction of training so far"
    )
    batch_tokens: PositiveInt = Field(
        default=1024, description="Padded tokens in a batch. Lower it if memory runs out."
    )
    least_batches: NonNegativeInt = Field(
        default=32, description="In an epoch. A small corpus gets smaller batches, down to 256 tokens."
    )
    accumulation: PositiveInt = Field(default=1, description="Batches in an update")
    gradient_checkpointing: bool = Field(default=False, description="Less memory for more time")
    precision: Precision = Field(
        default="auto", description="`fp32`, `bf16` or `fp16`; `auto` is half precision on CUDA"
    )
    device: str = Field(default="auto", description="`cpu`, `mps`, `cuda` or `cuda:N`")


class PerceptronSettings(Settings):
    features: Literal["all", "paper"] = Field(
        default="all", description="`paper` keeps those of Sawai, Shindo and Matsumoto"
    )
    beam: int = Field(default=8, ge=1, le=256, description="In training, and by default in parsing")
    greedy_updates: bool = Field(
        default=True, description="Also correct each gold action that does not win by a margin"
    )
    warmup: NonNegativeInt = Field(default=2, description="Passes with only those corrections; the paper has neither")
    table_bits: int = Field(default=23, ge=10, le=28, description="There are 2 to this power of weights")
    conll: Paths = Field(default=(), description="CoNLL files with the sentences' tags and dependencies")


class WandbSettings(Settings):
    enabled: bool = Field(
        default=False, description="`--wandb`: log to Weights & Biases. `WANDB_MODE=offline` keeps it local."
    )
    project: str = Field(default="camr-parser", description="Its project")
    entity: str = Field(default="", description="Its user or team")
    examples: NonNegativeInt = Field(default=0, description="Dev sentences to send too, with their graphs")


class Config(Settings):
    format_version: int = Field(
        default=FORMAT_VERSION, exclude=True, description="Only in a recipe. Without it, the defaults are 0.1.0's."
    )
    model: Literal["network", "perceptron"] = Field(default="network", description="Or `perceptron`")
    data: DataSettings = DataSettings()
    rules: RuleSettings = RuleSettings()
    training: TrainingSettings = TrainingSettings()
    network: NetworkSettings = NetworkSettings()
    optimizer: OptimizerSettings = OptimizerSettings()
    perceptron: PerceptronSettings = PerceptronSettings()
    wandb: WandbSettings = WandbSettings()

    def revised(self, table: str, **values: object) -> Self:
        return self.model_copy(update={table: getattr(self, table).model_copy(update=values)})

    @staticmethod
    def upgrade(recipe: dict[str, Any]) -> dict[str, Any]:
        return upgrade_recipe(recipe)
