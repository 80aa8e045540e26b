import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus.errors import InputError
from camr.corpus.graph import Confidence, Edge, Graph, Node, Piece, is_inverted
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import derive, replay
from camr.tasks.dep import SAMPLE, Arc, Sentence, read
from camr.tasks.dep.graphs import from_graph, to_graph, to_label, to_role
from camr.tasks.dep.scheme import Scheme

LABELS = st.sampled_from(["Agt", "agt", "part-of", "acl:relcl", "“的”字依存", "coref", "mod", "_50_", "Root"])


def replayed(sentence):
    graph = to_graph(sentence)
    return replay(graph.words, [action for _, action in derive(graph, Lexicon(), ["LEMMA"])], Lexicon())


def assert_rebuilt(sentences):
    scheme = Scheme.learn(sentences)
    for sentence in sentences:
        graph = replayed(sentence)
        assert from_graph(graph).arcs == scheme.arcs(graph) == tuple(sorted(sentence.arcs))


@st.composite
def rooted_sentences(draw):
    order = draw(st.permutations(range(1, draw(st.integers(1, 7)) + 1)))
    arcs = {Arc(word, draw(st.sampled_from([0, *order[:n]])), draw(LABELS)) for n, word in enumerate(order)}
    more = draw(st.lists(st.builds(Arc, st.sampled_from(order), st.integers(0, len(order)), LABELS), max_size=4))
    return Sentence.of("三美三root"[: len(order)], arcs | {arc for arc in more if arc.head != arc.dependent})


@given(st.text(min_size=1) | LABELS)
def test_any_label_is_spelt_by_a_plain_role(label):
    role = to_role(label)
    assert to_label(role) == label
    assert role == role.lower() and not is_inverted(role)


@given(rooted_sentences())
def test_several_heads_and_roots_survive_the_oracle(sentence):
    assert_rebuilt([sentence])


def test_the_sample_survives_the_oracle():
    assert len(read(SAMPLE)) == 64
    assert_rebuilt(read(SAMPLE))


@pytest.mark.parametrize(
    ("name", "size"), [("semeval2016-text/text.valid.conll", 1535), ("ud-gsdsimp/zh_gsdsimp-ud-dev.conllu", 500)]
)
def test_real_corpora_survive_the_oracle(data, name, size):
    sentences = read(data / name)
    assert len(sentences) == size
    assert_rebuilt(sentences)


@pytest.mark.parametrize(("heads", "problem"), [((0,), "no head"), ((0, 2), "itself"), ((2, 1), "no chain of heads")])
def test_what_cannot_be_built_is_refused(heads, problem):
    with pytest.raises(InputError, match=problem):
        to_graph(Sentence.of("你好", [Arc(word, head, "x") for word, head in enumerate(heads, 1)]))


def graph_of(edges, weights=None):
    """Nodes 1 to 4 are words, and 0 and 5 are implicit."""
    nodes = (Node("root"), *(Node("字", (Piece(word),)) for word in range(1, 5)), Node("root"))
    return Graph(("字",) * 4, nodes, tuple(edges), confidence=weights and Confidence((), weights))


def scheme_of(several_roots=False, several_heads=False):
    return Scheme(root_labels=["r"], labels=["a", "b"], several_roots=several_roots, several_heads=several_heads)


def test_a_tree_keeps_the_likelier_head_and_a_graph_both():
    edges = [Edge(0, "dep_r", 2), Edge(2, "dep_a", 1), Edge(3, "dep_b", 1), Edge(2, "mod", 3)]
    graph = graph_of(edges, (1, 0.4, 0.9, 1))
    tree = (Arc(1, 3, "b"), Arc(2, 0, "r"), Arc(3, 2, "a"), Arc(4, 2, "a"))
    assert scheme_of().arcs(graph) == tree
    assert scheme_of(several_heads=True).arcs(graph) == (Arc(1, 2, "a"), *tree)


ROLES = st.sampled_from(["dep_r", "dep_a", "dep_b-of", "mod"])


@given(st.lists(st.builds(Edge, st.integers(0, 5), ROLES, st.integers(0, 5))), st.booleans(), st.booleans())
def test_any_graph_is_mended_to_fit_the_scheme(edges, several_roots, several_heads):
    arcs = scheme_of(several_roots, several_heads).arcs(graph_of(edges))
    assert not Sentence.of("字" * 4, arcs).unrooted()
    assert all(arc.label in ("ab" if arc.head else "r") and arc.label and arc.head != arc.dependent for arc in arcs)
    assert several_heads or len(arcs) == 4
    assert several_roots or sum(arc.head == 0 for arc in arcs) == 1
