"""How the training corpus uses each word: the nodes it starts, its usual role, the relation phrases it is in."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from camr.corpus.graph import Anchor, Piece, anchored_text
from camr.parser.transitions.actions import Link, Reduce, Shift
from camr.parser.transitions.concept_laws import Experience
from camr.parser.transitions.oracle import Derivation
from camr.parser.transitions.rules import Rule, rule_from_json

# An anchor wherever it stands: each piece's word, and the characters taken from it.
Phrase = tuple[tuple[str, tuple[int, ...]], ...]
EMPTY, RELATION = "EMPTY", "RELATION"


class Pattern(NamedTuple):
    """A Shift wherever it stands. It makes the `nth` node of its first word, counted from 0."""

    rule: Rule
    phrase: Phrase
    stay: bool = False
    nth: int = 0


def _counters() -> defaultdict[Any, Counter[Any]]:
    return defaultdict(Counter)


@dataclass
class Usage:
    """A word's usual rule and role stand in for the part of speech that plain text lacks."""

    patterns: Counter[Pattern] = field(default_factory=Counter)
    phrases: Counter[Phrase] = field(default_factory=Counter)
    rules: defaultdict[str, Counter[str]] = field(default_factory=_counters)  # Or EMPTY, or RELATION.
    roles: defaultdict[str, Counter[str]] = field(default_factory=_counters)

    @classmethod
    def learn(cls, derivations: Iterable[Derivation]) -> "Usage":
        usage = cls()
        for derivation in derivations:
            usage._count(derivation)
        return usage

    def _count(self, derivation: Derivation) -> None:
        graph, words = derivation.graph, derivation.graph.words
        rules: dict[int, str] = {}
        roles = {min(anchor).word: edge.role for edge in graph.edges if (anchor := graph.nodes[edge.target].anchor)}
        started: Counter[int] = Counter()
        for action in derivation.actions:
            if isinstance(action, Shift):
                place = min(action.anchor).word
                phrase = phrase_of(action.anchor, words)
                self.patterns[Pattern(action.rule, phrase, action.stay, started[place])] += 1
                started[place] += 1
                rules[place] = action.rule.name
            elif isinstance(action, Reduce | Link) and action.words:
                self.phrases[phrase_of(action.words, words)] += 1
                for place, _ in action.words:
                    rules.setdefault(place, RELATION)
                    roles.setdefault(place, f"{RELATION} {action.role}")
        for place, word in enumerate(words, 1):
            self.rules[word][rules.get(place, EMPTY)] += 1
            role = roles.get(place, "top" if started[place] else EMPTY)
            self.roles[word]["top" if role.startswith(("op", "snt")) else role] += 1

    def count(self, word: str) -> int:
        return self.rules[word].total() if word in self.rules else 0

    def usual(self, word: str) -> tuple[str, str]:
        """The word's commonest rule and role. For a new word, those of the words that begin or end as it does."""
        if word in self.rules:
            return _commonest(self.rules[word]), _commonest(self.roles[word])
        rules, roles = (
            votes.get(f"{word[0]} ", Counter()) + votes.get(f" {word[-1]}", Counter()) for votes in self._votes
        )
        return _commonest(rules), _commonest(roles)

    @cached_property
    def _votes(self) -> list[Mapping[str, Counter[str]]]:
        tables = [_counters(), _counters()]
        for votes, counts in zip(tables, (self.rules, self.roles), strict=True):
            for word, seen in counts.items():
                for end in (f"{word[0]} ", f" {word[-1]}"):
                    votes[end][_commonest(seen)] += 1
        return list(tables)

    @cached_property
    def patterns_by_word(self) -> Mapping[str, list[Pattern]]:
        """Commonest first."""
        found: dict[str, list[Pattern]] = {}
        for pattern, _ in self.patterns.most_common():
            found.setdefault(pattern.phrase[0][0], []).append(pattern)
        return found

    @cached_property
    def experience(self) -> Experience:
        rules: dict[str, set[Rule]] = defaultdict(set)
        for rule, phrase, *_ in self.patterns:
            rules["".join(anchored_text((Piece(1, chars),), (word,)) for word, chars in phrase)].add(rule)
        return Experience.of(rules)

    def was_passed(self, word: str) -> int:
        """How often the word started no node."""
        return self.rules[word][EMPTY] + self.rules[word][RELATION] if word in self.rules else 0

    @cached_property
    def has_names(self) -> bool:
        return any(pattern.rule.name == "NAME" for pattern in self.patterns)

    @cached_property
    def tails(self) -> Mapping[str, list[Rule]]:
        """The words that end two-word anchors after several different words, as 起来 does, with their rules."""
        seen = Counter((p.phrase[1][0], p.rule) for p in self.patterns if len(p.phrase) == 2 and p.rule.name != "KNOWN")
        found: dict[str, list[Rule]] = {}
        for (word, rule), count in seen.most_common():
            if count > 1:
                found.setdefault(word, []).append(rule)
        return found

    @cached_property
    def phrases_by_word(self) -> Mapping[str, list[Phrase]]:
        """The phrases seen, and every frame that joins the first word of one to the last word of another."""
        frames = [phrase for phrase in self.phrases if len(phrase) == 2]
        openers, closers = (Counter(frame[side] for frame in frames) for side in (0, 1))
        joined = [(a, b) for a in openers for b in closers if min(openers[a], closers[b]) > 1 or openers[a] > 3]
        found: dict[str, list[Phrase]] = {}
        for phrase in dict.fromkeys((*self.phrases, *joined)):
            found.setdefault(phrase[0][0], []).append(phrase)
        return found

    def in_order(self) -> "Usage":
        """Sorted by first word, for saving: in the order met, the tables would spell out the training sentences."""
        return Usage(
            Counter(dict(sorted(self.patterns.items(), key=lambda item: item[0].phrase[0][0]))),
            Counter(dict(sorted(self.phrases.items(), key=lambda item: item[0][0][0]))),
            defaultdict(Counter, sorted(self.rules.items())),
            defaultdict(Counter, sorted(self.roles.items())),
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "patterns": [[pattern.rule.to_json(), *pattern[1:], count] for pattern, count in self.patterns.items()],
            "phrases": list(self.phrases.items()),
            "words": {word: [self.rules[word], self.roles[word]] for word in self.rules},
        }

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "Usage":
        usage = cls()
        for rule, phrase, stay, nth, count in saved["patterns"]:
            usage.patterns[Pattern(rule_from_json(rule), _phrase_from_json(phrase), bool(stay), int(nth))] = int(count)
        usage.phrases.update({_phrase_from_json(phrase): int(count) for phrase, count in saved["phrases"]})
        for word, tables in saved["words"].items():
            usage.rules[word], usage.roles[word] = (Counter({k: int(n) for k, n in table.items()}) for table in tables)
        return usage


def phrase_of(anchor: Anchor, words: Sequence[str]) -> Phrase:
    return tuple((words[place - 1], chars) for place, chars in sorted(anchor))


def _phrase_from_json(saved: list[Any]) -> Phrase:
    phrase = tuple((str(word), tuple(map(int, chars))) for word, chars in saved)
    if not phrase or any(not 0 < char <= len(word) for word, chars in phrase for char in chars):
        raise ValueError(f"{saved} is no anchor")
    return phrase


def _commonest(counts: Counter[str]) -> str:
    return max(counts, key=counts.__getitem__, default="")
