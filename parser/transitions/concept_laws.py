"""Which rules decoding may apply to a text, so that a concept comes from its words whatever the model."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from camr.corpus.graph import Node, without_sense
from camr.corpus.text.strings import has_chinese
from camr.parser.text.values.numerals import is_only_a_number, read_number
from camr.parser.text.values.spelling import DIGIT, SCALE
from camr.parser.transitions.rules import DictPred, Known, Name, Number, Rule
from camr.parser.transitions.sorts import Sorts

_MODE = re.compile("interrogative|expressive|imperative")
# Concepts of grammar, for which a language has many words.
_CLOSED_CLASS = re.compile(
    "[-+]|amr-unknown|and|or|mean|except|between|(?:more|less)-than|according-to|resemble|judgement"
    "|possible|obligate|equal|multiple|thing|person|causation|condition|contrast|concession|progression|temporal"
    "|expansion|date-interval|[a-z-]+-(?:91|entity|quantity)"
)
_FIGURE = re.compile(r"\d")
_MODE_MARK = re.compile("[?!？！吗嗎呢吧啊呀么麼否不没沒请請啦嘛哦哪呐罢]")
# Its value would lose the rest: 三星, 百度, 两天.
_WORD_WITH_NUMERAL = re.compile(
    rf"(?!.*(?:{DIGIT}|{SCALE}|[年月份日号號成届半点點时時钟整刻分秒角毛纪紀代多余几来个廿卅])$).*[\u4e00-\u9fff]"
)
_NUMERALS = re.compile(f"(?:{DIGIT}|{SCALE})+")
_TWO_DIGITS = re.compile(rf"(?:\d|{DIGIT}){{2}}")


class Experience(NamedTuple):
    """What a model met in training."""

    rules: Mapping[str, Collection[Rule]]  # Those that made a node of each text.
    reads_numbers: bool
    reads_names: bool
    is_chinese: bool

    @classmethod
    def of(cls, rules: Mapping[str, Collection[Rule]]) -> "Experience":
        kinds = {type(rule) for own in rules.values() for rule in own}
        return cls(rules, Number in kinds, Name in kinds, 2 * sum(map(has_chinese, rules)) > len(rules))

    def rules_of(self, text: str) -> Collection[Rule]:
        return self.rules.get(text, ())

    def is_new_number(self, text: str) -> bool:
        """Such a text gets its value, unless it is part of a name."""
        return self.reads_numbers and is_only_a_number(text) and not self.rules_of(text)

    def is_bare_hyphen(self, text: str) -> bool:
        """Such a word, or part of one, makes no node, since as its own concept it would be a negation."""
        return text == "-" and not self.rules_of(text)

    def may_apply(self, rule: Rule, pieces: Sequence[str]) -> bool:
        """`pieces` has the text of each word of the anchor."""
        text = "".join(pieces)
        if isinstance(rule, DictPred) and (not _has_letter(pieces[0] if rule.stem else text) or is_only_a_number(text)):
            return False
        return self._follows(rule, pieces, text) or rule in self.rules_of(text)

    def sorts(self, words: Sequence[str]) -> Sorts:
        return Sorts(words if self.is_chinese and self.reads_numbers else (), self.reads_names)

    def _follows(self, rule: Rule, pieces: Sequence[str], text: str) -> bool:
        """Whether the text alone allows the rule."""
        if self.is_bare_hyphen(text):
            return False
        if isinstance(rule, Name):
            return not rule.parts
        if len(pieces) > 1 and any(map(joins_digits, pieces, pieces[1:])):
            return False
        if isinstance(rule, Number):
            return is_only_a_number(text) or not _WORD_WITH_NUMERAL.fullmatch(text)
        if isinstance(rule, Known) and _MODE.fullmatch(rule.value):
            return bool(_MODE_MARK.search(text)) and not holds_number(text)
        if isinstance(rule, Known | DictPred):
            # The other words of a frame vary: 好象 … 一样, 好象 … 似的.
            is_open = isinstance(rule, Known) and not (
                _CLOSED_CLASS.fullmatch(rule.value) or rule in self.rules_of(pieces[0])
            )
            return not is_open and _has_letter(text) and not _is_numeral(text) and not any(map(holds_number, pieces))
        return not self.is_new_number(text)


@lru_cache(maxsize=1 << 14)
def holds_number(text: str) -> bool:
    """Such a word is never passed over or taken apart, unless it was in training."""
    return bool(_FIGURE.search(text)) or is_only_a_number(text)


@cache
def words_needed(implicit: Node) -> tuple[str, ...]:
    """An implicit name, number or Chinese word can only repeat what the sentence has."""
    if implicit.parts:
        return tuple(part.text for part in implicit.parts)
    concept = implicit.concept
    return (without_sense(concept),) if has_chinese(concept) else (concept,) * bool(_FIGURE.match(concept.lstrip("-")))


def is_spelt(texts: Sequence[str], words: Sequence[str]) -> bool:
    return all(text in ("".join(words) if has_chinese(text) else words) for text in texts)


def joins_digits(before: str, after: str) -> bool:
    """3 and 5 side by side are not 35."""
    return bool(_TWO_DIGITS.fullmatch(before[-1] + after[0]))


def _has_letter(text: str) -> bool:
    return any(map(str.isalpha, text))


def _is_numeral(text: str) -> bool:
    return bool(_NUMERALS.fullmatch(text)) and (len(text) > 2 or read_number(text) is not None)
