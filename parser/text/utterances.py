"""Turn what a user typed into what a model parses, telling raw text from words."""

import warnings
from collections.abc import Callable, Sequence

from camr.corpus.errors import InputError, InputWarning
from camr.corpus.formats.segmenters.marked_words import marked_words
from camr.corpus.formats.segmenters.saved_lists import is_list
from camr.corpus.limits import MAX_SENTENCE_CHARS, MAX_WORDS
from camr.corpus.text.strings import shortened, split_words
from camr.parser.model import Utterance
from camr.parser.text.splitting.spacing import Spacing, judge_spacing

# Chinese words average a character and a half, so text that is longer would split into too many.
MAX_RAW_CHARS = 2 * MAX_WORDS


def _warn(problem: str, remedy: str) -> None:
    warnings.warn(InputWarning(problem, remedy), stacklevel=1)


def to_utterance(
    sentence: str | Sequence[str],
    segmented: bool | None = None,
    id: str = "",
    on_doubt: Callable[[str, str], None] = _warn,
    refuses_markup: bool = True,
) -> Utterance:
    """A list is words. A string is words if `segmented`, which by default is told from its spaces."""
    if isinstance(sentence, str):
        words = tuple(split_words(sentence))
        if refuses_markup and segmented is not False:
            _refuse_markup(" ".join(words))
        is_raw, doubt = judge_spacing(words) if segmented is None else (not segmented, "")
        if doubt:
            on_doubt(doubt, "Settle it with --raw or --segmented (segmented= in Python).")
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


def _refuse_markup(text: str) -> None:
    remedy = "Pass the words alone, in a list; or segmented=False, if it is raw text."
    if is_list(text):
        raise InputError(f"the string {shortened(text)} is a list of words", remedy)
    if (marked := marked_words(text)) and marked.is_sure:
        raise InputError(f"the string {shortened(text)} is words with {marked.style}", remedy)


def settled(paragraph: str, segmented: bool | None) -> bool | None:
    """`segmented` for a paragraph's sentences. Where the whole is clearly raw, so is a short one with a stray space."""
    if segmented is None and judge_spacing(split_words(paragraph)) == Spacing(is_raw=True):
        return False
    return segmented


def too_long(size: int, limit: int, unit: str) -> InputError:
    remedy = "Split it into sentences, as camr predict --split-sentences does."
    return InputError(f"the sentence has {size:,} {unit}, over the limit of {limit:,}", remedy)
