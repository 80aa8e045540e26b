"""The one place that knows earlier formats. It gives what a release saved today's shape, as it is read.

Each step holds the values that its release meant, so that today's defaults are free to change.
"""

import json
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from camr.corpus.errors import ConfigError
from camr.parser.store.crfsuite_files import read_crfsuite

FORMAT_VERSION = 3

Saved = dict[str, Any]

# The settings that format 1 lacked, with the values that do as it did.
_ADDED_IN_2: dict[str, Saved] = {
    "data": {"format": "", "split": "", "allow_overlap": False},
    "rules": {"word_forms": ""},
    "training": {"own_share": 0, "layer_cache": "", "whole": False, "half_weights": False},
    "network": {
        "frozen_encoder": False,
        "int8": False,
        "depth": 1.0,
        "layer_step": 1,
        "join_layers": False,
        "outline": False,
        "subtrees": False,
        "normalize_text": False,
    },
    "optimizer": {"muon": False},
    "perceptron": {"features": "all"},
}
# Likewise, those that format 2 lacked.
_ADDED_IN_3: dict[str, Saved] = {
    "training": {"sample_first": False},
    "optimizer": {"r_drop": 0, "least_batches": 0},
    "wandb": {"examples": 0},
}
# The defaults of formats 1 and 2, where they may differ from today's.
_OLD_DEFAULTS: dict[str, Saved] = {
    "rules": {"enabled": ["LEMMA", "DICT_PRED", "DICT_NOUN", "NUMBER", "NAME"]},
    "training": _ADDED_IN_3["training"] | {"epochs": 30, "own_share": 0},
    "network": _ADDED_IN_2["network"]
    | {
        "encoder": "google-bert/bert-base-multilingual-cased",
        "mixed_layers": 4,
        "width": 384,
        "lstm_layers": 2,
        "dropout": 0.25,
        "token_dropout": 0.1,
    },
    "optimizer": _ADDED_IN_3["optimizer"] | {"muon": False, "rate": 1.5e-3, "batch_tokens": 512},
}
# Format 2 named no revision. This one of google-bert/bert-base-chinese has the weights of that checksum.
_REVISIONS = {
    "4108a4368877794c4be404fbbc0b120001ee4c178780389bf066d3e5d911e5bd": "8f23c25b06e129b6c986331a13d8d025a92cf0ea"
}
_CAVEAT = "Any dev or test sentences that the model trained on count in these scores."
_PARSERS = ("network", "perceptron")


def upgrade_model(manifest: Saved, folder: Path) -> Saved:
    """A `model.json` of any released format."""
    return _upgraded(manifest, {1: _model_to_2, 2: partial(_model_to_3, folder)})


def upgrade_run(record: Saved) -> Saved:
    """A `run.json` of any released format."""
    return _upgraded(record, {1: _run_to_2, 2: _run_to_3})


def upgrade_recipe(recipe: Saved) -> Saved:
    """Formats 1 and 2 wrote no version. Theirs is kept, so that a run can say whose defaults it has."""
    version = recipe.get("format_version", 2)
    if version not in range(1, FORMAT_VERSION + 1):
        remedy = f"Write {FORMAT_VERSION}, or upgrade camr-parser if the recipe is from a newer release."
        raise ConfigError(f"The recipe has format_version = {version!r}. {remedy}")
    if version == FORMAT_VERSION:
        return recipe
    # What is no table is left for validation to refuse.
    tables = {name: old | own for name, old in _OLD_DEFAULTS.items() if isinstance(own := recipe.get(name, {}), dict)}
    if "network" in tables:
        tables["network"] = _without_role_history(tables["network"])
    return recipe | tables | {"format_version": version}


def upgrade_card(card: str, manifest: Saved) -> str:
    """An older card names files among its data, may give settings that did not run, and hides what its scores count."""
    if "Also in the training data:" in card or _CAVEAT in card:
        return card

    def without_files(section: re.Match[str]) -> str:
        text = re.sub(r"(?m)^    (?!Sentences:|Also in training:|Device:).*\n", "", section[0])
        return re.sub(r"(?m)^(\|[^|\n]*\|[^|\n]*\|).+\|$", r"\1", text)  # Format 1 has them in a third column.

    def as_it_ran(line: re.Match[str]) -> str:
        table, key, value = line.groups()
        if table == "network" and key in manifest["settings"]:
            value = json.dumps(manifest["settings"][key], ensure_ascii=False)
        # A relative path was kept whole if it had gone by then. Only an encoder is likelier to be a Hub id.
        if key != "encoder" or not re.fullmatch(r'"\w[\w.-]*/[\w.-]+"', value):
            value = re.sub(r'(?<=")[^"]*[/\\]', "", value)
        return f"    {table}.{key} = {value}"

    card = re.sub(r"(?s)\n## Data\n.*?(?=\n## )", without_files, card)
    card = re.sub(r"(?m)^    (\w+)\.(\w+) = (.*)$", as_it_ran, card)
    return card.replace("Percentages,", f"{_CAVEAT} Percentages,")


def _upgraded(saved: Saved, steps: Mapping[int, Callable[[Saved], Saved]]) -> Saved:
    for version in range(saved["format_version"], FORMAT_VERSION):
        saved = steps[version](saved) | {"format_version": version + 1}
    return saved


def _model_to_2(manifest: Saved) -> Saved:
    if manifest["kind"] not in _PARSERS:
        return manifest
    return manifest | {"settings": _ADDED_IN_2[manifest["kind"]] | manifest["settings"]}


def _model_to_3(folder: Path, manifest: Saved) -> Saved:
    if manifest["kind"] == "frames":
        layers = ("element", "phrase", "function")
        crfs = {name: read_crfsuite(folder / f"{name}.crfsuite", manifest["sha256"][name]) for name in layers}
        return {key: value for key, value in manifest.items() if key != "sha256"} | {"crfs": crfs, "quotes_data": True}
    if manifest["kind"] == "query":
        return manifest | {"quotes_data": True}
    added: Saved = {"calibration": None, "learnt": {"hashes": "", "is_complete": False}}
    if manifest["kind"] == "network":
        added["revision"] = _REVISIONS.get(manifest.get("encoder", {}).get("sha256"), "")
        manifest = _without_role_history(manifest) | {"settings": _without_role_history(manifest["settings"])}
    return added | manifest


def _run_to_2(record: Saved) -> Saved:
    tables = {name: added | record["settings"][name] for name, added in _ADDED_IN_2.items()}
    return record | {"settings": record["settings"] | tables}


def _run_to_3(record: Saved) -> Saved:
    """Such a run left no sentence out, so it goes on with the same data, and its scores say what they count."""
    settings = record["settings"] | {name: record["settings"][name] | added for name, added in _ADDED_IN_3.items()}
    return record | {
        "recipe": "",
        "own_fingerprint": "",  # Its one fingerprint may count a sample that has changed since.
        "overrides": [each for each in record["overrides"] if not each.strip().startswith("network.role_history")],
        "settings": settings | {"network": _without_role_history(settings["network"])},
        "adjustments": [],
        "exclusions": {"untaught": "", "unscored": ""},
        "stages": [],
    }


def _without_role_history(table: Saved) -> Saved:
    """Format 2 could weigh roles by counts from its corpus. No weight depends on them."""
    return {key: value for key, value in table.items() if key != "role_history"}
