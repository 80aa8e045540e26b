"""What would end a long run ends it before the first epoch, and the time left is shown."""

import errno
import os
import shutil
import stat
from types import SimpleNamespace

import pytest
import torch

from camr.cli import progress
from camr.corpus import CamrError, TrainingError, read
from camr.parser import Observer, train
from camr.parser.network.modules.network import Network
from camr.parser.network.training.learner import NetworkLearner


@pytest.fixture
def small(recipe, tiny):
    return [*(tiny() if recipe == "sample" else ["perceptron.table_bits=12"]), "training.epochs=1"]


class NoEpoch(Observer):
    def progress(self, epoch, epochs, done):
        pytest.fail("an epoch began")


def test_the_longest_sentence_is_tried_first(talk, few, tiny, tmp_path, monkeypatch):
    longest, forward = (
        max((graph.words for graph in read(talk)), key=lambda words: len("".join(words))),
        Network.forward,
    )

    def cramped(network, batch, r_drop):
        if any(example.plan.words == longest for example in batch.examples):
            raise torch.OutOfMemoryError("Tried to allocate 2.00 GiB")
        return forward(network, batch, r_drop)

    monkeypatch.setattr(Network, "forward", cramped)
    with pytest.raises(CamrError, match=r"(?s)2.00 GiB.*optimizer.batch_tokens.*trial"):
        train(
            "sample",
            train=talk,
            dev=few,
            out=tmp_path / "run",
            overrides=tiny("optimizer.batch_tokens=64"),
            observer=NoEpoch(),
        )
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("recipe", "module"), [("sample", "network.saving"), ("perceptron", "perceptron.model")])
def test_a_full_disk_is_found_first(recipe, module, few, small, tmp_path, monkeypatch):
    def fill(tensors, path, metadata):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(f"camr.parser.{module}.save_file", fill)
    with pytest.raises(TrainingError, match=r"trial save.*No space left"):
        train(recipe, train=few, out=tmp_path / "runs/one", overrides=small, observer=NoEpoch())
    assert list(tmp_path.iterdir()) == []


def test_there_must_be_room_for_a_second_whole_checkpoint(few, tiny, tmp_path, monkeypatch):
    first = train("sample", train=few, out=tmp_path / "first", overrides=tiny("training.epochs=1"))
    size = (first / "checkpoint.safetensors").stat().st_size
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=0.95 * size))
    for options in ({"out": tmp_path / "second"}, {"out": first, "resume": True}):
        with pytest.raises(TrainingError, match="MB for the checkpoints"):
            train("sample", train=few, overrides=tiny("training.epochs=2"), observer=NoEpoch(), **options)


def test_the_trial_changes_no_weight(talk, tiny, tmp_path, monkeypatch):
    overrides = tiny("training.epochs=1", "optimizer.batch_tokens=128")
    tried = train("sample", train=talk, out=tmp_path / "tried", overrides=overrides)
    monkeypatch.setattr(NetworkLearner, "rehearse", lambda *_: None)
    untried = train("sample", train=talk, out=tmp_path / "untried", overrides=overrides)
    assert (tried / "model.safetensors").read_bytes() == (untried / "model.safetensors").read_bytes()


def test_only_a_run_that_ends_well_lets_go_of_the_other_processes(few, tiny, tmp_path, monkeypatch):
    closed = []
    monkeypatch.setattr(NetworkLearner, "close", lambda learner: closed.append(True))
    train("sample", train=few, out=tmp_path / "well", overrides=tiny("training.epochs=1"))
    monkeypatch.setattr(NetworkLearner, "train_epoch", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        train("sample", train=few, out=tmp_path / "ill", overrides=tiny("training.epochs=1"))
    assert closed == [True]


@pytest.mark.parametrize("recipe", ["sample", "perceptron"])
def test_a_colleague_can_read_what_the_umask_allows(recipe, few, small, tmp_path):
    before = os.umask(0o027)
    try:
        train(recipe, train=few, out=tmp_path, overrides=small)
    finally:
        os.umask(before)
    assert {stat.S_IMODE(path.stat().st_mode) for path in tmp_path.iterdir()} == {0o640}


def test_the_time_left_is_that_of_the_whole_run(monkeypatch, capsys):
    display = progress.Display(())
    # A resumed run, at ten minutes an epoch.
    for now, epoch, done in [(1000, 3, 0), (1030, 3, 0.05), (1150, 3, 0.25), (1600, 4, 0)]:
        monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda now=now: now))
        display.progress(epoch, 12, done)
    assert capsys.readouterr().err.splitlines() == [
        "Epoch 3/12: 25%, about 1 h 38 min left in the run.",
        "Epoch 4/12: 0%, about 1 h 30 min left in the run.",
    ]
