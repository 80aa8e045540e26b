"""Turn a model's raw confidence into the chance of being right, by logistic regression on dev (Platt 1999)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from camr.corpus.graph import Confidence, Graph

# The weights that change nothing. A small dev set is pulled towards them.
_NODES_AS_THEY_ARE = (1.0, 0.0, 0.0, 0.0)
_EDGES_AS_THEY_ARE = (1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_PULL = 1.0
_LEAST_DOUBT = 1e-5


class Verdict(NamedTuple):
    """Whether each node and each edge of a predicted graph is right."""

    nodes: Sequence[bool]
    edges: Sequence[bool]


@dataclass(frozen=True)
class Calibration:
    """The weights of the columns of `_evidence`. Saved models depend on the order of those."""

    nodes: tuple[float, ...] = _NODES_AS_THEY_ARE
    edges: tuple[float, ...] = _EDGES_AS_THEY_ARE

    @classmethod
    def fit(cls, graphs: Sequence[Graph], verdicts: Sequence[Verdict]) -> "Calibration":
        nodes, edges = (np.concatenate(rows) for rows in zip(*map(_evidence, graphs), strict=True))
        right_nodes, right_edges = (np.concatenate(rows) for rows in zip(*verdicts, strict=True))
        return cls(_regress(nodes, right_nodes, _NODES_AS_THEY_ARE), _regress(edges, right_edges, _EDGES_AS_THEY_ARE))

    @classmethod
    def from_json(cls, saved: Mapping[str, Sequence[float]]) -> "Calibration":
        nodes, edges = (np.array(saved[key], float) for key in ("nodes", "edges"))
        shapes = (len(_NODES_AS_THEY_ARE),), (len(_EDGES_AS_THEY_ARE),)
        if (nodes.shape, edges.shape) != shapes or not np.isfinite([*nodes, *edges]).all():
            raise ValueError("its calibration is not two lists of weights")
        return cls(tuple(nodes.tolist()), tuple(edges.tolist()))

    @classmethod
    def mean(cls, calibrations: Sequence["Calibration"]) -> "Calibration":
        nodes, edges = zip(*((each.nodes, each.edges) for each in calibrations), strict=True)
        return cls(tuple(np.mean(nodes, 0).tolist()), tuple(np.mean(edges, 0).tolist()))

    def apply(self, graph: Graph) -> Graph:
        nodes, edges = _evidence(graph)
        chances = (tuple(_chance(odds).tolist()) for odds in (nodes @ self.nodes, edges @ self.edges))
        return replace(graph, confidence=Confidence(*chances))


def _evidence(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """A row for each node and for each edge. An edge is wrong if either end is, so it weighs their confidence too."""
    assert graph.confidence is not None
    nodes, edges = (np.clip(chances, _LEAST_DOUBT, 1 - _LEAST_DOUBT) for chances in graph.confidence)
    node_odds, edge_odds = (np.log(chances / (1 - chances)) for chances in (nodes, edges))
    is_implicit = np.array([not node.anchor for node in graph.nodes])
    ends = np.array([(edge.source, edge.target) for edge in graph.edges], np.int64).reshape(-1, 2)
    has_words = np.array([bool(edge.anchor) for edge in graph.edges])
    of_ends = np.log(nodes[ends]).sum(1), node_odds[ends].min(1), is_implicit[ends].any(1)
    return (
        np.column_stack((node_odds, np.ones(len(nodes)), is_implicit, is_implicit * node_odds)),
        np.column_stack((edge_odds, np.ones(len(edges)), has_words, *of_ends)),
    )


def _regress(evidence: np.ndarray, is_right: np.ndarray, prior: tuple[float, ...]) -> tuple[float, ...]:
    from scipy.optimize import minimize

    def cost(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odds, drift = evidence @ weights, weights - prior
        value = np.logaddexp(0, odds).sum() - odds @ is_right + _PULL * drift @ drift / 2
        return value, (_chance(odds) - is_right) @ evidence + _PULL * drift

    return tuple(minimize(cost, prior, jac=True, method="L-BFGS-B").x.tolist())


def _chance(odds: np.ndarray) -> np.ndarray:
    return np.exp(-np.logaddexp(0, -odds))
