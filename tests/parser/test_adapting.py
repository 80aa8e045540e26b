"""A run that starts from a model scores it as epoch 0, and never ends below it."""

import json
import shutil

import pytest
from run_scores import align_smatch, best_dev_score

from camr.corpus import read, write
from camr.parser import Parser, train
from camr.parser.training.objective import Objective


@pytest.fixture
def adapt(model, few, talk, tiny, tmp_path):
    def run(*more, data=talk, resume=False):
        overrides = tiny(f"training.start_from={model}", "data.allow_overlap=true", "training.epochs=2", *more)
        return train("sample", train=data, dev=few, out=tmp_path / "run", overrides=overrides, resume=resume)

    return run


@pytest.fixture
def scripted(monkeypatch):
    def script(*scores):
        coming = iter(scores)
        monkeypatch.setattr(Objective, "measure", lambda *_: {"align_smatch": next(coming), "ca": 0, "ra": 0, "ic": 0})

    return script


def rows(folder):
    return list(map(json.loads, (folder / "metrics.jsonl").read_text().splitlines()))


def vocabulary(folder):
    return json.loads((folder / "model.json").read_text("utf-8"))["vocabulary"]


def test_harmful_training_leaves_the_starting_model(adapt, model, parser, few):
    folder = adapt("optimizer.rate=0.3")
    start, *trained = rows(folder)
    assert [row["epoch"] for row in (start, *trained)] == [0, 1, 2]
    assert start["align_smatch"] == align_smatch(parser, few) > max(row["align_smatch"] for row in trained)
    assert start.keys() == trained[0].keys()
    assert (folder / "model.safetensors").read_bytes() == (model / "model.safetensors").read_bytes()
    assert vocabulary(folder) == vocabulary(model)
    assert align_smatch(Parser.load(folder), few) == best_dev_score(folder)


def test_a_better_epoch_replaces_it_after_a_resume_too(adapt, scripted, model):
    scripted(0.5, 0.1, 0.2, 0.6)
    assert vocabulary(adapt()) == vocabulary(model)
    folder = adapt("training.epochs=3", resume=True)
    assert len(vocabulary(folder)["rules"]) > len(vocabulary(model)["rules"])
    assert Parser.load(folder).parse("他 来 了").words == ("他", "来", "了")


@pytest.mark.parametrize("first_score", [0.1, 0.6], ids=["start kept", "start beaten"])
def test_a_run_resumes_alike_once_its_starting_model_is_gone_or_is_another(
    adapt, scripted, model, few, tiny, tmp_path, first_score
):
    scripted(0.5, first_score, 0.9, 0.9, 0.5, 0.9)
    run, start = tmp_path / "run", shutil.copytree(model, tmp_path / "start")
    shutil.copytree(adapt(f"training.start_from={start}", "training.epochs=1"), tmp_path / "paused")

    def resumed():
        shutil.rmtree(run)
        shutil.copytree(tmp_path / "paused", run)
        train(out=run, resume=True, overrides=["training.epochs=2"])
        return vocabulary(run), (run / "model.safetensors").read_bytes()

    usual = resumed()
    shutil.rmtree(start)
    assert resumed() == usual
    other = tiny("network.width=24", "training.epochs=1", "data.allow_overlap=true")
    train("sample", train=few, dev=few, out=start, overrides=other)
    assert resumed() == usual


def test_a_resume_counts_no_sentence_again(adapt, scripted):
    scripted(0.5, 0.6, 0.7)
    once = vocabulary(adapt("training.epochs=1"))
    assert vocabulary(adapt(resume=True)) == once


def test_patience_counts_from_the_best_trained_epoch(adapt, scripted):
    scripted(0.9, 0.1, 0.2, 0.3, 0.2, 0.2)
    assert rows(adapt("training.epochs=9", "training.patience=2"))[-1]["epoch"] == 5


def test_a_kill_as_it_is_replaced_mixes_no_two_models_and_loses_none(adapt, scripted, model, monkeypatch, tmp_path):
    def killed(*_):
        raise KeyboardInterrupt

    scripted(0.5, 0.1, 0.9, 0.2)
    folder = adapt("training.epochs=1")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("camr.parser.network.saving.write_manifest", killed)
        adapt(resume=True)
    assert not (folder / "model.json").exists()
    adapt(resume=True)
    assert (folder / "model.safetensors").read_bytes() == (model / "model.safetensors").read_bytes()
    assert vocabulary(folder) == vocabulary(model)


def test_a_sentence_that_the_starting_model_learnt_is_not_counted_twice(
    adapt, beaten_start, model, few, talk, tmp_path
):
    new = next(graph for graph in read(talk) if "我" in graph.words)
    write([*read(few), new], tmp_path / "grown.txt")
    folder = adapt("training.epochs=1", data=tmp_path / "grown.txt")
    counts = [
        {word: sum(count for _, count in vocabulary(each)["word_layouts"][word]) for word in ("饺子", "我")}
        for each in (model, folder)
    ]
    assert counts == [{"饺子": 100, "我": 200}, {"饺子": 100, "我": 200 + new.words.count("我")}]
