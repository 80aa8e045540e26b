"""Score every move of many states at once. A move is a label, or past the labels one of a word's Shift options."""

from collections.abc import Sequence

import numpy as np

from camr.parser.perceptron.features import Describer, Trail
from camr.parser.perceptron.labels import KINDS, Labels
from camr.parser.perceptron.sentence import PreparedSentence
from camr.parser.perceptron.weights import Weights
from camr.parser.transitions.actions import Action, Finish, Shift, ShiftEmpty, Swap, can_insert, can_link
from camr.parser.transitions.state import State

_PASS, _SWAP, _FINISH = ShiftEmpty(), Swap(), Finish()


class MoveScores:
    """For one batch of sentences, with the weights as they are when it is made."""

    def __init__(
        self, sentences: Sequence[PreparedSentence], labels: Labels, weights: Weights, features: str, has_syntax: bool
    ) -> None:
        self.sentences, self.labels, self.weights = sentences, labels, weights
        self._describer = Describer(sentences, features, has_syntax, weights.bits)
        self._slots, self._option_scores, self._option_labels = self._lay_out_options()
        # Running sums make the words between two places cost one subtraction, however many they are.
        between = self._describer.between
        self._sums = np.zeros((len(between) + 1, 2, labels.width))
        np.cumsum(weights.rows[between], 0, out=self._sums[1:])
        options = [KINDS.index("ShiftEmpty"), *[KINDS.index("Shift")] * (self._option_scores.shape[1] - 1)]
        # As labels the two kinds of Shift only lend their scores to the options, so they get a kind never allowed.
        self._kinds = np.concatenate((np.where(np.isin(labels.kinds, options), len(KINDS), labels.kinds), options))

    def scores(self, sentences: Sequence[int], states: Sequence[State], trails: Sequence[Trail]) -> np.ndarray:
        """[states, moves], where a move that is not allowed has minus infinity."""
        places, between = self._describer.describe(sentences, states, trails)
        columns = self.weights.sum_rows(places)
        for side in range(2):
            columns += self._sums[between[:, side, 1], side] - self._sums[between[:, side, 0], side]
        labels = self.labels.scores(columns)
        slots, allowed = [], []
        for index, state, trail in zip(sentences, states, trails, strict=True):
            slots.append(self._slots[index].get((state.front, trail.nth), 0))
            allowed.append(_allowed(self.sentences[index], state, trail))
        options = np.take_along_axis(labels, self._option_labels[slots], 1) + self._option_scores[slots]
        return np.where(np.array(allowed)[:, self._kinds], np.hstack((labels, options)), -np.inf)

    def places(
        self, sentences: Sequence[int], states: Sequence[State], trails: Sequence[Trail], moves: Sequence[int]
    ) -> np.ndarray:
        """Where the weights are that these moves add up: a place for each time it counts."""
        found = []
        described = self._describer.describe(sentences, states, trails)
        for index, state, trail, move, places, between in zip(
            sentences, states, trails, moves, *described, strict=True
        ):
            label = move
            if move >= len(self.labels.all):
                sentence = self.sentences[index]
                row = sentence.slots[state.front, trail.nth].first + move - len(self.labels.all)
                label = sentence.shift_labels[row]
                found.append(sentence.shift_places[row])
            words = [self._describer.between[start:end, side] for side, (start, end) in enumerate(between.tolist())]
            found.append((np.concatenate((places, *words))[:, None] + self.labels.columns[label]).ravel())
        return np.concatenate(found)

    def _lay_out_options(self) -> tuple[list[dict[tuple[int, int], int]], np.ndarray, np.ndarray]:
        """A row for each slot, with its options' own scores and their labels. Row 0 is for an empty buffer."""
        slots = [slot for sentence in self.sentences for slot in sentence.slots.values()]
        sizes = np.array([0, *(len(slot.actions) for slot in slots)])
        is_filled = np.arange(sizes.max()) < sizes[:, None]
        scores, labels = np.full(is_filled.shape, -np.inf, np.float32), np.zeros(is_filled.shape, np.intp)
        scores[is_filled] = self.weights.table[np.vstack([each.shift_places for each in self.sentences])].sum(1)
        labels[is_filled] = np.concatenate([sentence.shift_labels for sentence in self.sentences])
        rows = iter(range(1, len(sizes)))
        return [{key: next(rows) for key in sentence.slots} for sentence in self.sentences], scores, labels


def makes_twin(action: Action, state: State) -> bool:
    """Whether it makes a node with the anchor and the concept of another. Only a gold graph may need that."""
    node = action.rule.make(action.anchor, state.words, state.lexicon) if isinstance(action, Shift) else None
    return bool(node and node.anchor and node in state.nodes)


def _allowed(sentence: PreparedSentence, state: State, trail: Trail) -> tuple[bool, ...]:
    """For each of KINDS, and then for none."""
    can_reduce, is_swapped = len(state.stack) > 1, bool(state.swapped)
    slot = sentence.slots.get((state.front, trail.nth))
    must_pass = slot is not None and (
        all(makes_twin(shift, state) for shift in slot.actions[1:]) if trail.nth else len(slot.actions) == 1
    )
    can_pass = (trail.may_pass or must_pass) and _PASS.is_valid(state)
    if state.front in sentence.expressions or (not trail.nth and (sentence.numbers & ~trail.used) >> state.front & 1):
        can_pass = False
    # The oracle links only from the newest node.
    can_point = can_link(state) and state.stack[-1].node == len(state.nodes) - 1
    return (
        *(not is_swapped, can_pass, is_swapped, can_reduce, can_reduce),
        *(can_insert(state), _SWAP.is_valid(state), can_point, _FINISH.is_valid(state), False),
    )
