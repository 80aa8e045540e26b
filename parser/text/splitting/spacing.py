"""Whether the spaces of a line part its words, or are strays in raw text."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from camr.corpus.text.strings import HAN, has_chinese, shortened, split_words
from camr.parser.text.splitting.graphemes import has_emoji
from camr.parser.text.splitting.names import is_foreign

_STOP = "[，。？！；：、,?!;:]"
_NO_WORD = re.compile(f"{HAN}{{5}}|{HAN}{_STOP}|{_STOP}{HAN}")
_HAS_STOP = re.compile(f"{HAN}[”」』）》)]?{_STOP}|{_STOP}[“「『（《(]?{HAN}")
_LAST_LATIN = "ɏ"
_LATIN = f"[A-Za-z0-9À-{_LAST_LATIN}]"
_LATIN_PHRASE = re.compile(f"{_LATIN}[!-~]? [!-~]?{_LATIN}|{_LATIN} [&+-] {_LATIN}")
# A splitter parts these, though not the marks of 1，000 or 1、, nor the letters of T恤 and 卡拉OK.
_STOP_ON_LATIN = re.compile(f"(?:{_LATIN}|[%+#])[”」』）》)]?[。？！]|[A-Za-z][，；：、]|[，。？！；：、][A-Za-z]")
_CHINESE_ON_LATIN = re.compile(f"{HAN}[“「《（]?[A-Za-z]{{3}}|[A-Za-z]{{3}}[”」》）]?{HAN}")
_JOINED_END = re.compile(r"\w[。？！]$")
_STOP_INSIDE = re.compile(f"{HAN}{{2}}.?[，。？！；：,?!;:].?{HAN}")
_NUMBER = re.compile("[百千万]?分之|[第零〇○一二两三四五六七八九十百千万亿点多余]")
_HAN = re.compile(HAN)
# Grammatical words, which a name or a term seldom holds.
_GRAMMAR = re.compile("[的了是在我你他她它这请把被就也都很吗呢吧着没]|[今明昨][天年晚]|已经|可以|什么|一[个些]")
# Words of three or four characters often hold one (迫在眉睫, 了不起), but seldom a pronoun or particle.
_PRONOUN_OR_PARTICLE = re.compile("[我你他她它这很的吗呢吧]|.了")
_LONG, _TOO_LONG = 5, 15


class Spacing(NamedTuple):
    is_raw: bool
    doubt: str = ""


def judge_spacing(runs: Sequence[str]) -> Spacing:
    """Raw text only gains cuts, while a clause kept as one word spoils its graph, so a close call goes to raw."""
    # There is no space, or none but beside emoji.
    if all(has_emoji(before.rstrip("\ufe0f")[-1:] + after[0]) for before, after in pairwise(runs)):
        return Spacing(True)
    set_off = [before[-1].isascii() or after[0].isascii() for before, after in pairwise(runs)]
    if all(set_off) and any(_NO_WORD.search(run) for run in runs):  # 我用 iPhone 打电话。
        return Spacing(True)
    if _is_raw_around_latin(runs):
        return Spacing(True)
    if 3 * sum(set_off) >= 2 * len(set_off) and any(map(_is_short_clause, runs)):
        return Spacing(True)
    clauses = [run for run in runs if _is_clause(run)]
    unclear = [run for run in runs if run not in clauses and _size(run) >= _LONG and not is_foreign(run)]
    short_words = sum(1 for run in runs if len(run) <= 3 and _HAN.match(run))
    total = sum(map(len, runs))
    if clauses and (short_words < 3 or 2 * sum(map(len, clauses + unclear)) >= total):
        return Spacing(True)
    chinese = [run for run in runs if has_chinese(run)]
    if len(chinese) < 3 and any(_HAS_STOP.search(run) or _is_short_clause(run) for run in chinese):
        return Spacing(True)
    # Even a name is seldom a whole sentence.
    if len(chinese) == 1 and _size(chinese[0]) > 1 and len(_HAN.findall(chinese[0])) >= _LONG:
        unclear = chinese
    if unclear and short_words < 2 and 2 * sum(map(len, unclear)) > total:
        return Spacing(
            True, f"the line has spaces, but is split again, since {shortened(unclear[0])} is long for a word"
        )
    if long := [run for run in clauses if _size(run) > _LONG]:
        return Spacing(False, f"the line is taken as segmented, with {shortened(long[0])} for one word")
    return Spacing(False)


class FileSpacing:
    """What a file's lines show together. A line of one word has no space, so alone it would pass for raw."""

    def __init__(self) -> None:
        self._lines = self._segmented = self._raw = 0

    def count(self, lines: Iterable[str]) -> None:
        for runs in map(split_words, filter(has_chinese, lines)):
            self._lines += 1
            if judge_spacing(runs) == Spacing(is_raw=False):
                self._segmented += 1
            else:
                self._raw += _is_plainly_raw(runs) or any(map(_is_short_clause, runs))

    @property
    def is_segmented(self) -> bool:
        return 2 * self._segmented >= self._lines and self._segmented > 2 * self._raw

    def settle(self, line: str, segmented: bool | None) -> bool | None:
        """`segmented` for a line. Even in a segmented file, one that no splitter could have left so is raw."""
        if segmented is None and self.is_segmented and not _is_plainly_raw(split_words(line)):
            return True
        return segmented

    def keeps_words(self, line: str) -> bool:
        """Of a corpus's sentence. Anchors may count its words, so in a segmented corpus only sure signs count."""
        runs = split_words(line)
        if self.is_segmented and not _is_surely_raw(runs):
            return True
        return not judge_spacing(runs).is_raw


def _is_plainly_raw(runs: Sequence[str]) -> bool:
    if any(_is_clause(run) or _HAS_STOP.search(run) for run in runs):
        return True
    return any(map(_STOP_ON_LATIN.search, runs)) and _is_raw_around_latin(runs)


def _is_surely_raw(runs: Sequence[str]) -> bool:
    return _is_clause(runs[0]) if len(runs) == 1 else _is_plainly_raw(runs) and bool(_JOINED_END.search(runs[-1]))


def _is_raw_around_latin(runs: Sequence[str]) -> bool:
    """Whether the spaces are only those that Latin words bring with them: 这是Apple Watch。"""
    sides = [(before[-1] <= _LAST_LATIN) + (after[0] <= _LAST_LATIN) for before, after in pairwise(runs)]
    chinese = [run for run in runs if has_chinese(run)]
    if all(sides) and any(map(_STOP_ON_LATIN.search, runs)):
        return True
    if not chinese or not _LATIN_PHRASE.search(" ".join(runs)):
        return False
    if sides.count(0) < 2 and len(chinese) < 3 and any(map(_CHINESE_ON_LATIN.search, chinese)):
        return True
    is_phrase = any(_size(run) > 2 or (len(run) > 1 and _has_grammar(run)) for run in chinese)
    return all(sides) and (is_phrase or 1 not in sides)


def _size(run: str) -> int:
    """Its Chinese characters, but for those of numbers."""
    return len(_HAN.findall(_NUMBER.sub("", run))) if len(run) > 2 else 0


def _is_clause(run: str) -> bool:
    size = _size(run)
    if size >= _TOO_LONG or (size >= 3 and _HAS_STOP.search(run)) or _STOP_INSIDE.search(run):
        return True
    return size >= _LONG and _has_grammar(run)


def _is_short_clause(run: str) -> bool:
    return _size(run) > 2 and (_has_grammar(run) if len(run) >= _LONG else bool(_PRONOUN_OR_PARTICLE.search(run)))


def _has_grammar(run: str) -> bool:
    return bool(_GRAMMAR.search(run)) and not is_foreign(run)
