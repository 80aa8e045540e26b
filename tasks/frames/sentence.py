"""A sentence with its target word, and the spans labelled around it."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from camr.corpus.errors import InputError

Layer = Literal["element", "phrase", "function"]
LAYERS: tuple[Layer, ...] = ("element", "phrase", "function")

TARGET = "tgt"
OUTSIDE = "O"
SUPPORT = "supp"
# Particles of the target and support verbs are marked like frame elements, but have no phrase type or function.
MARKERS = ("null", SUPPORT)
BEFORE, AFTER = "q", "h"

# Printable ASCII but for the brackets. A Chinese word in a tag's place shows that a tag was left out.
TAG = re.compile(r"[!-;=?-~]+")
_LABEL = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


@dataclass(frozen=True, slots=True)
class Span:
    """The words from `start` up to, and not including, `end`, counted from 0."""

    start: int
    end: int
    element: str
    phrase: str = ""
    function: str = ""

    @property
    def is_element(self) -> bool:
        return self.element not in (TARGET, *MARKERS)

    @property
    def labels(self) -> tuple[str, ...]:
        return (self.element, self.phrase, self.function) if self.is_element else (self.element,)


@dataclass(frozen=True, slots=True)
class Sentence:
    """Words with their part-of-speech tags. `spans` are in order, do not overlap, and include one target."""

    words: tuple[str, ...]
    tags: tuple[str, ...]
    spans: tuple[Span, ...]
    frame: str = ""
    path: str = field(default="", compare=False, repr=False)
    line: int = field(default=0, compare=False, repr=False)

    def __post_init__(self) -> None:
        if len(self.words) != len(self.tags):
            raise self.error(f"there are {len(self.words)} words and {len(self.tags)} tags", "Give each word one tag.")
        for tag in self.tags:
            if not TAG.fullmatch(tag):
                raise self.error(f"'{tag}' is not a part-of-speech tag", "Give each word one tag in Latin letters.")
        reached = 0
        for span in self.spans:
            if not reached <= span.start < span.end <= len(self.words):
                raise self.error(
                    f"the span '{span.element}' is empty or out of place",
                    "Give each span at least one word, and keep the spans in order and apart.",
                )
            reached = span.end
        targets = sum(span.element == TARGET for span in self.spans)
        if targets != 1:
            raise self.error(
                f"the sentence has {targets or 'no'} targets",
                "Mark exactly one, as <tgt=陈述 说 v > or with tgt in the third column; "
                "repeat the sentence for each further target.",
            )

    @property
    def target(self) -> Span:
        return next(span for span in self.spans if span.element == TARGET)

    @property
    def elements(self) -> tuple[Span, ...]:
        return tuple(span for span in self.spans if span.is_element)

    @property
    def positions(self) -> list[str]:
        """Where each word stands: `q` before the target, `tgt` in it, `h` after it."""
        start, end = self.target.start, self.target.end
        return [BEFORE] * start + [TARGET] * (end - start) + [AFTER] * (len(self.words) - end)

    def column(self, layer: Layer) -> list[str]:
        """One layer's label for each word. The first layer carries the boundaries, as `B-` and `I-`."""
        labels = [OUTSIDE] * len(self.words)
        for span in self.spans:
            label = getattr(span, layer) if span.is_element else span.element
            for index in range(span.start, span.end):
                boundary = "B-" if index == span.start else "I-"
                labels[index] = boundary + label if layer == "element" else label
        return labels

    def error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, path=self.path, line=self.line)


def split_label(label: str, path: str, line: int) -> list[str]:
    """The parts of a label such as `spkr-np-subj` or `null`."""
    parts = label.split("-")
    expected = 1 if parts[0] in (TARGET, *MARKERS) else len(LAYERS)
    reserved = OUTSIDE in parts or any(part in (TARGET, *MARKERS) for part in parts[1:])
    if len(parts) != expected or reserved or not all(map(_LABEL.fullmatch, parts)):
        raise InputError(
            f"'{label}' is not a label",
            "Give a frame element, a phrase type and a function in Latin letters, as in spkr-np-subj; "
            "only tgt, null and supp stand alone.",
            path=path,
            line=line,
        )
    return parts


def bare_text(sentence: Sentence) -> str:
    """What copies of a sentence share, whatever their targets, word breaks and widths of character."""
    return unicodedata.normalize("NFKC", "".join(sentence.words))


def split_fold(sentences: Sequence[Sentence], fold: int, folds: int) -> tuple[list[Sentence], list[Sentence]]:
    """Deal the sentences into folds, each copy with its first. Gives the other folds, and this one."""
    numbers = {text: number for number, text in enumerate(dict.fromkeys(map(bare_text, sentences)))}
    others: list[Sentence] = []
    chosen: list[Sentence] = []
    for sentence in sentences:
        (chosen if numbers[bare_text(sentence)] % folds == fold else others).append(sentence)
    return others, chosen


def odd_even_split(sentences: Sequence[Sentence]) -> tuple[list[Sentence], list[Sentence]]:
    """The even-numbered sentences for training and the odd-numbered ones for testing, counting from 1.

    A sentence that is repeated, as for another target, keeps its first number, so that it is never in both.
    """
    return split_fold(sentences, 0, 2)
