"""Finds the faults of a corpus, and counts what it holds."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, takewhile
from typing import NamedTuple

from camr.corpus.errors import InputError, UnwritableError
from camr.corpus.formats.spanning_tree import arrange, check_writable
from camr.corpus.graph import COREF, Graph, anchored_text, format_anchor
from camr.corpus.ids import short_id
from camr.corpus.io import iter_entries
from camr.corpus.text.lines import display_name
from camr.corpus.text.recent import RecentLines
from camr.corpus.text.source import OnError, Place, Source
from camr.corpus.text.strings import shortened
from camr.corpus.word_lists import Lengths, Sentences, word_lookup

_MOST_LINES = 1000


class Flaw(NamedTuple):
    """`sign` is some text by which its line can be found."""

    problem: str
    remedy: str
    sign: str


def iter_checked(
    path: str | os.PathLike[str],
    on_error: OnError,
    on_warning: OnError,
    *,
    sentences: Sentences | None = None,
    lengths: Lengths | None = None,
    encoding: str | None = None,
    format: str | None = None,
    find_slips: Callable[[Graph], Iterable[Flaw]] = lambda _: (),
) -> Iterator[Graph]:
    """The readable graphs of a file. An error costs a graph, or the rest of the file; a warning costs nothing."""
    source = Source(display_name(path), word_lookup(sentences, lengths, encoding), on_error, on_warning, format=format)
    first_lines: dict[str, int] = {}
    recent = RecentLines()
    try:
        for graph, place in iter_entries(recent.keeping(source.scan(path, encoding)), source):
            recent.take_before(place.line)
            first = first_lines.setdefault(short_id(graph.id), place.line)
            if graph.id and first != place.line:
                source.warn(f"the id {shortened(graph.id)} is also used on line {first}", "Rename one.", place)
            for problem, remedy in _flaws(graph):
                source.warn(problem, remedy, place)
            for problem, remedy, sign in find_slips(graph):
                source.warn(problem, remedy, _located(sign, recent, place))
            yield graph
    except InputError as error:
        on_error(error)


def _located(sign: str, lines: Iterable[Place], start: Place) -> Place:
    """Where a graph's text first has it as a label. A header's words are not looked at."""
    label = re.compile(rf'(?<![^\s/")]){re.escape(sign)}(?![^\s(")])', re.IGNORECASE)
    for place in islice(takewhile(lambda place: place.text.strip(), lines), _MOST_LINES):
        if place.text.startswith("#") == sign.startswith("::") and (found := label.search(place.text)):
            return place._replace(column=found.start() + 1)
        if place.text.startswith("{"):  # The next line is another graph.
            break
    return Place(start.line)


def _flaws(graph: Graph) -> Iterator[tuple[str, str]]:
    try:
        check_writable(graph)
        arrange(graph)
    except UnwritableError as error:
        yield error.problem, error.remedy
    for edge, copies in Counter(edge.normalized() for edge in graph.edges).items():
        spelled = anchored_text(edge.anchor, graph.words)
        flaws = (
            (copies > 1, f"stands {copies} times", "Keep one."),
            (edge.source == edge.target, "leads back to the same node", "Check the ids."),
            (
                spelled and edge.text != spelled,
                f"has the words {shortened(edge.text)}, but {format_anchor(edge.anchor)} is {shortened(spelled)}",
                "Correct the id or the words.",
            ),
        )
        for is_there, problem, remedy in flaws:
            if is_there:
                ends = " to ".join(shortened(graph.nodes[end].label) for end in (edge.source, edge.target))
                yield f"the edge {shortened(':' + edge.role)} from {ends} {problem}", remedy


def _repeats(items: list[object]) -> bool:
    return len(set(items)) < len(items)


def _has_cycle(graph: Graph) -> bool:
    """Whether nodes are left after taking away, again and again, those that no edge enters."""
    targets: list[list[int]] = [[] for _ in graph.nodes]
    entering = [0] * len(graph.nodes)
    for edge in graph.edges:
        if edge.role != COREF:
            edge = edge.normalized()
            targets[edge.source].append(edge.target)
            entering[edge.target] += 1
    free = [place for place, count in enumerate(entering) if not count]
    for place in free:
        for target in targets[place]:
            entering[target] -= 1
            if not entering[target]:
                free.append(target)
    return len(free) < len(entering)


def _has_implicit_leaf(graph: Graph) -> bool:
    heads = {edge.source for edge in graph.edges}
    return any(not node.anchor and place not in heads for place, node in enumerate(graph.nodes))


PHENOMENA: dict[str, Callable[[Graph], bool]] = {
    "implicit concept": lambda g: any(not node.anchor for node in g.nodes),
    "implicit leaf": _has_implicit_leaf,
    "name": lambda g: any(node.parts for node in g.nodes),
    "anchor of several words": lambda g: any(len(node.anchor) > 1 for node in g.nodes),
    "anchor with a gap": lambda g: any(
        n.anchor[-1].word - n.anchor[0].word >= len(n.anchor) for n in g.nodes if n.anchor
    ),
    "anchor on characters": lambda g: any(piece.chars for node in g.nodes for piece in node.anchor),
    "several nodes from one word": lambda g: _repeats([word for node in g.nodes for word, _ in node.anchor]),
    "relation words": lambda g: any(edge.anchor for edge in g.edges),
    "relation frame": lambda g: any(len(edge.anchor) > 1 for edge in g.edges),
    "relation word on several edges": lambda g: _repeats([piece for edge in g.edges for piece in edge.anchor]),
    "relation word that is a concept": lambda g: bool(
        {piece for edge in g.edges for piece in edge.anchor} & {piece for node in g.nodes for piece in node.anchor}
    ),
    "re-entrancy": lambda g: _repeats([g.top, *(edge.target for edge in g.edges if edge.role != COREF)]),
    "coreference": lambda g: any(edge.role == COREF for edge in g.edges),
    "two edges between one pair": lambda g: _repeats([frozenset((edge.source, edge.target)) for edge in g.edges]),
    "cycle": _has_cycle,
}


@dataclass
class Statistics:
    """Totals over graphs. `phenomena` counts the sentences that show each of `PHENOMENA`."""

    sentences: int = 0
    words: int = 0
    longest: int = 0
    nodes: int = 0
    edges: int = 0
    concepts: set[str] = field(default_factory=set)
    roles: set[str] = field(default_factory=set)
    phenomena: dict[str, int] = field(default_factory=lambda: dict.fromkeys(PHENOMENA, 0))

    def add(self, graph: Graph) -> None:
        self.sentences += 1
        self.words += len(graph.words)
        self.longest = max(self.longest, len(graph.words))
        self.nodes += len(graph.nodes)
        self.edges += len(graph.edges)
        self.concepts.update(node.concept for node in graph.nodes)
        self.roles.update(edge.normalized().role for edge in graph.edges)
        for name, is_shown in PHENOMENA.items():
            self.phenomena[name] += is_shown(graph)
