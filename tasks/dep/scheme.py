"""What a training corpus allows, and how a parser's graph is held to it."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

from pydantic import Field

from camr.configs.loading import Settings
from camr.corpus.errors import ModelError
from camr.corpus.graph import Graph
from camr.corpus.text.output import open_output
from camr.parser.store.folder import SCHEME, read_manifest, reading_model
from camr.tasks.dep.graphs import weighted_arcs
from camr.tasks.dep.sentence import ROOT, Arc, Sentence


class Scheme(Settings):
    """The labels of roots and of other words, commonest first, and whether the corpus goes beyond trees."""

    root_labels: tuple[str, ...] = Field(min_length=1)
    labels: tuple[str, ...] = Field(min_length=1)
    several_roots: bool
    several_heads: bool

    @classmethod
    def learn(cls, sentences: Sequence[Sentence]) -> "Scheme":
        arcs = [arc for sentence in sentences for arc in sentence.arcs]
        root_labels, labels = (
            tuple(label for label, _ in Counter(arc.label for arc in arcs if (arc.head == ROOT) == side).most_common())
            for side in (True, False)
        )
        return cls(
            root_labels=root_labels,
            labels=labels or root_labels,
            several_roots=sum(arc.head == ROOT for arc in arcs) > len(sentences),
            several_heads=len(arcs) > sum(len(sentence.words) for sentence in sentences),
        )

    @classmethod
    def load(cls, folder: Path) -> "Scheme":
        read_manifest(folder, ("network", "perceptron"))
        if not (folder / SCHEME).is_file():
            raise ModelError(
                f"{folder} holds an AMR model, not a dependency model: it has no {SCHEME}. "
                "Run it with camr predict, or train one with camr dep train."
            )
        with reading_model(folder):
            return cls.model_validate_json((folder / SCHEME).read_bytes())

    def save(self, folder: Path) -> None:
        with open_output(folder / SCHEME) as file:
            file.write(self.model_dump_json(indent=2) + "\n")

    def arcs(self, graph: Graph) -> tuple[Arc, ...]:
        """The graph's arcs, mended so that every word leads to a root and nothing goes beyond the corpus."""
        weights = weighted_arcs(graph)
        stated = [self._relabelled(arc) for arc in sorted(weights, key=lambda arc: -weights[arc])]
        root = next((arc for arc in stated if arc.head == ROOT), None) or self._default_root(graph)
        if not self.several_roots:
            stated = [arc for arc in stated if arc.head != ROOT]
        tree = self._spanning_tree(root, stated, len(graph.words))
        return tuple(sorted({*tree, *stated} if self.several_heads else tree))

    def _relabelled(self, arc: Arc) -> Arc:
        known = self.root_labels if arc.head == ROOT else self.labels
        return arc if arc.label in known else arc._replace(label=known[0])

    def _default_root(self, graph: Graph) -> Arc:
        anchor = graph.nodes[graph.top].anchor
        return Arc(anchor[0].word if anchor else 1, ROOT, self.root_labels[0])

    def _spanning_tree(self, root: Arc, ranked: list[Arc], length: int) -> list[Arc]:
        """Grow from the root by the likeliest arc to a new word. A word that no arc reaches hangs from the root."""
        headed = {arc.dependent for arc in ranked}
        # Words without a head go first, since the others may be reached through them.
        strays = sorted(range(1, length + 1), key=lambda word: word in headed)
        offers = [root, *ranked, *(Arc(word, root.dependent, self.labels[0]) for word in strays)]
        outgoing = defaultdict(list)
        for rank, arc in enumerate(offers):
            outgoing[arc.head].append(rank)
        tree: dict[int, Arc] = {}
        frontier = outgoing[ROOT]
        while frontier:
            arc = offers[heapq.heappop(frontier)]
            if arc.dependent not in tree:
                tree[arc.dependent] = arc
                for rank in outgoing[arc.dependent]:
                    heapq.heappush(frontier, rank)
        return list(tree.values())
