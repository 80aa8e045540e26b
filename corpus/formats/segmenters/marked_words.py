"""The words of a line on which another segmenter has left its tags or separators."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from camr.corpus.text.patterns import lazy_pattern
from camr.corpus.text.strings import HAN

_STOPS = "，。？！；：、“”《》"
_TAG = "[A-Za-z][A-Za-z0-9$-]{0,24}+"
# After a tag: a space, with or without a separator, or at once the next Chinese word.
_GAP = rf"(?: ?[/|,] | |[/|,]?(?={HAN}|[{_STOPS}])|,(?=\d)|[/|,]?$)"
_TAGGED = {
    mark: lazy_pattern(rf"(\S{{1,200}}?){re.escape(mark)}({_TAG})(?:\)|\](?:/?{_TAG})?)?{_GAP}|(\S+) ?")
    for mark in "/_#|\\:(／"
}
# Of the PKU, Penn, Universal and Academia Sinica sets. No sentence is long without one, and none is a usual unit.
_COMMON_TAG = re.compile("n[rstz]?|vn?|[rd]|wp?|u[jl]|N[NRT]|V[VACE]|P[NU]|NOUN|PROPN|VERB|PRON|PUNCT|N[a-dh]")
_CHINESE_END = lazy_pattern(f"(?:{HAN}|[{_STOPS}])$")
# A space is a word to some segmenters. No segmenter cuts 1/3 or km/h and then writes a bare slash there.
_PARTED = {
    mark: lazy_pattern(
        rf"(\S.*?)(?:(?!(?<=[A-Za-z0-9])[/,](?![A-Z][a-z])[A-Za-z0-9]) ?[{mark}] ?(?:[{mark}] ?(?=[^{mark} ]))?|$)"
    )
    for mark in "/|／｜,"
}
_PHRASE = lazy_pattern(f"{HAN}[ {_STOPS}]|[ {_STOPS}]{HAN}")
_PRONOUN = re.compile("[我你您他她它]们?")
_GRAMMAR = re.compile(f"{_PRONOUN.pattern}|[的了在把被很吗呢吧也都就这没]")
_CHOICE = re.compile(f"{_PRONOUN.pattern}|[地得着过那吗呢]")


class MarkedWords(NamedTuple):
    words: tuple[str, ...]
    style: str  # As a message names it.
    is_sure: bool  # Otherwise the marks may be the sentence's own: 北京/上海/广州, 元/kg.


def marked_words(text: str) -> MarkedWords | None:
    """Of a line whose white space is single spaces."""
    readings = [
        *(_without_tags(text, mark) for mark in _TAGGED if mark in text),
        *(_without_separators(text, mark) for mark in _PARTED if mark in text),
    ]
    return max(filter(None, readings), key=lambda reading: reading.is_sure, default=None)


def look_like_words(pieces: Sequence[str]) -> bool:
    """Whether they are too many, and too short, to be the parts of a sentence with a mark or two of its own."""
    return len(pieces) > 2 and 0 < len(re.findall(HAN, "".join(pieces))) <= 3 * len(pieces)


def _without_tags(text: str, mark: str) -> MarkedWords | None:
    # jieba tags a space too. A square bracket opens a compound, or the whole line.
    tokens = _TAGGED[mark].findall(text.replace(f" {mark}x ", " "))
    tagged = [(word.lstrip("[") or "[", tag) for word, tag, _ in tokens if tag]
    chinese = [word for word, _ in tagged if _CHINESE_END.search(word)]
    untagged = [bare for *_, bare in tokens if any(map(str.isalnum, bare))]
    unlike_words = len(untagged) + sum(bool(_PHRASE.search(word)) for word, _ in tagged)
    if 2 * unlike_words >= len(tagged) or (not chinese and (untagged or len(tagged) < 3)):
        return None
    has_stop = any(word in "。？！" for word in chinese)
    is_sure = len(tagged) > 1 and (has_stop or any(_COMMON_TAG.fullmatch(tag) for _, tag in tagged))
    if not is_sure and not all(map(str.isalpha, chinese)):
        return None
    words = [(word.lstrip("[") or "[") if tag else bare for word, tag, bare in tokens if bare != mark]
    return MarkedWords(tuple(words), f"tags after {mark!r}", is_sure)


def _without_separators(text: str, mark: str) -> MarkedWords | None:
    is_list = mark == "," and text[0] + text[-1] == "[]" and ", " in text  # As Java prints one.
    pieces = _PARTED[mark].findall(text[1:-1] if is_list else text.removeprefix(mark))
    if len(pieces) < 2 or text.isascii() or any(map(_PHRASE.search, pieces)):
        return None
    has_stop = any(piece in _STOPS for piece in pieces) or pieces[-1] in ".?!"
    if mark == "," and not (has_stop or is_list):
        return None
    # 他/她 and 的/地/得 are choices.
    is_choice = any(_CHOICE.fullmatch(first) and _CHOICE.match(second) for first, second in pairwise(pieces))
    has_grammar = any(map(_GRAMMAR.fullmatch, pieces)) and not is_choice and look_like_words(pieces)
    is_sure = len(pieces) > 2 and (has_stop or has_grammar or (mark == "/" and f"{pieces[0]}/ " in text))
    return MarkedWords(tuple(" ".join(pieces).split()), f"{mark!r} between them", is_sure)
