"""Parsing and training against their floor, the bare encoder, in one run.

    python benchmarks/network_speed.py parse runs/quick
    python benchmarks/network_speed.py train camr1 --set network.encoder=google-bert/bert-base-chinese

The sentences are the sample's test part, repeated. Parsing has its default settings, and its floor is the whole encoder
in float32, or on a GPU in half precision. That of training is its forward and backward passes. Floor and product take
turns, so that a change in the machine's speed falls on both.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import torch
from transformers import AutoModel, AutoTokenizer
from workload import repeated

from camr.configs.loading import load_config
from camr.corpus import Graph, write
from camr.parser import Parser
from camr.parser.config import Config
from camr.parser.kinds import place_run
from camr.parser.network.encoder.layers import drop_unread_layers, token_budget
from camr.parser.network.runtime.batches import batches
from camr.parser.network.runtime.devices import DTYPES, place
from camr.parser.network.training.learner import NetworkLearner
from camr.parser.network.training.preparation import freeze
from camr.parser.store.folder import read_manifest
from camr.parser.store.hub import locate_model
from camr.parser.training.data.derivations import derive_all


def bare_batches(name: str, graphs: Sequence[Graph], budget: int, device: torch.device) -> list[dict]:
    tokenizer = AutoTokenizer.from_pretrained(name)
    texts = ["".join(graph.words) for graph in graphs]
    groups = batches([len(ids) for ids in tokenizer(texts).input_ids], budget)
    return [tokenizer([texts[i] for i in group], padding=True, return_tensors="pt").to(device) for group in groups]


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    if torch.cuda.is_available():
        torch.cuda.synchronize()
    return time.perf_counter() - started


def quickest(floor: Callable[[], object], product: Callable[[], object], rounds: int) -> tuple[float, float]:
    least, ours = map(min, zip(*((seconds(floor), seconds(product)) for _ in range(rounds)), strict=True))
    return least, ours


def parsing_seconds(folder: str | Path, graphs: Sequence[Graph], rounds: int, name: str = "") -> tuple[float, float]:
    """`name` is the encoder's folder, of which a fine-tuned model keeps only the last part."""
    placement = place("auto", "auto")
    device, manifest = torch.device(placement.device), read_manifest(locate_model(folder), ["network"])
    name = name or manifest.get("encoder", {}).get("source") or manifest["settings"]["encoder"]
    encoder = AutoModel.from_pretrained(name, dtype=DTYPES[placement.precision], add_pooling_layer=False)
    encoder.to(device).eval()
    inputs = bare_batches(name, graphs, token_budget(device), device)
    parser, texts = Parser.load(folder), ["".join(graph.words) for graph in graphs]

    @torch.inference_mode()
    def floor(count: int | None = None) -> None:
        for batch in inputs[:count]:
            encoder(**batch)

    floor(1)
    parser.parse(texts[0])
    with tempfile.TemporaryDirectory() as scratch:
        return quickest(floor, lambda: write(parser.parse_many(texts), Path(scratch, "graphs.txt")), rounds)


def learner_of(config: Config, graphs: Sequence[Graph]) -> NetworkLearner:
    return NetworkLearner(config, *derive_all(graphs, config.rules, print), place_run(config), print)


def bare_training(config: Config, graphs: Sequence[Graph]) -> Callable[[], None]:
    """An epoch of the encoder's forward and backward passes alone, warmed up."""
    placement, name = place_run(config), config.network.encoder
    device, dtype = torch.device(placement.device), DTYPES[placement.precision]
    encoder = AutoModel.from_pretrained(name, add_pooling_layer=False).to(device).train()
    drop_unread_layers(encoder, config.network)
    freeze(encoder, config.network)
    inputs = bare_batches(name, graphs, config.optimizer.batch_tokens, device)

    def floor(count: int | None = None) -> None:
        for batch in inputs[:count]:
            with torch.autocast(device.type, dtype, enabled=dtype != torch.float32):
                loss = encoder(**batch).last_hidden_state.float().square().mean()
            loss.backward()
            encoder.zero_grad()

    floor(1)
    return floor


def training_seconds(config: Config, graphs: Sequence[Graph], rounds: int) -> tuple[float, float]:
    if config.network.frozen_encoder:
        raise SystemExit("This recipe does not train its encoder, so it has no floor. Choose one that does.")
    config = config.revised("optimizer", least_batches=0)  # The batches of a whole corpus, as the floor has.
    learner = learner_of(config, graphs)
    return quickest(bare_training(config, graphs), lambda: learner.train_epoch(1, lambda done: None), rounds)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("job", choices=("parse", "train"))
    options.add_argument("source", help="a model folder to parse with, or a recipe to train")
    options.add_argument("--sentences", type=int, default=2000)
    options.add_argument("--rounds", type=int, default=1, help="the quickest round of each side counts")
    options.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a setting of the recipe")
    chosen = options.parse_args()
    graphs = repeated("test", chosen.sentences)
    if chosen.job == "train":
        least, ours = training_seconds(load_config(chosen.source, Config, chosen.set), graphs, chosen.rounds)
    elif chosen.set:
        options.error("--set is for train")
    else:
        least, ours = parsing_seconds(chosen.source, graphs, chosen.rounds)
    print(f"{len(graphs):,} sentences of {sum(len(graph.words) for graph in graphs) / len(graphs):.1f} words")
    print(f"floor {least:.1f} s, product {ours:.1f} s ({len(graphs) / ours:.0f} a second)")
    print(f"The product takes {ours / least:.2f} times as long, and has {least / ours:.2f} times the speed.")


if __name__ == "__main__":
    main()
