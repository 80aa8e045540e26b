"""The searches, against brute force and against SciPy's solvers."""

import multiprocessing
import pickle
import random
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from itertools import permutations
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp

from camr.corpus import Edge, Graph, Node, Piece
from camr.eval import BoundWarning, Counts, Exact, HillClimbing, break_down, compare, score
from camr.eval.matching import exact, match, match_each, together
from camr.eval.matching.assignment import assign
from camr.eval.tuples import TupleOptions, extract_tuples

SMATCH = TupleOptions(anchors=False, relation_words=False, corrections="none")
ANCHORS = st.sampled_from([(), (), (Piece(1),), (Piece(2),), (Piece(1, (1,)),), (Piece(1), Piece(2))])


@st.composite
def graphs(draw):
    """Few labels, so that many mappings compete; with loops, repeated edges and loose nodes."""
    labels = draw(st.lists(st.tuples(st.sampled_from(["a", "A", "a-01", "b"]), ANCHORS), min_size=1, max_size=5))
    nodes = [Node(*label) for label in labels]
    places = st.integers(0, len(nodes) - 1)
    roles = st.sampled_from(["arg0", "arg0-of", "arg1", "consist-of", "coref"])
    words = st.sampled_from([((), ""), ((), ""), ((Piece(1),), "的"), ((Piece(2),), "的")])
    edges = draw(st.lists(st.tuples(places, roles, places, words), max_size=8))
    return Graph(("甲", "乙"), tuple(nodes), tuple(Edge(*edge[:3], *edge[3]) for edge in edges), draw(places))


def listed_tuples(graph, metric, counting):
    found = [("top", "", graph.top, graph.top)]
    for place, node in enumerate(graph.nodes):
        found.append(("instance", node.concept.lower(), place, place))
        if node.anchor and metric != "smatch":
            found.append(("anchor", node.anchor, place, place))
    for source, role, target, anchor, text in graph.edges:
        if role == "arg0-of":
            source, role, target = target, "arg0", source
        found.append(("edge", role, source, target))
        if anchor and metric == "align_smatch":
            found.append(("edge", (anchor, text), source, target))
    return found if counting == "camrp" else list(set(found))


def brute_force(predicted, gold, metric, corrections, counting):
    """The definition, tried under every mapping."""
    ours, theirs = (listed_tuples(graph, metric, counting) for graph in (predicted, gold))
    copies = Counter(theirs)

    def allowed(kind, ends, mapping):
        concepts = [(predicted.nodes[end].concept.lower(), gold.nodes[mapping[end]].concept.lower()) for end in ends]
        if kind == "edge" and corrections != "none":
            return all(re.sub("-01", "", a) == re.sub("-01", "", b) for a, b in concepts)
        return kind != "top" or corrections != "both" or concepts[0][0] == concepts[0][1]

    best = 0
    for mapping in permutations(range(max(len(predicted.nodes), len(gold.nodes))), len(predicted.nodes)):
        matches = ((copies[kind, label, mapping[a], mapping[b]], kind, (a, b)) for kind, label, a, b in ours)
        best = max(best, sum(number for number, kind, ends in matches if number and allowed(kind, ends, mapping)))
    return Counts(best, len(ours), len(theirs))


@settings(max_examples=200)
@given(graphs(), graphs(), st.sampled_from(["none", "edges", "both"]), st.sampled_from(["once", "camrp"]))
def test_exact_search_equals_brute_force(predicted, gold, corrections, counting):
    scores = score([predicted], [gold], fine_grained=True, corrections=corrections, counting=counting)
    assert not scores.upper_bounds
    for metric in ("smatch", "concept_smatch", "align_smatch"):
        assert scores.metrics[metric] == brute_force(predicted, gold, metric, corrections, counting)


@given(graphs(), graphs())
def test_exchanging_the_sides_exchanges_precision_and_recall(first, second):
    backward = score([second], [first], fine_grained=True).metrics
    for name, counts in score([first], [second], fine_grained=True).metrics.items():
        assert backward[name] == Counts(counts.matched, counts.gold, counts.predicted)


@given(graphs(), graphs())
def test_ignoring_roles_or_senses_loses_no_match(predicted, gold):
    scores = score([predicted], [gold], fine_grained=True)
    for relaxed in (scores.unlabelled, scores.no_senses):
        assert relaxed.matched >= scores.smatch.matched
        assert (relaxed.predicted, relaxed.gold) == (scores.smatch.predicted, scores.smatch.gold)


@given(graphs(), st.randoms(use_true_random=False))
def test_a_graph_matches_itself_in_any_order_and_direction(graph, generator):
    order = generator.sample(range(len(graph.nodes)), len(graph.nodes))
    edges = [edge._replace(source=order.index(edge.source), target=order.index(edge.target)) for edge in graph.edges]
    edges = [edge.inverted() if edge.role.startswith("arg") else edge for edge in reversed(edges)]
    other = Graph(graph.words, tuple(graph.nodes[place] for place in order), tuple(edges), order.index(graph.top))
    for counts in score([other], [graph], fine_grained=True).metrics.values():
        assert counts.matched == counts.predicted == counts.gold


@given(graphs(), graphs())
def test_the_comparison_accounts_for_every_match(predicted, gold):
    each = compare(predicted, gold)
    assert each.counts == score([predicted], [gold]).align_smatch
    tables = break_down([each])
    edges = sum([*tables.roles.values(), *tables.relation_words.values()], Counts())
    for nodes in (each.predicted_nodes, each.gold_nodes):
        assert each.top + sum(node.concept + bool(node.anchor) for node in nodes) + edges.matched == each.counts.matched


@given(st.lists(st.lists(st.sampled_from([None, None, 0, 0.5, 1, 1, 2.25, 3]), min_size=7, max_size=7), max_size=9))
@settings(max_examples=200)
def test_assignment_equals_scipys_and_its_prices_prove_it(rows):
    table = {n: cells for n, row in enumerate(rows) if (cells := {c: w for c, w in enumerate(row) if w is not None})}
    dense = np.array([[weight or 0 for weight in row] for row in rows]).reshape(-1, 7)
    best, _ = assign(table)
    weight = dense[linear_sum_assignment(dense, maximize=True)].sum()
    assert len(set(best.columns.values())) == len(best.columns)
    assert sum(table[row][column] for row, column in best.columns.items()) == weight == best.bound
    assert all(w <= best.profits[row] + best.prices.get(c, 0) for row in table for c, w in table[row].items())


def tangle(generator, size, roles=2):
    """A tree with a few more edges. Two of them share little, which makes the search hard."""
    ends = [(generator.randrange(place), place) for place in range(1, size)]
    ends += [tuple(generator.sample(range(size), 2)) for _ in range(size // 3)]
    nodes = tuple(Node(f"c{generator.randrange(size)}") for _ in range(size))
    return Graph((), nodes, tuple(Edge(source, f"arg{generator.randrange(roles)}", target) for source, target in ends))


def integer_program(predicted, gold):
    """A variable for each pair of nodes, then one for each pair of tuples with the same label."""
    pairs = predicted.nodes * gold.nodes
    matches = [(a, b) for a in predicted.copies for b in gold.copies if a[0] == b[0]]
    rows = {}
    for pair in range(pairs):
        for key in enumerate(divmod(pair, gold.nodes)):
            rows.setdefault(key, {})[pair] = 1
    for variable, (ours, theirs) in enumerate(matches, pairs):
        for end in (1, 2):
            pair = ours[end] * gold.nodes + theirs[end]
            for key in enumerate((ours, theirs)):
                rows.setdefault((*key, end, pair), {pair: -1})[variable] = 1
    matrix = np.zeros((len(rows), pairs + len(matches)))
    for number, row in enumerate(rows.values()):
        matrix[number, list(row)] = list(row.values())
    limits = LinearConstraint(matrix, ub=[len(key) == 2 for key in rows])
    return round(-milp([0] * pairs + [-1] * len(matches), constraints=limits, integrality=1, bounds=Bounds(0, 1)).fun)


@pytest.fixture(scope="module")
def hard_pairs():
    generator = random.Random(1)
    pairs = [[extract_tuples(tangle(generator, size), SMATCH) for _ in range(2)] for size in [*range(7, 15)] * 3]
    return [(*pair, integer_program(*pair)) for pair in pairs]


def matched_under(mapping, predicted, gold):
    assert len(set(mapping.values())) == len(mapping)
    mapped = {(label, mapping.get(source), mapping.get(target)) for label, source, target in predicted.copies}
    return len(mapped & gold.copies.keys())


def test_exact_search_equals_an_integer_program(hard_pairs):
    for predicted, gold, best in hard_pairs:
        found = match(predicted, gold)
        assert (found.counts.matched, found.upper_bound) == (best, None)


@pytest.mark.parametrize("prune_every", [1, 99])
def test_branching_is_exact_with_no_help_from_tightening(hard_pairs, monkeypatch, prune_every):
    for name, value in (("_FIRST_ROUNDS", 2), ("_BRANCH_ROUNDS", 2), ("_PRUNE_EVERY", prune_every)):
        monkeypatch.setattr(exact, name, value)
    for predicted, gold, best in hard_pairs:
        found = match(predicted, gold)
        assert (found.counts.matched, found.upper_bound) == (best, None)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rounds", [1, 4, 40])
def test_smoothing_is_exact_however_well_it_converges(hard_pairs, monkeypatch, rounds):
    for name in ("_ROOT_RUNS", "_BRANCH_RUNS"):
        monkeypatch.setattr(together, name, [[0.05] * rounds])
    found = match_each([pair[:2] for pair in hard_pairs], Exact(), one_by_one=False)
    for (predicted, gold, best), (counts, mapping, upper_bound) in zip(hard_pairs, found, strict=True):
        assert (counts.matched, matched_under(mapping, predicted, gold), upper_bound) == (best, best, None)


@pytest.mark.filterwarnings("error")
@given(graphs(), graphs(), st.sampled_from(["once", "camrp"]))
def test_smoothing_equals_brute_force(predicted, gold, counting):
    with patch.object(exact, "_MANY_EDGE_PAIRS", 0), patch.object(exact, "_solve_at_once", return_value=None):
        found = score([predicted], [gold], corrections="none", counting=counting).align_smatch
    assert found == brute_force(predicted, gold, "align_smatch", "none", counting)


@pytest.mark.parametrize("work_limit", [50_000, 10**8])
@pytest.mark.parametrize("at_a_time", [50, 2000, 150_000])
def test_a_solution_does_not_depend_on_its_neighbours(hard_pairs, monkeypatch, work_limit, at_a_time):
    pairs = [pair[:2] for pair in hard_pairs]
    monkeypatch.setattr(together, "_ROOT_RUNS", [[0.05] * 2])  # So that they branch.
    alone = [together.solve_together([pair], work_limit)[0] for pair in pairs]
    monkeypatch.setattr(together, "_AT_A_TIME", at_a_time)
    assert together.solve_together(pairs, work_limit) == alone


@pytest.mark.filterwarnings("error")
@given(st.lists(st.tuples(graphs(), graphs()), min_size=2, max_size=6), st.sampled_from(["once", "camrp"]))
def test_a_corpus_gives_each_pair_its_own_best_count(pairs, counting):
    scores = score(*zip(*pairs, strict=True), fine_grained=True, counting=counting)
    with patch.object(Exact, "solve_together", lambda search, pairs: [search.solve(*pair) for pair in pairs]):
        assert scores == score(*zip(*pairs, strict=True), fine_grained=True, counting=counting)
    assert [each.smatch for each in scores.sentences] == [brute_force(*p, "smatch", "none", counting) for p in pairs]


@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_processes_give_the_same_scores_however_they_start(start, tmp_path):
    generator = random.Random(3)
    sides = [[tangle(generator, 6) for _ in range(5)] for _ in range(2)]
    (tmp_path / "sides").write_bytes(pickle.dumps(sides))
    program = (
        f"import multiprocessing, pickle, camr.eval; multiprocessing.set_start_method({start!r});"
        "print(camr.eval.score(*pickle.load(open('sides', 'rb')), fine_grained=True, jobs=2).sentences)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert printed == f"{score(*sides, fine_grained=True).sentences}\n"


@pytest.mark.parametrize(
    ("work_limit", "many_edge_pairs"), [(1, 300), (3000, 300), (20_000, 300), (50_000, 300), (20_000, 0)]
)
def test_past_the_work_limit_the_bounds_hold_the_best_count(hard_pairs, monkeypatch, work_limit, many_edge_pairs):
    monkeypatch.setattr(exact, "_MANY_EDGE_PAIRS", many_edge_pairs)
    stopped = 0
    for predicted, gold, best in hard_pairs:
        counts, mapping, upper_bound = found = match(predicted, gold, Exact(work_limit))
        assert found == match(predicted, gold, Exact(work_limit))
        assert counts.matched <= best <= (counts.matched if upper_bound is None else upper_bound)
        assert matched_under(mapping, predicted, gold) == counts.matched
        stopped += upper_bound is not None
    assert stopped


def test_a_huge_uniform_graph_is_matched_without_listing_its_candidates():
    chain = Graph((), (Node("a"),) * 10_000, tuple(Edge(place, "mod", place + 1) for place in range(9999)))
    scores = score([chain], [chain])
    assert (scores.align_smatch, scores.upper_bounds) == (Counts(20_000, 20_000, 20_000), {})


def test_the_scores_say_when_they_are_bounds():
    generator = random.Random(2)
    hard, other, easy = tangle(generator, 30), tangle(generator, 30), Graph((), (Node("a"),))
    best = score([hard, easy], [other, easy], corrections="none").align_smatch.matched
    with pytest.warns(BoundWarning, match="Align-Smatch is a lower bound.*sentence 1\\."):
        scores = score([hard, easy], [other, easy], corrections="none", search=Exact(5000))
    figures = scores.as_dict()["align_smatch"]
    assert figures["matched"] <= best <= figures["matched_at_most"]
    assert figures["f1"] < figures["f1_at_most"]
    assert [bool(sentence.upper_bounds) for sentence in scores.sentences] == [True, False]


def test_hill_climbing_repeats_and_gains_from_restarts(hard_pairs):
    def counts(search):
        return [match(predicted, gold, search).counts.matched for predicted, gold, _ in hard_pairs]

    best = [pair[2] for pair in hard_pairs]
    none, many = counts(HillClimbing(restarts=0)), counts(HillClimbing(restarts=30))
    assert none == counts(HillClimbing(restarts=0)) != counts(HillClimbing(restarts=0, seed=1))
    assert all(a <= b <= c for a, b, c in zip(none, many, best, strict=True))
    assert sum(none) < sum(many)


def test_hill_climbing_ends_where_no_move_or_swap_gains(hard_pairs):
    for predicted, gold, _ in hard_pairs[:12]:
        counts, mapping, _ = match(predicted, gold, HillClimbing(restarts=0))
        owners = {theirs: ours for ours, theirs in mapping.items()}
        for ours in range(predicted.nodes):
            for theirs in range(gold.nodes):
                changed = mapping | {owners.get(theirs): mapping.get(ours), ours: theirs}
                mapped = {(label, changed.get(a), changed.get(b)) for label, a, b in predicted.copies}
                assert len(mapped & gold.copies.keys()) <= counts.matched


def test_an_empty_graph_matches_nothing():
    gold = Graph(("甲",), (Node("甲", (Piece(1),)),))
    empty = replace(gold, nodes=())
    for search in (Exact(), HillClimbing()):
        assert score([empty], [gold], fine_grained=True, search=search).align_smatch == Counts(0, 0, 3)
    assert not compare(empty, gold).top
