"""The actions that the beam chooses among, and their coarse-to-fine features (table 5 of the paper)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from camr.corpus.graph import NamePart, Node
from camr.parser.transitions.actions import Action, Insert, Link, Reduce, Shift

# Each kind is the name of an action's class.
KINDS = ("Shift", "ShiftEmpty", "ShiftSwapped", "LeftReduce", "RightReduce", "Insert", "Swap", "Link", "Finish")
# A rarer rule, such as KNOWN with most of its concepts, is crossed with the state by its name alone.
_MIN_RULE_COUNT = 8


class Label(NamedTuple):
    """An action without its places in the sentence.

    `name` is a role, a rule or an implicit concept. `detail` is a rule's sense or concept, or `words` for an edge
    that has relation words.
    """

    kind: str
    name: str = ""
    detail: str = ""
    parts: tuple[str, ...] = ()  # These two complete an implicit node.
    constant: bool = False

    @classmethod
    def of(cls, action: Action) -> "Label":
        kind = type(action).__name__
        if isinstance(action, Shift):
            return cls(kind, action.rule.name, str(action.rule))
        if isinstance(action, Reduce | Link):
            return cls(kind, action.role, "words" if action.words else "")
        if isinstance(action, Insert):
            node = action.node
            return cls(kind, node.concept, "", tuple(part.text for part in node.parts), node.constant)
        return cls(kind)

    def node(self) -> Node:
        return Node(self.name, (), tuple(map(NamePart, self.parts)), self.constant)

    def features(self) -> list[tuple[object, ...]]:
        features: list[tuple[object, ...]] = [(self.kind,)]
        if self.name:
            features.append((self.kind, self.name, self.parts, self.constant))
        if self.detail and self.detail != self.name:
            features.append((self.kind, self.name, self.detail))
        if self.detail == "words":
            features.append((self.kind, "", self.detail))
        return features


# With these any sentence can be finished, whatever the corpus showed and the frames forbid.
_ALWAYS = (
    *map(Label, ("Shift", "ShiftEmpty", "ShiftSwapped", "Finish")),
    Label("LeftReduce", "mod"),
    Label("RightReduce", "mod"),
)


class Labels:
    def __init__(self, labels: Sequence[Label]) -> None:
        if not set(_ALWAYS) <= set(labels):
            raise ValueError("some actions have no label")
        self.all = list(labels)
        self.numbers = {label: number for number, label in enumerate(labels)}
        self.kinds = np.array([KINDS.index(label.kind) for label in labels])
        numbers: dict[tuple[object, ...], int] = {}
        # For each label, the columns of its features.
        self.columns = [np.array([numbers.setdefault(f, len(numbers)) for f in label.features()]) for label in labels]
        self.width = len(numbers)
        self._summing = np.zeros((self.width, len(labels)), np.float32)
        for number, columns in enumerate(self.columns):
            self._summing[columns, number] = 1

    @classmethod
    def learn(cls, actions: Iterable[Action], keeps_rare_rules: bool = False) -> "Labels":
        counts = Counter(map(Label.of, actions))
        rules = {Label("Shift", label.name) for label in counts if label.kind == "Shift"}
        least = 1 if keeps_rare_rules else _MIN_RULE_COUNT
        kept = {label for label, count in counts.items() if label.kind != "Shift" or count >= least}
        return cls(sorted({*_ALWAYS, *rules, *kept}))

    def number(self, action: Action) -> int:
        """The finest label that there is for an action."""
        return next(self._fitting(action))

    def cover(self, actions: Iterable[Action]) -> bool:
        return all(list(self._fitting(action)) for action in actions)

    def _fitting(self, action: Action) -> Iterator[int]:
        label = Label.of(action)
        return (self.numbers[near] for near in (label, Label(*label[:2]), Label(label.kind)) if near in self.numbers)

    def scores(self, column_scores: np.ndarray) -> np.ndarray:
        """[states, columns] gives [states, labels]."""
        return column_scores @ self._summing

    def to_json(self) -> list[Any]:
        return [list(label) for label in self.all]

    @classmethod
    def from_json(cls, saved: list[Any]) -> "Labels":
        return cls([Label(kind, name, detail, tuple(parts), constant) for kind, name, detail, parts, constant in saved])
