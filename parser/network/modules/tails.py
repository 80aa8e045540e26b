"""Anchors of several words: which earlier node, if any, takes in a word as its tail."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from camr.corpus.graph import Piece
from camr.parser.network.inputs.shift_plan import WordUse
from camr.parser.network.inputs.vocabulary import Tallies
from camr.parser.network.modules.layers import DISTANCES, Layer, Pointer, distance_bucket, rows_of

REACH = 32  # How many nodes back the owner of a tail may lie.
NOBODY = REACH
_OFTEN = 2


class Slots(NamedTuple):
    """The nodes and tails that some uses call for. Words and nodes are numbered through the whole batch."""

    word_sentences: np.ndarray
    node_words: np.ndarray
    node_pieces: list[Piece]
    tail_words: np.ndarray
    tail_pieces: list[Piece]

    @classmethod
    def of(cls, uses: Sequence[Sequence[WordUse]]) -> "Slots":
        nodes: list[int] = []
        node_pieces, tails, tail_pieces = [], [], []
        word = 0
        for row in uses:
            earlier = len(nodes)
            for place, (heads, tail, _) in enumerate(row, 1):
                if tail is not None and len(nodes) > earlier:
                    tails.append(word)
                    tail_pieces.append(Piece(place, tail))
                for chars in heads:
                    nodes.append(word)
                    node_pieces.append(Piece(place, chars))
                word += 1
        sentences = np.repeat(np.arange(len(uses)), [len(row) for row in uses])
        return cls(sentences, np.array(nodes, np.int64), node_pieces, np.array(tails, np.int64), tail_pieces)

    @property
    def node_sentences(self) -> np.ndarray:
        return self.word_sentences[self.node_words]

    def node_repeats(self) -> np.ndarray:
        """For each node, how many earlier ones start at the same characters."""
        repeats = np.zeros_like(self.node_words)
        for node in np.flatnonzero(np.diff(self.node_words) == 0).tolist():
            first = self.node_words.searchsorted(self.node_words[node])
            repeats[node + 1] = self.node_pieces[first : node + 1].count(self.node_pieces[node + 1])
        return repeats

    def nodes_before(self, words: np.ndarray) -> np.ndarray:
        return self.node_words.searchsorted(words) - 1


class OwnerPointer(Layer):
    """`anchored` has the texts that were one node in training, which two words may spell again."""

    def __init__(self, width: int, anchored: Tallies) -> None:
        super().__init__()
        self.keys = nn.Linear(width, width // 4)
        self.pointer = Pointer(width, width // 4, (DISTANCES, DISTANCES, _OFTEN + 1))
        self.nobody = nn.Linear(width, 1)
        self._counts = {text: sum(tally.values()) for text, tally in anchored.items()}

    def forward(
        self,
        slots: Slots,
        words: Sequence[str],
        vectors: Tensor,
        nodes: Tensor,
        asked: np.ndarray,
        gold: Mapping[int, str] | None = None,
    ) -> Tensor:
        """[asked words, REACH + 1]: the nearest node first, and NOBODY last. `gold` has each tail's whole text."""
        steps_back = np.arange(REACH)
        reached = slots.nodes_before(asked)[:, None] - steps_back
        candidates = np.maximum(reached, 0)
        firsts = slots.node_words[candidates]
        allowed = (reached >= 0) & (slots.word_sentences[firsts] == slots.word_sentences[asked, None])
        seen = np.zeros_like(firsts)
        for row, word in enumerate(asked.tolist()):
            # Each example is left out of its own history.
            own, spelt = (gold or {}).get(word), [words[first] + words[word] for first in firsts[row].tolist()]
            seen[row] = [self._counts.get(text, 0) - (text == own) for text in spelt]
        distances = map(distance_bucket, np.broadcast_arrays(steps_back, asked[:, None] - firsts))
        facts = np.stack((*distances, seen.clip(0, _OFTEN)), -1)
        word_rows, node_rows = self.to_device(asked, candidates[allowed])
        queries = rows_of(vectors, word_rows)
        logits = self.pointer(queries, rows_of(self.keys(nodes), node_rows), facts[allowed], allowed)
        return torch.cat((logits, self.nobody(queries).float()), 1)
