"""Attachment scores over words, and F1 over arcs. Punctuation counts, and labels are compared whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from camr.corpus.errors import InputError
from camr.eval.counts import Counts
from camr.tasks.dep.sentence import Arc, Sentence

_SAME_WORDS = "Score two analyses of the same words, in the same order."


@dataclass(frozen=True, slots=True)
class Scores:
    """In `las`, `uas` and `la`, a word with several heads is right only if all of them are."""

    words: int
    las: float
    uas: float
    la: float
    labelled: Counts
    unlabelled: Counts

    def as_dict(self) -> dict[str, object]:
        arcs = {"labelled": self.labelled.as_dict(), "unlabelled": self.unlabelled.as_dict()}
        return {"las": self.las, "uas": self.uas, "la": self.la, "words": self.words, **arcs}


def score(predicted: Sequence[Sentence], gold: Sequence[Sentence]) -> Scores:
    _require_same_words(predicted, gold)
    words = both = heads = labels = 0
    labelled = unlabelled = Counts()
    for guess, truth in zip(predicted, gold, strict=True):
        guess.require_heads()
        truth.require_heads()
        for ours, theirs in zip(guess.incoming().values(), truth.incoming().values(), strict=True):
            words += 1
            both += set(ours) == set(theirs)
            heads += _heads(ours) == _heads(theirs)
            labels += sorted(arc.label for arc in ours) == sorted(arc.label for arc in theirs)
            labelled += _overlap(set(ours), set(theirs))
            unlabelled += _overlap(_heads(ours), _heads(theirs))
    if not words:
        raise InputError("there are no words to score", "Give at least one sentence.")
    return Scores(words, both / words, heads / words, labels / words, labelled, unlabelled)


def _heads(arcs: list[Arc]) -> set[int]:
    return {arc.head for arc in arcs}


def _overlap(predicted: set, gold: set) -> Counts:
    return Counts(len(predicted & gold), len(predicted), len(gold))


def _require_same_words(predicted: Sequence[Sentence], gold: Sequence[Sentence]) -> None:
    for number, (guess, truth) in enumerate(zip_longest(predicted, gold), 1):
        if guess is None or truth is None:
            problem = f"there are {len(predicted)} predicted sentences and {len(gold)} gold ones"
            raise (guess or truth).error(f"{problem}, so sentence {number} has no partner", _SAME_WORDS)
        for place, forms in enumerate(zip_longest(guess.forms, truth.forms), 1):
            if forms[0] != forms[1]:
                ours, theirs = (repr(form) if form else "missing" for form in forms)
                where = f"{truth.path}:{truth.line}" if truth.path else "the gold sentence"
                problem = f"word {place} of sentence {number} is {ours} here, but {theirs} in {where}"
                raise guess.error(problem, _SAME_WORDS)
