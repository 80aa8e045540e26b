"""The two kinds of model. Each is imported only when it is used, so the perceptron never loads torch."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from camr.corpus.errors import ConfigError
from camr.parser.config import Config
from camr.parser.folder import read_manifest
from camr.parser.model import Learner, Model, Placement
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import Derivation


def place_run(config: Config) -> Placement:
    device, precision = config.optimizer.device, config.optimizer.precision
    if config.model == "network":
        from camr.parser.network.devices import place

        return place(device, precision)
    if device not in ("auto", "cpu"):
        raise ConfigError(f"The perceptron trains on the CPU, not on '{device}'. Leave out optimizer.device.")
    return Placement()


def make_learner(
    config: Config,
    derivations: Sequence[Derivation],
    lexicon: Lexicon,
    placement: Placement,
    note: Callable[[str], None],
) -> Learner:
    if config.model == "perceptron":
        from camr.parser.perceptron.learner import PerceptronLearner

        return PerceptronLearner(config, derivations, lexicon)
    from camr.parser.network.learner import NetworkLearner

    return NetworkLearner(config, derivations, lexicon, placement, note)


def load_model(folder: Path, device: str, precision: str, conll: Sequence[str | os.PathLike[str]] = ()) -> Model:
    manifest = read_manifest(folder, ("network", "perceptron"))
    if manifest["kind"] == "perceptron":
        from camr.parser.perceptron.model import load_perceptron

        return load_perceptron(folder, manifest, conll)
    if conll:
        raise ConfigError(f"{folder} holds a network, which reads no CoNLL. Leave out --conll.")
    from camr.parser.network.decoder import load_decoder

    return load_decoder(folder, manifest, device, precision)
