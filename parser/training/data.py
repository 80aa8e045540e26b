"""Gather the training, dev and test graphs that a config names."""

import hashlib
import random
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from camr.corpus.errors import InputError, TrainingError
from camr.corpus.graph import Graph
from camr.corpus.io import iter_graphs
from camr.parser.config import DataSettings
from camr.parser.training.little_prince import little_prince_files
from camr.parser.training.objective import Objective

# Not the run's seed, so that runs with different seeds are compared on the same sentences.
_HOLDOUT_SEED = 0
_SPLITS = ("train", "dev", "test")
_FAULTS_LISTED = 50


@dataclass(frozen=True)
class Corpus:
    train: list[Graph]
    dev: list[Graph]
    test: list[Graph] = field(default_factory=list)
    # For the model card: where each split came from.
    sources: dict[str, str] = field(default_factory=dict)

    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        for graph in (*self.train, *self.dev):
            digest.update(ascii((graph.words, graph.nodes, graph.edges, graph.top)).encode())
        return digest.hexdigest()


def load_corpus(settings: DataSettings, objective: Objective, note: Callable[[str], None]) -> Corpus:
    files = _files(settings, list(objective.sample))
    faults: list[InputError] = []
    train, dev, test = (
        [graph for path in files[split] for graph in objective.read(path, settings, faults.append)] for split in _SPLITS
    )
    refuse_or_skip(faults, settings.skip_unreadable, note)
    sources = {split: ", ".join(path.name for path in paths) for split, paths in files.items()}
    if files["train"] == list(objective.sample):
        sources["train"] = objective.sample_name
    for split, graphs in zip(_SPLITS, (train, dev, test), strict=True):
        if files[split] and not graphs:
            raise TrainingError(f"There are no graphs in {sources[split]}. Pass a corpus as --{split}.")
    if not dev:
        train, dev = hold_out(train, settings.holdout, note)
        sources["dev"] = "held out of the training data"
    if settings.add_sample:
        held = {graph.words for graph in (*train, *dev, *test)}
        added = [graph for path in objective.sample for graph in iter_graphs(path) if graph.words not in held]
        train += added
        sources["train"] += f", and {len(added)} sentences of {objective.sample_name}"
        note(f"Adding {len(added)} model-labelled sample sentences to the training data (data.add_sample).")
    return Corpus(train, dev, test, sources)


def hold_out(graphs: Sequence[Graph], share: float, note: Callable[[str], None]) -> tuple[list[Graph], list[Graph]]:
    """Split off a dev set. Copies of one sentence stay on one side."""
    sentences = list(dict.fromkeys(graph.words for graph in graphs))
    if len(sentences) < 2:
        raise TrainingError("One sentence cannot be both trained on and held out. Pass more, or pass --dev.")
    count = min(max(round(share * len(sentences)), 1), len(sentences) - 1)
    held = set(random.Random(_HOLDOUT_SEED).sample(sentences, count))
    dev = [graph for graph in graphs if graph.words in held]
    note(f"No dev file: holding out {len(dev)} of {len(graphs)} sentences, the same ones in every run.")
    return [graph for graph in graphs if graph.words not in held], dev


def refuse_or_skip(faults: Sequence[InputError], skip: bool, note: Callable[[str], None]) -> None:
    if faults and not skip:
        listed = [str(fault) for fault in faults[:_FAULTS_LISTED]]
        if len(faults) > len(listed):
            listed.append(f"... and {len(faults) - len(listed)} more, which camr check lists.")
        remedy = "Mend them, or leave them out with --skip-unreadable."
        raise TrainingError("\n".join((f"{len(faults)} of the graphs cannot be used:", *listed, remedy)))
    for fault in faults:
        note(f"Skipped: {fault}")


def _files(settings: DataSettings, sample: list[Path]) -> dict[str, list[Path]]:
    given = {split: _expand(getattr(settings, split), settings.dir) for split in _SPLITS}
    if given["train"]:
        # A folder given as --train often holds the other files too.
        others = {path.resolve() for path in (*given["dev"], *given["test"], Path(settings.sentences))}
        named = {Path(name).resolve() for name in settings.train}
        kept = [path for path in given["train"] if path.resolve() in named or path.resolve() not in others]
        return given | {"train": kept or given["train"]}
    if settings.corpus == "little-prince":
        found = {split: [path] for split, path in zip(_SPLITS, little_prince_files(settings.dir), strict=True)}
    elif settings.dir:
        found = _by_name(_expand([settings.dir], ""))
    elif settings.corpus == "sample":
        found = {"train": sample}
    else:
        raise TrainingError("This config has no data of its own. Pass your corpus as --train or --data-dir.")
    return {split: given[split] or found.get(split, []) for split in _SPLITS}


def _by_name(paths: list[Path]) -> dict[str, list[Path]]:
    """Files named like `camr_dev.txt` or `testA.txt` are those splits; the rest are for training."""
    found: dict[str, list[Path]] = {}
    for path in paths:
        match = re.search(r"(?<![a-z])(dev|test)", path.name.lower())
        found.setdefault(match[1] if match else "train", []).append(path)
    if "train" not in found:
        raise TrainingError(f"{paths[0].parent} holds only dev and test files. Pass the training file as --train.")
    return found


def _expand(names: Iterable[str], data_dir: str) -> list[Path]:
    paths = []
    for name in names:
        path = Path(name).expanduser()
        if data_dir and not path.exists():
            path = Path(data_dir).expanduser() / path
        inside = [file for file in sorted(path.rglob("*")) if file.is_file() and _is_data(file.relative_to(path))]
        if path.is_dir() and not inside:
            raise TrainingError(f"The folder {path} holds no corpus files. Pass the files or their folder.")
        paths += inside or [path]
    return paths


def _is_data(path: Path) -> bool:
    return not any(part.startswith((".", "__")) or part.lower().startswith(("readme", "licen")) for part in path.parts)
