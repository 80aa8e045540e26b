import json
import sys
from pathlib import Path

import pytest
import wandb
from wandb.proto.wandb_internal_pb2 import Record

from camr.parser import train


def records(path):
    """A small offline log: a header, then blocks of records that each start with a checksum, a length and a kind."""
    content, place, data = path.read_bytes(), 7, b""
    while place < len(content):
        if (room := -place % 32768 or 32768) < 7:
            place += room
            continue
        size, kind = int.from_bytes(content[place + 4 : place + 6], "little"), content[place + 6]
        data += content[place + 7 : place + 7 + size]
        place += 7 + size
        if kind in (1, 4):
            yield Record.FromString(data)
            data = b""


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    for name in ("WANDB_CACHE_DIR", "WANDB_CONFIG_DIR", "WANDB_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.setenv("WANDB_ERROR_REPORTING", "false")
    yield
    wandb.teardown()


def test_an_offline_run_gets_settings_and_scores_and_is_resumed(few, tiny, tmp_path):
    folder = train(
        "sample", train=few, dev=few, out=tmp_path / "run", overrides=tiny("wandb.enabled=true", "training.epochs=2")
    )
    train(out=folder, resume=True, overrides=["training.epochs=3"])
    wandb.teardown()
    logged = [record for path in sorted(folder.glob("wandb/offline-run-*/*.wandb")) for record in records(path)]
    runs = [record.run for record in logged if record.HasField("run")]
    assert {run.run_id for run in runs} == {json.loads((folder / "run.json").read_text())["id"]}
    assert json.loads(next(item.value_json for item in runs[0].config.update if item.key == "network"))["width"] == 48
    items = [item for record in logged for item in record.history.item]
    losses = [float(item.value_json) for item in items if (item.key or item.nested_key[0]) == "loss"]
    assert losses == [json.loads(line)["loss"] for line in (folder / "metrics.jsonl").read_text().splitlines()]


def test_no_sentence_and_no_path_is_sent(few, tiny, tiny_encoder, tmp_path, camr):
    settings = [f"--set={each}" for each in tiny("training.epochs=1")]
    assert (
        camr(
            "train", "sample", "--train", few, "--dev", few, "--out", tmp_path / "run", "--wandb", *settings
        ).returncode
        == 0
    )
    (run,) = (tmp_path / "run").glob("wandb/offline-run-*")
    # The log and the files are what a sync uploads.
    sent = b"".join(path.read_bytes() for path in (*run.glob("*.wandb"), *run.glob("files/**/*")) if path.is_file())
    assert b"align_smatch" in sent
    private = (few.parent, tiny_encoder.parent, tmp_path, Path.cwd(), sys.prefix, "饺子", ascii("饺子")[1:-1])
    assert [each for each in private if str(each).encode() in sent] == []


def test_sentences_are_sent_when_asked_for(few, tiny, tmp_path):
    overrides = tiny("wandb.enabled=true", "wandb.examples=3", "training.epochs=1")
    folder = train("sample", train=few, dev=few, out=tmp_path / "run", overrides=overrides)
    table = json.loads(next(folder.glob("wandb/offline-run-*/files/media/table/*.json")).read_text("utf-8"))
    assert table["columns"] == ["id", "sentence", "predicted", "gold"]
    assert [row[:2] for row in table["data"][2:]] == [["3", "把 书 放在 桌上 ！"]]


@pytest.mark.parametrize("broken", ["init", "Table"])
def test_its_failing_never_stops_training(few, tiny, tmp_path, monkeypatch, broken):
    monkeypatch.setattr(wandb, broken, lambda *args, **kwargs: 1 / 0)
    overrides = tiny("wandb.enabled=true", "wandb.examples=3", "training.epochs=2")
    folder = train("sample", train=few, dev=few, out=tmp_path / "run", overrides=overrides)
    assert len((folder / "metrics.jsonl").read_text().splitlines()) == 2
