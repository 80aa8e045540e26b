"""Write a run's model alone, to be shared: with its card, and with no sentence and no path."""

import json
import os
import re
import shutil
from pathlib import Path
from typing import Any

from camr.corpus.errors import ConfigError, ModelError
from camr.corpus.text.output import naming, open_output
from camr.parser.store.folder import (
    CARD,
    ENCODER_WEIGHTS,
    PRUNING,
    SCHEME,
    WEIGHTS,
    SavedModel,
    read_manifest,
    reading_model,
    without_folders,
    write_manifest,
    writing_tensors,
)
from camr.parser.store.hub import locate_model
from camr.parser.store.migrations import upgrade_card

PathLike = str | os.PathLike[str]

_COMMANDS = {"network": "predict", "perceptron": "predict", "frames": "frames predict", "query": "query predict"}


def export(run: PathLike, folder: PathLike, *, whole: bool = False, encoder: PathLike = "") -> Path:
    """Write the model of `run` into a new or empty folder, whole or not at all, and give that folder.

    A frozen encoder goes in too if it came from a folder, or if `whole`; otherwise the model names its Hub id.
    `encoder` is where that encoder is, if it has moved.
    """
    source, target = locate_model(run), Path(folder).expanduser()
    manifest = read_manifest(source, _COMMANDS)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise ModelError(f"{target} already exists and is not empty. Export to another folder, or remove it.")
    if manifest.get("quotes_data"):
        problem = f"The model in {source} is from a release whose features can spell out training sentences"
        raise ModelError(f"{problem}. Train it again, and export that.")
    if encoder and "encoder" not in manifest:
        raise ConfigError(f"{source} has no frozen encoder, and needs none from outside. Leave out --encoder.")
    place = target.resolve()
    scratch = place.with_name(f".{place.name[:50]}.{os.getpid()}.partial")
    try:
        with naming(target):
            scratch.mkdir(parents=True)
            _write_model(SavedModel(source, manifest), scratch, whole, os.fspath(encoder))
            with open_output(scratch / CARD) as file:
                file.write(_card(SavedModel(source, manifest)))
            if place.exists():
                place.rmdir()
            scratch.rename(place)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return target


def _write_model(saved: SavedModel, folder: Path, whole: bool, encoder: str) -> None:
    """Its tables are sorted again: an older model's are not, and nor are those of one that started from another."""
    from camr.parser.perceptron.usage import Usage
    from camr.parser.transitions.lexicon import Lexicon

    source, manifest = saved.folder, dict(saved.manifest)
    if manifest["kind"] in ("network", "perceptron"):
        with reading_model(source):
            manifest["lexicon"] = Lexicon.from_json(manifest["lexicon"]).to_json()
            if manifest["kind"] == "perceptron":
                manifest["usage"] = Usage.from_json(manifest["usage"]).in_order().to_json()
        if manifest["kind"] == "perceptron":
            shutil.copyfile(source / WEIGHTS, folder / WEIGHTS)
        else:
            manifest |= _write_network(saved, folder, whole, encoder)
        if (source / SCHEME).is_file():
            shutil.copyfile(source / SCHEME, folder / SCHEME)
    write_manifest(folder, manifest["kind"], manifest)


def _write_network(saved: SavedModel, folder: Path, whole: bool, encoder: str) -> dict[str, Any]:
    """Gives what changes in the manifest."""
    from safetensors.numpy import load_file, save_file

    from camr.parser.network.label_order import sort_labels

    source, manifest = saved
    with reading_model(source):
        weights = load_file(source / WEIGHTS)
        changes = sort_labels(manifest, weights)
        changes["settings"] = manifest["settings"] | {"encoder": without_folders(manifest["settings"]["encoder"])}
        config = json.loads((source / "config.json").read_text(encoding="utf-8"))
        config["_name_or_path"] = without_folders(config.get("_name_or_path") or "")
    with writing_tensors(folder / WEIGHTS) as scratch:
        save_file(weights, scratch)
    with open_output(folder / "config.json") as file:
        file.write(json.dumps(config, indent=2) + "\n")
    shutil.copyfile(source / "tokenizer.json", folder / "tokenizer.json")
    if manifest.get("pruning"):
        shutil.copyfile(source / PRUNING, folder / PRUNING)
    if frozen := manifest.get("encoder"):
        is_on_hub = bool(frozen["source"]) and not Path(frozen["source"]).is_absolute()
        changes["encoder"] = frozen if is_on_hub else frozen | {"source": ""}
        if (source / ENCODER_WEIGHTS).is_file():
            shutil.copyfile(source / ENCODER_WEIGHTS, folder / ENCODER_WEIGHTS)
        elif whole or not is_on_hub:
            from camr.parser.network.saved_encoder import load_network
            from camr.parser.network.saving import save_encoder

            save_encoder(load_network(source, manifest, encoder), folder)
    return changes


def _card(saved: SavedModel) -> str:
    source, manifest = saved
    if not (source / CARD).is_file():
        command = "dep predict" if (source / SCHEME).is_file() else _COMMANDS[manifest["kind"]]
        return (
            f"# A {manifest['kind']} model of camr-parser\n\nRun it with\n\n    camr {command} FOLDER INPUT\n\n"
            "The model holds words of its training data. Check that data's licence before you share it.\n"
        )
    with reading_model(source):
        card = upgrade_card((source / CARD).read_text(encoding="utf-8"), manifest)
    return re.sub(r"\n## Files\n\n(    .*\n)+", "", card)
