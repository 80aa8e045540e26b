"""Tighten one large problem's relaxation with a `Smoother`."""

import numpy as np

from camr.eval.matching.relaxation import Relaxation
from camr.eval.matching.smoother import Smoother
from camr.eval.matching.stacked import Stack

_COOLEST = 0.015
_FAINT = 1e-3


def smooth(relaxation: Relaxation, edge_pairs: list[int], hottest: float, rounds: int) -> dict[int, float]:
    """Split these edge pairs afresh, at falling temperatures. Gives the likely pairs, with weights from 0 to 1."""
    problem = relaxation.problem
    live = [relaxation.places[row, column] for row, cells in relaxation.table.items() for column in cells]
    rows, columns = np.array([problem.pairs[pair] for pair in live]).T
    gains = np.array([problem.gains[pair] for pair in live])
    halves = [2 * edge_pair + end for edge_pair in edge_pairs for end in (0, 1)]
    wanted = set(halves)
    group_of: dict[int, int] = {}
    group_owners: list[int] = []
    for place, pair in enumerate(live):
        for group in relaxation.choices[pair]:
            if not wanted.isdisjoint(group):
                for half in group:
                    group_of[half] = len(group_owners)
                group_owners.append(place)
    groups = np.array([group_of[half] for half in halves]).reshape(-1, 2).T.copy()
    wholes = np.array([problem.edge_pairs[edge_pair][2] for edge_pair in edge_pairs])
    shares = np.array([relaxation.shares[half] for half in halves[::2]])

    smoother = Smoother(Stack(rows, columns, gains, np.array(group_owners), groups), shares, wholes)
    for heat in (np.geomspace(hottest, _COOLEST, rounds) * wholes.max()).tolist():
        smoother.step(heat)
    shares = np.minimum(smoother.shares, wholes, dtype=float)
    relaxation.reshare(halves, np.column_stack((shares, wholes - shares)).ravel().tolist())
    weights = np.exp(smoother.weights.clip(-60, 0)).tolist()
    return {pair: weight for pair, weight in zip(live, weights, strict=True) if weight > _FAINT}


def doubts_of(relaxation: Relaxation, likely: dict[int, float]) -> dict[int, float]:
    """A pair is worth branching on if its weight is near a half and other likely pairs hang on it."""
    doubts = {}
    for pair, weight in likely.items():
        linked = sum(likely.get(relaxation.far_owners[half], 0) for group in relaxation.choices[pair] for half in group)
        doubts[pair] = min(weight, 1 - weight) * (1 + linked**2)
    return doubts
