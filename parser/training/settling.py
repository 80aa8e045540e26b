"""Make a run's settings those that will really run. One that the user set, and that cannot apply, is refused."""

from pathlib import Path
from typing import Any

from camr.corpus.errors import ConfigError
from camr.parser.config import Config, NetworkSettings
from camr.parser.store.folder import SavedModel, reading_model, without_folders
from camr.parser.training.reports.shared_settings import shared_settings
from camr.parser.training.run import flatten

# The settings that a saved network may change. The others decide its shape.
_FREE = {"frozen_encoder", "int8", "freeze_embeddings", "frozen_layers", "dropout", "token_dropout"}
SHAPE = frozenset(NetworkSettings.model_fields) - _FREE - {"normalize_text"}


def settle(config: Config, given: set[str], start: SavedModel | None) -> Config:
    """`given` holds the keys that the user set. A recipe's own values give way."""
    other = "network" if config.model == "perceptron" else "perceptron"
    if idle := sorted(key for key in given if key.startswith(f"{other}.")):
        raise ConfigError(f"A {config.model} has no use for {', '.join(idle)}. Leave that out, or choose a {other}.")
    if config.model == "perceptron":
        return config
    asked = config.network
    # The value that each must have, and why.
    forced: dict[str, tuple[Any, str]] = {}
    if start:
        why = f"the run starts from {config.training.start_from}, and keeps its encoder and shape"
        forced = {key: (value, why) for key, value in _kept_from(start, config).items()}
    if asked.frozen_encoder:
        forced["frozen_layers"] = 0, "no layer learns while network.frozen_encoder is true"
    else:
        forced["int8"] = False, "only a frozen encoder runs in int8, and network.frozen_encoder is false"
    for key, (value, why) in forced.items():
        if f"network.{key}" in given and getattr(asked, key) != value:
            raise ConfigError(f"network.{key} must be {value!r}, not {getattr(asked, key)!r}: {why}. Leave it out.")
    return config.revised("network", **{key: value for key, (value, _) in forced.items()})


def idle_settings(config: Config, given: set[str]) -> list[str]:
    """Of the optimiser and the encoder: those that the user set, and that this model leaves aside."""
    used = {key for key, _ in flatten(shared_settings(config))} | {"optimizer.device", "optimizer.precision"}
    return sorted(key for key in given - used if key.startswith(("optimizer.", "network.")))


def _kept_from(start: SavedModel, config: Config) -> dict[str, Any]:
    asked = config.network
    with reading_model(start.folder):
        kept = NetworkSettings(**start.manifest["settings"]).model_dump(exclude=_FREE)
        is_fetched = bool(start.manifest.get("encoder", {}).get("source"))
    # A start that the user did not ask for must not change how their model reads its input.
    kept["normalize_text"] = asked.normalize_text or (kept["normalize_text"] and not config.training.sample_first)
    # A folder may say where a frozen encoder has moved to. Its checksum is checked as it loads.
    has_moved = is_fetched and Path(asked.encoder).expanduser().exists()
    if has_moved or without_folders(asked.encoder) == without_folders(kept["encoder"]):
        del kept["encoder"]
    return kept
