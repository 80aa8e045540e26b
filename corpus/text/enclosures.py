"""Pairs the brackets and quotation marks of a text."""

import re
from collections import Counter
from collections.abc import Iterator

TITLES = ("《》", "〈〉")
BRACKETS = ("（）", "()", "【】", "[]", "［］", "〔〕", "〖〗", "{}", "｛｝")
QUOTES = ("“”", "‘’", "「」", "『』", "｢｣", "〝〞", "﹁﹂", "﹃﹄")
OPENERS, CLOSERS = map("".join, zip(*TITLES, *BRACKETS, *QUOTES, strict=True))
STRAIGHT = "\"＂'"

# Typists mix widths, and curly marks with straight ones.
_ALIKE = dict(zip("(［\"＂'", "（[““‘", strict=True))
_KIND = {mark: _ALIKE.get(pair[0], pair[0]) for pair in (*TITLES, *BRACKETS, *QUOTES, *STRAIGHT) for mark in pair}
_MARK = re.compile(f"(?!(?<=[A-Za-z])['’][A-Za-z])[{re.escape(''.join(_KIND))}\n]")
_AFTER_COLON = re.compile(r"(?<=[：:]).|(?<=[：:] ).")
# Not a mark of inches or a possessive, nor one that closes a quotation from an earlier line.
_MAY_OPEN = re.compile(r"(?<![A-Za-z0-9]).(?![，。、；！？])")


def enclosures(text: str) -> Iterator[tuple[int, int]]:
    """The start and end of each pair of marks on one line. A mark with no partner encloses nothing."""
    opened: list[int] = []
    counts: Counter[str] = Counter()
    for mark in _MARK.finditer(text):
        if mark[0] == "\n":
            opened, counts = [], Counter()
            continue
        kind, place = _KIND[mark[0]], mark.start()
        if _opens(text, place, text[opened[-1]] if opened else "", counts[kind] > 0):
            opened.append(place)
            counts[kind] += 1
            continue
        while counts[kind]:
            start = opened.pop()
            counts[_KIND[text[start]]] -= 1
            if _KIND[text[start]] == kind:
                yield start, place + 1
                break


def _opens(text: str, place: int, innermost: str, may_close: bool) -> bool:
    mark = text[place]
    if mark not in STRAIGHT:
        return mark in OPENERS
    if _AFTER_COLON.match(text, place):
        return True
    # Inside curly marks, a straight one opens a phrase if it has a partner of its own.
    is_nested = innermost in ("“", "‘") and mark in text[place + 1 : place + 40].partition("”")[0].partition("“")[0]
    return (is_nested or not may_close) and bool(_MAY_OPEN.match(text, place))
