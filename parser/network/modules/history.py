"""A classifier that also weighs the labels which the same text took in training."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from camr.parser.network.inputs.vocabulary import Tallies, check_tallies
from camr.parser.network.modules.layers import Layer, Logits

_KEPT = 8
_EVIDENCE = 4
_UNSEEN = np.zeros((_KEPT, 3), np.int32)


class HistoryClassifier(Layer):
    """`listed` gives the labels that a dictionary offers for a text."""

    def __init__(self, width: int, labels: int, tallies: Tallies, listed: Mapping[str, Sequence[int]]) -> None:
        super().__init__()
        check_tallies(tallies.values(), labels)
        self.output = Logits(width, labels)
        self.trust = Logits(width, _EVIDENCE)
        nn.init.zeros_(self.trust.weight)
        nn.init.ones_(self.trust.bias)
        self._tallies, self._listed = tallies, listed
        self._known: dict[str, np.ndarray] = {}

    def forward(self, vectors: Tensor, texts: Sequence[str], gold: Sequence[int] | None = None) -> Tensor:
        """[rows, width] to [rows, labels]."""
        histories = np.array(list(map(self._history, texts))).reshape(-1, *_UNSEEN.shape)
        labels, counts, is_listed = histories.transpose(2, 0, 1)
        if gold is not None:
            # Leave each example out of its own history, or the history would never be wrong in training.
            counts = np.maximum(counts - (labels == np.array(gold, np.int64)[:, None]), 0)
        shares = counts / (counts.sum(1, keepdims=True) + 1)
        evidence, ids = self.to_device(np.stack((np.log1p(counts) / 2, 2 * shares, counts > 0, is_listed), -1), labels)
        weights = torch.sum(evidence * self.trust(vectors).float()[:, None], -1)
        return self.output(vectors).float().scatter_add(1, ids, weights)

    def _history(self, text: str) -> np.ndarray:
        """Each row is a label, its count and whether it is listed."""
        if text not in self._known and (text in self._tallies or text in self._listed):
            offered, history = self._listed.get(text, ()), _UNSEEN.copy()
            counts = dict.fromkeys(offered, 0) | self._tallies.get(text, {})
            for row, label in zip(history, sorted(counts, key=counts.__getitem__, reverse=True), strict=False):
                row[:] = label, counts[label], label in offered
            self._known[text] = history
        return self._known.get(text, _UNSEEN)
