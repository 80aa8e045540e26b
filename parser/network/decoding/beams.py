"""Beam search over a batch of states in arrays. It chooses as `parser/search.py` does."""

from collections.abc import Callable

import numpy as np

from camr.corpus.graph import Graph
from camr.parser.network.decoding.states import States


def best_graphs(states: States, offer: Callable[[np.ndarray], np.ndarray]) -> list[Graph]:
    """`offer` gives at least one valid move for each of the slots that it is given."""
    width = states.width
    slots = firsts = np.arange(0, len(states.finished), width)
    scores = np.zeros(len(states.finished))
    while len(slots):
        is_over = states.finished[slots]
        moves = offer(slots[~is_over])
        parents = np.concatenate((moves["slot"], slots[is_over]))
        totals = scores[parents]
        totals[: len(moves)] += moves["score"]
        kept, ranks = leaders(parents // width, totals, width)
        slots = parents[kept] // width * width + ranks
        states.copy(parents[kept], slots)
        scores[slots] = totals[kept]
        is_move = kept < len(moves)
        moves = moves[kept[is_move]]
        moves["slot"] = slots[is_move]
        states.apply(moves)
        slots = slots[~states.finished[slots - ranks]]
    return [states.graph(slot) for slot in firsts.tolist()]


def leaders(groups: np.ndarray, scores: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the best `width` of each group, and their ranks in it."""
    order = np.lexsort((-scores, groups))
    ranks = np.arange(len(order)) - groups[order].searchsorted(groups[order])
    return order[ranks < width], ranks[ranks < width]
