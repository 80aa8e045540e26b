"""Link each word to at most one production, with the IBM models (Brown et al. 1993)."""

import heapq
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from camr.tasks.extras import require
from camr.tasks.query.meanings import Meaning, Production
from camr.tasks.query.settings import Alignment

UNLINKED = -1
Links = tuple[int, ...]  # For each word, the position of its production.


class Pair(NamedTuple):
    words: tuple[str, ...]
    meaning: Meaning


def align(pairs: Sequence[Pair], names: Sequence[Pair], settings: Alignment) -> Iterator[list[tuple[float, Links]]]:
    """For each pair, its most probable alignments with their log probabilities, best first."""
    translate = require("nltk.translate")
    bitext = [translate.AlignedSent(list(words), list(meaning)) for words, meaning in (*pairs, *names)]
    model = (translate.IBMModel1, translate.IBMModel2)[settings.model - 1](bitext, settings.iterations)
    spellings: dict[Production, list[tuple[str, ...]]] = {}
    for words, (production,) in sorted(names, key=lambda name: -len(name.words)):
        spellings.setdefault(production, []).append(words)
    for words, meaning in pairs:
        pinned = _pin_names(words, meaning, spellings)
        free = [UNLINKED, *(node for node in range(len(meaning)) if node not in pinned.values())]
        choices = []
        for position, word in enumerate(words):
            row = []
            for node in [pinned[position]] if position in pinned else free:
                probability = model.translation_table[word][None if node == UNLINKED else meaning[node]]
                if settings.model == 2:
                    probability *= model.alignment_table[node + 1][position + 1][len(meaning)][len(words)]
                row.append((math.log(probability), node))
            choices.append(row)
        yield best_combinations(choices, max(settings.k, settings.candidates))


def best_combinations(choices: Sequence[Sequence[tuple[float, int]]], count: int) -> list[tuple[float, Links]]:
    """The best ways to take one scored choice from each row. Rows are independent, so a beam is exact."""
    beam: list[tuple[float, Links]] = [(0.0, ())]
    for row in choices:
        # The r-th best choice can follow only the count / r best prefixes.
        ranked = enumerate(sorted(row, reverse=True), 1)
        grown = [(a + b, (*links, node)) for rank, (b, node) in ranked for a, links in beam[: count // rank]]
        beam = heapq.nlargest(count, grown)
    return beam


def _pin_names(
    words: tuple[str, ...], meaning: Meaning, spellings: dict[Production, list[tuple[str, ...]]]
) -> dict[int, int]:
    """The links that the list of names settles."""
    pinned: dict[int, int] = {}
    for node, production in enumerate(meaning):
        places = (
            range(start, start + len(name))
            for name in spellings.get(production, ())
            for start in range(len(words))
            if words[start : start + len(name)] == name
        )
        pinned |= dict.fromkeys(next((place for place in places if pinned.keys().isdisjoint(place)), ()), node)
    return pinned
