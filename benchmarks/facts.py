"""The facts of predicted graphs against those of gold graphs, from raw text. A fact counts only if all of it is right.

python benchmarks/facts.py zh-base little-prince/blj_test.txt
"""

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from camr.corpus import Graph, read
from camr.corpus.graph import without_sense
from camr.eval import Counts
from camr.parser import Parser


def facts_of(graph: Graph) -> Iterator[tuple[object, ...]]:
    """Each begins with its kind."""
    for event in graph.events():
        predicate = without_sense(event.predicate), event.start, event.end
        yield "Predicates", predicate
        yield "Predicates, with negation and modality", predicate, event.negated, event.modality
        for role in event.roles:
            yield "Roles", predicate, role.role, role.start, role.end
    yield from (("Entities", entity) for entity in graph.entities())
    yield from (("Values", value) for value in graph.values())


def count_facts(predicted: Sequence[Graph], gold: Sequence[Graph]) -> dict[str, Counts]:
    found, wanted = (
        Counter((*fact, number) for number, graph in enumerate(side) for fact in facts_of(graph))
        for side in (predicted, gold)
    )
    sides = [Counter(str(fact[0]) for fact in side.elements()) for side in (found & wanted, found, wanted)]
    return {kind: Counts(*(side[kind] for side in sides)) for kind in sides[2] | sides[1]}


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("model")
    options.add_argument("gold", type=Path, nargs="+")
    chosen = options.parse_args()
    # With no spaces, so that offsets count the same characters however the words are split.
    gold = [replace(graph, text="".join(graph.words)) for path in chosen.gold for graph in read(path)]
    predicted = list(Parser.load(chosen.model).parse_many((graph.text or "" for graph in gold), segmented=False))
    print("| Facts | In gold | Precision | Recall | F1 |\n|---|---|---|---|---|")
    for kind, counts in count_facts(predicted, gold).items():
        scores = (f"{100 * value:.1f} |" for value in (counts.precision, counts.recall, counts.f1))
        print(f"| {kind} | {counts.gold} |", *scores)


if __name__ == "__main__":
    main()
