"""A run's settings as others may see them, on its card or in Weights & Biases."""

from pathlib import Path
from typing import Any

from camr.parser.config import Config
from camr.parser.store.folder import without_folders

# The rest of that table says where the user's files are.
_OF_DATA = ("split", "allow_overlap", "holdout", "add_sample", "skip_unreadable")


def shared_settings(config: Config) -> dict[str, Any]:
    """By table: those that have an effect, with no folder and no account."""
    settings = config.model_dump(exclude={"wandb": True, "training": {"layer_cache"}})
    settings["data"] = {key: settings["data"][key] for key in _OF_DATA}
    settings["rules"] |= {key: Path(settings["rules"][key]).name for key in ("dictionary", "word_forms")}
    settings["training"]["start_from"] = without_folders(config.training.start_from)
    if config.model == "perceptron":
        del settings["network"], settings["optimizer"]
        settings["perceptron"]["conll"] = [Path(path).name for path in config.perceptron.conll]
        return settings
    del settings["perceptron"]
    settings["network"]["encoder"] = without_folders(config.network.encoder)
    if config.network.frozen_encoder:
        del settings["network"]["freeze_embeddings"], settings["network"]["frozen_layers"]
        del settings["optimizer"]["encoder_rate"], settings["optimizer"]["gradient_checkpointing"]
    return settings
