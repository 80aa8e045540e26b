"""A run's folder: what it was started with, and how far it got."""

import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from safetensors import safe_open

from camr.configs.loading import is_bundled, key_of, load_config, override, revise_config
from camr.corpus.errors import ConfigError, TrainingError
from camr.corpus.text.output import open_output
from camr.parser.config import Config
from camr.parser.kinds import read_models
from camr.parser.store.folder import CHECKPOINT, MANIFEST, METRICS, RECORD, SavedModel, reading_model
from camr.parser.store.lock import LOCK
from camr.parser.store.migrations import FORMAT_VERSION, upgrade_run
from camr.parser.training.data.corpus import Begun, Corpus
from camr.parser.training.data.overlap import Exclusions
from camr.parser.training.objective import Objective
from camr.parser.training.observer import Row

# What a resumed run may change of how it learns.
_STAGED = (
    "training.epochs",
    "training.patience",
    *(f"optimizer.{key}" for key in ("rate", "encoder_rate", "batch_tokens", "accumulation", "gradient_checkpointing")),
    "optimizer.precision",
    "optimizer.device",
)
# Data may move, since its fingerprint is checked instead.
_CHANGEABLE = (*_STAGED, "data.", "wandb.", "training.layer_cache", "training.whole")


class Stage(NamedTuple):
    """The epochs from one start of a run to the next."""

    first_epoch: int
    placement: str
    settings: dict[str, Any]


@dataclass
class Run:
    folder: Path
    config: Config
    overrides: list[str]
    recipe: str  # Its name, if the record has it.
    id: str = field(default_factory=lambda: os.urandom(6).hex())
    begun: Begun | None = None
    adjustments: list[str] = field(default_factory=list)  # Overrides that make what was asked for into what ran.
    stages: list[Stage] = field(default_factory=list)
    history: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # On how its recipe and its data were taken.
    _names_other_data: bool = False
    _has_own_recipe: bool = False

    @classmethod
    def open(
        cls,
        folder: Path,
        recipe: str | os.PathLike[str] | None,
        overrides: Sequence[str],
        resume: bool,
        objective: Objective,
    ) -> "Run":
        """A new run, or the one in the folder. Nothing is written yet, so a false start leaves nothing behind."""
        if resume and (folder / RECORD).is_file():
            run = cls.read(folder)
            run._read_history()
            run._revise(recipe, overrides, objective.recipes)
            return run
        recipe = recipe or objective.default_recipe
        config = load_config(recipe, Config, overrides, objective.recipes)
        run = cls(folder, config, list(overrides), Path(recipe).name)
        run._has_own_recipe = not is_bundled(recipe, objective.recipes)
        if "format_version" in run.given:
            raise ConfigError("format_version says how a recipe is read. Write it in the recipe, not as --set.")
        if config.format_version < FORMAT_VERSION:
            run.notes.append(f"The recipe has 0.1.0's defaults. For today's, add format_version = {FORMAT_VERSION}.")
        return run

    @classmethod
    def read(cls, folder: Path) -> "Run":
        """As its record has it, with no history."""
        with reading_model(folder):
            record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
            if record["format_version"] > FORMAT_VERSION:
                raise TrainingError(f"The run in {folder} is from a newer release. Upgrade camr-parser.")
            record = upgrade_run(record)
            begun = Begun(record["fingerprint"], record["own_fingerprint"], Exclusions.from_json(record["exclusions"]))
            config, stages = Config(**record["settings"]), [Stage(**stage) for stage in record["stages"]]
            plain = {key: record[key] for key in ("overrides", "recipe", "id", "adjustments")}
            return cls(folder, config, begun=begun, stages=stages, **plain)

    def _read_history(self) -> None:
        if self.checkpoint.is_file():
            with reading_model(self.folder), safe_open(self.checkpoint, "numpy") as checkpoint:
                self.history = json.loads(checkpoint.metadata()["history"])
            self.stages = self.stages or [self._stage(1, "")]
        elif (self.folder / METRICS).is_file():
            raise TrainingError(
                f"{self.folder} has lost its {CHECKPOINT}, so it cannot go on. "
                f"Start from its model in another --out, with --set training.start_from={self.folder}."
            )

    def _revise(self, recipe: str | os.PathLike[str] | None, overrides: Sequence[str], recipes: Path) -> None:
        saved, adjusted = self.config, set(map(key_of, self.adjustments))
        # The command that began the run may be given again, though some of it could not apply.
        new = [each for each in overrides if not (each in self.overrides and key_of(each) in adjusted)]
        self.adjustments = [each for each in self.adjustments if key_of(each) not in map(key_of, new)]
        self.overrides = [*self.overrides, *new]
        self.config = revise_config(saved.model_dump(), Config, new, self.folder / RECORD)
        if recipe:
            named = load_config(recipe, Config, [*self.overrides, *self.adjustments], recipes)
            # A bundled recipe may have changed since the run began, so its name stands for the run's own settings.
            if not (is_bundled(recipe, recipes) and self.recipe in ("", recipe) and named.model == saved.model):
                self.config = named
            elif _changes(self.config, named):
                self.notes.append(f"Warning: the run keeps its own settings, which differ from today's {recipe}.")
        self._names_other_data = self.config.data != saved.data
        if changed := _changes(saved, self.config):
            listed = ", ".join(f"{key} = {value!r}" for key, value in changed.items())
            raise TrainingError(
                f"The run in {self.folder} has {listed}. Resume with the same, or choose another --out."
            )

    @property
    def checkpoint(self) -> Path:
        return self.folder / CHECKPOINT

    @property
    def given(self) -> set[str]:
        """The keys that the user set for a new run. One that has begun goes on as it began."""
        return set() if self.begun else set(map(key_of, self.overrides))

    @property
    def chosen(self) -> set[str]:
        """The keys that are given, and the network's that a recipe of the user's names."""
        named = self.config.network.model_fields_set if self._has_own_recipe else ()
        return self.given.union(f"network.{key}" for key in named)

    @property
    def epochs_done(self) -> int:
        return int(self.history[-1]["epoch"]) if self.history else 0

    def adopt(self, config: Config) -> None:
        """Take the settings that really run, in place of those that were asked for."""
        asked = dict(flatten(self.config.model_dump()))
        self.adjustments += [override(key, value) for key, value in flatten(config.model_dump()) if value != asked[key]]
        self.config = config

    def check_folder(self) -> None:
        folder = self.folder
        is_taken = folder.exists() and (
            not folder.is_dir() or set(folder.iterdir()) - {folder / LOCK, *_scraps(folder)}
        )
        if is_taken and not self.begun:
            remedy = "Go on with it by --resume, or choose" if (folder / RECORD).is_file() else "Choose"
            raise TrainingError(f"{folder} already exists and is not empty. {remedy} another --out.")

    def check_data(self, corpus: Corpus) -> None:
        if not self.begun or self.begun.fingerprint == corpus.fingerprint:
            return
        # Where the record has no fingerprint of the user's own files, their names must do.
        own = self.begun.own_fingerprint
        if not corpus.depends_on_release or (own != corpus.own_fingerprint if own else self._names_other_data):
            remedy = f"Pass the same, or start a new run in another --out, with --set training.start_from={self.folder}"
            raise TrainingError(f"The run in {self.folder} had other data, or split it otherwise. {remedy}.")
        self.notes.append(
            "Warning: this run began on other data, as a new release may change the sample or count copies once. "
            "It goes on with today's, so its later scores may not compare with its earlier ones."
        )

    def saved_model(self) -> SavedModel | None:
        """The best so far, if the run is being resumed."""
        return read_models([self.folder])[0] if self.history and (self.folder / MANIFEST).is_file() else None

    def remove_scraps(self) -> None:
        for scrap in _scraps(self.folder):
            (shutil.rmtree if scrap.is_dir() else os.unlink)(scrap)

    def begin(self, data: Begun, placement: str) -> None:
        self.begun, first = data, self.epochs_done + 1
        self.stages = [*(stage for stage in self.stages if stage.first_epoch < first), self._stage(first, placement)]
        record = {
            "format_version": FORMAT_VERSION,
            "id": self.id,
            "recipe": self.recipe,
            "fingerprint": data.fingerprint,
            "own_fingerprint": data.own_fingerprint,
            "overrides": self.overrides,
            "adjustments": self.adjustments,
            "settings": self.config.model_dump(),
            "stages": [stage._asdict() for stage in self.stages],
            "exclusions": data.exclusions.to_json(),
        }
        with open_output(self.folder / RECORD) as file:
            file.write(json.dumps(record, ensure_ascii=False, indent=2) + "\n")

    def write_metrics(self) -> None:
        with open_output(self.folder / METRICS) as file:
            file.writelines(json.dumps(row) + "\n" for row in self.history)

    def _stage(self, first_epoch: int, placement: str) -> Stage:
        settings = {key: value for key, value in flatten(self.config.model_dump()) if key in _STAGED}
        return Stage(first_epoch, placement, settings)


def flatten(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested settings under keys such as `training.epochs`."""
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _changes(saved: Config, config: Config) -> dict[str, Any]:
    """The saved values of the settings that differ, and may not."""
    before, after = (dict(flatten(each.model_dump())) for each in (saved, config))
    # A frozen encoder may move, since its checksum is checked instead.
    free = (*_CHANGEABLE, "network.encoder") if saved.network.frozen_encoder else _CHANGEABLE
    return {key: before[key] for key in after if after[key] != before[key] and not key.startswith(free)}


def _scraps(folder: Path) -> list[Path]:
    """The scratch files that a killed run was writing: ours, and those of safetensors."""
    return [*folder.glob(".*.partial"), *folder.glob(".tmp??????")]
