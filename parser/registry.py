"""The two kinds of model. Each is imported only when it is used, so the perceptron never loads torch."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from camr.corpus.errors import ConfigError
from camr.parser.config import Config
from camr.parser.folder import MANIFEST, read_manifest, reading_model
from camr.parser.model import Learner, Model, Placement
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import Derivation

T = TypeVar("T")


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
    begun: Path | None = None,
) -> Learner:
    """`begun` is the folder of a resumed run. Its labels are kept, since this release's oracle may find others."""
    if config.model == "perceptron":
        from camr.parser.perceptron.labels import Labels
        from camr.parser.perceptron.learner import PerceptronLearner

        return PerceptronLearner(config, derivations, lexicon, _saved(begun, config, "labels", Labels.from_json))
    from camr.parser.network.learner import NetworkLearner
    from camr.parser.network.vocabulary import Vocabulary

    vocabulary = _saved(begun, config, "vocabulary", Vocabulary.from_json)
    return NetworkLearner(config, derivations, lexicon, placement, note, vocabulary)


def _saved(folder: Path | None, config: Config, key: str, from_json: Callable[[Any], T]) -> T | None:
    if not folder or not (folder / MANIFEST).is_file():
        return None
    manifest = read_manifest(folder, [config.model])
    with reading_model(folder):
        return from_json(manifest[key])


def load_model(folder: Path, device: str, precision: str, conll: Sequence[str | os.PathLike[str]] = ()) -> Model:
    manifest = read_manifest(folder, ("network", "perceptron"))
    if manifest["kind"] == "perceptron":
        from camr.parser.perceptron.model import load_perceptron

        return load_perceptron(folder, manifest, conll)
    if conll:
        raise ConfigError(f"{folder} holds a network, which reads no CoNLL. Leave out --conll.")
    from camr.parser.network.decoder import load_decoder

    return load_decoder(folder, manifest, device, precision)
