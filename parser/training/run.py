"""A run's folder: what it was started with, and how far it got."""

import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from safetensors import safe_open

from camr.configs.loading import load_config, revise_config
from camr.corpus.errors import TrainingError
from camr.corpus.text.output import open_output
from camr.parser.config import Config
from camr.parser.folder import FORMAT_VERSION, reading_model
from camr.parser.training.observer import Row

RECORD = "run.json"
CHECKPOINT = "checkpoint.safetensors"
METRICS = "metrics.jsonl"

# What a resumed run may change. Data may move, since its fingerprint is checked instead.
_CHANGEABLE = (
    "data.",
    "wandb.",
    *(f"training.{key}" for key in ("epochs", "patience", "layer_cache", "whole")),
    *(f"optimizer.{key}" for key in ("rate", "encoder_rate", "batch_tokens", "accumulation", "gradient_checkpointing")),
    "optimizer.precision",
    "optimizer.device",
)


@dataclass
class Run:
    folder: Path
    config: Config
    overrides: list[str]
    id: str = field(default_factory=lambda: os.urandom(6).hex())
    fingerprint: str = ""  # Of the data, once the run has begun.
    history: list[Row] = field(default_factory=list)

    @classmethod
    def open(
        cls, folder: Path, recipe: str | os.PathLike[str] | None, overrides: Sequence[str], resume: bool, recipes: Path
    ) -> "Run":
        """A new run, or the one in the folder. Nothing is written yet, so a false start leaves nothing behind."""
        if resume and (folder / RECORD).is_file():
            return cls._reopen(folder, recipe, overrides, recipes)
        return cls(folder, load_config(recipe or "sample", Config, overrides, recipes), list(overrides))

    @classmethod
    def _reopen(
        cls, folder: Path, recipe: str | os.PathLike[str] | None, overrides: Sequence[str], recipes: Path
    ) -> "Run":
        with reading_model(folder):
            record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
            if record["format_version"] > FORMAT_VERSION:
                raise TrainingError(f"The run in {folder} is from a newer release. Upgrade camr-parser.")
            saved, every = Config(**record["settings"]), [*record["overrides"], *overrides]
            run = cls(folder, saved, every, record["id"], record["fingerprint"])
            if run.checkpoint.is_file():
                with safe_open(run.checkpoint, "numpy") as checkpoint:
                    run.history = json.loads(checkpoint.metadata()["history"])
            elif (folder / METRICS).is_file():
                raise TrainingError(
                    f"{folder} has lost its {CHECKPOINT}, so it cannot go on. "
                    f"Start from its model in another --out, with --set training.start_from={folder}."
                )
        if recipe:
            configs = [load_config(edition, Config, every, recipes) for edition in _editions(recipe, recipes)]
            run.config = min(configs, key=lambda config: len(_changes(saved, config)))
        else:
            run.config = revise_config(record["settings"], Config, overrides, folder / RECORD)
        if changed := _changes(saved, run.config):
            listed = ", ".join(f"{key} = {value!r}" for key, value in changed.items())
            raise TrainingError(f"The run in {folder} has {listed}. Resume with the same, or choose another --out.")
        return run

    @property
    def checkpoint(self) -> Path:
        return self.folder / CHECKPOINT

    def check_folder(self) -> None:
        folder = self.folder
        is_taken = folder.exists() and (not folder.is_dir() or set(folder.iterdir()) - set(_scraps(folder)))
        if is_taken and not self.fingerprint:
            remedy = "Go on with it by --resume, or choose" if (folder / RECORD).is_file() else "Choose"
            raise TrainingError(f"{folder} already exists and is not empty. {remedy} another --out.")

    def check_data(self, fingerprint: str) -> None:
        if self.fingerprint not in ("", fingerprint):
            remedy = f"Pass the same, or start a new run in another --out, with --set training.start_from={self.folder}"
            raise TrainingError(f"The run in {self.folder} had other data, or split it otherwise. {remedy}.")

    def _refuse_rival(self) -> None:
        if not self.fingerprint and (self.folder / RECORD).exists():
            raise TrainingError(f"Another run has just started in {self.folder}. Choose another --out.")

    def remove_scraps(self) -> None:
        self._refuse_rival()
        for scrap in _scraps(self.folder):
            (shutil.rmtree if scrap.is_dir() else os.unlink)(scrap)

    def begin(self, fingerprint: str) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        self._refuse_rival()
        self.fingerprint = fingerprint
        record = {"id": self.id, "fingerprint": fingerprint, "overrides": self.overrides}
        with open_output(self.folder / RECORD) as file:
            content = {"format_version": FORMAT_VERSION, **record, "settings": self.config.model_dump()}
            file.write(json.dumps(content, ensure_ascii=False, indent=2) + "\n")

    def write_metrics(self) -> None:
        with open_output(self.folder / METRICS) as file:
            file.writelines(json.dumps(row) + "\n" for row in self.history)


def flatten(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested settings under keys such as `training.epochs`."""
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _editions(recipe: str | os.PathLike[str], recipes: Path) -> list[str | os.PathLike[str]]:
    """A built-in recipe may have changed since a run began on it."""
    earlier = () if Path(recipe).is_file() else sorted(recipes.glob("format_*/*.toml"), reverse=True)
    return [recipe, *(path for path in earlier if path.stem == os.fspath(recipe))]


def _changes(saved: Config, config: Config) -> dict[str, Any]:
    """The saved values of the settings that differ, and may not."""
    before, after = (dict(flatten(each.model_dump())) for each in (saved, config))
    # A frozen encoder may move, since its checksum is checked instead.
    free = (*_CHANGEABLE, "network.encoder") if saved.network.frozen_encoder else _CHANGEABLE
    return {key: before[key] for key in after if after[key] != before[key] and not key.startswith(free)}


def _scraps(folder: Path) -> list[Path]:
    """The scratch files that a killed run was writing: ours, and those of safetensors."""
    return [*folder.glob(".*.partial"), *folder.glob(".tmp??????")]
