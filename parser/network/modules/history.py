"""A classifier that also weighs the labels which the same text took in training."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from camr.parser.network.inputs.vocabulary import Tallies, check_tallies
from camr.parser.network.modules.layers import Layer, Logits

_KEPT = 8
_EVIDENCE = 4


class HistoryClassifier(Layer):
    """`listed` gives the labels that a dictionary offers for a text."""

    def __init__(self, width: int, labels: int, tallies: Tallies, listed: Mapping[str, Sequence[int]]) -> None:
        super().__init__()
        check_tallies(tallies.values(), labels)
        self.output = Logits(width, labels)
        self.trust = Logits(width, _EVIDENCE)
        nn.init.zeros_(self.trust.weight)
        nn.init.ones_(self.trust.bias)
        # Row 0 is that of an unseen text. Each entry is a label, its count and whether it is listed.
        self._rows = {text: row for row, text in enumerate({**tallies, **listed}, 1)}
        self._table = np.zeros((len(self._rows) + 1, _KEPT, 3), np.int32)
        for text, row in self._rows.items():
            offered = listed.get(text, ())
            counts = dict.fromkeys(offered, 0) | tallies.get(text, {})
            kept = sorted(counts, key=counts.__getitem__, reverse=True)[:_KEPT]
            for column, label in enumerate(kept):
                self._table[row, column] = label, counts[label], label in offered

    def forward(self, vectors: Tensor, texts: Sequence[str], gold: Sequence[int] | None = None) -> Tensor:
        """[rows, width] to [rows, labels]."""
        labels, counts, is_listed = self._table[[self._rows.get(text, 0) for text in texts]].transpose(2, 0, 1)
        if gold is not None:
            # Leave each example out of its own history, or the history would never be wrong in training.
            counts = np.maximum(counts - (labels == np.array(gold, np.int64)[:, None]), 0)
        shares = counts / (counts.sum(1, keepdims=True) + 1)
        evidence, ids = self.to_device(np.stack((np.log1p(counts) / 2, 2 * shares, counts > 0, is_listed), -1), labels)
        weights = torch.sum(evidence * self.trust(vectors).float()[:, None], -1)
        return self.output(vectors).float().scatter_add(1, ids, weights)
