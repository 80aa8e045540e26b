"""The arrays that decoding steps through, against the transition classes and `Describer`, which define them."""

import random

import numpy as np
import pytest
from graph_laws import graphs
from hypothesis import assume, given
from hypothesis import strategies as st

from camr.corpus import Edge, Node, Piece
from camr.corpus.io import loads
from camr.parser.network.decoding.beams import best_graphs
from camr.parser.network.decoding.states import States
from camr.parser.network.inputs.features import KINDS, REST, Describer, Kind, relation_words
from camr.parser.network.inputs.shift_plan import gold_plan
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.search import Choice, Hypothesis, search
from camr.parser.transitions.actions import (
    Finish,
    Insert,
    LeftReduce,
    Link,
    RightReduce,
    ShiftEmpty,
    ShiftSwapped,
    Swap,
    may_join,
    role_due,
)
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import derive
from camr.parser.transitions.role_laws import numbered
from camr.parser.transitions.sorts import Sorts
from camr.parser.transitions.state import State

# Few, so that a random walk repeats edges. One is known only turned round.
ROLES = [
    "mod",
    "arg0",
    "arg0-of",
    "arg1-of",
    "coref",
    "op1",
    "op2",
    "op2-of",
    "snt3",
    "name",
    "year",
    "time-of",
    "quant",
]
ROLES += ["time", "unit", "li"]
INSERTS = [*map(Node, ("and", "cause-01", "date-entity", "date-interval", "mass-quantity", "percentage-entity", "7"))]
VALUES = loads(
    "# ::snt 3 、 2019年 7:40 买 7 公斤\n(x5 / 买-01 :li() (x1 / 3) :mod() (x3 / 2019) :mod() (x4 / 7:40)"
    " :mod() (x6 / 7) :mod() (x7 / 公斤))"
)


class Walker:
    """Offers random valid moves, which depend on the state alone, to both searches."""

    def __init__(self, batch, seed, width, links):
        self.seed, self.links = seed, links
        derivations = [[action for _, action in derive(graph, Lexicon())] for graph in batch]
        plans = [gold_plan(graph.words, actions, Lexicon()) for graph, actions in zip(batch, derivations, strict=True)]
        assume(all(plan.nodes for plan in plans))
        self.plans = [
            plan._replace(confidences=[0.5 / place for place in plan.places], sorts=Sorts(plan.words, has_names=True))
            for plan in plans
        ]
        frames = {plan.nodes[0].concept: frozenset({"arg0"}) for plan in plans} | {"cause-01": frozenset({"arg1"})}
        self.lexicon = Lexicon(frames=frames)
        concepts = [*Vocabulary().concepts, *sorted({"and", *(node.concept for plan in plans for node in plan.nodes)})]
        vocabulary = Vocabulary(inserts=INSERTS, roles=ROLES, concepts=concepts)
        self.describer, self.arrays = Describer(vocabulary), States(self.plans, vocabulary, self.lexicon, width)

    def starts(self):
        states = [State.start(plan.words, self.lexicon, plan.sorts) for plan in self.plans]
        for index, plan in enumerate(self.plans):
            for _ in range(1, plan.places[0]):
                states[index] = ShiftEmpty().apply(states[index])
        return states

    def choices(self, sentence, state, count):
        plan, chance = self.plans[sentence], random.Random(f"{self.seed} {sentence} {state} {state.steps_left}")
        free = [Piece(place, use.relation or ()) for place, use in enumerate(plan.uses, 1) if use.can_relate]
        drawn = {}
        while len(drawn) < count and (not drawn or chance.random() < 0.95):
            role, words = chance.choice(ROLES), tuple(piece for piece in free if chance.random() < 0.15)
            options = [(LeftReduce(role, words),), (RightReduce(role, words),), (Swap(),), (Finish(),)]
            options += [(Insert(chance.choice(INSERTS)),)] * (chance.random() < 0.5) + [(ShiftSwapped(),)]
            options += [(Link(role, chance.randrange(len(state.nodes) + 1), words),)] * self.links
            if state.shifts < len(plan.shifts):
                place, following = (*plan.places, len(plan.words) + 1)[state.shifts : state.shifts + 2]
                options.append((plan.shifts[state.shifts], *[ShiftEmpty()] * (following - place - 1)))
            actions, score = chance.choice(options), -chance.random()
            if actions[0].is_valid(state):
                confidence = plan.confidences[state.shifts] if hasattr(actions[0], "rule") else np.exp(score)
                drawn[actions] = Choice(score, actions, confidence)
        return sorted(drawn.values(), key=lambda choice: -choice.score)

    def move(self, slot, choice):
        action = choice.actions[0]
        move = np.zeros(1, self.arrays.move)
        move["slot"], move["kind"], move["score"] = slot, KINDS[type(action)], choice.score
        if isinstance(action, Insert):
            move["label"] = INSERTS.index(action.node)
        if hasattr(action, "role"):
            words = np.isin(self.arrays.candidates[slot // self.arrays.width], [word for word, _ in action.words])
            move["label"], move["words"] = ROLES.index(action.role), words
        if isinstance(action, Link):
            move["node"] = action.node + 1
        return move

    def check(self, slot, state, last):
        arrays, slots = self.arrays, np.array([slot])
        row = arrays.rows(slots)[0]
        assert row.tolist() == list(self.describer.state(state, self.plans[slot], last))
        assert set(arrays.candidates[slot, arrays.used[slot]]) == set(relation_words(state))
        assert arrays.stalls(slots) == (state.inserts > 1 and state.nodes[-1] in state.nodes[-state.inserts : -1])
        if row[REST.valid] >> Kind.INSERT & 1:
            assert arrays.suitable(slots)[0].tolist() == [[Insert(node).is_valid(state) for node in INSERTS]]
        if row[REST.valid] >> Kind.LINK & 1:
            assert arrays.targets(slots)[0].tolist() == self.describer.targets(state)
            top, made = state.stack[-1].node, set(map(unnumbered, state.edges))
            ends = np.full(top, slot), np.full(top, top + 1), np.arange(top) + 1
            edges = [[Edge(top, role, node) for role in ROLES] for node in range(top)]
            is_lawful, due = arrays.lawful(*ends)
            is_lawful &= ~(arrays.repeating(*ends) & arrays.roles.is_operand[: len(ROLES)])
            assert (arrays.fitting(*ends) & is_lawful).tolist() == [
                [may_join(state, *e[:3]) for e in own] for own in edges
            ]
            assert [[*ROLES, ""][role] for role in due] == [role_due(state, top, node) for node in range(top)]
            assert arrays.repeating(*ends).tolist() == [[unnumbered(edge) in made for edge in own] for own in edges]


def unnumbered(edge):
    source, role, target, *_ = edge.normalized()
    return source, numbered(role, 0), target


def assert_same(ours, theirs):
    assert (ours.words, ours.nodes, ours.edges, ours.top) == (theirs.words, theirs.nodes, theirs.edges, theirs.top)
    for own, other in zip(ours.confidence, theirs.confidence, strict=True):
        assert own == pytest.approx(other)


batches = st.lists(graphs() | st.sampled_from(VALUES), min_size=1, max_size=3)


# With many links the walk runs out of steps, after which only those that end it are valid.
@given(batches, st.integers(), st.sampled_from([1, 3, 60]))
def test_every_step_of_a_random_walk_is_that_of_the_transitions(batch, seed, links):
    walker = Walker(batch, seed, 1, links)
    walks = [Hypothesis(0, state) for state in walker.starts()]
    while slots := [slot for slot, walk in enumerate(walks) if not walk.state.finished]:
        moves = []
        for slot in slots:
            _, state, last, _ = walks[slot]
            walker.check(slot, state, last and last.actions[0])
            (choice,) = walker.choices(slot, state, 1)
            for action in choice.actions:
                state = action.apply(state)
            walks[slot] = Hypothesis(0, state, choice, walks[slot])
            moves.append(walker.move(slot, choice))
        walker.arrays.apply(np.concatenate(moves))
        assert walker.arrays.finished.tolist() == [walk.state.finished for walk in walks]
    for slot, walk in enumerate(walks):
        assert_same(walker.arrays.graph(slot), walk.graph())


@given(batches, st.integers(), st.integers(1, 4))
def test_a_beam_over_the_arrays_ends_as_one_over_the_transitions(batch, seed, width):
    walker, steps = Walker(batch, seed, width, 1), []

    class Recorder:
        def expand(self, sentences, hypotheses, width):
            steps.append(
                [walker.choices(own, each.state, width) for own, each in zip(sentences, hypotheses, strict=True)]
            )
            return steps[-1]

    def offer(slots):
        return np.concatenate(
            [walker.move(slot, each) for slot, own in zip(slots, steps.pop(0), strict=True) for each in own]
        )

    expected = search(Recorder(), walker.starts(), width)
    for ours, theirs in zip(best_graphs(walker.arrays, offer), expected, strict=True):
        assert_same(ours, theirs.graph())
    assert not steps
