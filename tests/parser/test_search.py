import math

import pytest

from camr.corpus import Piece
from camr.parser.search import Choice, search
from camr.parser.transitions.actions import Finish, Shift
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.rules import Known
from camr.parser.transitions.state import State


class GardenPath:
    """`near` starts better, but ends at 0.6 × 0.1 against 0.4 × 0.9."""

    def expand(self, sentences, hypotheses, width):
        return [self._choices(hypothesis.state)[:width] for hypothesis in hypotheses]

    def _choices(self, state):
        if state.nodes:
            return [Choice(math.log({"near": 0.1, "far": 0.9}[state.nodes[0].concept]), (Finish(),))]
        return [Choice(math.log(p), (Shift(Known(name), (Piece(1),)),), p) for name, p in (("near", 0.6), ("far", 0.4))]


@pytest.mark.parametrize(("width", "concept", "first", "whole"), [(1, "near", 0.6, 0.06), (2, "far", 0.4, 0.36)])
def test_a_beam_recovers_from_a_garden_path(width, concept, first, whole):
    (best,) = search(GardenPath(), [State.start(["字"], Lexicon())], width)
    graph = best.graph()
    assert (graph.nodes[0].concept, graph.confidence.nodes) == (concept, (first,))
    assert math.exp(best.score) == pytest.approx(whole)
