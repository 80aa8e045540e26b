"""Split raw text into words: a perceptron decides each gap between two characters."""

from collections.abc import Container, Iterable, Sequence
from itertools import accumulate

import numpy as np

from camr.parser.perceptron.hashing import Templates, atom
from camr.parser.perceptron.weights import AveragedWeights, Weights
from camr.parser.perceptron.words import char_class
from camr.parser.text.splitting.tokens import cut_words, widened

_EPOCHS = 5
_MARGIN = 10
_LONGEST_WORD = 6
_MOST_BITS = 21
# The gap lies between b and c. `ends`, `starts` and `spans` are the lengths of the longest known words that do so.
_TEMPLATES = Templates(
    "splitter",
    ["a", "b", "c", "d", "A", "B", "C", "D", "ends", "starts", "spans", "twice"],
    "a b c d a+b b+c c+d a+b+c b+c+d B+C A+B+C+D b+C B+c twice spans ends+spans starts+spans ends+starts+spans"
    " b+starts+spans c+ends+spans",
)


def splitter_bits(bits: int) -> int:
    return min(bits, _MOST_BITS)


def learn_splitter(examples: Iterable[tuple[Sequence[str], Container[str]]], bits: int, seed: int) -> Weights:
    """Each example is a sentence's words, and the words to count as known in it."""
    gaps = []
    for words, known in examples:
        text = "".join(words)
        if len(text) > 1:
            is_cut = np.isin(np.arange(1, len(text)), list(accumulate(map(len, words))))
            gaps.append((_gap_places(text, known, bits).astype(np.int32), is_cut))
    weights, random = AveragedWeights(bits), np.random.default_rng(seed)
    for _ in range(_EPOCHS):
        for index in random.permutation(len(gaps)):
            places, is_cut = gaps[index]
            scores = weights.table[places].sum(1)
            weights.add(places[is_cut & (scores < _MARGIN)], 1)
            weights.add(places[~is_cut & (scores > -_MARGIN)], -1)
            weights.end_round()
    return weights.mean()


def split(runs: Sequence[str], known: Container[str], weights: Weights, whole: Container[int]) -> tuple[str, ...]:
    """The words of the runs between spaces, of which those at the places `whole` are words already."""
    text = "".join(widened(runs))
    scores = weights.table[_gap_places(text, known, weights.bits)].sum(1).tolist() if len(text) > 1 else []
    return cut_words(runs, {gap for gap, score in enumerate(scores, 1) if score > 0}, whole)


def _gap_places(text: str, known: Container[str], bits: int) -> np.ndarray:
    ends, starts, spans = ([0] * (len(text) + 1) for _ in range(3))
    for size in range(1, _LONGEST_WORD + 1):
        for start in range(len(text) - size + 1):
            if text[start : start + size] in known:
                starts[start] = ends[start + size] = size
                spans[start + 1 : start + size] = [size] * (size - 1)
    chars = [0, *map(atom, text), 0]
    kinds = [0, *(atom(char_class(char)) for char in text), 0]
    rows = []
    for gap in range(1, len(text)):
        a, b, c, d = chars[gap - 1 : gap + 3]
        twice = (b == c) + 2 * (a == c) + 4 * (b == d)
        rows.append((a, b, c, d, *kinds[gap - 1 : gap + 3], ends[gap], starts[gap], spans[gap], twice))
    return _TEMPLATES.places(rows, bits)
