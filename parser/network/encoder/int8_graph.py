"""Write an encoder of BERT's shape as an ONNX graph with int8 weights, which takes one window of tokens.

An exporter would take a minute, and leave the fusing of operators to chance. This takes seconds.
"""

from typing import Any

import numpy as np
import torch
from torch import nn

from camr.parser.network.encoder.int8_inputs import Inputs, measure_inputs
from camr.parser.network.encoder.tokenization import SentenceTokenizer
from camr.parser.network.runtime.onnx_graphs import RUNTIME, GraphWriter, rounded_rows

_FLOAT = 1  # ONNX's number for float32.
_MOST_BYTES = 2**31 - 2**24  # An ONNX file holds 2 GB.


def can_write(model: Any) -> bool:
    config = model.config
    return (
        config.model_type in ("bert", "roberta", "xlm-roberta", "electra")
        and config.hidden_act == "gelu"
        and getattr(config, "position_embedding_type", "absolute") == "absolute"
        and not getattr(config, "is_decoder", False)
        and model.num_parameters() + model.get_input_embeddings().weight.numel() < _MOST_BYTES
    )


def int8_graph(model: Any, read: range, tokenizer: SentenceTokenizer) -> bytes:
    """From token ids [1, tokens] to the layers that are read: [tokens, layers, width]."""
    graph, config = _Graph(measure_inputs(model.eval(), tokenizer)), model.config
    tables = model.embeddings
    # RoBERTa's table of positions starts after its padding index.
    positions = tables.position_embeddings.weight[getattr(tables, "padding_idx", -1) + 1 :]
    length = graph.add("Shape", "ids", start=1)
    places = graph.add("Slice", (positions + tables.token_type_embeddings.weight[0])[None], [0], length, [1])
    # In float32 this table would be half of the graph, and of the time that it takes to start.
    words = graph.add("Cast", graph.add("Gather", tables.word_embeddings.weight.half(), "ids"), to=_FLOAT)
    vectors = graph.normalized(tables.LayerNorm, words, places)
    if hasattr(model, "embeddings_project"):
        vectors = graph.linear(vectors, model.embeddings_project)
    outputs = [vectors]
    for layer in model.encoder.layer[: read[0]]:
        heads, mixer = layer.attention.self, layer.attention.output
        parts = (graph.linear(vectors, part) for part in (heads.query, heads.key, heads.value))
        count = len(heads.query.weight) * config.num_attention_heads // config.hidden_size  # Fewer, if it is pruned.
        attended = graph.add("MultiHeadAttention", *parts, num_heads=count, domain=RUNTIME)
        vectors = graph.normalized(mixer.LayerNorm, graph.linear(attended, mixer.dense), vectors)
        inner = graph.add("Gelu", graph.linear(vectors, layer.intermediate.dense), domain=RUNTIME)
        vectors = graph.normalized(layer.output.LayerNorm, graph.linear(inner, layer.output.dense), vectors)
        outputs.append(vectors)
    joined = graph.add("Concat", *(outputs[number] for number in read), axis=-1)
    shape = [len(read), config.hidden_size]
    layers = graph.add("Reshape", joined, [-1, *shape])
    return graph.finished({"ids": (np.int64, [1, "tokens"])}, {layers: (np.float32, ["tokens", *shape])})


class _Graph(GraphWriter):
    def __init__(self, inputs: dict[nn.Module, Inputs]) -> None:
        super().__init__()
        self._inputs = inputs

    def linear(self, vectors: str, layer: nn.Linear) -> str:
        means, dampings = self._inputs[layer]
        weight = layer.weight.detach() * dampings
        rounded, scales = rounded_rows(weight)
        # The bias takes back what the rounding adds on average.
        bias = layer.bias + ((weight - rounded * scales[:, None]) * (means / dampings)).sum(1)
        inputs = self.add("Mul", vectors, 1 / dampings), rounded.to(torch.int8).T, scales, "", bias
        return self.add("DynamicQuantizeMatMul", *inputs, domain=RUNTIME)

    def normalized(self, norm: nn.LayerNorm, first: str, second: str) -> str:
        return self.add("LayerNormalization", self.add("Add", first, second), norm.weight, norm.bias, epsilon=norm.eps)
