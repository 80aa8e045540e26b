"""Training examples: the oracle's states as arrays of indices, so that a batch needs no loop over steps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from camr.parser.network.encoder.tokenization import Tokenized
from camr.parser.network.inputs.features import KINDS, Describer, relation_words
from camr.parser.network.inputs.shift_plan import Plan
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.transitions.actions import Action, Insert, Link, Reduce, ShiftEmpty
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.state import State


class Example(NamedTuple):
    tokens: Tokenized
    plan: Plan
    states: np.ndarray  # [steps, columns]
    answers: np.ndarray  # [steps, 3]: the kind, its role or concept, and a link's target.
    targets: list[np.ndarray]  # For each Link, the nodes it could reach.
    relations: list[tuple[int, ...]]  # For each edge, its relation words.
    used: list[tuple[int, ...]]  # For each edge, the words on the edges before it.
    heads: np.ndarray  # [2, words + 1]: each word's head and link, -1 where it starts no node.
    tags: np.ndarray  # [words + 1, tags]: the outline, if the network has one.


class Batch:
    """Not a plain list, which distributed training would search for tensors and rebuild at every step."""

    def __init__(self, examples: Sequence[Example]) -> None:
        self.examples = examples


def make_example(
    tokens: Tokenized,
    plan: Plan,
    actions: Sequence[Action],
    lexicon: Lexicon,
    vocabulary: Vocabulary,
    describer: Describer,
    tags: np.ndarray,
) -> Example:
    state, last = State.start(plan.words, lexicon), None
    states, answers, targets, relations, used = [], [], [], [], []
    heads = np.full((2, len(plan.words) + 1), -1, np.int16)
    heads[:, plan.places] = 0
    for action in actions:
        if not isinstance(action, ShiftEmpty):
            states.append(describer.state(state, plan, last))
            label = target = 0
            if isinstance(action, Insert):
                label = vocabulary.insert_ids[action.node]
            if isinstance(action, Reduce | Link):
                label = vocabulary.role_ids[action.role]
                relations.append(tuple(piece.word for piece in action.words))
                used.append(tuple(relation_words(state)))
            if isinstance(action, Link):
                target = action.node
                targets.append(np.array(describer.targets(state), np.int32))
                heads[1, state.places[state.stack[-1].node]] = state.places[target]
            if isinstance(action, Reduce):
                # An implicit node shares its first child's word, which so takes the head of both.
                head, dependent = (state.places[item.node] for item in action.head_and_dependent(state))
                if head != dependent:
                    heads[0, dependent] = head
            answers.append((KINDS[type(action)], label, target))
            last = action
        state = action.effect(state)
    return Example(
        tokens, plan, np.array(states, np.int32), np.array(answers, np.int32), targets, relations, used, heads, tags
    )
