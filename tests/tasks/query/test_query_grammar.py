import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.tasks.query.alignment import Pair, best_combinations
from camr.tasks.query.chart import Grammar, best_derivation
from camr.tasks.query.inside_outside import Batch
from camr.tasks.query.meanings import linearise, spell
from camr.tasks.query.rules import END, GOAL, START, Rule, crossings, extract, is_slot, slot

TERM, NAME = slot("*n:Term"), slot("*n:id.1")


def rules_of(question, form, links):
    return list(extract(Pair(tuple(question.split()), linearise(form)), links, {"*n:id.1"}))


def outline(rules):
    return [(rule.pattern, rule.gaps, [production.right[0] for production in rule.productions]) for rule in rules]


@given(st.lists(st.lists(st.integers(-9, 0), min_size=1, max_size=4), max_size=4), st.integers(1, 30))
def test_k_best_alignments_are_those_of_brute_force(rows, count):
    choices = [[(score, node) for node, score in enumerate(row)] for row in rows]
    every = [(sum(s for s, _ in row), tuple(node for _, node in row)) for row in itertools.product(*choices)]
    assert best_combinations(choices, count) == sorted(every, reverse=True)[:count]


def test_an_unlinked_word_becomes_a_gap():
    rules = rules_of("长江 流经 的 省 有 哪些", "answer(province(crossed(id('yangtze'))))", (4, 2, -1, 1, 0, 0))
    assert outline(rules) == [
        (("长江",), (), ["'yangtze'"]),
        ((NAME,), (), ["id"]),
        ((TERM, "流经"), (0,), ["crossed"]),
        ((TERM, "省"), (1,), ["province"]),
        ((START, TERM, "有", "哪些", END), (0, 0, 0, 0), ["answer"]),
    ]


def test_crossed_and_wordless_productions_join_their_parent():
    links = (5, 1, -1, 2)
    rules = rules_of("湖南 最大 的 城市", "answer(largest(city(in(id('hunan')))))", links)
    assert outline(rules)[2] == ((TERM, "最大", "城市"), (0, 1), ["largest", "city", "in"])
    assert crossings(links, [6] * 6) == 1


@given(st.lists(st.tuples(st.sampled_from("甲乙丙"), st.integers(-1, 6)), min_size=1, max_size=7))
def test_the_rules_of_any_alignment_derive_their_pair(linked):
    form = "answer(both(f(id('a')), g(h(all))))"
    words, links = zip(*linked, strict=True)
    grammar = Grammar(rules_of(" ".join(words), form, links), lambda word: True)
    gold = grammar.restrict(grammar.parse(words), linearise(form))
    assert spell(grammar.meaning(best_derivation(gold, lambda rule, skipped: 0))) == form


ANSWER, MINUS, LEAF, _ = linearise("answer(minus(x(all), x(all)))")
NOT = linearise("answer(not(x(all)))")[1]
RULES = [
    Rule(GOAL, (START, TERM, END), (1, 0), (ANSWER, 0)),
    Rule(TERM, ("a",), (), (LEAF,)),
    Rule(TERM, ("b", TERM), (1,), (NOT, 0)),
    Rule(TERM, (TERM, TERM), (1,), (MINUS, 1, 0)),
    Rule(TERM, (TERM, "b", TERM), (0, 0), (MINUS, 0, NOT, 1)),
]


def derivations(symbol, words):
    """Every derivation, top down and with no chart, as (meaning, uses)."""
    for number, rule in enumerate(RULES):
        if rule.left == symbol:
            for children, skipped in matches(rule.pattern, (*rule.gaps, 0), words):
                meaning = [p for part in rule.meaning for p in (children[part][0] if isinstance(part, int) else [part])]
                yield tuple(meaning), [(number, skipped), *(use for child in children for use in child[1])]


def matches(pattern, gaps, words):
    if not pattern:
        yield from [] if words else [([], ())]
        return
    for end in range(1, len(words) - len(pattern) + 2):
        for gap in range(gaps[0] + 1):
            for rest, skipped in matches(pattern[1:], gaps[1:], words[end + gap :]):
                if is_slot(pattern[0]):
                    for child in derivations(pattern[0], words[:end]):
                        yield [child, *rest], words[end : end + gap] + skipped
                elif words[:end] == pattern[:1]:
                    yield rest, words[end : end + gap] + skipped


def weigh(rule, skipped):
    return math.sin(rule + 1) - sum(ord(word) % 5 / 3 for word in skipped)


@given(st.text("aab", max_size=5))
def test_chart_viterbi_and_inside_outside_agree_with_enumeration(text):
    words = (*text, "a")
    grammar = Grammar(RULES, lambda word: True)
    forest = grammar.parse(words)
    every = [(m, uses, math.exp(sum(weigh(*u) for u in uses))) for m, uses in derivations(GOAL, (START, *words, END))]
    assert bool(forest) == bool(every)
    if not every:
        return
    best = sum(weigh(edge.rule, edge.skipped) for (edge,) in best_derivation(forest, weigh))
    assert math.exp(best) == pytest.approx(max(mass for _, _, mass in every))

    gold = [each for each in every if each[0] == every[-1][0]]
    batch = Batch([forest, grammar.restrict(forest, gold[0][0])])
    partitions, shares = batch.inside(np.array([weigh(*use) for use in batch.uses]))
    expected = Counter()
    for group, partition, sign in zip((every, gold), partitions, (1, -1), strict=True):
        total = sum(mass for _, _, mass in group)
        assert math.exp(partition) == pytest.approx(total)
        for _, uses, mass in group:
            for use in uses:
                expected[use] += sign * mass / total
    found = batch.expected_uses(shares, np.array([1.0, -1.0]))
    assert found == pytest.approx([expected[use] for use in batch.uses], abs=1e-9)


def test_a_gap_skips_only_what_it_may():
    grammar = Grammar(RULES, lambda word: word == "的")
    assert grammar.parse(("的", "a"))
    assert not grammar.parse(("不", "a"))
    assert not grammar.parse(("的", "的", "a"))
