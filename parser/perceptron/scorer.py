"""Offer the shared search the best moves of each beam, as actions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

import numpy as np

from camr.corpus.graph import Anchor
from camr.parser.perceptron.anchors import word_mask, words_from
from camr.parser.perceptron.features import Trail
from camr.parser.perceptron.hashing import Templates
from camr.parser.perceptron.labels import Label
from camr.parser.perceptron.move_scores import MoveScores, makes_twin
from camr.parser.perceptron.pointers import MARKER_TEMPLATES, TARGET_TEMPLATES, link_targets, relation_words
from camr.parser.search import Choice, Hypothesis
from camr.parser.transitions.actions import (
    Action,
    Finish,
    Insert,
    LeftReduce,
    Link,
    Reduce,
    RightReduce,
    Shift,
    ShiftEmpty,
    ShiftSwapped,
    Swap,
    role_due,
)
from camr.parser.transitions.expressions import Expression
from camr.parser.transitions.state import State

Value = TypeVar("Value")

# A perceptron's scores have no scale of their own. This divides them before the softmax that gives confidences.
TEMPERATURE = 30.0
_REDUCES = {"LeftReduce": LeftReduce, "RightReduce": RightReduce}
_BARE = {"ShiftSwapped": ShiftSwapped(), "Swap": Swap(), "Finish": Finish()}


class Step(Choice):
    """A choice that remembers how it was made."""

    move: int
    trail: Trail


def trail_of(hypothesis: Hypothesis) -> Trail:
    return hypothesis.choice.trail if isinstance(hypothesis.choice, Step) else Trail()


def follow(trail: Trail, state: State, label: int, action: Action) -> Trail:
    """The trail after an action that is taken in this state."""
    used, nth = trail.used, trail.nth
    if isinstance(action, Shift):
        return Trail(label, trail.label, used | word_mask(action.anchor), nth + 1 if action.stay else 0)
    if isinstance(action, Expression):
        return Trail(label, trail.label, used | words_from(action.first, action.last + 1))
    if isinstance(action, ShiftEmpty):
        return Trail(label, trail.label, used)
    if isinstance(action, Reduce | Link) and action.words:
        used |= word_mask(action.words)
    return Trail(label, trail.label, used, nth, not state.nodes)


class PerceptronScorer:
    def __init__(self, move_scores: MoveScores, with_confidence: bool = True) -> None:
        self.move_scores, self._with_confidence = move_scores, with_confidence
        self._labels = move_scores.labels.all
        self._fixed = list(map(_fixed_action, self._labels))

    def expand(self, sentences: Sequence[int], hypotheses: Sequence[Hypothesis], width: int) -> list[list[Choice]]:
        """Only the `width` best choices of a whole beam are made, so in a wide beam a hypothesis may get none."""
        trails = list(map(trail_of, hypotheses))
        scores = self.move_scores.scores(sentences, [hypothesis.state for hypothesis in hypotheses], trails)
        shares = _softmax(scores) if self._with_confidence else np.ones_like(scores)
        totals = scores + np.array([hypothesis.score for hypothesis in hypotheses])[:, None]
        choices: list[list[Choice]] = [[] for _ in hypotheses]
        end = 0
        for sentence, beam in groupby(sentences):
            start, end, wanted = end, end + len(list(beam)), width
            for cell in _best_first(totals[start:end].ravel(), 2 * width):
                row, move = divmod(cell, scores.shape[1])
                row += start
                state = hypotheses[row].state
                made = self._make(sentence, state, trails[row], move)
                # Where a role is due, every label gives the same action.
                if made and (state.sorts is None or not _is_offered(made[0], choices[row])):
                    action, label, share = made
                    step = Step(scores.item(row, move), (action,), share * shares.item(row, move))
                    step.move, step.trail = move, follow(trails[row], state, label, action)
                    choices[row].append(step)
                    if not (wanted := wanted - 1):
                        break
        return choices

    def _make(self, index: int, state: State, trail: Trail, move: int) -> tuple[Action, int, float] | None:
        """A move's action and label, and the confidence in what it points at. None if it proves not to be valid."""
        sentence = self.move_scores.sentences[index]
        if move >= len(self._labels):
            slot, option = sentence.slots[state.front, trail.nth], move - len(self._labels)
            if trail.nth and makes_twin(slot.actions[option], state):
                return None
            shift = slot.actions[option]
            if expression := sentence.expressions.get(state.front):
                shift = replace(expression, actions=(shift, *expression.actions[1:]))
            return shift, sentence.shift_labels.item(slot.first + option), 1.0
        if action := self._fixed[move]:
            is_free = state.sorts is None and not state.lexicon.frames
            return (action, move, 1.0) if is_free else _if_valid(action, state, move, 1.0)
        label = self._labels[move]
        words: Anchor = ()
        share = 1.0
        if label.detail:
            anchors, atoms = relation_words(sentence, state, label.kind, trail.used)
            if not anchors:
                return None
            words, share = next(self._point(anchors, atoms, MARKER_TEMPLATES, move))
        if label.kind in _REDUCES:
            return _if_valid(_REDUCES[label.kind](label.name, words), state, move, share)
        for target, target_share in self._point(*link_targets(sentence, state), TARGET_TEMPLATES, move):
            if (action := Link(label.name, target, words)).is_valid(state):
                return action, move, share * target_share
        return None

    def _point(
        self, values: list[Value], atoms: list[tuple[int, ...]], templates: Templates, label: int
    ) -> Iterator[tuple[Value, float]]:
        """The candidates, best first, each with its share."""
        if len(values) == 1:
            return iter([(values[0], 1.0)])
        scores = self.move_scores.weights.table[self.pointer_places(atoms, templates, label)].sum(1)
        shares = _softmax(scores) if self._with_confidence else scores
        return ((values[index], shares.item(index)) for index in np.argsort(-scores, kind="stable"))

    def pointer_places(self, atoms: list[tuple[int, ...]], templates: Templates, label: int) -> np.ndarray:
        """[candidates, weights]."""
        places = templates.places(atoms, self.move_scores.weights.bits)
        return (places[:, :, None] + self.move_scores.labels.columns[label]).reshape(len(atoms), -1)


def _is_offered(action: Action, choices: list[Choice]) -> bool:
    return isinstance(action, Reduce) and (action,) in [choice.actions for choice in choices]


def _if_valid(action: Action, state: State, move: int, share: float) -> tuple[Action, int, float] | None:
    """A Reduce takes the role that is due, which the model may have no label for."""
    if action.is_valid(state):
        return action, move, share
    if isinstance(action, Reduce) and (
        due := role_due(state, *(item.node for item in action.head_and_dependent(state)))
    ):
        return replace(action, role=due), move, share
    return None


def _fixed_action(label: Label) -> Action | None:
    """The action of a label that points at nothing."""
    if label.kind == "Insert":
        return Insert(label.node())
    if label.kind in _REDUCES and not label.detail:
        return _REDUCES[label.kind](label.name)
    return _BARE.get(label.kind)


def _best_first(scores: np.ndarray, likely: int) -> Iterator[int]:
    """The places of the finite scores. Seldom are more than `likely` wanted, so the rest are sorted on demand."""
    cut = np.partition(scores, -likely)[-likely] if likely < len(scores) else -np.inf
    best = (scores > cut).nonzero()[0]
    yield from best[(-scores[best]).argsort(kind="stable")].tolist()
    rest = ((scores <= cut) & (scores > -np.inf)).nonzero()[0]
    yield from rest[(-scores[rest]).argsort(kind="stable")].tolist()


def _softmax(scores: np.ndarray) -> np.ndarray:
    powers = np.exp((scores - scores.max(-1, keepdims=True)) / TEMPERATURE)
    return powers / powers.sum(-1, keepdims=True)
