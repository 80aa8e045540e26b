"""Make the network and the examples that a run starts with."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from transformers import PreTrainedModel

from camr.corpus.errors import ConfigError
from camr.parser.config import Config, NetworkSettings
from camr.parser.network.encoder.coverage import check_coverage
from camr.parser.network.encoder.frozen import FrozenEncoder, checksum_of
from camr.parser.network.encoder.int8_graph import can_write
from camr.parser.network.encoder.layers import drop_unread_layers, encoder_layers
from camr.parser.network.encoder.pretrained import fetch_encoder
from camr.parser.network.encoder.protocol import Encoder
from camr.parser.network.encoder.tokenization import SentenceTokenizer
from camr.parser.network.encoder.tuned import TunedEncoder
from camr.parser.network.inputs.examples import Example, make_example
from camr.parser.network.inputs.features import Describer
from camr.parser.network.inputs.shift_plan import Plan, gold_plan
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.network.modules.network import Network
from camr.parser.network.modules.outline import gold_tags
from camr.parser.network.saved_encoder import load_network
from camr.parser.network.saving import KIND
from camr.parser.store.folder import SavedModel, read_manifest, reading_model
from camr.parser.store.hub import cached_revision, locate_model
from camr.parser.store.learnt import NOTHING, Learnt
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import Derivation
from camr.parser.transitions.state import State


def prepare(
    config: Config,
    derivations: Sequence[Derivation],
    lexicon: Lexicon,
    note: Callable[[str], None],
    begun: SavedModel | None = None,
) -> tuple[Network, list[Example], Network | None]:
    """The last is any starting model, with its own labels, round the network's encoder.

    `begun` is the model of a resumed run, whose labels keep their numbers. It stands in for the starting model, which
    may have changed since. The config has the right shape.
    """
    settings, saved, learnt = config.network, None, NOTHING
    if config.training.start_from:
        folder = begun.folder if begun else locate_model(config.training.start_from)
        manifest = read_manifest(folder, [KIND])
        saved = load_network(folder, manifest, _folder_of(settings), may_differ=bool(begun))
        learnt = Learnt.of_network(manifest)
        encoder, tokenizer, revision = _encoder_of(saved, settings), saved.tokenizer, saved.revision
        lexicon = lexicon.over(saved.lexicon)
    else:
        revision = begun.manifest["revision"] if begun else ""
        encoder, tokenizer = _new_encoder(settings, revision)
        revision = revision or cached_revision(settings.encoder)
    if settings.int8 and isinstance(encoder, FrozenEncoder) and not can_write(encoder.model):
        note("Warning: network.int8 is for encoders of BERT's shape, so this one runs without it.")
        settings = settings.model_copy(update={"int8": False})
    if encoder.trained:
        freeze(encoder.trained, settings)
    check_coverage(settings.encoder, tokenizer, [graph.words for graph, _ in derivations], note)
    plans = [gold_plan(graph.words, actions, lexicon) for graph, actions in derivations]
    # A sentence that was counted twice would stay in its own history, which training would then learn to trust.
    again = [plan for plan in plans if learnt.may_include(plan.words)]
    known = saved.vocabulary.counted(again, -1) if saved else Vocabulary()
    if begun and not saved:
        # Its tallies count only this corpus, which is about to be counted again.
        known = replace(vocabulary_of(begun), use_tallies={}, text_rules={})
    vocabulary = known.extended(plans, [actions for _, actions in derivations])
    torch.manual_seed(config.training.seed)
    network = Network(encoder, tokenizer, vocabulary, lexicon, settings, revision)
    examples = examples_of(network, plans, derivations)
    if not saved:
        return network, examples, None
    start = Network(encoder, tokenizer, saved.vocabulary, saved.lexicon, settings, revision)
    return _inheriting(network, saved), examples, _inheriting(start, saved)


def examples_of(network: Network, plans: Sequence[Plan], derivations: Sequence[Derivation]) -> list[Example]:
    vocabulary, lexicon, has_outline = network.vocabulary, network.lexicon, network.settings.outline
    describer, examples, tokenized = Describer(vocabulary), [], network.tokenizer([plan.words for plan in plans])
    for tokens, plan, (_, actions) in zip(tokenized, plans, derivations, strict=True):
        tags = gold_tags(State.start(plan.words, lexicon), actions, vocabulary) if has_outline else np.zeros(0)
        examples.append(make_example(tokens, plan, actions, lexicon, vocabulary, describer, tags))
    return examples


def vocabulary_of(saved: SavedModel) -> Vocabulary:
    with reading_model(saved.folder):
        return Vocabulary.from_json(saved.manifest["vocabulary"])


def _folder_of(settings: NetworkSettings) -> str:
    """The encoder's full path, unless it is a Hub id."""
    path = Path(settings.encoder).expanduser()
    return str(path.absolute()) if path.exists() else ""


def _new_encoder(settings: NetworkSettings, revision: str) -> tuple[Encoder, SentenceTokenizer]:
    model, tokenizer = fetch_encoder(settings.encoder, revision)
    checksum = checksum_of(model) if settings.frozen_encoder else ""
    drop_unread_layers(model, settings)
    if not settings.frozen_encoder:
        return TunedEncoder(model, settings, tokenizer.facts), tokenizer
    source = _folder_of(settings) or settings.encoder
    return FrozenEncoder(model, settings, tokenizer.facts.pad, source, checksum), tokenizer


def _encoder_of(saved: Network, settings: NetworkSettings) -> Encoder:
    """A fine-tuned encoder can be frozen, and a frozen one fine-tuned."""
    model = saved.pretrained
    if not settings.frozen_encoder:
        return TunedEncoder(model.requires_grad_(), settings, saved.tokenizer.facts)
    if isinstance(saved.encoder, FrozenEncoder):
        return saved.encoder
    return FrozenEncoder(model, settings, saved.tokenizer.facts.pad, "", checksum_of(model))


@torch.no_grad()
def _inheriting(network: Network, saved: Network) -> Network:
    weights = network.state_dict()
    for name, old in saved.state_dict().items():
        if not name.startswith("reader.encoder."):  # The two share their encoder.
            overlay(weights[name], old)
    return network


def overlay(table: torch.Tensor, old: torch.Tensor) -> torch.Tensor:
    """New labels come last in every table, so the old values are the first rows of the new."""
    table[tuple(slice(size) for size in old.shape)] = old
    return table


def freeze(encoder: PreTrainedModel, settings: NetworkSettings) -> None:
    layers = encoder_layers(encoder)
    if settings.frozen_layers > len(layers):
        raise ConfigError(
            f"network.frozen_layers is {settings.frozen_layers}, but the encoder has {len(layers)}. Lower it."
        )
    encoder.get_input_embeddings().requires_grad_(not settings.freeze_embeddings)
    if settings.frozen_layers:
        # With nothing below them to train, the backward pass stops above the frozen layers.
        for part in (getattr(encoder, "embeddings", encoder.get_input_embeddings()), *layers[: settings.frozen_layers]):
            part.requires_grad_(False)
