"""Where the errors are: scores by role, relation word, length, implicit concept and clause, and the confusions."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from camr.corpus.graph import Edge, Graph, anchored_text, format_anchor
from camr.eval.alignment import implicit_concepts
from camr.eval.clauses import REACHES, edge_reaches
from camr.eval.comparison import Comparison, EdgeMatch
from camr.eval.counts import Counts
from camr.eval.tuples import concepts_of

_BAND = 10


class Confusion(NamedTuple):
    """`kind` is `concept`, `role` or `relation words`. The side that has no relation words is empty."""

    kind: str
    gold: str
    predicted: str
    times: int


@dataclass(frozen=True, slots=True)
class Breakdown:
    """Roles, relation words, implicit concepts and confusions come commonest first.

    Lengths are bands of ten words, such as `11-20`. `implicit_concepts` adds up to IC. `clauses` parts the edges of
    `roles` into `inside` a clause, `across` clauses, and `unplaced` for want of words or alignments.
    """

    roles: dict[str, Counts]
    relation_words: dict[str, Counts]
    lengths: dict[str, Counts]
    confusions: tuple[Confusion, ...]
    implicit_concepts: dict[str, Counts] = field(default_factory=dict)
    clauses: dict[str, Counts] = field(default_factory=dict)

    def as_dict(self) -> dict[str, object]:
        tables = {"roles": self.roles, "relation_words": self.relation_words, "lengths": self.lengths}
        tables |= {"implicit_concepts": self.implicit_concepts, "clauses": self.clauses}
        return {
            **{name: {key: counts.as_dict() for key, counts in table.items()} for name, table in tables.items()},
            "confusions": [confusion._asdict() for confusion in self.confusions],
        }


def break_down(comparisons: Iterable[Comparison]) -> Breakdown:
    roles: dict[str, Counts] = {}
    words: dict[str, Counts] = {}
    bands: dict[int, Counts] = {}
    implicit: dict[str, Counts] = {}
    clauses = dict.fromkeys(REACHES, Counts())
    confusions: Counter[tuple[str, str, str]] = Counter()
    for each in comparisons:
        band = -(-len(each.gold.words or each.predicted.words) // _BAND)
        bands[band] = bands.get(band, Counts()) + each.counts
        confusions.update(_confusions(each))
        for table, rows in ((implicit, _implicit_counts(each)), (clauses, _clause_counts(each))):
            for name, counts in rows:
                table[name] = table.get(name, Counts()) + counts
        for table, tuples in ((roles, _role_tuples), (words, _word_tuples)):
            for name, matched in tuples(each.predicted, each.predicted_edges):
                table[name] = table.get(name, Counts()) + Counts(matched=int(matched), predicted=1)
            for name, _ in tuples(each.gold, each.gold_edges):
                table[name] = table.get(name, Counts()) + Counts(gold=1)
    return Breakdown(
        _commonest_first(roles),
        _commonest_first(words),
        {f"{_BAND * (band - 1) + 1}-{_BAND * band}" if band else "unknown": bands[band] for band in sorted(bands)},
        tuple(Confusion(*key, times) for key, times in sorted(confusions.items(), key=lambda it: (-it[1], it[0]))),
        _commonest_first(implicit),
        clauses,
    )


def _implicit_counts(each: Comparison) -> Iterator[tuple[str, Counts]]:
    """As in IC, the node mapping plays no part."""
    ours, theirs = (
        Counter(implicit_concepts(graph, concepts_of(graph, "joined"))) for graph in (each.predicted, each.gold)
    )
    for concept in ours | theirs:
        yield concept, Counts(min(ours[concept], theirs[concept]), ours[concept], theirs[concept])


def _clause_counts(each: Comparison) -> Iterator[tuple[str, Counts]]:
    """The two graphs may place a matched edge differently. Gold decides, so that it counts in one row."""
    ours, theirs = edge_reaches(each.predicted, each.gold)
    for reach, matched in _named_edges(each.gold, each.gold_edges, theirs):
        yield reach, Counts(int(matched), int(matched), 1)
    for reach, matched in _named_edges(each.predicted, each.predicted_edges, ours):
        if not matched:
            yield reach, Counts(predicted=1)


def _role_tuples(graph: Graph, matches: tuple[EdgeMatch, ...]) -> Iterable[tuple[str, bool]]:
    return _named_edges(graph, matches, [edge.normalized().role for edge in graph.edges])


def _named_edges(graph: Graph, matches: tuple[EdgeMatch, ...], names: list[str]) -> Iterable[tuple[str, bool]]:
    """Each edge's name and whether its role matched. A repeated edge counts once."""
    edges = zip(map(Edge.normalized, graph.edges), names, matches, strict=True)
    return {(edge.source, edge.role, edge.target): (name, match.role) for edge, name, match in edges}.values()


def _word_tuples(graph: Graph, matches: tuple[EdgeMatch, ...]) -> Iterable[tuple[str, bool]]:
    return {
        (edge.source, edge.target, edge.anchor, edge.text.lower()): (_words(edge, graph), match.words)
        for edge, match in zip(map(Edge.normalized, graph.edges), matches, strict=True)
        if match.words is not None
    }.values()


def _words(edge: Edge, graph: Graph) -> str:
    return (edge.text or anchored_text(edge.anchor, graph.words) or format_anchor(edge.anchor)).lower()


def _confusions(each: Comparison) -> Iterator[tuple[str, str, str]]:
    predicted, gold = each.predicted, each.gold
    for node, found in zip(gold.nodes, each.gold_nodes, strict=True):
        if found.partner is not None and not found.concept:
            yield "concept", node.label, predicted.nodes[found.partner].label
    for theirs, match in dict(zip(map(Edge.normalized, gold.edges), each.gold_edges, strict=True)).items():
        if match.partner is None:
            continue
        ours = predicted.edges[match.partner].normalized()
        if each.mapping[ours.source] != theirs.source:
            ours = ours.inverted()
        # A predicted edge that matched another gold edge is no mistake for this one.
        if ours.role != theirs.role and not each.predicted_edges[match.partner].role:
            yield "role", theirs.role, ours.role
        if not match.words and _words(ours, predicted) != _words(theirs, gold):
            yield "relation words", _words(theirs, gold), _words(ours, predicted)


def _commonest_first(table: dict[str, Counts]) -> dict[str, Counts]:
    return dict(sorted(table.items(), key=lambda row: (-row[1].gold, -row[1].predicted, row[0])))
