"""The roles that a concept gave in training to dependents marked alike: 放-01 gives arg2 to a phrase after 在.

Only decoding weighs them: as an input in training too, they lost on two corpora of three.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from camr.parser.network.inputs.examples import Example
from camr.parser.network.inputs.features import SECOND, TOP, Kind
from camr.parser.network.inputs.shift_plan import Plan
from camr.parser.network.inputs.vocabulary import check_tallies
from camr.parser.network.runtime.batches import padded

_TRUST = 6  # The logit of a role that has always been given, and often. Saved calibrations depend on it.
_KEPT = 4


class Slot(NamedTuple):
    """A dependent's place round a concept. The marks are the free words just outside it, or empty."""

    concept: str
    is_left: bool
    mark_before: str
    mark_after: str


class NumberedWords(NamedTuple):
    """[sentences, places]. 0 is a concept or a mark that no slot has."""

    concepts: np.ndarray
    marks: np.ndarray


class RoleHistory:
    def __init__(self, tallies: dict[Slot, dict[int, int]], role_count: int) -> None:
        check_tallies(tallies.values(), role_count)
        self.tallies, self._role_count = tallies, role_count
        self._concepts = _numbered(slot.concept for slot in tallies)
        self._marks = _numbered(mark for slot in tallies for mark in (slot.mark_before, slot.mark_after))
        codes = {
            self._code(self._concepts[concept], is_left, self._marks[before], self._marks[after]): tally
            for (concept, is_left, before, after), tally in tallies.items()
        }
        # Row 0 is that of an unseen slot.
        self._codes = np.array([-1, *sorted(codes)])
        rows: list[dict[int, int]] = [{}, *map(codes.__getitem__, sorted(codes))]
        kept = [sorted(tally, key=tally.__getitem__, reverse=True)[:_KEPT] for tally in rows]
        self._roles = padded(kept)
        counts = padded([[tally[role] for role in roles] for tally, roles in zip(rows, kept, strict=True)])
        self._logits = _TRUST * counts / np.array([[sum(tally.values()) + 1] for tally in rows])

    @classmethod
    def of(cls, examples: Iterable[Example], role_count: int, older: "RoleHistory | None" = None) -> "RoleHistory":
        """An older history speaks only for the slots that these examples lack, whose conventions may differ."""
        tallies: defaultdict[Slot, Counter[int]] = defaultdict(Counter)
        for example in examples:
            concepts, marks = _words_of(example.plan)
            for kind in (Kind.LEFT, Kind.RIGHT):
                steps, is_left = example.answers[:, 0] == kind, kind == Kind.LEFT
                rows = np.column_stack((*_places(example.states[steps], is_left), example.answers[steps, 1]))
                for head, before, after, role in rows.tolist():
                    if concepts[head]:
                        tallies[Slot(concepts[head], is_left, marks[before], marks[after])][role] += 1
        return cls({**(older.tallies if older else {}), **tallies}, role_count)

    def to_json(self) -> list[Any]:
        return [[*slot, list(tally.items())] for slot, tally in sorted(self.tallies.items())]

    @classmethod
    def from_json(cls, saved: list[Any], role_count: int) -> "RoleHistory":
        return cls({Slot(*slot): dict(tally) for *slot, tally in saved}, role_count)

    def read(self, plans: Sequence[Plan]) -> NumberedWords:
        concepts, marks = zip(*map(_words_of, plans), strict=True)
        return NumberedWords(
            padded([[self._concepts.get(concept, 0) for concept in row] for row in concepts]),
            padded([[self._marks.get(mark, 0) for mark in row] for row in marks]),
        )

    def logits(self, words: NumberedWords, sentences: np.ndarray, states: np.ndarray, kind: Kind) -> np.ndarray:
        """[states, roles]: what to add to the network's own, for a Reduce of this kind."""
        is_left = kind == Kind.LEFT
        head, before, after = ((sentences, places) for places in _places(states, is_left))
        codes = self._code(words.concepts[head], is_left, words.marks[before], words.marks[after])
        rows = self._codes.searchsorted(codes, "right") - 1
        rows *= self._codes[rows] == codes
        logits = np.zeros((len(states), self._role_count), np.float32)
        np.add.at(logits, (np.arange(len(states))[:, None], self._roles[rows]), self._logits[rows])
        return logits

    def _code(self, concept: Any, is_left: bool, before: Any, after: Any) -> Any:
        """One number for a slot, from numbers or from arrays of them."""
        marks = len(self._marks) + 1
        return ((2 * concept + is_left) * marks + before) * marks + after


def _numbered(texts: Iterable[str]) -> dict[str, int]:
    return {text: number for number, text in enumerate(dict.fromkeys(texts), 1)}


def _words_of(plan: Plan) -> tuple[list[str], list[str]]:
    """The concept and the mark at each place. Place 0 has neither, and nor has the one past the end."""
    concepts = [""] * (len(plan.words) + 1)
    for place, node in zip(plan.places, plan.nodes, strict=True):
        concepts[place] = node.concept
    marks = (word if use.can_relate and word.isalpha() else "" for word, use in zip(plan.words, plan.uses, strict=True))
    return concepts, ["", *marks, ""]


def _places(states: np.ndarray, is_left: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of the head, and of the two marks. An implicit head has none, and nor has the far mark of a right dependent."""
    head, dependent = (TOP, SECOND) if is_left else (SECOND, TOP)
    is_anchored = states[:, head.concept] % 2 == 0
    before, after = np.maximum(states[:, dependent.left] - 1, 0), states[:, dependent.right] + 1
    return states[:, head.place] * is_anchored, before, after * is_left
