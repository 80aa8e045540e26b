"""Write an encoder of BERT's shape as an ONNX graph with int8 weights, which takes one window of tokens.

An exporter would take a minute, and leave the fusing of operators to chance. This takes seconds.
"""

from typing import Any

import numpy as np
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import nn

from camr.parser.network.encoder.int8_inputs import Inputs, measure_inputs
from camr.parser.network.encoder.tokenization import SentenceTokenizer

_RUNTIME = "com.microsoft"  # ONNX Runtime's own operators.
# Seven bits, on every machine alike: with eight, the sums of a CPU that lacks VNNI overflow.
_LARGEST_WEIGHT = 63
_MOST_BYTES = 2**31 - 2**24  # An ONNX file holds 2 GB.


def can_write(model: Any) -> bool:
    config = model.config
    return (
        config.model_type in ("bert", "roberta", "xlm-roberta", "electra")
        and config.hidden_act == "gelu"
        and getattr(config, "position_embedding_type", "absolute") == "absolute"
        and not getattr(config, "is_decoder", False)
        and model.num_parameters() + 3 * model.get_input_embeddings().weight.numel() < _MOST_BYTES
    )


def int8_graph(model: Any, read: range, tokenizer: SentenceTokenizer) -> bytes:
    """From token ids [1, tokens] to the layers that are read: [tokens, layers, width]."""
    graph, config = _Graph(measure_inputs(model.eval(), tokenizer)), model.config
    tables = model.embeddings
    # RoBERTa's table of positions starts after its padding index.
    positions = tables.position_embeddings.weight[getattr(tables, "padding_idx", -1) + 1 :]
    length = graph.add("Shape", "ids", start=1)
    places = graph.add("Slice", (positions + tables.token_type_embeddings.weight[0])[None], [0], length, [1])
    vectors = graph.normalized(tables.LayerNorm, graph.add("Gather", tables.word_embeddings.weight, "ids"), places)
    if hasattr(model, "embeddings_project"):
        vectors = graph.linear(vectors, model.embeddings_project)
    outputs = [vectors]
    for layer in model.encoder.layer[: read[0]]:
        heads, mixer = layer.attention.self, layer.attention.output
        parts = (graph.linear(vectors, part) for part in (heads.query, heads.key, heads.value))
        attended = graph.add("MultiHeadAttention", *parts, num_heads=config.num_attention_heads, domain=_RUNTIME)
        vectors = graph.normalized(mixer.LayerNorm, graph.linear(attended, mixer.dense), vectors)
        inner = graph.add("Gelu", graph.linear(vectors, layer.intermediate.dense), domain=_RUNTIME)
        vectors = graph.normalized(layer.output.LayerNorm, graph.linear(inner, layer.output.dense), vectors)
        outputs.append(vectors)
    joined = graph.add("Concat", *(outputs[number] for number in read), axis=-1)
    shape = [len(read), config.hidden_size]
    return graph.finished(graph.add("Reshape", joined, [-1, *shape]), ["tokens", *shape])


class _Graph:
    def __init__(self, inputs: dict[nn.Module, Inputs]) -> None:
        self._inputs = inputs
        self._nodes: list[Any] = []
        self._constants: list[TensorProto] = []

    def add(self, operator: str, *inputs: Any, **attributes: Any) -> str:
        """The name of a new node's output. An input is such a name, or a constant."""
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        self._nodes.append(helper.make_node(operator, names, [f"node{len(self._nodes)}"], **attributes))
        return self._nodes[-1].output[0]

    def linear(self, vectors: str, layer: nn.Linear) -> str:
        means, dampings = self._inputs[layer]
        weight = layer.weight.detach() * dampings
        scales = (weight.abs().amax(1) / _LARGEST_WEIGHT).clamp(min=1e-12)
        rounded = (weight / scales[:, None]).round()
        # The bias takes back what the rounding adds on average.
        bias = layer.bias + ((weight - rounded * scales[:, None]) * (means / dampings)).sum(1)
        inputs = self.add("Mul", vectors, 1 / dampings), rounded.to(torch.int8).T, scales, "", bias
        return self.add("DynamicQuantizeMatMul", *inputs, domain=_RUNTIME)

    def normalized(self, norm: nn.LayerNorm, first: str, second: str) -> str:
        return self.add("LayerNormalization", self.add("Add", first, second), norm.weight, norm.bias, epsilon=norm.eps)

    def finished(self, output: str, shape: list[Any]) -> bytes:
        ids = helper.make_tensor_value_info("ids", TensorProto.INT64, [1, "tokens"])
        layers = helper.make_tensor_value_info(output, TensorProto.FLOAT, shape)
        graph = helper.make_graph(self._nodes, "encoder", [ids], [layers], self._constants)
        operators = helper.make_opsetid("", 17), helper.make_opsetid(_RUNTIME, 1)
        return helper.make_model(graph, ir_version=8, opset_imports=operators).SerializeToString()

    def _constant(self, values: Any) -> str:
        array = values.detach().contiguous().numpy() if torch.is_tensor(values) else np.array(values, np.int64)
        self._constants.append(numpy_helper.from_array(array, f"constant{len(self._constants)}"))
        return self._constants[-1].name
