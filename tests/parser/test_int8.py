import hashlib
import json
import shutil
import subprocess
import sys
from functools import partial

import pytest
import torch
import transformers
from graph_laws import same_graph
from hypothesis import given
from hypothesis import strategies as st
from run_scores import align_smatch, best_dev_score
from safetensors.torch import load_file, save_file

from camr.corpus import read
from camr.corpus.errors import ConfigError, ModelError
from camr.parser import Parser, export, train
from camr.parser.network.encoder import int8_graph as writing
from camr.parser.network.encoder.int8 import Int8Encoder
from camr.parser.network.encoder.pretrained import fetch_encoder
from camr.parser.network.encoder.pruning import pruned
from camr.parser.network.modules.actions import ActionNetwork
from camr.parser.network.runtime.devices import choose_precision, one_thread
from camr.parser.network.runtime.int8_products import Int8Product
from camr.parser.store.folder import PRUNING, amend_manifest
from camr.parser.training.observer import Observer

SENTENCE = "他想在家里吃饺子。"
SHAPE = {"hidden_size": 32, "num_hidden_layers": 3, "num_attention_heads": 4, "intermediate_size": 48}


def random_encoder(kind, **more):
    """No weight is left at 0 or 1, where a fault in its use would not show."""
    torch.manual_seed(0)
    model = transformers.AutoModel.from_config(transformers.AutoConfig.for_model(kind, **SHAPE, **more)).eval()
    for weight in model.requires_grad_(False).parameters():
        weight += 0.15 * torch.randn_like(weight)
    return model


@pytest.mark.parametrize("kind", ["bert", "roberta", "xlm-roberta", "electra"])
@pytest.mark.parametrize("window", [[5], [2, 9, 8, 7, 30, 41, 3]])
def test_the_layers_are_those_of_the_encoder_but_for_rounding(tiny_encoder, kind, window):
    tokenizer = fetch_encoder(str(tiny_encoder))[1]
    model = random_encoder(kind, vocab_size=tokenizer.tokenizer.get_vocab_size())
    assert writing.can_write(model)
    exact = model(torch.tensor([window]), output_hidden_states=True).hidden_states
    expected = torch.stack((exact[3][0], exact[1][0]), 1)
    found = Int8Encoder(writing.int8_graph(model, range(3, 0, -2), tokenizer)).run(window)
    assert found.shape == expected.shape
    assert 0 < (found - expected).norm() / expected.norm() < 0.05


def test_a_channel_far_larger_than_the_rest_does_not_drown_them(tiny_encoder, monkeypatch):
    tokenizer, window = fetch_encoder(str(tiny_encoder))[1], [2, 9, 8, 7, 30, 41, 3]
    model = random_encoder("bert", vocab_size=tokenizer.tokenizer.get_vocab_size())
    for layer in model.encoder.layer:
        layer.intermediate.dense.bias[0], layer.output.dense.weight[:, 0] = 500, 0
    expected = model(torch.tensor([window])).last_hidden_state[0]

    def error():
        return (Int8Encoder(writing.int8_graph(model, range(3, 2, -1), tokenizer)).run(window)[:, 0] - expected).norm()

    damped = error()
    monkeypatch.setattr("camr.parser.network.encoder.int8_inputs._ORDINARY_SHARE", 1.0)
    assert damped < error() / 3


@pytest.mark.parametrize(
    ("kind", "more"), [("albert", {}), ("bert", {"hidden_act": "relu"}), ("bert", {"is_decoder": True})]
)
def test_an_encoder_of_another_shape_is_not_taken_for_a_bert(kind, more):
    assert not writing.can_write(random_encoder(kind, **more))


@given(st.integers(0, 40), st.integers(8, 70), st.integers(8, 70), st.sampled_from([1e-6, 1, 1e6]))
def test_a_product_is_right_but_for_rounding_and_each_row_stands_alone(rows, inputs, outputs, size):
    torch.manual_seed(0)
    vectors, weight, bias = torch.randn(rows, inputs), torch.randn(outputs, inputs), torch.randn(outputs)
    vectors[1:2], vectors[2:3] = 0, vectors[2:3] * size
    product = Int8Product(weight, bias)
    for vector, found in zip(vectors, product(vectors), strict=True):
        assert torch.equal(found, product(vector))
        assert (found - bias - weight @ vector).norm() <= 0.05 * (weight @ vector).norm() + 1e-5


def save_pruning(model, path):
    """Without the first layer's first head and every other neuron. Gives the checksum, and what was saved."""
    torch.manual_seed(1)
    config, saved = model.config, {}
    heads = torch.arange(config.hidden_size) >= config.hidden_size // config.num_attention_heads
    neurons, whole = torch.arange(config.intermediate_size) % 2 == 0, torch.ones_like(heads)
    cuts = {f"attention.self.{name}": (heads, whole) for name in ("query", "key", "value")}
    cuts |= {"attention.output.dense": (whole, heads), "intermediate.dense": (neurons, whole)}
    for name, (rows, columns) in (cuts | {"output.dense": (whole, neurons)}).items():
        outputs, inputs = int(rows.sum()), int(columns.sum())
        own = {"rows": rows.clone(), "columns": columns.clone(), "bias": torch.randn(outputs) / 4}
        own |= {
            "up": torch.randn(outputs, 2) / 4,
            "down": torch.randn(2, inputs) / 4,
            "scales": torch.rand(inputs) + 0.5,
        }
        saved[f"encoder.layer.0.{name}"] = own
    saved["encoder.layer.0.output.LayerNorm"] = {key: torch.rand(config.hidden_size) for key in ("weight", "bias")}
    save_file({f"{name}.{key}": each for name, own in saved.items() for key, each in own.items()}, path)
    return hashlib.sha256(path.read_bytes()).hexdigest(), saved


def test_a_pruned_encoder_is_the_whole_one_with_the_rest_silenced(tiny_encoder, tmp_path):
    tokenizer, window = fetch_encoder(str(tiny_encoder))[1], [2, 9, 8, 7, 30, 41, 3]
    model = random_encoder("bert", vocab_size=tokenizer.tokenizer.get_vocab_size())
    before = model(torch.tensor([window])).last_hidden_state[0]
    checksum, saved = save_pruning(model, tmp_path / "cut")
    graph = writing.int8_graph(pruned(model, tmp_path / "cut", checksum), range(3, 2, -1), tokenizer)
    assert torch.equal(model(torch.tensor([window])).last_hidden_state[0], before)

    def silenced(own, layer, given, result):
        if "rows" not in own:
            return (result - layer.bias) / layer.weight * own["weight"] + own["bias"]
        vectors, kept = given[0][..., own["columns"]] * own["scales"], layer.weight[own["rows"]][:, own["columns"]]
        result = torch.zeros_like(result)
        result[..., own["rows"]] = vectors @ kept.T + vectors @ own["down"].T @ own["up"].T + own["bias"]
        return result

    for name, own in saved.items():
        model.get_submodule(name).register_forward_hook(partial(silenced, own))
    expected = model(torch.tensor([window])).last_hidden_state[0]
    assert (Int8Encoder(graph).run(window)[:, 0] - expected).norm() < (before - expected).norm() / 10


@pytest.fixture(scope="module")
def quick(talk, few, tiny, tmp_path_factory):
    def run(*more, **options):
        overrides = tiny("training.epochs=2", "optimizer.precision=auto", *more)
        return train("quick", train=talk, dev=few, out=tmp_path_factory.mktemp("int8"), overrides=overrides, **options)

    return run


@pytest.fixture(scope="module")
def trained(quick):
    return quick()


def precision_of(source, **options):
    return Parser.load(source, device="cpu", **options)._loaded.model.placement.precision


def test_auto_is_int8_only_for_a_model_that_asks_for_it(trained, quick):
    plain, usual = quick("network.int8=false"), choose_precision("auto", torch.device("cpu"))
    assert [precision_of(each) for each in (trained, plain, [trained, plain])] == ["int8", usual, usual]
    assert precision_of(trained, precision="fp32") == "fp32"
    with pytest.raises(ConfigError, match="int8 is for the CPU"):
        choose_precision("int8", torch.device("cuda"))


def test_the_saved_model_scores_as_its_best_epoch_did(trained, few):
    assert align_smatch(Parser.load(trained, device="cpu"), few) == best_dev_score(trained)


def test_a_sentence_does_not_depend_on_its_neighbours_or_its_batch(trained, talk, monkeypatch):
    monkeypatch.setattr("camr.parser.network.decoding.decoder._CPU_CHARACTERS", 100)
    monkeypatch.setattr("camr.parser.chunks._CHUNK_CHARS", 250)
    parser, sentences = Parser.load(trained, device="cpu"), [graph.words for graph in read(talk)]
    for words, among in zip(sentences, parser.parse_many(sentences), strict=True):
        assert among.confidence.nodes == pytest.approx(parser.parse(words).confidence.nodes, abs=1e-4)


@pytest.mark.parametrize("more", [(), ("network.join_layers=false", "network.lstm_layers=2")])
def test_all_that_is_rounded_is_the_same_to_the_bit_in_any_batch(quick, talk, monkeypatch, more):
    parser = Parser.load(quick("training.epochs=1", "network.width=64", *more), device="cpu")
    sentences, vectors, hidden = [graph.words for graph in read(talk)], [], ActionNetwork.hidden
    monkeypatch.setattr(ActionNetwork, "hidden", lambda *given: vectors.append(hidden(*given)) or vectors[-1])
    list(parser.parse_many(sentences))
    together = {row.numpy().tobytes() for row in torch.cat(vectors)}
    vectors.clear()
    with one_thread():
        for words in sentences:
            parser.parse(words)
    assert {row.numpy().tobytes() for row in torch.cat(vectors)} == together


@pytest.mark.parametrize("value", [torch.nan, torch.inf])
@pytest.mark.parametrize("name", ["reader.tokens.1.weight", "actions.concepts.weight", "tagger.part.weight"])
def test_rounding_hides_no_weight_that_is_not_a_number(trained, tmp_path, name, value):
    path = shutil.copytree(trained, tmp_path / "model") / "model.safetensors"
    weights = {key: each.clone() for key, each in load_file(path).items()}
    weights[name][1, 1] = value
    save_file(weights, path)
    with pytest.raises(ModelError, match="weights are not numbers"):
        Parser.load(path.parent, device="cpu")


def test_an_ensemble_shares_the_pass(trained, quick, monkeypatch):
    parser, seen, run = Parser.load([trained, quick("training.seed=2")], device="cpu"), [], Int8Encoder.run
    monkeypatch.setattr(Int8Encoder, "run", lambda self, window: seen.append(window) or run(self, window))
    parser.parse(SENTENCE)
    assert len(seen) == 1


def test_an_encoder_of_another_shape_trains_in_float_and_says_so(quick, few, tiny_encoder, tmp_path):
    config = shutil.copytree(tiny_encoder, tmp_path / "relu") / "config.json"
    config.write_text(config.read_text().replace('"gelu"', '"relu"'))
    observer, notes = Observer(), []
    observer.note = notes.append
    folder = quick(f"network.encoder={config.parent}", observer=observer)
    assert any("network.int8" in note for note in notes)
    assert precision_of(folder) != "int8"
    assert "Device: cpu, fp32." in (folder / "README.md").read_text("utf-8")
    assert align_smatch(Parser.load(folder, precision="int8"), few) == best_dev_score(folder)


@pytest.fixture
def from_the_hub(trained, tiny_encoder, tmp_path, monkeypatch):
    """A model that names its encoder by an id, and the folder in which its int8 graph will be kept."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    shutil.copytree(tiny_encoder, tmp_path / "lab" / "encoder")
    manifest = shutil.copytree(trained, tmp_path / "model") / "model.json"
    content = json.loads(manifest.read_text("utf-8"))
    content["encoder"]["source"] = "lab/encoder"
    manifest.write_text(json.dumps(content))
    return manifest.parent, tmp_path / "cache" / "camr-parser" / "int8"


linux_only = pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME would not move the cache")


@linux_only
def test_a_kept_graph_spares_the_encoder_and_the_import_of_transformers(from_the_hub):
    folder, _ = from_the_hub
    expected = Parser.load(folder, device="cpu").parse(SENTENCE)
    shutil.rmtree("lab")
    program = (
        f"import sys; from camr.parser import Parser; graph = Parser.load('model', device='cpu').parse({SENTENCE!r});"
        "print(ascii((graph.nodes, graph.edges)), 'transformers' in sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert printed == f"{(expected.nodes, expected.edges)!a} False\n"
    with pytest.raises(ModelError, match="needs its encoder"):
        Parser.load(folder, device="cpu", encoder="./lab")


@linux_only
def test_the_runtime_makes_no_identifier_to_report_with(trained, camr, tmp_path, monkeypatch):
    monkeypatch.delenv("ORT_DISABLE_TELEMETRY", raising=False)
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    assert "int8" in camr("predict", trained, "--device", "cpu", stdin=SENTENCE).stderr
    assert not list(tmp_path.rglob("*onnxruntime*"))


@linux_only
def test_a_damaged_or_unwritable_cache_changes_nothing(from_the_hub):
    folder, cache = from_the_hub
    expected = Parser.load(folder, device="cpu").parse(SENTENCE)
    kept = max(cache.iterdir(), key=lambda path: path.stat().st_size)
    whole = kept.read_bytes()
    kept.write_bytes(whole[:5000] + bytes(1000) + whole[6000:])
    assert Parser.load(folder, device="cpu").parse(SENTENCE).confidence == expected.confidence
    assert kept.read_bytes() == whole
    shutil.rmtree(cache)
    cache.touch()
    assert same_graph(Parser.load(folder, device="cpu").parse(SENTENCE), expected)


@linux_only
def test_pruning_goes_with_its_model_and_counts_only_in_int8(from_the_hub, trained, tiny_encoder, tmp_path):
    def confidence(source, precision="int8"):
        return Parser.load(source, device="cpu", precision=precision).parse(SENTENCE).confidence

    folder, cache = from_the_hub
    whole = confidence(folder)
    amend_manifest(
        folder, "network", {"pruning": save_pruning(fetch_encoder(str(tiny_encoder))[0], folder / PRUNING)[0]}
    )
    assert confidence(folder) != whole
    assert confidence(folder, "fp32") == confidence(trained, "fp32")
    expected = confidence(folder).nodes
    shutil.rmtree(cache)
    assert confidence(export(folder, tmp_path / "shared", whole=True)).nodes == pytest.approx(expected, abs=1e-5)
    encoders = [each.encoder for each in Parser.load([trained, folder], device="cpu")._loaded.model.networks]
    assert not torch.equal(*(each.run([2, 9, 3]) for each in encoders))
    shutil.rmtree(cache)
    (folder / PRUNING).write_bytes((folder / PRUNING).read_bytes()[:-1] + b"?")
    with pytest.raises(ModelError, match=f"{PRUNING} is damaged"):
        confidence(folder)
