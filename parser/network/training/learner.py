"""Train the network, on one device or on several through accelerate."""

import copy
import json
import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import torch
from accelerate import Accelerator, DistributedDataParallelKwargs
from accelerate.state import AcceleratorState
from accelerate.utils import gather_object, patch_environment
from safetensors.torch import load_file

from camr.corpus.errors import TrainingError
from camr.corpus.graph import Graph
from camr.parser.config import Config
from camr.parser.failures import first_line
from camr.parser.model import ADDED, Placement, Utterance
from camr.parser.network.decoding.decoder import NetworkDecoder
from camr.parser.network.encoder.frozen import FrozenEncoder
from camr.parser.network.encoder.int8 import Int8Encoder
from camr.parser.network.encoder.layer_store import LayerStore
from camr.parser.network.encoder.layers import checkpoint_activations, encoder_layers
from camr.parser.network.inputs.examples import Batch
from camr.parser.network.runtime.batches import batches, shuffled_batches
from camr.parser.network.runtime.memory import explaining_memory
from camr.parser.network.saving import save_network, save_tensors
from camr.parser.network.training.optimizer import WeightAverage, batch_budget, make_optimizer, rate_factor
from camr.parser.network.training.preparation import overlay, prepare, vocabulary_of
from camr.parser.store.folder import SavedModel
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import Derivation

_BATCH_REMEDY = (
    "Lower optimizer.batch_tokens (and raise optimizer.accumulation to match), or set "
    "optimizer.gradient_checkpointing=true"
)
_SECONDS_BETWEEN_NOTES = 60
_MODEL_REMEDY = "Free the device of other jobs, choose a smaller network.encoder, or raise network.frozen_layers."


class NetworkLearner:
    def __init__(
        self,
        config: Config,
        derivations: Sequence[Derivation],
        lexicon: Lexicon,
        placement: Placement,
        note: Callable[[str], None],
        begun: SavedModel | None = None,
    ) -> None:
        self.settings, self.epochs, self.seed = config.optimizer, config.training.epochs, config.training.seed
        self.placement, self._note, self._saves_half = placement, note, config.training.half_weights
        self._own = [index for index, (graph, _) in enumerate(derivations) if ADDED not in graph.metadata]
        self._own_epochs = int(config.training.own_share * self.epochs) if self._own else 0
        self.accelerator = _accelerator(self.placement)
        with explaining_memory(_MODEL_REMEDY):
            self.network, self.examples, self._start = prepare(config, derivations, lexicon, note, begun)
            self.config = config.model_copy(update={"network": self.network.settings})
            if placement.precision == "int8" and not self.network.settings.int8:
                self.placement = placement._replace(precision="fp32")
            self._is_relabelled = begun is not None and vocabulary_of(begun) != self.network.vocabulary
            encoder = self.network.encoder
            self._frozen = encoder if isinstance(encoder, FrozenEncoder) else None
            if self._frozen:
                self._frozen.model.to(self.accelerator.device)
                int8 = Int8Encoder(self.network.int8_graph()) if self.placement.precision == "int8" else None
                store = LayerStore(config.training.layer_cache)
                self._frozen.keep_layers(store, self.placement.precision, int8)
            elif self.settings.gradient_checkpointing:
                checkpoint_activations(self.network.pretrained)
            self._spare = copy.deepcopy(self.network, self._shared())
            self.network.to(self.accelerator.device)
            optimizer = make_optimizer(self.network, self.settings)
            self.wrapped, self.optimizer = self.accelerator.prepare(self.network, optimizer)
            self.average = WeightAverage(self.network, self.settings.averaging)

    def rehearse(self, save: Callable[[], None]) -> None:
        sizes = [example.tokens.size for example in self.examples]
        groups = batches(sizes, batch_budget(sum(sizes), self.settings))
        # The most tokens, and the longest sentence, whose attention grows with its square.
        largest = max(groups, key=lambda group: len(group) * sizes[group[-1]]), groups[-1]
        adam = self.optimizer.optimizer
        is_new = not adam.state
        self._enter_training()
        with explaining_memory(f"{_BATCH_REMEDY}. This was a trial of the largest batch, before the epoch."):
            if is_new:
                # A step with no gradient and no rate moves nothing, but makes the moments that training holds.
                for group in adam.param_groups:
                    group["lr"] = 0.0
                    for weight in group["params"]:
                        weight.grad = torch.zeros_like(weight)
                adam.step()
            for batch in largest:
                self.accelerator.backward(self._loss(batch))
            adam.zero_grad()
            save()
        if is_new:
            adam.state.clear()

    def precompute(self) -> None:
        if self._frozen:
            self._note(f"Encoding {len(self.examples):,} sentences, once for all the epochs.")
            windows, said = [window for each in self.examples for window in each.tokens.windows], time.monotonic()
            with explaining_memory(_MODEL_REMEDY), self.accelerator.autocast():
                for done in self._frozen.fill(windows):
                    if time.monotonic() - said > _SECONDS_BETWEEN_NOTES:
                        self._note(f"Encoding: {done:.0%}.")
                        said = time.monotonic()

    def train_epoch(self, epoch: int, on_progress: Callable[[float], None]) -> float:
        if epoch == 0:
            return self._starting_loss()
        self._start = None
        seeds = np.random.SeedSequence([self.seed, epoch, self.accelerator.process_index])
        torch.manual_seed(int(seeds.generate_state(1)[0]))
        steps = self.steps(epoch)
        self._enter_training()
        total = 0.0
        with explaining_memory(f"{_BATCH_REMEDY}; then go on with --resume."):
            for number, step in enumerate(steps):
                elapsed = (epoch - 1 + (number + 0.5) / len(steps)) / self.epochs
                total += self._update(step, rate_factor(elapsed, self.settings.warmup))
                self.average.follow(number + 1, len(steps), epoch)
                on_progress((number + 1) / len(steps))
        return total / sum(len(self.examples[index].plan.words) for index in self._taught(epoch))

    def steps(self, epoch: int) -> list[list[list[int]]]:
        """The batches of each update. Every process works out the same list, and takes its share of each."""
        taught = self._taught(epoch)
        sizes = [self.examples[index].tokens.size for index in taught]
        budget = batch_budget(sum(sizes), self.settings)
        groups = shuffled_batches(sizes, budget, np.random.default_rng([self.seed, epoch]))
        groups = [[taught[place] for place in group] for group in groups]
        together = self.settings.accumulation * self.accelerator.num_processes
        return [groups[first : first + together] for first in range(0, len(groups), together)]

    def parse(self, utterances: Sequence[Utterance]) -> list[Graph]:
        with explaining_memory(_MODEL_REMEDY):
            network = copy.deepcopy(self._start or self._spare, self._shared())
            network.load_state_dict(self._saved_weights())
            decoder = NetworkDecoder([network], self.placement)
        rank, processes = self.accelerator.process_index, self.accelerator.num_processes
        shares = gather_object([decoder.parse(utterances[rank::processes])])
        return [shares[index % processes][index // processes] for index in range(len(utterances))]

    def save_model(self, folder: Path, facts: Mapping[str, Any]) -> None:
        save_network(self._start or self.network, self._saved_weights(), folder, facts)

    def save_checkpoint(self, path: Path, metadata: Mapping[str, str]) -> None:
        tensors: dict[str, torch.Tensor] = {f"weights/{name}": weight for name, weight in self.average.trained.items()}
        tensors |= {f"average/{name}": weight for name, weight in self.average.means.items()}
        for index, state in self.optimizer.state_dict()["state"].items():
            tensors |= {f"optimizer/{index}/{name}": value for name, value in state.items()}
        if self.accelerator.scaler:
            scaler = json.dumps(self.accelerator.scaler.state_dict()).encode()
            tensors["scaler"] = torch.tensor(list(scaler), dtype=torch.uint8)
        if self._frozen:
            tensors["encoder"] = torch.tensor(list(bytes.fromhex(self._frozen.checksum)), dtype=torch.uint8)
        save_tensors(tensors, path, metadata)

    @torch.no_grad()
    @explaining_memory("The run is intact. Free the device of other jobs, then go on with --resume.")
    def load_checkpoint(self, path: Path) -> None:
        tensors, self._start = load_file(path), None
        if self._frozen and bytes(tensors["encoder"].tolist()).hex() != self._frozen.checksum:
            problem = f"The encoder '{self.network.settings.encoder}' has changed since the run in {path.parent} began"
            raise TrainingError(f"{problem}. Put back the one it began with, or choose another --out.")
        # Only new labels excuse a table that is too small.
        restore = overlay if self._is_relabelled else torch.Tensor.copy_
        for group, weights in (("weights", self.average.trained), ("average", self.average.means)):
            for name, weight in weights.items():
                restore(weight, tensors[f"{group}/{name}"])
        trained = [weight for group in self.optimizer.param_groups for weight in group["params"]]
        states: dict[int, dict[str, torch.Tensor]] = {}
        for key, value in tensors.items():
            if key.startswith("optimizer/"):
                _, index, name = key.split("/")
                blank = torch.zeros(trained[int(index)].shape if value.dim() else (), dtype=value.dtype)
                states.setdefault(int(index), {})[name] = restore(blank, value)
        self.optimizer.load_state_dict({**self.optimizer.state_dict(), "state": states})
        if self.accelerator.scaler and "scaler" in tensors:
            self.accelerator.scaler.load_state_dict(json.loads(bytes(tensors["scaler"].tolist())))

    def close(self) -> None:
        if self.wrapped is not self.network:
            # The wrapper must not outlive the group. It would free it holding the GIL, which gloo's threads may await.
            self.wrapped = self.network
            self.accelerator.free_memory()
        self.accelerator.end_training()

    def _enter_training(self) -> None:
        self.wrapped.train()
        # Attention there has no dropout unless it needs a gradient.
        if self.placement.device.startswith("mps") and not self._frozen:
            for layer in encoder_layers(self.network.pretrained)[: self.network.settings.frozen_layers]:
                layer.eval()

    def _saved_weights(self) -> dict[str, torch.Tensor]:
        weights = self._start.state_dict() if self._start else self.average.weights()
        if not self._saves_half:
            return weights
        return {name: weight.half() if weight.is_floating_point() else weight for name, weight in weights.items()}

    def _taught(self, epoch: int) -> Sequence[int]:
        """The examples of an epoch."""
        return self._own if epoch > self.epochs - self._own_epochs else range(len(self.examples))

    @torch.no_grad()
    @explaining_memory(f"{_BATCH_REMEDY}.")
    def _starting_loss(self) -> float:
        self.network.eval()
        groups = batches([example.tokens.size for example in self.examples], self.settings.batch_tokens)
        with self.accelerator.autocast():
            total = sum(self.network(Batch([self.examples[index] for index in group])) for group in groups)
        return float(total) / sum(len(example.plan.words) for example in self.examples)

    def _loss(self, batch: Sequence[int]) -> torch.Tensor:
        return self.wrapped(Batch([self.examples[index] for index in batch]), self.settings.r_drop)

    def _update(self, step: list[list[int]], factor: float) -> float:
        accelerator = self.accelerator
        words = sum(len(self.examples[index].plan.words) for batch in step for index in batch)
        mine = step[accelerator.process_index :: accelerator.num_processes]
        total = torch.zeros((), device=accelerator.device)
        # A process left without a batch must still join the exchange of gradients, so it adds one that weighs nothing.
        for number, batch in enumerate(mine or step[:1], 1):
            with accelerator.no_sync(self.wrapped) if number < len(mine) else nullcontext():
                loss = self._loss(batch) * bool(mine)
                accelerator.backward(loss * accelerator.num_processes / words)
            total += loss.detach()
        norm = accelerator.clip_grad_norm_(self.average.trained.values(), 5.0)
        value = accelerator.reduce(total, "sum").item()
        # Half precision overflows by design while its scaler finds the range, and skips those steps.
        if not math.isfinite(value) or not (accelerator.scaler or torch.isfinite(norm)):
            raise TrainingError(
                "The loss is no longer a number, so training stopped; any best model so far is intact. "
                "Lower optimizer.rate and optimizer.encoder_rate, or set optimizer.precision=fp32."
            )
        for group in self.optimizer.param_groups:
            group["lr"] = group["peak"] * factor
        self.optimizer.step()
        self.optimizer.zero_grad()
        return value

    def _shared(self) -> dict[int, Any]:
        """What a copy of the network need not copy."""
        network = self.network
        parts = network.tokenizer, network.vocabulary, network.lexicon, self._frozen
        return {id(part): part for part in parts}


def _accelerator(placement: Placement) -> Accelerator:
    device = torch.device(placement.device)
    if device.type == "cuda":
        torch.cuda.set_device(device)
    # Or a second run in one program keeps the first's precision.
    AcceleratorState._reset_state(reset_partial_state=True)
    # accelerate would take the first GPU, whichever was asked for.
    with patch_environment(ACCELERATE_TORCH_DEVICE=placement.device) if device.type == "cuda" else nullcontext():
        try:
            return Accelerator(
                cpu=device.type == "cpu",
                mixed_precision="no" if placement.precision in ("fp32", "int8") else placement.precision,
                gradient_accumulation_steps=1,
                kwargs_handlers=[DistributedDataParallelKwargs(find_unused_parameters=True, broadcast_buffers=False)],
            )
        except NotImplementedError as error:  # As with several RTX 40 cards on an older driver. It names the remedy.
            raise TrainingError(f"accelerate cannot use this machine as it is set up: {first_line(error)}") from error
