"""Muon (Jordan et al. 2024): a hidden matrix moves along its momentum, with every singular value brought near 1.

torch has one from 2.9 on, but it works in bfloat16. Where a CPU only emulates that, its step takes 70 times as long.
"""

from typing import Any

import torch
from torch import Tensor, nn

_MOMENTUM = 0.9
_QUINTIC = 3.4445, -4.7750, 2.0315
_ITERATIONS = 4
_BLOCK_ROWS = 128  # The cost grows with the cube of the rows that are made orthogonal together.
_ADAM_SIZE = 0.2  # The root mean square of a step of Adam's, so that one rate serves both (Liu et al. 2025).


class Muon(torch.optim.AdamW):
    """Muon for the groups that are marked `orthogonal`, and AdamW for the rest."""

    def __init__(self, groups: list[dict[str, Any]], **options: Any) -> None:
        super().__init__(groups, **options)
        # Or a gradient scaler would leave it to AdamW to skip a step that overflowed.
        self._step_supports_amp_scaling = False

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        for group in self.param_groups:
            for weight in group["params"] if group.get("orthogonal") else ():
                if weight.grad is None:
                    continue
                state = self.state[weight]
                if not state:  # AdamW looks for a step in every state that it loads.
                    state.update(step=torch.zeros(()), momentum=torch.zeros_like(weight))
                ahead = weight.grad.lerp(state["momentum"].lerp_(weight.grad, 1 - _MOMENTUM), _MOMENTUM)
                weight.mul_(1 - group["lr"] * group["weight_decay"])
                weight.sub_(orthogonalized(ahead), alpha=group["lr"] * _ADAM_SIZE * max(weight.shape) ** 0.5)
                weight.grad = None  # So that AdamW passes it by.
        return super().step(closure)


def orthogonalized(matrix: Tensor) -> Tensor:
    """Newton-Schulz iteration on blocks of rows. It runs on their Gram matrices, which are the smaller."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalized(matrix.T).T
    rows = len(matrix)
    count = -(-rows // _BLOCK_ROWS)
    blocks = nn.functional.pad(matrix, (0, 0, 0, -rows % count)).unflatten(0, (count, -1))
    gram = blocks @ blocks.mT
    size = torch.linalg.matrix_norm(gram, keepdim=True) + 1e-20
    gram, product = gram / size, None
    linear, cubic, quintic = _QUINTIC
    for remaining in reversed(range(_ITERATIONS)):
        factor = torch.baddbmm(gram, gram, gram, beta=cubic, alpha=quintic)
        factor.diagonal(0, 1, 2).add_(linear)
        product = factor if product is None else factor @ product
        if remaining:
            gram = factor @ gram @ factor
    return (product / size.sqrt() @ blocks).flatten(0, 1)[:rows]
