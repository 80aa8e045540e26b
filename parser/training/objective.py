"""What a run reads, what it is scored by, and what it shows of its best epoch."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType

from camr.configs.loading import RECIPES
from camr.corpus.errors import InputError, WholeFileError
from camr.corpus.formats.detection import holds_graphs
from camr.corpus.graph import Graph
from camr.corpus.ids import short_id
from camr.corpus.io import iter_graphs
from camr.corpus.sample import sample_files
from camr.corpus.text.lines import scan_lines
from camr.corpus.text.source import OnError
from camr.eval import compare, score
from camr.eval.report import write_report
from camr.parser.calibration import Verdict
from camr.parser.config import Config, DataSettings
from camr.parser.training.data.splits import SPLITS
from camr.parser.training.observer import AT_MOST

Sample = Mapping[str, Sequence[Path]]  # Files, by split.


class Objective:
    """Aligned AMR. Another task that trains the same network overrides this."""

    title = "Aligned Chinese AMR parser"
    command = "camr predict"
    # Each score's key and heading. The first chooses the best epoch.
    metrics: tuple[tuple[str, str], ...] = (("align_smatch", "Align-Smatch"), ("ca", "CA"), ("ra", "RA"), ("ic", "IC"))
    recipes, default_recipe = RECIPES, "quick"
    overrides: tuple[str, ...] = ()  # Applied before the user's.
    sample: Sample = MappingProxyType({split: sample_files(split) for split in SPLITS})
    sample_name = "the model-labelled sample of camr-parser"

    def check(self, config: Config) -> None:
        """Refuse the settings that mean nothing to this task."""

    def holds_data(self, path: Path, encoding: str | None) -> bool:
        """Whether a file that was found in a folder is for `read`."""
        return holds_graphs(scan_lines(path, encoding, {}))

    def read(self, path: Path, settings: DataSettings, on_error: OnError) -> Iterator[Graph]:
        sentences, encoding = settings.sentences or None, settings.encoding or None
        format = settings.format or None
        try:
            for graph in iter_graphs(path, sentences=sentences, encoding=encoding, on_error=on_error, format=format):
                if graph.words and all(graph.words):
                    yield graph
                else:
                    on_error(InputError(f"graph '{graph.id}' has no sentence", "Add its '# ::snt' line.", path=path))
        except InputError as error:
            if isinstance(error, WholeFileError) or not path.exists():
                raise
            on_error(error)

    def learn(self, graphs: Sequence[Graph]) -> None:
        """Take what scoring needs to know of the training graphs."""

    def measure(self, predicted: Sequence[Graph], gold: Sequence[Graph]) -> dict[str, float]:
        scores = score(*_numbered(predicted, gold))
        bounds = {key + AT_MOST: best.f1 for key, _ in self.metrics if (best := scores.at_most(key))}
        return {key: scores.metrics[key].f1 for key, _ in self.metrics} | bounds

    def judge(self, predicted: Sequence[Graph], gold: Sequence[Graph]) -> list[Verdict]:
        """What confidence is calibrated on. A task that shows no confidence gives none."""
        return [
            Verdict([node.matched for node in each.predicted_nodes], [edge.matched for edge in each.predicted_edges])
            for each in map(compare, predicted, gold)
        ]

    def report(self, predicted: Sequence[Graph], gold: Sequence[Graph], folder: Path, title: str) -> None:
        write_report(*_numbered(predicted, gold), folder / "report.html", title)


def _numbered(predicted: Sequence[Graph], gold: Sequence[Graph]) -> tuple[list[Graph], list[Graph]]:
    """Files that were put together may repeat ids or lack them, and scoring pairs by id."""
    ids = [short_id(graph.id) for graph in gold]
    if not all(ids) or len(set(ids)) < len(ids):
        ids = [f"{number}:{name}" if name else str(number) for number, name in enumerate(ids, 1)]
    first, second = ([replace(g, id=name) for g, name in zip(side, ids, strict=True)] for side in (predicted, gold))
    return first, second
