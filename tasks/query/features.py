"""What the log-linear model measures in a derivation: its rules, and the words that their gaps skip."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import pairwise

from camr.tasks.query.lexicon import Lexicon
from camr.tasks.query.rules import Rule, is_word

Values = Iterator[tuple[Hashable, float]]
_LEAST_SUPPORT, _LEAST_COUNT = 0.01, 0.1  # These keep logarithms finite.


class Features:
    """One feature for each rule and each skipped word, and one for all skipped words.

    `shared` adds what a rule has in common with others, and how well the alignments bear it out. Most rules come from
    one question, and their own features cannot tell a sound one from an accident.
    """

    def __init__(self, lexicon: Lexicon, shared: bool) -> None:
        self._lexicon, self._shared = lexicon, shared
        self._together: dict[tuple[str, str], float] = defaultdict(float)
        for rule, support in lexicon.rules.items():
            for word in filter(is_word, rule.pattern):
                for function in set(_functions(rule)):
                    self._together[word, function] += support

    def of_rule(self, rule: Rule) -> Values:
        yield rule, 1
        if not self._shared:
            return
        functions = _functions(rule)
        if not functions:
            yield ("nesting", _function_in(rule.left), _function_in(rule.pattern[0])), 1
            return
        yield "rules", 1
        yield "support", math.log(self._lexicon.rules[rule] + _LEAST_SUPPORT) / 2
        for production in rule.productions:
            yield production, 1
        for outer, inner in pairwise(functions):
            yield ("nesting", outer, inner), 1
        for word in filter(is_word, rule.pattern):
            yield "linked", self._log_share(word, max(self._together[word, function] for function in functions))
            for function in functions:
                yield ("word", word, function), 1

    def of_skipping(self, word: str) -> Values:
        yield "gaps", 1
        yield ("gap", word), 1
        if self._shared:
            yield "unlinked", self._log_share(word, self._lexicon.unlinked.get(word, 0.0))

    def _log_share(self, word: str, support: float) -> float:
        return math.log((support + _LEAST_SUPPORT) / (self._lexicon.words[word] + _LEAST_COUNT))


def _functions(rule: Rule) -> list[str]:
    return [production.right[0] for production in rule.productions]


def _function_in(symbol: str) -> str:
    """The function of the production that a joint's symbol spells out."""
    return symbol.partition("({")[2].split()[0]
