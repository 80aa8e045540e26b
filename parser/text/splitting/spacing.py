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
_GRAMMAR = re.compile("[的了是在我你他她它们这请把被就也都很吗呢吧着没]|[今明昨][天年晚]|已经|可以|什么|一[个些]")
_IN_IDIOMS = re.compile("[在是被把就也都着没]")  # 迫在眉睫
# Verbs of headlines, which have few grammatical words.
_VERB = re.compile("参[加观]|[发宣公]布|[举进]行|召开|制定|成为|表示|要求|[提推]出|开始|继续|需要|应该|必须")
_PRONOUN_AND_MORE = re.compile(f"[我你他她]们?(?![们家国人俩方军校乡日好妈的行死]){HAN}")
_IDIOM = re.compile(
    "不得?了|了[不解]|[为干]什么|是不?[是非]|[求就]是|目的|的士|其他|这[时会么]|[首成]都|都市|[存实所自现]在|[申邀]请|植被|成就|就业|没[有关]|(?<=..)们$"
)
# How long names end.
_NAME_END = re.compile(
    "(?:[国省市县区州岛海湾洋山河湖路站场馆院所局部厅署处团队党军校厂社报奖节法症病学派式性化者人家员长官师机器仪舰车船书典论史战赛]"
    "|组织|公司|银行|中心|主义|系统|联盟|联邦|[员协大动金合事]会|[条公]约|政府|基地|技术|工程|计划)$"
)
_LONG, _TOO_LONG = 5, 15


class Spacing(NamedTuple):
    is_raw: bool
    doubt: str = ""


def judge_spacing(runs: Sequence[str]) -> Spacing:
    """Raw text only gains cuts, while a clause kept as one word spoils its graph, so a close call goes to raw."""
    if all(
        has_emoji(before.rstrip("\ufe0f")[-1:] + after[0]) for before, after in pairwise(runs)
    ):  # Or there is no space at all.
        return Spacing(True)
    set_off = [before[-1].isascii() or after[0].isascii() for before, after in pairwise(runs)]
    if all(set_off) and any(_NO_WORD.search(run) for run in runs):  # 我用 iPhone 打电话。
        return Spacing(True)
    if _is_raw_around_latin(runs):
        return Spacing(True)
    if 3 * sum(set_off) >= 2 * len(set_off) and any(map(_PRONOUN_AND_MORE.match, runs)):
        return Spacing(True)
    clauses = [run for run in runs if _is_clause(run)]
    unclear = [run for run in runs if run not in clauses and _size(run) >= _LONG and not _is_name(run)]
    short_words = sum(1 for run in runs if len(run) <= 3 and _HAN.match(run))
    total = sum(map(len, runs))
    if clauses and (short_words < 3 or 2 * sum(map(len, clauses + unclear)) >= total):
        return Spacing(True)
    chinese = [run for run in runs if has_chinese(run)]
    if len(chinese) < 3 and any(_HAS_STOP.search(run) or _is_short_clause(run) for run in chinese):
        return Spacing(True)
    if (
        len(chinese) == 1 and _size(chinese[0]) > 1 and len(_HAN.findall(chinese[0])) >= _LONG
    ):  # Even a name is seldom a whole sentence.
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
    return _size(run) > 2 and _has_grammar(_IN_IDIOMS.sub("", run) if len(run) == 4 else run)


def _has_grammar(run: str) -> bool:
    return bool(_GRAMMAR.search(_IDIOM.sub("", run))) and not is_foreign(run)


def _is_name(run: str) -> bool:
    return bool(_NAME_END.search(run) and not _VERB.search(run)) or is_foreign(run)
