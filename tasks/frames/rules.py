"""The post-processing rules of Chen et al., section 3. Each mends one layer's output before the next reads it."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Literal

from camr.tasks.frames.sentence import OUTSIDE, SUPPORT, Layer, Sentence, Span

RuleName = Literal["manner", "topic", "quantity", "locative", "support"]

_STATEMENT_NAMES = ("陈述", "陳述", "statement")
_STATEMENT_ELEMENTS = frozenset(("spkr", "msg", "manr", "top"))  # Its core, and the two that the rules give.
_DEGREE_ADVERBS = frozenset(
    ("很", "十分", "非常", "相当", "比较", "较", "更", "更加", "最", "极", "极其", "特别", "挺")
)


def is_statement(frame: str, elements: Collection[str]) -> bool:
    """Whether a frame is 陈述, for which the rules were written. One with no name is known by its elements."""
    return frame.lower() in _STATEMENT_NAMES if frame else _STATEMENT_ELEMENTS.issubset(elements)


def _manner(sentence: Sentence) -> Iterator[Span]:
    """An unlabelled adjective phrase before the target, with its 的 or 地, is `manr`."""

    def letter(word: str, tag: str, label: str) -> str:
        if label != OUTSIDE:
            return "."
        if word in ("的", "地"):
            return "u"
        if word in _DEGREE_ADVERBS:
            return "d"
        return "a" if tag.startswith("a") else "."

    letters = "".join(map(letter, sentence.words, sentence.tags, sentence.column("element")))
    yield from sentence.spans
    for phrase in re.finditer("d*a+u?", letters[: sentence.target.start]):
        yield Span(*phrase.span(), "manr")


def _topic(sentence: Sentence) -> Iterator[Span]:
    """An element that begins with the preposition 对 is `top`."""
    for span in sentence.spans:
        applies = span.is_element and (sentence.words[span.start], sentence.tags[span.start]) == ("对", "p")
        yield replace(span, element="top") if applies else span


def _quantity(sentence: Sentence) -> Iterator[Span]:
    """Numerals, alone or with a classifier, are an `mp`. The paper prints the classifier's tag as p, so both count."""
    for span in sentence.spans:
        applies = span.is_element and re.fullmatch("m( m)*( [pq])?", " ".join(sentence.tags[span.start : span.end]))
        yield replace(span, phrase="mp") if applies else span


def _locative(sentence: Sentence) -> Iterator[Span]:
    """An element that ends in the localiser 中 is an `sp`."""
    for span in sentence.spans:
        applies = span.is_element and (sentence.words[span.end - 1], sentence.tags[span.end - 1]) == ("中", "nd")
        yield replace(span, phrase="sp") if applies else span


def _support(sentence: Sentence) -> Iterator[Span]:
    """With a support verb, every function before the target but `ext` ends in `_s`."""
    supported = any(span.element == SUPPORT for span in sentence.spans)
    target = sentence.target
    for span in sentence.spans:
        applies = supported and span.is_element and span.end <= target.start and span.function != "ext"
        yield replace(span, function=span.function.removesuffix("_s") + "_s") if applies else span


_RULES: dict[Layer, dict[RuleName, Callable[[Sentence], Iterator[Span]]]] = {
    "element": {"manner": _manner, "topic": _topic},
    "phrase": {"quantity": _quantity, "locative": _locative},
    "function": {"support": _support},
}


def apply_rules(sentence: Sentence, layer: Layer, chosen: Collection[RuleName]) -> Sentence:
    for name, rule in _RULES[layer].items():
        if name in chosen:
            sentence = replace(sentence, spans=tuple(sorted(rule(sentence), key=lambda span: span.start)))
    return sentence
