"""The two kinds of model. Each is imported only when it is used, so the perceptron never loads torch."""

from collections.abc import Sequence
from pathlib import Path

from camr.parser.config import Config
from camr.parser.folder import read_manifest
from camr.parser.model import Learner, Model
from camr.parser.training.derivations import Derivation
from camr.parser.transitions.lexicon import Lexicon


def make_learner(config: Config, derivations: Sequence[Derivation], lexicon: Lexicon) -> Learner:
    from camr.parser.network.learner import NetworkLearner

    return NetworkLearner(config, derivations, lexicon)


def load_model(folder: Path, device: str, precision: str) -> Model:
    manifest = read_manifest(folder, ("network", "perceptron"))
    from camr.parser.network.decoder import load_decoder

    return load_decoder(folder, manifest, device, precision)
