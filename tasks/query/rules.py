"""Synchronous rules with word gaps, and their extraction from an aligned question."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from camr.tasks.query.alignment import UNLINKED, Links, Pair
from camr.tasks.query.meanings import Production, subtree_ends

# Each of these holds a space, so that no word can be taken for one.
START, END, GOAL = "<question start>", "<question end>", "<whole question>"


def slot(nonterminal: str) -> str:
    return f"< {nonterminal}>"


def is_word(symbol: str) -> bool:
    return " " not in symbol


def is_slot(symbol: str) -> bool:
    return not is_word(symbol) and symbol not in (START, END)


class Rule(NamedTuple):
    """`left -> <pattern, meaning>`.

    The pattern holds words and slots; up to `gaps[i]` words may be skipped after `pattern[i]`. The meaning is a tree of
    productions, top down, in which the number n stands for the meaning of the pattern's n-th slot.
    """

    left: str
    pattern: tuple[str, ...]
    gaps: tuple[int, ...]
    meaning: tuple[Production | int, ...]

    @property
    def productions(self) -> list[Production]:
        return [part for part in self.meaning if isinstance(part, Production)]


def check_rule(rule: Rule) -> None:
    """Raise ValueError unless the meaning uses each of the pattern's slots once."""
    if sorted(part for part in rule.meaning if isinstance(part, int)) != list(range(sum(map(is_slot, rule.pattern)))):
        raise ValueError("a rule's meaning does not match its pattern")


def name_rule(name: Pair) -> Rule:
    return Rule(slot(name.meaning[0].left), name.words, (0,) * (len(name.words) - 1), name.meaning)


def extract(pair: Pair, links: Links, name_types: Collection[str]) -> Iterator[Rule]:
    """The smallest rules that derive a pair under one alignment, bottom up.

    A production joins its parent's rule when an outsider's word lies among its words, or when it adds no word to its
    argument: such rules could apply to each other without end. One that only wraps a name cannot, and stands alone.
    """
    words, meaning = (START, *pair.words, END), pair.meaning
    ends = subtree_ends(meaning)
    # What the question has been reduced to so far: (first word, last word, production, whether a rule covers it).
    items = [(at, at, node, False) for at, node in enumerate((0, *links, 0)) if node != UNLINKED]
    for node in reversed(range(len(meaning))):
        inside = [index for index, item in enumerate(items) if node <= item[2] < ends[node]]
        if not inside or inside[-1] - inside[0] >= len(inside):
            continue
        parts = items[inside[0] : inside[-1] + 1]
        slots = [child for _, _, child, reduced in parts if reduced]
        wraps_name = slots == [node + 1] and meaning[node + 1].left in name_types
        if len(parts) == 1 and slots and not wraps_name:
            continue
        fragment: list[Production | int] = []
        at = node
        while at < ends[node]:
            fragment.append(slots.index(at) if at in slots else meaning[at])
            at = ends[at] if at in slots else at + 1
        yield Rule(
            slot(meaning[node].left) if node else GOAL,
            tuple(slot(meaning[child].left) if reduced else words[first] for first, _, child, reduced in parts),
            tuple(after[0] - before[1] - 1 for before, after in pairwise(parts)),
            tuple(fragment),
        )
        items[inside[0] : inside[-1] + 1] = [(parts[0][0], parts[-1][1], node, True)]


def crossings(links: Links, ends: Sequence[int]) -> int:
    """How many subtrees have an outsider's word among their words."""
    linked = [node for node in links if node != UNLINKED]
    count = 0
    for node in range(1, len(ends)):
        inside = [index for index, other in enumerate(linked) if node <= other < ends[node]]
        count += bool(inside) and inside[-1] - inside[0] >= len(inside)
    return count
