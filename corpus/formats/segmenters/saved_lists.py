"""Lists of words, or of sentences, as JSON and Python write them."""

import ast
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from camr.corpus.limits import MAX_LINE_CHARS
from camr.corpus.text.patterns import lazy_pattern
from camr.corpus.text.source import Place
from camr.corpus.text.strings import HAN, split_words, without_invisible

_STRING = r"""(?:"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+')"""
_PART = re.compile(rf"(?:u?{_STRING}|pair\(|[\[\](),\s0-9]|null|None|\.\.\.)*+")
_OPENING = re.compile(rf"\s*+(?:\[(?:[\[(\s]|pair\()*+u?['\"]|(?:pair)?\(\s*+u?{_STRING}\s*,|\[\s*\]\s*$)")
_CUT_OFF = re.compile(r"""(?:["'][^"']*+)?""")
_ITEM = re.compile(rf"({_STRING})\s*+,?|pair(?=\()")
_STRINGS = re.compile(_STRING)
_TAG = re.compile(r"[A-Za-z][a-z0-9]{0,3}|[A-Z][A-Z_$-]+")
_SPELT_TAG = re.compile("[A-Za-z ]+")
_SENTENCE = lazy_pattern(rf"{HAN}[”’」）]? ?[。？！?!，]|{HAN} {HAN}")
_RUN = lazy_pattern(f"{HAN}{{5}}")


def is_list(text: str) -> bool:
    """Whether it is one, whole or cut off, and no sentence that begins by quoting one."""
    part = _OPENING.match(text) and _PART.match(text)
    return bool(part and _CUT_OFF.fullmatch(text, part.end()))


def with_whole_lists(lines: Iterable[Place]) -> Iterator[list[Place]]:
    """Each line alone, or with the rest of the list that it opens."""
    held: list[Place] = []
    depth = size = 0
    for place in lines:
        text = without_invisible(place.text).strip()
        is_part = bool(held or text[:1] == "[") and _PART.fullmatch(text)
        if held and (not is_part or size > MAX_LINE_CHARS):
            yield held
            held, depth, size = [], 0, 0
        held.append(place)
        if is_part:
            bare = _STRINGS.sub("", text)
            depth, size = depth + bare.count("[") - bare.count("]"), size + len(text)
        # A list that is cut off after a word must not take the next ones with it.
        if depth <= 0 or (len(held) == 1 and text[-1] not in "[,"):
            yield held
            held, depth, size = [], 0, 0
    if held:
        yield held


def listed_sentences(text: str) -> list[str | tuple[str, ...]] | None:
    """The words or the text of each sentence of a list. None if it is damaged, or holds something else."""
    with suppress(ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return list(_sentences(_value(text.rstrip(", "))))
    return None


def _value(text: str) -> object:
    with suppress(ValueError):
        return json.loads(text)
    # NumPy writes no commas, and Python would then join the strings.
    return ast.literal_eval(_ITEM.sub(lambda item: f"{item[1]}," if item[1] else "", text))


def _sentences(items: object) -> Iterator[str | tuple[str, ...]]:
    if not isinstance(items, list | tuple):
        raise TypeError
    if all(isinstance(item, str) for item in items):
        if 2 * sum(bool(_SENTENCE.search(item)) for item in items) > len(items) or all(map(_RUN.search, items)):
            yield from items
        else:
            yield split_words(" ".join(items))
    elif _are_words_and_tags(items):
        yield from _sentences(items[0])
    elif all(_is_tagged_word(item, is_alone=len(items) == 1) for item in items):
        yield split_words(" ".join(item[0] for item in items))
    else:
        for item in items:
            yield from _sentences(item)


def _is_tagged_word(item: object, is_alone: bool = True) -> bool:
    """('词', 'n'), or with its offsets. Alone, ['买', 'iPhone'] is a sentence."""
    match item:
        case [str(), str(tag)]:
            return bool(_TAG.fullmatch(tag) or (not is_alone and _SPELT_TAG.fullmatch(tag)))
        case [str(), *_, int(), int()]:
            return True
    return False


def _are_words_and_tags(items: object) -> bool:
    """[['我', '来'], ['r', 'v']]"""
    match items:
        case [[*words], [*tags]] if len(words) == len(tags) and not "".join(map(str, words)).isascii():
            is_tagged = all(isinstance(tag, str) and _TAG.fullmatch(tag) for tag in tags)
            return is_tagged and not _is_tagged_word(words)
    return False
