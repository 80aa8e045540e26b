"""When a run learns from the sample first, and how."""

import json
from dataclasses import replace

import pytest

from camr.corpus import read, write
from camr.parser import train
from camr.parser.model import ADDED
from camr.parser.store.learnt import sentence_hash
from camr.parser.training.entry import open_run
from camr.parser.training.objective import Objective
from camr.parser.training.plan import make_plan

BASE_ENCODER = "network.encoder=google-bert/bert-base-chinese"


@pytest.fixture
def planned(few, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def plan(recipe="quick", *overrides, **data):
        with open_run(Objective(), recipe, {"train": few} | data, "run", overrides, resume=False, is_dry=True) as run:
            return make_plan(run, Objective(), print)

    return plan


def way(plan):
    """The starting model, and how many of the sample's sentences are added."""
    added = sum(ADDED in graph.metadata for graph, _ in plan.derivations)
    said = any("training.sample_first=false" in line for line in plan.count_lines())
    assert said == plan.run.config.training.sample_first
    return plan.run.config.training.start_from, added


@pytest.mark.parametrize("run", [("quick",), ("quick", "network.width=336"), ("camr1", BASE_ENCODER)])
def test_a_network_that_fits_starts_from_the_ready_model_and_reads_its_input_as_before(run, planned):
    plan = planned(*run)
    assert way(plan) == ("zh-base", 0)
    assert not plan.run.config.network.normalize_text
    assert len(plan.learnt.hashes) > 2000


@pytest.mark.parametrize(
    "run", [("camr1",), *(("quick", each) for each in ("network.width=64", "network.encoder=a/b", "rules.enabled=[]"))]
)
def test_any_other_adds_three_sentences_for_each_of_its_own(run, planned):
    plan = planned(*run)
    assert way(plan) == ("", 9)
    assert plan.corpus.sizes == {"train": 3, "dev": 1}
    assert plan.learnt.hashes == {sentence_hash(graph.words) for graph, _ in plan.derivations}


@pytest.mark.parametrize(
    ("line", "start", "width"),
    [("width = 64", ("", 9), 64), ("width = 256", ("", 9), 256), ("dropout = 0.3", ("zh-base", 0), 336)],
)
def test_a_users_recipe_keeps_any_shape_that_it_names(line, start, width, planned, saved):
    plan = planned(saved(f"format_version = 3\n[network]\n{line}\n", "mine.toml"))
    assert (way(plan), plan.run.config.network.width) == (start, width)


def test_a_folder_of_the_ready_models_name_is_not_taken_for_it(planned, tmp_path):
    (tmp_path / "zh-base").mkdir()
    assert way(planned()) == ("", 9)


@pytest.mark.parametrize("split", ["dev", "test"])
def test_no_scored_sentence_is_learnt_or_left_out(split, planned, few, talk, tmp_path):
    write(read(few) * 800, tmp_path / "many.txt")
    plan = planned(train=tmp_path / "many.txt", **{split: talk})
    assert way(plan) == ("", 6712 - 40)
    assert plan.corpus.sizes[split] == 40
    assert not any(plan.learnt.may_include(graph.words) for graph in read(talk))


@pytest.mark.parametrize("run", [("quick", "training.sample_first=false"), ("perceptron",), ("sample",)])
def test_it_can_be_turned_off(run, planned):
    assert way(planned(*run)) == ("", 0)


def with_other_roles(graph):
    return replace(graph, edges=tuple(edge._replace(role=edge.role.replace("arg0", "actor")) for edge in graph.edges))


def in_latin_letters(graph):
    return replace(graph, words=tuple("abcd"[: len(word)] for word in graph.words))


@pytest.mark.parametrize("change", [with_other_roles, in_latin_letters])
def test_it_is_only_for_chinese_with_camrs_roles(change, planned, few, tmp_path):
    write(map(change, read(few)), tmp_path / "other.jsonl", "json")
    assert way(planned(train=tmp_path / "other.jsonl")) == ("", 0)


def test_it_is_not_for_the_sample_itself_nor_for_a_large_corpus(planned, few, talk, tmp_path):
    assert way(planned(train=talk)) == ("", 0)
    write(read(few)[3:] * 5001, tmp_path / "large.txt")
    assert way(planned(train=tmp_path / "large.txt", dev=talk)) == ("", 0)


def test_a_resumed_run_has_the_same_first_stage(few, tiny, tmp_path):
    settings = tiny("training.sample_first=true", "training.epochs=1")
    train(train=few, out=tmp_path, overrides=settings)
    before = json.loads((tmp_path / "model.json").read_text("utf-8"))
    train(out=tmp_path, resume=True, overrides=["training.epochs=3"])
    after = json.loads((tmp_path / "model.json").read_text("utf-8"))
    assert after["vocabulary"] == before["vocabulary"]
    assert len(after["learnt"]["hashes"].split()) == 3 + 9
    assert "Adding 9 sentences of the model-labelled sample" in (tmp_path / "README.md").read_text("utf-8")
