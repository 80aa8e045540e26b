"""Make the network and the examples that a run starts with."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import torch

from camr.corpus.errors import ConfigError
from camr.parser.config import Config, NetworkSettings
from camr.parser.folder import read_manifest
from camr.parser.hub import locate_model
from camr.parser.network.coverage import check_coverage
from camr.parser.network.examples import Example, make_example
from camr.parser.network.features import Describer
from camr.parser.network.network import Network
from camr.parser.network.plan import gold_plan
from camr.parser.network.pretrained import encoder_layers, fetch_encoder
from camr.parser.network.storage import KIND, load_network
from camr.parser.network.vocabulary import Vocabulary
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import Derivation

# The settings that decide a network's shape, which a saved one therefore keeps.
_SHAPE = {"encoder", "mixed_layers", "width", "lstm_layers", "head_selection", "word_history"}


def prepare(
    config: Config,
    derivations: Sequence[Derivation],
    lexicon: Lexicon,
    note: Callable[[str], None],
    begun: Vocabulary | None = None,
) -> tuple[Network, list[Example]]:
    """`begun` is the vocabulary of a resumed run, whose labels keep their numbers."""
    settings, saved = config.network, None
    if config.training.start_from:
        folder = locate_model(config.training.start_from)
        saved = load_network(folder, read_manifest(folder, [KIND]))
        encoder, tokenizer = saved.reader.encoder, saved.tokenizer
        settings = settings.model_copy(update=saved.settings.model_dump(include=_SHAPE))
        lexicon = lexicon.over(saved.lexicon)
    else:
        encoder, tokenizer = fetch_encoder(settings.encoder)
    check_coverage(settings.encoder, tokenizer, [graph.words for graph, _ in derivations], note)
    plans = [gold_plan(graph.words, actions, lexicon) for graph, actions in derivations]
    known = saved.vocabulary if saved else Vocabulary()
    if begun:
        # Its tallies already count this corpus, which is about to be counted again.
        known = replace(begun, use_tallies=known.use_tallies, text_rules=known.text_rules)
    vocabulary = known.extended(plans, [actions for _, actions in derivations])
    torch.manual_seed(config.training.seed)
    network = Network(encoder, tokenizer, vocabulary, lexicon, settings)
    if saved:
        _inherit(network, saved)
    _freeze(network, settings)
    describer = Describer(vocabulary)
    sentences = zip(tokenizer([plan.words for plan in plans]), plans, derivations, strict=True)
    return network, [
        make_example(tokens, plan, actions, lexicon, vocabulary, describer) for tokens, plan, (_, actions) in sentences
    ]


@torch.no_grad()
def _inherit(network: Network, saved: Network) -> None:
    weights = network.state_dict()
    for name, old in saved.state_dict().items():
        overlay(weights[name], old)


def overlay(table: torch.Tensor, old: torch.Tensor) -> torch.Tensor:
    """New labels come last in every table, so the old values are the first rows of the new."""
    table[tuple(slice(size) for size in old.shape)] = old
    return table


def _freeze(network: Network, settings: NetworkSettings) -> None:
    encoder = network.reader.encoder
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
