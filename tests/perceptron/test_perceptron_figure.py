"""Figure 2 of Sawai, Shindo and Matsumoto: "a retired plant worker"."""

from graph_laws import same_graph

from camr.corpus.graph import Edge, Graph, Node, Piece
from camr.parser.transitions.actions import Finish, LeftReduce, Shift, ShiftEmpty
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import rebuild, replay
from camr.parser.transitions.rules import DictPred, Known, Lemma

WORDS = ("a", "retired", "plant", "worker")
RETIRE, PLANT, WORK, ER = (Piece(2, (1, 2, 3, 4, 5, 6)),), (Piece(3),), (Piece(4, (1, 2, 3, 4)),), (Piece(4, (5, 6)),)
FIGURE = Graph(
    WORDS,
    (Node("retire-01", RETIRE), Node("plant", PLANT), Node("work-01", WORK), Node("person", ER)),
    (Edge(2, "arg2", 1), Edge(3, "arg0-of", 2), Edge(3, "arg0-of", 0)),
    top=3,
)


def test_the_papers_actions_build_its_graph():
    # The paper shifts both nodes of "worker" at once, and reduces into the lower. Here the word stays for the second.
    actions = [
        ShiftEmpty(),
        Shift(DictPred("-01"), RETIRE),
        Shift(Lemma(), PLANT),
        Shift(Known("work-01"), WORK, stay=True),
        LeftReduce("arg2"),
        Shift(Known("person"), ER),
        LeftReduce("arg0-of"),
        LeftReduce("arg0-of"),
        Finish(),
    ]
    assert replay(WORDS, actions, Lexicon()) == FIGURE


def test_the_oracle_rebuilds_it():
    assert same_graph(rebuild(FIGURE, Lexicon()), FIGURE)
