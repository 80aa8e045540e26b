"""An encoder without some of its attention heads and neurons, mended so that it gives nearly the same layers.

The file holds only the change, since the encoder itself is too large to ship. benchmarks/prune_encoder.py writes it.
"""

import hashlib
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING

from safetensors.torch import load
from torch import nn

from camr.corpus.errors import ModelError
from camr.parser.network.runtime.devices import one_thread

if TYPE_CHECKING:
    from transformers import PreTrainedModel


def pruned(model: "PreTrainedModel", path: Path, checksum: str) -> "PreTrainedModel":
    """Each linear layer keeps some rows and columns, gains a product of low rank (Hu et al. 2022), and is rescaled."""
    content = path.read_bytes()
    if hashlib.sha256(content).hexdigest() != checksum:
        raise ModelError(f"{path} is damaged, or belongs to another model. Copy the model's folder again.")
    saved, model = load(content), deepcopy(model)
    with one_thread():
        for name, part in model.named_modules():
            own = {key.rpartition(".")[2]: values for key, values in saved.items() if key.rpartition(".")[0] == name}
            if "rows" in own:
                kept = part.weight[own["rows"]][:, own["columns"]]
                own["weight"] = (kept + own["up"].float() @ own["down"].float()) * own["scales"]
            if own:
                part.weight, part.bias = (nn.Parameter(own[key].float(), False) for key in ("weight", "bias"))
    return model
