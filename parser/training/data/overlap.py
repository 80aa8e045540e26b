"""Keep the sentences that a model learns out of its dev and test scores, unless the user asks for them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from camr.corpus.errors import TrainingError
from camr.corpus.graph import Graph
from camr.parser.store.learnt import packed, sentence_hash
from camr.parser.training.data.finding import DataFile
from camr.parser.training.data.id_ranges import BY_IDS

_DRILL = 5  # Copies of each sentence.
ALLOW_REMEDY = "or ask for training scores with --set data.allow_overlap=true."


class Exclusions(NamedTuple):
    """Hashes of sentences. They are settled as a run begins, so that all its epochs have the same data."""

    untaught: frozenset[str]  # Left out of training.
    unscored: frozenset[str]  # Left out of dev.

    def to_json(self) -> dict[str, str]:
        return {name: packed(hashes) for name, hashes in self._asdict().items()}

    @classmethod
    def from_json(cls, saved: Mapping[str, str]) -> "Exclusions":
        return cls(*(frozenset(saved[name].split()) for name in cls._fields))


class Overlap(NamedTuple):
    """Counts of one set's sentences."""

    found: int  # In the training data, or in a starting model's.
    unscored: int
    scored: int  # Learnt and scored all the same, which makes a training score.


@dataclass(frozen=True)
class Separated:
    is_taught: list[bool]  # For each training graph.
    scored: dict[str, list[Graph]]
    overlap: dict[str, Overlap]
    exclusions: Exclusions

    def remarks(self) -> list[str]:
        remarks = []
        if untaught := self.is_taught.count(False):
            count = f"{untaught:,} of its {len(self.is_taught):,} sentences"
            remarks.append(f"Left out of training, as dev or test has them too: {count}.")
        for name, (_, unscored, scored) in self.overlap.items():
            size = len(self.scored[name]) + unscored
            if unscored:
                remarks.append(
                    f"Left out of the scores of {name}, as the model or one that it started from trained on them: "
                    f"{unscored:,} of its {size:,} sentences."
                )
            if scored:
                remarks.append(
                    f"Warning: the scores of {name} are training scores: the model learns {scored:,} of its "
                    f"{size:,} sentences."
                )
        return remarks


def separate(
    train: Sequence[Graph],
    sets: Mapping[str, Sequence[Graph]],
    asked: Collection[str],
    inherited: frozenset[str],
    begun: Exclusions | None,
) -> Separated:
    """A sentence leaves training where it still can, and otherwise the score. The sets in `asked` keep theirs."""
    taught = [sentence_hash(graph.words) for graph in train]
    hashes = {name: [sentence_hash(graph.words) for graph in graphs] for name, graphs in sets.items()}
    guarded = frozenset(each for name in sets if name not in asked for each in hashes[name])
    exclusions = begun or Exclusions(guarded.intersection(taught), frozenset() if "dev" in asked else inherited)
    found = inherited.union(taught)
    learnt = inherited | (found - exclusions.untaught)
    scored, overlap = {}, {}
    for name, graphs in sets.items():
        unscored = exclusions.unscored if name == "dev" else frozenset() if name in asked else learnt
        kept = [(graph, each) for graph, each in zip(graphs, hashes[name], strict=True) if each not in unscored]
        scored[name], lost = [graph for graph, _ in kept], len(graphs) - len(kept)
        overlap[name] = Overlap(
            sum(each in found for each in hashes[name]), lost, sum(each in learnt for _, each in kept)
        )
        if 2 * lost > len(graphs):
            count = f"{lost:,} of the {len(graphs):,} sentences of {name}"
            problem = f"The model, or one that it started from, trained on {count}"
            raise TrainingError(f"{problem}, so too few are left to score. Pass other sentences, {ALLOW_REMEDY}")
    is_taught = [each not in exclusions.untaught for each in taught]
    return Separated(is_taught, scored, overlap, exclusions)


def checks_learning(own: Sequence[DataFile], files: Sequence[DataFile]) -> bool:
    """Whether the user named a set as dev and as training too, or trains on nothing but it many times over."""
    named_dev = {file.path.resolve() for file in files if file.split == "dev" and file.is_named}
    paths = {file.path.resolve() for file in own}
    # The parts that --split cuts from one file share its path.
    if not own or not paths <= named_dev or any(file.test_set is BY_IDS for file in own):
        return False
    training = [file for file in files if file.split == "train"]
    taught, scored = ([sentence_hash(g.words) for file in side for g in file.graphs] for side in (training, own))
    is_drill = set(taught) == set(scored) and len(taught) >= _DRILL * len(scored)
    return is_drill or paths <= {file.path.resolve() for file in training if file.is_named}
