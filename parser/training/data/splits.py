"""Tell a file's split from the whole words of its name and of its folders' names.

A name that only hints at a split is doubtful, and the user is asked for a flag.
"""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import PurePath

SPLITS = ("train", "dev", "test")
UNCLEAR = "?"  # Training is among the splits that the name points to.
HELD_OUT = "eval?"  # It points only to dev or test, so the file is not trained on even where it is the only one.

_WORDS = {
    "train": "training train trn xunlian 训练 訓練",
    "dev": "development develop devel dev validation valid val kaifa yanzheng 开发 開發 验证 驗證",
    "test": "testing test tst ceshi 测试 測試",
}
_SPLIT_OF = {word: split for split, words in _WORDS.items() for word in words.split()}
_WORD = re.compile("|".join(_SPLIT_OF))
_WHOLE = re.compile(f"({_WORD.pattern})(s|set|data)?|test[a-d]|.*({_WORD.pattern})(集|数据|數據|语料|語料).*")
_SHORT = {"tr": "train", "va": "dev", "dv": "dev", "te": "test", "ts": "test"}
_DEV_OR_TEST = re.compile("held|holdout|(评测|评估|校验|检验|評測|評估)集")
_NO_HINT = {"latest", "contest", "semeval"}
_TOKEN = re.compile("[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[\u3400-\u9fff]+")


def name_splits(paths: Sequence[PurePath]) -> list[tuple[str, PurePath]]:
    """For each relative path: its split, UNCLEAR, HELD_OUT or "", and the file or folder whose name says so."""
    tokens = {name: _tokens(name) - _NO_HINT for path in paths for name in path.parts}
    sure = _sure_tokens(set().union(*tokens.values()))
    said = {name: _splits_in(found) for name, found in tokens.items()}
    # A folder that holds several splits, such as training_data/, is none of them.
    below: defaultdict[PurePath, set[str]] = defaultdict(set)
    for path in paths:
        for folder in path.parents:
            below[folder].update(*(said[name] for name in path.relative_to(folder).parts))
    found = []
    for path in paths:
        parts = [part for part in (path, *path.parents[:-1]) if len(below[part]) < 2]
        splits = {split for part in parts for split in said[part.name]}
        named = [part for part in parts if tokens[part.name] & sure]
        if named and len(splits) == 1:
            found.append((splits.pop(), named[0]))
        else:
            found.append((UNCLEAR if "train" in splits else HELD_OUT if splits else "", path))
    return found


def _sure_tokens(tokens: set[str]) -> set[str]:
    """Whole words, and the hints that another split bears out."""
    sure = set(filter(_WHOLE.fullmatch, tokens))
    alike = defaultdict(set)  # As weibotrain and weibotest are.
    for token in filter(_WORD.search, tokens):
        alike[_WORD.sub("*", token)].add(token)
    sure.update(*(group for group in alike.values() if len(_splits_in(group)) > 1))
    # Such as tr and 微博测试, for which any other split will do.
    short = {token for token in tokens if token in _SHORT or token[-2:] in _SPLIT_OF}
    return sure | short if len(_splits_in(sure | short)) > 1 else sure


def _splits_in(tokens: Iterable[str]) -> set[str]:
    """Every split that is named or hinted at."""
    splits: set[str] = set()
    for token in tokens:
        splits.update(_SPLIT_OF[word] for word in _WORD.findall(token))
        if token in _SHORT:
            splits.add(_SHORT[token])
        if _DEV_OR_TEST.search(token):
            splits.update(("dev", "test"))
    return splits


def _tokens(name: str) -> set[str]:
    # A zip archive from Chinese Windows leaves its names in GBK, as bytes or taken for code page 437.
    with suppress(UnicodeError):
        name = (os.fsencode(name) if re.search("[\udc80-\udcff]", name) else name.encode("cp437")).decode("gb18030")
    name = unicodedata.normalize("NFKC", name)
    # Capitals part words (CamrDev), unless they are only untidy (TESTa).
    return {*map(str.lower, _TOKEN.findall(name)), *_TOKEN.findall(name.lower())}
