"""Head selection: a side task whose answers tell the action scorer about words beyond its few gathered vectors."""

import numpy as np
import torch
from torch import Tensor, nn

from camr.parser.network.inputs.features import REST, SECOND, THIRD, TOP
from camr.parser.network.modules.layers import DISTANCES, IMPOSSIBLE, Layer, distance_bucket, hidden_layer

HINTS = 12


class HeadSelector(Layer):
    """For each word, biaffine scores of the word that heads it and of the earlier word that it links to; 0 is none."""

    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        self.size = width // 2
        self.hidden = hidden_layer(width, 4 * self.size, dropout)
        self.bilinear = nn.Parameter(torch.zeros(2, self.size, self.size + DISTANCES))
        self.bias = nn.Parameter(torch.zeros(2, 1, self.size + DISTANCES))

    def forward(self, words: Tensor, lengths: np.ndarray) -> Tensor:
        """[sentences, positions, width] to logits [sentences, 2, dependent, head]."""
        count, size, _ = words.shape
        dependents, heads = self.hidden(words).view(count, size, 2, 2, self.size).permute(2, 0, 3, 1, 4)
        queries = dependents @ self.bilinear / self.size**0.5 + self.bias
        places = np.arange(size)
        buckets, is_padding = self.to_device(distance_bucket(places - places[:, None]), places > lengths[:, None])
        by_distance = queries[..., self.size :].gather(-1, buckets.expand(count, 2, size, size))
        logits = queries[..., : self.size] @ heads.transpose(-1, -2) + by_distance
        return logits.float().masked_fill(is_padding[:, None, None], IMPOSSIBLE)

    def tables(self, logits: Tensor) -> Tensor:
        """[sentences, 4, a, b]: b heads a; a links to b; a's head is b or later; a's dependents from b on."""
        heads, links = logits.detach().softmax(-1).unbind(1)
        is_word = (logits[:, 0, :1] > IMPOSSIBLE / 2).transpose(1, 2)
        later_heads = heads.flip(-1).cumsum(-1).flip(-1)
        later_dependents = (heads * is_word).transpose(1, 2).flip(-1).cumsum(-1).flip(-1)
        later = torch.stack((later_heads, later_dependents), 1)
        later[..., 0] = 0  # No word is left in the buffer.
        return torch.cat((torch.stack((heads, links), 1), later), 1)


def hint_cells(size: int, sentences: np.ndarray, states: np.ndarray) -> np.ndarray:
    """[states, HINTS]."""
    top, second, third, coming, front = states.T[[TOP.place, SECOND.place, THIRD.place, REST.next_place, REST.front]]
    none = np.zeros_like(top)
    which = np.array([0, 0, 0, 0, 0, 0, 0, 1, 2, 2, 3, 3])
    first = np.stack((top, second, top, second, top, second, top, top, top, second, top, second), 1)
    other = np.stack((second, top, coming, coming, none, third, third, none, front, front, front, front), 1)
    return table_cells(size, sentences[:, None], which, first, other)


def table_cells(size: int, sentence: np.ndarray, which: np.ndarray | int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Places in the flattened `tables`."""
    return ((sentence * 4 + which) * size + a) * size + b
