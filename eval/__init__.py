"""Scores for aligned graphs."""

from camr.eval.comparison import Comparison, EdgeMatch, NodeMatch, compare
from camr.eval.counts import Counts
from camr.eval.exact import Exact
from camr.eval.hill_climbing import HillClimbing
from camr.eval.pairing import PairingError
from camr.eval.scores import Scores, SentenceScores
from camr.eval.scoring import score

__all__ = [
    "Comparison",
    "Counts",
    "EdgeMatch",
    "Exact",
    "HillClimbing",
    "NodeMatch",
    "PairingError",
    "Scores",
    "SentenceScores",
    "compare",
    "score",
]
