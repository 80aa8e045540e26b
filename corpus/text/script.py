"""Traditional characters as simplified ones, one for one, so that anchors hold for both."""

import re
from collections.abc import Container, Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from camr.corpus.text.strings import HAN, has_chinese

if TYPE_CHECKING:
    from opencc import OpenCC

_STRETCH = re.compile(f"{HAN}+")


def simplified(runs: Sequence[str], known: Container[str]) -> tuple[str, ...]:
    """Only characters that are not `known` change: many, such as 乾 and 么, belong to both scripts."""
    if all(char in known for run in runs for char in run):
        return tuple(runs)
    pairs = [list(zip(run, _STRETCH.sub(_converted, run), strict=True)) for run in runs]
    is_traditional = any(old != new and old not in known for run in pairs for old, new in run)
    # Taiwan writes the aspect marker 着 as 著, which simplified text has in other words.
    return tuple(
        "".join(new if old not in known or (is_traditional and old == "著") else old for old, new in run)
        for run in pairs
    )


def _converted(stretch: re.Match[str]) -> str:
    text = stretch[0].replace("妳", "你")
    for converter in _converters():
        text = converter.convert(text)
    return text if len(text) == len(stretch[0]) else stretch[0]


@cache
def _converters() -> list["OpenCC"]:
    from opencc import OpenCC

    return [OpenCC("tw2s"), OpenCC("hk2s")]


@lru_cache(maxsize=1 << 14)
def in_simplified(text: str) -> str:
    """For looking a word up in a list."""
    return simplified([text], ())[0] if has_chinese(text) else text
