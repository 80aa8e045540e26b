"""One run holds a folder, and what it records is what ran."""

import json
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from camr.corpus import ConfigError, TrainingError
from camr.eval import BoundWarning, Exact, score
from camr.parser import Observer, train
from camr.parser.store.lock import holding
from camr.parser.training import objective

SMALL = ["perceptron.table_bits=12", "training.epochs=1"]


def records(folder):
    """The settings by `run.json`, and the card."""
    return json.loads((folder / "run.json").read_text())["settings"], (folder / "README.md").read_text("utf-8")


def test_a_second_run_is_refused_until_the_first_has_died(few, tmp_path, camr):
    folder = train("perceptron", train=few, out=tmp_path / "run", overrides=SMALL)
    code = (
        "from camr.parser import Observer, train\n"
        "class Wait(Observer):\n"
        "    def progress(self, *_): print(flush=True); input()\n"
        f"train(out={str(folder)!r}, resume=True, overrides=['training.epochs=6'], observer=Wait())"
    )
    command = ["train", "--out", folder, "--resume", "--set", "training.epochs=2"]
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        before = {path: path.read_bytes() for path in folder.iterdir()}
        second, dry = camr(*command), camr(*command, "--dry-run")
        after = {path: path.read_bytes() for path in folder.iterdir()}
        first.kill()
    assert (second.returncode, dry.returncode, after) == (1, 0, before)
    assert f"Another run is using {folder}" in second.stderr
    assert camr(*command).returncode == 0
    assert len((folder / "metrics.jsonl").read_text().splitlines()) == 2
    assert not list(folder.glob(".*"))


@pytest.mark.parametrize(
    "command", [["train", "perceptron"], ["frames", "train"], ["query", "train"], ["dep", "train"]]
)
def test_every_kind_of_run_asks_for_the_lock(command, tmp_path, camr):
    with holding(tmp_path / "run"):
        result = camr(*command, "--out", tmp_path / "run", *["--data-dir", tmp_path] * (command[0] == "train"))
    assert (result.returncode, "Another run is using" in result.stderr, list(tmp_path.iterdir())) == (1, True, [])


def test_the_lock_of_a_killed_run_does_not_take_the_folder(few, tmp_path):
    (tmp_path / ".lock").touch()
    assert (train("perceptron", train=few, out=tmp_path, overrides=SMALL) / "model.json").is_file()


def test_a_file_is_no_folder(few):
    with pytest.raises(TrainingError, match="not a folder"):
        train("perceptron", train=few, out=few)


def test_a_starting_models_shape_is_recorded_and_the_same_command_resumes(model, talk, tmp_path):
    overrides = [f"training.start_from={model}", "training.epochs=1"]
    settings, card = records(train("sample", train=talk, out=tmp_path, overrides=overrides))
    # The recipe has 192, and another encoder.
    assert settings["network"] == json.loads((tmp_path / "model.json").read_text("utf-8"))["settings"]
    assert settings["network"]["width"] == 48 and "network.width = 48" in card and "MiniLM" not in card
    train("sample", train=talk, out=tmp_path, overrides=[*overrides, "training.epochs=2"], resume=True)
    assert [json.loads(line)["epoch"] for line in (tmp_path / "metrics.jsonl").read_text().splitlines()] == [0, 1, 2]


@pytest.mark.parametrize(
    ("recipe", "setting", "message"),
    [
        ("sample", "network.width=64", "must be 48, not 64"),
        ("sample", "network.outline=true", "must be False"),
        ("sample", "network.encoder=lab/other", "keeps its encoder"),
        ("sample", "network.int8=true", "only a frozen encoder"),
        ("quick", "network.frozen_layers=1", "no layer learns"),
        ("quick", "perceptron.beam=2", "no use for perceptron.beam"),
        ("perceptron", "training.seed=2", "cannot start from"),
    ],
)
def test_a_setting_that_cannot_apply_is_refused(recipe, setting, message, model, talk, tmp_path):
    with pytest.raises(ConfigError, match=message):
        train(recipe, train=talk, out=tmp_path / "run", overrides=[f"training.start_from={model}", setting])
    assert list(tmp_path.iterdir()) == []


def test_an_old_run_is_corrected_as_it_goes_on_by_its_own_command(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parents[1] / "released/format_2", tmp_path / "copy"))
    for epochs in (3, 4):
        train("sample", out="adapted", resume=True, overrides=["network.width=32", f"training.epochs={epochs}"])
    settings, card = records(Path("adapted"))
    assert settings["network"]["width"] == 16 and "network.width = 16" in card


def test_the_card_tells_the_stages_and_not_what_came_too_late(few, talk, tiny, tmp_path):
    train("sample", train=talk, test=few, out=tmp_path, overrides=tiny("training.epochs=1"))
    train(out=tmp_path, resume=True, overrides=["training.epochs=2", "optimizer.rate=0.001"])
    train(out=tmp_path, resume=True, overrides=["optimizer.rate=0.7"])
    _, card = records(tmp_path)
    assert "\n    optimizer.rate = 0.001\n" in card and "= 0.7" not in card
    assert "From epoch 1: Device: cpu, fp32. training.epochs = 1, optimizer.rate = 0.005\n" in card


def test_a_score_that_is_only_a_bound_has_both_bounds(talk, few, tmp_path, monkeypatch):
    class Keep(Observer):
        def tested(self, scores):
            self.scores = scores

    monkeypatch.setattr(objective, "score", partial(score, search=Exact(1)))
    with pytest.warns(BoundWarning):
        train("perceptron", train=talk, dev=talk, test=few, out=tmp_path, overrides=SMALL, observer=(kept := Keep()))
    for name, row in {"dev": json.loads((tmp_path / "metrics.jsonl").read_text()), "test": kept.scores}.items():
        low, high = row["align_smatch"], row["align_smatch_at_most"]
        assert low < high and f"| {name} | {100 * low:.2f} to {100 * high:.2f} |" in records(tmp_path)[1]
    assert "lower bounds" in (tmp_path / "training.svg").read_text()
