"""Tell a file's split from the whole words of its name and of its folders' names."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import PurePath

SPLITS = ("train", "dev", "test")
UNCLEAR = "?"  # A name that points to several, or may point to one.

_WORDS = {
    "train": "training train trn xunlian 训练 訓練",
    "dev": "development develop devel dev validation valid val kaifa yanzheng 开发 開發 验证 驗證",
    "test": "testing tests test tst ceshi 测试 測試",
}
_SPLIT_OF = {word: split for split, words in _WORDS.items() for word in words.split()}
_WORD = re.compile("|".join(_SPLIT_OF))
# What may be joined to such a word, as in camrtrain, devset, testA and 小王子测试集; latest and 开发区 name no split.
_BEFORE = re.compile("(?:camrp?|amr|ldc|ctb|zh|cn|chinese|gold|my|new|final|full|all|tuples?|data|corpus|中文)*")
_AFTER = re.compile("(?:sets?|data|files?|split|part|corpus|gold|c?amr|text|tuples?|ji)*")
_CHINESE_AFTER = re.compile("集|数据|數據|语料|語料|文件|文本|样本|樣本|部分|句|用")
_SHORT = {"tr": "train", "va": "dev", "dv": "dev", "te": "test", "ts": "test"}
# These may be dev or test.
_HELD_OUT = re.compile("(eval|evaluation|held|heldout|holdout)(set|data)?|.*(评测|评估|校验|检验|評測|評估)集")
# Words that only happen to start or end like a split.
_ORDINARY = re.compile(
    "(la|con|pro|at|de|grea|shor|fas)test|testi[mf].*|testament|dev[aio].*|.*strain|traine[der]s?|trainees"
)
_TOKEN = re.compile("[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[\u3400-\u9fff]+")


def name_splits(paths: Sequence[PurePath]) -> list[tuple[str, PurePath]]:
    """For each relative path: its split, or UNCLEAR, or "", and the file or folder whose name says so."""
    names = {name for path in paths for name in path.parts}
    joins = _shared_joins(names)
    said = {name: _splits_in(name, joins) for name in names}
    short = {name: _hints_in(name) for name in names}
    if len(set().union(*short.values(), *said.values())) > 1:
        said = {name: said[name] or short[name] for name in names}
    for name in names:
        if not said[name] and any(map(_is_suspect, _tokens(name))):
            said[name] = {UNCLEAR}
    # A folder that holds several splits, such as training_data/, is none of them.
    below: defaultdict[PurePath, set[str]] = defaultdict(set)
    for path in paths:
        for folder in path.parents:
            below[folder].update(*(said[name] for name in path.relative_to(folder).parts))
    found = []
    for path in paths:
        named = [part for part in (path, *path.parents[:-1]) if said[part.name] and len(below[part]) < 2]
        splits = {split for part in named for split in said[part.name]}
        found.append((splits.pop(), named[0]) if len(splits) == 1 else (UNCLEAR if splits else "", path))
    return found


def _splits_in(name: str, joins: set[tuple[str, str]]) -> set[str]:
    found = set()
    for before, split, after in _mentions(name):
        is_lettered = split == "test" and after in ("a", "b", "c", "d")
        is_whole = _BEFORE.fullmatch(before) and (_AFTER.fullmatch(after) or is_lettered)
        is_pair = before in _SPLIT_OF or after in _SPLIT_OF  # As in traindev, which is neither.
        if is_whole or is_pair or _CHINESE_AFTER.match(after) or (before, after) in joins:
            found.add(split)
    return found


def _hints_in(name: str) -> set[str]:
    """What counts only beside a file of another split: `tr`, or 测试 at the end of a longer name."""
    tokens = _tokens(name)
    endings = {_SPLIT_OF[token[-2:]] for token in tokens if token[-2:] in _SPLIT_OF}
    return endings | {_SHORT[token] for token in tokens if token in _SHORT}


def _is_suspect(token: str) -> bool:
    is_joined = re.search("^(train|dev(?!el)|test)|(train|dev|test[a-d]?|训练|測試|测试|验证)$", token)
    return bool(_HELD_OUT.fullmatch(token) or (is_joined and not _ORDINARY.fullmatch(token)))


def _shared_joins(names: Iterable[str]) -> set[tuple[str, str]]:
    """Any other join counts if two splits have it, as weibotrain and weibotest do."""
    splits = defaultdict(set)
    for name in names:
        for before, split, after in _mentions(name):
            splits[before, after].add(split)
    return {join for join, seen in splits.items() if len(seen) > 1}


def _mentions(name: str) -> Iterator[tuple[str, str, str]]:
    """Each word for a split, with the letters joined to it on either side."""
    for token in _tokens(name):
        for word in _WORD.finditer(token):
            yield token[: word.start()], _SPLIT_OF[word[0]], token[word.end() :]


def _tokens(name: str) -> set[str]:
    # A zip archive from Chinese Windows leaves its names in GBK, as bytes or taken for code page 437.
    with suppress(UnicodeError):
        name = (os.fsencode(name) if re.search("[\udc80-\udcff]", name) else name.encode("cp437")).decode("gb18030")
    name = unicodedata.normalize("NFKC", name)
    # Capitals part words (CamrDev), unless they are only untidy (TESTa).
    return {*map(str.lower, _TOKEN.findall(name)), *_TOKEN.findall(name.lower())}
