"""Put `camr1` through its checks on a GPU, and measure it beside the bare encoder. Nothing is downloaded.

    python benchmarks/gpu.py
    python benchmarks/gpu.py --only speed memory
    python benchmarks/gpu.py --tiny

The encoder has RoBERTa-large's shape and random weights, and the sentences are the sample's, repeated. Speed is
measured on 16,000 of them, and the rest on an eighth. It needs pytest, and 20 GB in TMPDIR. --tiny tries on a CPU all
that does not need CUDA. The exit status is 1 if a check fails or a target is missed.
"""

import argparse
import gc
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import torch
import transformers
from network_speed import bare_training, learner_of, parsing_seconds, seconds
from transformers import BertConfig, BertModel, BertTokenizer
from workload import repeated

from camr.configs.loading import load_config, override
from camr.corpus import CamrError, Graph, write
from camr.parser import Parser, train
from camr.parser.config import Config
from camr.parser.model import Utterance
from camr.parser.network.training.learner import NetworkLearner
from camr.parser.ready import READY_FOLDER
from camr.parser.store.folder import METRICS
from camr.parser.training.objective import Objective

# docs/training.md gives these for a card of 12 GB.
SMALL_CARD = "optimizer.batch_tokens=1024", "optimizer.accumulation=2", "optimizer.gradient_checkpointing=true"
_CONTEXT_GB = 1  # What CUDA holds outside torch's allocator, rounded up.
_EPOCHS = 3
_ROOT = Path(__file__).parents[1]


class Size(NamedTuple):
    layers: int
    width: int
    train: int
    dev: int


class Result(NamedTuple):
    name: str
    found: str
    is_met: bool | None  # None if this device cannot show it.


@dataclass
class Bench:
    folder: Path
    size: Size
    device: str

    def __post_init__(self) -> None:
        size, tokens = self.size, json.loads((READY_FOLDER / "tokenizer.json").read_text("utf-8"))["model"]["vocab"]
        BertTokenizer(vocab=tokens).save_pretrained(self.folder / "encoder")
        shape = BertConfig(
            vocab_size=len(tokens),
            hidden_size=size.width,
            intermediate_size=4 * size.width,
            num_hidden_layers=size.layers,
            num_attention_heads=size.width // 64,
        )
        torch.manual_seed(0)
        BertModel(shape).save_pretrained(self.folder / "encoder")
        self.train, self.dev = repeated("train", size.train), repeated("dev", size.dev)
        self.few_train, self.few_dev = self.train[::8], self.dev[: size.dev // 8]
        write(self.few_train, self.folder / "train.txt")
        write(self.few_dev, self.folder / "dev.txt")
        paths = {"network.encoder": "encoder", "data.train": "train.txt", "data.dev": "dev.txt"}
        self.settings = [override(key, self.folder / name) for key, name in paths.items()]
        # So that the few sentences have the batches of a whole corpus.
        self.settings += [f"optimizer.device={self.device}", f"training.epochs={_EPOCHS}", "optimizer.least_batches=0"]

    @property
    def has_cuda(self) -> bool:
        return self.device == "cuda"

    def config(self, *more: str) -> Config:
        return load_config("camr1", Config, [*self.settings, *more])

    def command(self, precision: str) -> list[str]:
        sets = (word for each in (*self.settings, f"optimizer.precision={precision}") for word in ("--set", each))
        return [sys.executable, str(_ROOT / "train.py"), "camr1", "--out", str(self.folder / precision), *sets]

    def history(self, precision: str) -> list[dict[str, float]]:
        path = self.folder / precision / METRICS
        return list(map(json.loads, path.read_text("utf-8").splitlines())) if path.exists() else []

    @cached_property
    def before_kill(self) -> list[dict[str, float]]:
        """Trains in bf16 through a kill and a resume, and gives the epochs that the first process finished."""
        with subprocess.Popen(self.command("bf16"), stdout=subprocess.PIPE, text=True) as process:
            next((line for line in process.stdout or () if line.split()[:1] == ["1"]), None)
            process.kill()
        finished = self.history("bf16")
        subprocess.run([*self.command("bf16"), "--resume"], stdout=sys.stderr, check=True)
        return finished

    @property
    def model(self) -> Path:
        assert self.before_kill
        return self.folder / "bf16"


def tests(bench: Bench) -> Iterator[Result]:
    path = _ROOT / "tests/parser/test_devices.py"
    done = subprocess.run([sys.executable, "-m", "pytest", "-q", "-k", "cuda", path], stdout=subprocess.PIPE, text=True)
    print(done.stdout, file=sys.stderr)
    summary = done.stdout.strip().rpartition("\n")[2]
    yield Result("The CUDA tests", summary, done.returncode == 0 and (None if "skipped" in summary else True))


def training(bench: Bench) -> Iterator[Result]:
    first, history = bench.before_kill, bench.history("bf16")
    is_whole = 0 < len(first) < len(history) == _EPOCHS and history[: len(first)] == first
    yield Result("Kill and resume", f"killed after epoch {len(first)} of {len(history)}", is_whole)
    yield _falling("bf16", history)
    if not bench.has_cuda:
        yield Result("The loss in fp16", "", None)
        return
    subprocess.run(bench.command("fp16"), stdout=sys.stderr, check=True)
    yield _falling("fp16", bench.history("fp16"))
    shutil.rmtree(bench.folder / "fp16")


def _falling(precision: str, history: list[dict[str, float]]) -> Result:
    losses = [row["loss"] for row in history]
    found = ", ".join(f"{loss:.2f}" for loss in losses)
    return Result(f"The loss in {precision}", found, all(map(float.__gt__, losses, losses[1:])))


def agreement(bench: Bench) -> Iterator[Result]:
    sentences = [graph.words for graph in bench.few_dev]
    on_cpu, on_device = (
        [(graph.nodes, graph.edges, graph.top) for graph in parser.parse_many(sentences)]
        for parser in (Parser.load(bench.model, device=device, precision="fp32") for device in ("cpu", bench.device))
    )
    same = sum(map(tuple.__eq__, on_cpu, on_device))
    is_met = same == len(sentences) if bench.has_cuda else None
    yield Result("The same graphs as on the CPU, in fp32", f"{same} of {len(sentences)}", is_met)


def speed(bench: Bench) -> Iterator[Result]:
    floor, ours = parsing_seconds(bench.model, bench.dev, 2, str(bench.folder / "encoder"))
    rate = len(bench.dev) / ours
    found = f"{rate:.0f} sentences a second, and the bare encoder {len(bench.dev) / floor:.0f}"
    yield Result("Parsing: 500 a second on an H100", found, rate >= 500 if bench.has_cuda else None)
    learner = learner_of(bench.config(), bench.train)
    learner.rehearse(lambda: None)
    floor = seconds(bare_training(learner.config, bench.train))
    epoch = seconds(lambda: learner.train_epoch(1, lambda done: None))
    found = f"{epoch / floor:.2f} times ({epoch:.1f} s against {floor:.1f} s)"
    yield Result("An epoch: at most 1.5 times the bare passes", found, epoch <= 1.5 * floor if bench.has_cuda else None)
    dev = seconds(lambda: _score(learner, bench.dev))
    found = f"{dev / epoch:.2f} of an epoch, {dev / floor:.2f} of the bare passes"
    yield Result("Parsing and scoring dev: under 0.25 of an epoch", found, dev < epoch / 4 if bench.has_cuda else None)


def _score(learner: NetworkLearner, gold: Sequence[Graph]) -> None:
    Objective().measure(learner.parse([Utterance(graph.words, id=graph.id) for graph in gold]), gold)


def memory(bench: Bench) -> Iterator[Result]:
    for card, more in ((24, ()), (12, SMALL_CARD)):
        learner = learner_of(bench.config(*more), bench.few_train)
        _peak_gb(bench)
        learner.train_epoch(1, lambda done: None)
        _score(learner, bench.dev)
        ours, config = _peak_gb(bench), learner.config
        del learner
        _peak_gb(bench)
        bare_training(config, bench.few_train)()
        found = f"{ours:.1f} GB, and the bare passes {_peak_gb(bench):.1f}"
        is_met = ours + _CONTEXT_GB <= card if bench.has_cuda else None
        yield Result(f"Peak memory: fits a card of {card} GB", found * bench.has_cuda, is_met)


def _peak_gb(bench: Bench) -> float:
    """Since the last call."""
    if not bench.has_cuda:
        return 0
    peak = torch.cuda.max_memory_reserved()
    gc.collect()
    torch.cuda.empty_cache()
    torch.cuda.reset_peak_memory_stats()
    return peak / 2**30


def exhaustion(bench: Bench) -> Iterator[Result]:
    name, out = "Running out of memory gives a remedy, before the first epoch", bench.folder / "exhausted"
    if not bench.has_cuda:
        yield Result(name, "", None)
        return
    _peak_gb(bench)
    # Room for the weights and their average, but not for the gradients and the optimiser's moments too.
    room = 3.5 * (bench.folder / "encoder/model.safetensors").stat().st_size
    torch.cuda.set_per_process_memory_fraction(room / torch.cuda.get_device_properties(0).total_memory)
    try:
        train("camr1", out=out, overrides=bench.settings)
        said = "it did not run out"
    except CamrError as error:
        said = str(error)
    finally:
        torch.cuda.set_per_process_memory_fraction(1.0)
    is_met = said.startswith("Out of memory") and "optimizer.batch_tokens" in said and not (out / METRICS).exists()
    yield Result(name, said.rpartition("\n")[2], is_met)


def main() -> None:
    parts = {part.__name__: part for part in (tests, training, agreement, speed, memory, exhaustion)}
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    options.add_argument("--tiny", action="store_true", help="a small encoder and few sentences, on any device")
    chosen, has_cuda = options.parse_args(), torch.cuda.is_available()
    if not (has_cuda or chosen.tiny):
        options.error("torch finds no CUDA device. Pass --tiny to try the script on the CPU.")
    size = Size(2, 64, 64, 16) if chosen.tiny else Size(24, 1024, 16_000, 1_800)
    print(f"{torch.cuda.get_device_name() if has_cuda else 'CPU'}, torch {torch.__version__}, {size}")
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    verdicts = []
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), size, "cuda" if has_cuda else "cpu")
        for part in chosen.only:
            for name, found, is_met in parts[part](bench):
                verdicts.append({True: "met", False: "MISSED", None: "needs a GPU"}[is_met])
                print(f"| {name} | {found} | {verdicts[-1]} |", flush=True)
    sys.exit("MISSED" in verdicts)


if __name__ == "__main__":
    main()
