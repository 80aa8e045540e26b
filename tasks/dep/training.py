"""Train the AMR parser's network on dependencies, with the shared loop."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from camr.corpus.errors import ConfigError, InputError, TrainingError
from camr.corpus.graph import Graph
from camr.parser.config import Config, DataSettings
from camr.parser.training.data import Corpus, hold_out, refuse_or_skip
from camr.parser.training.entry import PathLike, override
from camr.parser.training.loop import fit, is_writer
from camr.parser.training.objective import Objective
from camr.parser.training.observer import Observer
from camr.parser.training.run import Run
from camr.tasks.dep.conll import SAMPLE, read, write
from camr.tasks.dep.graphs import from_graph, to_graph
from camr.tasks.dep.scheme import Scheme
from camr.tasks.dep.scoring import score
from camr.tasks.dep.sentence import Sentence

RECIPES = Path(__file__).parent


class DependencyObjective(Objective):
    """F1 over arcs, which on trees is LAS and UAS."""

    title = "Chinese dependency parser"
    command = "camr dep predict"
    metrics = (("labelled", "Labelled F1"), ("unlabelled", "Unlabelled F1"))

    def __init__(self, scheme: Scheme) -> None:
        self._scheme = scheme

    def measure(self, predicted: Sequence[Graph], gold: Sequence[Graph]) -> dict[str, float]:
        scores = score(self._parses(predicted), [from_graph(graph) for graph in gold])
        return {"labelled": scores.labelled.f1, "unlabelled": scores.unlabelled.f1}

    def report(self, predicted: Sequence[Graph], gold: Sequence[Graph], folder: Path, epoch: int) -> None:
        self._scheme.save(folder)
        write(self._parses(predicted), folder / "dev.predicted.conll")
        write(map(from_graph, gold), folder / "dev.gold.conll")

    def _parses(self, graphs: Sequence[Graph]) -> list[Sentence]:
        return [Sentence.of(graph.words, self._scheme.arcs(graph)) for graph in graphs]


def train(
    config: PathLike | None = None,
    *,
    train: PathLike | Sequence[PathLike] = (),
    dev: PathLike | Sequence[PathLike] = (),
    test: PathLike | Sequence[PathLike] = (),
    out: PathLike = "runs/dep",
    overrides: Iterable[str] = (),
    resume: bool = False,
    observer: Observer | None = None,
) -> Path:
    """Train as `camr dep train` does, and give the folder of the best model. Only `observer` prints."""
    files = {"data.train": train, "data.dev": dev, "data.test": test}
    settings = [
        override("rules.enabled", ["LEMMA"]),
        *([overrides] if isinstance(overrides, str) else overrides),
        *(override(key, paths) for key, paths in files.items() if paths),
    ]
    run = Run.open(Path(out).expanduser(), config, settings, resume, RECIPES)
    _refuse_amr_settings(run.config)
    heard = observer if observer and is_writer() else Observer()
    corpus = _load_corpus(run.config.data, heard.note)
    fit(run, corpus, DependencyObjective(Scheme.learn([from_graph(graph) for graph in corpus.train])), heard)
    return run.folder


def _refuse_amr_settings(config: Config) -> None:
    given = {
        "rules.enabled": config.rules.enabled != ("LEMMA",),
        "rules.dictionary": config.rules.dictionary,
        "data.corpus": config.data.corpus == "little-prince",
        "data.dir": config.data.dir,
        "data.sentences": config.data.sentences,
        "data.add_sample": config.data.add_sample,
    }
    if keys := [key for key, is_set in given.items() if is_set]:
        raise ConfigError(f"Only AMR training can change {', '.join(keys)}. Leave that out for camr dep.")


def _load_corpus(settings: DataSettings, note: Callable[[str], None]) -> Corpus:
    if not settings.train and settings.corpus != "sample":
        raise TrainingError("This config has no data of its own. Pass your CoNLL files as --train.")
    files = {"train": settings.train or (os.fspath(SAMPLE),), "dev": settings.dev, "test": settings.test}
    faults: list[InputError] = []
    graphs: dict[str, list[Graph]] = {split: [] for split in files}
    for split, names in files.items():
        for name in names:
            for sentence in read(Path(name).expanduser(), encoding=settings.encoding or None):
                try:
                    graphs[split].append(to_graph(sentence))
                except InputError as error:
                    faults.append(error)
    refuse_or_skip(faults, settings.skip_unreadable, note)
    sources = {split: ", ".join(Path(name).name for name in names) for split, names in files.items()}
    if empty := [split for split in files if files[split] and not graphs[split]]:
        raise TrainingError(f"No sentence of {sources[empty[0]]} can be used. Pass a parsed corpus as --{empty[0]}.")
    if not settings.train:
        sources["train"] = "the model-labelled dependency sample of camr-parser"
    if not settings.dev:
        graphs["train"], graphs["dev"] = hold_out(graphs["train"], settings.holdout, note)
        sources["dev"] = "held out of the training data"
    return Corpus(graphs["train"], graphs["dev"], graphs["test"], sources)
