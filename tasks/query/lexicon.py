"""Gather the rules of the k best alignments, with the evidence for each."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from scipy.special import softmax

from camr.tasks.query.alignment import UNLINKED, Pair, align
from camr.tasks.query.meanings import Production, subtree_ends
from camr.tasks.query.rules import GOAL, Rule, crossings, extract, is_slot, name_rule, slot
from camr.tasks.query.settings import Config


@dataclass(frozen=True, slots=True)
class Lexicon:
    """Support is a count in which each question's k alignments share one vote, by their probabilities."""

    rules: dict[Rule, float]  # With their support.
    names: set[Rule]
    unlinked: dict[str, float]  # The support for leaving each word out.
    words: Counter[str]


def acquire_lexicon(pairs: Sequence[Pair], names: Sequence[Pair], config: Config) -> Lexicon:
    productions = {production for pair in (*pairs, *names) for production in pair.meaning}
    name_types = {each.left for each in productions} - {each.left for each in productions if each.arguments}
    # Rules that differ only in their gaps are one rule, with the widest of each gap.
    support: dict[Rule, float] = defaultdict(float)
    gaps: dict[Rule, tuple[int, ...]] = {}
    unlinked: dict[str, float] = defaultdict(float)
    penalty = config.alignment.crossing_penalty
    for pair, alignments in zip(pairs, align(pairs, names, config.alignment), strict=True):
        ends = subtree_ends(pair.meaning)
        ranked = ((score - penalty * crossings(links, ends), links) for score, links in alignments)
        best = heapq.nlargest(config.alignment.k, ranked)
        for share, (_, links) in zip(softmax([score for score, _ in best]).tolist(), best, strict=True):
            for rule in extract(pair, links, name_types):
                key = rule._replace(gaps=())
                support[key] += share
                gaps[key] = tuple(map(max, gaps.get(key, rule.gaps), (g + config.rules.extra_gap for g in rule.gaps)))
            for word, node in zip(pair.words, links, strict=True):
                if node == UNLINKED:
                    unlinked[word] += share
    listed = {rule._replace(gaps=()): rule.gaps for rule in map(name_rule, names)}
    for key in listed:
        support.setdefault(key, 1.0)
    gaps = listed | gaps
    nested = config.rules.nesting == "seen"
    final = {key: (_nest(key, name_types) if nested else key)._replace(gaps=gaps[key]) for key in support}
    rules = {final[key]: share for key, share in support.items()}
    if nested:
        rules |= dict.fromkeys(_joints(pairs, name_types), 1.0)
    words = Counter(word for pair in (*pairs, *names) for word in pair.words)
    return Lexicon(rules, {final[key] for key in listed}, dict(unlinked), words)


def _nest(rule: Rule, name_types: Collection[str]) -> Rule:
    """Relabel a rule by its top production, and its slots by the places they fill, so that only joints connect them."""
    places = {part: place for part, place in _places(rule.meaning, name_types) if isinstance(part, int)}
    slots = (places[number] for number in range(len(places)))
    top = rule.productions[0]
    return rule._replace(
        left=rule.left if rule.left == GOAL or top.left in name_types else str(top),
        pattern=tuple(next(slots) if is_slot(symbol) else symbol for symbol in rule.pattern),
    )


def _joints(pairs: Sequence[Pair], name_types: Collection[str]) -> Iterator[Rule]:
    """A rule with no words and no productions for each production seen as an argument of another."""
    for pair in pairs:
        for production, (_, place) in zip(pair.meaning, _places(pair.meaning, name_types), strict=True):
            if place != GOAL and production.left not in name_types:
                yield Rule(place, (str(production),), (), (0,))


def _places(parts: Sequence[Production | int], name_types: Collection[str]) -> Iterator[tuple[Production | int, str]]:
    """Each part of a tree with the argument it is, of which production. Any name of its type fills a name's place."""
    pending = [GOAL]
    for part in parts:
        yield part, pending.pop()
        if isinstance(part, Production):
            arguments = enumerate(part.arguments, 1)
            pending += reversed([slot(kind) if kind in name_types else f"{part} {at}" for at, kind in arguments])
