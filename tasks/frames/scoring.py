"""Span precision, recall and F1 for each layer."""

from collections.abc import Sequence
from itertools import zip_longest

from camr.eval.counts import Counts
from camr.tasks.frames.sentence import LAYERS, Sentence

_REMEDY = "Give both files the same sentences and targets, in the same order."


def score(predicted: Sequence[Sentence], gold: Sequence[Sentence]) -> dict[str, Counts]:
    """Counts of frame elements by layer. One matches if its words and its labels up to that layer are all right."""
    totals: dict[str, Counts] = dict.fromkeys(LAYERS, Counts())
    for guess, truth in zip(predicted, gold, strict=False):
        _check_pair(guess, truth)
        for depth, layer in enumerate(LAYERS, 1):
            guessed, true = _keys(guess, depth), _keys(truth, depth)
            totals[layer] += Counts(len(guessed & true), len(guessed), len(true))
    if unpaired := [*predicted[len(gold) :], *gold[len(predicted) :]]:
        raise unpaired[0].error(
            f"this sentence has no counterpart: there are {len(predicted)} predicted and {len(gold)} gold", _REMEDY
        )
    return totals


def _keys(sentence: Sentence, depth: int) -> set[tuple[object, ...]]:
    return {(span.start, span.end, *span.labels[:depth]) for span in sentence.elements}


def _check_pair(guess: Sentence, truth: Sentence) -> None:
    other = f"{truth.path}:{truth.line}" if truth.path else "the gold sentence"
    for number, (word, true_word) in enumerate(zip_longest(guess.words, truth.words, fillvalue=""), 1):
        if word != true_word:
            raise guess.error(f"word {number} is '{word}', but '{true_word}' in {other}", _REMEDY)
    if guess.target != truth.target:
        raise guess.error(f"the target is not the same word as in {other}", _REMEDY)
    if guess.frame and truth.frame and guess.frame != truth.frame:
        raise guess.error(f"the frame is {guess.frame}, but {truth.frame} in {other}", _REMEDY)
