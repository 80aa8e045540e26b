"""What a node is, as far as its words prove it: 7:40 is a time of day, and the 15 of 15 kg is a mass."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from camr.corpus.graph import (
    DATE,
    INTERVAL,
    NAME,
    PERCENTAGE,
    Edge,
    Node,
    anchored_text,
    is_measure,
    past_gap,
    without_sense,
)
from camr.corpus.text.patterns import lazy_pattern
from camr.parser.text.values.spelling import CENTURY, CLOCK_FIGURES, DECADE, DIGIT, ERA, MONEY, NUMBER, SCALE
from camr.parser.text.values.units import DURATION, MEASURE_OF, SUM
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.rules import Name

LIST_ITEM, _LABEL = "li", "mod"

_DATE_PARTS = {
    # A whole date is no one part, so it is a time too.
    "time": f"(?:{CLOCK_FIGURES}(?:~{CLOCK_FIGURES})?|[0-9]{{4}}(?:-[0-9]{{2}})+) .*",
    "year": r"\S+ .+年",
    "month": r"\S+ .+月份?",
    "day": r"\S+ .+[日号號]",
    "century": rf"\S+ .+{CENTURY}",
    "decade": rf"\S+ .+{DECADE}",
}
# Each is matched against the concept, a space and the text.
_DATE_PART = re.compile("|".join(f"(?P<{role}>{pattern})" for role, pattern in _DATE_PARTS.items()))
_VALUE = re.compile(r"-?[0-9]+(?:(?:[.:/~]|~-)[0-9]+|(?<=[0-9]{4})(?:-[0-9]{2}){1,2})*")
_CODE = re.compile(r"0[0-9]{2,}(?:-[0-9]+)*|[0-9]{1,3}(?:\.[0-9]+){2,}|[0-9]{3}-[0-9]{3,4}-[0-9]{4}")
_FIGURES_WITH_LETTERS = re.compile("[0-9.]+[A-Za-z]+")
_SHARE = re.compile("[%％‰﹪]|[百千万萬]分|[成折半]|个点|percent")
_PERCENT = re.compile(".+[%％‰]|[百千万萬]分之.+")
_SUM, _ERA = lazy_pattern(MONEY), re.compile(ERA)
_LIST_NUMBER = re.compile(
    rf"(?:^|(?<=[：:；;。] ))(?:(?:[(（] )?(\d{{1,3}}|[一二三四五六七八九十]{{1,3}}) [.．、)）]"
    r"|([①-⒛]|\d{1,3}[.．、)）]))"
    rf"(?= (?!(?<=、 )(?:\d|(?:{DIGIT}|{SCALE})+[ 月年日])|[.．、，。]))"  # 4、5月份 is two months.
)


class Sort(NamedTuple):
    """`measure` is the node's concept, if that stands over a date or an amount.

    A node with a `role` takes it under its `home`. With none it is a list number, a label, or an amount
    that is no share.
    """

    measure: str = ""
    home: str = ""
    role: str = ""

    def suits(self, measure: str) -> bool:
        """Whether it may be the value of a date or an amount. 3日 and 1:30 may be lengths of time."""
        if not measure:
            return True
        if not self.home:
            return not self.role or (self == AMOUNT and measure != PERCENTAGE)
        return measure == self.home or (self.home == DATE and measure in (DURATION, INTERVAL))


PLAIN, AMOUNT = Sort(), Sort(role="quant")


class Sorts(dict[Node, Sort]):
    """Those of one sentence's nodes. With no words, every node is plain."""

    def __init__(self, words: Sequence[str] = (), has_names: bool = False) -> None:
        self._words, self._items, self._has_names = words, list_numbers(words), has_names

    def with_names(self, nodes: Sequence[Node], edges: Sequence[Edge]) -> tuple[Node, ...]:
        """An implicit entity's `name` is a name, though Shift may have taken the words for a plain noun."""
        named = {
            edge.target for edge in edges if self._has_names and edge.role == NAME and not nodes[edge.source].anchor
        }
        return tuple(self._as_name(node) if place in named else node for place, node in enumerate(nodes))

    def _as_name(self, node: Node) -> Node:
        is_spelt = without_sense(node.concept) == anchored_text(node.anchor, self._words)
        return (is_spelt and not past_gap(node.anchor) and Name().make(node.anchor, self._words, Lexicon())) or node

    def __missing__(self, node: Node) -> Sort:
        self[node] = sort = self.of(node)
        return sort

    def of(self, node: Node) -> Sort:
        words, concept = self._words, node.concept
        sort = _sort_by_concept(concept) if words else PLAIN
        if sort is not None:
            return sort
        if not node.anchor:
            return PLAIN
        first, last = node.anchor[0].word, node.anchor[-1].word
        if first in self._items:
            return Sort(role=LIST_ITEM)
        if concept in MEASURE_OF:
            follows_number = first > 1 and re.fullmatch(NUMBER, words[first - 2])
            return Sort(home=MEASURE_OF[concept], role="unit") if follows_number or node.anchor[0].chars else PLAIN
        rest = words[last - 1][max(node.anchor[-1].chars, default=len(words[last - 1])) :]  # The kg of one word 15kg.
        after = rest if rest in MEASURE_OF else "".join(words[last : last + 1])
        sort = _sort_of_value(concept, anchored_text(node.anchor, words), after)
        if sort is PLAIN and ("/" in concept or not _SHARE.search("".join(words))):
            return AMOUNT
        return sort


def list_numbers(words: Sequence[str]) -> dict[int, int]:
    """The place of each word that numbers a point, and that of its last mark: 1. and (二)."""
    text = " ".join(words)
    return {
        text.count(" ", 0, found.start(found.lastindex or 0)) + 1: text.count(" ", 0, found.end()) + 1
        for found in _LIST_NUMBER.finditer(text)
    }


@lru_cache(maxsize=1 << 14)
def _sort_by_concept(concept: str) -> Sort | None:
    """None for a value or a unit, whose sort depends on its words."""
    if is_measure(concept):
        return Sort(measure=concept)
    if _CODE.fullmatch(concept):
        return Sort(role=_LABEL)
    if _FIGURES_WITH_LETTERS.fullmatch(concept):
        return AMOUNT
    if _ERA.fullmatch(concept):
        return Sort(home=DATE, role="era")
    return None if concept in MEASURE_OF or _VALUE.fullmatch(concept) else PLAIN


def _sort_of_value(concept: str, text: str, next_word: str) -> Sort:
    if part := _DATE_PART.fullmatch(f"{concept} {text}"):
        return Sort(home=DATE, role=part.lastgroup or "")
    if ":" in concept:
        return Sort(role=_LABEL)
    if _PERCENT.fullmatch(text) and "/" not in concept:
        return Sort(home=PERCENTAGE, role="value")
    if _SUM.fullmatch(text):
        return Sort(home=SUM, role="quant")
    return Sort(home=MEASURE_OF[next_word], role="quant") if next_word in MEASURE_OF else PLAIN
