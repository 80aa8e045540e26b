"""Prune a model's frozen encoder for parsing in int8, and add the change to the model's folder.

    python benchmarks/prune_encoder.py runs/zh-base --bf16

Heads and neurons go a few at a time, first those whose loss would least disturb what the network reads. What is left
learns to give the network the same input, and last to make it decide as it does on the whole encoder. The network stays
as it is. The text is the sample's training part, so the model must know its labels.
"""

import argparse
import hashlib
from collections.abc import Iterator, Sequence
from copy import deepcopy
from itertools import islice
from pathlib import Path
from typing import Any, cast

import numpy as np
import torch
from torch import Tensor, nn

from camr.corpus import read
from camr.corpus.sample import sample_files
from camr.parser.config import RuleSettings
from camr.parser.kinds import read_models
from camr.parser.network.encoder.layers import layers_read, run_encoder
from camr.parser.network.inputs.shift_plan import gold_plan
from camr.parser.network.modules.losses import Decisions
from camr.parser.network.modules.network import Network
from camr.parser.network.modules.reader import windows_of
from camr.parser.network.runtime.batches import batches, shuffled_batches
from camr.parser.network.saved_encoder import load_network
from camr.parser.network.saving import KIND, save_tensors
from camr.parser.network.training.preparation import examples_of
from camr.parser.store.folder import PRUNING, amend_manifest
from camr.parser.training.data.derivations import derive_all

RANK = 7  # 8 would take zh-base past 25 MB.
ROUNDS, WEIGHING_BATCHES, MENDING_BATCHES, BATCH_TOKENS = 10, 12, 30, 1024
RATE, WARM_UP, TEMPERATURE = 3e-3, 8, 2


class PrunedLinear(nn.Module):
    """What `pruning.pruned` makes one matrix of."""

    def __init__(self, linear: nn.Linear, dtype: torch.dtype) -> None:
        super().__init__()
        outputs, inputs = linear.weight.shape
        self.kept = linear.weight.detach().to(dtype)
        self.rows, self.columns = (nn.Buffer(torch.ones(size, dtype=torch.bool)) for size in (outputs, inputs))
        self.bias, self.scales = nn.Parameter(linear.bias.detach().clone()), nn.Parameter(torch.ones(inputs))
        self.up, self.down = (
            nn.Parameter(torch.zeros(outputs, RANK)),
            nn.Parameter(torch.randn(RANK, inputs) / inputs**0.5),
        )

    def forward(self, vectors: Tensor) -> Tensor:
        self.inputs = vectors.to(self.kept.dtype) * self.scales.to(self.kept.dtype)
        change = nn.functional.linear(nn.functional.linear(self.inputs, self.down), self.up)
        return nn.functional.linear(self.inputs, self.kept, self.bias) + change

    def keep_rows(self, is_kept: Tensor) -> None:
        self.rows[self.rows.clone()], self.kept = is_kept, self.kept[is_kept]
        self.bias, self.up = nn.Parameter(self.bias[is_kept]), nn.Parameter(self.up[is_kept])

    def keep_columns(self, is_kept: Tensor, means: Tensor) -> None:
        """The bias takes in what the others gave on average."""
        self.bias.data += (self.kept + self.up @ self.down) @ (means * ~is_kept)
        self.columns[self.columns.clone()], self.kept = is_kept, self.kept[:, is_kept]
        self.scales, self.down = nn.Parameter(self.scales[is_kept]), nn.Parameter(self.down[:, is_kept])


class Pruner:
    def __init__(self, network: Network, dtype: torch.dtype) -> None:
        self.network, self.model = (
            cast(Any, network.eval().requires_grad_(False)),
            cast(Any, deepcopy(network.pretrained)),
        )
        self.autocast = torch.autocast("cpu", torch.bfloat16, enabled=dtype == torch.bfloat16)
        for parent in list(self.model.encoder.requires_grad_().modules()):
            for name, part in parent.named_children():
                if isinstance(part, nn.Linear):
                    setattr(parent, name, PrunedLinear(part, dtype))
        # The layers that write some units, the one that reads them, and the channels of a unit.
        self.units: list[tuple[tuple[PrunedLinear, ...], PrunedLinear, int]] = []
        for layer in self.model.encoder.layer:
            heads = layer.attention.self
            self.units.append(
                ((heads.query, heads.key, heads.value), layer.attention.output.dense, heads.attention_head_size)
            )
            self.units.append(((layer.intermediate.dense,), layer.output.dense, 1))
        self.whole_cost = sum((len(writers) + 1) * len(reader.scales) for writers, reader, _ in self.units)

        graphs = [graph for path in sample_files("train") for graph in read(path)]
        derivations, _ = derive_all(graphs, RuleSettings(), print)
        plans = [gold_plan(graph.words, actions, network.lexicon) for graph, actions in derivations]
        self.examples = examples_of(network, plans, derivations)
        self.sizes, self.random = [example.tokens.size for example in self.examples], np.random.default_rng(0)
        # From here on the network is given the tokens as it would have projected them.
        self.project, self.network.reader.tokens = network.reader.tokens, nn.Identity()
        self.wanted: dict[int, Tensor] = {}
        with torch.no_grad():
            for batch in batches(self.sizes, BATCH_TOKENS):
                self.wanted.update(zip(batch, self.tokens(batch).split([self.sizes[at] for at in batch]), strict=True))
        self.variance = torch.cat(list(self.wanted.values())).var(0).sum()
        self.batches = self.endless_batches()

    def endless_batches(self) -> Iterator[list[int]]:
        while True:
            yield from shuffled_batches(self.sizes, BATCH_TOKENS, self.random)

    def tokens(self, batch: Sequence[int]) -> Tensor:
        windows, network = windows_of([self.examples[at].tokens for at in batch]), self.network
        read = layers_read(network.pretrained, network.settings)
        with self.autocast:
            return self.project(run_encoder(self.model, windows, network.tokenizer.facts.pad, read).flatten(1)).float()

    def weigh(self) -> tuple[list[Tensor], list[Tensor]]:
        """The squared error, to first order, if a unit were held at its mean. And each channel's mean."""
        harms, means = ([torch.zeros(())] * len(self.units) for _ in range(2))
        for batch in islice(self.batches, WEIGHING_BATCHES):
            tokens, inputs = self.tokens(batch), [reader.inputs for _, reader, _ in self.units]
            slopes = torch.autograd.grad(tokens, inputs, torch.randn_like(tokens))
            for at, (values, slope, (_, _, size)) in enumerate(zip(inputs, slopes, self.units, strict=True)):
                mean = values.detach().float().mean((0, 1))
                means[at] = means[at] + mean / WEIGHING_BATCHES
                by_sentence = ((values.detach() - mean) * slope).sum(1).unflatten(1, (-1, size)).sum(2)
                harms[at] = harms[at] + by_sentence.square().sum(0)
        return harms, means

    def prune(self, share: float) -> None:
        """Down to this share of the whole encoder's products. Each layer keeps a head and a neuron."""
        harms, means = self.weigh()
        costs = torch.cat(
            [
                torch.full_like(own, (len(writers) + 1) * size)
                for own, (writers, _, size) in zip(harms, self.units, strict=True)
            ]
        )
        order = (torch.cat([own.masked_fill(own == own.max(), torch.inf) for own in harms]) / costs).argsort(
            descending=True
        )
        is_kept = (costs[order].cumsum(0) <= share * self.whole_cost)[order.argsort()].split(list(map(len, harms)))
        with torch.no_grad():
            for (writers, reader, size), own, mean in zip(self.units, is_kept, means, strict=True):
                reader.keep_columns(own.repeat_interleave(size), mean)
                for writer in writers:
                    writer.keep_rows(own.repeat_interleave(size))

    def mend(self, rates: np.ndarray, weighs_decisions: bool = False) -> None:
        """A step at each rate, towards the tokens of the whole encoder."""
        optimizer = torch.optim.AdamW(self.model.encoder.parameters(), betas=(0.9, 0.98), weight_decay=0, fused=True)
        losses = []
        for step, (rate, batch) in enumerate(zip(rates.tolist(), self.batches, strict=False), 1):
            optimizer.param_groups[0]["lr"] = rate * min(step / WARM_UP, 1)
            tokens, wanted = self.tokens(batch), torch.cat([self.wanted[at] for at in batch])
            loss = (tokens - wanted).square().sum(1).mean() / self.variance
            if weighs_decisions:
                examples = [self.examples[at] for at in batch]
                words = sum(len(example.plan.words) for example in examples)
                with self.autocast:
                    sides = (self.network.decisions(examples, each[:, None]) for each in (wanted, tokens))
                    loss = loss + sum(map(divergence, *sides)) / words
            optimizer.zero_grad()
            loss.backward()
            optimizer.step()
            losses.append(loss.item())
        print(f"{len(rates)} steps, to a loss of {np.mean(losses[-MENDING_BATCHES:]):.3f}", flush=True)


def divergence(whole: Decisions, pruned: Decisions) -> Tensor:
    """Kullback-Leibler, with both sides softened (Hinton et al. 2015)."""
    sides = [each.logits.float() / TEMPERATURE for each in (whole, pruned)]
    if whole.logits.shape == whole.gold.shape:
        sides = [torch.stack((each, torch.zeros_like(each)), -1) for each in sides]
    wanted, found = (each[whole.gold >= 0].log_softmax(-1) for each in sides)
    return whole.weight * TEMPERATURE * (wanted.exp() * (wanted - found)).sum()


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("model", type=Path)
    options.add_argument("--share", type=float, default=0.68, help="of the encoder's products that is kept")
    options.add_argument("--steps", type=int, default=1200, help="of learning after the last cut")
    options.add_argument("--bf16", action="store_true", help="quicker, on a processor that has it")
    chosen = options.parse_args()
    torch.manual_seed(0)
    pruner = Pruner(load_network(*read_models([chosen.model])[0]), torch.bfloat16 if chosen.bf16 else torch.float32)
    for left in reversed(range(ROUNDS)):
        pruner.prune(chosen.share + (1 - chosen.share) * (left / ROUNDS) ** 1.7)
        pruner.mend(np.full(MENDING_BATCHES, RATE))
    # Decisions give noisy gradients, so they join in only at a low rate.
    pruner.mend(np.linspace(RATE, RATE / 3, chosen.steps // 3))
    pruner.mend(np.linspace(RATE / 3, 0, 2 * chosen.steps // 3), weighs_decisions=True)
    state = pruner.model.encoder.state_dict(prefix="encoder.")
    path = chosen.model / PRUNING
    save_tensors({name: each.half() if each.is_floating_point() else each for name, each in state.items()}, path)
    amend_manifest(chosen.model, KIND, {"pruning": hashlib.sha256(path.read_bytes()).hexdigest()})


if __name__ == "__main__":
    main()
