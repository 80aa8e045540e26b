"""What one batch teaches: max-violation updates (Huang, Fayong and Guo 2012), and those of single decisions."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from camr.parser.perceptron.features import Trail
from camr.parser.perceptron.labels import Labels
from camr.parser.perceptron.move_scores import MoveScores
from camr.parser.perceptron.pointers import MARKER_TEMPLATES, TARGET_TEMPLATES, link_targets, relation_words
from camr.parser.perceptron.scorer import PerceptronScorer, Step, follow, trail_of
from camr.parser.perceptron.sentence import PreparedSentence
from camr.parser.search import Hypothesis, advance_beams
from camr.parser.transitions.actions import Action, Link, Reduce, Shift, ShiftEmpty
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.state import State

# What a single decision must be won by. One update moves a score by a few hundred.
_MARGIN = 150


class Visit(NamedTuple):
    """A move, with where it is made."""

    sentence: int
    state: State
    trail: Trail
    move: int


class Update(NamedTuple):
    """The places of the weights to raise, and of those to lower."""

    right: np.ndarray
    wrong: np.ndarray


def gold_path(
    index: int, sentence: PreparedSentence, actions: Sequence[Action], labels: Labels, lexicon: Lexicon
) -> list[Visit]:
    state, trail, path = State.start(sentence.words, lexicon), Trail(), []
    for action in actions:
        move = label = labels.number(action)
        if isinstance(action, Shift | ShiftEmpty):
            move = len(labels.all) + sentence.slots[state.front, trail.nth].actions.index(action)
        path.append(Visit(index, state, trail, move))
        state, trail = action.effect(state), follow(trail, state, label, action)
    return path


def max_violations(scorer: PerceptronScorer, paths: Sequence[list[Visit]], width: int) -> Iterator[Update]:
    """For each sentence, the update at the step where a wrong hypothesis leads the gold one by most."""
    golds = [_running_scores(scorer.move_scores, path) for path in paths]
    worst: dict[int, tuple[float, int, Hypothesis]] = {}
    # Each sentence's hypothesis that has made the gold moves, while the beam holds it.
    followers: list[Hypothesis | None] = [None] * len(paths)
    active = list(range(len(paths)))
    for step, beams in enumerate(advance_beams(scorer, [path[0].state for path in paths], width)):
        for index in active:
            beam, path = beams[index], paths[index]
            if step < len(path) and (followers[index] or not step):
                followers[index] = _follower(beam, followers[index], path[step].move)
            rival = beam[0] if beam[0] is not followers[index] else beam[1] if len(beam) > 1 else None
            if rival is None:
                continue
            lead = rival.score - golds[index][min(step, len(path) - 1)]
            if lead >= (worst[index][0] if index in worst else 0):
                worst[index] = lead, step, rival
        active = [index for index in active if not beams[index][0].state.finished]
    for index, (_, step, rival) in worst.items():
        right, wrong = paths[index][: step + 1], _visits(index, rival)
        shared = next((at for at, (a, b) in enumerate(zip(right, wrong, strict=False)) if a.move != b.move), None)
        if shared is not None:
            yield _update(scorer.move_scores, right[shared:], wrong[shared:])


def wrong_moves(move_scores: MoveScores, paths: Sequence[list[Visit]]) -> Iterator[Update]:
    """An update for all the gold states in which the gold move does not lead by the margin."""
    visits = [visit for path in paths for visit in path]
    sentences, states, trails, moves = zip(*visits, strict=True)
    scores = move_scores.scores(list(sentences), states, trails)
    scores[np.arange(len(moves)), moves] -= _MARGIN
    missed = [(visit, int(best)) for visit, best in zip(visits, scores.argmax(1), strict=True) if best != visit.move]
    if missed:
        yield _update(
            move_scores, [visit for visit, _ in missed], [visit._replace(move=best) for visit, best in missed]
        )


def wrong_pointers(scorer: PerceptronScorer, path: list[Visit], actions: Sequence[Action]) -> Iterator[Update]:
    """Updates for the relation words and Link targets that do not lead by the margin."""
    for (index, state, trail, move), action in zip(path, actions, strict=True):
        sentence = scorer.move_scores.sentences[index]
        if isinstance(action, Reduce | Link) and action.words:
            anchors, atoms = relation_words(sentence, state, type(action).__name__, trail.used)
            if action.words in anchors:
                places = scorer.pointer_places(atoms, MARKER_TEMPLATES, move)
                yield from _contest(scorer.move_scores, places, anchors.index(action.words))
        if isinstance(action, Link):
            targets, atoms = link_targets(sentence, state)
            if action.node in targets:
                places = scorer.pointer_places(atoms, TARGET_TEMPLATES, move)
                yield from _contest(scorer.move_scores, places, targets.index(action.node))


def _contest(move_scores: MoveScores, places: np.ndarray, right: int) -> Iterator[Update]:
    scores = move_scores.weights.table[places].sum(1)
    scores[right] -= _MARGIN
    if (best := scores.argmax()) != right:
        yield Update(places[right], places[best])


def _follower(beam: list[Hypothesis], previous: Hypothesis | None, move: int) -> Hypothesis | None:
    for hypothesis in beam:
        is_next = previous is None or hypothesis.previous is previous
        if is_next and isinstance(hypothesis.choice, Step) and hypothesis.choice.move == move:
            return hypothesis
    return None


def _running_scores(move_scores: MoveScores, path: list[Visit]) -> list[float]:
    sentences, states, trails, moves = zip(*path, strict=True)
    return move_scores.scores(list(sentences), states, trails)[np.arange(len(path)), moves].cumsum(dtype=float).tolist()


def _visits(index: int, last: Hypothesis) -> list[Visit]:
    return [
        Visit(index, step.previous.state, trail_of(step.previous), step.choice.move)
        for step in last.history()
        if step.previous and isinstance(step.choice, Step)
    ]


def _update(move_scores: MoveScores, right: list[Visit], wrong: list[Visit]) -> Update:
    return Update(*(move_scores.places(*zip(*visits, strict=True)) for visits in (right, wrong)))
