"""Turn what a user typed into what a model parses, telling raw text from words."""

import re
from collections.abc import Sequence
from itertools import pairwise

from camr.corpus.errors import InputError
from camr.corpus.limits import MAX_SENTENCE_CHARS, MAX_WORDS
from camr.corpus.text.strings import split_words
from camr.parser.model import Utterance

# Chinese words average a character and a half, so text that is longer would split into too many.
MAX_RAW_CHARS = 2 * MAX_WORDS

_HAN = "[\u3400-\u9fff\U00020000-\U0003ffff]"
_NO_WORD = re.compile(f"{_HAN}{{5}}|{_HAN}[，。？！；：、]|[，。？！；：、]{_HAN}")


def is_segmented(runs: Sequence[str]) -> bool:
    """Spaces mark words, unless each merely sets off Latin letters or digits, as in 我用 iPhone 打电话。"""
    if len(runs) < 2:
        return False
    only_sets_off = all(before[-1].isascii() or after[0].isascii() for before, after in pairwise(runs))
    return not (only_sets_off and any(_NO_WORD.search(run) for run in runs))


def to_utterance(sentence: str | Sequence[str], segmented: bool | None = None, id: str = "") -> Utterance:
    """A list is words. A string is words if `segmented`, which by default is told from its spaces."""
    if isinstance(sentence, str):
        words = tuple(split_words(sentence))
        is_raw = not (is_segmented(words) if segmented is None else segmented)
    else:
        words, is_raw = tuple(sentence), False
        if bad := [word for word in words if not isinstance(word, str) or word.split() != [word]]:
            raise InputError(f"{bad[0]!r} is no word", "Pass words that are not empty and hold no spaces.")
    if not words:
        raise InputError("the sentence is empty", "Give it words, or leave it out.")
    size, limit = sum(map(len, words)), MAX_RAW_CHARS if is_raw else MAX_SENTENCE_CHARS
    if size > limit:
        raise too_long(size, limit, "characters")
    if len(words) > MAX_WORDS:
        raise too_long(len(words), MAX_WORDS, "words")
    return Utterance(words, is_raw, id)


def too_long(size: int, limit: int, unit: str) -> InputError:
    remedy = "Split it into sentences, as camr predict --split-sentences does."
    return InputError(f"the sentence has {size:,} {unit}, over the limit of {limit:,}", remedy)
