"""Side tasks: tag each word with its place in the whole graph, and let the later layers read the guesses."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
import torch
from torch import Tensor, nn

from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.network.modules.layers import DISTANCES, BiLstm, DerivedLinear, Logits, distance_bucket, hidden_layer
from camr.parser.transitions.actions import Action, Insert, LeftReduce, Reduce, Shift
from camr.parser.transitions.state import Item, State

_MOST_ENDS, _MOST_STARTS = 6, 4


class Tag(IntEnum):
    """Concepts here are implicit ones. 0 is none, and -1 a question that is not asked of the word."""

    ROLE = 0  # Of the word's node, with the side on which its head lies.
    PARENT = 1
    GRANDPARENT = 2  # This and the next are asked only under an implicit parent.
    PARENT_ROLE = 3
    OPENED = 4  # The concept over the widest such subtree that starts at the word.
    INSERTED = 5  # The last concept made before the next word's node.
    ENDS = 6  # How many subtrees end with the word's node.
    STARTS = 7
    RELATION = 8  # The role of the edge on which the word stands.
    RELATION_SOURCE = 9
    HEAD_DISTANCE = 10


CONCEPT_TAGS = Tag.PARENT, Tag.GRANDPARENT, Tag.OPENED, Tag.INSERTED, Tag.RELATION_SOURCE


def gold_tags(start: State, actions: Sequence[Action], vocabulary: Vocabulary) -> np.ndarray:
    """[words + 1, tags]. Row 0 stands for no word."""
    tags = np.zeros((len(start.words) + 1, len(Tag)), np.int32)
    tags[:, [Tag.ROLE, Tag.PARENT, Tag.GRANDPARENT, Tag.PARENT_ROLE, Tag.HEAD_DISTANCE]] = -1
    state, shifted = start, 0
    parents: dict[int, int] = {}
    roles: dict[int, int] = {}
    implicit: dict[int | None, int] = {}
    subtrees: list[Item] = []
    for action in actions:
        if isinstance(action, Shift):
            shifted = state.front
        elif isinstance(action, Insert):
            tags[shifted, Tag.INSERTED] = implicit[len(state.nodes)] = 1 + vocabulary.insert_ids[action.node]
        elif isinstance(action, Reduce):
            (head, dependent), role = action.head_and_dependent(state), vocabulary.role_ids[action.role]
            parents[dependent.node], roles[dependent.node] = head.node, 1 + 2 * role + isinstance(action, LeftReduce)
            subtrees.append(dependent)
            tags[shifted, Tag.ENDS] += 1
            for word, _ in action.words:
                tags[word, [Tag.RELATION, Tag.RELATION_SOURCE]] = 1 + role, implicit.get(head.node, 0)
        state = action.effect(state)
    for node, left, *_ in (*subtrees, *state.stack):
        row, parent = tags[min(left, len(state.words))], parents.get(node)
        row[Tag.STARTS] += 1
        row[Tag.OPENED] = implicit.get(node, row[Tag.OPENED])
        if node not in implicit:
            row, head_place = tags[state.places[node]], state.places[node if parent is None else parent]
            row[[Tag.ROLE, Tag.PARENT]] = roles.get(node, 0), implicit.get(parent, 0)
            row[Tag.HEAD_DISTANCE] = distance_bucket(np.array(head_place - state.places[node]))
            if parent is not None and parent in implicit:
                row[[Tag.GRANDPARENT, Tag.PARENT_ROLE]] = implicit.get(parents.get(parent), 0), roles.get(parent, 0)
    tags[:, [Tag.ENDS, Tag.STARTS]] = np.minimum(tags[:, [Tag.ENDS, Tag.STARTS]], (_MOST_ENDS, _MOST_STARTS))
    tags[0] = -1
    return tags


class Outline(nn.Module):
    """Each tag has tables of its own, so that new labels come last in them."""

    def __init__(self, vocabulary: Vocabulary, width: int, dropout: float) -> None:
        super().__init__()
        roles, concepts = len(vocabulary.roles), 1 + len(vocabulary.inserts)
        sizes = dict.fromkeys(Tag, concepts) | dict.fromkeys((Tag.ROLE, Tag.PARENT_ROLE), 1 + 2 * roles)
        sizes |= {
            Tag.ENDS: 1 + _MOST_ENDS,
            Tag.STARTS: 1 + _MOST_STARTS,
            Tag.RELATION: 1 + roles,
            Tag.HEAD_DISTANCE: DISTANCES,
        }
        self.lstm = BiLstm(width, 1, dropout)
        self.hidden = hidden_layer(width, width, dropout)
        self.outputs = nn.ModuleList(Logits(width, size) for size in sizes.values())
        bound = sum(sizes.values()) ** -0.5
        self.meanings = nn.ParameterList(torch.empty(size, width).uniform_(-bound, bound) for size in sizes.values())
        self.all_outputs, self.all_meanings = DerivedLinear(), DerivedLinear()

    def forward(self, words: Tensor, lengths: np.ndarray) -> tuple[Tensor, list[Tensor]]:
        """The words with the guesses added, and each tag's logits."""
        words = self.lstm(words, lengths)
        logits = self.all_outputs(self.hidden(words), self._output_weights).split(list(map(len, self.meanings)), -1)
        guesses = torch.cat([each.detach().softmax(-1) for each in logits], -1)
        return words + self.all_meanings(guesses, lambda: (torch.cat(tuple(self.meanings)).T, None)), list(logits)

    def _output_weights(self) -> tuple[Tensor, Tensor]:
        weights, biases = zip(*((output.weight, output.bias) for output in self.outputs), strict=True)
        return torch.cat(weights), torch.cat(biases)
