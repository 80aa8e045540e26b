"""A chart parser that packs every derivation of a question into a forest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from typing import NamedTuple

from camr.tasks.query.meanings import Meaning, subtree_ends
from camr.tasks.query.rules import END, GOAL, START, Rule

Words = tuple[str, ...]


class Hyperedge(NamedTuple):
    """One use of a rule: its number, the words its gaps skip, and the nodes that fill its slots."""

    rule: int
    skipped: Words
    tails: tuple[int, ...]


# Each node is the list of edges that build it. Tails come before their heads, and the last node is the whole question.
# A question with no derivation has no nodes.
Forest = list[list[Hyperedge]]


@dataclass(slots=True)
class _Prefix:
    """A node of the trie of patterns."""

    rules: list[int] = field(default_factory=list)
    following: dict[str, dict[int, "_Prefix"]] = field(default_factory=dict)  # By symbol, then by the gap before it.
    widest_gap: int = -1


class Grammar:
    def __init__(self, rules: Sequence[Rule], may_skip: Callable[[str], bool]) -> None:
        self._may_skip = may_skip
        self.rules = rules
        self._trie = _Prefix()
        for number, rule in enumerate(rules):
            prefix = self._trie
            for gap, symbol in zip((0, *rule.gaps), rule.pattern, strict=True):
                prefix.widest_gap = max(prefix.widest_gap, gap)
                prefix = prefix.following.setdefault(symbol, {}).setdefault(gap, _Prefix())
            prefix.rules.append(number)
        # A rule of one slot builds on a node of its own span, which must be finished first.
        order: TopologicalSorter[str] = TopologicalSorter()
        for rule in rules:
            order.add(rule.left, *(rule.pattern if len(rule.pattern) == 1 else ()))
        self._rank = {symbol: rank for rank, symbol in enumerate(order.static_order())}

    def parse(self, question: Words) -> Forest:
        words = (START, *question, END)
        skippable = [False, *map(self._may_skip, question), False]
        nodes: Forest = []
        # For each start and symbol, where it ends and the tails it adds: one node for a slot, none for a word.
        found: list[dict[str, list[tuple[int, tuple[int, ...]]]]] = [{w: [(at + 1, ())]} for at, w in enumerate(words)]
        growing: dict[int, dict[str, list[Hyperedge]]] = {}

        def advance(prefix: _Prefix, end: int, skipped: Words, tails: tuple[int, ...]) -> None:
            for number in prefix.rules:
                growing.setdefault(end, {}).setdefault(self.rules[number].left, []).append(
                    Hyperedge(number, skipped, tails)
                )
            for at in range(end, min(end + prefix.widest_gap + 1, len(words))):
                for symbol, matches in found[at].items():
                    for gap, longer in prefix.following.get(symbol, {}).items():
                        if gap >= at - end:
                            for stop, tail in matches:
                                advance(longer, stop, skipped + words[end:at], tails + tail)
                if not skippable[at]:
                    break

        def begin(symbol: str, end: int, tails: tuple[int, ...]) -> None:
            if symbol in self._trie.following:
                advance(self._trie.following[symbol][0], end, (), tails)

        for start in reversed(range(len(words))):
            begin(words[start], start + 1, ())
            for end in range(start + 1, len(words) + 1):
                while growing.get(end):
                    left = min(growing[end], key=self._rank.__getitem__)
                    nodes.append(growing[end].pop(left))
                    found[start].setdefault(left, []).append((end, (len(nodes) - 1,)))
                    begin(left, end, (len(nodes) - 1,))
        return _useful(nodes) if GOAL in found[0] else []

    def restrict(self, forest: Forest, meaning: Meaning) -> Forest:
        """The derivations that yield this meaning."""
        ends = subtree_ends(meaning)
        nodes: Forest = []
        built: dict[tuple[int, int], int | None] = {}

        def build(node: int, at: int) -> int | None:
            if (node, at) not in built:
                edges = []
                for edge in forest[node]:
                    places = _match(self.rules[edge.rule], meaning, ends, at)
                    if places is not None:
                        tails = [build(tail, places[index]) for index, tail in enumerate(edge.tails)]
                        if None not in tails:
                            edges.append(Hyperedge(edge.rule, edge.skipped, tuple(t for t in tails if t is not None)))
                built[node, at] = len(nodes) if edges else None
                if edges:
                    nodes.append(edges)
            return built[node, at]

        return _useful(nodes) if forest and build(len(forest) - 1, 0) is not None else []

    def meaning(self, derivation: Forest) -> Meaning:
        """The meaning of a forest that holds one derivation."""
        meanings: list[Meaning] = []
        for (edge,) in derivation:
            parts = self.rules[edge.rule].meaning
            filled = (meanings[edge.tails[part]] if isinstance(part, int) else (part,) for part in parts)
            meanings.append(tuple(production for part in filled for production in part))
        return meanings[-1]


def best_derivation(forest: Forest, weigh: Callable[[int, Words], float]) -> Forest:
    """The Viterbi derivation, given the weight of a rule with the words it skips."""
    scores: list[float] = []
    chosen: Forest = []
    for edges in forest:
        totals = [weigh(edge.rule, edge.skipped) + sum(scores[tail] for tail in edge.tails) for edge in edges]
        scores.append(max(totals))
        chosen.append([edges[totals.index(scores[-1])]])
    return _useful(chosen)


def _match(rule: Rule, meaning: Meaning, ends: Sequence[int], at: int) -> dict[int, int] | None:
    """Where each slot's subtree starts, if the rule's productions are those of the meaning from `at` on."""
    places = {}
    for part in rule.meaning:
        if isinstance(part, int):
            places[part], at = at, ends[at]
        elif part == meaning[at]:
            at += 1
        else:
            return None
    return places


def _useful(nodes: Forest) -> Forest:
    """Drop the nodes that the last one does not use."""
    used = {len(nodes) - 1}
    for node in reversed(range(len(nodes))):
        if node in used:
            used.update(tail for edge in nodes[node] for tail in edge.tails)
    numbers = {node: number for number, node in enumerate(sorted(used))}.__getitem__
    return [
        [Hyperedge(rule, skipped, tuple(map(numbers, tails))) for rule, skipped, tails in nodes[node]]
        for node in sorted(used)
    ]
