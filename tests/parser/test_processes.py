"""Training as real processes: killed, resumed, and two at once."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import torch
from safetensors.torch import load_file

from camr.corpus import read
from camr.eval import score
from camr.parser import Parser, train

SCRIPT = Path(__file__).parents[2] / "train.py"
# A wrapper that outlives its group deadlocks only now and then, so this looks for the cause.
WATCHED_SCRIPT = f"""
import gc, runpy, torch

def destroy(group=None, usual=torch.distributed.destroy_process_group):
    count = sum(type(each) is torch.nn.parallel.DistributedDataParallel for each in gc.get_objects())
    print(f"Wrappers left: {{count}}.")
    usual(group)

torch.distributed.destroy_process_group = destroy
runpy.run_path({str(SCRIPT)!r}, run_name="__main__")
"""


def arguments(talk, out, overrides):
    return ["--train", str(talk), "--out", str(out), *(f"--set={override}" for override in overrides)]


def scores(folder):
    return [{**json.loads(line), "seconds": 0} for line in (folder / "metrics.jsonl").read_text().splitlines()]


def test_a_killed_and_interrupted_run_ends_with_the_same_weights(talk, tiny, tmp_path):
    overrides = tiny("training.epochs=6", "optimizer.batch_tokens=64")
    whole = train("sample", train=talk, out=tmp_path / "whole", overrides=overrides)
    broken = tmp_path / "broken"
    command = [sys.executable, SCRIPT, "sample", *arguments(talk, broken, overrides), "--resume"]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, **options) as process:
        assert process.stdout.readline().split() == ["Epoch", "Loss", "Align-Smatch", "CA", "RA", "IC", "Seconds"]
        # Strike while a file is half written.
        while process.poll() is None and not any(broken.glob(".*")):
            time.sleep(0.0002)
        process.kill()
    survived = len(scores(broken))
    assert 1 <= survived < 5

    with subprocess.Popen(command, **options) as process:
        next(line for line in process.stdout if line.split()[0] == str(survived + 1))
        time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate()
    assert process.returncode == 130
    assert "Traceback" not in errors

    train(out=broken, resume=True)
    assert scores(broken) == scores(whole)
    assert (broken / "model.safetensors").read_bytes() == (whole / "model.safetensors").read_bytes()
    last, expected = (load_file(folder / "checkpoint.safetensors") for folder in (broken, whole))
    assert all(torch.equal(last[name], expected[name]) for name in expected)
    assert not list(broken.glob(".*"))


@pytest.mark.skipif(sys.platform != "linux", reason="names the loopback interface")
@pytest.mark.parametrize("recipe", ["sample", "quick"])
def test_two_processes_train_as_one_does_with_accumulation(recipe, talk, few, tiny, saved, tmp_path):
    dev = tmp_path / "three.txt"
    dev.write_text(few.read_text("utf-8").partition("# ::id 4")[0], "utf-8")
    overrides = tiny("training.epochs=2", "network.dropout=0", "network.token_dropout=0", "optimizer.batch_tokens=128")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    launcher = ["-m", "torch.distributed.run", "--nproc-per-node=2", "--master-addr=127.0.0.1", f"--master-port={port}"]
    launcher.append(saved(WATCHED_SCRIPT, "watched.py"))
    command = [sys.executable, *launcher, *arguments(talk, tmp_path / "two", overrides), "--dev", dev, recipe]
    result = subprocess.run(
        command, capture_output=True, encoding="utf-8", env=os.environ | {"GLOO_SOCKET_IFNAME": "lo"}
    )
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("Align-Smatch") == 1
    assert result.stdout.count("Wrappers left: 0.") == 2

    one = train(recipe, train=talk, dev=dev, out=tmp_path / "one", overrides=[*overrides, "optimizer.accumulation=2"])
    two = scores(tmp_path / "two")
    assert [row["loss"] for row in two] == pytest.approx([row["loss"] for row in scores(one)], rel=0.02)
    gold = read(dev)
    parsed = Parser.load(tmp_path / "two", precision="fp32").parse_many(graph.words for graph in gold)
    assert score(parsed, gold).align_smatch.f1 == max(row["align_smatch"] for row in two)
