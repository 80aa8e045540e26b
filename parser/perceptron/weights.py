"""One flat table of weights. A state feature owns a place, and its weight for action feature `k` is `k` places on."""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# Examples whose weights are gathered at once: few enough to stay in the processor's cache.
_CHUNK = 8


class Weights:
    def __init__(self, bits: int, columns: int = 1) -> None:
        self.bits, self.columns = bits, columns
        self.table = np.zeros((1 << bits) + columns - 1, np.float32)
        self.rows = sliding_window_view(self.table, columns)

    def sum_rows(self, places: np.ndarray) -> np.ndarray:
        """[examples, features] gives [examples, columns]."""
        sums = np.empty((len(places), self.columns), np.float32)
        for first in range(0, len(places), _CHUNK):
            self.rows[places[first : first + _CHUNK].T].sum(0, out=sums[first : first + _CHUNK])
        return sums

    def tensors(self, name: str) -> dict[str, np.ndarray]:
        return _packed(self.table, name)

    def restore(self, tensors: Mapping[str, np.ndarray], name: str) -> None:
        _unpack(tensors, name, self.table)


class AveragedWeights(Weights):
    """Weights in training. Their mean over all the rounds is kept without visiting the table in each."""

    def __init__(self, bits: int, columns: int = 1) -> None:
        super().__init__(bits, columns)
        self._lateness = np.zeros(len(self.table))  # Each change times the rounds that went before it.
        self._rounds = 0

    def add(self, places: np.ndarray, amount: float) -> None:
        np.add.at(self.table, places, np.float32(amount))
        np.add.at(self._lateness, places, float(amount * self._rounds))

    def end_round(self) -> None:
        self._rounds += 1

    def mean(self) -> Weights:
        mean = Weights(self.bits, self.columns)
        mean.table[:] = self.table - self._lateness / max(self._rounds, 1)
        return mean

    def tensors(self, name: str) -> dict[str, np.ndarray]:
        rounds = {f"{name}/rounds": np.array([self._rounds])}
        return super().tensors(name) | _packed(self._lateness, f"{name}/lateness") | rounds

    def restore(self, tensors: Mapping[str, np.ndarray], name: str) -> None:
        super().restore(tensors, name)
        _unpack(tensors, f"{name}/lateness", self._lateness)
        self._rounds = int(tensors[f"{name}/rounds"][0])


def _packed(table: np.ndarray, name: str) -> dict[str, np.ndarray]:
    """Most weights are zero, so a bit says which are not."""
    is_set = table != 0
    return {f"{name}/set": np.packbits(is_set), f"{name}/values": table[is_set]}


def _unpack(tensors: Mapping[str, np.ndarray], name: str, table: np.ndarray) -> None:
    bits, values = tensors[f"{name}/set"], tensors[f"{name}/values"]
    is_set = np.unpackbits(bits)[: len(table)].astype(bool)
    if len(bits) != (len(table) + 7) // 8 or values.shape != (is_set.sum(),) or not np.isfinite(values).all():
        raise ValueError(f"the weights '{name}' do not fit their table")
    table[:] = 0
    table[is_set] = values
