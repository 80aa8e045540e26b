"""There may be no GPU, so the meta device stands in: mixing its tensors with the CPU's fails as CUDA's would."""

import pytest
import torch
from graph_laws import same_graph
from torch.overrides import TorchFunctionMode
from torch.utils._pytree import tree_leaves

from camr.configs.loading import load_config
from camr.corpus import CamrError, read
from camr.parser import Parser, train
from camr.parser.config import Config
from camr.parser.network.decoding.best_moves import NetworkScorer
from camr.parser.network.inputs.examples import Batch
from camr.parser.network.modules.layers import Layer
from camr.parser.network.runtime.devices import choose_precision
from camr.parser.network.runtime.memory import explaining_memory
from camr.parser.network.runtime.transfer import send_together
from camr.parser.network.training.preparation import prepare
from camr.parser.training.data.derivations import derive_all

TO_HOST = {"cpu", "item", "tolist", "__bool__", "__int__", "__float__", "nonzero"}
needs_cuda = pytest.mark.skipif(not torch.cuda.is_available(), reason="there is no CUDA device")


class Watch(TorchFunctionMode):
    """Counts the calls that would wait for a GPU and the copies to it, and notes those that mix devices."""

    def __init__(self):
        super().__init__()
        self.waits, self.copies, self.mixed = 0, 0, []

    def __torch_function__(self, function, types, args=(), kwargs=None):
        self.waits += function.__name__ in TO_HOST
        self.copies += function.__name__ == "to" and args[0].is_cpu and "meta" in str(args[1:])
        if len({leaf.device for leaf in tree_leaves((args, kwargs)) if torch.is_tensor(leaf) and leaf.dim()}) > 1:
            self.mixed.append(function.__name__)
        return function(*args, **(kwargs or {}))


@pytest.mark.parametrize(
    ("recipe", "heads", "copies"), [("sample", "true", 26), ("sample", "false", 22), ("camr1", "false", 30)]
)
def test_training_makes_no_tensor_on_the_wrong_device_and_never_waits(few, tiny, recipe, heads, copies):
    config = load_config(recipe, Config, tiny(f"network.head_selection={heads}"))
    network, examples, _ = prepare(config, *derive_all(read(few), config.rules, pytest.fail), pytest.fail)
    network.to("meta").train()
    with Watch() as watch:
        for example in examples:
            loss = network(Batch([example, example]))
    loss.backward()
    assert (loss.device.type, watch.mixed, watch.waits) == ("meta", [], 0)
    assert 0 < watch.copies <= copies * len(examples)


def test_what_is_sent_together_arrives_as_it_was():
    tensors = [torch.tensor([True, False, True]), torch.arange(6).view(2, 3), torch.zeros(0, 4).long(), torch.rand(5)]
    for arrived, sent in zip(send_together(tensors, torch.device("cpu")), tensors, strict=True):
        assert arrived.dtype == sent.dtype and torch.equal(arrived, sent)


def test_a_copy_to_cuda_is_pinned_and_not_waited_for(monkeypatch):
    asked, empty = [], torch.empty
    monkeypatch.setattr(
        torch, "empty", lambda size, dtype, pin_memory: asked.append(pin_memory) or empty(size, dtype=dtype)
    )
    monkeypatch.setattr(torch.Tensor, "to", lambda tensor, device, non_blocking: asked.append(non_blocking) or tensor)
    send_together([torch.arange(3), torch.rand(2)], torch.device("cuda"))
    assert asked == [True, True]


def test_decoding_waits_for_the_device_no_more_often_in_a_larger_batch(parser, few):
    waits = []
    for copies in (1, 10):
        with Watch() as watch:
            list(parser.parse_many([graph.words for graph in read(few)] * copies))
        waits.append(watch.waits)
    assert waits[0] == waits[1] > 0


@pytest.mark.parametrize("beam", [1, 4])
def test_a_step_makes_one_copy_to_the_device_and_one_back(few, talk, tiny, tmp_path, monkeypatch, beam):
    overrides = tiny("training.epochs=1", "network.head_selection=true")
    parser = Parser.load(train("quick", train=few, dev=few, out=tmp_path, overrides=overrides), precision="bf16")
    # In half precision the host has layers of its own, as it has beside a GPU.
    on_device, counts, offer, send = (
        set(parser._loaded.model.networks[0].modules()),
        [],
        NetworkScorer.offer,
        Layer.to_device,
    )

    def counted_send(layer, *arrays):
        if counts and layer in on_device:
            counts[-1][0] += 1
        return send(layer, *arrays)

    class Downloads(TorchFunctionMode):
        def __torch_function__(self, function, types, args=(), kwargs=None):
            counts[-1][1] += function.__name__ == "cpu"
            return function(*args, **(kwargs or {}))

    def counted_offer(scorer, slots):
        counts.append([0, 0])
        with Downloads():
            return offer(scorer, slots)

    monkeypatch.setattr(Layer, "to_device", counted_send)
    monkeypatch.setattr(NetworkScorer, "offer", counted_offer)
    list(parser.parse_many([graph.words for graph in read(talk)], beam=beam))
    assert {tuple(count) for count in counts} == {(1, 1)}


def test_a_cpu_keeps_to_float32_even_where_it_has_bfloat16(monkeypatch):
    monkeypatch.setattr(torch.cpu, "_is_avx512_bf16_supported", lambda: True)
    assert choose_precision("auto", torch.device("cpu")) == "fp32"


def test_a_refused_allocation_is_explained():
    with pytest.raises(CamrError, match="Lower this"), explaining_memory("Lower this."):
        torch.empty(2**58, dtype=torch.uint8)


@needs_cuda
@pytest.mark.parametrize("precision", ["fp32", "auto", "fp16"])
def test_a_model_from_the_cpu_parses_on_cuda(model, few, precision):
    parser = Parser.load(model, device="cuda", precision=precision)
    assert all(same_graph(parser.parse(gold.words), gold) for gold in read(few))


@needs_cuda
@pytest.mark.filterwarnings("error:RNN module weights")
def test_the_lstm_on_cuda_is_in_float32_and_in_one_piece(model):
    parser = Parser.load(model, device="cuda", precision="fp16")
    assert {weight.dtype for weight in parser._loaded.model.networks[0].actions.lstm.parameters()} == {torch.float32}
    assert parser.parse("书 我 想 买").words == ("书", "我", "想", "买")


@needs_cuda
@pytest.mark.parametrize("precision", ["auto", "fp16"])
def test_a_model_from_cuda_parses_on_the_cpu(talk, tiny, tmp_path, precision):
    overrides = tiny("training.epochs=2", "optimizer.device=cuda", f"optimizer.precision={precision}")
    folder = train("sample", train=talk, out=tmp_path, overrides=overrides)
    assert Parser.load(folder, device="cpu").parse("他 来 了").words == ("他", "来", "了")
