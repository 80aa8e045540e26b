"""What transformers, torch, accelerate and the Hub's client expect of us."""

import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import torch
from hub import serving
from huggingface_hub import constants
from safetensors.torch import load_file, save_file

from camr.configs.loading import load_config
from camr.corpus import CamrError, TrainingError, read
from camr.parser import Observer, Parser, train
from camr.parser.config import Config
from camr.parser.failures import with_cause
from camr.parser.model import Placement
from camr.parser.network.runtime.devices import one_thread
from camr.parser.network.runtime.memory import explaining_memory
from camr.parser.network.training import learner
from camr.parser.store.hub import downloading
from camr.parser.training.data.derivations import derive_all


class Stop(Observer):
    def epoch(self, row, is_best):
        raise KeyboardInterrupt


def test_a_run_on_transposed_weights_resumes_as_if_unbroken(few, tiny, tiny_encoder, tmp_path):
    encoder = shutil.copytree(tiny_encoder, tmp_path / "encoder")
    weights = load_file(encoder / "model.safetensors")
    turned = {
        name: weight.T.contiguous().T if weight.dim() == 2 else weight.clone() for name, weight in weights.items()
    }
    torch.save(turned, encoder / "pytorch_model.bin")
    (encoder / "model.safetensors").unlink()
    options = {"train": few, "dev": few, "overrides": tiny(f"network.encoder={encoder}", "training.epochs=2")}
    with pytest.raises(KeyboardInterrupt):
        train("sample", out=tmp_path / "broken", observer=Stop(), **options)
    ours, theirs = (
        load_file(train("sample", out=tmp_path / name, resume=True, **options) / "checkpoint.safetensors")
        for name in ("broken", "unbroken")
    )
    assert [name for name in theirs if not torch.equal(ours[name], theirs[name])] == []


@pytest.mark.parametrize(("device", "modes"), [("cpu", [True, True]), ("mps:0", [False, True])])
def test_frozen_layers_have_no_dropout_on_mps(device, modes, few, tiny):
    config = load_config("sample", Config, tiny("network.frozen_layers=1"))
    made = learner.NetworkLearner(config, *derive_all(read(few), config.rules, pytest.fail), Placement(), print)
    made.placement = Placement(device)
    made.train_epoch(1, lambda _: None)
    assert [layer.attention.self.training for layer in made.network.pretrained.encoder.layer] == modes


def test_cublas_failing_to_allocate_is_lack_of_memory():
    with pytest.raises(CamrError, match="Lower this"), explaining_memory("Lower this."):
        raise RuntimeError("CUDA error: CUBLAS_STATUS_ALLOC_FAILED when calling `cublasCreate(handle)`")


def test_accelerates_refusal_keeps_its_remedy(few, tiny, tmp_path, monkeypatch):
    def refuse(**_):
        raise NotImplementedError('Using RTX 4000 series needs more. Please set `NCCL_P2P_DISABLE="1"`.')

    monkeypatch.setattr(learner, "Accelerator", refuse)
    with pytest.raises(TrainingError, match="NCCL_P2P_DISABLE"):
        train("sample", train=few, out=tmp_path, overrides=tiny())


@pytest.mark.parametrize(("address", "is_off"), [("https://huggingface.co", False), ("http://127.0.0.1:1", True)])
def test_xet_is_off_while_a_mirror_is_in_use(address, is_off, monkeypatch):
    monkeypatch.setattr(constants, "ENDPOINT", address)
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_XET", False)
    with downloading("nothing"):
        assert constants.HF_HUB_DISABLE_XET is is_off
    assert constants.HF_HUB_DISABLE_XET is False


def test_a_failed_download_shows_its_cause():
    error = OSError("Can't load the model.\nCheck the name.")
    error.__cause__ = RuntimeError("CAS service error")
    assert with_cause(error) == "Can't load the model. (caused by RuntimeError: CAS service error)"


def test_a_model_keeps_its_encoders_revision_when_the_hub_moves_on(few, tiny, tiny_encoder, tmp_path, camr):
    served = shutil.copytree(tiny_encoder, tmp_path / "served")
    settings = [f"--set={each}" for each in tiny("network.encoder=lab/encoder", "training.epochs=1")]
    with serving(served, tmp_path / "first") as hub:
        assert (
            camr("train", "quick", "--train", few, "--out", "run", *settings, cwd=tmp_path, env=hub.env).returncode == 0
        )
        (revision,) = hub.commits
        assert json.loads((tmp_path / "run/model.json").read_text("utf-8"))["revision"] == revision
        weights = load_file(served / "model.safetensors")
        save_file({name: weight + 1 for name, weight in weights.items()}, served / "model.safetensors")
        # A kept int8 encoder would spare the download.
        elsewhere = hub.env | dict.fromkeys(("HF_HUB_CACHE", "XDG_CACHE_HOME"), str(tmp_path / "second"))
        assert "# ::snt 书" in camr("predict", "run", stdin="书\n", cwd=tmp_path, env=elsewhere).stdout
        assert len(hub.commits) == 2
    # That revision alone is cached, and serves a new run too.
    offline = elsewhere | {"HF_HUB_OFFLINE": "1"}
    assert camr("train", "quick", "--train", few, "--out", "new", *settings, cwd=tmp_path, env=offline).returncode == 0


def in_a_new_thread(function):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function).result()


@pytest.fixture
def three_threads():
    before = torch.get_num_threads()
    torch.set_num_threads(3)
    yield
    torch.set_num_threads(before)


def test_other_threads_keep_their_number_meanwhile(three_threads):
    with one_thread():
        assert (torch.get_num_threads(), in_a_new_thread(torch.get_num_threads)) == (1, 3)
    assert torch.get_num_threads() == 3


def test_threads_that_share_a_parser_get_its_graphs_and_leave_torch_as_it_was(model, talk, three_threads):
    parser, sentences = Parser.load(model, precision="int8"), [graph.words for graph in read(talk)]
    alone, together = list(parser.parse_many(sentences)), threading.Barrier(4)

    def parse(_):
        together.wait()
        return [list(parser.parse_many(sentences)) for _ in range(3)], torch.get_num_threads()

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(parse, range(4)))
    for rounds, threads in results:
        assert threads == 3
        assert all([graph.edges for graph in graphs] == [graph.edges for graph in alone] for graphs in rounds)
    assert (torch.get_num_threads(), in_a_new_thread(torch.get_num_threads)) == (3, 3)
