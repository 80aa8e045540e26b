"""Whether an edge stays inside one clause or reaches across clauses."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import takewhile

from camr.corpus.graph import COREF, NAME, Edge, Graph
from camr.eval.counts import Counts

INSIDE, ACROSS, UNPLACED = "inside", "across", "unplaced"
REACHES = {INSIDE: "inside a clause", ACROSS: "across clauses", UNPLACED: "unplaced (no words or alignments)"}

_MARKS = frozenset("，；：。｡！？,;:!?")
_DOTS = frozenset(".．")
# These join their operands even when a word such as 并 anchors them.
_CONJUNCTIONS = ("and", "or")
# The roles that say what a node is. Its other children, such as a shared subject, may be clauses away.
_DEFINING = re.compile(rf"{NAME}|op\d+")
# These point at something said elsewhere, so they tell nothing of where their ends lie.
_REFERRING = (COREF, "dcopy")


def edge_reaches(predicted: Graph, gold: Graph) -> tuple[list[str], list[str]]:
    """`INSIDE`, `ACROSS` or `UNPLACED` for each edge of each graph. A graph that lacks words takes the other's."""
    ours, theirs = _reaches(predicted, gold.words), _reaches(gold, predicted.words)
    # To place one side alone would set right edges apart from wrong ones, and so flatter precision or recall.
    if {UNPLACED} in (set(ours), set(theirs)):
        return [UNPLACED] * len(ours), [UNPLACED] * len(theirs)
    return ours, theirs


def titled_reaches(table: dict[str, Counts]) -> dict[str, Counts]:
    """The rows as people read them, with `UNPLACED` only if it holds an edge."""
    return {REACHES[key]: counts for key, counts in table.items() if key != UNPLACED or counts != Counts()}


def _reaches(graph: Graph, other_words: Sequence[str]) -> list[str]:
    # Any word that is not given might be a comma.
    words = next((each for each in (graph.words, other_words) if each and all(each)), ())
    clauses = _node_clauses(graph, _word_clauses(words))
    ends = ((clauses[edge.source], clauses[edge.target]) for edge in graph.edges)
    return [UNPLACED if not (start and end) else INSIDE if len(start | end) == 1 else ACROSS for start, end in ends]


def _word_clauses(words: Sequence[str]) -> dict[int, int]:
    """Each word's clause, by word number. A mark stays with the clause it ends, as ？ anchors `interrogative`."""
    clauses, clause, ended = {}, 0, False
    for number, word in enumerate(words, 1):
        if ended and not all(map(_closes, word)):
            clause, ended = clause + 1, False
        clauses[number] = clause
        ended = ended or _ends_clause(word)
    return clauses


def _closes(char: str) -> bool:
    """Whether it is a clause's mark, or a closing bracket or quotation mark."""
    return char in _MARKS or char in _DOTS or unicodedata.category(char) in ("Pe", "Pf")


def _ends_clause(word: str) -> bool:
    """A mark within a word (1,000 or 12:30) ends nothing, nor does the dot of an abbreviation."""
    tail = list(takewhile(lambda char: not char.isalnum(), reversed(word)))
    return not _MARKS.isdisjoint(tail) or (len(tail) == len(word) and not _DOTS.isdisjoint(tail))


def _node_clauses(graph: Graph, of_word: dict[int, int]) -> list[set[int]]:
    """The clauses that each node lies in: those of its words, or else of its children, or else of its neighbours."""
    clauses = [{of_word[word] for word, _ in node.anchor if word in of_word} for node in graph.nodes]
    edges = [edge for edge in map(Edge.normalized, graph.edges) if edge.role not in _REFERRING]

    down = [edge for edge in edges if not clauses[edge.source]]
    defined = {edge.source for edge in down if _DEFINING.fullmatch(edge.role)}
    down = [edge for edge in down if edge.source not in defined or _DEFINING.fullmatch(edge.role)]
    down += [e for e in edges if graph.nodes[e.source].concept.lower() in _CONJUNCTIONS and _DEFINING.fullmatch(e.role)]
    while growing := [edge for edge in down if not clauses[edge.target] <= clauses[edge.source]]:
        for edge in growing:
            clauses[edge.source] |= clauses[edge.target]

    # Each round is chosen before it is applied, so the order of the edges does not matter.
    links = [link for edge in edges for link in ((edge.source, edge.target), (edge.target, edge.source))]
    while borrowing := [(node, neighbour) for node, neighbour in links if clauses[neighbour] and not clauses[node]]:
        for node, neighbour in borrowing:
            clauses[node] |= clauses[neighbour]
    return clauses
