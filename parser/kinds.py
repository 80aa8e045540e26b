"""The two kinds of model. Each is imported only when it is used, so the perceptron never loads torch."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import get_args

from camr.corpus.errors import ConfigError
from camr.corpus.graph import Graph
from camr.parser.calibration import Calibration
from camr.parser.config import Config, Precision
from camr.parser.model import Learner, Model, Placement, Utterance
from camr.parser.store.folder import SavedModel, amend_manifest, read_manifest, reading_model
from camr.parser.store.learnt import Learnt
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import Derivation


def place_run(config: Config) -> Placement:
    device, precision = config.optimizer.device, config.optimizer.precision
    if config.model == "network":
        from camr.parser.network.runtime.devices import place

        return place(device, precision, config.network.int8 and config.network.frozen_encoder)
    _check_perceptron_placement(device, precision, "optimizer.device")
    return Placement()


def _check_perceptron_placement(device: str, precision: str, option: str) -> None:
    if device.partition(":")[0] not in ("auto", "cpu"):
        raise ConfigError(f"The perceptron runs on the CPU, not on '{device}'. Leave out {option}.")
    if precision not in (*get_args(Precision), "int8"):
        raise ConfigError(f"There is no precision '{precision}'. A perceptron has only fp32, so leave it out.")


def check_inputs(config: Config, graphs: Iterable[Graph]) -> None:
    """Refuse now a dev or test sentence that the model could not parse, which would fail after an epoch or the last."""
    if config.model == "perceptron" and config.perceptron.conll:
        from camr.parser.perceptron.treebank import Treebank

        treebank = Treebank(config.perceptron.conll, config.data.encoding or None)
        for graph in graphs:
            treebank.find(Utterance(graph.words, id=graph.id))


def make_learner(
    config: Config,
    derivations: Sequence[Derivation],
    lexicon: Lexicon,
    placement: Placement,
    note: Callable[[str], None],
    begun: SavedModel | None = None,
) -> Learner:
    """`begun` is the model of a resumed run. Its labels are kept, since this release's oracle may find others."""
    if config.model == "perceptron":
        from camr.parser.perceptron.learner import PerceptronLearner

        return PerceptronLearner(config, derivations, lexicon, note, begun)
    from camr.parser.network.training.learner import NetworkLearner

    return NetworkLearner(config, derivations, lexicon, placement, note, begun)


def read_models(folders: Sequence[Path]) -> list[SavedModel]:
    return [SavedModel(folder, read_manifest(folder, ("network", "perceptron"))) for folder in folders]


def load_model(
    models: Sequence[SavedModel],
    device: str,
    precision: str,
    conll: Sequence[str | os.PathLike[str]] = (),
    encoder: str = "",
) -> Model:
    """One model, or several as an ensemble."""
    if encoder and not any("encoder" in manifest for _, manifest in models):
        raise ConfigError(
            f"{models[0].folder} has no frozen encoder, and needs none from outside. Leave out --encoder."
        )
    for folder, manifest in models:
        if manifest["kind"] == "perceptron":
            if len(models) > 1:
                raise ConfigError(f"{folder} holds a perceptron, and only networks make an ensemble. Use it alone.")
            _check_perceptron_placement(device, precision, "--device")
            from camr.parser.perceptron.model import load_perceptron

            return load_perceptron(folder, manifest, conll)
    if conll:
        raise ConfigError(f"{models[0].folder} holds a network, which reads no CoNLL. Leave out --conll.")
    from camr.parser.network.loading import load_decoder

    return load_decoder(models, device, precision, encoder)


def load_calibration(models: Sequence[SavedModel]) -> Calibration | None:
    """An ensemble's is the mean of its members'."""
    calibrations = []
    for folder, manifest in models:
        with reading_model(folder):
            if manifest["calibration"]:
                calibrations.append(Calibration.from_json(manifest["calibration"]))
    return Calibration.mean(calibrations) if calibrations else None


def load_learnt(models: Sequence[SavedModel]) -> frozenset[str]:
    """The hashes of the sentences that any of them is known to have trained on."""
    hashes: set[str] = set()
    for folder, manifest in models:
        with reading_model(folder):
            hashes |= Learnt.from_json(manifest["learnt"]).hashes
    return frozenset(hashes)


def make_whole(folder: Path, encoder: str) -> None:
    """Put a model's frozen encoder in its folder. Any other model is whole already."""
    [(_, manifest)] = read_models([folder])
    if "encoder" in manifest:
        from camr.parser.network.saved_encoder import load_network
        from camr.parser.network.saving import save_encoder

        save_encoder(load_network(folder, manifest, encoder), folder)
        if Path(manifest["encoder"]["source"]).is_absolute():
            amend_manifest(folder, manifest["kind"], {"encoder": manifest["encoder"] | {"source": ""}})
