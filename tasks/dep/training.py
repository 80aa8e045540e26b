"""Train the AMR parser's network on dependencies, with the shared loop."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import MappingProxyType

from camr.corpus.errors import ConfigError, InputError
from camr.corpus.graph import Graph
from camr.corpus.text.lines import scan_lines
from camr.corpus.text.source import OnError
from camr.parser.calibration import Verdict
from camr.parser.config import Config, DataSettings
from camr.parser.training.entry import PathLike, open_run, train_for
from camr.parser.training.objective import Objective
from camr.parser.training.observer import Observer
from camr.tasks.dep.files import SAMPLE, read, write
from camr.tasks.dep.graphs import from_graph, to_graph
from camr.tasks.dep.scheme import Scheme
from camr.tasks.dep.scoring import score
from camr.tasks.dep.sentence import Sentence


class DependencyObjective(Objective):
    """F1 over arcs, which on trees is LAS and UAS."""

    title = "Chinese dependency parser"
    command = "camr dep predict"
    metrics = (("labelled", "Labelled F1"), ("unlabelled", "Unlabelled F1"))
    recipes, default_recipe = Path(__file__).parent, "sample"
    overrides = ('rules.enabled=["LEMMA"]', "training.sample_first=false")
    sample = MappingProxyType({"train": [SAMPLE]})
    sample_name = "the model-labelled dependency sample of camr-parser"

    def check(self, config: Config) -> None:
        given = {
            "rules.enabled": config.rules.enabled != ("LEMMA",),
            "rules.dictionary": config.rules.dictionary,
            "data.corpus": config.data.corpus == "little-prince",
            "data.dir": config.data.dir,
            "data.sentences": config.data.sentences,
            "data.split": config.data.split,
            "data.add_sample": config.data.add_sample,
        }
        if keys := [key for key, is_set in given.items() if is_set]:
            raise ConfigError(f"Only AMR training can change {', '.join(keys)}. Leave that out for camr dep.")

    def holds_data(self, path: Path, encoding: str | None) -> bool:
        return any(len(cells := line.split()) > 3 and cells[0] == "1" for line in scan_lines(path, encoding, {}))

    def read(self, path: Path, settings: DataSettings, on_error: OnError) -> Iterator[Graph]:
        for sentence in read(path, encoding=settings.encoding or None):
            try:
                yield to_graph(sentence)
            except InputError as error:
                on_error(error)

    def learn(self, graphs: Sequence[Graph]) -> None:
        self._scheme = Scheme.learn([from_graph(graph) for graph in graphs])

    def measure(self, predicted: Sequence[Graph], gold: Sequence[Graph]) -> dict[str, float]:
        scores = score(self._parses(predicted), [from_graph(graph) for graph in gold])
        return {"labelled": scores.labelled.f1, "unlabelled": scores.unlabelled.f1}

    def judge(self, predicted: Sequence[Graph], gold: Sequence[Graph]) -> list[Verdict]:
        return []

    def report(self, predicted: Sequence[Graph], gold: Sequence[Graph], folder: Path, title: str) -> None:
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
    data = {"train": train, "dev": dev, "test": test}
    objective = DependencyObjective()
    with open_run(objective, config, data, out, overrides, resume) as run:
        return train_for(objective, run, observer)
