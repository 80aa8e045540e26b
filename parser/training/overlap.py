"""Guard against scoring a model on the sentences that it learnt."""

from collections.abc import Mapping, Sequence

from camr.corpus.errors import TrainingError
from camr.corpus.graph import Graph
from camr.parser.training.finding import DataFile

_NORMAL = 0.1  # The shared task's Test A has 2%.
_DRILL = 5  # Copies of each sentence.


def count_overlap(train: Sequence[Graph], scored: Mapping[str, Sequence[Graph]]) -> dict[str, int]:
    """How many sentences of each set occur in training, however they are split into words."""
    learnt = set(map(_text, train))
    return {name: sum(_text(graph) in learnt for graph in graphs) for name, graphs in scored.items()}


def check_overlap(
    name: str, own: Sequence[DataFile], files: Sequence[DataFile], shared: int, is_allowed: bool
) -> list[str]:
    """A warning if more than a few sentences of a set are in training. Most of them is refused, unless it is meant."""
    size = sum(len(file.graphs) for file in own)
    if not own or shared <= _NORMAL * size:
        return []
    training = [file for file in files if file.split == "train"]
    texts = {_text(graph) for file in own for graph in file.graphs}
    worst = max(training, key=lambda file: sum(_text(graph) in texts for graph in file.graphs))
    problem = f"{shared:,} of the {size:,} sentences of {name} also occur in training, most of them in {worst.name}"
    # One file given as both, or a drill of nothing but its sentences many times over, checks that a model can learn.
    is_one_file = all(file.path.resolve() == worst.path.resolve() for file in own)
    learnt = [_text(graph) for file in training for graph in file.graphs]
    is_drill = set(learnt) == texts and len(learnt) >= _DRILL * size
    named_dev = {file.path.resolve() for file in files if file.split == "dev" and file.is_named}
    is_meant = (is_one_file or is_drill) and all(file.path.resolve() in named_dev for file in own)
    if 2 * shared > size and not (is_allowed or is_meant):
        remedy = "Take them out of the training data, or allow it with --set data.allow_overlap=true."
        raise TrainingError(f"{problem}, so its scores would be too high. {remedy}")
    return [f"Warning: {problem}. Its scores will be too high."]


def _text(graph: Graph) -> str:
    return "".join(graph.words)
