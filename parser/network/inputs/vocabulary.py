"""The labels that a network knows. Lists only ever grow at the end, so a saved network can learn new ones.

Whatever holds words is sorted, since in the order met they would spell out the training sentences.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from camr.corpus.graph import NamePart, Node, anchored_text, without_sense
from camr.parser.network.inputs.shift_plan import Plan, WordUse
from camr.parser.transitions.actions import Action, Insert, Link, Reduce
from camr.parser.transitions.concept_laws import Experience
from camr.parser.transitions.rules import Lemma, Rule, rule_from_json

T = TypeVar("T", bound=Hashable)
Tallies = dict[str, dict[int, int]]  # How often each text took each label.

RARE_KINDS = ("<none>", "<word>", "<predicate>", "<number>")
_COMMON = 5


@dataclass
class Vocabulary:
    characters: list[str] = field(default_factory=lambda: [""])
    uses: list[WordUse] = field(default_factory=lambda: [WordUse(((),))])
    rules: list[Rule] = field(default_factory=list)
    inserts: list[Node] = field(default_factory=list)
    # `mod` fits every frame, so some Reduce is always valid.
    roles: list[str] = field(default_factory=lambda: ["mod"])
    concepts: list[str] = field(default_factory=lambda: list(RARE_KINDS))
    use_tallies: Tallies = field(default_factory=dict)
    text_rules: Tallies = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.character_ids, self.use_ids, self.rule_ids = _ids(self.characters), _ids(self.uses), _ids(self.rules)
        self.insert_ids, self.role_ids = _ids(self.inserts), _ids(self.roles)

    def extended(self, plans: Sequence[Plan], derivations: Sequence[Sequence[Action]]) -> "Vocabulary":
        """This vocabulary with the labels of a corpus added."""
        actions = [action for derivation in derivations for action in derivation]
        inserted = [action.node for action in actions if isinstance(action, Insert)]
        nodes = [*inserted, *(node for plan in plans for node in plan.nodes)]
        grown = Vocabulary(
            _grown(self.characters, (char for plan in plans for word in plan.words for char in word), least=2),
            _grown(self.uses, (use for plan in plans for use in plan.uses)),
            _grown(self.rules, (shift.rule for plan in plans for shift in plan.shifts)) or [Lemma()],
            _grown(self.inserts, inserted),
            _grown(self.roles, (action.role for action in actions if isinstance(action, Reduce | Link))),
            _grown(self.concepts, (node.concept for node in nodes), least=_COMMON),
            self.use_tallies,
            self.text_rules,
        )
        return grown.counted(plans, 1)

    def counted(self, plans: Sequence[Plan], times: int) -> "Vocabulary":
        """With these sentences added to its tallies or, if `times` is -1, taken out as far as they are there."""
        uses = (
            (word, self.use_ids.get(use)) for plan in plans for word, use in zip(plan.words, plan.uses, strict=True)
        )
        rules = (
            (anchored_text(shift.anchor, plan.words), self.rule_ids.get(shift.rule))
            for plan in plans
            for shift in plan.shifts
        )
        return replace(
            self,
            use_tallies=_counted(self.use_tallies, uses, times),
            text_rules=_counted(self.text_rules, rules, times),
        )

    @cached_property
    def experience(self) -> Experience:
        return Experience.of({text: [self.rules[rule] for rule in tally] for text, tally in self.text_rules.items()})

    def to_json(self) -> dict[str, Any]:
        return {
            "characters": self.characters,
            "layouts": self.uses,
            "rules": [rule.to_json() for rule in self.rules],
            "inserts": [[node.concept, [part.text for part in node.parts], node.constant] for node in self.inserts],
            "roles": self.roles,
            "concepts": self.concepts,
            "word_layouts": {word: list(tally.items()) for word, tally in sorted(self.use_tallies.items())},
            "text_rules": {text: list(tally.items()) for text, tally in sorted(self.text_rules.items())},
        }

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Vocabulary":
        return cls(
            saved["characters"],
            [WordUse(*_tuples(use)) for use in saved["layouts"]],
            [rule_from_json(rule) for rule in saved["rules"]],
            [Node(concept, (), tuple(map(NamePart, parts)), constant) for concept, parts, constant in saved["inserts"]],
            saved["roles"],
            saved["concepts"],
            {word: dict(tally) for word, tally in saved["word_layouts"].items()},
            {text: dict(tally) for text, tally in saved["text_rules"].items()},
        )


class ConceptIds(dict[str, int]):
    """A common concept has an id of its own, and a rare one that of its kind. Made anew for each batch."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        super().__init__(_ids(vocabulary.concepts))

    def __missing__(self, concept: str) -> int:
        kind = "<predicate>" if without_sense(concept) != concept else "<number>" if concept[:1].isdigit() else "<word>"
        self[concept] = self[kind]
        return self[kind]


def check_tallies(tallies: Iterable[dict[int, int]], labels: int) -> None:
    """A damaged file would otherwise fail only at the sentence that has the text."""
    if not all(label in range(labels) and count > 0 for tally in tallies for label, count in tally.items()):
        raise ValueError("a history counts a label that the model lacks, or counts below 1")


def _grown(known: list[T], seen: Iterable[T], least: int = 1) -> list[T]:
    old = set(known)
    new = (label for label, count in Counter(seen).items() if count >= least and label not in old)
    return known + sorted(new, key=repr)


def _ids(labels: list[T]) -> dict[T, int]:
    return {label: index for index, label in enumerate(labels)}


def _counted(tallies: Tallies, seen: Iterable[tuple[str, int | None]], times: int) -> Tallies:
    counts = defaultdict(Counter, {text: Counter(tally) for text, tally in tallies.items()})
    for text, label in seen:
        if label is not None:
            counts[text][label] += times
    return {text: dict(kept) for text, tally in counts.items() if (kept := +tally)}


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
