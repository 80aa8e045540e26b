"""The corpus that comes with the package."""

import re
import runpy
from collections import Counter, defaultdict
from pathlib import Path
from types import SimpleNamespace

import pytest

from camr.corpus import read
from camr.corpus.checking import Statistics, iter_checked
from camr.corpus.graph import NUMBERED_ROLE, anchored_text, without_sense
from camr.corpus.sample import sample_files
from camr.parser.transitions.dictionary import read_dictionary

PARTS = ("train", "dev", "test")


@pytest.fixture(scope="module")
def parts():
    return {
        part: [graph for path in sample_files(part) for graph in iter_checked(path, pytest.fail, pytest.fail)]
        for part in PARTS
    }


@pytest.fixture(scope="module")
def sample(parts):
    return [graph for graphs in parts.values() for graph in graphs]


@pytest.fixture(scope="module")
def script():
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/corpus_rates.py")))


def share_over(graphs, words):
    return sum(len(graph.words) > words for graph in graphs) / len(graphs)


def test_the_files_are_the_parts_and_the_released_four_come_first():
    files = [path for part in PARTS for path in sample_files(part)]
    assert sample_files() == sample_files("train")
    assert [path.name for path in files[:4]] == ["news.txt", "questions.txt", "talk.txt", "web.txt"]
    assert set(files) == set(files[0].parent.glob("*.txt"))
    with pytest.raises(ValueError, match="train, dev, test"):
        sample_files("valid")


def test_it_is_large_and_marked_as_model_labelled(sample):
    assert len({graph.words for graph in sample}) == len({graph.id for graph in sample}) == len(sample) >= 7000
    assert sum(len(graph.words) for graph in sample) >= 150_000
    assert all(("annotator", "model") in graph.metadata for graph in sample)
    for path in sample_files()[0].parent.glob("*.txt"):
        assert all(fact in path.read_text("utf-8")[:300] for fact in ("model-labelled", "invented", "MIT"))


def test_no_sentence_is_a_variation_of_another(sample):
    """Two are alike if half of their pairs of adjacent characters are the same."""
    texts = ["".join(graph.words) for graph in sample]
    pairs = [{text[at : at + 2] for at in range(len(text) - 1)} for text in texts]
    holders, alike = defaultdict(list), []
    for place, own in enumerate(pairs):
        shared = Counter(other for pair in own for other in holders[pair])
        alike += [(texts[place], texts[at]) for at, n in shared.items() if 2 * n >= max(len(own), len(pairs[at]))]
        for pair in own:
            holders[pair].append(place)
    assert alike == []


def test_its_lengths_are_like_real_ones(sample):
    assert 18 <= sorted(len(graph.words) for graph in sample)[len(sample) // 2] <= 22
    assert 0.1 <= share_over(sample, 40) <= 0.13
    assert share_over(sample, 70) >= 0.005


@pytest.mark.parametrize("part", ["dev", "test"])
def test_a_held_out_part_has_whole_runs_and_its_share_of_long_sentences(parts, sample, part):
    graphs = parts[part]
    assert 0.06 <= len(graphs) / len(sample) <= 0.067
    assert share_over(graphs, 40) == pytest.approx(share_over(sample, 40), abs=0.02)
    assert share_over(graphs, 70) > 0
    runs = {dict(graph.metadata)["run"] for graph in graphs}
    assert sum(dict(graph.metadata).get("run") in runs for graph in sample) == len(graphs)


def rare_phenomena(graphs):
    statistics = Statistics()
    for graph in graphs:
        statistics.add(graph)
    return [name for name, count in statistics.phenomena.items() if count < 3]


def test_it_shows_every_phenomenon_that_the_guideline_allows(sample):
    assert rare_phenomena(sample) == ["relation word on several edges", "relation word that is a concept"]
    made = {(anchored_text(node.anchor, g.words), without_sense(node.label)) for g in sample for node in g.nodes}
    assert made >= {("不", "-"), ("！", "expressive"), ("两", "2"), ("美", "美国"), ("拿回来", "拿"), ("", "元")}


def test_its_senses_and_roles_are_the_dictionarys(sample, data):
    frames = read_dictionary(data / "camrp-samples/camr_pred_dict.xls")
    listed = set(map(without_sense, frames))
    wrong = []
    for graph in sample:
        roles = defaultdict(set)
        for edge in (edge.normalized() for edge in graph.edges):
            roles[edge.source].update(NUMBERED_ROLE.findall(edge.role))
        for place, (concept, *_) in enumerate(graph.nodes):
            is_predicate = concept != without_sense(concept) or (roles[place] and concept in listed)
            if is_predicate and not concept.isascii() and not (concept in frames and roles[place] <= frames[concept]):
                wrong.append((graph.id, concept))
    assert wrong == []


def test_its_common_concepts_and_roles_are_within_a_third_of_the_real_rates(sample, script):
    assert script.missed(script.rates(sample)) == []


def test_each_common_words_commonest_real_use_leads(sample, script):
    for words, real in script.REAL_USES.items():
        here = script.shares(sample, words)[1]
        assert max(here, key=here.get) == max(real, key=real.get), words
        assert max(here.values()) >= max(real.values()) / 2, words


def test_the_rates_script_agrees_with_a_count_of_the_text(script):
    path = sample_files("dev")[0]
    graphs, text = read(path), path.read_text("utf-8")
    rates, words = script.rates(graphs), sum(len(graph.words) for graph in graphs)
    contrasts = sum(len(set(re.findall(r"x\d+ / contrast", block))) for block in text.split("\n\n"))
    counts = {"contrast": contrasts, ":op4": text.count(":op4("), ":name": text.count(":name(")}
    assert {name: rates[name] for name in counts} == pytest.approx(
        {name: 1000 * n / words for name, n in counts.items()}
    )
    assert "contrast" in script.missed(rates | {"contrast": 2 * rates["contrast"]})
