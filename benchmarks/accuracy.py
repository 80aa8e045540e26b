"""A model on a gold file: scores with intervals, what a beam buys, word splitting, and what confidence is worth.

python benchmarks/accuracy.py runs/little-prince blj_test.txt
"""

import argparse
import time
from collections.abc import Sequence

import numpy as np
from scipy.stats import mannwhitneyu
from word_splitting import print_splitting

from camr.corpus import Graph, read
from camr.eval import bootstrap_interval, compare, score
from camr.parser import Parser

CHECKED_SHARE = 0.2
BINS = 10


def calibration_error(chances: np.ndarray, is_right: np.ndarray) -> float:
    """The gap between confidence and the share that is right, in bins of equal width, weighted by their size."""
    gaps = np.bincount(np.minimum(chances * BINS, BINS - 1).astype(int), chances - is_right)
    return np.abs(gaps).sum() / len(chances)


def print_confidence(parsed: Sequence[Graph], gold: Sequence[Graph]) -> None:
    comparisons = [compare(*pair) for pair in zip(parsed, gold, strict=True)]
    for part in ("nodes", "edges"):
        chances = np.array([chance for graph in parsed for chance in getattr(graph.confidence, part)])
        is_right = np.array([item.matched for each in comparisons for item in getattr(each, f"predicted_{part}")])
        area = mannwhitneyu(chances[is_right], chances[~is_right]).statistic / is_right.sum() / (~is_right).sum()
        doubtful = chances.argsort()[: round(CHECKED_SHARE * len(chances))]
        found = (~is_right[doubtful]).sum() / (~is_right).sum()
        print(f"{part}: {(~is_right).mean():.0%} wrong, ROC area {area:.2f}, {found:.0%} of errors in the last fifth")
        print(f"{part}: expected calibration error {calibration_error(chances, is_right):.3f}")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", nargs="+", help="several are an ensemble")
    options.add_argument("gold")
    options.add_argument("--beams", type=int, nargs="+", default=[1, 4, 8])
    options.add_argument("--precision", default="auto")
    chosen = options.parse_args()
    parser, gold = Parser.load(chosen.model, precision=chosen.precision), read(chosen.gold)
    parser.parse(gold[0].words)
    for beam in chosen.beams:
        started = time.perf_counter()
        parsed = list(parser.parse_many((graph.words for graph in gold), beam=beam))
        rate = len(gold) / (time.perf_counter() - started)
        scores = score(parsed, gold)
        cells = []
        for name, counts in scores.metrics.items():
            interval = bootstrap_interval(scores, name)
            cells.append(f"{name} {100 * counts.f1:.1f} ({100 * interval.low:.1f}–{100 * interval.high:.1f})")
        print(f"beam {beam}: {', '.join(cells)}; {rate:.0f} sentences a second")
        if beam == 1:
            print_confidence(parsed, gold)
    print_splitting(parser, [graph.words for graph in gold])


if __name__ == "__main__":
    main()
