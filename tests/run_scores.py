"""Hold a loaded model to the score that its training run recorded."""

import json

import pytest

from camr.corpus import read
from camr.eval import score


def align_smatch(parser, path):
    gold = read(path)
    return score(parser.parse_many(graph.words for graph in gold), gold).align_smatch.f1


def best_dev_score(folder):
    """Equal to the best epoch's Align-Smatch, which other weights or another encoder would not repeat."""
    best = max(json.loads(line)["align_smatch"] for line in (folder / "metrics.jsonl").read_text().splitlines())
    assert best > 0
    return pytest.approx(best)
