"""The loss of a batch's decisions."""

from collections.abc import Iterable
from typing import NamedTuple

import torch
from torch import Tensor, nn


class Decisions(NamedTuple):
    """A row for each decision, in the order of the sentences.

    `gold` is each row's right column, or -1 to leave it out. In the shape of `logits`, it is a yes or no for each.
    """

    logits: Tensor
    gold: Tensor
    weight: float = 1.0


def total_loss(decisions: Iterable[Decisions], r_drop: float = 0) -> Tensor:
    """The summed cross-entropy.

    With `r_drop` the rows are two passes over the same sentences, under different dropout. The loss is then their mean,
    plus that weight times the mean of their KL divergences from each other (R-Drop; Liang et al. 2021).
    """
    terms = []
    for logits, gold, weight in decisions:
        logits = logits.float()
        if logits.shape == gold.shape:
            loss = nn.functional.binary_cross_entropy_with_logits(logits, gold.float(), reduction="sum")
        else:
            loss = nn.functional.cross_entropy(logits, gold, ignore_index=-1, reduction="sum")
        terms.append(weight * ((loss + r_drop * _divergences(logits, gold)) / 2 if r_drop else loss))
    return torch.stack(terms).sum()


def _divergences(logits: Tensor, gold: Tensor) -> Tensor:
    """Both ways, between the two halves of the rows. The normalisers of the logits cancel in that sum."""
    half = len(logits) // 2
    chances = logits.sigmoid() if logits.shape == gold.shape else logits.softmax(-1) * (gold >= 0)[:, None]
    return ((chances[:half] - chances[half:]) * (logits[:half] - logits[half:])).sum()
