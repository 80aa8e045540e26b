"""What is decided about a GPU, with stand-ins for torch's answers. Nothing here runs on one."""

import warnings
from types import SimpleNamespace

import pytest
import torch

from camr.corpus import CamrError, ConfigError
from camr.parser import Parser, train
from camr.parser.network.modules.layers import BiLstm
from camr.parser.network.runtime.devices import place
from camr.parser.network.training import learner

FULL = "CUDA out of memory. GPU 0 has a total capacity of 14.56 GiB of which 12.00 MiB is free."


@pytest.fixture
def machine(monkeypatch):
    """Two GPUs. `touched` lists the devices on which a tensor was made."""
    machine = SimpleNamespace(capability=(8, 0), available=True, warning="", error=None, count=2, touched=[])

    def is_available():
        if machine.warning:
            warnings.warn(machine.warning, stacklevel=1)
        return machine.available

    def ones(size, device):
        machine.touched.append(str(device))
        if machine.error and device.type != "cpu":
            raise machine.error
        return SimpleNamespace(device=device)

    for name, answer in {
        "is_available": is_available,
        "device_count": lambda: machine.count,
        "get_device_name": lambda device: "Card",
        "get_device_capability": lambda device: machine.capability,
    }.items():
        monkeypatch.setattr(torch.cuda, name, answer)
    monkeypatch.setattr(torch, "ones", ones)
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: False)
    return machine


@pytest.mark.parametrize(
    ("capability", "precision"), [((6, 0), "fp32"), ((7, 0), "fp16"), ((7, 5), "fp16"), ((8, 6), "bf16")]
)
def test_each_generation_gets_its_quickest_precision(machine, capability, precision):
    machine.capability = capability
    assert str(place("auto", "auto")) == f"Device: cuda:0 (Card), {precision}."


@pytest.mark.parametrize(
    ("facts", "reason"),
    [
        ({}, "CUDA error: no kernel image is available for execution on the device"),
        ({"available": False}, "The NVIDIA driver on your system is too old"),
        ({"available": False, "count": 0, "warning": "CUDA initialization"}, "Error 804: forward compatibility"),
    ],
)
def test_a_gpu_that_goes_unused_is_explained_and_can_be_insisted_on(machine, monkeypatch, facts, reason):
    vars(machine).update(facts, error=RuntimeError(reason))
    placement = place("auto", "fp32")
    assert str(placement).startswith("Device: cpu, fp32. The GPU is not used")
    with pytest.raises(ConfigError, match=f"{reason}.*pytorch.org/get-started") as caught:
        place("cuda", "fp32")
    assert placement.remark.partition(": ")[2] in str(caught.value)
    monkeypatch.setenv("WORLD_SIZE", "2")
    with pytest.raises(ConfigError, match=reason):
        place("auto", "fp32")


def test_where_torch_sees_no_gpu_it_is_asked_why_only_on_insisting(machine):
    vars(machine).update(available=False, count=0, error=AssertionError("Torch not compiled with CUDA enabled"))
    assert str(place("auto", "fp32")) == "Device: cpu, fp32."
    with pytest.raises(ConfigError, match=r"not compiled with CUDA.*pytorch.org/get-started"):
        place("cuda", "fp32")


@pytest.mark.parametrize("name", ["auto", "cuda:1"])
def test_a_busy_gpu_is_refused_in_torchs_words(machine, name):
    machine.error = RuntimeError("CUDA error: CUDA-capable device(s) is/are busy or unavailable")
    with pytest.raises(ConfigError, match="busy or unavailable"):
        place(name, "auto")


def test_each_process_touches_only_its_own_gpu(machine, monkeypatch):
    monkeypatch.setenv("WORLD_SIZE", "2")
    monkeypatch.setenv("LOCAL_RANK", "1")
    assert [place(name, "auto").device for name in ("auto", "cuda")] == machine.touched == ["cuda:1"] * 2
    with pytest.raises(ConfigError, match="cannot share cuda:0"):
        place("cuda:0", "auto")


def test_accelerate_is_given_the_gpu_that_was_asked_for(machine, monkeypatch):
    current = []
    monkeypatch.setattr(torch.cuda, "set_device", current.append)
    try:
        assert learner._accelerator(place("cuda:1", "fp32")).device == current[0] == torch.device("cuda:1")
    finally:
        learner.AcceleratorState._reset_state(reset_partial_state=True)


@pytest.mark.parametrize(("version", "device"), [("2.9.1", "cpu"), ("2.10.0", "mps"), ("2.13.0+cpu", "mps")])
def test_mps_needs_a_torch_that_has_embedding_bags(machine, monkeypatch, version, device):
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: True)
    monkeypatch.setattr(torch, "__version__", version)
    placement = place("auto", "fp32")
    assert (placement.device, "2.10" in placement.remark) == (device, device == "cpu")


@pytest.mark.parametrize(("recipe", "device"), [("sample", "cuda:7"), ("sample", "gpu"), ("perceptron", "cuda")])
def test_a_run_that_insists_on_a_device_does_not_start_without_it(few, tmp_path, recipe, device):
    with pytest.raises(ConfigError, match=f"'{device}'"):
        train(recipe, train=few, out=tmp_path / "run", overrides=[f"optimizer.device={device}"])


def test_a_full_gpu_on_resuming_is_no_damage(few, tiny, tmp_path, monkeypatch):
    train("sample", train=few, out=tmp_path, overrides=tiny("training.epochs=1"))

    def fill(path):
        raise torch.OutOfMemoryError(FULL)

    monkeypatch.setattr(learner, "load_file", fill)
    with pytest.raises(CamrError, match=r"(?s)^Out of memory.*12.00 MiB is free.*intact"):
        train(out=tmp_path, resume=True, overrides=["training.epochs=2"])
    monkeypatch.setattr("camr.parser.network.saving.load_file", fill)
    with pytest.raises(CamrError, match=r"^Out of memory.*12.00 MiB is free"):
        Parser.load(tmp_path)


def test_on_cuda_the_lstm_stays_in_float32(model, monkeypatch):
    exact = Parser.load(model, device="cpu", precision="fp32")._loaded.model.networks[0].actions.lstm.state_dict()
    monkeypatch.setattr(BiLstm, "keeps_float32", True)
    parser, seen = Parser.load(model, device="cpu", precision="bf16"), []
    network = parser._loaded.model.networks[0]
    network.actions.lstm.forwards[0].register_forward_hook(
        lambda _, inputs, output: seen.append((output[0].dtype, torch.is_autocast_enabled("cpu")))
    )
    assert parser.parse("书 我 想 买").nodes[0].concept == "书"
    assert (seen, network.actions.kinds.weight.dtype) == ([(torch.float32, False)], torch.bfloat16)
    assert all(torch.equal(weight, exact[name]) for name, weight in network.actions.lstm.state_dict().items())
