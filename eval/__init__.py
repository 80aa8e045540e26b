"""Scores for aligned graphs."""

from camr.corpus.errors import BoundWarning
from camr.eval.breakdown import Breakdown, Confusion, break_down
from camr.eval.comparison import Comparison, EdgeMatch, NodeMatch, compare
from camr.eval.counts import Counts
from camr.eval.matching.exact import Exact
from camr.eval.matching.hill_climbing import HillClimbing
from camr.eval.metrics import score
from camr.eval.pair_files import read_pairs
from camr.eval.pairs import PairingError
from camr.eval.results import Scores, SentenceScores
from camr.eval.statistics import Interval, PairedTest, bootstrap_interval, paired_test

__all__ = [
    "BoundWarning",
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
