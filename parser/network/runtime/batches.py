"""Group items of like size, so that little of a batch is padding."""

from collections.abc import Iterable, Sequence

import numpy as np


def batches(sizes: Sequence[int], budget: int, order: Iterable[int] | None = None) -> list[list[int]]:
    """Indices in groups whose padded size is within the budget. An item over the budget is a group of its own."""
    groups: list[list[int]] = []
    longest = 0
    for index in sorted(range(len(sizes)), key=sizes.__getitem__) if order is None else order:
        longest = max(longest, sizes[index])
        if not groups or longest * (len(groups[-1]) + 1) > budget:
            groups.append([])
            longest = sizes[index]
        groups[-1].append(index)
    return groups


def shuffled_batches(sizes: Sequence[int], budget: int, random: np.random.Generator) -> list[list[int]]:
    """Batches for an epoch. Sizes are blurred first, so that a sentence meets other neighbours each time."""
    blurred = np.asarray(sizes) * random.uniform(0.92, 1.08, len(sizes))
    groups = batches(sizes, budget, blurred.argsort().tolist())
    return [groups[index] for index in random.permutation(len(groups))]


def padded(rows: Sequence[Sequence[int]], fill: int = 0) -> np.ndarray:
    """Rows of unequal length as a matrix, at least one column wide."""
    matrix = np.full((len(rows), max(1, max(map(len, rows), default=0))), fill, np.int64)
    for target, row in zip(matrix, rows, strict=True):
        target[: len(row)] = row
    return matrix


def offsets(sizes: Sequence[int] | np.ndarray) -> np.ndarray:
    """Where each item starts when they are laid end to end."""
    return np.cumsum(sizes) - sizes
