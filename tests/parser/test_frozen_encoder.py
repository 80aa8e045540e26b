import shutil
import sqlite3
from contextlib import closing

import pytest
import torch
from graph_laws import same_graph
from run_scores import align_smatch, best_dev_score
from safetensors.torch import load_file, save_file
from transformers import BertModel

from camr.corpus import read
from camr.corpus.errors import ConfigError, ModelError, TrainingError
from camr.parser import Parser, train
from camr.parser.config import NetworkSettings
from camr.parser.network.encoder import layer_store
from camr.parser.network.encoder.frozen import FrozenEncoder
from camr.parser.network.encoder.layer_store import LayerStore
from camr.parser.network.encoder.layers import drop_unread_layers
from camr.parser.training.observer import Observer

WHOLE = "model.encoder.safetensors"
SENTENCE = "他想在家里吃饺子。"


@pytest.fixture
def encoder(tiny_encoder, tmp_path):
    """A copy that a test may change or remove."""
    return shutil.copytree(tiny_encoder, tmp_path / "encoder")


@pytest.fixture
def quick(talk, few, tiny, encoder, tmp_path):
    def run(name, *more, **options):
        overrides = tiny(f"network.encoder={encoder}", "training.epochs=2", *more)
        return train("quick", train=talk, dev=few, out=tmp_path / name, overrides=overrides, **options)

    return run


def nudge(encoder, name="encoder.layer.1.output.dense.bias"):
    weights = load_file(encoder / "model.safetensors")
    weights[name][0] += 1e-3
    save_file(weights, encoder / "model.safetensors", {"format": "pt"})


def dev_score(folder, few):
    return align_smatch(Parser.load(folder, precision="fp32"), few)


def output(source, **options):
    """With the confidences, which move with any weight."""
    graph = Parser.load(source, **options).parse(SENTENCE)
    return graph, graph.confidence


def same_weights(first, second):
    ours, theirs = (load_file(folder / "model.safetensors") for folder in (first, second))
    return ours.keys() == theirs.keys() and all(torch.equal(ours[name], theirs[name]) for name in ours)


@pytest.mark.parametrize(("depth", "mixed", "numbers"), [(1, 4, [2, 1]), (1, 1, [2]), (0.5, 4, [1]), (0.01, 1, [1])])
@pytest.mark.parametrize("is_stored", [False, True])
def test_the_layers_are_those_of_the_encoder_run_alone(tiny_encoder, depth, mixed, numbers, is_stored):
    windows = [[2, 9, 8, 7, 3], [2, 11, 3], [2, 9, 8, 7, 3]]
    whole, model = BertModel.from_pretrained(tiny_encoder), BertModel.from_pretrained(tiny_encoder)
    states = [whole(torch.tensor([window]), output_hidden_states=True).hidden_states for window in windows]
    expected = torch.cat([torch.stack([own[number][0] for number in numbers], 1) for own in states])
    settings = NetworkSettings(depth=depth, mixed_layers=mixed, layer_step=1)
    drop_unread_layers(model, settings)
    assert len(model.encoder.layer) == numbers[0]
    frozen = FrozenEncoder(model, settings, 0, "", "")
    if is_stored:
        frozen.keep_layers(LayerStore(), "fp32")
    assert torch.allclose(frozen.layers(windows), expected, atol=1e-5)
    assert torch.allclose(frozen.layers(windows, is_training=True).float(), expected, atol=1e-2)


def test_each_sentence_is_encoded_once_however_many_the_epochs(quick, talk, few, encoded):
    quick("model", "training.epochs=3")
    assert len(encoded) == len(set(encoded)) >= len({graph.words for graph in read(talk) + read(few)})


def test_a_cache_serves_another_run_but_not_another_encoder(quick, encoder, encoded, tmp_path):
    cache = f"training.layer_cache={tmp_path / 'layers.db'}"
    first, count = quick("first", cache), len(encoded)
    assert same_weights(quick("second", cache), first)
    assert len(encoded) == count
    nudge(encoder)
    quick("third", cache)
    assert len(encoded) == 2 * count
    assert "layers.db" not in (first / "README.md").read_text("utf-8") + (first / "model.json").read_text("utf-8")


def test_layers_that_outgrow_memory_give_the_same_model(quick, monkeypatch):
    in_memory = quick("memory")
    monkeypatch.setattr(layer_store, "_MEMORY_KB", 1)
    assert same_weights(quick("disk"), in_memory)


def test_what_outgrows_the_memory_given_goes_to_disk(monkeypatch):
    monkeypatch.setattr(layer_store, "_MEMORY_KB", 1024)
    store = LayerStore()
    (pages,), (size,) = (store._database.execute(f"PRAGMA {name}").fetchone() for name in ("cache_spill", "page_size"))
    assert 0 < pages * size <= 1024 * 1024


def test_a_cache_never_writes_over_another_file(quick, tmp_path):
    (tmp_path / "notes").write_text("x" * 2000)
    with closing(sqlite3.connect(tmp_path / "other")) as database:
        database.execute("CREATE TABLE mine (a)")
    for path in (tmp_path / "notes", tmp_path / "other"):
        before = path.read_bytes()
        with pytest.raises(TrainingError, match=rf"{path.name}: .*training\.layer_cache"):
            quick("model", f"training.layer_cache={path}")
        assert path.read_bytes() == before


def test_the_saved_model_scores_as_its_best_epoch_did_and_holds_no_encoder(quick, few):
    folder = quick("model")
    assert not [name for name in load_file(folder / "model.safetensors") if "encoder" in name]
    assert not (folder / WHOLE).exists()
    assert dev_score(folder, few) == best_dev_score(folder)


def test_a_changed_encoder_is_refused_in_parsing_and_in_resuming(quick, encoder):
    folder = quick("model")
    nudge(encoder)
    with pytest.raises(ModelError, match=r"not the one .* --encoder"):
        Parser.load(folder)
    with pytest.raises(TrainingError, match="has changed since"):
        quick("model", "training.epochs=3", resume=True)


def test_a_moved_encoder_is_asked_for_and_can_be_given(quick, encoder, few, camr, tmp_path):
    folder = quick("model")
    expected = camr("predict", folder, stdin=SENTENCE).stdout
    moved = encoder.rename(tmp_path / "moved")
    refused = camr("predict", folder, stdin=SENTENCE)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "--encoder" in refused.stderr
    assert camr("predict", folder, "--encoder", moved, stdin=SENTENCE).stdout == expected != ""
    further = quick("further", f"training.start_from={folder}", f"network.encoder={moved}")
    assert dev_score(further, few) == best_dev_score(further)
    quick("model", f"network.encoder={moved}", "training.epochs=3", "training.whole=true", resume=True)
    shutil.rmtree(moved)
    assert dev_score(folder, few) == best_dev_score(folder)


def test_in_an_ensemble_a_given_encoder_serves_the_members_that_it_fits(quick, encoder, tiny_encoder, tmp_path):
    nudge(encoder)
    members = [quick("own"), quick("other", f"network.encoder={tiny_encoder}")]
    expected = output(members)
    moved = encoder.rename(tmp_path / "moved")
    assert output(members, encoder=moved) == expected
    with pytest.raises(ModelError, match="not the one"):
        Parser.load(members[1], encoder=moved)


def test_an_encoder_is_refused_for_a_model_that_has_its_own(model, encoder):
    with pytest.raises(ConfigError, match="Leave out --encoder"):
        Parser.load(model, encoder=encoder)


def test_an_encoder_named_by_a_relative_path_is_found_from_elsewhere(quick, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = quick("model", "network.encoder=encoder")
    expected = output(folder)
    monkeypatch.chdir(folder)
    assert output(folder) == expected


def test_a_whole_model_and_those_started_from_it_need_no_encoder(quick, encoder, few, camr):
    folder = quick("model", "network.depth=0.5")
    expected = Parser.load(folder).parse(SENTENCE)
    assert camr("train", "--out", folder, "--resume", "--whole").returncode == 0
    shutil.rmtree(encoder)
    assert same_graph(Parser.load(folder).parse(SENTENCE), expected)
    further = quick("further", f"training.start_from={folder}")
    shutil.rmtree(folder)
    assert dev_score(further, few) == best_dev_score(further)
    (further / WHOLE).unlink()
    with pytest.raises(ModelError, match="has lost its"):
        Parser.load(further)


def test_a_fine_tuned_encoder_can_be_frozen_and_a_frozen_one_fine_tuned(quick, model, encoder, tiny_encoder, few):
    name = "encoder.layer.0.output.dense.weight"
    frozen = quick(
        "frozen", f"training.start_from={model}", f"network.encoder={tiny_encoder}", "data.allow_overlap=true"
    )
    tuned = load_file(model / "model.safetensors")[f"reader.encoder.{name}"]
    assert torch.equal(load_file(frozen / WHOLE)[name], tuned)
    thawed = quick("thawed", f"training.start_from={quick('first')}", "network.frozen_encoder=false")
    moved = load_file(thawed / "model.safetensors")[f"reader.encoder.{name}"]
    assert not torch.equal(moved, load_file(encoder / "model.safetensors")[name])
    shutil.rmtree(encoder)
    for folder in (frozen, thawed):
        assert dev_score(folder, few) == best_dev_score(folder)


def test_a_resumed_run_ends_as_an_unbroken_one(quick):
    class Stop(Observer):
        def epoch(self, row, is_best):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        quick("broken", observer=Stop())
    ours, theirs = (
        load_file(folder / "checkpoint.safetensors") for folder in (quick("broken", resume=True), quick("unbroken"))
    )
    assert all(torch.equal(ours[name], theirs[name]) for name in theirs)
