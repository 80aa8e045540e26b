"""The result of scoring: counts for each sentence, and their sums."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from camr.corpus.errors import BoundWarning
from camr.eval.counts import Counts

# Each metric's key, and its name in tables.
METRICS = {
    "align_smatch": "Align-Smatch",
    "ca": "CA",
    "ra": "RA",
    "ic": "IC",
    "smatch": "Smatch",
    "concept_smatch": "Concept-Smatch",
    "unlabelled": "Unlabelled",
    "no_senses": "No senses",
    "concepts": "Concepts",
    "named_entities": "Named entities",
    "wikification": "Wikification",
    "negation": "Negation",
    "reentrancy": "Re-entrancy",
    "semantic_roles": "Semantic roles",
    "coreference": "Coreference",
    "words": "Words",
}
WORDS = "words"  # Scored only where the two sides may split their sentences differently.
# These count the tuples that match under a node mapping.
MAPPED = frozenset(
    {"align_smatch", "smatch", "concept_smatch", "unlabelled", "no_senses", "reentrancy", "semantic_roles"}
)
# The others do not depend on how the sentence is split into words.
_ANCHORED = frozenset({"align_smatch", "ca", "ra", "ic", "concept_smatch", "coreference"})


def uses_anchors(metrics: Iterable[str] | None) -> bool:
    """None stands for the default metrics, which do."""
    return metrics is None or not _ANCHORED.isdisjoint([metrics] if isinstance(metrics, str) else metrics)


@dataclass(frozen=True)
class _Metrics:
    metrics: dict[str, Counts]
    # Only for a metric whose exact search met the work limit: the most that `matched` could be.
    upper_bounds: dict[str, int]

    def __getattr__(self, name: str) -> Counts:
        if name in METRICS and name in self.metrics:
            return self.metrics[name]
        advice = "; ask for it with metrics=[...] or fine_grained=True" if name in METRICS else ""
        raise AttributeError(f"these scores have no {name!r}{advice}")

    def at_most(self, name: str) -> Counts | None:
        """The best that a metric's counts could be. None if they are exact."""
        return self.metrics[name].matching(self.upper_bounds.get(name))

    def as_dict(self) -> dict[str, dict[str, float]]:
        """Precision, recall, F1 and the counts of each metric, ready for JSON."""
        result = {name: counts.as_dict() for name, counts in self.metrics.items()}
        for name in self.metrics:
            if best := self.at_most(name):
                result[name] |= {"matched_at_most": best.matched, "f1_at_most": best.f1}
        return result


@dataclass(frozen=True)
class SentenceScores(_Metrics):
    """One sentence's counts. `id` is its gold id, or else its place counted from 1; `length` is in words."""

    id: str
    length: int


@dataclass(frozen=True)
class Scores(_Metrics):
    """Counts summed over `sentences`. Each key of `metrics` is also an attribute: `scores.align_smatch.f1`."""

    sentences: tuple[SentenceScores, ...] = field(repr=False)
    runs: int = field(default=1, repr=False)  # Of one system, whose counts are summed too.

    def describe_bounds(self) -> list[str]:
        """A sentence for each metric that is not exact."""
        lines = []
        for name, counts in self.metrics.items():
            if best := self.at_most(name):
                unfinished = ", ".join(f"sentence {s.id}" for s in self.sentences if name in s.upper_bounds)
                lines.append(f"{METRICS[name]} {bounds_text(counts, best, unfinished)}")
        return lines


def bounds_text(counts: Counts, best: Counts, where: str) -> str:
    return (
        f"is a lower bound: the search met its work limit in {where}. The best mappings match {counts.matched} to "
        f"{best.matched} tuples: F1 is from {100 * counts.f1:.2f} to {100 * best.f1:.2f}."
    )


def warn_of_bound(text: str) -> None:
    warnings.warn(BoundWarning(f"{text} Raise the limit with search=Exact(work_limit)."), stacklevel=3)


def pooled(runs: Sequence[Scores]) -> Scores:
    """Several runs on the same sentences, as one system."""
    names, sentences = [name for name in runs[0].metrics if all(name in run.metrics for run in runs)], []
    for own in zip(*(run.sentences for run in runs), strict=True):
        total = add_up(own, names)
        sentences.append(SentenceScores(total.metrics, total.upper_bounds, own[0].id, own[0].length))
    return replace(add_up(sentences, names), runs=len(runs))


def add_up(sentences: Sequence[SentenceScores], names: list[str]) -> Scores:
    metrics, upper_bounds = {}, {}
    for name in names:
        each = [sentence.metrics[name] for sentence in sentences]
        metrics[name] = Counts(sum(c.matched for c in each), sum(c.predicted for c in each), sum(c.gold for c in each))
        if any(name in sentence.upper_bounds for sentence in sentences):
            upper_bounds[name] = sum(s.upper_bounds.get(name, s.metrics[name].matched) for s in sentences)
    return Scores(metrics, upper_bounds, tuple(sentences))
