"""Scores for aligned graphs."""

from camr.eval.breakdown import Breakdown, Confusion, break_down
from camr.eval.comparison import Comparison, EdgeMatch, NodeMatch, compare
from camr.eval.counts import Counts
from camr.eval.exact import Exact
from camr.eval.hill_climbing import HillClimbing
from camr.eval.pairing import PairingError
from camr.eval.reading import read_pairs
from camr.eval.resampling import Interval, PairedTest, bootstrap_interval, paired_test
from camr.eval.scores import Scores, SentenceScores
from camr.eval.scoring import score

__all__ = [
    "Breakdown",
    "Comparison",
    "Confusion",
    "Counts",
    "EdgeMatch",
    "Exact",
    "HillClimbing",
    "Interval",
    "NodeMatch",
    "PairedTest",
    "PairingError",
    "Scores",
    "SentenceScores",
    "bootstrap_interval",
    "break_down",
    "compare",
    "paired_test",
    "read_pairs",
    "score",
]
