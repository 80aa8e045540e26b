import pytest
from graph_laws import same_graph, words
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus import Edge, Graph, NamePart, Node, Piece
from camr.corpus.io import dumps, loads
from camr.parser.transitions.actions import (
    Finish,
    Insert,
    InvalidActionError,
    LeftReduce,
    Link,
    RightReduce,
    Shift,
    ShiftEmpty,
    ShiftSwapped,
    Swap,
)
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import replay
from camr.parser.transitions.rules import DictNoun, DictPred, Known, Lemma, Name, Number
from camr.parser.transitions.sorts import Sorts
from camr.parser.transitions.state import State

LEXICON = Lexicon({"我": "我们"}, {"买-01": frozenset({"arg0", "arg1"})})
RULES = (Lemma(), DictPred("-01"), DictPred("-02", stem=True), DictNoun(), Number(), Known("-"), Known("买-01"), Name())
ROLES = ("arg0", "arg2", "arg1-of", "arg2-of", "mod", "coref", "op1", "name")


def at(*places):
    return tuple(Piece(place) for place in places)


def random_anchor(random, sentence, first):
    places = sorted({first, *(random.randint(first, len(sentence) + 1) for _ in range(random.choice((0, 0, 1, 2))))})
    return tuple(Piece(place, random.choice(((), (), (), (1,), (2,), (1, 3)))) for place in places)


def random_actions(random, state):
    """One of each kind, valid or not."""

    def relation():
        return random_anchor(random, state.words, random.randint(1, len(state.words))) * (random.random() < 0.3)

    return [
        Shift(random.choice(RULES), random_anchor(random, state.words, state.front), random.random() < 0.2),
        Shift(Lemma(), at(state.front)),
        ShiftEmpty(),
        ShiftSwapped(),
        LeftReduce(random.choice(ROLES), relation()),
        RightReduce(random.choice(ROLES), relation()),
        RightReduce("mod"),
        Insert(Node(random.choice(("and", "person", "1", "name")))),
        Swap(),
        Link(random.choice(ROLES), random.randint(0, len(state.nodes)), relation()),
        Finish(),
    ]


def reachable(graph):
    seen = {graph.top}
    while new := {end for e in graph.edges if {e.source, e.target} & seen for end in (e.source, e.target)} - seen:
        seen |= new
    return seen


@given(st.lists(words(), min_size=1, max_size=8), st.randoms(use_true_random=True))
def test_random_valid_actions_end_in_a_graph_that_survives_writing(sentence, random):
    state = State.start(sentence, LEXICON)
    while not state.finished:
        state = random.choice([action for action in random_actions(random, state) if action.is_valid(state)]).apply(
            state
        )
    graph = state.graph()
    assert reachable(graph) == set(range(len(graph.nodes)))
    assert all(edge.source != edge.target for edge in graph.edges)
    assert len({edge.normalized() for edge in graph.edges}) == len(graph.edges)
    relations = [edge.normalized() for edge in graph.edges]
    assert not any(graph.nodes[edge.source].concept == "买-01" and edge.role == "arg2" for edge in relations)
    for format in ("camr", "penman", "json"):
        (read_back,) = loads(dumps(graph, format))
        assert same_graph(read_back, graph), format


@pytest.mark.parametrize("length", [1, 10, 40])
@pytest.mark.parametrize("stalling", [[Swap(), Insert(Node("and"))], [Insert(Node("and")), Swap()]])
def test_a_model_that_stalls_still_ends_in_linear_time(length, stalling):
    state, steps = State.start(["字"] * length, Lexicon()), 0
    while not state.finished:
        shifts = [Shift(Lemma(), at(state.front), stay) for stay in (True, False)]
        options = [*stalling, ShiftSwapped(), *shifts, RightReduce("mod"), Finish()]
        state, steps = next(action for action in options if action.is_valid(state)).apply(state), steps + 1
    assert steps <= 75 * length + 180


def test_a_frame_on_an_edge_and_a_gap_in_an_anchor():
    sentence = ("他", "在", "山", "上", "照", "了", "相")
    actions = [
        Shift(Lemma(), at(1)),
        ShiftEmpty(),
        Shift(Lemma(), at(3)),
        ShiftEmpty(),
        Shift(DictPred("-01"), at(5, 7)),
        LeftReduce("location", at(2, 4)),
        LeftReduce("arg0"),
        ShiftEmpty(),
        ShiftEmpty(),
        Finish(),
    ]
    nodes = (Node("他", at(1)), Node("山", at(3)), Node("照相-01", at(5, 7)))
    edges = (Edge(2, "location", 1, at(2, 4), "在上"), Edge(2, "arg0", 0))
    assert replay(sentence, actions, Lexicon()) == Graph(sentence, nodes, edges, top=2)


def test_swap_builds_crossing_edges():
    a, b, c, d = (Shift(Lemma(), at(place)) for place in range(1, 5))
    actions = [a, b, c, Swap(), RightReduce("r"), ShiftSwapped(), d, RightReduce("s"), RightReduce("t"), Finish()]
    assert replay("abcd", actions, Lexicon()).edges == (Edge(0, "r", 2), Edge(1, "s", 3), Edge(0, "t", 1))


def test_link_points_either_way_and_pops_nothing():
    start = [Shift(Lemma(), at(1)), Shift(Lemma(), at(2))]
    graph = replay("ab", [*start, Link("arg0", 0), Link("arg1-of", 0), RightReduce("mod"), Finish()], Lexicon())
    assert graph.edges == (Edge(1, "arg0", 0), Edge(0, "arg1", 1), Edge(0, "mod", 1))


@pytest.mark.parametrize(
    "actions",
    [
        [Finish()],
        [LeftReduce("mod")],
        [ShiftEmpty(), ShiftEmpty()],
        [Shift(Lemma(), at(2))],
        [Shift(Lemma(), at(1, 3))],
        [Shift(Lemma(), (Piece(1, (2,)),))],
        [Shift(Number(), at(1))],
        [Shift(Lemma(), at(1)), Link("mod", 0)],
        [Shift(Lemma(), at(1)), Shift(Lemma(), at(2)), Link("mod", 0), Link("mod", 0)],
        [Shift(Lemma(), at(1)), Shift(Lemma(), at(2)), Swap(), ShiftSwapped(), Swap()],
        [Shift(DictPred("-01"), at(1)), Shift(Lemma(), at(2)), RightReduce("arg2")],
        [Shift(DictPred("-01"), at(1)), Shift(Lemma(), at(2)), LeftReduce("arg2-of")],
    ],
    ids=lambda actions: " ".join(map(str, actions)),
)
def test_the_last_action_is_refused(actions):
    state = State.start(("买", "书"), LEXICON)
    for action in actions[:-1]:
        state = action.apply(state)
    with pytest.raises(InvalidActionError):
        actions[-1].apply(state)


def test_a_name_has_a_part_for_each_word():
    parts = (NamePart("省", at(1)), NamePart("国土厅", at(2)))
    assert Name().make(at(1, 2), ("省", "国土厅"), Lexicon()) == Node("name", at(1, 2), parts)


def test_in_decoding_the_role_name_makes_a_name():
    words = ("乾隆",)
    state = State.start(words, Lexicon(), Sorts(words, has_names=True))
    for action in (Shift(Lemma(), (Piece(1),)), Insert(Node("person")), LeftReduce("name"), Finish()):
        state = action.apply(state)
    assert state.graph().nodes[0] == Node("name", (Piece(1),), (("乾隆", (Piece(1),)),))
