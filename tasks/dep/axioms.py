"""The four axioms of Robinson (1970), which a projective dependency tree meets."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from camr.tasks.dep.sentence import ROOT, Sentence


class Violation(NamedTuple):
    path: str
    line: int
    sentence: str  # Its id, or its number in the file.
    axiom: int
    problem: str

    def __str__(self) -> str:
        place = f"{self.path}:{self.line}: " if self.path else ""
        return f"{place}sentence {self.sentence} breaks axiom {self.axiom}: {self.problem}"


def check_axioms(sentences: Iterable[Sentence]) -> list[Violation]:
    """One violation for each axiom that a sentence breaks, with the first evidence of it."""
    return [
        Violation(sentence.path, sentence.line, sentence.id or str(number), axiom, problem)
        for number, sentence in enumerate(sentences, 1)
        for axiom, find in enumerate((_one_root, _all_depend, _one_head, _no_crossing), 1)
        if (problem := next(find(sentence), None))
    ]


def _one_root(sentence: Sentence) -> Iterator[str]:
    roots = {arc.dependent for arc in sentence.arcs if arc.head == ROOT}
    if len(roots) != 1:
        yield f"it has {len(roots)} roots"


def _all_depend(sentence: Sentence) -> Iterator[str]:
    yield from (f"{sentence.name(arc.head)} depends on itself" for arc in sentence.arcs if arc.head == arc.dependent)
    yield from (f"no chain of heads leads from {sentence.name(word)} to a root" for word in sentence.unrooted())


def _one_head(sentence: Sentence) -> Iterator[str]:
    for word, arcs in sentence.incoming().items():
        if (count := len({arc.head for arc in arcs})) > 1:
            yield f"{sentence.name(word)} has {count} heads"


def _no_crossing(sentence: Sentence) -> Iterator[str]:
    incoming = sentence.incoming()
    for left, right in (sorted((arc.dependent, arc.head)) for arc in sentence.arcs if arc.head != ROOT):
        for word in range(left + 1, right):
            if any(not left <= arc.head <= right for arc in incoming[word]):
                yield f"{sentence.name(word)} lies between the joined words {left} and {right}, but its head does not"
