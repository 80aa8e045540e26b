import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus import read
from camr.parser.config import Config, PerceptronSettings, RuleSettings
from camr.parser.perceptron.learner import PerceptronLearner
from camr.parser.perceptron.move_scores import MoveScores
from camr.parser.perceptron.scorer import PerceptronScorer
from camr.parser.perceptron.updates import gold_path, max_violations
from camr.parser.perceptron.weights import AveragedWeights
from camr.parser.search import advance_beams
from camr.parser.training.data.derivations import derive_all


@pytest.fixture(scope="module")
def noisy(lessons):
    """A move_scores with random whole weights, whose sums are exact, and the lessons' gold paths."""
    derivations, lexicon = derive_all(read(lessons), RuleSettings(), pytest.fail)
    learner = PerceptronLearner(Config(perceptron=PerceptronSettings(table_bits=14)), derivations, lexicon, print)
    learner.weights.table[:] = np.random.default_rng(0).integers(-99, 100, len(learner.weights.table))
    labels, sentences = learner.preparer.labels, learner.sentences
    paths = [gold_path(i, sentences[i], actions, labels, lexicon) for i, (_, actions) in enumerate(derivations)]
    return MoveScores(sentences, labels, learner.weights, "all", False), paths


def step_scores(move_scores, path):
    return [
        move_scores.weights.table[move_scores.places([i], [state], [trail], [move])].sum()
        for i, state, trail, move in path
    ]


def test_every_gold_move_is_allowed_and_scores_the_sum_of_its_features(noisy):
    move_scores, paths = noisy
    for path in paths:
        sentences, states, trails, moves = zip(*path, strict=True)
        scores = move_scores.scores(sentences, states, trails)
        assert [row[move] for row, move in zip(scores, moves, strict=True)] == step_scores(move_scores, path)


@pytest.mark.parametrize("width", [1, 8])
def test_the_update_is_at_the_step_of_the_greatest_violation(noisy, width):
    move_scores, paths = noisy
    scorer = PerceptronScorer(move_scores)
    golds = [np.cumsum(step_scores(move_scores, path)) for path in paths]
    leads, ended = [[] for _ in paths], set()
    for step, beams in enumerate(advance_beams(scorer, [path[0].state for path in paths], width)):
        for index in set(range(len(paths))) - ended:
            leads[index].append(beams[index][0].score - golds[index][: step + 1][-1])
        ended = {index for index, beam in enumerate(beams) if beam[0].state.finished}
    table = move_scores.weights.table
    found = [table[wrong].sum() - table[right].sum() for right, wrong in max_violations(scorer, paths, width)]
    assert sorted(found) == sorted(map(max, leads))


@given(st.lists(st.tuples(st.lists(st.integers(0, 7), max_size=5), st.sampled_from([1, -1])), min_size=1, max_size=9))
def test_the_mean_is_that_of_the_weights_after_each_round(rounds):
    weights, plain, seen = AveragedWeights(3), [0] * 8, []
    for places, amount in rounds:
        weights.add(np.array(places, int), amount)
        weights.end_round()
        plain = [value + amount * places.count(place) for place, value in enumerate(plain)]
        seen.append(plain)
    assert weights.mean().table == pytest.approx(np.mean(seen, 0), abs=1e-5)
